"""Tables as CSV and XLSX files, in which text stays text, and numbers and dates are typed cells."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime

Cell = str | int | float | date | None

_FORMULA_STARTS = ("=", "+", "-", "@")
_WIDEST_COLUMN = 60


def csv_file(rows: Iterable[Sequence[Cell]]) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel misreads it."""
    text = io.StringIO()
    csv.writer(text).writerows([_no_formula(cell) for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def workbook_file(sheets: Mapping[str, Sequence[Sequence[Cell]]]) -> bytes:
    """A sheet for each table, whose first row is its headings. A time must have no zone."""
    from openpyxl import Workbook  # Slow to import, and most solves write no workbook.
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        sheet.freeze_panes = "A2"
        for row_number, row in enumerate(rows, 1):
            for column_number, value in enumerate(row, 1):
                if isinstance(value, str):
                    cell = sheet.cell(row_number, column_number, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
                    cell.data_type, cell.number_format = "s", "@"  # openpyxl takes "=1+1" for a formula.
                else:
                    cell = sheet.cell(row_number, column_number, value)
                if isinstance(value, date):
                    cell.number_format = "yyyy-mm-dd hh:mm" if isinstance(value, datetime) else "yyyy-mm-dd"
                if row_number == 1:
                    cell.font = Font(bold=True)
        for column_number, column in enumerate(zip(*rows[:200], strict=False), 1):
            width = min(_WIDEST_COLUMN, 3 + max(len(str(value)) for value in column))
            sheet.column_dimensions[get_column_letter(column_number)].width = width
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def _no_formula(cell: Cell) -> Cell:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS) else cell
