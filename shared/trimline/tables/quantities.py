"""Reads a file's numeric columns together: they share one decimal mark, and hint at each other's units."""

import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property, partial

from trimline.core.units import number
from trimline.tables.column import Bad, FieldColumn, Written
from trimline.tables.fields import AMOUNTS, Field
from trimline.tables.grid import text_of
from trimline.tables.marks import decimal_mark
from trimline.tables.measures import GAUGE_TABLES, UNITS, Unit, gauge_table, in_measure, symbols_of
from trimline.tables.numbers import Quantity, quantity_in
from trimline.tables.remarks import Remarks, listed, quoted, spoken
from trimline.tables.sheet import Sheet
from trimline.tables.source import DECIMAL_MARKS
from trimline.tables.values import priority_in

_UNIT_IN_TITLE = re.compile(
    r"\b(inch|inches|feet|ft|lbs?|pounds|cm|tonnes|tons|tonnen|toneladas|tonnellate|zoll|imperial)\b",
    re.IGNORECASE,
)
_USUAL_UNITS = {"mm": ("mm", "in"), "m": ("m", "ft"), "kg": ("kg", "t", "lb")}
_IMPERIAL = {"mm": UNITS["in"], "m": UNITS["ft"], "kg": UNITS["lb"]}
_ONLY_UNITS = ("count", "area weight", "density")
"""Measures whose unit goes without saying."""
_LARGE_SHARE = 0.25
_GAUGE_NUMBERS = range(3, 39)
_THINNEST_MM = Decimal("0.3")
_LEAST_KILOS = 100
_STANDS_FOR_UNLIMITED = re.compile(r"9{4,}|10{4,}")


