"""The metrics that are read from the database."""

from collections.abc import Iterator, Mapping
from typing import Any, get_args

from prometheus_client.core import GaugeMetricFamily, Metric
from sqlalchemy import ColumnElement, Connection, Double, Table, cast, func, select

from trimline.kinds import KIND_NAMES
from trimline_services.runtime import metrics
from trimline_services.store import dead_letters, tables
from trimline_services.store.order_queries import OrderState
from trimline_services.store.plan_queries import PlanState
from trimline_services.store.rows import Query


def read(connection: Connection) -> list[Metric]:
    families: list[Metric] = []
    for name, values in _values(connection):
        purpose, labels = metrics.STATE[name]
        family = GaugeMetricFamily(name, purpose, labels=labels)
        for label, value in values.items():
            family.add_metric([label] if labels else [], value)
        families.append(family)
    return families


def _values(connection: Connection) -> Iterator[tuple[str, Mapping[str, float]]]:
    def count(table: Table, *conditions: ColumnElement[bool]) -> dict[str, float]:
        return {"": connection.scalar(select(func.count()).select_from(table).where(*conditions)) or 0}

    def grouped(query: Query, labels: tuple[Any, ...]) -> dict[str, float]:
        return dict.fromkeys(labels, 0.0) | {label: value or 0 for label, value in connection.execute(query)}

    orders, plans, runs, stock = tables.orders, tables.plans, tables.runs, tables.stock
    for name, state, states in (("orders", orders.c.state, OrderState), ("plans", plans.c.state, PlanState)):
        yield f"trimline_{name}", grouped(select(state, func.count()).group_by(state), get_args(states))
    running = runs.c.finished_at.is_(None)
    oldest = connection.scalar(select(func.min(runs.c.requested_at)).where(running))
    yield "trimline_runs_running", count(runs, running)
    yield "trimline_oldest_run_age_seconds", {"": (tables.now() - oldest).total_seconds() if oldest else 0}
    yield "trimline_instances_open", count(tables.instances, tables.instances.c.state == "open")
    yield "trimline_outbox_messages", count(tables.outbox)
    yield "trimline_dead_letters", count(tables.dead_letters, dead_letters.WAITING)
    kind, pieces = tables.materials.c.kind, cast(stock.c.pieces, Double)
    for name, amount in (("pieces", pieces), ("value", pieces * stock.c.value)):
        query = select(kind, func.sum(amount)).where(
            stock.c.leftover, stock.c.material == tables.materials.c.id
        )
        yield f"trimline_leftover_{name}", grouped(query.group_by(kind), KIND_NAMES)
