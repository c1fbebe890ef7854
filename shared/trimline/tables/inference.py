"""Tells the kind of a problem from its settings and columns, where they leave no doubt."""

import re
from dataclasses import dataclass
from typing import Any

from trimline.kinds import KIND_NAMES, kind_named
from trimline.tables.content import sample, typical
from trimline.tables.fields import meanings_of
from trimline.tables.lexicon import word_set
from trimline.tables.mapping import Mapping, map_columns
from trimline.tables.matching import Match
from trimline.tables.numbers import quantity_in
from trimline.tables.remarks import Remarks
from trimline.tables.sheet import Sheet
from trimline.tables.source import Role

_FRACTIONAL = re.compile(r"[.,](?![0-9]{3}\b)[0-9]*[1-9]")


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
    kinds = [fit.kind for fit in fullest if fit.complete]
    complete = [fit.kind for fit in fits if fit.complete]
    if "plates" in complete and _are_plates(sheets):
        return ["plates"]
    if "skiving" in complete and _is_wider_than_stock(sheets):
        return ["skiving"]
    if "coil" in kinds and not _words(sheets) & word_set("kinds", "rolls"):
        return ["coil"]  # Rolls by weight would need a diameter or a grammage.
    kinds = kinds or [fit.kind for fit in fits if fit in fullest or fit.complete]
    # Where the columns suit several kinds, their words may not: "Coil no." is no header of a paper mill.
    named = [kind for kind in kinds if _words(sheets) & word_set("kinds", kind)]
    return named if len(named) == 1 and named[0] in (fit.kind for fit in fullest) else kinds


def _mapped(kind: str, sheets: dict[Role, Sheet], name: str) -> dict[Role, Match]:
    mappings = {
        role: map_columns(sheet, meanings_of(kind, role), role, Remarks("")) for role, sheet in sheets.items()
    }
    return {role: mapping.matches[name] for role, mapping in mappings.items() if name in mapping.matches}


def _units(found: Match) -> set[str]:
    in_cells = (quantity.unit for quantity in map(quantity_in, sample(found.cells)) if quantity)
    return {unit.symbol for unit in (found.name.unit, *in_cells) if unit}


def _are_plates(sheets: dict[Role, Sheet]) -> bool:
    """Nobody gives a roll's length in millimetres, or calls a coil a plate."""
    words = _words(sheets)
    if words & (word_set("kinds", "rolls") | {"coil", "coils"}):
        return False
    lengths = _mapped("plates", sheets, "height_mm").values()
    is_short = bool(lengths) and all(_units(found) & {"mm", "cm", "in"} for found in lengths)
    return is_short or bool(words & word_set("kinds", "plates"))


def _is_wider_than_stock(sheets: dict[Role, Sheet]) -> bool:
    """Only skiving makes a roll that is wider than any in stock."""
    widths = _mapped("skiving", sheets, "width_mm")
    if len(widths) < 2 or _units(widths["orders"]) != _units(widths["stock"]):
        return False
    widest = max((typical([text]) or 0 for text in sample(widths["stock"].cells)), default=0)
    return (typical(sample(widths["orders"].cells)) or 0) > widest > 0


def _words(sheets: dict[Role, Sheet]) -> set[str]:
    return {word for sheet in sheets.values() for heading in sheet.headings for word in heading.words}


def _is_bulk(found: Match, mapping: Mapping) -> bool:
    """A "Quantity" is no count if it has fractions, or limits by weight."""
    limits = (other for other in mapping.matches.values() if other is not found)
    return any(other.field.measure == "weight" for other in limits) or any(
        _FRACTIONAL.search(text) for text in sample(found.cells)
    )


def _fit(kind: str, sheets: dict[Role, Sheet]) -> _Fit:
    used: set[tuple[Role, int]] = set()
    complete = True
    for role, sheet in sheets.items():
        fields = meanings_of(kind, role)
        mapping = map_columns(sheet, fields, role, Remarks(""))
        excused = {"id"} | (mapping.matches.keys() & {"count"})
        mapping.matches = {
            name: found
            for name, found in mapping.matches.items()
            if found.name.unit
            or found.heading.index in mapping.units.giving
            or _is_bulk(found, mapping)
            or not found.likeness.needs_unit
        }
        used.update((role, index) for index in mapping.used)
        complete &= all(field.name in excused for field in mapping.missing(fields))
        complete &= any(found.field.measure == "length" for found in mapping.matches.values())
    return _Fit(kind, frozenset(used), complete)
