"""What the verifier says of layouts that are being edited, with the one in hand drawn."""

import re
from typing import Annotated, Any

from fastapi import APIRouter, Query
from fastapi.responses import JSONResponse

from trimline.core.units import System, Units
from trimline.report.palette import order_fill
from trimline.report.svg import render
from trimline.report.view import PlanView
from trimline.tables.lines import in_planners_words
from trimline_services.gateway.bodies import JsonBody
from trimline_services.gateway.context import Context
from trimline_services.gateway.routes.decisions import rooms_and_swaps
from trimline_services.store import editing

_AMOUNTS = ("ordered", "planned", "share", "missing")
_PLACE = re.compile(r"layouts\[([0-9]+)](?:\.sections\[([0-9]+)])?(?:\.(?=\w))?")


def router(context: Context) -> APIRouter:
    """The route `draft`, which changes nothing."""
    routes = APIRouter()

    @routes.post("/draft")
    def check_draft(
        id: str,
        edition: int,
        layouts: JsonBody,
        layout: Annotated[int, Query(ge=0)],
        units: System = "metric",
    ) -> JSONResponse:
        with context.database.reading() as connection:
            draft = editing.draft(connection, editing.editable(connection, id, edition), layouts, quick=True)
            rooms, swaps = rooms_and_swaps(draft, [layout])
        offers = {
            "rooms": [room.model_dump() for room in rooms],
            "swaps": [swap.model_dump() for swap in swaps],
        }
        violations = [_violation(text, draft.problem.kind, Units(units)) for text in draft.violations]
        in_hand = _in_hand(draft, layout) | _measured(draft, layout, Units(units))
        return JSONResponse({"violations": violations} | offers | in_hand)

    return routes


def _violation(text: str, kind: str, units: Units) -> dict[str, Any]:
    """`layouts[3].sections[0]` is "Layout 4, section 1". `layout` is the position, if it names one."""
    place = _PLACE.match(text)
    words = units.reword(in_planners_words(text[place.end() :] if place else text, kind))
    if not place:
        return {"layout": None, "text": words}
    section = f", section {int(place[2]) + 1}" if place[2] else ""
    joint = "" if words.startswith(":") else ", "
    return {"layout": int(place[1]), "text": f"Layout {int(place[1]) + 1}{section}{joint}{words}"}


def _in_hand(draft: editing.Draft, position: int) -> dict[str, Any]:
    """The stock's width, the length that a coil's sections may share, and each order's colour."""
    layout: Any = draft.layouts[position]
    problem: Any = draft.problem
    line = next((line for line in problem.stock if [line.id] == layout.stock_ids()), None)
    usable = None
    if line and problem.kind == "coil":
        rules = problem.slitter(line, layout.line)
        usable = round(layout.length_m - (rules.head_loss_m + rules.tail_loss_m if rules else 0), 6)
    wanted = layout.order_ids()
    return {
        "width_mm": getattr(layout, "width_mm", None) or (line and line.width_mm),
        "usable_m": usable,
        "colours": {
            one.id: order_fill(at).colour for at, one in enumerate(problem.orders) if one.id in wanted
        },
    }


def _measured(draft: editing.Draft, position: int, units: Units) -> dict[str, Any]:
    """Nothing, if a layout is too broken to be measured. The orders are the layout's, and all short ones."""
    if draft.plan is None:
        return {"figures": None, "title": None, "svg": None, "orders": []}
    view, layout = PlanView(draft.problem, draft.plan, units), draft.plan.layouts[position]
    [job] = view.kind.jobs(draft.problem, draft.plan.model_copy(update={"layouts": [layout]}), units)
    objective, _, _, lost = view.headline
    wanted = layout.order_ids()
    return {
        "figures": [objective, lost, *view.figures[:4]],
        "title": job.description,
        "svg": render([job.drawing], view.fills)[0].svg(job.description),
        "orders": [
            {"id": line.order.id, **{name: getattr(line, name) for name in _AMOUNTS}}
            for line in view.orders
            if line.missing or line.order.id in wanted
        ],
    }
