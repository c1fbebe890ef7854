"""Plans and their files."""

from typing import Annotated

from fastapi import APIRouter, Depends, Response

from trimline.core.units import System, Units
from trimline.core.validation import validate
from trimline.report.exports import EXPORTS
from trimline.report.view import PlanView
from trimline_services.gateway.bodies import JsonBody, Paging, described
from trimline_services.gateway.context import Gateway
from trimline_services.store import confirmations, plan_closing, plan_queries
from trimline_services.store.confirmations import Confirmation, Reversal
from trimline_services.store.errors import NotFoundError
from trimline_services.store.plan_queries import Filter, PlanAnswer, PlanRecord, PlanSummary
from trimline_services.store.rows import Page

router = APIRouter(prefix="/api/plans", tags=["Plans"])

_SHOWN_INLINE = (".html", ".svg")
_NO_SCRIPTS = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'self'"


@router.get("")
def list_plans(gateway: Gateway, window: Paging, wanted: Annotated[Filter, Depends()]) -> Page[PlanSummary]:
    """Newest first. Trials are listed only by their state or run."""
    with gateway.database.reading() as connection:
        return plan_queries.page(connection, window, wanted)


@router.get("/{id}")
def get_plan(gateway: Gateway, id: str) -> PlanRecord:
    with gateway.database.reading() as connection:
        return plan_queries.get(connection, id)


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
def cancel_plan(gateway: Gateway, id: str) -> PlanRecord:
    """Releases its stock and orders. A second time it changes nothing."""
    with gateway.database.writing() as connection:
        plan_closing.cancel(connection, id)
        return plan_queries.get(connection, id)


@router.get("/{id}/files/{name}", response_class=Response)
def get_plan_file(gateway: Gateway, id: str, name: str, units: System = "metric") -> Response:
    """`name` is json, report, cut-sheet, svg, csv or xlsx."""
    if name not in EXPORTS:
        raise NotFoundError(f"file among {', '.join(EXPORTS)} called", name)
    with gateway.database.reading() as connection:
        problem, plan = plan_queries.documents(connection, id)
    export = EXPORTS[name]
    manner = "inline" if export.suffix in _SHOWN_INLINE else "attachment"
    file = (id if export.suffix == f".{name}" else f"{id}-{name}") + export.suffix
    headers = {"Content-Disposition": f'{manner}; filename="{file}"', "Content-Security-Policy": _NO_SCRIPTS}
    return Response(export.write(PlanView(problem, plan, Units(units))), 200, headers, export.media_type)
