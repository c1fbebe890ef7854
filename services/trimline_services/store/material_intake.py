"""Defining and changing a material."""

import json
from collections.abc import Iterator
from typing import Any

from sqlalchemy import Connection, exists, select

from trimline import InputError
from trimline.core.fields import Document, Id
from trimline.kinds import kind_named
from trimline_services.store import materials, order_intake, tables
from trimline_services.store.errors import ConflictError, quoted
from trimline_services.store.material import Material
from trimline_services.store.rows import json_text


class MaterialDefinition(Document):
    kind: str
    settings: dict[str, Any] = {}  # noqa: RUF012 - pydantic copies defaults
    leftovers_to: Id | None = None


def define(connection: Connection, name: str, definition: MaterialDefinition) -> None:
    """Also admits the orders that were waiting for it."""
    material = Material(name, kind_named(definition.kind), definition.settings)
    settings = material.rules.settings
    _check_destination(connection, name, definition.leftovers_to)
    table = tables.materials
    values = {
        "kind": definition.kind,
        "settings": json_text(definition.settings),
        "leftovers_to": definition.leftovers_to,
    }
    earlier = materials.find(connection, [name]).get(name)
    if earlier is None:
        connection.execute(table.insert().values(id=name, version=1, **values))
    else:
        changed = earlier.rules.settings != settings
        if changed and (faults := list(_conflicts(connection, earlier, material))):
            raise ConflictError(*faults)
        connection.execute(
            table.update().where(table.c.id == name).values(version=earlier.version + changed, **values)
        )
    order_intake.admit_waiting(connection, material)


def _check_destination(connection: Connection, name: str, destination: str | None) -> None:
    if destination is None:
        return
    target = materials.find(connection, [destination]).get(destination)
    if target is None or target.kind.name != "skiving" or destination == name:
        raise InputError(
            f"leftovers_to: must name another material, of kind skiving (found {quoted(destination)})"
        )


def _conflicts(connection: Connection, earlier: Material, material: Material) -> Iterator[str]:
    """What the lines on the books would have against the new definition."""
    orders, stock, name = tables.orders, tables.stock, material.id
    if earlier.kind is not material.kind:
        uses = (orders.c.material, stock.c.material, tables.materials.c.leftovers_to)
        if any(connection.scalar(select(exists().where(column == name))) for column in uses):
            yield f"kind: {quoted(name)} is in use as {earlier.kind.name}; define a new material instead"
        return
    query = select(orders.c.line).where(orders.c.state.in_(["open", "planned"]), orders.c.material == name)
    demand = [material.kind.order_type.model_validate(json.loads(line)) for line in connection.scalars(query)]
    for position, cause in material.misfits("orders", demand):
        yield f"settings: do not suit the order {quoted(demand[position].id)}: {cause}"
    supply = [
        material.stock_line(
            row.id, json.loads(row.sizes), None if row.unlimited else row.pieces, row.leftover
        )
        for row in connection.execute(select(stock).where(stock.c.material == name))
    ]
    for position, cause in material.misfits("stock", supply):
        yield f"settings: do not suit the stock line {quoted(supply[position].id)}: {cause}"
