"""Tells the kind of a problem from its settings and columns, where they leave no doubt."""

from dataclasses import dataclass
from typing import Any

from trimline.kinds import KIND_NAMES, kind_named
from trimline.tables.fields import fields_of
from trimline.tables.mapping import map_columns
from trimline.tables.remarks import Remarks
from trimline.tables.sheet import Sheet
from trimline.tables.source import Role


@dataclass(frozen=True)
class _Fit:
    kind: str
    used: frozenset[tuple[Role, int]]
    complete: bool
    """Whether the tables have every column that the kind needs."""


def possible_kinds(sheets: dict[Role, Sheet], settings: dict[str, Any]) -> list[str]:
    """The kinds that the files may be. A kind is out if another knows more of the settings or the columns."""
    known = {kind: len(settings.keys() & kind_named(kind).settings_type.model_fields) for kind in KIND_NAMES}
    fits = [_fit(kind, sheets) for kind in KIND_NAMES if known[kind] == max(known.values())]
    fullest = [fit for fit in fits if not any(fit.used < other.used for other in fits)]
    if complete := [fit.kind for fit in fullest if fit.complete]:
        return complete
    return [fit.kind for fit in fits if fit in fullest or fit.complete]


def _fit(kind: str, sheets: dict[Role, Sheet]) -> _Fit:
    used: set[tuple[Role, int]] = set()
    complete = True
    for role, sheet in sheets.items():
        fields = fields_of(kind, role)
        mapping = map_columns(sheet, fields, role, Remarks(""))
        mapping.matches = {
            name: found
            for name, found in mapping.matches.items()
            if found.name.unit or name in mapping.unit_columns or not found.likeness.needs_unit
        }
        used.update((role, index) for index in mapping.used)
        complete &= all(field.name == "id" for field in mapping.missing(fields))
        complete &= any(found.field.measure == "length" for found in mapping.matches.values())
    return _Fit(kind, frozenset(used), complete)
