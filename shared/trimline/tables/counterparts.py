"""Holds a table against what the other one says of its steel and its units."""

import re
from collections.abc import Callable, Sized
from dataclasses import dataclass, field
from math import isclose

from trimline.core.problem import folded
from trimline.tables import content
from trimline.tables.compounds import sides_in
from trimline.tables.grid import Unknown
from trimline.tables.headings import Heading
from trimline.tables.lines import Group, Line
from trimline.tables.matching import Match
from trimline.tables.measures import UNITS, Unit, in_measure
from trimline.tables.numbers import quantity_in
from trimline.tables.questions import is_harmless
from trimline.tables.remarks import Remarks, listed, quoted, spoken

_MOST_VALUES = 300
_MEASURED = ("width_mm", "height_mm", "thickness_mm", "weight_kg")
_IMPERIAL = {"length": "in", "weight": "lb"}
_MILLIMETRES = re.compile(r"(?<![0-9.,])([0-9]+[.,][0-9]+|[0-9]+(?= ?mm))")


@dataclass(frozen=True)
class Given:
    """What one table gives of the fields that the other must agree with."""

    grades: list[str] = field(default_factory=list)
    thicknesses: list[float] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    """For each field that is written in another unit than its own, that unit."""
    widest_mm: float = 0
    names_sides: bool = False
    """Whether its headers say which side of a plate is the width."""
    has_fixed: bool = False
    """Whether a piece may not be turned."""

    def joined(self, other: "Given") -> "Given":
        """What two tables of one role give."""
        return Given(
            sorted({*self.grades, *other.grades}),
            sorted({*self.thicknesses, *other.thicknesses}),
            self.units | other.units,
            max(self.widest_mm, other.widest_mm),
            self.names_sides or other.names_sides,
            self.has_fixed or other.has_fixed,
        )


def given_by(groups: list[Group], lines: dict[int, Line]) -> Given:
    """What the lines that could be read give."""
    units = {
        name: unit.symbol
        for group in groups
        for name in _MEASURED
        if (found := group.mapping.matches.get(name))
        and (unit := _unit_of(group, found, lines))
        and unit.size
        and found.field.unit
        and unit.size != found.field.unit.size
    }
    grades = {line.get("grade") for line in lines.values()}
    return Given(
        sorted({folded(grade) for grade in grades if isinstance(grade, str)})[:_MOST_VALUES],
        _numbers(lines, "thickness_mm")[:_MOST_VALUES],
        units,
        max(_numbers(lines, "width_mm"), default=0),
        any("height_mm" in group.mapping.matches and not _unnamed_sides(group) for group in groups),
        _has_fixed(lines),
    )


def ask_about_steel(group: Group, spare: list[Heading], other: Given, remarks: Remarks) -> list[Heading]:
    """Asks about each spare column that holds the other table's grades or gauges. Gives those columns."""
    tests: dict[str, tuple[Sized, Callable[[str], bool]]] = {
        "grade": (
            other.grades,
            lambda text: not {*map(folded, (text, *text.split()))}.isdisjoint(other.grades),
        ),
        "thickness_mm": (other.thicknesses, lambda text: not _gauges_in(text).isdisjoint(other.thicknesses)),
    }
    there = "the stock" if group.role == "orders" else "the orders"
    asked = {fault.column for fault in remarks.faults.items if fault.option == "columns"}
    found = []
    for heading in spare:
        texts = content.sample(group.sheet.cells(heading))
        for name, (values, test) in tests.items():
            is_lacking = name not in group.mapping.matches and len(values) > 1
            if is_lacking and not is_harmless(heading) and content.mostly(test, texts):
                noun = name.removesuffix("_mm")
                cause = f"holds {listed(list(map(quoted, texts)), most=3)}, like the {noun} of {there}"
                choices = [name, "ignore"]
                if name == "thickness_mm" and not content.are_numbers(texts):
                    cause, choices = f"{cause}: give the thickness a column of its own", ["ignore"]
                if heading.letter not in asked:
                    remarks.faults.add(cause, column=heading, option="columns", choices=choices)
                found.append(heading)
                break
    return found


def ask_about_units(group: Group, lines: dict[int, Line], other: Given, remarks: Remarks) -> None:
    """A column with no unit may be in the one that the other table has for that field."""
    there = "the stock has" if group.role == "orders" else "the orders have"
    for name, symbol in other.units.items():
        found, rival = group.mapping.matches.get(name), UNITS.get(symbol)
        sizes = _numbers(lines, name)
        if not (found and rival and rival.size and sizes and (own := found.field.unit) and own.size):
            continue
        if found.heading.chosen or _unit_of(group, found, lines):
            continue
        scaled = sizes[-1] * float(rival.size / own.size)
        if name == "weight_kg":
            is_open = rival.imperial  # Tonnes that are taken for kilograms are hard to believe anyway.
        elif name == "thickness_mm":
            is_open = set(sizes).isdisjoint(other.thicknesses) and rival.imperial and sizes[-1] < 1
        elif group.role == "orders":
            is_open = name == "width_mm" and sizes[-1] < scaled <= other.widest_mm
        else:
            is_open = name == "width_mm" and sizes[-1] < other.widest_mm <= scaled
        if is_open:
            cause = f"has no unit, and {there} the {found.field.stem} in {spoken(symbol)}"
            remarks.faults.add(cause, column=found.heading, option="columns", choices=[own.symbol, symbol])


def ask_about_sides(group: Group, lines: dict[int, Line], other: Given, remarks: Remarks) -> None:
    """Which side of "2440 x 1220" is the width matters where a piece may not be turned."""
    if (heading := _unnamed_sides(group)) and other.names_sides and (other.has_fixed or _has_fixed(lines)):
        cause = "does not say which side comes first, and some pieces may not be turned"
        remarks.faults.add(
            cause, column=heading, option="columns", choices=["length x width", "width x length"]
        )


def _unnamed_sides(group: Group) -> Heading | None:
    found = group.mapping.matches.get("height_mm")
    if not found or found.heading.source is None or found.heading.chosen or sides_in(found.heading.text):
        return None
    return found.heading


def _has_fixed(lines: dict[int, Line]) -> bool:
    return any(line.get("rotate") is False for line in lines.values())


def _numbers(lines: dict[int, Line], name: str) -> list[float]:
    values = {line.get(name) for line in lines.values()}
    return sorted(value for value in values if isinstance(value, int | float))


def _gauges_in(text: str) -> set[float]:
    """The number that a cell is, or those in its text that may be a gauge."""
    if quantity := quantity_in(text):
        return {float(reading) for reading in (quantity.point, quantity.comma) if reading}
    return {float(number.replace(",", ".")) for number in _MILLIMETRES.findall(text)}


def _unit_of(group: Group, found: Match, lines: dict[int, Line]) -> Unit | None:
    """The unit that a column states, or the imperial one that it was taken to have."""
    if found.name.unit:
        return found.name.unit
    for number, cell in zip(group.sheet.numbers, found.cells, strict=True):
        value = lines.get(number, {}).get(found.field.name)
        if (
            isinstance(value, int | float)
            and not isinstance(cell, Unknown)
            and (quantity := quantity_in(cell))
        ):
            if quantity.unit:
                return in_measure(quantity.unit, found.field.measure)
            imperial = UNITS[_IMPERIAL[found.field.measure or ""]]
            sizes = (float(reading * (imperial.size or 0)) for reading in quantity[:2] if reading)
            return imperial if any(isclose(size, value) for size in sizes) else None
    return None
