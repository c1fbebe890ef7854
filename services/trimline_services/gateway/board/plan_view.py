"""Everything that the plan page shows, worded and drawn by the same view as the printed report."""

from collections import defaultdict
from typing import Any

from fastapi import APIRouter

from trimline.core.units import System, Units
from trimline.report.palette import LEFTOVER, TRIM, swatch
from trimline.report.view import OrderLine, PlanView
from trimline_services.gateway.context import Context
from trimline_services.store import tracing


def router(context: Context) -> APIRouter:
    routes = APIRouter()

    @routes.get("/plan")
    def stored_plan(id: str, units: System = "metric") -> dict[str, Any]:
        with context.database.reading() as connection:
            view = tracing.view_of(connection, id, Units(units), context.settings.time_zone)
        return shown(view)

    return routes


def shown(view: PlanView) -> dict[str, Any]:
    """Keys that end in `svg` hold markup in which all text is escaped. Every other string is plain text."""
    layouts_of = defaultdict(list)
    for number, layout in enumerate(view.plan.layouts, 1):
        for order in layout.order_ids():
            layouts_of[order].append(number)
    return {
        "title": view.title,
        "status": view.plan.status,
        "has_bound": view.plan.bound is not None,
        "headline": view.headline,
        "figures": view.figures,
        "trim_svg": swatch(TRIM),
        "leftover_svg": swatch(LEFTOVER),
        "overview_svg": view.overview and view.overview.svg("The whole plan"),
        "layouts": [
            {"title": title, "svg": picture.svg(title)}
            for title, picture in zip(view.job_titles, view.pictures, strict=True)
        ],
        "orders": [_order(line, layouts_of[line.order.id]) for line in view.orders],
        "leftovers": [
            {
                "parent": piece.parent,
                "size": view.leftover_size(piece),
                "count": piece.count,
                "value": piece.value,
            }
            for piece in view.leftovers
        ],
    }


def _order(line: OrderLine, layouts: list[int]) -> dict[str, Any]:
    return {
        "id": line.order.id,
        "customer": line.order.customer,
        "due": line.order.due,
        "svg": swatch(line.fill),
        "ordered": line.ordered,
        "planned": line.planned,
        "share": line.share,
        "missing": line.missing,
        "reason": line.reason,
        "layouts": layouts,
    }
