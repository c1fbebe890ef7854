"""Turns mapped columns into lines, and has the kind's own model judge them."""

import re
from dataclasses import dataclass
from typing import Any

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from trimline.core.validation import cause_of
from trimline.tables.column import Bad, FieldColumn
from trimline.tables.fields import SIDE_TRIM, TRAIT, fields_of, model_of
from trimline.tables.headings import Heading
from trimline.tables.mapping import Mapping, id_cells
from trimline.tables.matching import Match
from trimline.tables.plausibility import plausible_range
from trimline.tables.quantities import Quantities
from trimline.tables.remarks import Remarks
from trimline.tables.sheet import Sheet
from trimline.tables.source import ReadOptions, Role
from trimline.tables.values import Dates, read_choice, read_flag, read_pairs, read_text
from trimline.tables.vocabulary import trait_named

Line = dict[str, Any]
TRAIT_SLOT = "trait "
"""Before a trait's name, while it is still a value of the line itself."""
_READERS = {"text": read_text, "choice": read_choice, "flag": read_flag, "pairs": read_pairs}
_FIELD_NAME = re.compile(r"\b[a-z0-9]+(?:_[a-z0-9]+)+\b")
_TINY_BOUND = re.compile(r"greater than or equal to 0\.0000+1")


@dataclass(frozen=True)
class Group:
    """The rows of one kind."""

    sheet: Sheet
    mapping: Mapping
    kind: str
    role: Role

    def columns(self) -> dict[str, FieldColumn]:
        """Each column to read, by the key under which its values go into the lines."""
        slots = self.mapping.matches | {TRAIT_SLOT + trait_of(one): one for one in self.mapping.all_of(TRAIT)}
        slots |= {f"{SIDE_TRIM.name} {one.heading.index}": one for one in self.mapping.all_of(SIDE_TRIM)}
        return {
            slot: FieldColumn(
                found,
                id_cells(self.mapping) if slot == "id" else found.cells,
                self.sheet.numbers,
                plausible_range(self.kind, self.role, slot),
            )
            for slot, found in slots.items()
        }


def trait_of(found: Match) -> str:
    """A trait's name: the one that the user gives, its usual one, or else its header's standard words."""
    keys = Heading(0, "", found.heading.text).keys
    usual = next(filter(None, map(trait_named, keys)), None)
    return found.likeness.trait or usual or " ".join(sorted(keys[0] if keys else ())) or found.heading.letter


def read_lines(groups: list[Group], sheet: Sheet, options: ReadOptions, remarks: Remarks) -> dict[int, Line]:
    """Each row's line, by its row number. A cell with a fault has `Bad` for its value."""
    return read_columns([(group.sheet.numbers, group.columns()) for group in groups], sheet, options, remarks)


def read_columns(
    parts: list[tuple[list[int], dict[str, FieldColumn]]],
    sheet: Sheet,
    options: ReadOptions,
    remarks: Remarks,
) -> dict[int, Line]:
    """The same, given the row numbers and the columns of each part of a table."""
    every = [column for _, columns in parts for column in columns.values()]
    quantities = Quantities(
        [column for column in every if column.field.numeric], sheet, options.decimal, remarks
    )
    dated = [column for column in every if column.field.type in ("date", "moment")]
    dates = Dates(dated, sheet.day_zero, options.dates, remarks)

    def values(column: FieldColumn) -> list[object]:
        if column.field.type in _READERS:
            return column.values(_READERS[column.field.type], remarks.faults)
        return quantities.values(column) if column.field.numeric else dates.values(column)

    lines: dict[int, Line] = {}
    for numbers, columns in parts:
        lines |= _by_row(numbers, {slot: values(column) for slot, column in columns.items()})
    quantities.note_assumed_units()
    return lines


def _by_row(numbers: list[int], columns: dict[str, list[object]]) -> dict[int, Line]:
    lines: list[Line] = [{} for _ in numbers]
    for name, values in columns.items():
        for line, value in zip(lines, values, strict=True):
            if value is not None:
                line[name] = value
    return dict(zip(numbers, lines, strict=True))


def validate_lines(group: Group, lines: dict[int, Line], remarks: Remarks) -> None:
    """Adds a fault for each rule of the kind that a line breaks."""
    validate = TypeAdapter(model_of(group.kind, group.role)).validator.validate_python
    # A rule between fields would only repeat a question about the header, in every row.
    is_header_open = any(
        fault.option == "columns" and fault.row in (None, group.sheet.header_row)
        for fault in remarks.faults.items
    )
    for number in filter(lines.__contains__, group.sheet.numbers):
        try:
            validate(lines[number])
        except ValidationError as error:
            for detail in error.errors(include_url=False):
                if detail["loc"] or not is_header_open:
                    _report(detail, group, number, remarks)


def _report(detail: ErrorDetails, group: Group, row: int, remarks: Remarks) -> None:
    name = str(detail["loc"][0]) if detail["loc"] else None
    found = group.mapping.matches.get(name or "")
    if isinstance(detail["input"], Bad) or (detail["type"] == "missing" and not found):
        return  # The cell, or the header, has its fault already.
    is_missing = detail["type"] == "missing"
    cause = (
        "is empty, but every line needs it"
        if is_missing
        else cause_of(detail, model_of(group.kind, group.role))
    )
    rivals = [match for field, match in group.mapping.matches.items() if f"both {field} " in cause]
    cause = in_planners_words(cause, group.kind)
    if found and found.field.unit and found.name.unit not in (None, found.field.unit) and not is_missing:
        cause = f"in {found.field.unit.symbol}, {cause}"
    if rivals:
        remarks.faults.add(cause, row=row, column=rivals[0].heading, option="columns", choices=["ignore"])
    else:
        remarks.faults.add(cause, row=row, column=found.heading if found else None)


def in_planners_words(cause: str, kind: str) -> str:
    """A model's fault with "max length" for `max_length_m`. What is quoted from the file stays as it is."""
    stems = {field.name: field.stem for role in ("orders", "stock") for field in fields_of(kind, role)}
    rule, found, value = cause.partition(" (found ")
    rule = _FIELD_NAME.sub(lambda name: stems.get(name[0], name[0]), _TINY_BOUND.sub("greater than 0", rule))
    return rule + found + value
