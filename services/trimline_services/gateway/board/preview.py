"""What the reader made of a file, as the browser shows it before anything is loaded."""

from collections.abc import Iterator
from typing import Any

from trimline.core.units import number
from trimline.tables import Column, Remark, Role, Table
from trimline.tables.fields import every_field
from trimline.tables.headings import names_in
from trimline.tables.measures import symbols_of
from trimline.tables.remarks import grouped
from trimline_services.gateway.board.form_fields import label_and_unit
from trimline_services.runtime.limits import MAX_LINES

_SAMPLE_LINES = 8
_MOST_MATERIALS = 200
_MOST_SKIPPED = 500
"""Their numbers travel in an address, whose length is limited."""


def preview(table: Table, role: Role) -> dict[str, Any]:
    """Many rows with one kind of fault are told as one."""
    faults, notes = grouped(table.faults), grouped(table.notes)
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
        "faults": [_fault(fault) for fault in faults[:MAX_LINES]],
        "every_fault": [f"{fault.place}: {fault.cause}" for fault in table.faults[:MAX_LINES]],
        "header_row": table.header_row,
        "unknown_materials": table.unknown_materials[:_MOST_MATERIALS],
        "gives_remaining": any(line.get("remaining") for line in table.lines[:_SAMPLE_LINES]),
        "note_texts": [note.as_note() for note in notes],
        "notes": [_place_and_cause(note) for note in notes if not note.option],
        "questions": [*_questions(faults, blocking=True), *_questions(notes, blocking=False)],
    }


def consequences(answer: dict[str, Any]) -> dict[str, Any]:
    """What loading changes, from the store's answer: the counts, and each old and new value."""
    differences = [
        {"id": change["id"], "material": change["material"], "label": _label(name)}
        | {side: _shown(name, values[side]) for side in ("old", "new")}
        for change in answer.get("changes") or ()
        if change["action"] != "added"
        for name, values in (change["fields"] or {"state": {"old": None, "new": change["action"]}}).items()
    ]
    return {
        "changes": {
            name: count for name, count in answer.items() if type(count) is int and name != "missing_count"
        },
        "warnings": answer.get("warnings") or [],
        "differences": differences,
        "missing": answer.get("missing") or [],
        "missing_count": answer.get("missing_count") or 0,
    }


def _label(name: str) -> str:
    return label_and_unit(name)[0]


def _shown(name: str, value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{number(value)} {label_and_unit(name)[1]}".strip()
    if isinstance(value, dict):
        return ", ".join(f"{trait} {text}" for trait, text in value.items())
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value or "")


def _fault(fault: Remark) -> dict[str, Any]:
    """`rows` are those to skip, if that would settle it."""
    rows = fault.rows or ([fault.row] if fault.row else [])
    return _place_and_cause(fault) | {"text": str(fault), "rows": rows if len(rows) <= _MOST_SKIPPED else []}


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
        key = (remark.option, remark.column, remark.choices, remark.subject) if blocking else remark
        if remark.option and key not in asked:
            asked.add(key)
            yield {
                **_place_and_cause(remark),
                "blocking": blocking,
                "option": remark.option,
                "column": remark.column,
                "subject": remark.subject,
                "choices": remark.choices,
            }


def _fields(table: Table, role: Role) -> list[dict[str, Any]]:
    """What a column can be made to mean, and in which units."""
    known = {field.name: field for field in every_field(role)}
    return [
        {
            "name": field.name,
            "stem": field.stem,
            "label": _label(field.name),
            "units": symbols_of(field.measure) if field.measure and field.measure != "count" else [],
        }
        for field in (known[name] for name in table.fields)
    ]
