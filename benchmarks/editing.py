"""Times the check that answers a planner who is editing a plan of many coils, and confirming it.

python -m benchmarks.editing [--coils 100] [--repeats 9]
"""

import argparse
import random
import statistics
import tempfile
import time
from collections.abc import Callable
from typing import Any

from fastapi.testclient import TestClient

from benchmarks.harness import hardware, print_header, print_row
from trimline.checking import restate
from trimline_services.gateway.app import create_app
from trimline_services.runtime.settings import Settings
from trimline_services.store import proposals
from trimline_services.store.database import Database
from trimline_services.store.problems import Problems

Line = dict[str, Any]


def day_of(coils: int) -> tuple[list[Line], list[Line], list[Line]]:
    """Orders, stock and layouts in 25 grades. Every coil has room left, and unplanned orders to try in it."""
    chance = random.Random(1)
    orders, stock, layouts = [], [], []
    for number in range(coils):
        steel = {"material": "yard", "grade": f"G{number % 25}", "thickness_mm": 2}
        stock += [{"id": f"{name}{number}", "width_mm": 1250, "weight_kg": 9812.5, **steel} for name in "CS"]
        widths = {f"{name}{number}": chance.randrange(80, 180) for name in "ABU"}
        orders += [
            {"id": name, "width_mm": width, "weight_kg": 3 * 7.85 * width, "tolerance": 0.05, **steel}
            for name, width in widths.items()
        ]
        strips = [f"A{number}", f"B{number}"] * 3
        layouts.append(
            {
                "stock": f"C{number}",
                "width_mm": 1250,
                "length_m": 500,
                "sections": [{"strips": strips, "length_m": 500}],
            }
        )
    return orders, stock, layouts


def propose(database: Database, layouts: list[Line]) -> None:
    """Books the layouts as plan 1, as the inventory would a solution."""
    with database.writing() as connection:
        books = Problems(connection, "yard")
        problem = books.problem(list(books.orders().values()), list(books.stock().values()))
        found = restate(problem, layouts)
        assert found.plan is not None, found.violations
        proposals.insert(connection, "p-1", problem, found.plan, run="r-1", material="yard", state="proposed")
        proposals.take_hold(connection, "p-1", problem, found.plan)


def seconds(request: Callable[[], Any], repeats: int) -> list[float]:
    """The time of each of several requests, which must succeed."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        request().raise_for_status()
        times.append(time.perf_counter() - started)
    return times


def main() -> None:
    """Prints a table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--coils", type=int, default=100)
    parser.add_argument("--repeats", type=int, default=9)
    arguments = parser.parse_args()
    orders, stock, layouts = day_of(arguments.coils)
    with tempfile.TemporaryDirectory() as folder:
        app = create_app(Settings(database_url=f"sqlite:///{folder}/trimline.db"))
        with TestClient(app, base_url="http://127.0.0.1/api") as http:
            http.put("materials/yard", json={"kind": "coil", "settings": {"goal": "least_loss"}})
            http.post("stock", json=stock).raise_for_status()
            http.post("orders", json=orders).raise_for_status()
            propose(app.state.context.database, layouts)
            indices = iter(range(arguments.coils))
            steps: dict[str, Callable[[], Any]] = {
                "check, with the room in one layout": lambda: http.put(
                    "plans/1/layouts?dry_run=true&layout=0", json=layouts
                ),
                "the board's check, with that layout drawn": lambda: http.post(
                    "board/draft?id=1&edition=1&layout=0", json=layouts
                ),
                "save the layouts": lambda: http.put("plans/1/layouts", json=layouts),
                "confirm one coil": lambda: http.post(
                    "plans/1/confirm", json={"layouts": [{"index": next(indices)}]}
                ),
            }
            print(hardware())
            print_header(f"{arguments.coils} coils, {len(orders)} orders", "median seconds", "worst")
            for name, request in steps.items():
                times = seconds(request, arguments.repeats)
                print_row([name, f"{statistics.median(times):.3f}", f"{max(times):.3f}"])


if __name__ == "__main__":
    main()
