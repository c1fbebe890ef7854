"""Sends unfinished instances again, since the broker or a service may have lost them."""

import logging
from collections.abc import Sequence
from datetime import datetime, timedelta

from sqlalchemy import Connection, select

from trimline_services.instance_generator.dispatch import instance_message
from trimline_services.runtime import metrics, topics
from trimline_services.store import outbox
from trimline_services.store.database import Database
from trimline_services.store.rows import among
from trimline_services.store.tables import instances, now, runs

log = logging.getLogger(__name__)

_MAX_DOUBLINGS = 5
_OPEN = (
    select(instances.c.id, instances.c.run, instances.c.sent_at, instances.c.sends, runs.c.time_limit_s)
    .join(runs, runs.c.id == instances.c.run)
    .where(instances.c.state == "open")
    .order_by(instances.c.sent_at)
)


def resend_all(database: Database) -> None:
    """After a start, when nothing is known of what the broker still holds."""
    with database.writing() as connection:
        _resend(connection, [row.id for row in connection.execute(_OPEN)], stalled=False)


def resend_stalled(database: Database, stall_s: float, at: datetime) -> None:
    """Sends again those that have stood still for too long by the time `at`."""
    with database.reading() as connection:
        names = _stalled(connection, stall_s, at)
    if names:
        with database.writing() as connection:
            _resend(connection, names, stalled=True)


def _stalled(connection: Connection, stall_s: float, at: datetime) -> list[str]:
    """An instance may just be queueing for as long as those sent before it keep finishing."""
    waiting = connection.execute(_OPEN).all()
    if not waiting:
        return []
    longest_s = max(row.time_limit_s for row in waiting)
    patience = timedelta(seconds=stall_s + 2 * longest_s)
    recent = select(instances.c.sent_at, instances.c.finished_at)
    finished = connection.execute(recent.where(instances.c.finished_at > at - patience)).all()
    front = min((row.sent_at for row in finished), default=at)
    return [
        row.id
        for row in waiting
        if row.sent_at < front and at - row.sent_at > patience * 2 ** min(row.sends - 1, _MAX_DOUBLINGS)
    ]


def _resend(connection: Connection, names: Sequence[str], *, stalled: bool) -> None:
    unsent = outbox.keys_waiting(connection, topics.INSTANCES)
    names = [name for name in names if name not in unsent]
    for row in among(connection, _OPEN.add_columns(instances.c.problem), instances.c.id, names):
        outbox.add(connection, [instance_message(row.id, row.run, row.time_limit_s, row.problem)])
        again = {"sent_at": now(), "sends": row.sends + 1 if stalled else 1}
        connection.execute(instances.update().where(instances.c.id == row.id), again)
        metrics.RESENT.inc()
        log.warning("instance sent again", extra={"run": row.run, "instance": row.id})
