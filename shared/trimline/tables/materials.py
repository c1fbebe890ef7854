"""Finds the material of each row."""

from collections.abc import Mapping

from trimline.tables.column import Bad, FieldColumn
from trimline.tables.fields import MATERIAL
from trimline.tables.mapping import map_columns
from trimline.tables.remarks import Remarks, UnreadableError, listed, quoted
from trimline.tables.sheet import Sheet
from trimline.tables.source import Role
from trimline.tables.values import read_text


def material_column(sheet: Sheet, role: Role, remarks: Remarks) -> FieldColumn | None:
    """The column that names each row's material, if there is one."""
    found = map_columns(sheet, (MATERIAL,), role, remarks).matches.get(MATERIAL.name)
    return FieldColumn(found, sheet.cells(found.heading), sheet.numbers) if found else None


def known_materials(
    sheet: Sheet, column: FieldColumn | None, kinds: Mapping[str, str], default: str | None, remarks: Remarks
) -> tuple[list[str | None], list[str]]:
    """For the running system: each row's material, or None, with a fault; and the names not among `kinds`."""
    if default is not None and default not in kinds:
        raise UnreadableError(f"there is no material {quoted(default)}", option="material", choices=kinds)
    if column is None:
        if not kinds:
            raise UnreadableError("names no material, so it cannot be loaded before one is defined")
        if default is None:
            raise UnreadableError('has no column "material"', option="material", choices=kinds)
        return [default] * len(sheet.numbers), []
    by_folded = {name.casefold(): name for name in kinds}
    if len(by_folded) < len(kinds):
        by_folded.clear()
    defined = (
        f"those defined are {listed([quoted(name) for name in kinds], most=5)}"
        if kinds
        else "none is defined"
    )
    materials: list[str | None] = []
    unknown: dict[str, str] = {}
    for row, value in zip(sheet.numbers, column.values(read_text, remarks.faults), strict=True):
        name = value if isinstance(value, str) else default if value is None else None
        material = name if name in kinds else by_folded.get((name or "").casefold())
        if name and not material:
            unknown.setdefault(name.casefold(), name)
            remarks.faults.add(
                f"there is no material {quoted(name)}; {defined}", row=row, column=column.match.heading
            )
        elif not material and not isinstance(value, Bad):
            remarks.faults.add("is empty", row=row, column=column.match.heading, option="material")
        materials.append(material)
    if unknown and default and not any(materials):
        cause = f"names no defined material: if all the rows are of {quoted(default)}, say what the column is"
        column.remark(remarks.faults, cause, None, "columns", ["trait", "grade", "ignore"])
    return materials, list(unknown.values())


def one_material(
    sheet: Sheet, column: FieldColumn | None, wanted: str | None, remarks: Remarks
) -> tuple[Sheet, str | None]:
    """For one problem whose other table cannot tell materials apart: the rows of one."""
    values = column.values(read_text, remarks.faults) if column else []
    names = list({value.casefold(): value for value in values if isinstance(value, str)}.values())
    if column is None or not names:
        return sheet, wanted
    if wanted is None and len(names) == 1:
        return sheet, names[0]
    if wanted is None or wanted.casefold() not in map(str.casefold, names):
        mixed = (
            f"has {len(names):,} materials, and the other table does not tell them apart: plan one at a time"
        )
        cause = f"has no rows of {quoted(wanted)}" if wanted else mixed
        ignore = f"if column {column.match.heading.letter} names something else, have it ignored"
        raise UnreadableError(f"{cause} ({ignore})", option="material", choices=names)
    kept = [
        position
        for position, value in enumerate(values)
        if not isinstance(value, str) or value.casefold() == wanted.casefold()
    ]
    if len(kept) < len(values):
        column.remark(remarks.notes, f"rows left out as not {quoted(wanted)}: {len(values) - len(kept):,}")
    return sheet.only(kept), wanted
