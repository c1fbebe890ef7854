"""What a planner or an operator does to plans."""

import json
from collections.abc import Callable, Sequence
from typing import Annotated, Any

from fastapi import APIRouter, Query
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field
from sqlalchemy import Connection

from trimline import InputError
from trimline.core.fields import Document, Id
from trimline.core.validation import validate
from trimline_services.gateway import errors
from trimline_services.gateway.bodies import JsonBody, described
from trimline_services.gateway.context import Context, Gateway
from trimline_services.runtime.limits import MAX_PAGE
from trimline_services.store import (
    confirmations,
    editing,
    plan_closing,
    plan_queries,
    run_requests,
    runs,
    what_ifs,
)
from trimline_services.store.confirmations import Confirmation, Reversal
from trimline_services.store.offers import Offers, Room, Swap
from trimline_services.store.plan_queries import PlanAnswer, PlanSummary
from trimline_services.store.run_requests import Replan
from trimline_services.store.runs import RunView

router = APIRouter(prefix="/api/plans", tags=["Plans"])

_LAYOUTS_LOOKED_AT = 2
_ANY_LIST = {"required": True, "content": {"application/json": {"schema": {"type": "array", "items": {}}}}}


class Several(Document):
    """Plans, each by its id or its number."""

    plans: Annotated[Sequence[Id], Field(min_length=1, max_length=MAX_PAGE)]


class SeveralAnswer(BaseModel):
    """The plans after the change, and what the person who made it should know."""

    plans: list[PlanSummary]
    warnings: list[str]


class LayoutsCheck(BaseModel):
    """What a dry run finds. `plan` has the figures, and is null if a layout is too broken to be measured."""

    ok: bool
    violations: list[str]
    plan: dict[str, Any] | None
    rooms: list[Room]
    swaps: list[Swap]


@router.post("/confirm", openapi_extra=described(Several))
def confirm_plans(gateway: Gateway, body: JsonBody) -> SeveralAnswer:
    """All that remains of each was cut: all of them, or none."""
    return _for_each(
        gateway, body, lambda connection, name: confirmations.confirm(connection, name, Confirmation())
    )


@router.post("/cancel", openapi_extra=described(Several))
def cancel_plans(gateway: Gateway, body: JsonBody) -> SeveralAnswer:
    """Cancels all of them, or none."""
    return _for_each(gateway, body, plan_closing.cancel)


def _for_each(
    gateway: Context, body: object, change: Callable[[Connection, str], list[str] | None]
) -> SeveralAnswer:
    names = validate(Several, body).plans
    with gateway.database.writing() as connection:
        found = {name: change(connection, name) or [] for name in names}
        plans = [plan_queries.summary(plan_queries.row_of(connection, name)) for name in found]
    warnings = [
        f"plan {plan.number}: {words}"
        for plan, own in zip(plans, found.values(), strict=True)
        for words in own
    ]
    return SeveralAnswer(plans=plans, warnings=warnings)


@router.post("/{id}/confirm", openapi_extra=described(Confirmation, required=False))
def confirm_plan(gateway: Gateway, id: str, body: JsonBody) -> PlanAnswer:
    """Some or all of it was cut: consumes that stock and books its leftovers."""
    wanted = validate(Confirmation, body)
    with gateway.database.writing() as connection:
        return plan_queries.answer(connection, id, confirmations.confirm(connection, id, wanted))


@router.post("/{id}/reverse", openapi_extra=described(Reversal, required=False))
def reverse_plan(gateway: Gateway, id: str, body: JsonBody) -> PlanAnswer:
    """Takes back some or all of its confirmations, by counter-entries in the ledger."""
    wanted = validate(Reversal, body)
    with gateway.database.writing() as connection:
        return plan_queries.answer(connection, id, confirmations.reverse(connection, id, wanted))


@router.post("/{id}/cancel")
def cancel_plan(gateway: Gateway, id: str) -> PlanAnswer:
    """Releases the stock and orders of all that is not cut. A second time it changes nothing."""
    with gateway.database.writing() as connection:
        plan_closing.cancel(connection, id)
        return plan_queries.answer(connection, id)


@router.post("/{id}/replan", openapi_extra=described(Replan, required=False))
def replan(gateway: Gateway, id: str, body: JsonBody) -> RunView:
    """Keeps some of its layouts, releases the others, and starts a run for its material."""
    wanted = validate(Replan, body)
    with gateway.database.writing() as connection:
        return runs.get(connection, run_requests.replan(connection, id, wanted, gateway.settings.time_zone))


@router.post("/{id}/adopt")
def adopt_trial(gateway: Gateway, id: str) -> PlanAnswer:
    """Makes a what-if's changes for good, and proposes the trial in place of the plans that it replaces."""
    with gateway.database.writing() as connection:
        return plan_queries.answer(connection, id, what_ifs.adopt(connection, id))


@router.put(
    "/{id}/layouts", openapi_extra={"requestBody": _ANY_LIST}, response_model=PlanAnswer | LayoutsCheck
)
def replace_layouts(
    gateway: Gateway,
    id: str,
    layouts: JsonBody,
    dry_run: bool = False,
    layout: Annotated[int | None, Query(ge=0)] = None,
    edition: int | None = None,
) -> PlanAnswer | JSONResponse:
    """Replaces its layouts, if they verify and the stock is free.

    A dry run has the status that the change would have, and tells what could go into the `layout` in hand.
    """
    if not dry_run:
        with gateway.database.writing() as connection:
            plan = editing.editable(connection, id, edition)
            editing.replace_layouts(connection, plan, editing.draft(connection, plan, layouts))
            return plan_queries.answer(connection, id)
    with gateway.database.reading() as connection:
        plan = editing.editable(connection, id, edition)
        draft = editing.draft(connection, plan, layouts, quick=True)
        found = check_of(draft, _edited(plan.plan, layouts) if layout is None else [layout]).model_dump(
            mode="json"
        )
    if not draft.violations:
        return JSONResponse(found)
    refused = {"detail": draft.violations[0], "faults": draft.violations}
    return JSONResponse(refused | found, errors.status_of(draft.error))


def check_of(draft: editing.Draft, positions: Sequence[int]) -> LayoutsCheck:
    """With the room in the layouts at these positions, and other stock for the first of them."""
    rooms, swaps = rooms_and_swaps(draft, positions)
    plan = draft.plan.to_dict() if draft.plan else None
    return LayoutsCheck(
        ok=not draft.violations, violations=draft.violations, plan=plan, rooms=rooms, swaps=swaps
    )


def rooms_and_swaps(draft: editing.Draft, positions: Sequence[int]) -> tuple[list[Room], list[Swap]]:
    """The room in the layouts at these positions, and other stock for the first of them."""
    if beyond := [position for position in positions if position >= len(draft.layouts)]:
        raise InputError(f"layout: there are {len(draft.layouts):,} layouts, from 0 (found {beyond[0]})")
    offers = [Offers(draft, position) for position in positions]
    return [room for one in offers for room in one.rooms()], offers[0].swaps() if offers else []


def _edited(plan: str, layouts: list[Any]) -> list[int]:
    stored = json.loads(plan)["layouts"]
    return [position for position, layout in enumerate(layouts) if layout not in stored][:_LAYOUTS_LOOKED_AT]
