"""Starts runs, moves them on round by round, and ends them.

The runs' tasks for one material take turns, and a task's next round waits for its last. So no two instances
in the pipeline are ever given the same order or the same piece of stock.
"""

import json
import logging
from dataclasses import replace
from datetime import datetime

from sqlalchemy import Connection, exists, func, select

from trimline_services.instance_generator import second_looks
from trimline_services.instance_generator.rounds import Round, next_round, wanted_by
from trimline_services.runtime import metrics, topics
from trimline_services.runtime.errors import UnavailableError
from trimline_services.runtime.events import InstanceGenerated, storable
from trimline_services.runtime.messages import Message
from trimline_services.runtime.service import Broker, cause_of
from trimline_services.store import editing, outbox, plan_closing, what_ifs
from trimline_services.store.database import Database
from trimline_services.store.errors import quoted
from trimline_services.store.instances import finish_orders
from trimline_services.store.rows import Row, insert_all, json_text, matching
from trimline_services.store.runs import warn
from trimline_services.store.tables import instances, now, orders, plans, runs, tasks

log = logging.getLogger(__name__)

_MOST_WARNINGS = 20
_UNSTARTED = (
    select(runs.c.id).where(runs.c.finished_at.is_(None), runs.c.last_order.is_(None)).order_by(runs.c.number)
)
_FIRST_IN_LINE = select(func.min(tasks.c.number)).where(~tasks.c.done).group_by(tasks.c.material)
_SOLVING = exists().where(instances.c.state == "open", instances.c.material == tasks.c.material)
_READY = select(tasks).where(tasks.c.number.in_(_FIRST_IN_LINE), ~_SOLVING).order_by(tasks.c.number)


def start_runs(database: Database, broker: Broker) -> None:
    """Gives each new run a task for each material with open orders, the largest first."""
    with database.reading() as connection:
        names = connection.scalars(_UNSTARTED).all()
    if names:
        broker.catch_up(*topics.FROM_ERP)
    for name in names:
        with database.writing() as connection:
            _start(connection, name)


def advance_tasks(database: Database) -> None:
    """Gives each task whose turn it is another round, or ends it."""
    with database.reading() as connection:
        ready = connection.execute(_READY).all()
    for task in ready:
        try:
            _advance(database, task)
        except UnavailableError:
            raise
        except Exception as error:
            log.exception("a material cannot be planned", extra={"run": task.run, "material": task.material})
            with database.writing() as connection:
                _end_task(connection, task, failure=storable(cause_of(error)))


def instance_message(name: str, run: str, time_limit_s: float, problem: str) -> Message:
    """The same instance always gives the same bytes, by which the solving services know a repeat."""
    event = InstanceGenerated(instance=name, run=run, time_limit_s=time_limit_s, problem=json.loads(problem))
    return event.to_message()


def _run(connection: Connection, name: str) -> Row:
    return connection.execute(select(runs).where(runs.c.id == name)).one()


def _start(connection: Connection, name: str) -> None:
    unstarted = runs.update().where(runs.c.id == name, runs.c.last_order.is_(None))
    last_order = connection.scalar(select(func.max(orders.c.number))) or 0
    if not connection.execute(unstarted.values(last_order=last_order)).rowcount:
        return
    run = _run(connection, name)
    wanted = select(orders.c.material).where(*wanted_by(run), *matching(orders, material=run.material))
    wanted = wanted.group_by(orders.c.material).order_by(func.count().desc(), orders.c.material)
    names = (
        connection.scalars(wanted).all() if run.what_if is None else what_ifs.materials_of(connection, run)
    )
    new = {"run": name, "rounds": 0, "progressed": True, "done": False}
    insert_all(connection, tasks, [{**new, "material": material} for material in names])
    log.info("run started", extra={"run": name})
    _end_run_if_done(connection, name)


