"""Who changed what, and when."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from typing import Literal

from pydantic import BaseModel
from sqlalchemy import Connection, select

from trimline_services.store.rows import Page, Window, insert_all, matching, page_of
from trimline_services.store.tables import history, now

Subject = Literal["order", "plan", "run", "material", "user", "dead letter", "archive"]

SYSTEM = "trimline"
KAFKA = "kafka"
_LATEST = 100
_author = ContextVar("author", default=SYSTEM)


class Change(BaseModel):
    """One thing that was done to an order, a plan or the like. The stock's history is the ledger."""

    at: datetime
    author: str
    subject: Subject
    name: str
    action: str
    detail: str | None


@contextmanager
def acting_as(name: str) -> Iterator[None]:
    """Whatever is changed within the block has this author."""
    token = _author.set(name)
    try:
        yield
    finally:
        _author.reset(token)


def author() -> str:
    """Who is acting now."""
    return _author.get()


def note(connection: Connection, subject: Subject, name: str, action: str, detail: str | None = None) -> None:
    """Records one change."""
    note_all(connection, subject, [(name, action, detail)])


def note_all(
    connection: Connection, subject: Subject, changes: Iterable[tuple[str, str, str | None]]
) -> None:
    """Records each name, action and detail."""
    shared = {"at": now(), "author": author(), "subject": subject}
    rows = [{**shared, "name": name, "action": action, "detail": detail} for name, action, detail in changes]
    insert_all(connection, history, rows)


def of(connection: Connection, subject: Subject, name: str) -> list[Change]:
    """The latest changes to one thing, oldest first."""
    query = select(history).where(history.c.name == name, history.c.subject == subject)
    rows = connection.execute(query.order_by(history.c.number.desc()).limit(_LATEST)).all()
    return [Change(**row._asdict()) for row in reversed(rows)]


def page(
    connection: Connection, window: Window, subject: Subject | None, name: str | None, by: str | None
) -> Page[Change]:
    """Newest first."""
    query = select(history).where(*matching(history, subject=subject, name=name, author=by))
    return page_of(
        connection, query.order_by(history.c.number.desc()), window, lambda row: Change(**row._asdict())
    )
