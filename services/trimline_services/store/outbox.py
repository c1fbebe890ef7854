"""Messages that are saved with the change that causes them, and sent once it is committed."""

from collections.abc import Collection, Sequence

from sqlalchemy import Connection, select

from trimline_services.runtime.messages import Message
from trimline_services.runtime.service import Broker, Chore
from trimline_services.store.database import Database
from trimline_services.store.rows import insert_all
from trimline_services.store.tables import outbox

POLL_SECONDS = 0.08
_BATCH = 100


def add(connection: Connection, messages: Sequence[Message]) -> None:
    insert_all(connection, outbox, [vars(message) for message in messages])


def relay(database: Database, topics: Collection[str], broker: Broker) -> None:
    """Sends what is waiting for `topics`. A crash between sending and deleting sends it twice."""
    waiting = select(outbox).where(outbox.c.topic.in_(topics)).order_by(outbox.c.number).limit(_BATCH)
    while True:
        with database.reading() as connection:
            rows = connection.execute(waiting).all()
        if not rows:
            return
        broker.send([Message(row.topic, row.key, row.payload) for row in rows])
        with database.writing() as connection:
            connection.execute(outbox.delete().where(outbox.c.number.in_([row.number for row in rows])))
        if len(rows) < _BATCH:
            return


def relay_chore(database: Database, topics: Collection[str]) -> Chore:
    """Each topic is relayed by one service, which keeps its messages in order."""
    return Chore("outbox", lambda broker: relay(database, topics, broker), POLL_SECONDS)


def keys_waiting(connection: Connection, topic: str) -> set[str]:
    return set(connection.scalars(select(outbox.c.key).where(outbox.c.topic == topic)))
