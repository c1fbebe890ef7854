"""The record of messages that no service could use."""

from datetime import datetime

from pydantic import BaseModel
from sqlalchemy import Connection, exists, select

from trimline_services.runtime import topics
from trimline_services.runtime.events import MessageRejected, storable
from trimline_services.runtime.messages import Message
from trimline_services.store import outbox
from trimline_services.store.errors import ConflictError, NotFoundError, quoted
from trimline_services.store.rows import Page, Row, Window, page_of
from trimline_services.store.tables import dead_letters, now

_EXCERPT_LENGTH = 2000


class DeadLetter(BaseModel):
    id: str
    at: datetime
    service: str
    topic: str
    cause: str
    payload: str
    instance: str | None
    replayed_at: datetime | None


def record(connection: Connection, letter: MessageRejected) -> bool:
    """False if it is on record already."""
    if connection.scalar(select(exists().where(dead_letters.c.id == letter.id))):
        return False
    values = {
        "id": letter.id,
        "at": now(),
        "service": letter.service,
        "topic": letter.source,
        "cause": storable(letter.cause),
        "instance": letter.instance,
        "payload": letter.payload,
    }
    connection.execute(dead_letters.insert(), values)
    return True


def bury(connection: Connection, letter: MessageRejected) -> None:
    """Records a letter, and puts it on the dead-letter topic."""
    if record(connection, letter):
        outbox.add(connection, [letter.to_message()])


def page(connection: Connection, window: Window, replayed: bool | None) -> Page[DeadLetter]:
    query = select(dead_letters).order_by(dead_letters.c.number.desc())
    if replayed is not None:
        waiting = dead_letters.c.replayed_at.is_(None)
        query = query.where(~waiting if replayed else waiting)
    return page_of(connection, query, window, lambda row: _view(row, _EXCERPT_LENGTH))


def get(connection: Connection, name: str) -> DeadLetter:
    return _view(_row(connection, name), None)


def replay(connection: Connection, name: str) -> None:
    """Sends the message to its topic again, unless that has been done."""
    row = _row(connection, name)
    if row.topic not in topics.ALL or row.topic == topics.PLANS:
        raise ConflictError(f"it cannot be replayed: no service reads the topic {quoted(row.topic)}")
    if row.replayed_at is None:
        outbox.add(connection, [Message(row.topic, row.instance or row.id, row.payload)])
        connection.execute(dead_letters.update().where(dead_letters.c.id == name).values(replayed_at=now()))


def _row(connection: Connection, name: str) -> Row:
    row = connection.execute(select(dead_letters).where(dead_letters.c.id == name)).first()
    if row is None:
        raise NotFoundError("dead letter", name)
    return row


def _view(row: Row, length: int | None) -> DeadLetter:
    return DeadLetter(**{**row._asdict(), "payload": row.payload.decode(errors="backslashreplace")[:length]})
