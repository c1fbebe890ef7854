"""Everything that the plan page shows, worded and drawn by the same view as the printed report."""

from collections import defaultdict
from typing import Annotated, Any

from fastapi import APIRouter, Query
from sqlalchemy import select

from trimline.coil.plan import CoilPlan
from trimline.core.plan import Plan
from trimline.core.units import System, Units, split_unit
from trimline.kinds import kind_named
from trimline.report.figures import capitalised, weights
from trimline.report.palette import LEFTOVER, TRIM, swatch
from trimline.report.view import OrderLine, PlanView
from trimline_services.gateway.context import Gateway
from trimline_services.store import plan_queries, tracing
from trimline_services.store.rows import among
from trimline_services.store.tables import plans

router = APIRouter()


@router.get("/plan")
def stored_plan(gateway: Gateway, id: str, units: System = "metric") -> dict[str, Any]:
    with gateway.database.reading() as connection:
        view = tracing.view_of(connection, id, Units(units), gateway.settings.time_zone)
    return shown(view)


@router.get("/numbers")
def numbers(gateway: Gateway, plan: Annotated[list[str], Query()]) -> dict[str, int]:
    query = select(plans.c.id, plans.c.number)
    with gateway.database.reading() as connection:
        return {row.id: row.number for row in among(connection, query, plans.c.id, plan)}


@router.get("/aim")
def aim(gateway: Gateway, plan: str) -> dict[str, str | None]:
    """What the plan's objective measures, which its material's settings may no longer tell."""
    with gateway.database.reading() as connection:
        problem, _ = plan_queries.documents_of(plan_queries.row_of(connection, plan))
    name, unit = split_unit(kind_named(problem.kind).aim_of(problem).name)
    return {"label": capitalised(name), "unit": unit}


def shown(view: PlanView) -> dict[str, Any]:
    """Keys that end in `svg` hold markup in which all text is escaped. Every other string is plain text."""
    layouts_of = defaultdict(list)
    for number, layout in enumerate(view.plan.layouts, 1):
        for order in layout.order_ids():
            layouts_of[order].append(number)
    names, weighed = view.stamp.leftover_ids, weights(view.plan.figures, view.units)
    return {
        "title": view.title,
        "status": view.plan.status,
        "has_bound": view.plan.bound is not None,
        "headline": view.headline,
        "weights": weighed,
        "figures": view.figures[len(weighed) :],
        "notes": view.notes,
        "parts": view.parts,
        "trim_svg": swatch(TRIM),
        "leftover_svg": swatch(LEFTOVER),
        "overview_svg": view.overview and view.overview.svg("The whole plan"),
        "layouts": [_layout(view, position) for position in range(len(view.plan.layouts))],
        "orders": [_order(line, layouts_of[line.order.id]) for line in view.orders],
        "leftovers": [
            {
                "id": names[position] if names else None,
                "parent": piece.parent,
                "size": view.leftover_size(piece),
                "weight": view.weight(view.leftover_weight_kg(piece)),
                "count": piece.count,
                "value": piece.value,
            }
            for position, piece in enumerate(view.leftovers)
        ],
        **_schedule(view.plan),
    }


def _layout(view: PlanView, position: int) -> dict[str, Any]:
    title, job = view.job_titles[position], view.jobs[position]
    return {
        "index": position,
        "stock": job.stock,
        "description": job.description,
        "runs": view.plan.layouts[position].runs,
        "whereabouts": view.whereabouts(position),
        "svg": view.pictures[position].svg(title),
    }


def _order(line: OrderLine, layouts: list[int]) -> dict[str, Any]:
    return {
        "id": line.order.id,
        "customer": line.order.customer,
        "due": line.order.due,
        "optional": line.order.optional,
        "svg": swatch(line.fill),
        "ordered": line.ordered,
        "planned": line.planned,
        "share": line.share,
        "missing": line.missing,
        "reason": line.reason,
        "layouts": layouts,
    }


def _schedule(plan: Plan) -> dict[str, Any]:
    """Each slitting line's layouts, with their minutes if it has a speed, and the orders that end late."""
    if not isinstance(plan, CoilPlan):
        return {"lines": [], "late": []}
    lines = defaultdict(list)
    for number, layout in enumerate(plan.layouts, 1):
        if layout.line:
            minutes = {"start": layout.start_minute, "end": layout.end_minute}
            lines[layout.line].append({"number": number, "stock": layout.stock, **minutes})
    return {
        "lines": [{"id": name, "layouts": layouts} for name, layouts in lines.items()],
        "late": [one.to_dict() for one in plan.late],
    }
