"""Applies additions, amendments and withdrawals to the order book."""

import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel
from sqlalchemy import Connection, select

from trimline_services.runtime.events import MessageRejected
from trimline_services.runtime.messages import Delivery
from trimline_services.runtime.topics import ORDERS
from trimline_services.store import dead_letters, demand, plan_closing
from trimline_services.store.database import Database
from trimline_services.store.faults import Faults, require_list
from trimline_services.store.material import Material
from trimline_services.store.order_changes import OrderChange, read_changes
from trimline_services.store.rows import among, insert_all, json_text, searchable, update_all
from trimline_services.store.tables import now, orders

_NO_BEARING_ON_THE_CUT = {"due", "priority", "customer"}
_BLANK = {
    **dict.fromkeys(["material", "remainder", "revision", "due", "unit", "reason", "last_run"]),
    "state": "withdrawn",
    "version": 0,
    "priority": 0,
    "planned": 0.0,
    "cut": 0.0,
}


class OrderCounts(BaseModel):
    added: int = 0
    amended: int = 0
    moved: int = 0
    withdrawn: int = 0
    unchanged: int = 0


def post_orders(database: Database, lines: object, *, dry_run: bool = False) -> OrderCounts:
    """Applies all the lines, or raises `InputError` with every fault and applies none."""
    listed = require_list(lines, "orders")
    faults = Faults("orders", listed)
    with database.writing() as connection:
        changes = read_changes(connection, listed, faults, may_wait=False)
        faults.raise_any()
        counts = apply_changes(connection, changes.values())
        if dry_run:
            connection.rollback()
    return counts


def apply_changes(connection: Connection, changes: Iterable[OrderChange]) -> OrderCounts:
    changes = list(changes)
    stored = among(connection, select(orders), orders.c.id, {change.id for change in changes})
    book = _Book({row.id: row._asdict() for row in stored})
    counts = Counter(book.apply(change) for change in changes)
    book.save(connection)
    return OrderCounts(**counts)


def admit_waiting(connection: Connection, material: Material) -> None:
    """Opens the orders that came before `material`. Those that do not suit it become dead letters."""
    waiting = (orders.c.state == "waiting") & (orders.c.material == material.id)
    rows = connection.execute(select(orders).where(waiting)).all()
    lines = [{**json.loads(row.line), "material": material.id} for row in rows]
    faults = Faults("orders", lines, all_or_none=False)
    apply_changes(connection, read_changes(connection, lines, faults, may_wait=False).values())
    for position, causes in faults.by_line.items():
        delivery = Delivery(ORDERS, -1, position, now().timestamp(), json_text(lines[position]).encode())
        dead_letters.bury(connection, MessageRejected.of(delivery, "instance-generator", "\n".join(causes)))
    connection.execute(orders.delete().where(waiting, orders.c.unit.is_(None)))
    connection.execute(orders.update().where(waiting).values(state="withdrawn"))


@dataclass
class _Book:
    """The rows that a batch of changes touches, changed in memory and then saved together."""

    rows: dict[str, dict[str, Any]]
    touched: dict[str, None] = field(default_factory=dict)
    altered: set[str] = field(default_factory=set)
    moved: set[str] = field(default_factory=set)

    def apply(self, change: OrderChange) -> str:
        """Gives the name of the count that the change belongs to."""
        row = self.rows.get(change.id)
        if row is None:
            line = json_text({"id": change.id}) if change.state == "withdrawn" else ""
            row = self.rows[change.id] = {
                **_BLANK,
                "id": change.id,
                "line": line,
                "search": searchable(change.id),
            }
            self.touched[change.id] = None
        if change.revision is not None:
            if row["revision"] is not None and change.revision <= row["revision"]:
                return "unchanged"
            row["revision"] = change.revision
            self.touched[change.id] = None
        return self._withdraw(row) if change.state == "withdrawn" else self._replace(row, change)

    def _withdraw(self, row: dict[str, Any]) -> str:
        if row["state"] == "withdrawn":
            return "unchanged"
        self._alter(row, "withdrawn")
        return "withdrawn"

    def _replace(self, row: dict[str, Any], change: OrderChange) -> str:
        same_material = row["material"] == change.material
        same_footing = change.state == ("open" if row["state"] in ("planned", "cut") else row["state"])
        if same_material and same_footing and row["line"] == change.line:
            return "unchanged"
        outcome = "added" if row["state"] == "withdrawn" else "amended" if same_material else "moved"
        if not (
            same_material and same_footing and _cutting_fields(row["line"]) == _cutting_fields(change.line)
        ):
            self._alter(row, change.state)
        if not same_material:
            self.moved.add(change.id)
        row.update(
            material=change.material,
            line=change.line,
            priority=change.priority,
            due=change.due,
            search=change.search,
        )
        self.touched[change.id] = None
        return outcome

    def _alter(self, row: dict[str, Any], state: str) -> None:
        row.update(state=state, version=row["version"] + 1, remainder=None, reason=None)
        self.touched[row["id"]] = None
        self.altered.add(row["id"])

    def save(self, connection: Connection) -> None:
        rows = [self.rows[name] for name in self.touched]
        insert_all(connection, orders, [row for row in rows if "number" not in row])
        update_all(connection, orders, [row for row in rows if "number" in row])
        in_plans = {row["id"] for row in rows if row["unit"]}
        if in_plans:
            plan_closing.flag_changed_orders(connection, self.altered & in_plans, self.moved)
            demand.settle(connection, in_plans, amended=self.altered - self.moved)


def _cutting_fields(line: str) -> dict[str, Any]:
    return {name: value for name, value in json.loads(line).items() if name not in _NO_BEARING_ON_THE_CUT}
