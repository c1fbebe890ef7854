"""Wires the instance generator."""

from functools import partial

from trimline_services.instance_generator import dispatch, recovery
from trimline_services.instance_generator.intake import NAME, Intake
from trimline_services.instance_generator.schedule import request_daily_run
from trimline_services.runtime import metrics, topics
from trimline_services.runtime.kafka.admin import id_of_topic
from trimline_services.runtime.service import Chore, Service, Subscription
from trimline_services.runtime.settings import Settings
from trimline_services.store import outbox
from trimline_services.store.database import open_database
from trimline_services.store.tables import now

_MESSAGES_A_TRANSACTION = {topics.ORDERS: 2000, topics.STOCK: 2000, topics.CONFIRMATIONS: 20}


def build(settings: Settings) -> Service:
    """The service, on its database."""
    database = open_database(settings)
    metrics.start_generator_series()
    subscriptions = []
    for topic in topics.FROM_ERP:
        intake = Intake(topic, database, partial(id_of_topic, settings=settings))
        batch = _MESSAGES_A_TRANSACTION[topic]
        subscriptions.append(Subscription(topic, intake.handle, batch=batch, bookmark=intake.bookmark))
    chores = [
        Chore("recovery", lambda _: recovery.resend_all(database)),
        Chore("runs", partial(dispatch.start_runs, database), outbox.POLL_SECONDS),
        Chore("tasks", lambda _: dispatch.advance_tasks(database), outbox.POLL_SECONDS),
        Chore("stalls", lambda _: recovery.resend_stalled(database, settings.stall_s, now()), 1),
        Chore("schedule", lambda _: request_daily_run(database, settings, now()), 5),
        outbox.relay_chore(database, [*topics.FROM_ERP, *topics.WORK, topics.SOLUTIONS]),
    ]
    return Service(NAME, subscriptions, chores)
