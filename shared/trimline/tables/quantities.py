"""Reads a file's numeric columns together: they share one decimal mark, and hint at each other's units."""

import re
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from functools import partial

from trimline.tables.column import Bad, FieldColumn, Written
from trimline.tables.grid import Cell, Stored, Unknown, text_of
from trimline.tables.measures import Unit, symbols_of, unit_named
from trimline.tables.numbers import Quantity, quantity_in
from trimline.tables.remarks import Remarks, listed, quoted
from trimline.tables.sheet import Sheet
from trimline.tables.source import DECIMAL_MARKS
from trimline.tables.vocabulary import CURRENCIES

_UNIT_IN_TITLE = re.compile(r"\b(inch|inches|feet|ft|lbs?|pounds|cm|tonnes|tons|imperial)\b", re.IGNORECASE)
_USUAL_UNITS = {"mm": ("mm", "in"), "m": ("m", "ft"), "kg": ("kg", "t", "lb")}
_LARGE_SHARE = 0.25


class Quantities:
    def __init__(
        self, columns: list[FieldColumn], sheet: Sheet, decimal: str | None, remarks: Remarks
    ) -> None:
        self._columns, self._sheet, self._remarks = columns, sheet, remarks
        self._parsed = {cell: quantity_in(cell) for column in columns for cell in column.written}
        self._mark = decimal or self._mark_proved() or self._mark_implied()

    def values(self, column: FieldColumn) -> list[object]:
        usable = self._check_header_unit(column) and self._check_unit_known(column)
        return column.values(
            partial(self._value, column) if usable else lambda _: Bad(), self._remarks.faults
        )

    def _quantities(self, column: FieldColumn) -> Iterator[tuple[Written, Quantity]]:
        return ((cell, quantity) for cell in column.written if (quantity := self._parsed[cell]))

    def _mark_proved(self) -> str | None:
        """The mark of the numbers that can be read only one way, such as 12,5. Any others become faults."""
        proofs = Counter(quantity.only_mark for quantity in self._parsed.values() if quantity)
        return max(DECIMAL_MARKS, key=lambda mark: proofs[mark]) if proofs.keys() - {None} else None

    def _mark_implied(self) -> str | None:
        doubtful = (text_of(cell) for cell, found in self._parsed.items() if found and found.ambiguous)
        if self._sheet.separator == "," and not any("," in text for text in doubtful):
            return "point"  # Where the decimal mark is a comma, files are not separated by commas.
        for column in self._columns:
            for cell, quantity in self._quantities(column) if column.field.type == "whole" else ():
                whole = [
                    mark
                    for mark in DECIMAL_MARKS
                    if quantity.ambiguous and _is_whole(getattr(quantity, mark))
                ]
                if len(whole) == 1:
                    cause = f"{quoted(text_of(cell))} must be whole, so the decimal mark is a {whole[0]}"
                    column.remark(self._remarks.notes, cause, cell, "decimal", DECIMAL_MARKS)
                    return whole[0]
        return None

    def _check_header_unit(self, column: FieldColumn) -> bool:
        name, field = column.match.name, column.field
        cause = _unit_fault(name.unit, field.unit, field.name) if name.unit else None
        if name.aside and not name.unit and name.aside.casefold() not in CURRENCIES:
            cause = f"{quoted(name.aside)} is not a known unit"
        if cause and column.written:
            units = symbols_of(field.measure) if field.measure else [field.name]
            column.remark(self._remarks.faults, cause, None, "columns", [*units[:6], "ignore"])
        return not cause

    def _check_unit_known(self, column: FieldColumn) -> bool:
        """A column with no unit is read in its field's, with a note, unless the file suggests another."""
        unit = column.field.unit
        if column.match.name.unit or not unit or unit.measure == "count":
            return True
        bare = [(cell, quantity) for cell, quantity in self._quantities(column) if not quantity.unit]
        if not bare:
            return True
        if unit.measure == "share":
            self._note_large_share(column, bare)
            return True
        choices = _USUAL_UNITS.get(unit.symbol, symbols_of(unit.measure))
        if doubt := next(self._doubts(column, unit), None):
            column.remark(self._remarks.faults, f"has no unit, and {doubt}", None, "columns", choices)
            return False
        column.remark(
            self._remarks.notes, f"has no unit, so it is read in {unit.symbol}", None, "columns", choices
        )
        return True

    def _doubts(self, column: FieldColumn, unit: Unit) -> Iterator[str]:
        if column.match.likeness.needs_unit:
            yield f"cannot be taken as {column.field.stem} without one"
        if fraction := next((cell for cell, found in self._quantities(column) if found.is_fraction), None):
            yield f"{quoted(text_of(fraction))} looks like inches"
        if mentioned := _UNIT_IN_TITLE.search(self._sheet.title):
            yield f"the title mentions {mentioned[0]}"
        for other in self._columns:
            for used in {other.match.name.unit, *(quantity.unit for _, quantity in self._quantities(other))}:
                if used and (used.imperial or (other.field.unit == unit and used != unit)):
                    yield f"column {other.match.heading.letter} uses {used.symbol}"

    def _note_large_share(self, column: FieldColumn, bare: list[tuple[Written, Quantity]]) -> None:
        for cell, quantity in bare:
            if _LARGE_SHARE <= (share := quantity.point or quantity.comma or 0) < 1:
                cause = f"{quoted(text_of(cell))} has no % sign, so it is read as {float(share):.0%}"
                column.remark(self._remarks.notes, cause, cell, "columns", ["%"])
                return

    def _value(self, column: FieldColumn, cell: Written) -> object:
        quantity, field = self._parsed[cell], column.field
        if quantity is None:
            return Bad(f"{quoted(text_of(cell))} is not a number")
        value = quantity.comma if self._mark == "comma" else quantity.point
        if value is None:
            cause = (
                f"{quoted(text_of(cell))} does not fit the decimal {self._mark} that the file is read with"
            )
            return Bad(cause)
        if self._mark is None and quantity.ambiguous:
            readings = listed([f"{float(reading or 0):g}" for reading in quantity[:2]], "or")
            return Bad(
                f"{quoted(text_of(cell))} is ambiguous: it may be {readings}", "decimal", DECIMAL_MARKS
            )
        unit = quantity.unit or column.match.name.unit
        if quantity.unit and (misfit := _unit_fault(quantity.unit, field.unit, field.name)):
            return Bad(f"{quoted(text_of(cell))}: {misfit}")
        if unit is None and field.measure == "share" and value >= 1:
            return Bad(f"{quoted(text_of(cell))} has no % sign, and 0.01 means 1%", "columns", ("%",))
        if unit is not field.unit and unit and unit.size and field.unit and field.unit.size:
            value = value * unit.size / field.unit.size
        return int(value) if _is_whole(value) else float(value)


def _is_whole(value: Decimal) -> bool:
    return value == value.to_integral_value()


def _unit_fault(written: Unit, wanted: Unit | None, field: str) -> str | None:
    if wanted is None or written.measure != wanted.measure:
        return f"{written.symbol} is no unit for {field}"
    if written.size is None:
        return f'"{written.symbol}" may be metric, short or long; write t, short ton or long ton'
    return None


def with_units(cells: tuple[Cell, ...], units: tuple[Cell, ...]) -> tuple[Cell, ...]:
    """Numbers joined to the units that another column gives them."""
    return tuple(
        _with_unit(cell, text_of(unit)) if cell and unit else cell
        for cell, unit in zip(cells, units, strict=True)
    )


def _with_unit(cell: Cell, unit: str) -> Cell:
    if not unit_named(unit):
        return Unknown(f"its unit {quoted(unit)} is not known")
    if isinstance(cell, Stored):
        return cell._replace(unit=unit)
    return f"{cell} {unit}" if isinstance(cell, str) else cell
