"""Decides which column gives each field of one kind's lines."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import filterfalse

from trimline.tables.fields import Field
from trimline.tables.grid import text_of
from trimline.tables.headings import Heading
from trimline.tables.matching import Match, every_field, match, misspelt
from trimline.tables.remarks import Remarks, listed, quoted
from trimline.tables.sheet import Sheet
from trimline.tables.source import ROLES, Role
from trimline.tables.vocabulary import key_of

_UNIT_WORDS = {"unit", "units", "uom", "um", "measure"}


@dataclass
class Mapping:
    matches: dict[str, Match] = field(default_factory=dict)
    """By the name of the field."""
    unit_columns: dict[str, Heading] = field(default_factory=dict)
    """A column that gives the unit of a field, row by row."""
    id_parts: list[Heading] = field(default_factory=list)
    """Further columns that the user joins to the id."""

    @property
    def used(self) -> dict[int, str]:
        """The field that each used column feeds, by the column's index."""
        return (
            {heading.index: name for name, heading in self.unit_columns.items()}
            | {heading.index: "id" for heading in self.id_parts}
            | {found.heading.index: name for name, found in self.matches.items()}
        )

    def missing(self, fields: tuple[Field, ...]) -> list[Field]:
        return [wanted for wanted in fields if wanted.required and wanted.name not in self.matches]


def map_columns(sheet: Sheet, fields: tuple[Field, ...], role: Role, remarks: Remarks) -> Mapping:
    unit_columns = [heading for heading in sheet.headings if _is_unit_column(sheet, heading)]
    candidates = defaultdict(list)
    for heading in sheet.headings:
        if heading not in unit_columns and (found := match(heading, fields, role)):
            candidates[found.field.name].append(found)
    if "width_mm" not in candidates and any(map(_is_spare_length, fields)) and "length_m" in candidates:
        # Bars and tubes have one size, which their users call a length.
        return map_columns(sheet, tuple(filterfalse(_is_spare_length, fields)), role, remarks)
    mapping = Mapping()
    for name, rivals in candidates.items():
        best, *tied = _best(rivals, sheet)
        mapping.matches[name] = best
        if name == "id" and best.heading.chosen:
            mapping.id_parts = [found.heading for found in tied]
            continue
        for found in tied:
            if sheet.cells(found.heading) != sheet.cells(best.heading) or found.name.unit != best.name.unit:
                cause = (
                    f"gives {name}, and so does column {best.heading.letter} ({quoted(best.heading.text)})"
                )
                place = Heading(found.heading.index, "", "")  # By letter, since the headers may be the same.
                remarks.faults.add(
                    cause, row=sheet.header_row, column=place, option="columns", choices=["ignore"]
                )
    for heading in unit_columns:
        if measured := _field_measured_by(heading, mapping):
            mapping.unit_columns[measured] = heading
    return mapping


def check_mapping(
    sheet: Sheet,
    mapping: Mapping,
    fields: tuple[Field, ...],
    role: Role,
    remarks: Remarks,
    *,
    ids_optional: bool,
) -> None:
    """Faults for a column that looks like a misspelt field, and for a required field with no column."""
    open_fields = [wanted for wanted in fields if wanted.name not in mapping.matches]
    spare = [heading for heading in sheet.headings if heading.meaning and heading.index not in mapping.used]
    missing = [wanted for wanted in mapping.missing(fields) if wanted.name != "id" or not ids_optional]
    for heading in spare:
        if heading.chosen and not _is_field_of_any_kind(heading):
            names = listed([wanted.name for wanted in fields], "or", most=30)
            remarks.faults.add(f"cannot mean {quoted(heading.meaning)}; choose {names}", column=heading)
        elif any(sheet.cells(heading)) and (meant := misspelt(heading, open_fields, role)):
            remarks.faults.add(
                f'is not a known column, but looks like "{meant.name}"',
                row=sheet.header_row,
                column=heading,
                option="columns",
                choices=[meant.name, "ignore"],
            )
            missing = [wanted for wanted in missing if wanted != meant]
    unused = f" (not used: {listed([quoted(heading.text) for heading in spare])})" if spare else ""
    for wanted in missing:
        cause = f"no column gives {wanted.name}{unused}"
        remarks.faults.add(cause, row=sheet.header_row, option="columns", choices=[wanted.name])


def _is_spare_length(wanted: Field) -> bool:
    return wanted.name == "length_m" and not wanted.required


def _is_field_of_any_kind(heading: Heading) -> bool:
    """One `--column` serves the orders and the stock, so its field may belong to the other file."""
    return any(match(heading, every_field(role), role) for role in ROLES)


def _best(rivals: list[Match], sheet: Sheet) -> list[Match]:
    """The columns with the best claim to a field: the user's choice, then not empty, then the best name."""

    def claim(found: Match) -> tuple[bool, bool, int]:
        return not found.heading.chosen, not any(sheet.cells(found.heading)), found.likeness.rank

    best = min(map(claim, rivals))
    return [found for found in rivals if claim(found) == best]


def _is_unit_column(sheet: Sheet, heading: Heading) -> bool:
    words = heading.names[0].words if heading.names else ()
    first = text_of(next(filter(None, sheet.cells(heading)), ""))
    named = "".join(words) in _UNIT_WORDS or (bool(words) and words[-1] in _UNIT_WORDS)
    return named and bool(first) and not first[0].isdigit()


def _field_measured_by(unit_column: Heading, mapping: Mapping) -> str | None:
    """A "Width unit" is that of the width. A plain "Unit" is that of the number just before it."""
    named = tuple(word for word in key_of(unit_column.names[0].words) if word not in _UNIT_WORDS | {"u", "m"})
    measured = {name: found for name, found in mapping.matches.items() if found.field.unit}
    for name, found in measured.items():
        if named and named in (key_of(found.name.words), key_of(tuple(found.field.stem.split()))):
            return name
    for name, found in measured.items():
        if found.heading.index == unit_column.index - 1:
            return name
    return None
