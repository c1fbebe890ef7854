"""The lists as spreadsheets, the overview, and the archive."""

import threading
from collections.abc import Iterable, Mapping
from datetime import date, datetime, tzinfo
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query, Response

from trimline.core.units import System, Units, split_unit
from trimline.core.validation import validate
from trimline.report.exports import EXPORTS
from trimline.report.figures import capitalised
from trimline.report.spreadsheets import Cell, csv_file, workbook_file
from trimline_services.gateway.bodies import JsonBody, described
from trimline_services.gateway.context import Context, Gateway
from trimline_services.store import archive, order_queries, overview, plan_queries, stock_queries

router = APIRouter(prefix="/api", tags=["Lists"])

Format = Literal["xlsx", "csv"]

_FIRST = ("number", "id", "material", "state", "customer", "due", "grade", "thickness_mm", "width_mm")
_DATES = ("due", "received")
_WEIGHING = threading.Lock()
"""An overview reads every live order. Several at once take far longer than one after another."""


@router.get("/exports/orders", response_class=Response)
def export_orders(
    gateway: Gateway,
    wanted: Annotated[order_queries.Filter, Depends()],
    format: Format = "xlsx",
    units: System = "metric",
) -> Response:
    """All that `GET /api/orders` would list."""
    today = gateway.today()
    with gateway.database.reading() as connection:
        rows = connection.execute(order_queries.query_of(connection, wanted, today))
        lines = [_with_amounts(order_queries.fields(row, today)) for row in rows]
    return _spreadsheet(gateway, "orders", lines, format, Units(units))


@router.get("/exports/stock", response_class=Response)
def export_stock(
    gateway: Gateway,
    wanted: Annotated[stock_queries.Filter, Depends()],
    format: Format = "xlsx",
    units: System = "metric",
) -> Response:
    """All that `GET /api/stock/search` would list."""
    with gateway.database.reading() as connection:
        rows = connection.execute(stock_queries.query_of(connection, wanted))
        lines = [dict(stock_queries.view(row)) for row in rows]
    return _spreadsheet(gateway, "stock", lines, format, Units(units))


@router.get("/exports/plans", response_class=Response)
def export_plans(
    gateway: Gateway,
    wanted: Annotated[plan_queries.Filter, Depends()],
    format: Format = "xlsx",
    units: System = "metric",
) -> Response:
    """All that `GET /api/plans` would list."""
    with gateway.database.reading() as connection:
        lines = [dict(plan_queries.summary(row)) for row in connection.execute(plan_queries.query_of(wanted))]
    for line in lines:
        line["gap_ratio"] = line.pop("gap")
    return _spreadsheet(gateway, "plans", lines, format, Units(units))


@router.get("/overview")
def get_overview(
    gateway: Gateway, material: str | None = None, weeks: Annotated[int, Query(ge=1, le=520)] = 12
) -> overview.Overview:
    """Weights due, planned, late and cut; scrap by week and material; the age of leftovers."""
    with _WEIGHING, gateway.database.reading() as connection:
        return overview.read(connection, material, weeks, gateway.settings.time_zone)


@router.post("/archive", openapi_extra=described(archive.ArchiveRequest))
def put_away(gateway: Gateway, body: JsonBody, dry_run: bool = False) -> archive.Archived:
    """Takes what ended before a time out of the lists."""
    wanted = validate(archive.ArchiveRequest, body)
    with gateway.database.writing() as connection:
        counts = archive.put_away(connection, wanted.before)
        if dry_run:
            connection.rollback()
    return counts


def _with_amounts(order: dict[str, Any]) -> dict[str, Any]:
    """A column has one unit, so kilograms and pieces each get their own."""
    unit, amounts = order.pop("unit"), {name: order.pop(name) for name in ("planned", "cut")}
    return order | {f"{name}_{unit}": amount for name, amount in amounts.items() if unit}


def _spreadsheet(
    gateway: Context, name: str, lines: Iterable[Mapping[str, Any]], format: Format, units: Units
) -> Response:
    filled = [{field: value for field, value in line.items() if value not in (None, [])} for line in lines]
    found = dict.fromkeys(field for line in filled for field in line) or {"id": None}
    fields = sorted(found, key=lambda field: _FIRST.index(field) if field in _FIRST else len(_FIRST))
    zone = gateway.settings.time_zone
    table: list[list[Cell]] = [
        [_heading(field, units) for field in fields],
        *([_cell(field, line.get(field), units, zone) for field in fields] for line in filled),
    ]
    content = csv_file(table) if format == "csv" else workbook_file({capitalised(name): table})
    headers = {"Content-Disposition": f'attachment; filename="{name}-{gateway.today()}.{format}"'}
    return Response(content, 200, headers, EXPORTS[format].media_type)


def _heading(field: str, units: Units) -> str:
    name, unit = split_unit(field)
    if field.endswith(("_kg_m3", "_g_m2", "_per_kg", "_per_mm")):
        return field
    return capitalised(name) + (f" ({units.symbol(unit)})" if unit else "")


def _cell(field: str, value: Any, units: Units, zone: tzinfo) -> Cell:
    match value:
        case bool():
            return "yes" if value else "no"
        case datetime():
            return value.astimezone(zone).replace(tzinfo=None, microsecond=0)
        case int() | float():
            unit = split_unit(field)[1] if _heading(field, units) != field else None
            rounded: float = round(units.convert(value, unit) if unit else value, 6)
            return int(rounded) if rounded == int(rounded) else rounded
        case dict():
            return "; ".join(f"{name}={entry}" for name, entry in value.items())
        case list():
            return "; ".join(map(str, value))
        case str() if field in _DATES:
            try:
                return date.fromisoformat(value)
            except ValueError:
                return value
    return None if value is None else units.reword(value) if field == "reason" else str(value)
