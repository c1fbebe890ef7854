"""Adds stock lines, and replaces their sizes and counts."""

from collections import defaultdict
from typing import Any

from pydantic import BaseModel, ConfigDict
from sqlalchemy import Connection

from trimline.core.fields import Document, Id
from trimline.core.problem import Stock
from trimline_services.store import ledger, materials, stock_queries
from trimline_services.store.database import Database
from trimline_services.store.errors import ConflictError, quoted
from trimline_services.store.faults import Faults, require_list
from trimline_services.store.ledger import Entry
from trimline_services.store.material import Material
from trimline_services.store.rows import Row, insert_all, searchable, update_all
from trimline_services.store.stock_queries import Key
from trimline_services.store.tables import stock


class StockEnvelope(Document):
    """A stock line of the material's kind, with the material added."""

    model_config = ConfigDict(extra="allow")

    id: Id
    material: Id


class StockCounts(BaseModel):
    added: int = 0
    amended: int = 0
    unchanged: int = 0


def post_stock(database: Database, lines: object, *, dry_run: bool = False) -> StockCounts:
    """Applies all the lines, or raises `InputError` with every fault and applies none."""
    listed = require_list(lines, "stock")
    with database.writing() as connection:
        counts = apply_lines(connection, listed)
        if dry_run:
            connection.rollback()
    return counts


def apply_lines(connection: Connection, lines: list[Any]) -> StockCounts:
    """The same, in the caller's transaction."""
    faults = Faults("stock", lines)
    read = _read_lines(connection, lines, faults)
    faults.raise_any()
    return _apply(connection, read, faults)


def new_row(material: str, line: Stock, parent: str | None = None) -> dict[str, Any]:
    """The columns of a line that is not yet on the books."""
    return {
        "material": material,
        "id": line.id,
        "sizes": line.model_dump_json(exclude={"id", "count", "leftover"}, exclude_none=True),
        "version": 1,
        "unlimited": line.count is None,
        "pieces": line.count or 0,
        "reserved": 0,
        "leftover": getattr(line, "leftover", False),
        "parent": parent,
        "search": searchable(line.id, parent),
    }


def _read_lines(connection: Connection, lines: list[Any], faults: Faults) -> dict[Key, tuple[int, Stock]]:
    """Each good line with its position. Of two with one id, the later counts."""
    grouped: dict[str, list[int]] = defaultdict(list)
    for position, line in enumerate(lines):
        if envelope := faults.validated(position, StockEnvelope, line):
            grouped[envelope.material].append(position)
    known = materials.find(connection, grouped)
    read: dict[Key, tuple[int, Stock]] = {}
    for name, positions in grouped.items():
        if name in known:
            read |= _read_material(known[name], positions, lines, faults)
        else:
            for position in positions:
                faults.add(position, f"material: {quoted(name)} is not defined")
    return read


def _read_material(
    material: Material, positions: list[int], lines: list[Any], faults: Faults
) -> dict[Key, tuple[int, Stock]]:
    read: dict[Key, tuple[int, Stock]] = {}
    for position in positions:
        fields = {field: value for field, value in lines[position].items() if field != "material"}
        if line := faults.validated(position, material.kind.stock_type, fields):
            read[material.id, line.id] = position, line
    good = list(read.values())
    for index, cause in material.misfits("stock", [line for _, line in good]):
        faults.add(good[index][0], cause)
    return read


def _apply(connection: Connection, read: dict[Key, tuple[int, Stock]], faults: Faults) -> StockCounts:
    stored = stock_queries.rows_of(connection, read)
    added, amended, entries = [], [], []
    for (material, name), (position, line) in read.items():
        row, earlier = new_row(material, line), stored.get((material, name))
        if earlier is None:
            added.append(row)
            entries.append(Entry(material, name, "receipt", row["pieces"], note=_note(row, None)))
        elif (change := _amendment(row, earlier)) is not None:
            if conflict := _conflict(row, earlier):
                faults.add(position, conflict)
            amended.append(change)
            difference = row["pieces"] - earlier.pieces
            entries.append(Entry(material, name, "correction", difference, note=_note(row, earlier)))
    faults.raise_any(ConflictError)
    insert_all(connection, stock, added)
    update_all(connection, stock, amended)
    ledger.record(connection, entries)
    return StockCounts(added=len(added), amended=len(amended), unchanged=len(read) - len(entries))


def _amendment(row: dict[str, Any], earlier: Row) -> dict[str, Any] | None:
    change = {name: row[name] for name in ("sizes", "unlimited", "pieces")}
    change["leftover"] = row["leftover"] or earlier.parent is not None
    if all(getattr(earlier, name) == value for name, value in change.items()):
        return None
    return {**change, "number": earlier.number, "version": earlier.version + (row["sizes"] != earlier.sizes)}


def _conflict(row: dict[str, Any], earlier: Row) -> str | None:
    held = f"proposed plans have reserved {earlier.reserved:,} of it; cancel or confirm them first"
    if earlier.reserved and row["sizes"] != earlier.sizes:
        return f"cannot be changed while {held}"
    if not row["unlimited"] and row["pieces"] < earlier.reserved:
        return f"count: cannot be {row['pieces']:,} while {held}"
    return None


def _note(row: dict[str, Any], earlier: Row | None) -> str | None:
    notes = ["unlimited"] if row["unlimited"] else []
    if earlier is not None and earlier.sizes != row["sizes"]:
        notes.append(f"was {earlier.sizes}")
    return "; ".join(notes) or None
