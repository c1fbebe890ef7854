"""Reads stock lines, from HTTP or Kafka, against their materials."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from pydantic import ConfigDict
from sqlalchemy import Connection

from trimline.core.fields import Document, Id
from trimline.core.problem import Stock
from trimline_services.store import materials
from trimline_services.store.errors import quoted
from trimline_services.store.exports import PastTime
from trimline_services.store.faults import Faults
from trimline_services.store.material import Material
from trimline_services.store.rows import searchable
from trimline_services.store.stock_queries import Key

_ENVELOPE_FIELDS = ("material", "as_of")


class StockEnvelope(Document):
    """A stock line of the material's kind, with these fields added."""

    model_config = ConfigDict(extra="allow")

    id: Id
    material: Id
    as_of: PastTime | None = None


@dataclass(slots=True)
class StockChange:
    """A line as the ERP states it."""

    material: str
    line: Stock
    as_of: datetime | None = None

    @property
    def key(self) -> Key:
        """The line's material and id."""
        return self.material, self.line.id


def is_single_coil(line: Stock) -> bool:
    """Whether the line is one particular coil, known by its weight or diameter."""
    return line.count == 1 and any(getattr(line, name, None) for name in ("weight_kg", "outer_diameter_mm"))


def sizes_of(line: Stock) -> str:
    """The line as the column `sizes` holds it."""
    return line.model_dump_json(exclude={"id", "count", "leftover"}, exclude_none=True)


def new_row(material: str, line: Stock, at: datetime, parent: str | None = None) -> dict[str, Any]:
    """The columns of a line that is not yet on the books."""
    return {
        "material": material,
        "id": line.id,
        "sizes": sizes_of(line),
        "version": 1,
        "unlimited": line.count is None,
        "pieces": line.count or 0,
        "reserved": 0,
        "leftover": getattr(line, "leftover", False),
        "parent": parent,
        "search": searchable(line.id, parent, line.heat, line.grade),
        "added_at": at,
    }


def read_changes(connection: Connection, lines: list[Any], faults: Faults) -> dict[int, StockChange]:
    """The change for the position of each good line. The others go to `faults`."""
    grouped: dict[str, dict[int, datetime | None]] = defaultdict(dict)
    for position, line in enumerate(lines):
        material = line.get("material") if isinstance(line, dict) else None
        if isinstance(material, str) and material in grouped and "as_of" not in line:
            grouped[material][position] = None  # The kind's own model checks all the rest.
        elif envelope := faults.validated(position, StockEnvelope, line):
            grouped[envelope.material][position] = envelope.as_of
    known = materials.find(connection, grouped)
    changes: dict[int, StockChange] = {}
    for name, times in grouped.items():
        if name in known:
            changes |= _read_material(known[name], times, lines, faults)
        else:
            for position in times:
                faults.add(position, f"material: {quoted(name)} is not defined")
    return dict(sorted(changes.items()))


def _read_material(
    material: Material, times: dict[int, datetime | None], lines: list[Any], faults: Faults
) -> dict[int, StockChange]:
    changes: dict[int, StockChange] = {}
    for position, time in times.items():
        fields = {field: value for field, value in lines[position].items() if field not in _ENVELOPE_FIELDS}
        if line := faults.validated(position, material.kind.stock_type, fields):
            changes[position] = StockChange(material.id, line, time)
    for position, cause in material.misfits_among("stock", {at: one.line for at, one in changes.items()}):
        faults.add(position, cause)
        del changes[position]
    return changes
