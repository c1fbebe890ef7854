"""What the ERP sends by Kafka. Unlike in a request, each bad line is refused alone."""

from collections.abc import Callable, Container
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, select

from trimline import InputError
from trimline.core.fields import Id
from trimline.core.validation import validate
from trimline_services.runtime import topics
from trimline_services.store import (
    confirmations,
    dead_letters,
    history,
    order_changes,
    stock_changes,
    stock_intake,
)
from trimline_services.store.confirmations import Confirmation
from trimline_services.store.errors import quoted
from trimline_services.store.exports import Export
from trimline_services.store.faults import Faults
from trimline_services.store.order_changes import OrderChange
from trimline_services.store.order_intake import apply_changes
from trimline_services.store.rows import among
from trimline_services.store.tables import orders

Refuse = Callable[[int, InputError], None]
"""Makes a dead letter of the line at a position, at once."""


class ConfirmationMessage(Confirmation):
    """A plan, named by its id or its number, was cut."""

    plan: Id


def take_orders(connection: Connection, lines: list[Any], refuse: Refuse) -> list[str]:
    """Applies the good lines, and gives any warnings."""
    batch = _Batch(connection, topics.ORDERS, lines)
    changes = order_changes.read_changes(connection, lines, batch.faults, may_wait=True)
    _refuse_misspelt_materials(connection, changes, batch.faults)
    with history.acting_as(history.KAFKA):
        answer = apply_changes(connection, [changes[position] for position in batch.good(changes)])
    batch.finish(refuse)
    return answer.warnings


def take_stock(connection: Connection, lines: list[Any], refuse: Refuse) -> list[str]:
    """Applies the good lines, and gives any warnings."""
    batch = _Batch(connection, topics.STOCK, lines)
    changes = stock_changes.read_changes(connection, lines, batch.faults)
    with history.acting_as(history.KAFKA):
        answer = stock_intake.apply_changes(connection, [changes[at] for at in batch.good(changes)], Export())
    batch.finish(refuse)
    return answer.warnings


def take_confirmation(connection: Connection, line: object, at: datetime) -> list[str]:
    """Books a cut that took place at `at`. Raises `InputError`, and changes nothing, if it cannot."""
    message = validate(ConfirmationMessage, line)
    with history.acting_as(history.KAFKA), connection.begin_nested():
        return confirmations.confirm(connection, message.plan, message, at)


def _refuse_misspelt_materials(
    connection: Connection, changes: dict[int, OrderChange], faults: Faults
) -> None:
    """A new order may come before its material. One that has a material never moves to an undefined one."""
    waiting = {change.id for change in changes.values() if change.state == "waiting"}
    settled = select(orders.c.id).where(orders.c.material.is_not(None), orders.c.state != "waiting")
    placed = {row.id for row in among(connection, settled, orders.c.id, waiting)}
    for position, change in changes.items():
        if change.state == "open":
            placed.add(change.id)
        elif change.state == "waiting" and change.id in placed:
            faults.add(position, f"material: {quoted(change.material or '')} is not defined")


class _Batch:
    """Keeps track of which dead letters a batch overtakes, and lets no replayed one undo a later change."""

    def __init__(self, connection: Connection, topic: str, lines: list[Any]) -> None:
        self.faults = Faults(topic, lines, all_or_none=False)
        self._connection = connection
        self._subjects = [dead_letters.subject_of(topic, line) for line in lines]
        self._replays = dead_letters.take_returned(connection, topic, lines)
        self._taken: dict[dead_letters.Subject | None, int] = {}

    def good(self, read: Container[int]) -> list[int]:
        """The positions of the lines to apply."""
        good, fresh = [], set()
        for position, subject in enumerate(self._subjects):
            letter = self._replays.get(position)
            if letter and (letter.superseded or subject in fresh):
                self.faults.add(position, f"the replayed dead letter {letter.id} would undo a later change")
                self._taken[subject] = len(self._subjects)
            elif position in read and position not in self.faults.by_line:
                good.append(position)
                self._taken[subject] = max(position, self._taken.get(subject, 0))
                if letter:
                    dead_letters.supersede_older(self._connection, letter)
                else:
                    fresh.add(subject)
        dead_letters.supersede(self._connection, filter(None, fresh))
        return good

    def finish(self, refuse: Refuse) -> None:
        """Makes the dead letters. Those that a later line of the batch has overtaken come first."""
        refused = sorted(self.faults.by_line)
        overtaken = {at for at in refused if self._taken.get(self._subjects[at], -1) > at}
        for position in sorted(overtaken):
            refuse(position, InputError(*self.faults.by_line[position]))
        dead_letters.supersede(self._connection, filter(None, (self._subjects[at] for at in overtaken)))
        for position in refused:
            if position not in overtaken:
                refuse(position, InputError(*self.faults.by_line[position]))
