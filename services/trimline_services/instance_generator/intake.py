"""Applies the messages of the ERP's topics, a batch to a transaction."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection

from trimline import InputError
from trimline_services.instance_generator import positions
from trimline_services.runtime import metrics, topics
from trimline_services.runtime.errors import UnavailableError
from trimline_services.runtime.json_input import read_json
from trimline_services.runtime.messages import Bookmark, Delivery, Message
from trimline_services.runtime.service import reject
from trimline_services.store import dead_letters, feeds
from trimline_services.store.database import Database
from trimline_services.store.tables import now

NAME = "instance-generator"
log = logging.getLogger(__name__)


class Intake:
    """The handler and the bookmarks of one topic. `look_up_id` asks the broker for the topic's id."""

    def __init__(self, topic: str, database: Database, look_up_id: Callable[[str], str]) -> None:
        self._topic = topic
        self._database = database
        self._look_up_id = look_up_id
        self._topic_id = ""
        metrics.INTAKE_WARNINGS.labels(topic)

    def bookmark(self, partition: int) -> Bookmark | None:
        """Asked before a partition is read, which is also when a topic made anew is noticed."""
        self._topic_id = self._look_up_id(self._topic)
        with self._database.reading() as connection:
            return positions.bookmark(connection, self._topic, partition, self._topic_id)

    def handle(self, deliveries: Sequence[Delivery]) -> list[Message]:
        """Dead letters go out by the outbox."""
        take_messages(deliveries, self._database, self._topic_id)
        return []


def take_messages(deliveries: Sequence[Delivery], database: Database, topic_id: str = "") -> None:
    """Applies deliveries of one topic. A bad message becomes a dead letter, and holds up no other."""
    try:
        with database.writing() as connection:
            batch = _Batch(connection)
            batch.apply(deliveries[0].topic, positions.advance(connection, deliveries, topic_id))
    except UnavailableError:
        raise
    except Exception as error:
        if len(deliveries) > 1:
            take_messages(deliveries[: len(deliveries) // 2], database, topic_id)
            take_messages(deliveries[len(deliveries) // 2 :], database, topic_id)
            return
        with database.writing() as connection:
            positions.advance(connection, deliveries, topic_id)
            dead_letters.bury(connection, reject(deliveries[0], NAME, error))
    else:
        batch.report(deliveries[0].topic)


take_orders = take_messages


@dataclass
class _Batch:
    connection: Connection
    taken: int = 0
    warnings: list[str] = field(default_factory=list)

    def apply(self, topic: str, deliveries: Sequence[Delivery]) -> None:
        lines, sources = self._parse(deliveries)
        refused = set()

        def refuse(position: int, error: InputError) -> None:
            refused.add(position)
            self._bury(sources[position], error)

        if topic == topics.ORDERS:
            self.warnings += feeds.take_orders(self.connection, lines, refuse)
        elif topic == topics.STOCK:
            self.warnings += feeds.take_stock(self.connection, lines, refuse)
        else:
            for position, line in enumerate(lines):
                try:
                    self.warnings += feeds.take_confirmation(
                        self.connection, line, _sent_at(sources[position])
                    )
                except InputError as error:
                    refuse(position, error)
        self.taken = len(lines) - len(refused)

    def report(self, topic: str) -> None:
        metrics.MESSAGES.labels(topic, "handled").inc(self.taken)
        metrics.INTAKE_WARNINGS.labels(topic).inc(len(self.warnings))
        if topic == topics.ORDERS:
            metrics.ORDERS_RECEIVED.labels("kafka").inc(self.taken)
        for warning in self.warnings:
            log.warning("message taken with a warning", extra={"topic": topic, "cause": warning})

    def _parse(self, deliveries: Sequence[Delivery]) -> tuple[list[Any], list[Delivery]]:
        lines, sources = [], []
        for delivery in deliveries:
            try:
                if delivery.gap:
                    raise InputError(delivery.gap.cause)
                lines.append(read_json(delivery.payload))
                sources.append(delivery)
            except InputError as error:
                self._bury(delivery, error)
        return lines, sources

    def _bury(self, delivery: Delivery, error: InputError) -> None:
        dead_letters.bury(self.connection, reject(delivery, NAME, error))


def _sent_at(delivery: Delivery) -> datetime:
    """A cut took place when it was reported, however long its message then waited in Kafka."""
    present = now()
    return (
        datetime.fromtimestamp(delivery.timestamp, UTC)
        if 0 < delivery.timestamp < present.timestamp()
        else present
    )
