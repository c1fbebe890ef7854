"""The append-only ledger. A stock line's count and reservation change only by an entry here."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import Literal, NamedTuple

from pydantic import BaseModel
from sqlalchemy import Connection, bindparam, func, select

from trimline_services.store.errors import quoted
from trimline_services.store.rows import Page, Window, insert_all, matching, page_of
from trimline_services.store.tables import ledger, now, plan_stock, plans, stock

Reason = Literal["receipt", "correction", "reserved", "released", "supplied", "cut", "leftover"]

_MAX_DIFFERENCES = 100


class Entry(NamedTuple):
    material: str
    stock: str
    reason: Reason
    change: int = 0
    reserved_change: int = 0
    plan: str | None = None
    note: str | None = None
    reference: str | None = None


class EntryView(BaseModel):
    number: int
    at: datetime
    material: str
    stock: str
    reason: Reason
    change: int
    reserved_change: int
    plan: str | None
    note: str | None
    reference: str | None


class Balance(BaseModel):
    balanced: bool
    lines: int
    entries: int
    differences: list[str]


def book(connection: Connection, entries: Sequence[Entry]) -> None:
    """Appends the entries, and moves their stock lines by as much."""
    record(connection, entries)
    moves = [
        {"of": entry.material, "line": entry.stock, "by": entry.change, "reserved_by": entry.reserved_change}
        for entry in entries
    ]
    if moves:
        line = stock.update().where(stock.c.material == bindparam("of"), stock.c.id == bindparam("line"))
        pieces, reserved = stock.c.pieces + bindparam("by"), stock.c.reserved + bindparam("reserved_by")
        connection.execute(line.values(pieces=pieces, reserved=reserved), moves)


def record(connection: Connection, entries: Sequence[Entry]) -> None:
    """Appends entries for counts that the caller has itself written, in the same transaction."""
    at = now()
    insert_all(connection, ledger, [{**entry._asdict(), "at": at} for entry in entries])


def page(
    connection: Connection, window: Window, material: str | None, line: str | None, plan: str | None
) -> Page[EntryView]:
    query = select(ledger).where(*matching(ledger, material=material, stock=line, plan=plan))
    return page_of(
        connection, query.order_by(ledger.c.number), window, lambda row: EntryView(**row._asdict())
    )


def balance(connection: Connection) -> Balance:
    """Adds the ledger up afresh, and compares it with the stock lines and the proposed plans."""
    sums: dict[tuple[str, str], list[int]] = defaultdict(lambda: [0, 0])
    entries = select(ledger.c.material, ledger.c.stock, ledger.c.change, ledger.c.reserved_change)
    for material, name, change, reserved_change in connection.execute(entries).yield_per(10_000):
        sums[material, name][0] += change
        sums[material, name][1] += reserved_change
    promises = (
        select(plans.c.material, plan_stock.c.stock, func.sum(plan_stock.c.pieces))
        .join(plans, plans.c.id == plan_stock.c.plan)
        .where(plans.c.state == "proposed")
        .group_by(plans.c.material, plan_stock.c.stock)
    )
    promised = {(material, name): pieces for material, name, pieces in connection.execute(promises)}
    lines = connection.execute(select(stock)).all()
    differences = []
    for line in lines:
        key = line.material, line.id
        (pieces, reserved), in_plans = sums.pop(key, (0, 0)), promised.get(key, 0)
        overdrawn = line.reserved < 0 or (not line.unlimited and line.reserved > line.pieces)
        if pieces != line.pieces or not reserved == line.reserved == in_plans or overdrawn:
            differences.append(
                f"{quoted(line.id)} of {quoted(line.material)}: "
                f"count {line.pieces} and reserved {line.reserved}, "
                f"but the ledger gives {pieces} and {reserved}, and proposed plans hold {in_plans}"
            )
    differences += [f"{quoted(name)} of {quoted(material)}: is in the ledger only" for material, name in sums]
    return Balance(
        balanced=not differences,
        lines=len(lines),
        entries=connection.execute(select(func.count()).select_from(ledger)).scalar_one(),
        differences=differences[:_MAX_DIFFERENCES],
    )
