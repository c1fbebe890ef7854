"""Lets a run put a better plan in the place of layouts that it has itself proposed."""

from collections.abc import Sequence

from pydantic import BaseModel
from sqlalchemy import Connection

from trimline import InputError, Plan, Problem
from trimline.kinds import kind_named
from trimline_services.store import editing, plan_queries, runs
from trimline_services.store.errors import ConflictError
from trimline_services.store.problems import Problems
from trimline_services.store.rows import Row

_NOTICEABLE = 1e-6


class Release(BaseModel):
    """All the layouts of one edition of a plan, but those to `keep`."""

    plan: str
    edition: int
    keep: list[int] = []


def is_untouched(plan: Row) -> bool:
    """Whether it is still proposed, and neither flagged nor partly cut."""
    return bool(plan.state == "proposed" and plan.changed == plan.cut_counts == plan.changed_orders == "[]")


def release(connection: Connection, releases: Sequence[Release]) -> set[str]:
    """Gives the orders of the layouts released. Raises `InputError` if anyone has acted on their plans."""
    names: set[str] = set()
    for one in releases:
        row = plan_queries.row_of(connection, one.plan)
        if not is_untouched(row) or row.edition != one.edition:
            raise ConflictError(f"{plan_queries.called(row)} has changed")
        layouts = plan_queries.documents_of(row)[1].layouts
        names |= {
            name for at, layout in enumerate(layouts) if at not in one.keep for name in layout.order_ids()
        }
        editing.keep_only(connection, one.plan, one.keep, runs.BETTERED)
    return names


def make_way(
    connection: Connection, material: str, releases: Sequence[Release], problem: Problem, plan: Plan
) -> bool:
    """Makes the releases if `plan` can take their place, leaves no further order short, and is better."""
    before = [plan_queries.row_of(connection, one.plan) for one in releases]
    made = {name for row in before for name in plan_queries.orders_of(connection, row.id)}
    short = set(Problems(connection, material).orders({*made, *(order.id for order in problem.orders)}))
    savepoint = connection.begin_nested()
    try:
        release(connection, releases)
        holds = not any(Problems(connection, material).changes_since(problem, plan))
    except InputError:
        holds = False
    kept = [plan_queries.row_of(connection, one.plan) for one in releases if one.keep]
    old, new = (
        sum(row.objective for row in before),
        sum(row.objective for row in kept) + (plan.objective or 0),
    )
    gain = new - old if kind_named(problem.kind).aim_of(problem).sense == "max" else old - new
    still_short = {line.order for line in plan.unplanned}
    completes = not still_short and any(one.id in short and not one.optional for one in problem.orders)
    # An order that was partly made must not be short again, or making less of it would pass for a saving.
    saves = still_short <= short - made and gain > _NOTICEABLE * abs(old)
    if holds and (completes or saves):
        savepoint.commit()
        return True
    savepoint.rollback()
    return False
