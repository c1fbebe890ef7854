"""Sees to it that every line has an id of its own."""

from collections import Counter

from trimline.tables.fields import LINE, MATERIAL, RELEASE, every_field
from trimline.tables.grid import Cell, Unknown
from trimline.tables.headings import Heading
from trimline.tables.lines import Group, Line
from trimline.tables.mapping import id_cells, is_numbered, map_columns
from trimline.tables.matching import match
from trimline.tables.questions import is_harmless, spare_headings
from trimline.tables.remarks import Remarks, quoted, row_list
from trimline.tables.sheet import Sheet
from trimline.tables.source import Role
from trimline.tables.values import read_text

_SIZES = ("width_mm", "height_mm", "length_m", "diameter_mm", "radius_mm", "thickness_mm", "grade", "due")


def name_lines(group: Group, lines: dict[int, Line], remarks: Remarks) -> None:
    """In one problem a row's number will do for an id, or to tell apart the sizes of one order."""
    if "id" not in group.mapping.matches:
        if lines:
            cause = "no column gives an id, so each line is named after its row"
            remarks.notes.add(cause, option="columns", choices=["id"])
        for number, line in lines.items():
            lines[number] = {"id": f"row-{number}", **line}
        return
    uses = Counter(name for line in lines.values() if isinstance(name := line.get("id"), str))
    if len(uses) == len(lines) or (group.role == "stock" and is_numbered(group.mapping)):
        return
    shared = {number: line for number, line in lines.items() if uses[line.get("id", "")] > 1}
    sizes = {number: repr([line.get(name) for name in ("id", *_SIZES)]) for number, line in shared.items()}
    alike = Counter(sizes.values())
    renamed = [number for number in shared if alike[sizes[number]] == 1]
    for number in renamed:
        lines[number]["id"] += f" (row {number})"
    if renamed:
        cause = f"lines of different sizes share an id, so each has its row added: {row_list(renamed)}"
        remarks.notes.add(cause, column=group.mapping.matches["id"].heading)


def ids_of_rows(sheet: Sheet, role: Role) -> list[str]:
    """The ids that can be read, whatever else their rows hold."""
    fields = tuple(field for field in every_field(role) if field.name in ("id", LINE.name, RELEASE.name))
    mapping = map_columns(sheet, fields, role, Remarks(""))
    cells = id_cells(mapping) if "id" in mapping.matches else ()
    names = (read_text(cell) for cell in cells if cell and not isinstance(cell, Unknown))
    return [name for name in names if isinstance(name, str)]


def check_ids(
    groups: list[Group], lines: dict[int, Line], scopes: dict[int, str | None], remarks: Remarks
) -> None:
    """An id sent twice would be taken as an amendment. Rows with different `scopes` may share one."""
    named = [group for group in groups if "id" in group.mapping.matches]
    first_rows: dict[tuple[str | None, str], int] = {}
    repeated = False
    for number in sorted(lines) if named else ():
        name = lines[number].get("id")
        if (
            isinstance(name, str)
            and (first := first_rows.setdefault((scopes.get(number), name), number)) != number
        ):
            cause = f"duplicate id {quoted(name)}: row {first} has it too"
            remarks.faults.add(cause, row=number, column=named[0].mapping.matches["id"].heading)
            repeated = True
    if repeated and (second := _second_part(named[0])):
        cause = "tells apart the lines that share an id, so it may be the id's second part"
        remarks.faults.add(cause, column=second, option="columns", choices=["line"])


def _second_part(group: Group) -> Heading | None:
    ids = id_cells(group.mapping)

    def parts(cells: tuple[Cell, ...]) -> bool:
        return all(cells) and len(set(zip(ids, cells, strict=True))) == len(ids)

    spare = sorted(spare_headings(group.sheet, group.mapping), key=is_harmless)
    spare = [heading for heading in spare if not match(heading, (MATERIAL,), group.role)]
    return next((heading for heading in spare if parts(group.sheet.cells(heading))), None)
