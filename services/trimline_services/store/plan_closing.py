"""Cancelling proposed plans, and flagging them when their orders change."""

import json
from collections import defaultdict
from collections.abc import Collection

from sqlalchemy import Connection, select

from trimline_services.store import demand, history, plan_queries, plan_review, reservations
from trimline_services.store.cutting import Cutting
from trimline_services.store.errors import ConflictError, quoted
from trimline_services.store.rows import Row, among, json_text
from trimline_services.store.tables import now, plan_orders, plans

REST_CANCELLED = "the rest was cancelled"


def cancel(connection: Connection, name: str, note: str | None = None) -> None:
    """Releases the stock and orders of all that is not cut. A second time it does nothing."""
    plan = plan_queries.row_of(connection, name)
    if plan.state == "cancelled" or is_cut_short(plan):
        return
    if plan.state == "cut":
        raise ConflictError(
            f"{plan_queries.called(plan)} was cut, so it cannot be cancelled; reverse it first"
        )
    partly_cut = any(json.loads(plan.cut_counts))
    history.note(connection, "plan", plan.id, "rest cancelled" if partly_cut else "cancelled", note)
    if partly_cut:
        note = f"{REST_CANCELLED}: {note}" if note else REST_CANCELLED
    closed = {"state": "cut" if partly_cut else "cancelled", "closed_at": now(), "note": note}
    connection.execute(plans.update().where(plans.c.id == plan.id).values(closed))
    reservations.release(connection, plan)
    if partly_cut:
        Cutting(connection, plan.id).book(now())
    connection.execute(plan_orders.update().where(plan_orders.c.plan == plan.id).values(pending=0))
    demand.settle(connection, plan_queries.orders_of(connection, plan.id))
    if plan.state != "trial":
        plan_queries.announce(connection, plan.id)
        reservations.offer_released(connection, reservations.lines_of(connection, plan.id))


def is_cut_short(plan: Row) -> bool:
    """Whether some of the plan was cut, and the rest cancelled."""
    return bool(plan.state == "cut" and (plan.note or "").startswith(REST_CANCELLED))


def flag_changed_orders(connection: Connection, changed: Collection[str], moved: Collection[str]) -> None:
    """Flags the proposed plans that are still to cut these orders. Cancels those of one that has `moved`."""
    query = select(plans.c.id, plans.c.changed_orders, plan_orders.c.order_id).where(
        plan_orders.c.plan == plans.c.id,
        plans.c.state == "proposed",
        (plan_orders.c.pending > 0) | (plan_orders.c.amount == 0),
    )
    flagged: dict[str, set[str]] = defaultdict(set)
    for row in among(connection, query, plan_orders.c.order_id, changed):
        flagged[row.id] |= {*json.loads(row.changed_orders), row.order_id}
    for name, orders in flagged.items():
        connection.execute(
            plans.update().where(plans.c.id == name).values(changed_orders=json_text(sorted(orders)))
        )
        plan_review.restate_changes(connection, plan_queries.row_of(connection, name))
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
