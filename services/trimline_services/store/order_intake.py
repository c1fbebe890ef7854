"""Applies additions, amendments and withdrawals to the order book."""

import json
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any

from pydantic import BaseModel
from sqlalchemy import Connection, select

from trimline.core.collecting import without_collecting
from trimline_services.runtime.events import MessageRejected
from trimline_services.runtime.messages import Delivery
from trimline_services.runtime.topics import ORDERS
from trimline_services.store import dead_letters, demand, exports, history, plan_closing
from trimline_services.store.database import Database
from trimline_services.store.errors import NotFoundError, quoted
from trimline_services.store.exports import Answer, Export, MissingLine
from trimline_services.store.faults import Faults, require_list
from trimline_services.store.material import Material
from trimline_services.store.order_book import OrderBook
from trimline_services.store.order_changes import OrderChange, read_changes
from trimline_services.store.rows import among, as_dicts, insert_all, json_text, update_all
from trimline_services.store.tables import now, orders


class _Counts(BaseModel):
    added: int = 0
    amended: int = 0
    moved: int = 0
    withdrawn: int = 0
    unchanged: int = 0


class OrderCounts(Answer, _Counts):
    """What a list of orders did."""


def post_orders(
    database: Database,
    lines: object,
    *,
    dry_run: bool = False,
    snapshot: bool = False,
    as_of: datetime | None = None,
    material: str | None = None,
) -> OrderCounts:
    """Applies all the lines, or raises `InputError` with every fault and applies none. See `Export`."""
    listed = require_list(lines, "orders")
    with database.writing() as connection:
        counts = apply_lines(connection, listed, Export(dry_run, snapshot, as_of, material))
        if dry_run:
            connection.rollback()
    return counts


@without_collecting()
def apply_lines(connection: Connection, lines: list[Any], export: Export) -> OrderCounts:
    """The same, in the caller's transaction."""
    faults = Faults("orders", lines)
    changes = list(read_changes(connection, lines, faults, may_wait=False).values())
    faults.raise_any()
    for change in changes:
        change.as_of = change.as_of or export.as_of
    for name, uses in Counter(change.id for change in changes if change.revision is None).items():
        if uses > 1:
            words = f"the order {quoted(name)} is given {uses} times; the amounts are not added up"
            export.warnings.add("ids given twice", f"{words}, and the last line counts")
    covered = export.coverage(connection, ((one.material, one.as_of) for one in changes if one.material))
    if export.snapshot or export.dry_run:
        changes += _missing(connection, covered, {change.id for change in changes}, export)
    counts = apply_changes(connection, changes, export)
    for name, time in covered.items() if export.snapshot else ():
        exports.record_snapshot(connection, "orders", name, time)
    dead_letters.supersede(connection, ((change.id,) for change in changes))
    return counts


def apply_changes(
    connection: Connection, changes: Iterable[OrderChange], export: Export | None = None
) -> OrderCounts:
    """Applies changes that have been read and checked, in their order."""
    changes, export = list(changes), export or Export()
    stored = {
        row.id: row for row in among(connection, select(orders), orders.c.id, {one.id for one in changes})
    }
    in_plans = {name for name, row in stored.items() if row.unit}
    book = OrderBook(
        as_dicts(stored),
        demand.cuts_of(connection, in_plans),
        exports.snapshot_times(connection, "orders"),
        export,
    )
    counts = Counter(book.apply(change) for change in changes)
    rows = [book.rows[name] for name in book.touched]
    insert_all(connection, orders, [row for row in rows if "number" not in row])
    update_all(connection, orders, [row for row in rows if "number" in row])
    history.note_all(connection, "order", book.history)
    if changed := in_plans & {name for name, *_ in book.history}:
        plan_closing.flag_changed_orders(connection, book.altered & changed, book.moved)
        demand.settle(connection, changed, amended=book.altered - book.moved)
        resized = [name for name in (book.altered - book.moved) & changed if stored[name].cut]
        for row in among(connection, select(orders.c.id, orders.c.cut), orders.c.id, resized):
            if row.cut < stored[row.id].cut and book.rows[row.id]["line"] != stored[row.id].line:
                words = f"the order {quoted(row.id)} is given another size or steel after some was cut"
                export.warnings.add("orders resized after a cut", f"{words}; those pieces no longer count")
    return OrderCounts(**counts, **export.answer())


def withdraw(connection: Connection, names: Collection[str]) -> OrderCounts:
    """A planner's decision, which no export that was read before it undoes."""
    known = {row.id: row.as_of for row in among(connection, select(orders), orders.c.id, names)}
    if unknown := [name for name in names if name not in known]:
        raise NotFoundError("order", unknown[0])
    dead_letters.supersede(connection, ((name,) for name in known))
    at = now()
    return apply_changes(
        connection,
        [OrderChange(name, "withdrawn", as_of=max(at, time or at)) for name, time in known.items()],
    )


def admit_waiting(connection: Connection, material: Material) -> None:
    """Opens the orders that came before `material`. Those that do not suit it become dead letters."""
    waiting = (orders.c.state == "waiting") & (orders.c.material == material.id)
    rows = connection.execute(select(orders).where(waiting)).all()
    lines = [{**json.loads(row.line), "material": material.id} for row in rows]
    faults = Faults("orders", lines, all_or_none=False)
    changes = read_changes(connection, lines, faults, may_wait=False).items()
    apply_changes(
        connection, [replace(one, remaining=rows[at].remaining, as_of=rows[at].as_of) for at, one in changes]
    )
    for position, causes in faults.by_line.items():
        line = lines[position] | ({"remaining": True} if rows[position].remaining else {})
        delivery = Delivery(ORDERS, -1, position, now().timestamp(), json_text(line).encode())
        dead_letters.bury(connection, MessageRejected.of(delivery, "instance-generator", "\n".join(causes)))
    connection.execute(orders.delete().where(waiting, orders.c.unit.is_(None)))
    connection.execute(orders.update().where(waiting).values(state="withdrawn"))


def _missing(
    connection: Connection, covered: dict[str, datetime | None], listed: set[str], export: Export
) -> Iterator[OrderChange]:
    """Notes the live orders that the list leaves out, and gives a snapshot's withdrawals of them."""
    live = select(orders).where(orders.c.state.in_(["open", "planned"])).order_by(orders.c.number)
    for row in among(connection, live, orders.c.material, covered):
        if row.id in listed:
            continue
        if exports.is_stale(covered[row.material], row.as_of or row.changed_at):
            words = f"the order {quoted(row.id)} is not in the list, but is newer than it, and so stays"
            export.warnings.add("newer orders that stay", words)
            continue
        export.missing.append(MissingLine(id=row.id, material=row.material))
        if export.snapshot:
            yield OrderChange(row.id, "withdrawn", as_of=covered[row.material])
