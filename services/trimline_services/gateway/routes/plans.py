"""Reading plans, their files and their labels."""

from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Query, Response

from trimline.core.units import System, Units
from trimline.report import pages
from trimline.report.exports import EXPORTS, Export
from trimline_services.gateway.bodies import Paging
from trimline_services.gateway.context import Gateway
from trimline_services.store import plan_queries, tracing
from trimline_services.store.errors import NotFoundError
from trimline_services.store.plan_queries import Filter, PlanRecord, PlanSummary
from trimline_services.store.rows import Page

router = APIRouter(prefix="/api", tags=["Plans"])

_SHOWN_INLINE = (".html", ".svg")
_NO_SCRIPTS = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'self'"
_MOST_PRINTED = 200


@router.get("/plans")
def list_plans(gateway: Gateway, window: Paging, wanted: Annotated[Filter, Depends()]) -> Page[PlanSummary]:
    """Newest first. Trials are listed only by their state or run."""
    with gateway.database.reading() as connection:
        return plan_queries.page(connection, window, wanted)


@router.get("/plans/{id}")
def get_plan(gateway: Gateway, id: str) -> PlanRecord:
    """By its id or its number."""
    with gateway.database.reading() as connection:
        return plan_queries.get(connection, id)


@router.get("/plans/{id}/leftovers")
def list_leftovers(gateway: Gateway, id: str) -> list[tracing.PlannedLeftover]:
    """What the whole plan leaves, under the ids that they have or will have in stock."""
    with gateway.database.reading() as connection:
        return tracing.leftovers_of(connection, id)


@router.get("/plans/files/{name}", response_class=Response)
def print_plans(
    gateway: Gateway,
    name: Literal["cut-sheet", "labels"],
    plan: Annotated[list[str], Query(max_length=_MOST_PRINTED)],
    units: System = "metric",
) -> Response:
    """The cut sheets or the labels of several plans, as one page."""
    with gateway.database.reading() as connection:
        views = [tracing.view_of(connection, one, Units(units), gateway.settings.time_zone) for one in plan]
    page = pages.labels(views) if name == "labels" else pages.cut_sheets(views)
    return _file(EXPORTS[name], f"plans-{name}", page.encode())


@router.get("/plans/{id}/files/{name}", response_class=Response)
def get_plan_file(gateway: Gateway, id: str, name: str, units: System = "metric") -> Response:
    """`name` is json, report, cut-sheet, labels, label-list, svg, csv or xlsx."""
    if name not in EXPORTS:
        raise NotFoundError(f"file among {', '.join(EXPORTS)} called", name)
    with gateway.database.reading() as connection:
        view = tracing.view_of(connection, id, Units(units), gateway.settings.time_zone)
    export, stem = EXPORTS[name], view.stamp.id
    return _file(export, stem if export.suffix == f".{name}" else f"{stem}-{name}", export.write(view))


def _file(export: Export, stem: str, content: bytes) -> Response:
    manner = "inline" if export.suffix in _SHOWN_INLINE else "attachment"
    disposition = f'{manner}; filename="{stem}{export.suffix}"'
    headers = {"Content-Disposition": disposition, "Content-Security-Policy": _NO_SCRIPTS}
    return Response(content, 200, headers, export.media_type)


@router.get("/labels/{id:text}")
def trace_label(gateway: Gateway, id: str, units: System = "metric") -> tracing.Origin:
    """The piece with this label, and the stock that it comes from."""
    with gateway.database.reading() as connection:
        return tracing.origin(connection, id, Units(units))


@router.get("/labels")
def trace_stock(
    gateway: Gateway,
    window: Paging,
    heat: str | None = None,
    material: str | None = None,
    stock: str | None = None,
    units: System = "metric",
) -> Page[tracing.Traced]:
    """All that is cut or planned from a heat or a stock line, and from their leftovers."""
    with gateway.database.reading() as connection:
        return tracing.descendants(connection, window, Units(units), heat, material, stock)
