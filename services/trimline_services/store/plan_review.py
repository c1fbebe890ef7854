"""Finds out why a proposed plan no longer fits its orders, its stock or its material's settings."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from sqlalchemy import Connection, select

from trimline import InputError, load_problem
from trimline.checking import restate
from trimline.core.validation import validate
from trimline_services.store import history, materials, plan_queries, stock_queries
from trimline_services.store.errors import quoted
from trimline_services.store.exports import worded
from trimline_services.store.likeness import order_bearing, stock_bearing
from trimline_services.store.material import Material
from trimline_services.store.rows import Row, among, json_text
from trimline_services.store.tables import orders, plan_orders, plan_stock, plans

_MOST_VIOLATIONS = 5


def review(connection: Connection, names: Iterable[str]) -> list[str]:
    """Brings `changed` up to date, and announces the plans where it differs. Warns of what is new."""
    warnings = []
    for name in names:
        plan = plan_queries.row_of(connection, name)
        if (news := restate_changes(connection, plan)) is not None:
            plan_queries.announce(connection, name)
            warnings += [f"plan {plan.number} ({name}) no longer fits: {words}" for words in news]
    return warnings


def restate_changes(connection: Connection, plan: Row) -> list[str] | None:
    """Stores a proposed plan's `changed`. Gives the new texts in it, or None if it is as it was."""
    if plan.state != "proposed":
        return None
    material, problem = materials.get(connection, plan.material), json.loads(plan.problem)
    changed = [
        *_of_orders(connection, plan),
        *_of_stock(connection, plan, material, problem),
        *_of_settings(plan, material, problem),
    ]
    if changed == (earlier := json.loads(plan.changed)):
        return None
    connection.execute(plans.update().where(plans.c.id == plan.id).values(changed=json_text(changed)))
    news = [words for words in changed if words not in earlier]
    if news or not changed:
        history.note(
            connection, "plan", plan.id, "flagged" if news else "fits again", "; ".join(news) or None
        )
    return news


def _of_orders(connection: Connection, plan: Row) -> Iterator[str]:
    query = select(orders, plan_orders.c.line.label("as_planned")).where(
        plan_orders.c.plan == plan.id, plan_orders.c.order_id == orders.c.id, plan_orders.c.pending > 0
    )
    for row in among(
        connection, query.order_by(orders.c.number), orders.c.id, json.loads(plan.changed_orders)
    ):
        if row.state == "withdrawn":
            yield f"the order {quoted(row.id)} was withdrawn"
        elif row.material != plan.material:
            yield f"the order {quoted(row.id)} was moved to another material"
        elif words := worded(order_bearing(row.as_planned), order_bearing(row.line)):
            yield f"the order {quoted(row.id)} has changed: {words}"


def _of_stock(
    connection: Connection, plan: Row, material: Material, problem: dict[str, Any]
) -> Iterator[str]:
    uncut = select(plan_stock).where(plan_stock.c.plan == plan.id, plan_stock.c.pieces > plan_stock.c.cut)
    claims = connection.execute(uncut.order_by(plan_stock.c.stock)).all()
    rows = stock_queries.rows_of(connection, [(plan.material, claim.stock) for claim in claims])
    planned = {line["id"]: line for line in problem["stock"]}
    for claim in claims:
        name, need = quoted(claim.stock), claim.pieces - claim.cut
        if claim.held < need:
            there = f"only {claim.held:,}" if claim.held else "none"
            yield f"the stock line {name} has {there} left for it, of the {need:,} that it needs"
        old = validate(material.kind.stock_type, planned[claim.stock]).to_dict()
        new = material.stock_line(claim.stock, json.loads(rows[plan.material, claim.stock].sizes), 1, False)
        if words := worded(stock_bearing(old), stock_bearing(new.to_dict())):
            yield f"the stock line {name} has changed: {words}"


def _of_settings(plan: Row, material: Material, problem: dict[str, Any]) -> Iterator[str]:
    """Settings that the layouts still satisfy, such as new prices, flag nothing."""
    inferred = {name: problem["settings"].get(name) for name in ("grade", "thickness_mm")}
    settings = {name: value for name, value in inferred.items() if value} | material.rules.settings.to_dict()
    if settings == problem["settings"] or not plan.layouts:
        return
    document = json.loads(plan.plan)
    try:
        found = restate(load_problem({**problem, "settings": settings}), document["layouts"])
        faults = list(found.violations)
    except InputError as error:
        faults = list(error.faults)
    else:
        short = {line["order"] for line in document["unplanned"]}
        unplanned = found.plan.unplanned if found.plan else ()
        faults += [
            f"it makes too little of {quoted(one.order)}" for one in unplanned if one.order not in short
        ]
    yield from (f"the settings have changed: {fault}" for fault in faults[:_MOST_VIOLATIONS])
