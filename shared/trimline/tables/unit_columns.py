"""Finds the columns that give units row by row, wherever they stand, and the numbers that they belong to."""

from dataclasses import dataclass, field

from trimline.tables.content import sample
from trimline.tables.fields import AMOUNTS, every_field
from trimline.tables.grid import Cell, Stored, Unknown, text_of
from trimline.tables.headings import Heading
from trimline.tables.lexicon import word_set
from trimline.tables.matching import Match, match
from trimline.tables.measures import Unit, unit_named
from trimline.tables.remarks import quoted
from trimline.tables.sheet import Sheet
from trimline.tables.source import Role

_RUNNING_LENGTHS = ("m", "ft", "yd", "km")


@dataclass
class UnitColumns:
    """The columns of units in one table."""

    columns: list[Heading] = field(default_factory=list)
    giving: dict[int, Heading] = field(default_factory=dict)
    """The column that gives the unit of each column of numbers, by the latter's index."""
    unplaced: list[Heading] = field(default_factory=list)
    """Those whose units belong to no column that can be told."""

    def cells(self, sheet: Sheet, heading: Heading, measure: str | None) -> tuple[Cell, ...]:
        """A column's cells, joined to their units. With a `measure`, units of any other are left off."""
        if heading.index not in self.giving:
            return sheet.cells(heading)
        units = sheet.cells(self.giving[heading.index])
        suiting = {
            cell: text_of(cell)
            for cell in set(units)
            if cell and not (measure and (unit := unit_named(text_of(cell))) and unit.measure != measure)
        }
        return tuple(
            _with_unit(cell, suiting[unit]) if cell and unit in suiting else cell
            for cell, unit in zip(sheet.cells(heading), units, strict=True)
        )


def find_unit_columns(sheet: Sheet, role: Role) -> UnitColumns:
    """A "Width unit" is that of the width. A plain "Unit" is that of the nearest number it can measure."""
    found = UnitColumns([heading for heading in sheet.headings if _is_unit_column(sheet, heading, role)])
    others = (heading for heading in sheet.headings if found.columns and heading not in found.columns)
    numbers = [
        one for heading in others if (one := match(heading, every_field(role), role)) and one.field.unit
    ]
    claims: dict[int, tuple[tuple[int, bool, int], Heading]] = {}
    for column in found.columns:
        units = set(map(unit_named, sample(sheet.cells(column))))
        named = (
            next(iter(column.keys), frozenset())
            - word_set("columns", "unit")
            - word_set("columns", "unit_of_amount")
        )
        before = sheet.headings[column.index - 1] if column.index else column
        if named & {"price", "cost"} or (not named and before.words & {"price", "cost"}):
            continue
        measured = _named(named, numbers) if named and column.words & _unit_words() else None
        if measured is None:
            measured = _suited(column, units, numbers)
            if not measured and _contradicts(units, numbers):
                found.unplaced.append(column)
        for one in measured:
            distance = column.index - one.heading.index
            claim = (0 if distance == 1 else 1 if named else 2, distance < 0, abs(distance))
            if one.heading.index not in claims or claim < claims[one.heading.index][0]:
                claims[one.heading.index] = (claim, column)
    found.giving = {index: column for index, (_, column) in claims.items()}
    return found


def _unit_words() -> frozenset[str]:
    return word_set("columns", "unit")


def _is_unit_column(sheet: Sheet, heading: Heading, role: Role) -> bool:
    texts = sample(sheet.cells(heading))
    if not heading.meaning and heading.chosen:
        return False
    if not texts or any(text[0].isdigit() for text in texts):
        return False
    if heading.words & _unit_words():
        return any(map(unit_named, texts)) or any(key <= _unit_words() for key in heading.keys)
    # Under a header that is not known, or none, only units of weight are unmistakable.
    units = list(map(unit_named, texts))
    is_known = heading.words & word_set("columns", "harmless") or match(heading, every_field(role), role)
    return not is_known and all(units) and any(unit and unit.measure == "weight" for unit in units)


def _named(named: frozenset[str], numbers: list[Match]) -> list[Match]:
    if named & word_set("columns", "size"):
        return [one for one in numbers if one.field.measure == "length" and not one.name.unit]
    return [one for one in numbers if named <= one.heading.words | set(one.field.stem.split())]


def _suited(column: Heading, units: set[Unit | None], numbers: list[Match]) -> list[Match]:
    bare = [one for one in numbers if not one.name.unit]
    before = [one for one in bare if one.heading.index == column.index - 1]
    amounts = [one for one in bare if one.field.name in AMOUNTS]
    known = [unit for unit in units if unit]
    if not known:
        return before or [one for one in amounts if one.likeness.generic]
    if all(unit.measure == "length" for unit in known):
        lengths = [one for one in bare if one.field.measure == "length"]
        beside = [one for one in before if one in lengths]
        if all(unit.symbol in _RUNNING_LENGTHS for unit in known):
            generic = [one for one in amounts if one.likeness.generic]
            return beside or generic or [one for one in lengths if "length" in one.heading.words]
        return beside + [one for one in lengths if one.field.name.endswith("_mm")] or lengths
    measures = {unit.measure for unit in known}
    return [one for one in amounts if one.likeness.generic or one.field.measure in measures] or [
        one for one in before if one.field.measure in measures
    ]


def _contradicts(units: set[Unit | None], numbers: list[Match]) -> bool:
    """Whether a column has a unit of weight other than those that the headers state."""
    stated = {one.name.unit for one in numbers if one.name.unit}
    weights = {unit.size for unit in stated if unit.measure == "weight"}
    return any(unit and unit.measure == "weight" and weights and unit.size not in weights for unit in units)


def _with_unit(cell: Cell, unit: str) -> Cell:
    if not unit_named(unit):
        return Unknown(f"its unit {quoted(unit)} is not known")
    if isinstance(cell, Stored):
        return cell._replace(unit=unit)
    return f"{cell} {unit}" if isinstance(cell, str) and not cell[-1].isalpha() else cell
