"""Puts a verified plan on the books."""

from collections import defaultdict
from typing import Any

from sqlalchemy import Connection, select

from trimline import Plan, Problem
from trimline.kinds import kind_named
from trimline_services.store import demand, history, likeness, plan_queries, reservations
from trimline_services.store.rows import among, insert_all, json_text, update_all
from trimline_services.store.tables import now, orders, plan_orders, plan_stock, plans


def insert(connection: Connection, name: str, problem: Problem, plan: Plan, **columns: object) -> None:
    """Adds a plan that holds nothing yet. `columns` has at least its `run`, `material` and `state`."""
    at = now()
    new = {"id": name, "kind": plan.kind, "proposed_at": at, "changed_at": at, "changed_orders": "[]"}
    connection.execute(plans.insert(), {**new, **columns_of(problem, plan), **columns})
    history.note(connection, "plan", name, "tried" if columns["state"] == "trial" else "proposed")


def columns_of(problem: Problem, plan: Plan) -> dict[str, Any]:
    """Those that follow from the two documents."""
    return {
        "status": plan.status,
        "objective": plan.objective,
        "gap": plan.gap,
        **{name: plan.figures.get(name) for name in ("trim_ratio", "stock_kg", "scrap_kg", "leftover_kg")},
        "orders": len(plan.fulfilment),
        "unplanned": len(plan.unplanned),
        "layouts": len(plan.layouts),
        "problem": json_text(problem.to_dict()),
        "plan": json_text(plan.to_dict()),
    }


def stock_used(problem: Problem, plan: Plan) -> dict[str, int]:
    """The pieces that a verified plan takes of each stock line."""
    used = kind_named(problem.kind).stock_movement(problem, plan).used
    return {name: pieces for name, pieces in used.items() if pieces}


def take_hold(connection: Connection, name: str, problem: Problem, plan: Plan) -> None:
    """Has a proposed plan take its orders and reserve its stock, which must be free, and announces it."""
    optional = {order.id for order in problem.orders if order.optional}
    made = {
        line.order: line
        for line in plan.fulfilment
        if line.planned or (line.met and line.order not in optional)
    }
    rows = list(among(connection, select(orders), orders.c.id, made))
    steel, used = _steel(problem, plan), stock_used(problem, plan)
    shares = [
        {
            "plan": name,
            "order_id": row.id,
            "amount": made[row.id].planned,
            "pending": made[row.id].planned,
            "line": row.line,
            "steel": json_text(steel.get(row.id, [])),
        }
        for row in rows
    ]
    insert_all(connection, plan_orders, shares)
    update_all(connection, orders, [{"number": row.number, "unit": made[row.id].unit} for row in rows])
    insert_all(connection, plan_stock, [{"plan": name, "stock": line, "pieces": used[line]} for line in used])
    reservations.reserve(connection, name)
    demand.settle(connection, made)
    plan_queries.announce(connection, name)


def let_go(connection: Connection, name: str) -> None:
    """Undoes `take_hold`, for a plan of which nothing is cut and that is about to get other layouts."""
    names = plan_queries.orders_of(connection, name)
    reservations.release(connection, plan_queries.row_of(connection, name))
    for table in (plan_orders, plan_stock):
        connection.execute(table.delete().where(table.c.plan == name))
    demand.settle(connection, names)


def _steel(problem: Problem, plan: Plan) -> dict[str, list[dict[str, Any]]]:
    lines = {line.id: line for line in problem.stock}
    sources: dict[str, dict[str, None]] = defaultdict(dict)
    for layout in plan.layouts:
        for order in layout.order_ids():
            sources[order] |= dict.fromkeys(layout.stock_ids())
    blank = problem.stock_default("grade"), problem.stock_default("thickness_mm")
    return {
        order: likeness.steel_of(map(lines.__getitem__, names), *blank) for order, names in sources.items()
    }
