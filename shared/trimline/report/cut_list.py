"""The cut list: every step of every layout as one row, in CSV or XLSX."""

import csv
import io
from collections.abc import Sequence

from trimline.core.drawing import Row
from trimline.core.units import split_unit
from trimline.report.view import PlanView

Cell = str | int | float | None

_FORMULA_STARTS = ("=", "+", "-", "@")


def as_csv(view: PlanView) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel misreads it."""
    text = io.StringIO()
    csv.writer(text).writerows([_no_formula(cell) for cell in row] for row in _table(view, _steps(view)))
    return text.getvalue().encode("utf-8-sig")


def as_xlsx(view: PlanView) -> bytes:
    """The cut list, with the orders, leftovers and figures on sheets of their own."""
    from openpyxl import Workbook  # Slow to import, and most solves write no workbook.
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    sheets: dict[str, Sequence[Sequence[Cell]]] = {
        "Cut list": _table(view, _steps(view)),
        "Orders": _table(view, _orders(view)),
        "Leftovers": _table(view, _leftovers(view)),
        "Figures": [("Plan", view.title), ("Status", view.plan.status), *view.headline, *view.figures],
    }
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        sheet.freeze_panes = "A2"
        for row_number, row in enumerate(rows, 1):
            for column_number, value in enumerate(row, 1):
                cell = sheet.cell(row_number, column_number, value)
                if isinstance(value, str):
                    cell.data_type, cell.number_format = "s", "@"  # openpyxl takes "=1+1" for a formula.
                if row_number == 1:
                    cell.font = Font(bold=True)
        for column_number, column in enumerate(zip(*rows[:200], strict=True), 1):
            width = min(60, 3 + max(len(str(value)) for value in column))
            sheet.column_dimensions[get_column_letter(column_number)].width = width
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def _no_formula(cell: Cell) -> Cell:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS) else cell


def _steps(view: PlanView) -> list[Row]:
    return [
        {"layout": number, "stock": job.stock, "times": job.count, **step}
        for number, job in enumerate(view.jobs, 1)
        for step in job.steps
    ]


def _orders(view: PlanView) -> list[Row]:
    rows: list[Row] = []
    for shown, line in zip(view.orders, view.plan.fulfilment, strict=True):
        order = shown.order
        rows.append(
            {
                "order": order.id,
                "customer": order.customer,
                "due": order.due.isoformat() if order.due else None,
                f"ordered_{line.unit}": line.ordered,
                f"planned_{line.unit}": line.planned,
                "why_unplanned": shown.reason,
            }
        )
    return rows


def _leftovers(view: PlanView) -> list[Row]:
    return [
        {"from_stock": piece.parent, "count": piece.count, **view.leftover_sides(piece), "value": piece.value}
        for piece in view.leftovers
    ]


def _table(view: PlanView, rows: list[Row]) -> list[list[Cell]]:
    def converted(field: str, value: Cell) -> Cell:
        if value is None or isinstance(value, str):
            return value
        unit = split_unit(field)[1]
        rounded = round(view.units.convert(value, unit) if unit else value, 6)
        return int(rounded) if rounded == int(rounded) else rounded

    fields = list(dict.fromkeys(field for row in rows for field in row))
    headings: list[Cell] = [view.heading(field) for field in fields]
    return [headings, *([converted(field, row.get(field)) for field in fields] for row in rows)]
