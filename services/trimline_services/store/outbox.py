"""Messages that are saved with the change that causes them, and sent once it is committed."""

import itertools
from collections.abc import Collection, Sequence

from sqlalchemy import Connection, select

from trimline_services.runtime.errors import UnavailableError
from trimline_services.runtime.messages import Message
from trimline_services.runtime.service import Broker, Chore
from trimline_services.store.database import Database
from trimline_services.store.rows import insert_all
from trimline_services.store.tables import outbox

POLL_SECONDS = 0.08
_BATCH = 100


def add(connection: Connection, messages: Sequence[Message]) -> None:
    """Saves messages in the caller's transaction."""
    insert_all(connection, outbox, [vars(message) for message in messages])


def relay(database: Database, topics: Collection[str], broker: Broker) -> None:
    """Sends what is waiting for `topics`. A crash between sending and deleting sends it twice.

    A topic that the broker will not take holds up no other: its `UnavailableError` is raised last.
    """
    with database.reading() as connection:
        waiting = connection.scalars(
            select(outbox.c.topic).where(outbox.c.topic.in_(topics)).distinct()
        ).all()
    failure = None
    for topic in waiting:
        try:
            _relay_topic(database, topic, broker)
        except UnavailableError as error:
            failure = error
    if failure:
        raise failure


def _relay_topic(database: Database, topic: str, broker: Broker) -> None:
    """Starts with one message, so that one which keeps failing ends up alone and repeats no other."""
    waiting = select(outbox).where(outbox.c.topic == topic).order_by(outbox.c.number)
    for batch in itertools.chain([1], itertools.repeat(_BATCH)):
        with database.reading() as connection:
            rows = connection.execute(waiting.limit(batch)).all()
        if not rows:
            return
        broker.send([Message(row.topic, row.key, row.payload) for row in rows])
        with database.writing() as connection:
            connection.execute(outbox.delete().where(outbox.c.number.in_([row.number for row in rows])))


def relay_chore(database: Database, topics: Collection[str]) -> Chore:
    """Each topic is relayed by one service, which keeps its messages in order."""
    return Chore("outbox", lambda broker: relay(database, topics, broker), POLL_SECONDS)


def keys_waiting(connection: Connection, topic: str) -> set[str]:
    """The keys of the messages not yet sent to `topic`."""
    return set(connection.scalars(select(outbox.c.key).where(outbox.c.topic == topic)))
