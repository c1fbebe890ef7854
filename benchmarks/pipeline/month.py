"""Thirty days of small orders, each day's plans confirmed: with leftovers kept, and with them written off."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

import trimline
from benchmarks.harness import print_header, print_row
from benchmarks.pipeline.system import running
from trimline.kinds import kind_named

DAYS = 30
ORDERS_A_DAY = 5
TIME_LIMIT = 1.0
KINDS = ("coil", "rolls", "plates")


@dataclass
class Yard:
    """One material, which buys new stock without limit. Amounts are in the kind's measure of material."""

    system: Any
    book: dict[str, Any]
    reuse: bool
    ordered: float = 0.0
    bought: float = 0.0
    held: float = 0.0
    pieces_held: int = 0

    def __post_init__(self) -> None:
        self.material = f"{self.book['kind']}-{'kept' if self.reuse else 'scrapped'}"
        self.orders = self.system.load(self.material, self.book, post_orders=False)

    def send_orders(self, day: int) -> None:
        """Posts one day's share of the book."""
        self.system.post("/api/orders", self.orders[day * ORDERS_A_DAY : (day + 1) * ORDERS_A_DAY])

    def cut(self, record: dict[str, Any]) -> None:
        """Confirms a plan, and counts the new stock that it takes."""
        problem, plan = trimline.load_problem(record["problem"]), trimline.load_plan(record["plan"])
        if plan.unplanned:
            raise RuntimeError(f"{self.material}: {plan.unplanned[0].reason}")
        used = kind_named(problem.kind).stock_movement(problem, plan).used
        new = [line for line in problem.stock if line.count is None]
        self.ordered += sum(map(problem.order_size, problem.orders))
        self.bought += sum(used.get(line.id, 0) * problem.stock_size(line) for line in new)
        self.system.post(f"/api/plans/{record['id']}/confirm")

    def take_stock(self) -> None:
        """Measures the leftovers, or writes them off."""
        lines = self.system.get("/api/stock", material=self.material)
        leftovers = [line for line in lines if line["leftover"] and line["count"]]
        if not self.reuse:
            losses = [
                {"material": self.material, "id": one["id"], "change": -one["count"]} for one in leftovers
            ]
            self.system.post("/api/stock/movements", losses)
            return
        fields = kind_named(self.book["kind"]).stock_type.model_fields
        stock = [{name: value for name, value in line.items() if name in fields} for line in leftovers]
        yard = trimline.load_problem(self.book | {"orders": [], "stock": stock})
        self.held = sum((line.count or 0) * yard.stock_size(line) for line in yard.stock)
        self.pieces_held = sum(line.count or 0 for line in yard.stock)


def _book(kind: str) -> dict[str, Any]:
    book: dict[str, Any] = import_module(f"benchmarks.books.{kind}").make_problem(1, DAYS * ORDERS_A_DAY)
    new = [line for line in book["stock"] if not line.get("leftover")]
    return book | {
        "stock": [{name: value for name, value in line.items() if name != "count"} for line in new]
    }


def _row(day: int, kept: Yard, scrapped: Yard) -> list[object]:
    shares = (
        scrapped.bought / scrapped.ordered,
        kept.bought / kept.ordered,
        1 - kept.bought / scrapped.bought,
    )
    held = f"{kept.held / kept.ordered:.1%} in {kept.pieces_held} pieces"
    return [kept.book["kind"], day, *(f"{share:.1%}" for share in shares), held]


def simulate() -> None:
    """Prints what reuse saves, every tenth day."""
    rows = []
    with running() as system:
        pairs = [(Yard(system, _book(kind), True), Yard(system, _book(kind), False)) for kind in KINDS]
        yards = {yard.material: yard for pair in pairs for yard in pair}
        for day in range(DAYS):
            for yard in yards.values():
                yard.send_orders(day)
            for record in system.run(time_limit_s=TIME_LIMIT):
                yards[record["material"]].cut(record)
            for yard in yards.values():
                yard.take_stock()
            if (day + 1) % 10 == 0:
                rows += [_row(day + 1, *pair) for pair in pairs]
        if not system.get("/api/ledger/balance")["balanced"]:
            raise RuntimeError("the ledger does not balance")
    print("\nMaterial, as a share of all that was ordered so far. Without reuse no leftovers are held.")
    print_header("kind", "day", "bought without reuse", "bought with reuse", "saved", "leftovers held")
    for row in sorted(rows, key=lambda row: str(row[0])):
        print_row(row)
