"""The record of messages that no service could use."""

import json
from collections.abc import Iterable, Sequence
from datetime import datetime

from pydantic import BaseModel
from sqlalchemy import Connection, exists, select

from trimline import InputError
from trimline_services.runtime import topics
from trimline_services.runtime.events import MessageRejected, storable
from trimline_services.runtime.json_input import read_json
from trimline_services.runtime.messages import Message
from trimline_services.store import history, outbox
from trimline_services.store.errors import ConflictError, NotFoundError, quoted
from trimline_services.store.rows import Page, Row, Window, among, json_text, page_of, update_all
from trimline_services.store.tables import dead_letters, now

Subject = tuple[str, ...]
"""What a message speaks of: an order's id, or a stock line's material and id."""

WAITING = dead_letters.c.replayed_at.is_(None) & dead_letters.c.dismissed_at.is_(None)
"""The condition for a letter that no one has dealt with."""
_EXCERPT_LENGTH = 2000
_SUBJECT_FIELDS = {topics.ORDERS: ("id",), topics.STOCK: ("material", "id")}


class DeadLetter(BaseModel):
    id: str
    at: datetime
    service: str
    topic: str
    cause: str
    payload: str
    instance: str | None
    replayed_at: datetime | None
    dismissed_at: datetime | None
    superseded: bool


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
        "subject": (subject := subject_of(letter.source, _parsed(letter.payload))) and json_text(subject),
    }
    connection.execute(dead_letters.insert(), values)
    return True


def bury(connection: Connection, letter: MessageRejected) -> None:
    """Records a letter, and puts it on the dead-letter topic."""
    if record(connection, letter):
        outbox.add(connection, [letter.to_message()])


def subject_of(topic: str, line: object) -> Subject | None:
    """None if the line does not say."""
    names = [line.get(field) for field in _SUBJECT_FIELDS.get(topic, ())] if isinstance(line, dict) else []
    return tuple(map(str, names)) if names and all(type(name) in (str, int) for name in names) else None


def supersede(connection: Connection, subjects: Iterable[Subject]) -> None:
    """These have been heard of, so that no letter about them may be replayed any more."""
    query = select(dead_letters.c.number, dead_letters.c.subject).where(
        dead_letters.c.subject.is_not(None),
        ~dead_letters.c.superseded,
        dead_letters.c.replayed_at.is_(None) | dead_letters.c.under_way,
    )
    if (subjects := list(subjects)) and (letters := connection.execute(query).all()):
        heard = set(map(json_text, subjects))
        _mark_superseded(connection, [letter.number for letter in letters if letter.subject in heard])


def supersede_older(connection: Connection, letter: Row) -> None:
    """A replayed letter has been applied. A letter is as old as the first with the same payload."""
    query = select(dead_letters).order_by(dead_letters.c.number)
    others = list(among(connection, query, dead_letters.c.subject, [letter.subject]))
    age: dict[bytes, int] = {}
    for other in others:
        age.setdefault(other.payload, other.number)
    _mark_superseded(connection, [one.number for one in others if age[one.payload] < age[letter.payload]])


def take_returned(connection: Connection, topic: str, lines: Sequence[object]) -> dict[int, Row]:
    """For the position of each line that is a replay coming back from the topic, its letter."""
    query = select(dead_letters).where(dead_letters.c.under_way, dead_letters.c.topic == topic)
    returned: dict[int, Row] = {}
    for letter in connection.execute(query.order_by(dead_letters.c.number)).all():
        sent = _parsed(letter.payload)
        position = next((at for at, line in enumerate(lines) if line == sent and at not in returned), None)
        if position is not None:
            returned[position] = letter
            connection.execute(
                dead_letters.update().where(dead_letters.c.id == letter.id), {"under_way": False}
            )
    return returned


def page(
    connection: Connection,
    window: Window,
    replayed: bool | None,
    dismissed: bool = False,
    archived: bool = False,
) -> Page[DeadLetter]:
    """Newest first."""
    query = select(dead_letters).where(
        dead_letters.c.dismissed_at.is_not(None) == dismissed, dead_letters.c.archived == archived
    )
    if replayed is not None:
        query = query.where(dead_letters.c.replayed_at.is_not(None) == replayed)
    query = query.order_by(dead_letters.c.number.desc())
    return page_of(connection, query, window, lambda row: _view(row, _EXCERPT_LENGTH))


def get(connection: Connection, name: str) -> DeadLetter:
    return _view(_row(connection, name), None)


def replay(connection: Connection, name: str) -> None:
    """Sends the message to its topic again, unless that has been done."""
    row = _row(connection, name)
    if row.topic not in topics.ALL or row.topic == topics.PLANS:
        raise ConflictError(f"it cannot be replayed: no service reads the topic {quoted(row.topic)}")
    if row.replayed_at is not None:
        return
    if row.superseded:
        raise ConflictError(
            f"it cannot be replayed: {quoted(json.loads(row.subject)[-1])} has been sent or changed since, "
            "which a replay would undo; dismiss it, and send the line afresh if it is still wanted"
        )
    outbox.add(connection, [Message(row.topic, row.instance or row.id, row.payload)])
    sent = {"replayed_at": now(), "under_way": row.subject is not None, "dismissed_at": None}
    connection.execute(dead_letters.update().where(dead_letters.c.id == name), sent)
    history.note(connection, "dead letter", name, "replayed")


def dismiss(connection: Connection, name: str) -> None:
    """Takes it off the list and out of the count. It can still be read."""
    if _row(connection, name).dismissed_at is None:
        connection.execute(dead_letters.update().where(dead_letters.c.id == name), {"dismissed_at": now()})
        history.note(connection, "dead letter", name, "dismissed")


def _mark_superseded(connection: Connection, numbers: list[int]) -> None:
    update_all(connection, dead_letters, [{"number": number, "superseded": True} for number in numbers])


def _parsed(payload: bytes) -> object:
    try:
        return read_json(payload)
    except InputError:
        return None


def _row(connection: Connection, name: str) -> Row:
    row = connection.execute(select(dead_letters).where(dead_letters.c.id == name)).first()
    if row is None:
        raise NotFoundError("dead letter", name)
    return row


def _view(row: Row, length: int | None) -> DeadLetter:
    return DeadLetter(**{**row._asdict(), "payload": row.payload.decode(errors="backslashreplace")[:length]})
