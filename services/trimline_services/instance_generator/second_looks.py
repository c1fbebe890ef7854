"""Wins back what cutting a part into groups has lost, by planning again what the run has planned.

First the poorest layouts of all its plans are planned together. Then, if it fits a message, the whole book
is: that gives the run its bound, and takes the place of the other plans if it is better.
"""

import json
from collections import defaultdict
from collections.abc import Sequence

from sqlalchemy import Connection, select

from trimline import InputError
from trimline.core.plan import Layout
from trimline.core.problem import Problem
from trimline.kinds import kind_named
from trimline_services.instance_generator.rounds import Instance, Round, has_hours, instance_id
from trimline_services.instance_generator.splitting import MAX_STOCK_LINES, fits_a_message
from trimline_services.store import materials, plan_queries, revisions
from trimline_services.store.instances import Scope, Versions
from trimline_services.store.problems import Problems
from trimline_services.store.revisions import Release
from trimline_services.store.rows import Row, matching
from trimline_services.store.tables import instances, orders, plans
from trimline_services.store.what_ifs import tentatively


def is_due(connection: Connection, task: Row) -> bool:
    """Whether the task, which has no orders left, was cut into groups and has a look still to come."""
    scopes = _scopes(connection, task)
    return "group" in scopes and "whole" not in scopes


def next_look(connection: Connection, task: Row, run: Row) -> Round:
    """Empty if there is nothing to gain. It needs a writing connection, but changes nothing."""
    material = materials.get(connection, task.material)
    query = select(plans).where(*matching(plans, run=run.id, material=material.id), plans.c.layouts > 0)
    rows = connection.execute(query.where(plans.c.state != "cancelled").order_by(plans.c.number)).all()
    if not rows or has_hours(material) or not all(map(revisions.is_untouched, rows)):
        return Round()
    looks: dict[Scope, list[Release]] = {"whole": [Release(plan=row.id, edition=row.edition) for row in rows]}
    if "poorest" not in _scopes(connection, task) and len(rows) > 1:
        looks = {"poorest": _poorest(rows, material.kind.comfortable_orders), **looks}
    for scope, releases in looks.items():
        if len(releases) > (scope == "poorest") and (
            problem := _freed(connection, task, run, releases, scope)
        ):
            versions = Versions(material=material.version, orders={}, stock={})
            replaces = [release.model_dump() for release in releases]
            return Round([Instance(instance_id(task, 0), problem, versions, True, scope, replaces)])
    return Round()


def _scopes(connection: Connection, task: Row) -> set[str]:
    own = select(instances.c.scope).where(instances.c.run == task.run, instances.c.task == task.number)
    return set(connection.scalars(own))


def _poorest(rows: Sequence[Row], most_orders: int) -> list[Release]:
    """The layouts with the most trim, for as long as their orders make one comfortable instance."""
    rated = []
    for row in rows:
        problem, plan = plan_queries.documents_of(row)
        blank = problem.with_lines((), problem.stock)
        demanded = {order.id: order for order in problem.orders}
        for index, layout in enumerate(plan.layouts):
            alone = blank.with_lines([demanded[name] for name in layout.order_ids()], problem.stock)
            rated.append((_trim(alone, layout), row, index, layout.order_ids()))
    names: set[str] = set()
    freed: dict[str, set[int]] = defaultdict(set)
    for trim, row, index, made in sorted(rated, key=lambda one: -one[0]):
        if not trim or len(names := names | set(made)) > most_orders:
            break
        freed[row.id].add(index)
    return [
        Release(plan=row.id, edition=row.edition, keep=sorted(set(range(row.layouts)) - freed[row.id]))
        for row in rows
        if row.id in freed
    ]


def _trim(problem: Problem, layout: Layout) -> float:
    kind = kind_named(problem.kind)
    figures = kind.verify(problem, kind.plan_of([layout])).figures
    return figures.get("scrap_ratio", figures.get("trim_ratio", 0.0))


def _freed(
    connection: Connection, task: Row, run: Row, releases: list[Release], scope: Scope
) -> Problem | None:
    """What would be open and free after the releases; None if they cannot be made, or it is too large."""
    with tentatively(connection):
        try:
            names = revisions.release(connection, releases)
        except InputError:
            return None
        if scope == "whole":
            left = select(orders.c.id).where(
                *matching(orders, last_run=run.id, material=task.material, state="open")
            )
            names |= set(connection.scalars(left))
        books, excluded = Problems(connection, task.material), set(json.loads(run.exclude_stock))
        demanded = list(books.orders(names).values())
        supply = [line for line in books.stock().values() if line.id not in excluded]
    unsuited = books.unsuited(demanded)
    demanded = [order for order in demanded if order.id not in unsuited]
    if scope == "poorest":
        supply = supply[:MAX_STOCK_LINES]
    return books.problem(demanded, supply) if demanded and fits_a_message(demanded, len(supply)) else None
