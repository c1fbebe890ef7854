"""What some runs of a plan's layouts should make and leave, for the form in which the floor corrects it."""

from typing import Annotated, Any

from fastapi import APIRouter, Query

from trimline import InputError
from trimline.core.kind import Leftover
from trimline.core.units import Units
from trimline.report.view import PlanView
from trimline_services.gateway.context import Gateway
from trimline_services.store.cutting import Cutting

router = APIRouter()


@router.get("/expected")
def expected(
    gateway: Gateway, id: str, index: Annotated[int, Query(ge=0)], count: Annotated[int, Query(ge=1)]
) -> dict[str, Any]:
    """Read with GET, so that an operator may use it."""
    with gateway.database.reading() as connection:
        return _expected(Cutting(connection, id), index, count)


def _expected(cutting: Cutting, index: int, count: int) -> dict[str, Any]:
    """Stock that runs on leaves its leftovers with the last layout, once all the others are cut."""
    outcomes, before = cutting.outcomes, cutting.counts()
    if index >= len(before) or before[index] + count > outcomes.runs[index]:
        raise InputError("count: so many runs of this layout are not left to cut")
    after = [runs + count * (at == index) for at, runs in enumerate(before)]
    if outcomes.kind.continuous:
        is_last = after[index:] == outcomes.runs[index:]
        left = outcomes.of(outcomes.runs).leftovers if is_last else {}
        had: dict[str, Leftover] = {}
    else:
        left, had = outcomes.of(after).leftovers, outcomes.of(before).leftovers
    view = PlanView(outcomes.problem, outcomes.plan, Units())
    units = {line.order: line.unit for line in outcomes.plan.fulfilment}
    products = []
    for order in outcomes.plan.layouts[index].order_ids():
        pieces, weight = outcomes.products(index, order)
        amounts = {"count": pieces * count, "weight_kg": weight and round(weight * count, 3)}
        products.append({"order": order, "unit": units[order], **amounts})
    leftovers = [
        {
            "id": cutting.leftovers.name_of(key),
            "count": pieces,
            "sides": view.leftover_sides(piece),
            "weight_kg": view.leftover_weight_kg(piece),
        }
        for key, piece in left.items()
        if (pieces := piece.count - (had[key].count if key in had else 0)) > 0
    ]
    return {"products": products, "leftovers": leftovers}
