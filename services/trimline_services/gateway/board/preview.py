"""What the reader made of a file, as the browser shows it before anything is loaded."""

from collections.abc import Iterator
from typing import Any

from trimline.tables import Column, Remark, Role, Table
from trimline.tables.headings import names_in
from trimline.tables.matching import every_field
from trimline.tables.measures import symbols_of
from trimline_services.gateway.board.form_fields import label_and_unit
from trimline_services.runtime.limits import MAX_LINES

_SAMPLE_LINES = 8


def preview(table: Table, role: Role) -> dict[str, Any]:
    return {
        "line_count": len(table.lines),
        "sample": [
            {"row": row, "line": line}
            for row, line in zip(table.rows[:_SAMPLE_LINES], table.lines, strict=False)
        ],
        "columns": [_column(column) for column in table.columns],
        "fields": _fields(table, role),
        "sheets": table.sheets,
        "fault_count": len(table.faults),
        "faults": [_place_and_cause(fault) for fault in table.faults[:MAX_LINES]],
        "notes": [_place_and_cause(note) for note in table.notes if not note.option],
        "questions": [*_questions(table.faults, blocking=True), *_questions(table.notes, blocking=False)],
    }


def _column(column: Column) -> dict[str, Any]:
    """The unit in an ignored column's header must still hold if the user gives the column a meaning."""
    stated = (name.unit.symbol for name in names_in(column.header) if name.unit)
    return vars(column) | {"header_unit": next(stated, None)}


def _place_and_cause(remark: Remark) -> dict[str, str]:
    return {"place": remark.place.removeprefix(remark.file).removeprefix(", "), "cause": remark.cause}


def _questions(remarks: list[Remark], *, blocking: bool) -> Iterator[dict[str, Any]]:
    """The remarks that an option settles. Of the many faults that one answer settles, only the first."""
    asked = set()
    for remark in remarks:
        key = (remark.option, remark.column, remark.choices) if blocking else remark
        if remark.option and key not in asked:
            asked.add(key)
            yield {
                **_place_and_cause(remark),
                "blocking": blocking,
                "option": remark.option,
                "column": remark.column,
                "choices": remark.choices,
            }


def _fields(table: Table, role: Role) -> list[dict[str, Any]]:
    """What a column can be made to mean, and in which units."""
    known = {field.name: field for field in every_field(role)}
    return [
        {
            "name": field.name,
            "stem": field.stem,
            "label": label_and_unit(field.name)[0],
            "units": symbols_of(field.measure) if field.measure and field.measure != "count" else [],
        }
        for field in (known[name] for name in table.fields)
    ]
