"""Reads a table of slitting lines, which is one of coil's settings."""

from trimline.coil.problem import SlittingLine
from trimline.tables.column import FieldColumn
from trimline.tables.fields import fields_in
from trimline.tables.lines import Line, read_columns
from trimline.tables.mapping import map_columns
from trimline.tables.opening import find_table
from trimline.tables.questions import is_descriptive, is_harmless, spare_headings
from trimline.tables.remarks import Remarks, UnreadableError, listed
from trimline.tables.sheet import read_sheet
from trimline.tables.source import File, ReadOptions


def read_slitters(file: File, options: ReadOptions) -> tuple[list[Line], Remarks]:
    """One entry for each row. Any column may be a limit, so one that is not known is a fault."""
    remarks, fields = Remarks(file.name), fields_in(SlittingLine)
    try:
        sheet = read_sheet(find_table(file, "stock", options, remarks, []), "stock", options, remarks)
    except UnreadableError as error:
        remarks.faults.items.append(error.remark(file.name))
        return [], remarks
    mapping = map_columns(sheet, fields, "stock", remarks)
    unused = listed([field.name for field in fields if field.name not in mapping.matches], "or", most=50)
    for heading in spare_headings(sheet, mapping):
        if not is_harmless(heading) and not is_descriptive(heading):
            remarks.faults.add(f"is not a known column; remove it, or head it {unused}", column=heading)
    columns = {
        name: FieldColumn(found, found.cells, sheet.numbers) for name, found in mapping.matches.items()
    }
    return list(read_columns([(sheet.numbers, columns)], sheet, options, remarks).values()), remarks
