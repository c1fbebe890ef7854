"""Wires the instance generator."""

from collections.abc import Sequence
from functools import partial

from trimline_services.instance_generator import dispatch, recovery
from trimline_services.instance_generator.intake import NAME, take_orders
from trimline_services.instance_generator.schedule import request_daily_run
from trimline_services.runtime import metrics, topics
from trimline_services.runtime.kafka.admin import id_of_topic
from trimline_services.runtime.messages import Delivery, Message
from trimline_services.runtime.service import Chore, Service, Subscription
from trimline_services.runtime.settings import Settings
from trimline_services.store import outbox
from trimline_services.store.database import open_database
from trimline_services.store.tables import now

_ORDERS_A_TRANSACTION = 2000


def build(settings: Settings) -> Service:
    topic_id = id_of_topic(topics.ORDERS, settings)
    database = open_database(settings)
    metrics.start_generator_series()

    def on_orders(deliveries: Sequence[Delivery]) -> list[Message]:
        take_orders(deliveries, database, topic_id)
        return []

    chores = [
        Chore("recovery", lambda _: recovery.resend_all(database)),
        Chore("runs", partial(dispatch.start_runs, database), outbox.POLL_SECONDS),
        Chore("tasks", lambda _: dispatch.advance_tasks(database), outbox.POLL_SECONDS),
        Chore("stalls", lambda _: recovery.resend_stalled(database, settings.stall_s, now()), 1),
        Chore("schedule", lambda _: request_daily_run(database, settings, now()), 5),
        outbox.relay_chore(database, [topics.ORDERS, *topics.WORK, topics.SOLUTIONS]),
    ]
    return Service(NAME, [Subscription(topics.ORDERS, on_orders, batch=_ORDERS_A_TRANSACTION)], chores)
