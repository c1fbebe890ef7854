"""Receipts and corrections: changes to a count by a number of pieces."""

from typing import Annotated, Literal

from pydantic import BaseModel, Field
from sqlalchemy import Connection, select

from trimline.core.fields import Document, Id, Text
from trimline_services.store import ledger, reservations, stock_queries, tables
from trimline_services.store.errors import ConflictError, quoted
from trimline_services.store.faults import Faults, require_list
from trimline_services.store.ledger import Entry
from trimline_services.store.rows import Row, among

_MAX_COUNT = 2**63 - 1


class Movement(Document):
    material: Id
    id: Id
    change: Annotated[int, Field(strict=True, ge=-(10**9), le=10**9)]
    reason: Literal["receipt", "correction"] = "correction"
    note: Text | None = None
    reference: Id | None = None


class MovementCounts(BaseModel):
    booked: int
    skipped: int
    warnings: list[str] = Field(default=[], exclude_if=lambda texts: not texts)


def post_movements(connection: Connection, lines: object) -> MovementCounts:
    """Books all the movements, or raises `InputError` with every fault and books none."""
    listed = require_list(lines, "movements")
    faults = Faults("movements", listed)
    movements: dict[int, Movement] = {}
    for position, line in enumerate(listed):
        if read := faults.validated(position, Movement, line):
            movements[position] = read
    rows = stock_queries.rows_of(connection, [(one.material, one.id) for one in movements.values()])
    for position, movement in movements.items():
        if fault := _fault(movement, rows.get((movement.material, movement.id))):
            faults.add(position, fault)
    faults.raise_any()

    counts = {key: row.pieces for key, row in rows.items()}
    entries, at = [], tables.now()
    for position, one in _unseen(connection, movements).items():
        key = one.material, one.id
        counts[key] += one.change
        if not 0 <= counts[key] <= _MAX_COUNT:
            faults.add(position, f"change: would leave {counts[key]:,}")
        entries.append(
            Entry(*key, one.reason, one.change, note=one.note, reference=one.reference, happened_at=at)
        )
    faults.raise_any(ConflictError)
    ledger.book(connection, entries)
    warnings = reservations.review_lines(connection, rows)
    return MovementCounts(booked=len(entries), skipped=len(movements) - len(entries), warnings=warnings)


def _fault(movement: Movement, row: Row | None) -> str | None:
    if row is None:
        return f"id: {quoted(movement.material)} has no such stock line; add it first"
    if row.unlimited:
        return "change: the line is unlimited; send it with a count first"
    if movement.reason == "receipt" and movement.change <= 0:
        return f"change: must be over 0 for a receipt (found {movement.change})"
    return None


def _unseen(connection: Connection, movements: dict[int, Movement]) -> dict[int, Movement]:
    book = tables.ledger
    references = {one.reference for one in movements.values() if one.reference}
    booked = among(
        connection, select(book.c.material, book.c.stock, book.c.reference), book.c.reference, references
    )
    seen = {tuple(row) for row in booked}
    unseen = {}
    for position, one in movements.items():
        if one.reference is None or (one.material, one.id, one.reference) not in seen:
            seen.add((one.material, one.id, one.reference))
            unseen[position] = one
    return unseen
