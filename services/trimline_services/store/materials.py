"""Reading the materials."""

import json
from collections.abc import Collection
from typing import Any

from pydantic import BaseModel
from sqlalchemy import Connection, func, select

from trimline_services.store.errors import NotFoundError
from trimline_services.store.material import Material
from trimline_services.store.rows import among, matching
from trimline_services.store.tables import materials, orders, stock


class MaterialView(BaseModel):
    id: str
    kind: str
    settings: dict[str, Any]
    leftovers_to: str | None
    open_orders: int
    stock_lines: int


def find(connection: Connection, names: Collection[str]) -> dict[str, Material]:
    """Those of `names` that are defined."""
    return {
        row.id: Material.from_row(row) for row in among(connection, select(materials), materials.c.id, names)
    }


def get(connection: Connection, name: str) -> Material:
    row = connection.execute(select(materials).where(materials.c.id == name)).first()
    if row is None:
        raise NotFoundError("material", name)
    return Material.from_row(row)


def views(connection: Connection, name: str | None = None) -> list[MaterialView]:
    """Every material, or just the one named."""
    open_orders = select(func.count()).where(orders.c.state == "open", orders.c.material == materials.c.id)
    stock_lines = select(func.count()).where(~stock.c.archived, stock.c.material == materials.c.id)
    query = select(
        materials,
        open_orders.scalar_subquery().label("open_orders"),
        stock_lines.scalar_subquery().label("stock_lines"),
    )
    rows = connection.execute(query.where(*matching(materials, id=name)).order_by(materials.c.id))
    return [MaterialView(**{**row._asdict(), "settings": json.loads(row.settings)}) for row in rows]


def view(connection: Connection, name: str) -> MaterialView:
    return views(connection, get(connection, name).id)[0]
