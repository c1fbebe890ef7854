"""What the ERP sends by Kafka. Unlike in a request, each bad line is refused alone."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from sqlalchemy import Connection

from trimline import InputError
from trimline.core.fields import Document, Id
from trimline.core.validation import validate
from trimline_services.store import plan_closing, stock_intake
from trimline_services.store.faults import Faults
from trimline_services.store.order_changes import read_changes
from trimline_services.store.order_intake import apply_changes

Refuse = Callable[[int, InputError], None]
"""Makes a dead letter of the line at a position."""


class ConfirmationMessage(Document):
    """A plan was cut."""

    plan: Id
    reference: Id | None = None


def take_orders(connection: Connection, lines: list[Any], refuse: Refuse) -> list[str]:
    """Applies the good lines, and gives any warnings."""
    faults = Faults("orders", lines, all_or_none=False)
    apply_changes(connection, read_changes(connection, lines, faults, may_wait=True).values())
    for position, causes in sorted(faults.by_line.items()):
        refuse(position, InputError(*causes))
    return []


def take_stock(connection: Connection, lines: list[Any], refuse: Refuse) -> list[str]:
    """Applies the good lines, and gives any warnings."""
    for position, line in enumerate(lines):
        try:
            stock_intake.apply_lines(connection, [line])
        except InputError as error:
            refuse(position, error)
    return []


def take_confirmation(connection: Connection, line: object, at: datetime) -> list[str]:
    """Books a cut that took place at `at`. Raises `InputError`, and changes nothing, if it cannot."""
    plan_closing.confirm(connection, validate(ConfirmationMessage, line).plan)
    return []
