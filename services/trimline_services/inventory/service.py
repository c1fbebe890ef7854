"""Wires the inventory."""

from functools import partial

from sqlalchemy import select

from trimline_services.inventory.solutions import accept_solution, fail_instance
from trimline_services.runtime import metrics, topics
from trimline_services.runtime.events import Event, InstanceSolved, MessageRejected
from trimline_services.runtime.service import Broker, Chore, Service, Subscription, handling
from trimline_services.runtime.settings import Settings
from trimline_services.store import dead_letters, outbox, plan_queries
from trimline_services.store.database import Database, open_database
from trimline_services.store.tables import plans

NAME = "inventory"


def on_solved(database: Database, event: InstanceSolved) -> list[Event]:
    """The plan goes out by the outbox."""
    accept_solution(event, database)
    return []


def on_rejected(database: Database, letter: MessageRejected) -> list[Event]:
    """Records a dead letter, and lets its instance's run go on without it."""
    with database.writing() as connection:
        if dead_letters.record(connection, letter) and letter.instance:
            fail_instance(connection, letter.instance, f"{letter.service} made the dead letter {letter.id}")
    return []


def announce_again(database: Database, broker: Broker) -> None:
    """Refills the plans topic with the proposed plans, if the broker has lost it."""
    if broker.is_empty(topics.PLANS):
        with database.writing() as connection:
            proposed = select(plans.c.id).where(plans.c.state == "proposed").order_by(plans.c.number)
            waiting = outbox.keys_waiting(connection, topics.PLANS)
            for name in connection.scalars(proposed).all():
                if name not in waiting:
                    plan_queries.repeat(connection, name)


def build(settings: Settings) -> Service:
    """The service, on its database."""
    database = open_database(settings)
    metrics.start_plan_series()
    return Service(
        NAME,
        [
            Subscription(topics.SOLUTIONS, handling(NAME, InstanceSolved, partial(on_solved, database))),
            Subscription(
                topics.DEAD_LETTERS, handling(NAME, MessageRejected, partial(on_rejected, database))
            ),
        ],
        [
            Chore("recovery", partial(announce_again, database)),
            outbox.relay_chore(database, [topics.PLANS, topics.DEAD_LETTERS]),
        ],
    )
