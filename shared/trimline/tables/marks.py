"""Settles a file's decimal mark from all of its numbers together."""

from collections import Counter
from collections.abc import Iterator, Mapping
from decimal import Decimal

from trimline.tables.column import FieldColumn, Written
from trimline.tables.grid import text_of
from trimline.tables.measures import in_measure
from trimline.tables.numbers import Quantity
from trimline.tables.remarks import Remarks, quoted
from trimline.tables.source import DECIMAL_MARKS

Parsed = Mapping[Written, Quantity | None]
_Doubt = tuple[FieldColumn, Written, Quantity]


def decimal_mark(
    columns: list[FieldColumn], parsed: Parsed, separator: str | None, remarks: Remarks
) -> str | None:
    """The mark of numbers that read only one way, such as 12,5; else an implied one, or None."""
    proofs = Counter(quantity.only_mark for quantity in parsed.values() if quantity)
    if proofs.keys() - {None}:
        return max(DECIMAL_MARKS, key=lambda mark: proofs[mark])
    doubts = list(_doubts(columns, parsed))
    if not doubts:
        return "point"
    # Where the decimal mark is a comma, files are seldom separated by commas.
    is_customary = separator == "," and not any("," in text_of(cell) for _, cell, _ in doubts)
    if is_customary and not _may_be_thousands(doubts):
        return "point"
    if all(_is_american(*doubt) for doubt in doubts):
        return "point"
    return _mark_that_makes_sense(doubts, remarks)


def _is_american(column: FieldColumn, cell: Written, quantity: Quantity) -> bool:
    """Nobody who weighs in pounds writes a decimal comma."""
    unit = quantity.unit or column.match.name.unit
    return bool(unit and unit.imperial and unit.measure == "weight" and "," in text_of(cell))


def _doubts(columns: list[FieldColumn], parsed: Parsed) -> Iterator[_Doubt]:
    for column in columns:
        for cell in column.written:
            if (quantity := parsed[cell]) and quantity.ambiguous:
                yield column, cell, quantity


def _may_be_thousands(doubts: list[_Doubt]) -> bool:
    """As in 12.500 kg and 1.250 mm: all could be a thousand times as much, and some look it."""
    if not all(column.plausible and _side(column, quantity, "comma") == 0 for column, _, quantity in doubts):
        return False
    return all(text_of(cell).endswith("0") for _, cell, _ in doubts) or any(
        _side(column, quantity, "point") < 0
        or (column.field.name == "weight_kg" and _is_in_kilos(column, quantity))
        for column, _, quantity in doubts
    )


def _is_in_kilos(column: FieldColumn, quantity: Quantity) -> bool:
    unit = quantity.unit or column.match.name.unit
    return (not unit or unit.symbol == "kg") and (quantity.point or 0) < 100


def _mark_that_makes_sense(doubts: list[_Doubt], remarks: Remarks) -> str | None:
    """A count is whole, and a strip is not 1,500 mm thick."""
    ruled_out: dict[str, tuple[FieldColumn, Written, str]] = {}
    for column, cell, quantity in doubts:
        for mark in DECIMAL_MARKS:
            value: Decimal = getattr(quantity, mark)
            if column.field.type == "whole" and value != value.to_integral_value():
                ruled_out.setdefault(mark, (column, cell, "must be whole"))
            elif _side(column, quantity, mark) > 0:
                ruled_out.setdefault(mark, (column, cell, "is too much as thousands"))
    if len(ruled_out) != 1:
        return None
    (mark,) = set(DECIMAL_MARKS) - ruled_out.keys()
    ((column, cell, reason),) = ruled_out.values()
    cause = f"{quoted(text_of(cell))} {reason}, so the decimal mark is a {mark}"
    column.remark(remarks.notes, cause, cell, "decimal", DECIMAL_MARKS)
    return mark


def _side(column: FieldColumn, quantity: Quantity, mark: str) -> int:
    """-1 for a reading under what is plausible, 1 for one over it, and 0 for one within."""
    own, limits = column.field.unit, column.plausible
    unit = quantity.unit or column.match.name.unit or own
    if not (limits and own and own.size and unit and (size := in_measure(unit, own.measure).size)):
        return 0
    value = float(getattr(quantity, mark) * size / own.size)
    return -1 if value < limits.least else int(value > limits.most)
