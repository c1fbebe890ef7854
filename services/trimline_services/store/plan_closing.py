"""What can happen to a proposed plan: it is confirmed, cancelled or flagged."""

import json
from collections import defaultdict
from collections.abc import Collection

from sqlalchemy import Connection, select

from trimline_services.store import demand, ledger, leftovers, plan_queries
from trimline_services.store.errors import ConflictError, quoted
from trimline_services.store.ledger import Entry
from trimline_services.store.rows import Row, among, json_text
from trimline_services.store.tables import now, plan_orders, plan_stock, plans, stock


def confirm(connection: Connection, name: str) -> None:
    """The plan was cut: consumes its stock and books its leftovers. A second time it does nothing."""
    plan = plan_queries.row_of(connection, name)
    if plan.state == "cancelled":
        raise ConflictError(f"the plan {quoted(name)} was cancelled, so it cannot be confirmed")
    if plan.state == "cut":
        return
    entries = []
    for held in _reservations(connection, plan):
        if held.unlimited:
            entries.append(Entry(plan.material, held.id, "supplied", held.pieces, plan=name))
        entries.append(Entry(plan.material, held.id, "cut", -held.pieces, -held.pieces, name))
    ledger.book(connection, entries)
    leftovers.book(connection, plan)
    _close(connection, name, "cut", None)


def cancel(connection: Connection, name: str, note: str | None = None) -> None:
    """Releases the plan's stock and orders. A second time it does nothing."""
    plan = plan_queries.row_of(connection, name)
    if plan.state == "cut":
        raise ConflictError(f"the plan {quoted(name)} was cut, so it cannot be cancelled")
    if plan.state == "cancelled":
        return
    held = _reservations(connection, plan)
    ledger.book(connection, [Entry(plan.material, one.id, "released", 0, -one.pieces, name) for one in held])
    _close(connection, name, "cancelled", note)


def flag_changed_orders(connection: Connection, changed: Collection[str], moved: Collection[str]) -> None:
    """Flags the proposed plans that make these orders, and cancels those of an order that has `moved`."""
    query = select(plans.c.id, plans.c.changed_orders, plan_orders.c.order_id)
    query = query.join(plan_orders, plan_orders.c.plan == plans.c.id).where(plans.c.state == "proposed")
    flagged: dict[str, set[str]] = defaultdict(set)
    for row in among(connection, query, plan_orders.c.order_id, changed):
        flagged[row.id] |= {*json.loads(row.changed_orders), row.order_id}
    for name, orders in flagged.items():
        connection.execute(
            plans.update().where(plans.c.id == name).values(changed_orders=json_text(sorted(orders)))
        )
        if gone := sorted(order for order in orders if order in moved):
            cancel(connection, name, f"the order {quoted(gone[0])} was moved to another material")
        else:
            plan_queries.announce(connection, name)


def cancel_empty_plans(connection: Connection, material: str) -> None:
    """Plans that only give reasons would otherwise pile up, one for each run."""
    empty = select(plans.c.id).where(
        plans.c.state == "proposed", plans.c.material == material, plans.c.layouts == 0
    )
    for name in connection.scalars(empty).all():
        cancel(connection, name, "it cut nothing, and a later run has taken up its orders")


def _reservations(connection: Connection, plan: Row) -> list[Row]:
    query = select(stock.c.id, stock.c.unlimited, plan_stock.c.pieces).where(
        plan_stock.c.plan == plan.id, stock.c.material == plan.material, stock.c.id == plan_stock.c.stock
    )
    return list(connection.execute(query.order_by(stock.c.number)))


def _close(connection: Connection, name: str, state: str, note: str | None) -> None:
    connection.execute(
        plans.update().where(plans.c.id == name).values(state=state, closed_at=now(), note=note)
    )
    demand.settle(
        connection, connection.scalars(select(plan_orders.c.order_id).where(plan_orders.c.plan == name)).all()
    )
    plan_queries.announce(connection, name)
