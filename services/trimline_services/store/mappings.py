"""Remembers how uploads were read, so that a file with the same headers needs no answers again."""

import json
from typing import Any

from sqlalchemy import Connection, select

from trimline_services.store.rows import json_text
from trimline_services.store.tables import mappings, now


def get(connection: Connection, key: str) -> Any:
    """The JSON value that was last put under `key`, or None."""
    text = connection.scalar(select(mappings.c.value).where(mappings.c.key == key))
    return None if text is None else json.loads(text)


def put(connection: Connection, key: str, value: object) -> None:
    """Keeps a JSON value under a short key, such as a hash, in place of any earlier one. None forgets it."""
    connection.execute(mappings.delete().where(mappings.c.key == key))
    if value is not None:
        connection.execute(mappings.insert().values(key=key, value=json_text(value), saved_at=now()))
