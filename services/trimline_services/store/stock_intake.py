"""Adds stock lines, replaces their sizes and counts, and writes them off."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from typing import Any

from pydantic import BaseModel
from sqlalchemy import Connection, select

from trimline.core.collecting import without_collecting
from trimline_services.store import dead_letters, exports, ledger, reservations, stock_queries
from trimline_services.store.database import Database
from trimline_services.store.errors import NotFoundError, quoted
from trimline_services.store.exports import Answer, Export, MissingLine
from trimline_services.store.faults import Faults, require_list
from trimline_services.store.rows import Row, among, as_dicts, insert_all, update_all
from trimline_services.store.stock_book import StockBook
from trimline_services.store.stock_changes import StockChange, read_changes
from trimline_services.store.stock_queries import Key
from trimline_services.store.tables import now, stock


class _Counts(BaseModel):
    added: int = 0
    amended: int = 0
    unchanged: int = 0
    written_off: int = 0


class StockCounts(Answer, _Counts):
    """What a list of stock did."""


def post_stock(
    database: Database,
    lines: object,
    *,
    dry_run: bool = False,
    snapshot: bool = False,
    as_of: datetime | None = None,
    material: str | None = None,
) -> StockCounts:
    """Applies all the lines, or raises `InputError` with every fault and applies none. See `Export`."""
    listed = require_list(lines, "stock")
    with database.writing() as connection:
        counts = apply_lines(connection, listed, Export(dry_run, snapshot, as_of, material))
        if dry_run:
            connection.rollback()
    return counts


@without_collecting()
def apply_lines(connection: Connection, lines: list[Any], export: Export) -> StockCounts:
    """The same, in the caller's transaction."""
    faults = Faults("stock", lines)
    read = read_changes(connection, lines, faults)
    faults.raise_any()
    for (_, name), uses in Counter(change.key for change in read.values()).items():
        if uses > 1:
            words = f"the stock line {quoted(name)} is given {uses} times; the counts are not added up"
            export.warnings.add("ids given twice", f"{words}, and the last line counts")
    for position, change in read.items():
        change.as_of = change.as_of or export.as_of
        if change.line.count is None and "count" in lines[position]:
            words = f"the stock line {quoted(change.line.id)} has a count of null, which means unlimited"
            export.warnings.add("counts of null", words)
    changes = list({change.key: change for change in read.values()}.values())
    dead_letters.supersede(connection, (change.key for change in changes))
    return apply_changes(connection, changes, export)


def apply_changes(connection: Connection, changes: Sequence[StockChange], export: Export) -> StockCounts:
    """Applies changes that have been read and checked, in their order."""
    covered = export.coverage(connection, ((change.material, change.as_of) for change in changes))
    stored = stock_queries.rows_of(connection, (change.key for change in changes))
    on_hand = select(stock).where(stock.c.unlimited | (stock.c.pieces > 0)).order_by(stock.c.number)
    others = among(
        connection, on_hand, stock.c.material, covered if export.snapshot or export.dry_run else ()
    )
    left_out = {(row.material, row.id): row for row in others if (row.material, row.id) not in stored}
    moving = {change.key for change in changes if not _repeats_count(change, stored.get(change.key))}
    book = _open(connection, stored | left_out, export, (moving & stored.keys()) | left_out.keys())
    counts = Counter(book.apply(change) for change in changes)
    for key, row in left_out.items():
        if book.is_missed(row, covered[row.material]):
            count = None if row.unlimited else row.pieces
            export.missing.append(MissingLine(id=row.id, material=row.material, count=count))
            if export.snapshot:
                book.write_off(key, covered[row.material], "written off: missing from a snapshot")
                counts["written_off"] += 1
    _save(connection, book)
    for name, time in covered.items() if export.snapshot else ():
        exports.record_snapshot(connection, "stock", name, time)
    return StockCounts(**counts, **export.answer())


def delete(connection: Connection, keys: Collection[Key]) -> StockCounts:
    """Writes the lines off and archives them. Their history stays in the ledger."""
    stored = stock_queries.rows_of(connection, keys)
    if unknown := [name for material, name in keys if (material, name) not in stored]:
        raise NotFoundError("stock line", unknown[0])
    book = _open(connection, stored, Export(), stored)
    for key in stored:
        book.write_off(key, now(), "written off: deleted")
        book.rows[key]["archived"] = True
    book.export = Export()
    _save(connection, book)
    dead_letters.supersede(connection, stored)
    return StockCounts(written_off=len(stored), **book.export.answer())


def _repeats_count(change: StockChange, row: Row | None) -> bool:
    """Whether the line says again how many pieces are on hand, so that its past does not bear on it."""
    return row is not None and change.as_of is None and change.line.count == row.pieces and row.pieces > 0


def _open(connection: Connection, stored: dict[Key, Row], export: Export, moving: Iterable[Key]) -> StockBook:
    rows = as_dicts(stored)
    return StockBook(
        rows, ledger.pasts(connection, moving), exports.snapshot_times(connection, "stock"), export
    )


def _save(connection: Connection, book: StockBook) -> None:
    rows = [book.rows[key] for key in book.touched]
    insert_all(connection, stock, [row for row in rows if "number" not in row])
    update_all(connection, stock, [row for row in rows if "number" in row])
    ledger.record(connection, book.entries)
    changed: Iterable[Key] = [(one.material, one.stock) for one in book.entries if one.reason == "correction"]
    for words in reservations.review_lines(connection, changed):
        book.export.warnings.add("plans that are flagged", words)
