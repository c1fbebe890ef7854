"""The append-only ledger. A stock line's count and reservation change only by an entry here."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import takewhile
from typing import Literal, NamedTuple

from pydantic import BaseModel
from sqlalchemy import Connection, bindparam, case, func, select

from trimline_services.store import dead_letters, history
from trimline_services.store.errors import quoted
from trimline_services.store.rows import Page, Row, Window, among, insert_all, matching, page_of
from trimline_services.store.tables import ledger, now, plan_stock, plans, stock

Reason = Literal["receipt", "correction", "reserved", "released", "supplied", "cut", "leftover", "reversed"]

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
    happened_at: datetime | None = None
    """When the pieces moved in the yard. None where a count is only being stated or reserved."""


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
    author: str | None


@dataclass
class Past:
    """The entries that have changed one line's count, oldest first."""

    entries: list[Row] = field(default_factory=list)

    def change_since(self, time: datetime) -> int:
        """What cuts, leftovers and movements have done to the count after `time`."""
        return sum(one.change for one in self.entries if one.moved_at and one.moved_at > time)

    def stated_since(self, time: datetime) -> int:
        """What exports have done to the count since `time`."""
        return sum(one.change for one in self.entries if _is_statement(one) and one.at >= time)

    def is_restated_since(self, time: datetime) -> bool:
        """Whether exports have changed the count since `time`, even if only to change it back."""
        return any(_is_statement(one) and one.at >= time for one in self.entries)

    def cuts(self) -> int:
        """The pieces that have been cut, and not reversed."""
        return _cuts(self.entries)

    def cuts_since_stated(self) -> int:
        """The same, since an export last changed the count."""
        return _cuts(takewhile(lambda one: not _is_statement(one), reversed(self.entries)))

    def last_cut(self) -> str:
        """When and by which plan, in words."""
        last = next(one for one in reversed(self.entries) if one.reason == "cut")
        return f"on {last.moved_at:%Y-%m-%d at %H:%M} UTC by the plan {last.plan}"


def _is_statement(entry: Row) -> bool:
    return entry.moved_at is None and entry.reason in ("receipt", "correction")


def _cuts(entries: Iterable[Row]) -> int:
    taken = (one for one in entries if one.reason == "cut" or (one.reason == "reversed" and one.change > 0))
    return max(0, -sum(one.change for one in taken))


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
        connection.execute(line.values(pieces=pieces, reserved=reserved, archived=False), moves)
    dead_letters.supersede(connection, ((one.material, one.stock) for one in entries if one.happened_at))


def record(connection: Connection, entries: Sequence[Entry]) -> None:
    """Appends entries for counts that the caller has itself written, in the same transaction."""
    shared = {"at": now(), "author": history.author()}
    insert_all(connection, ledger, [{**entry._asdict(), **shared} for entry in entries])


def pasts(connection: Connection, keys: Iterable[tuple[str, str]]) -> dict[tuple[str, str], Past]:
    """For each of these materials and ids whose count has ever changed."""
    grouped: dict[str, list[str]] = defaultdict(list)
    for material, name in keys:
        grouped[material].append(name)
    # Entries from before `happened_at` existed were booked as the cut was confirmed.
    booked_at = case((ledger.c.reason.in_(["cut", "leftover"]), ledger.c.at))
    moved_at = func.coalesce(ledger.c.happened_at, booked_at).label("moved_at")
    query = select(ledger.c.stock, ledger.c.at, ledger.c.reason, ledger.c.change, ledger.c.plan, moved_at)
    query = query.where(ledger.c.change != 0).order_by(ledger.c.number)
    found: dict[tuple[str, str], Past] = defaultdict(Past)
    for material, names in grouped.items():
        for entry in among(connection, query.where(ledger.c.material == material), ledger.c.stock, names):
            found[material, entry.stock].entries.append(entry)
    return dict(found)


def page(
    connection: Connection, window: Window, material: str | None, line: str | None, plan: str | None
) -> Page[EntryView]:
    query = select(ledger).where(*matching(ledger, material=material, stock=line, plan=plan))
    return page_of(
        connection, query.order_by(ledger.c.number), window, lambda row: EntryView(**row._asdict())
    )


def balance(connection: Connection, *, archived: bool = False) -> Balance:
    """Adds the ledger up afresh, and compares it with the stock lines and the proposed plans.

    Archived lines, which balanced when they were put away, are looked at only if asked for.
    """
    sums: dict[tuple[str, str], list[int]] = defaultdict(lambda: [0, 0])
    entries = select(ledger.c.material, ledger.c.stock, ledger.c.change, ledger.c.reserved_change)
    audited = [] if archived else [~stock.c.archived]
    if not archived:
        entries = entries.where(*audited, stock.c.material == ledger.c.material, stock.c.id == ledger.c.stock)
    count = 0
    for material, name, change, reserved_change in connection.execute(entries).yield_per(10_000):
        count += 1
        sums[material, name][0] += change
        sums[material, name][1] += reserved_change
    promises = (
        select(plans.c.material, plan_stock.c.stock, func.sum(plan_stock.c.held))
        .join(plans, plans.c.id == plan_stock.c.plan)
        .where(plans.c.state == "proposed")
        .group_by(plans.c.material, plan_stock.c.stock)
    )
    promised = {(material, name): pieces for material, name, pieces in connection.execute(promises)}
    lines = connection.execute(select(stock).where(*audited)).all()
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
        entries=count,
        differences=differences[:_MAX_DIFFERENCES],
    )
