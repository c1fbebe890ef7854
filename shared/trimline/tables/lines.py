"""Turns mapped columns into lines, and has the kind's own model judge them."""

from dataclasses import dataclass
from typing import Any

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from trimline.core.fields import Document
from trimline.core.validation import cause_of
from trimline.tables.column import Bad, FieldColumn
from trimline.tables.grid import Cell, text_of
from trimline.tables.mapping import Mapping
from trimline.tables.quantities import Quantities, with_units
from trimline.tables.remarks import Remarks, quoted
from trimline.tables.sheet import Sheet
from trimline.tables.source import ReadOptions
from trimline.tables.values import Dates, read_choice, read_flag, read_text

Line = dict[str, Any]
_READERS = {"text": read_text, "choice": read_choice, "flag": read_flag}


@dataclass(frozen=True)
class Group:
    """The rows of one kind."""

    sheet: Sheet
    mapping: Mapping
    model: type[Document]

    def columns(self) -> list[FieldColumn]:
        return [
            FieldColumn(found, self._cells(name), self.sheet.numbers)
            for name, found in self.mapping.matches.items()
        ]

    def _cells(self, field: str) -> tuple[Cell, ...]:
        cells = self.sheet.cells(self.mapping.matches[field].heading)
        if field in self.mapping.unit_columns:
            return with_units(cells, self.sheet.cells(self.mapping.unit_columns[field]))
        if field == "id" and self.mapping.id_parts:
            parts = zip(cells, *map(self.sheet.cells, self.mapping.id_parts), strict=True)
            return tuple("-".join(map(text_of, filter(None, row))) for row in parts)
        return cells


def read_lines(groups: list[Group], sheet: Sheet, options: ReadOptions, remarks: Remarks) -> dict[int, Line]:
    """Each row's line, by its row number. A cell with a fault has `Bad` for its value."""
    columns_by_group = [group.columns() for group in groups]
    every = [column for columns in columns_by_group for column in columns]
    quantities = Quantities(
        [column for column in every if column.field.numeric], sheet, options.decimal, remarks
    )
    dated = [column for column in every if column.field.type == "date"]
    dates = Dates(dated, sheet.day_zero, options.dates, remarks)

    def values(column: FieldColumn) -> list[object]:
        if column.field.type in _READERS:
            return column.values(_READERS[column.field.type], remarks.faults)
        return quantities.values(column) if column.field.numeric else dates.values(column)

    lines: dict[int, Line] = {}
    for group, columns in zip(groups, columns_by_group, strict=True):
        lines |= _by_row(group.sheet.numbers, {column.field.name: values(column) for column in columns})
    return lines


def _by_row(numbers: list[int], columns: dict[str, list[object]]) -> dict[int, Line]:
    lines: list[Line] = [{} for _ in numbers]
    for name, values in columns.items():
        for line, value in zip(lines, values, strict=True):
            if value is not None:
                line[name] = value
    return dict(zip(numbers, lines, strict=True))


def validate_lines(group: Group, lines: dict[int, Line], remarks: Remarks) -> None:
    validate = TypeAdapter(group.model).validator.validate_python
    for number in group.sheet.numbers:
        try:
            validate(lines[number])
        except ValidationError as error:
            for detail in error.errors(include_url=False):
                _report(detail, group, number, remarks)


def _report(detail: ErrorDetails, group: Group, row: int, remarks: Remarks) -> None:
    name = str(detail["loc"][0]) if detail["loc"] else None
    found = group.mapping.matches.get(name or "")
    if isinstance(detail["input"], Bad) or (detail["type"] == "missing" and not found):
        return  # The cell, or the header, has its fault already.
    cause = (
        "is empty, but every line needs it" if detail["type"] == "missing" else cause_of(detail, group.model)
    )
    if found and found.field.unit and found.name.unit not in (None, found.field.unit):
        cause = f"as {name}, {cause}"
    rivals = [match for field, match in group.mapping.matches.items() if f"both {field} " in cause]
    if rivals:
        remarks.faults.add(cause, row=row, column=rivals[0].heading, option="columns", choices=["ignore"])
    else:
        remarks.faults.add(cause, row=row, column=found.heading if found else None)


def check_ids(
    groups: list[Group], lines: dict[int, Line], scopes: dict[int, str | None], remarks: Remarks
) -> None:
    """An id sent twice would be taken as an amendment. Rows with different `scopes` may share one."""
    matches = [group.mapping.matches["id"] for group in groups if "id" in group.mapping.matches]
    first_rows: dict[tuple[str | None, str], int] = {}
    for number in sorted(lines) if matches else ():
        name = lines[number].get("id")
        if (
            isinstance(name, str)
            and (first := first_rows.setdefault((scopes.get(number), name), number)) != number
        ):
            cause = f"duplicate id {quoted(name)}: row {first} has it too"
            remarks.faults.add(cause, row=number, column=matches[0].heading)
