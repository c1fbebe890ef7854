"""A plan as tables: the cut list, with a row for each step of each layout, and the list of labels."""

from collections.abc import Mapping, Sequence
from datetime import date

from trimline.core.units import split_unit
from trimline.report.spreadsheets import Cell, csv_file, workbook_file
from trimline.report.view import PlanView

_Row = Mapping[str, Cell]


def as_csv(view: PlanView) -> bytes:
    """The cut list."""
    return csv_file(_table(view, _steps(view)))


def as_xlsx(view: PlanView) -> bytes:
    """The cut list, with the orders, leftovers and figures on sheets of their own."""
    sheets = {
        "Cut list": _table(view, _steps(view)),
        "Orders": _table(view, _orders(view)),
        "Leftovers": _table(view, _leftovers(view)),
        "Figures": _figures(view),
    }
    if view.plan.parts:
        parts = [{"part": part.name, "status": part.status, **part.figures} for part in view.plan.parts]
        sheets["Parts"] = _table(view, parts)
    return workbook_file(sheets)


def labels_as_csv(view: PlanView) -> bytes:
    """A row for every piece, for a label printer's own program."""
    rows: list[_Row] = []
    for piece in view.pieces:
        order = view.orders_by_id.get(piece.order or "")
        rows.append(
            {
                "label": piece.label,
                "order": piece.order,
                "customer": order.customer if order else None,
                "size": piece.size,
                "weight_kg": piece.weight_kg,
                "grade": piece.grade,
                "thickness_mm": piece.thickness_mm,
                "heat": piece.heat,
                "cut_from": piece.mother,
                "stock_id": piece.stock_id,
                "plan": view.stamp.name,
                "warning": view.stamp.voids(piece.layout, piece.run),
            }
        )
    return csv_file(_table(view, rows))


def _steps(view: PlanView) -> list[_Row]:
    warning = {"warning": view.stamp.warning} if view.stamp.warning else {}
    return [
        {"layout": number, "stock": job.stock, "times": job.count, **step, **warning}
        for number, job in enumerate(view.jobs, 1)
        for step in job.steps
    ]


def _orders(view: PlanView) -> list[_Row]:
    return [
        {
            "order": shown.order.id,
            "customer": shown.order.customer,
            "due": shown.order.due,
            f"ordered_{line.unit}": line.ordered,
            f"planned_{line.unit}": line.planned,
            "why_unplanned": shown.reason,
        }
        for shown, line in zip(view.orders, view.plan.fulfilment, strict=True)
    ]


def _leftovers(view: PlanView) -> list[_Row]:
    return [
        {
            "from_stock": piece.parent,
            "count": piece.count,
            **view.leftover_sides(piece),
            "value": piece.value,
            "weight_kg": view.leftover_weight_kg(piece),
        }
        for piece in view.leftovers
    ]


def _figures(view: PlanView) -> list[list[Cell]]:
    plan, name = view.plan, view.kind.aim_of(view.problem).name
    unit = split_unit(name)[1]
    figures = {
        name: plan.objective,
        f"bound_{unit}" if unit else "bound": plan.bound,
        "gap_ratio": plan.gap,
        **plan.figures,
    }
    warnings: list[list[Cell]] = [["Warning", view.stamp.warning]] if view.stamp.warning else []
    notes: list[list[Cell]] = [["Note", note] for note in view.notes]
    return [
        ["Plan", view.title],
        ["Status", plan.status],
        ["Id", view.stamp.id],
        ["Made", view.stamp.made],
        *warnings,
        *map(list, zip(*_table(view, [figures]), strict=True)),
        *notes,
    ]


def _table(view: PlanView, rows: Sequence[_Row]) -> list[list[Cell]]:
    def converted(field: str, value: Cell) -> Cell:
        if value is None or isinstance(value, str | date):
            return value
        unit = split_unit(field)[1]
        rounded = round(view.units.convert(value, unit) if unit else value, 6)
        return int(rounded) if rounded == int(rounded) else rounded

    fields = list(dict.fromkeys(field for row in rows for field in row))
    headings: list[Cell] = [view.heading(field) for field in fields]
    return [headings, *([converted(field, row.get(field)) for field in fields] for row in rows)]