class Quantities:
    """The numbers of one file."""

    def __init__(
        self, columns: list[FieldColumn], sheet: Sheet, decimal: str | None, remarks: Remarks
    ) -> None:
        self._columns, self._sheet, self._remarks = columns, sheet, remarks
        self._parsed = {cell: quantity_in(cell) for column in columns for cell in column.written}
        self._mark = decimal or decimal_mark(columns, self._parsed, sheet.separator, remarks)
        self._assumed: dict[Unit, list[FieldColumn]] = defaultdict(list)

    def values(self, column: FieldColumn) -> list[object]:
        """Each row's number, in the field's own unit."""
        unit = self._unit_of(column)
        read = (lambda _: unit) if isinstance(unit, Bad) else partial(self._value, column, unit)
        return column.values(read, self._remarks.faults)

    def note_assumed_units(self) -> None:
        """One note for each unit that columns were taken to have."""
        for unit, (first, *others) in self._assumed.items():
            headers = dict.fromkeys(other.match.heading.text for other in others)
            headers.pop(first.match.heading.text, None)
            also = f", like {listed(list(map(quoted, headers)))}" if headers else ""
            choices = _USUAL_UNITS.get(unit.symbol, symbols_of(unit.measure)[:4])
            cause = f"has no unit, so it is read in {spoken(unit.symbol)}{also}"
            first.remark(self._remarks.notes, cause, None, "columns", choices)

    def _quantities(self, column: FieldColumn) -> Iterator[tuple[Written, Quantity]]:
        return ((cell, quantity) for cell in column.written if (quantity := self._parsed[cell]))

    def _reading(self, quantity: Quantity) -> Decimal | None:
        return quantity.comma if self._mark == "comma" else quantity.point

    def _ask(self, column: FieldColumn, cause: str, choices: tuple[str, ...] | list[str]) -> Bad:
        if column.written:
            column.remark(self._remarks.faults, cause, None, "columns", choices)
        return Bad()

    def _unit_of(self, column: FieldColumn) -> Unit | Bad | None:
        """The unit of the cells that state none. If that is in doubt, it is asked for."""
        name, field = column.match.name, column.field
        if name.unit:
            fault = _unit_fault(name.unit, field)
            return self._ask(column, fault, [*_choices(name.unit, field), "ignore"]) if fault else name.unit
        if name.aside:
            return self._ask(
                column, f"{quoted(name.aside)} is not a known unit", [*_choices(None, field), "ignore"]
            )
        if not field.unit or field.measure in _ONLY_UNITS:
            return None
        bare = [
            self._reading(quantity) or Decimal(0)
            for _, quantity in self._quantities(column)
            if not quantity.unit
        ]
        if not any(bare):
            return None
        if field.measure == "share":
            return self._unit_of_share(column, bare)
        if "thickness" in field.name and (unit := self._unit_of_thickness(column, bare)):
            return unit
        imperial = (
            _IMPERIAL.get(field.unit.symbol) if any(used.imperial for used, _ in self._units_used) else None
        )
        weights = {used for used, _ in self._units_used if used.measure == "weight" == field.measure}
        is_gauged = field.measure == "length" and field.name.endswith("_mm") and self._is_all_in_inches
        is_implied = (
            is_gauged
            or (weights == {imperial} and not column.match.likeness.needs_unit)
            or not _is_plausible(column, bare, None)
        )
        if imperial and is_implied and _is_plausible(column, bare, imperial):
            self._assumed[imperial].append(column)
            return imperial
        if doubt := next(self._doubts(column, field.unit, bare), None):
            return self._ask(column, f"has no unit, and {doubt}", _choices(None, field))
        self._assumed[field.unit].append(column)
        return None

    def _unit_of_thickness(self, column: FieldColumn, bare: list[Decimal]) -> Unit | Bad | None:
        in_inches = any(unit is UNITS["in"] for unit, _ in self._units_used)
        if all(value in _GAUGE_NUMBERS for value in bare if value) and (
            "gauge" in column.match.heading.words or in_inches
        ):
            cause = f"{quoted(text_of(column.written[0]))} may be a gauge number, which depends on the metal"
            return self._ask(column, cause, (*GAUGE_TABLES, "mm", "in"))
        if (in_inches or self._is_imperial) and max(
            bare
        ) < _THINNEST_MM:  # As millimetres, these would be foil.
            self._assumed[UNITS["in"]].append(column)
            return UNITS["in"]
        return None

    def _unit_of_share(self, column: FieldColumn, bare: list[Decimal]) -> Unit | None:
        if column.field.name != "tolerance" and "delivery" in column.match.heading.words and max(bare) >= 1:
            self._assumed[UNITS["%"]].append(column)  # As SAP gives them.
            return UNITS["%"]
        for cell, quantity in self._quantities(column):
            if not quantity.unit and _LARGE_SHARE <= (share := self._reading(quantity) or 0) < 1:
                cause = f"{quoted(text_of(cell))} has no % sign, so it is read as {float(share):.0%}"
                column.remark(self._remarks.notes, cause, cell, "columns", ["%"])
                break
        return None

    @cached_property
    def _units_used(self) -> list[tuple[Unit, FieldColumn]]:
        return [
            (unit, column)
            for column in self._columns
            for unit in dict.fromkeys(
                (column.match.name.unit, *(found.unit for _, found in self._quantities(column)))
            )
            if unit
        ]

    @cached_property
    def _is_all_in_inches(self) -> bool:
        """A core may be in inches anywhere, but nobody gives a thickness in inches and a width in mm."""
        return self._is_imperial and any(
            column.match.name.unit is UNITS["in"]
            or all(
                found.unit is UNITS["in"] or (not found.unit and (self._reading(found) or 0) < _THINNEST_MM)
                for _, found in self._quantities(column)
            )
            for column in self._columns
            if column.field.name == "thickness_mm" and column.written
        )

    @cached_property
    def _is_imperial(self) -> bool:
        units = [unit for unit, _ in self._units_used if unit.measure in ("length", "weight")]
        return bool(units) and all(unit.imperial for unit in units)

    def _doubts(self, column: FieldColumn, unit: Unit, bare: list[Decimal]) -> Iterator[str]:
        if column.match.likeness.needs_unit and not self._are_kilos(column, bare):
            yield f"cannot be taken as {column.field.stem} without one"
        if fraction := next((cell for cell, found in self._quantities(column) if found.is_fraction), None):
            yield f"{quoted(text_of(fraction))} looks like inches"
        if mentioned := _UNIT_IN_TITLE.search(self._sheet.title):
            yield f"the title mentions {mentioned[0]}"
        for used, other in self._units_used:
            differs = other.field.unit == unit and in_measure(used, unit.measure) != unit
            rival = _IMPERIAL.get(unit.symbol, unit) if used.imperial else in_measure(used, unit.measure)
            if (used.imperial or (differs and used.symbol != "µm")) and _is_plausible(column, bare, rival):
                yield f"column {other.match.heading.letter} uses {used.symbol}"

    def _are_kilos(self, column: FieldColumn, bare: list[Decimal]) -> bool:
        """A "Quantity" is too large for tonnes, and is no count: it has fractions, or limits by weight."""
        limited = any(
            other.field.measure == "weight" and other.field != column.field for other in self._columns
        )
        is_large = sorted(bare)[len(bare) // 2] >= _LEAST_KILOS
        return is_large and (limited or not all(map(_is_whole, bare)))

    def _value(self, column: FieldColumn, usual: Unit | None, cell: Written) -> object:
        quantity, field = self._parsed[cell], column.field
        if quantity is None:
            worded = priority_in(text_of(cell)) if field.name == "priority" else None
            return int(worded) if worded else Bad(f"{quoted(text_of(cell))} is not a number")
        value = quantity.comma if self._mark == "comma" else quantity.point
        if value is None:
            return Bad(
                f"{quoted(text_of(cell))} does not fit the decimal {self._mark} that the file is read with"
            )
        if self._mark is None and quantity.ambiguous:
            readings = listed([f"{float(reading or 0):g}" for reading in quantity[:2]], "or")
            return Bad(
                f"{quoted(text_of(cell))} is ambiguous: it may be {readings}", "decimal", DECIMAL_MARKS
            )
        if not value and field.positive and not field.required:
            return None  # An ERP writes 0 where it has no value.
        unit = usual
        if quantity.unit:
            unit = in_measure(quantity.unit, field.measure)
            unit = usual if unit.size is None and usual and usual.measure == unit.measure else unit
            if misfit := _unit_fault(unit, field):
                return Bad(f"{quoted(text_of(cell))}: {misfit}", "columns", _choices(unit, field))
        converted = _converted(value, unit, field, cell)
        if isinstance(converted, Bad):
            return converted
        size = int(converted) if _is_whole(converted) else float(converted)
        return (column.plausible and _absurdity(column, size, unit, cell)) or size


def _converted(value: Decimal, unit: Unit | None, field: Field, cell: Written) -> Decimal | Bad:
    if unit and unit.is_gauge:
        return gauge_table(unit.symbol).get(value) or Bad(
            f"{quoted(text_of(cell))} is no {unit.symbol} number"
        )
    if field.measure == "share":
        value = abs(value) if field.name == "under_tolerance" else value
        if unit is None and value >= 1:
            return Bad(f"{quoted(text_of(cell))} has no % sign, and 0.01 means 1%", "columns", ("%",))
    if unit is not field.unit and unit and unit.size and field.unit and field.unit.size:
        return (
            round(value * unit.size / field.unit.size, 12)
            if field.measure == "price"
            else value * unit.size / field.unit.size
        )
    return value


def _is_plausible(column: FieldColumn, bare: list[Decimal], unit: Unit | None) -> bool:
    """Whether a mill could have a column's middle value in that unit, or with None in the field's own."""
    own, limits = column.field.unit, column.plausible
    if not (limits and own and own.size) or (unit and not unit.size):
        return True
    values = sorted(filter(None, bare))
    value = float(values[len(values) // 2] * (unit.size / own.size if unit and unit.size else 1))
    return max(limits.least, 0 if unit else limits.least_with_no_unit) <= value <= limits.most


def _absurdity(column: FieldColumn, size: float, unit: Unit | None, cell: Written) -> Bad | None:
    """A question about a value that no mill has, unless the user has said what its column is."""
    least, most, least_with_no_unit = column.plausible or (0, size, 0)
    if (
        (least if unit else max(least, least_with_no_unit)) <= size <= most
        or size <= 0
        or column.match.heading.chosen
    ):
        return None
    field = column.field
    if field.name == "count":
        cause = f"{number(size)} pieces are hard to believe: it may be a weight"
        return (
            None
            if _STANDS_FOR_UNLIMITED.fullmatch(str(size))
            else Bad(cause, "columns", ("weight kg", "count"))
        )
    shown = f"{number(size)} {field.unit.symbol if field.unit else ''}"
    cause = f"{quoted(text_of(cell))} gives a {field.stem} of {shown}, which is hard to believe"
    units = dict.fromkeys((*_choices(None, field), *(("cm", "m") if field.name.endswith("_mm") else ())))
    return Bad(cause, "columns", (*units, *(() if field.name in AMOUNTS else ("ignore",))))


def _is_whole(value: Decimal) -> bool:
    return value == value.to_integral_value()


def _choices(written: Unit | None, field: Field) -> tuple[str, ...]:
    if not field.unit:
        return (field.name,)
    if written and written.is_gauge and "thickness" in field.name:
        return GAUGE_TABLES
    if written and written.symbol == "ton" and field.measure == "weight":
        return ("t", "short ton", "long ton")
    return _USUAL_UNITS.get(field.unit.symbol, tuple(symbols_of(field.unit.measure)[:4]))


def _unit_fault(written: Unit, field: Field) -> str | None:
    if written.measure != field.measure or (written.is_gauge and "thickness" not in field.name):
        return f"{written.symbol} is no unit for a {field.stem}"
    if written.symbol == "gauge":
        return "the thickness of a gauge number depends on the metal"
    if written.size is None and not written.is_gauge:
        return '"ton" may be metric, short or long'
    return None