def _advance(database: Database, task: Row) -> None:
    # Splitting can take a while, so it holds no lock. The inventory notices whatever changes meanwhile.
    with database.reading() as connection:
        run = _run(connection, task.run)
        made = next_round(connection, task, run) if run.what_if is None else Round()
    with database.writing() as connection:
        unchanged = tasks.update().where(
            tasks.c.number == task.number, tasks.c.rounds == task.rounds, ~tasks.c.done
        )
        if not connection.execute(unchanged.values(rounds=task.rounds + 1, progressed=False)).rowcount:
            return
        if run.what_if is not None and task.rounds == 0:
            made = _trial_round(connection, task, run)
        elif run.what_if is None and made == Round() and second_looks.is_due(connection, task):
            made = second_looks.next_look(connection, task, run)
        if not made.instances and not made.unsuited:
            _end_task(connection, task)
            return
        if task.rounds == 0 and run.what_if is None:
            plan_closing.cancel_empty_plans(connection, task.material)
        finish_orders(connection, run.id, made.unsuited)
        _send(connection, task, run, made, now())
    for instance in made.instances:
        metrics.INSTANCES.labels(instance.problem.kind).inc()
        facts = {"run": run.id, "instance": instance.id, "material": task.material}
        log.info("instance generated", extra={**facts, "orders": len(instance.problem.orders)})


def _trial_round(connection: Connection, task: Row, run: Row) -> Round:
    """A what-if has one round, since its plans reserve nothing that a second could plan around."""
    with what_ifs.tentatively(connection):
        replaced = what_ifs.suppose(connection, run, task.material)
        made = next_round(connection, task, run)
    warnings = [f"the order {quoted(name)} is left out: {cause}" for name, cause in made.unsuited.items()]
    if not made.complete:
        warnings.append(
            f"only the most urgent orders of {quoted(task.material)} are tried: there are too many"
        )
    warn(connection, run.id, *warnings[-_MOST_WARNINGS:])
    return Round([replace(instance, replaces=replaced) for instance in made.instances])


def _send(connection: Connection, task: Row, run: Row, made: Round, at: datetime) -> None:
    for instance in made.instances:
        problem = json_text(instance.problem.to_dict())
        row = {
            "id": instance.id,
            "task": task.number,
            "run": run.id,
            "material": task.material,
            "state": "open",
            "whole_stock": instance.whole_stock,
            "alone": len(made.instances) == 1,
            "scope": instance.scope,
            "replaces": json_text(instance.replaces),
            "sends": 1,
            "sent_at": at,
            "problem": problem,
            "versions": instance.versions.model_dump_json(),
        }
        connection.execute(instances.insert(), row)
        outbox.add(connection, [instance_message(instance.id, run.id, run.time_limit_s, problem)])


def _end_task(connection: Connection, task: Row, **outcome: str) -> None:
    connection.execute(tasks.update().where(tasks.c.number == task.number), {"done": True, **outcome})
    edited = (plans.c.run == task.run) & (plans.c.material == task.material) & (plans.c.edition > 1)
    kept = select(plans).where(edited | (plans.c.id == _run(connection, task.run).beside))
    for plan in [] if outcome else connection.execute(kept).all():
        editing.restate(connection, plan)
    _sum_up(connection, task)
    _end_run_if_done(connection, task.run)


def _sum_up(connection: Connection, task: Row) -> None:
    """The bounds of independent parts add up. Those of groups say nothing of the book."""
    made = select(plans.c.objective, plans.c.plan).where(
        *matching(plans, run=task.run, material=task.material), plans.c.state != "cancelled"
    )
    rows = connection.execute(made).all()
    own = select(instances.c.scope).where(*matching(instances, run=task.run, task=task.number))
    scopes = set(connection.scalars(own.where(instances.c.state != "superseded")))
    totals = {"objective": sum(row.objective or 0 for row in rows) if rows else None}
    bounds = [json.loads(row.plan)["bound"] for row in rows]
    if rows and scopes <= {"book", "parts"} and None not in bounds and not _run(connection, task.run).beside:
        totals["bound"] = sum(bounds)
    connection.execute(tasks.update().where(tasks.c.number == task.number), totals)


def _end_run_if_done(connection: Connection, name: str) -> None:
    if not connection.scalar(select(exists().where(tasks.c.run == name, ~tasks.c.done))):
        connection.execute(
            runs.update().where(runs.c.id == name, ~runs.c.cancelled).values(finished_at=now())
        )
        seconds = (now() - _run(connection, name).requested_at).total_seconds()
        metrics.RUN_SECONDS.observe(seconds)
        log.info("run done", extra={"run": name, "seconds": round(seconds, 3)})
