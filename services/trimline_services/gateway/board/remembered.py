"""What is kept of a loaded file: its answers, and its profile for the other table."""

import hashlib
import json
import re
from collections.abc import Collection
from functools import reduce
from typing import Any

from sqlalchemy import Connection

from trimline.tables import Role, Table
from trimline.tables.pairing import Profile
from trimline.tables.reader import TableReader
from trimline.tables.saved import SavedMapping
from trimline_services.gateway.board.sent_file import Answers
from trimline_services.store import mappings

_FIRST_LINE = re.compile(rb"[^\r\n]{0,2000}")


def form_of(unanswered: TableReader, content: bytes) -> str:
    """A key that files with the same headers share. Where those are not found, the file's start serves."""
    if unanswered.sheet:
        marks = [heading.text.casefold() for heading in unanswered.sheet.headings if heading.text]
    else:
        first_line = _FIRST_LINE.findall(content.lstrip()[:2000])[0]
        marks = unanswered.sheet_names or [re.sub(rb"[0-9]", b"", first_line).hex()]
    return _key("answers", unanswered.role, *marks)


def recall(connection: Connection, form: str) -> dict[str, Any] | None:
    """The values of a `SavedMapping`, and the `material` of rows that name none."""
    found: dict[str, Any] | None = mappings.get(connection, form)
    return found


def remember(connection: Connection, form: str, answers: Answers, table: Table) -> None:
    """A file that needed no answers clears the earlier ones, and one with no header leaves none."""
    saved = SavedMapping.of(answers.options).by_header(table.columns)
    values = saved.model_dump(exclude_defaults=True) | (
        {"material": answers.material} if answers.material else {}
    )
    mappings.put(connection, form, values if values and table.header_row else None)


def other_profile(connection: Connection, role: Role, materials: Collection[str]) -> Profile | None:
    """That of the stock last loaded for these materials, if `role` is the orders; and the other way round."""
    other = "stock" if role == "orders" else "orders"
    found = (mappings.get(connection, _key("profile", other, material)) for material in sorted(materials))
    profiles = [Profile.from_dict(values) for values in found if values]
    return reduce(Profile.joined, profiles) if profiles else None


def keep_profile(connection: Connection, role: Role, table: Table) -> None:
    """For each of the table's materials."""
    for material in {line["material"] for line in table.lines}:
        mappings.put(connection, _key("profile", role, material), table.profile.to_dict())


def _key(*parts: str) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()
