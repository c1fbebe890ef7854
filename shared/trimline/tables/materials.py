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
    found = map_columns(sheet, (MATERIAL,), role, remarks).matches.get(MATERIAL.name)
    return FieldColumn(found, sheet.cells(found.heading), sheet.numbers) if found else None


def known_materials(
    sheet: Sheet, column: FieldColumn | None, kinds: Mapping[str, str], default: str | None, remarks: Remarks
) -> list[str | None]:
    """For the running system: each row's material, or None, with a fault, if it is not one of `kinds`."""
    if not kinds:
        raise UnreadableError("cannot be loaded before a material is defined")
    if default is not None and default not in kinds:
        raise UnreadableError(f"there is no material {quoted(default)}", option="material", choices=kinds)
    if column is None:
        if default is None:
            raise UnreadableError('has no column "material"', option="material", choices=kinds)
        return [default] * len(sheet.numbers)
    by_folded = {name.casefold(): name for name in kinds}
    if len(by_folded) < len(kinds):
        by_folded.clear()
    defined = listed([quoted(name) for name in kinds], most=5)
    materials: list[str | None] = []
    for row, value in zip(sheet.numbers, column.values(read_text, remarks.faults), strict=True):
        name = value if isinstance(value, str) else default if value is None else None
        material = name if name in kinds else by_folded.get((name or "").casefold())
        if name and not material:
            cause = f"there is no material {quoted(name)}; those defined are {defined}"
            remarks.faults.add(cause, row=row, column=column.match.heading)
        elif not material and not isinstance(value, Bad):
            remarks.faults.add("is empty", row=row, column=column.match.heading, option="material")
        materials.append(material)
    return materials


def one_material(
    sheet: Sheet, column: FieldColumn | None, wanted: str | None, remarks: Remarks
) -> tuple[Sheet, str | None]:
    """For one problem: the rows of one material, since two must never be cut from the same stock."""
    values = column.values(read_text, remarks.faults) if column else []
    names = list({value.casefold(): value for value in values if isinstance(value, str)}.values())
    if column is None or not names:
        return sheet, wanted
    if wanted is None and len(names) == 1:
        return sheet, names[0]
    if wanted is None or wanted.casefold() not in map(str.casefold, names):
        cause = f"has no rows of {quoted(wanted)}" if wanted else f"has {len(names):,} materials"
        ignore = f"if column {column.match.heading.letter} names something else, have it ignored"
        raise UnreadableError(f"{cause}, and a plan is for one ({ignore})", option="material", choices=names)
    kept = [
        position
        for position, value in enumerate(values)
        if not isinstance(value, str) or value.casefold() == wanted.casefold()
    ]
    if len(kept) < len(values):
        column.remark(remarks.notes, f"rows left out as not {quoted(wanted)}: {len(values) - len(kept):,}")
    return sheet.only(kept), wanted
