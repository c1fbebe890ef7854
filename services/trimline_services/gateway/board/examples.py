"""Each kind's example: as files to start from, and loaded as a material of its own."""

from itertools import count
from typing import Any

from fastapi import APIRouter, Response
from sqlalchemy import Connection, select

from trimline.kinds import KIND_NAMES, example_of
from trimline.tables import example_files
from trimline_services.gateway.context import Gateway
from trimline_services.store import material_intake, materials, order_intake, stock_intake, tables
from trimline_services.store.errors import NotFoundError
from trimline_services.store.material_intake import MaterialDefinition
from trimline_services.store.rows import among

router = APIRouter()


@router.get("/examples/{kind}/{name}")
def example_file(kind: str, name: str) -> Response:
    files = example_files(kind)
    if name not in files:
        raise NotFoundError("example file", name)
    headers = {"Content-Disposition": f'attachment; filename="{kind}-{name}"'}
    return Response(files[name], media_type="application/octet-stream", headers=headers)


@router.post("/examples/{kind}")
def load_example(gateway: Gateway, kind: str) -> dict[str, str]:
    example = example_of(kind)
    definition = MaterialDefinition(kind=kind, settings=example.get("settings", {}))
    with gateway.database.writing() as connection:
        number = next(number for number in count(1) if _is_free(connection, example, number))
        material = _material(kind, number)
        material_intake.define(connection, material, definition)
    stock = [line | {"material": material} for line in example.get("stock", ())]
    stock_intake.post_stock(gateway.database, stock)
    order_intake.post_orders(gateway.database, _orders(example, number))
    return {"material": material}


def _material(kind: str, number: int) -> str:
    return f"example-{number}-{kind}"


def _orders(example: dict[str, Any], number: int) -> list[dict[str, Any]]:
    material = _material(example["kind"], number)
    return [order | {"id": f"X{number}-{order['id']}", "material": material} for order in example["orders"]]


def _is_free(connection: Connection, example: dict[str, Any], number: int) -> bool:
    """Whether all the ids with this number are new. Sending a known id would replace a real order."""
    if materials.find(connection, [_material(kind, number) for kind in KIND_NAMES]):
        return False
    order_id = tables.orders.c.id
    wanted = [order["id"] for order in _orders(example, number)]
    return not list(among(connection, select(order_id), order_id, wanted))
