"""What the verifier says of layouts that are being edited, with the one in hand drawn."""

import json
import re
from typing import Annotated, Any

from fastapi import APIRouter, Query
from fastapi.responses import JSONResponse

from trimline.core.units import System, Units
from trimline.report.palette import Fill, order_fill
from trimline.report.svg import render
from trimline.report.view import PlanView
from trimline.tables.lines import in_planners_words
from trimline_services.gateway.bodies import JsonBody
from trimline_services.gateway.context import Gateway
from trimline_services.gateway.routes.decisions import rooms_and_swaps
from trimline_services.store import editing
from trimline_services.store.rows import Row

_AMOUNTS = ("ordered", "planned", "share", "missing")
_PLACE = re.compile(r"layouts\[([0-9]+)](?:\.sections\[([0-9]+)])?(?:\.(?=\w))?")

router = APIRouter()


@router.post("/draft")
def check_draft(
    gateway: Gateway,
    id: str,
    edition: int,
    layouts: JsonBody,
    layout: Annotated[int, Query(ge=0)],
    units: System = "metric",
) -> JSONResponse:
    """Changes nothing."""
    with gateway.database.reading() as connection:
        plan = editing.editable(connection, id, edition)
        draft = editing.draft(connection, plan, layouts, quick=True)
        rooms, swaps = rooms_and_swaps(draft, [layout])
    offers = {
        "rooms": [room.model_dump() for room in rooms],
        "swaps": [swap.model_dump() for swap in swaps],
    }
    violations = [_violation(text, draft.problem.kind, Units(units)) for text in draft.violations]
    fills = _fills(plan, draft)
    in_hand = _in_hand(draft, layout, fills) | _measured(draft, layout, fills, Units(units))
    return JSONResponse({"violations": violations} | offers | in_hand)


def _violation(text: str, kind: str, units: Units) -> dict[str, Any]:
    """`layouts[3].sections[0]` is "Layout 4, section 1". `layout` is the position, if it names one."""
    place = _PLACE.match(text)
    words = units.reword(in_planners_words(text[place.end() :] if place else text, kind))
    if not place:
        return {"layout": None, "text": words}
    section = f", section {int(place[2]) + 1}" if place[2] else ""
    joint = "" if words.startswith(":") else ", "
    return {"layout": int(place[1]), "text": f"Layout {int(place[1]) + 1}{section}{joint}{words}"}


def _fills(plan: Row, draft: editing.Draft) -> dict[str, Fill]:
    """The plan's orders keep the colours that its page gives them."""
    names = [order["id"] for order in json.loads(plan.problem)["orders"]]
    names += [order.id for order in draft.problem.orders]
    return {name: order_fill(position) for position, name in enumerate(dict.fromkeys(names))}


def _in_hand(draft: editing.Draft, position: int, fills: dict[str, Fill]) -> dict[str, Any]:
    """The length that a coil's sections may share, and each order's colour."""
    layout: Any = draft.layouts[position]
    problem: Any = draft.problem
    line = next((line for line in problem.stock if [line.id] == layout.stock_ids()), None)
    usable = None
    if line and problem.kind == "coil":
        rules = problem.slitter(line, layout.line)
        usable = round(layout.length_m - (rules.head_loss_m + rules.tail_loss_m if rules else 0), 6)
    colours = {name: fills[name].colour for name in layout.order_ids() if name in fills}
    return {"usable_m": usable, "colours": colours}


def _measured(draft: editing.Draft, position: int, fills: dict[str, Fill], units: Units) -> dict[str, Any]:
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
        "svg": render([job.drawing], fills)[0].svg(job.description),
        "orders": [
            {"id": line.order.id, **{name: getattr(line, name) for name in _AMOUNTS}}
            for line in view.orders
            if line.missing or line.order.id in wanted
        ],
    }
