"""Runs."""

from fastapi import APIRouter

from trimline.core.validation import validate
from trimline_services.gateway.bodies import JsonBody, Paging, described
from trimline_services.gateway.context import Gateway
from trimline_services.store import run_requests, runs
from trimline_services.store.rows import Page
from trimline_services.store.run_requests import RunRequest
from trimline_services.store.runs import RunSummary, RunView

router = APIRouter(prefix="/api/runs", tags=["Runs"])


@router.post("", openapi_extra=described(RunRequest))
def start_run(gateway: Gateway, body: JsonBody) -> RunView:
    """Plans the open orders, with the time limit for each instance."""
    wanted = validate(RunRequest, body)
    with gateway.database.writing() as connection:
        return runs.get(connection, run_requests.request(connection, wanted, gateway.settings.time_zone))


@router.get("")
def list_runs(gateway: Gateway, window: Paging, archived: bool = False) -> Page[RunSummary]:
    """Newest first."""
    with gateway.database.reading() as connection:
        return runs.page(connection, window, archived)


@router.get("/{id}")
def get_run(gateway: Gateway, id: str) -> RunView:
    """Its progress, and its plans so far."""
    with gateway.database.reading() as connection:
        return runs.get(connection, id)


@router.post("/{id}/cancel")
def cancel_run(gateway: Gateway, id: str) -> RunView:
    """Stops it. The plans that it has proposed stay."""
    with gateway.database.writing() as connection:
        run_requests.cancel(connection, id)
        return runs.get(connection, id)
