"""Applies the messages of the orders topic, a batch to a transaction."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, select

from trimline import InputError
from trimline_services.runtime import metrics, topics
from trimline_services.runtime.errors import UnavailableError
from trimline_services.runtime.json_input import read_json
from trimline_services.runtime.messages import Delivery
from trimline_services.runtime.service import reject
from trimline_services.store import dead_letters
from trimline_services.store.database import Database
from trimline_services.store.faults import Faults
from trimline_services.store.order_changes import read_changes
from trimline_services.store.order_intake import apply_changes
from trimline_services.store.rows import insert_all
from trimline_services.store.tables import positions

NAME = "instance-generator"


def take_orders(deliveries: Sequence[Delivery], database: Database, topic_id: str = "") -> None:
    """A bad message becomes a dead letter, and holds up no other."""
    try:
        with database.writing() as connection:
            taken = _apply(connection, _advance(connection, deliveries, topic_id))
    except UnavailableError:
        raise
    except Exception as error:
        if len(deliveries) > 1:
            take_orders(deliveries[: len(deliveries) // 2], database, topic_id)
            take_orders(deliveries[len(deliveries) // 2 :], database, topic_id)
            return
        with database.writing() as connection:
            dead_letters.bury(connection, reject(deliveries[0], NAME, error))
    else:
        metrics.ORDERS_RECEIVED.labels("kafka").inc(taken)
        metrics.MESSAGES.labels(topics.ORDERS, "handled").inc(taken)


def _advance(connection: Connection, deliveries: Sequence[Delivery], topic_id: str) -> list[Delivery]:
    """Those not seen before. A topic made anew repeats offsets, but has another id.

    Where the broker gives no ids, a later timestamp is the only sign of that.
    """
    reached = {
        row.partition: (row.last_offset, row.latest_timestamp)
        for row in connection.execute(select(positions).where(positions.c.topic_id == topic_id))
    }
    fresh = []
    for delivery in deliveries:
        offset, timestamp = reached.get(delivery.partition, (-1, 0.0))
        if delivery.offset > offset or delivery.timestamp > timestamp:
            reached[delivery.partition] = delivery.offset, max(timestamp, delivery.timestamp)
            fresh.append(delivery)
    connection.execute(positions.delete())
    rows = [
        {"partition": number, "topic_id": topic_id, "last_offset": at[0], "latest_timestamp": at[1]}
        for number, at in reached.items()
    ]
    insert_all(connection, positions, rows)
    return fresh


def _apply(connection: Connection, deliveries: Sequence[Delivery]) -> int:
    lines: list[Any] = []
    readable = []
    for delivery in deliveries:
        try:
            lines.append(read_json(delivery.payload))
            readable.append(delivery)
        except InputError as error:
            dead_letters.bury(connection, reject(delivery, NAME, error))
    faults = Faults("orders", lines, all_or_none=False)
    changes = read_changes(connection, lines, faults, may_wait=True)
    apply_changes(connection, changes.values())
    for position, causes in sorted(faults.by_line.items()):
        dead_letters.bury(connection, reject(readable[position], NAME, InputError(*causes)))
    return len(changes)
