"""Makes the next round of instances for a run's work on one material."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field

from sqlalchemy import ColumnElement, Connection, func, select

from trimline import Problem
from trimline.core.problem import Order, Stock
from trimline.core.validation import validate
from trimline_services.instance_generator.splitting import Share, split
from trimline_services.store import materials
from trimline_services.store.instances import Versions
from trimline_services.store.material import Material
from trimline_services.store.rows import Row
from trimline_services.store.tables import orders, stock

_INSTANCES_A_ROUND = 32
_SPENT_LINES = 50
"""How many lines with nothing free are looked at, to explain why an order has no stock."""


@dataclass(frozen=True)
class Instance:
    id: str
    problem: Problem
    versions: Versions
    whole_stock: bool


@dataclass(frozen=True)
class Round:
    instances: list[Instance] = field(default_factory=list)
    unsuited: dict[str, str] = field(default_factory=dict)
    """Orders that are at odds with the material's settings, each with the cause."""


def wanted_by(run: Row) -> list[ColumnElement[bool]]:
    """The conditions for an order that the run has still to plan."""
    conditions = [orders.c.state == "open", orders.c.number <= run.last_order]
    if run.due_by is not None:
        conditions.append(orders.c.due.is_(None) | (orders.c.due <= run.due_by))
    return [*conditions, orders.c.last_run.is_distinct_from(run.id)]


def next_round(connection: Connection, task: Row, run: Row) -> Round:
    """The largest instance comes first. With no orders left the round is empty."""
    material = materials.get(connection, task.material)
    order_rows = _most_urgent(connection, material, run)
    if not order_rows:
        return Round()
    demand = [validate(material.kind.order_type, json.loads(row.line)) for row in order_rows]
    unsuited = {demand[position].id: cause for position, cause in material.misfits("orders", demand)}
    demand = [order for order in demand if order.id not in unsuited]
    stock_rows = _stock_rows(connection, material)
    lines = {row.id: _free_part(material, row) for row in stock_rows}
    free = [line for line in lines.values() if line.count != 0]
    spent = [line for line in lines.values() if line.count == 0] + free[:_SPENT_LINES]
    shares = split(material.rules, demand, free, material.kind.comfortable_orders, alone=not task.progressed)
    shares.sort(key=lambda share: -len(share.orders))
    order_versions = {row.id: row.version for row in order_rows}
    stock_versions = {row.id: row.version for row in stock_rows}
    instances = []
    for position, share in enumerate(shares):
        pieces = share.pieces | dict.fromkeys(_out_of_reach(material.rules, share, lines, spent), 0)
        supply = [lines[name].model_copy(update={"count": count}) for name, count in pieces.items()]
        versions = Versions(
            material=material.version,
            orders={order.id: order_versions[order.id] for order in share.orders},
            stock={name: stock_versions[name] for name in pieces},
        )
        name = (
            "i-"
            + hashlib.sha256(f"{run.id}/{material.id}/{task.rounds}/{position}".encode()).hexdigest()[:16]
        )
        instances.append(Instance(name, material.problem(share.orders, supply), versions, share.whole_stock))
    return Round(instances, unsuited)


def _most_urgent(connection: Connection, material: Material, run: Row) -> Sequence[Row]:
    line = func.coalesce(orders.c.remainder, orders.c.line).label("line")
    query = select(orders.c.id, orders.c.version, line).where(
        orders.c.material == material.id, *wanted_by(run)
    )
    query = query.order_by(orders.c.priority.desc(), orders.c.due.nulls_last(), orders.c.number)
    return connection.execute(query.limit(_INSTANCES_A_ROUND * material.kind.comfortable_orders)).all()


def _stock_rows(connection: Connection, material: Material) -> list[Row]:
    """All that is free, leftovers and older lines first; and the latest lines of which nothing is."""
    query = select(stock).where(stock.c.material == material.id)
    free = stock.c.unlimited | (stock.c.pieces > stock.c.reserved)
    preferred = query.where(free).order_by(stock.c.leftover.desc(), stock.c.number)
    spent = query.where(~free).order_by(stock.c.leftover, stock.c.number.desc()).limit(_SPENT_LINES)
    return [*connection.execute(preferred), *connection.execute(spent)]


def _free_part(material: Material, row: Row) -> Stock:
    count = None if row.unlimited else row.pieces - row.reserved
    return material.stock_line(row.id, json.loads(row.sizes), count, row.leftover)


def _out_of_reach(rules: Problem, share: Share, lines: dict[str, Stock], others: list[Stock]) -> list[str]:
    """Lines to list with a count of 0, so that a reason says that stock has run out, not that none fits."""
    others = [line for line in others if line.id not in share.pieces]
    listed = [lines[name] for name in share.pieces]

    def fitting(order: Order, candidates: list[Stock]) -> Stock | None:
        return next((line for line in candidates if rules.fits(order, line)), None)

    for order in share.orders if others else ():
        if fitting(order, listed) is None and (line := fitting(order, others)):
            listed.insert(0, line)
    return [line.id for line in listed or others[:1] if line.id not in share.pieces]
