"""Turns a solution into a proposed plan, once, if it still holds."""

import json
import logging
import time

from sqlalchemy import Connection, select

from trimline import InputError, Plan, Problem, check, load_problem
from trimline_services.inventory.changes import Changes, changes_under, leave_out_the_restless
from trimline_services.runtime import metrics
from trimline_services.runtime.events import InstanceSolved
from trimline_services.store import plan_queries, proposals, revisions, runs
from trimline_services.store.database import Database
from trimline_services.store.errors import NotFoundError
from trimline_services.store.instances import Versions, finish_orders
from trimline_services.store.revisions import Release
from trimline_services.store.rows import Row, among
from trimline_services.store.tables import instances, now, orders, tasks

log = logging.getLogger(__name__)

_ONLY_A_PART = "This plan holds only some of the run's orders, and its bound speaks of those alone."


def accept_solution(event: InstanceSolved, database: Database) -> None:
    """Verifies against the problem on record, then reserves and proposes in one transaction."""
    with database.reading() as connection:
        instance = _awaiting_solution(connection, event.instance)
    if instance is None:
        return
    problem = load_problem(json.loads(instance.problem))
    plan = _verified(problem, event)
    facts = {"run": instance.run, "instance": instance.id, "material": instance.material}
    with database.writing() as connection:
        if _awaiting_solution(connection, event.instance) is None:
            return
        name, changes = None, Changes()
        if runs.row_of(connection, instance.run).what_if is not None:
            name = _keep_as_trial(connection, instance, problem, plan)
        elif instance.scope in ("poorest", "whole"):
            name = _take_if_better(connection, instance, problem, plan)
        elif changes := changes_under(connection, instance, proposals.stock_used(problem, plan)):
            _close(connection, instance, "superseded", progressed=True)
            leave_out_the_restless(connection, instance, changes)
        else:
            name = _take_up(connection, instance, problem, plan)
    if changes:
        metrics.REPLANS.inc()
        log.info("solution set aside", extra={**facts, "cause": changes.cause})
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
    if runs.row_of(connection, instance.run).what_if is not None:
        return
    names = Versions.model_validate_json(instance.versions).orders
    finish_orders(connection, instance.run, dict.fromkeys(names, "its solve failed; see the dead letters"))


def _awaiting_solution(connection: Connection, name: str) -> Row | None:
    instance = connection.execute(select(instances).where(instances.c.id == name)).first()
    if instance is None:
        raise NotFoundError("instance", name)
    return instance if instance.state in ("open", "failed") else None


def _verified(problem: Problem, event: InstanceSolved) -> Plan:
    """The plan with its figures recomputed."""
    started = time.monotonic()
    verdict = check(problem, event.plan)
    if verdict.violations or verdict.plan is None:
        raise InputError(*(f"the plan fails verification: {fault}" for fault in verdict.violations[:10]))
    metrics.STAGE_SECONDS.labels("verify", problem.kind).observe(time.monotonic() - started)
    return verdict.plan


def _take_up(connection: Connection, instance: Row, problem: Problem, plan: Plan) -> str | None:
    """Gives the plan's id; None if it cuts nothing and its orders are to be tried with more of the stock."""
    last_word = instance.whole_stock or (instance.alone and not plan.layouts)
    _close(connection, instance, "solved", progressed=bool(plan.layouts))
    reasons: dict[str, str | None] = {line.order: None for line in plan.fulfilment if line.met}
    if last_word:
        reasons |= {line.order: line.reason for line in plan.unplanned}
    if not plan.layouts and not reasons:
        return None
    name = _insert(connection, instance, problem, plan, state="proposed")
    finish_orders(connection, instance.run, reasons)
    proposals.take_hold(connection, name, problem, plan)
    return name


def _keep_as_trial(connection: Connection, instance: Row, problem: Problem, plan: Plan) -> str:
    _close(connection, instance, "solved", progressed=False)
    return _insert(connection, instance, problem, plan, state="trial", replaces=instance.replaces)


def _take_if_better(connection: Connection, instance: Row, problem: Problem, plan: Plan) -> str | None:
    """For an instance that plans again what its run has planned."""
    releases = [Release(**one) for one in json.loads(instance.replaces)]
    untouched = all(revisions.is_untouched(plan_queries.row_of(connection, one.plan)) for one in releases)
    taken = revisions.make_way(connection, instance.material, releases, problem, plan)
    # The bound is for plans that make as much of each order, which is certain only if it leaves none short.
    if (
        instance.scope == "whole"
        and untouched
        and (taken or not (plan.unplanned or _has_short(connection, problem)))
    ):
        connection.execute(tasks.update().where(tasks.c.number == instance.task), {"bound": plan.bound})
    if taken:
        return _take_up(connection, instance, problem, plan)
    _close(connection, instance, "solved", progressed=False)
    return None


def _has_short(connection: Connection, problem: Problem) -> bool:
    names = [order.id for order in problem.orders if not order.optional]
    return any(among(connection, select(orders.c.id).where(orders.c.state != "planned"), orders.c.id, names))


def _insert(connection: Connection, instance: Row, problem: Problem, plan: Plan, **columns: object) -> str:
    name, whole = f"p-{instance.id.removeprefix('i-')}", instance.scope in ("book", "whole")
    if not whole and plan.layouts:
        status = "feasible" if plan.status == "optimal" else plan.status
        plan = plan.model_copy(update={"status": status, "notes": [*plan.notes, _ONLY_A_PART]})
        columns["gap"] = None
    placing = {"run": instance.run, "material": instance.material, "whole_book": whole}
    proposals.insert(connection, name, problem, plan, **placing, **columns)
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
