"""Makes the next round of instances for a run's work on one material."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from sqlalchemy import ColumnElement, Connection, exists, func, select

from trimline import Problem
from trimline.core.problem import Order, Stock
from trimline.core.provenance import Provenance
from trimline.core.validation import validate
from trimline_services.instance_generator.splitting import Share, split
from trimline_services.store import plan_queries
from trimline_services.store.instances import Scope, Versions
from trimline_services.store.material import Material
from trimline_services.store.problems import Problems
from trimline_services.store.rows import Row, matching
from trimline_services.store.tables import instances, orders, plans, run_orders, stock

_INSTANCES_A_ROUND = 32
_SPENT_LINES = 50
"""How many lines with nothing free are looked at, to explain why an order has no stock."""


@dataclass(frozen=True)
class Instance:
    """A problem for the solvers. `replaces` is what must be released before its plan can be proposed."""

    id: str
    problem: Problem
    versions: Versions
    whole_stock: bool
    scope: Scope
    replaces: object = ()


@dataclass(frozen=True)
class Round:
    """Instances that share no order and no piece of stock."""

    instances: list[Instance] = field(default_factory=list)
    unsuited: dict[str, str] = field(default_factory=dict)
    """Orders that are at odds with the material's settings, each with the cause."""
    complete: bool = True
    """Whether every order that the run wants is in it."""


def wanted_by(run: Row) -> list[ColumnElement[bool]]:
    """The conditions for an order that the run has still to plan."""
    conditions = [orders.c.state == "open", orders.c.last_run.is_distinct_from(run.id)]
    if run.what_if is None:
        conditions.append(orders.c.number <= run.last_order)
    if run.due_by is not None:
        conditions.append(orders.c.due.is_(None) | (orders.c.due <= run.due_by))
    if run.chosen:
        conditions.append(orders.c.id.in_(select(run_orders.c.order_id).where(run_orders.c.run == run.id)))
    return conditions


def instance_id(task: Row, position: int) -> str:
    """The same for the same place in the same round, so that a round made twice is sent once."""
    place = f"{task.run}/{task.material}/{task.rounds}/{position}"
    return "i-" + hashlib.sha256(place.encode()).hexdigest()[:16]


def has_hours(material: Material) -> bool:
    """Whether the machines' time is limited, so that one plan's hours are lost to the next."""
    return bool(getattr(material.rules.settings, "line_hours", None))


def next_round(connection: Connection, task: Row, run: Row) -> Round:
    """The largest instance comes first. With no orders left the round is empty."""
    books = Problems(connection, task.material)
    most = _INSTANCES_A_ROUND * books.material.kind.comfortable_orders
    order_rows = _most_urgent(connection, task.material, run, most)
    if not order_rows:
        return Round()
    if has_hours(books.material):
        books.material = _with_hours_left(connection, books.material, run)
    material = books.material
    demand = [validate(material.kind.order_type, json.loads(row.line)) for row in order_rows]
    unsuited = books.unsuited(demand)
    demand = [order for order in demand if order.id not in unsuited]
    stock_rows = _stock_rows(connection, material)
    lines = books.witnesses | {row.id: books.free_part(row) for row in stock_rows}
    for name in lines.keys() & json.loads(run.exclude_stock):
        lines[name] = lines[name].model_copy(update={"count": 0})
    free = [line for line in lines.values() if line.count != 0]
    spent = [line for line in lines.values() if line.count == 0] + free[:_SPENT_LINES]
    shown = free + [lines[name] for name in books.witnesses if lines[name].count == 0]
    shares = split(material.rules, demand, shown, material.kind.comfortable_orders, alone=not task.progressed)
    shares = sorted(shares[:1] if has_hours(material) else shares, key=lambda share: -len(share.orders))
    complete = len(order_rows) < most and sum(len(share.orders) for share in shares) == len(demand)
    alone = complete and len(shares) == 1 and not run.beside and not _has_solved(connection, task)
    order_versions = {row.id: row.version for row in order_rows}
    stock_versions = {row.id: row.version for row in stock_rows}
    made = []
    for position, share in enumerate(shares):
        pieces = share.pieces | dict.fromkeys(_out_of_reach(material.rules, share, lines, spent), 0)
        supply = [lines[name].model_copy(update={"count": count}) for name, count in pieces.items()]
        versions = Versions(
            material=material.version,
            orders={order.id: order_versions[order.id] for order in share.orders},
            stock={name: stock_versions[name] for name in pieces if name in stock_versions},
        )
        scope: Scope = (
            "group" if not share.independent or len(order_rows) == most else "book" if alone else "parts"
        )
        problem = books.problem(share.orders, supply)
        made.append(Instance(instance_id(task, position), problem, versions, share.whole_stock, scope))
    return Round(made, unsuited, complete)


def _has_solved(connection: Connection, task: Row) -> bool:
    solved = exists().where(instances.c.run == task.run, instances.c.task == task.number)
    return bool(connection.scalar(select(solved.where(instances.c.state == "solved"))))


def _with_hours_left(connection: Connection, material: Material, run: Row) -> Material:
    """Less the hours of the layouts that the run plans around, and of the plans that it has made."""
    earlier = select(plans).where((plans.c.run == run.id) | (plans.c.id == run.beside))
    settings = material.rules.settings
    for row in connection.execute(earlier.where(*matching(plans, material=material.id, state="proposed"))):
        problem, plan = plan_queries.documents_of(row)
        lines = problem.model_copy(update={"settings": settings}).after(plan, {}).settings.to_dict()["lines"]
        material = replace(material, settings=material.settings | {"lines": lines})
        settings = material.rules.settings
    return material


def _most_urgent(connection: Connection, material: str, run: Row, most: int) -> Sequence[Row]:
    line = func.coalesce(orders.c.remainder, orders.c.line).label("line")
    query = select(orders.c.id, orders.c.version, line).where(orders.c.material == material, *wanted_by(run))
    query = query.order_by(orders.c.priority.desc(), orders.c.due.nulls_last(), orders.c.number)
    return connection.execute(query.limit(most)).all()


def _stock_rows(connection: Connection, material: Material) -> list[Row]:
    """All that is free, leftovers and older lines first; and the latest lines of which nothing is."""
    query = select(stock).where(~stock.c.archived, stock.c.material == material.id)
    free = stock.c.unlimited | (stock.c.pieces > stock.c.reserved)
    preferred = query.where(free).order_by(stock.c.leftover.desc(), stock.c.number)
    spent = query.where(~free).order_by(stock.c.leftover, stock.c.number.desc()).limit(_SPENT_LINES)
    return [*connection.execute(preferred), *connection.execute(spent)]


def _out_of_reach(rules: Problem, share: Share, lines: dict[str, Stock], others: list[Stock]) -> list[str]:
    """Lines to list with a count of 0, so that a reason says that stock has run out, not that none fits."""
    others = [line for line in others if line.id not in share.pieces]
    listed = [lines[name] for name in share.pieces]
    steel = Provenance(rules)

    def fitting(order: Order, candidates: list[Stock]) -> Stock | None:
        usable = (line for line in candidates if steel.mismatch(order, line) is None)
        return next((line for line in usable if rules.fits(order, line)), None)

    for order in share.orders if others else ():
        if fitting(order, listed) is None and (line := fitting(order, others)):
            listed.insert(0, line)
    return [line.id for line in listed or others[:1] if line.id not in share.pieces]
