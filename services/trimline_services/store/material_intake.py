"""Defining and changing a material."""

import json
from collections.abc import Iterator
from typing import Any

from sqlalchemy import Connection, exists, select

from trimline import InputError
from trimline.core.fields import Document, Id
from trimline.kinds import kind_named
from trimline_services.store import history, materials, order_intake, plan_closing, plan_review, tables
from trimline_services.store.errors import ConflictError, quoted
from trimline_services.store.exports import worded
from trimline_services.store.material import Material
from trimline_services.store.rows import json_text, matching


class MaterialDefinition(Document):
    kind: str
    settings: dict[str, Any] = {}  # noqa: RUF012 - pydantic copies defaults
    leftovers_to: Id | None = None


def define(connection: Connection, name: str, definition: MaterialDefinition) -> list[str]:
    """Also admits the orders that were waiting for it, and flags the plans that it breaks. Gives warnings."""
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
    warnings = []
    if earlier is None:
        connection.execute(table.insert().values(id=name, version=1, **values))
        history.note(connection, "material", name, "defined", definition.kind)
    else:
        changed = earlier.rules.settings != settings
        if changed and (faults := list(_conflicts(connection, earlier, material))):
            raise ConflictError(*faults)
        connection.execute(
            table.update().where(table.c.id == name).values(version=earlier.version + changed, **values)
        )
        if words := worded(_flat(earlier), _flat(material) | {"leftovers_to": definition.leftovers_to}):
            history.note(connection, "material", name, "changed", words)
        if earlier.settings and "settings" not in definition.model_fields_set:
            warnings.append(f"no settings were given, so these are cleared: {', '.join(earlier.settings)}")
        proposed = select(tables.plans.c.id).where(*matching(tables.plans, state="proposed", material=name))
        warnings += plan_review.review(connection, connection.scalars(proposed).all() if changed else [])
    order_intake.admit_waiting(connection, material)
    return warnings


def delete(connection: Connection, name: str) -> None:
    """Only one that nothing needs. Its used-up stock lines are archived, and stay in the ledger."""
    materials.get(connection, name)
    orders, stock, plans, tasks = tables.orders, tables.stock, tables.plans, tables.tasks
    uses = {
        "orders": (orders.c.material == name) & (orders.c.state != "withdrawn"),
        "stock": (stock.c.material == name) & (stock.c.unlimited | (stock.c.pieces > 0)),
        "plans": (plans.c.material == name) & (plans.c.layouts > 0) & (plans.c.state != "cancelled"),
        "leftovers of a plan": (stock.c.material == name) & stock.c.plan.is_not(None),
        "a run in progress": (tasks.c.material == name) & ~tasks.c.done,
        "a material that sends it leftovers": tables.materials.c.leftovers_to == name,
    }
    if found := [
        what for what, condition in uses.items() if connection.scalar(select(exists().where(condition)))
    ]:
        raise ConflictError(f"the material {quoted(name)} cannot be deleted: it has {' and '.join(found)}")
    plan_closing.cancel_empty_plans(connection, name)
    for table in (stock, orders, plans):
        connection.execute(table.update().where(table.c.material == name).values(archived=True))
    connection.execute(tables.materials.delete().where(tables.materials.c.id == name))
    history.note(connection, "material", name, "deleted")


def _flat(material: Material) -> dict[str, Any]:
    return {"kind": material.kind.name, "leftovers_to": material.leftovers_to, **material.settings}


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
        for row in connection.execute(select(stock).where(stock.c.material == name, ~stock.c.archived))
    ]
    for position, cause in material.misfits("stock", supply):
        yield f"settings: do not suit the stock line {quoted(supply[position].id)}: {cause}"
