"""Turns a solution into a proposed plan, once, if it still holds."""

import json
import logging
import time

from sqlalchemy import Connection, select

from trimline import InputError, Plan, Problem, check, load_problem
from trimline.kinds import kind_named
from trimline_services.runtime import metrics
from trimline_services.runtime.events import InstanceSolved
from trimline_services.store import materials, proposals, stock_queries
from trimline_services.store.database import Database
from trimline_services.store.errors import NotFoundError, quoted
from trimline_services.store.instances import Versions, finish_orders
from trimline_services.store.rows import Row, among
from trimline_services.store.tables import instances, now, orders, tasks

log = logging.getLogger(__name__)


def accept_solution(event: InstanceSolved, database: Database) -> None:
    """Verifies against the problem on record, then reserves and proposes in one transaction."""
    with database.reading() as connection:
        instance = _awaiting_solution(connection, event.instance)
    if instance is None:
        return
    problem = load_problem(json.loads(instance.problem))
    plan, used = _verified(problem, event)
    facts = {"run": instance.run, "instance": instance.id, "material": instance.material}
    with database.writing() as connection:
        if _awaiting_solution(connection, event.instance) is None:
            return
        order_rows = {row.id: row for row in among(connection, select(orders), orders.c.id, _ids(problem))}
        if change := _what_changed(connection, instance, used, order_rows):
            _close(connection, instance, "superseded", progressed=True)
            name = None
        else:
            name = _take_up(connection, instance, problem, plan, used)
    if change:
        metrics.REPLANS.inc()
        log.info("solution set aside", extra={**facts, "cause": change})
    elif name:
        _count(plan)
        log.info("plan proposed", extra={**facts, "plan": name, "status": plan.status})


def fail_instance(connection: Connection, name: str, cause: str) -> None:
    """Lets the run end without it. Its orders stay open, and a solution that comes later is still taken."""
    instance = connection.execute(select(instances).where(instances.c.id == name)).first()
    if instance is None or instance.state != "open":
        return
    connection.execute(
        instances.update().where(instances.c.id == name).values(state="failed", finished_at=now())
    )
    connection.execute(tasks.update().where(tasks.c.number == instance.task).values(failure=cause))
    names = Versions.model_validate_json(instance.versions).orders
    finish_orders(connection, instance.run, dict.fromkeys(names, "its solve failed; see the dead letters"))


def _ids(problem: Problem) -> list[str]:
    return [order.id for order in problem.orders]


def _awaiting_solution(connection: Connection, name: str) -> Row | None:
    instance = connection.execute(select(instances).where(instances.c.id == name)).first()
    if instance is None:
        raise NotFoundError("instance", name)
    return instance if instance.state in ("open", "failed") else None


def _verified(problem: Problem, event: InstanceSolved) -> tuple[Plan, dict[str, int]]:
    """The plan with its figures recomputed, and the pieces that it takes of each stock line."""
    started = time.monotonic()
    verdict = check(problem, event.plan)
    if verdict.violations or verdict.plan is None:
        raise InputError(*(f"the plan fails verification: {fault}" for fault in verdict.violations[:10]))
    used = kind_named(problem.kind).stock_movement(problem, verdict.plan).used
    metrics.STAGE_SECONDS.labels("verify", problem.kind).observe(time.monotonic() - started)
    return verdict.plan, {name: pieces for name, pieces in used.items() if pieces}


def _what_changed(
    connection: Connection, instance: Row, used: dict[str, int], order_rows: dict[str, Row]
) -> str | None:
    versions = Versions.model_validate_json(instance.versions)
    if materials.get(connection, instance.material).version != versions.material:
        return "the material's settings have changed"
    for name, version in versions.orders.items():
        if name not in order_rows or order_rows[name].version != version:
            return f"the order {quoted(name)} has changed"
    lines = stock_queries.rows_of(connection, [(instance.material, name) for name in used])
    for (_, name), line in lines.items():
        if line.version != versions.stock[name]:
            return f"the stock line {quoted(name)} has changed"
        if not line.unlimited and line.pieces - line.reserved < used[name]:
            return f"too little is left of the stock line {quoted(name)}"
    return None


def _take_up(
    connection: Connection, instance: Row, problem: Problem, plan: Plan, used: dict[str, int]
) -> str | None:
    """Gives the plan's id; None if it cuts nothing and its orders are to be tried with more of the stock."""
    last_word = instance.whole_stock or (instance.alone and not plan.layouts)
    _close(connection, instance, "solved", progressed=bool(plan.layouts))
    reasons: dict[str, str | None] = {line.order: None for line in plan.fulfilment if line.met}
    if last_word:
        reasons |= {line.order: line.reason for line in plan.unplanned}
    if not plan.layouts and not reasons:
        return None
    name = f"p-{instance.id.removeprefix('i-')}"
    placing = {"run": instance.run, "material": instance.material, "whole_book": instance.whole_book}
    proposals.insert(connection, name, problem, plan, state="proposed", **placing)
    finish_orders(connection, instance.run, reasons)
    proposals.take_hold(connection, name, problem, plan, used)
    return name


def _close(connection: Connection, instance: Row, state: str, *, progressed: bool) -> None:
    closed = {"state": state, "finished_at": now(), "problem": None, "versions": None}
    connection.execute(instances.update().where(instances.c.id == instance.id), closed)
    if progressed:
        connection.execute(tasks.update().where(tasks.c.number == instance.task), {"progressed": True})


def _count(plan: Plan) -> None:
    metrics.PLANS_PROPOSED.labels(plan.kind, plan.status).inc()
    if plan.gap is not None:
        metrics.PLAN_GAP.labels(plan.kind).observe(plan.gap)
    if plan.layouts:
        metrics.PLAN_TRIM.labels(plan.kind).observe(plan.figures.get("trim_ratio", 0))
