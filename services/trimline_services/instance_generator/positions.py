"""How far each of the ERP's topics has been applied, so that a repeat cannot undo a later change."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

from sqlalchemy import Connection, select

from trimline_services.runtime.messages import Bookmark, Delivery, Mark
from trimline_services.store.rows import insert_all
from trimline_services.store.tables import positions

_REREADING = "rereading"
"""In place of a mark: the log is being read again from its start, in search of new messages."""


@dataclass
class _Position:
    topic: str
    partition: int
    topic_id: str
    last_offset: int = -1
    latest_timestamp: float = 0.0
    mark: str | None = None
    known_end: int | None = None

    def is_passed_by(self, delivery: Delivery) -> bool:
        """An offset comes again where a log has lost its tail. A later timestamp is then the only sign."""
        return delivery.offset > self.last_offset or delivery.timestamp > self.latest_timestamp

    def go_back(self, log_end: int) -> None:
        self.last_offset = min(self.last_offset, log_end - 1)
        self.mark = _REREADING if self.last_offset >= 0 else None


def advance(connection: Connection, deliveries: Sequence[Delivery], topic_id: str) -> list[Delivery]:
    """Saves the place after some deliveries of one topic, and gives the new ones and the faulty gaps.

    A topic made anew repeats offsets, but has another id.
    """
    topic = deliveries[0].topic
    rows = connection.execute(select(positions).filter_by(topic=topic, topic_id=topic_id))
    reached = {row.partition: _Position(**row._asdict()) for row in rows}
    fresh: list[Delivery] = []
    last_messages: dict[int, Delivery] = {}
    for delivery in deliveries:
        if (position := reached.get(delivery.partition)) is None:
            position = reached[delivery.partition] = _Position(topic, delivery.partition, topic_id)
        position.known_end = delivery.known_end
        if gap := delivery.gap:
            if gap.log_end is not None:
                position.go_back(gap.log_end)
                last_messages.pop(delivery.partition, None)
            position.last_offset = max(position.last_offset, delivery.offset)
            fresh += [delivery] if gap.fault else []
        elif position.is_passed_by(delivery):
            position.last_offset = delivery.offset
            position.latest_timestamp = max(position.latest_timestamp, delivery.timestamp)
            last_messages[delivery.partition] = delivery
            fresh.append(delivery)
    for number, last in last_messages.items():
        mark = Mark.of(last.offset, last.timestamp, last.payload)
        reached[number].mark = f"{mark.offset}/{mark.digest}"
    connection.execute(positions.delete().filter_by(topic=topic))
    insert_all(connection, positions, [asdict(position) for position in reached.values()])
    return fresh


def bookmark(connection: Connection, topic: str, partition: int, topic_id: str) -> Bookmark | None:
    """None if nothing of the partition has been applied."""
    row = connection.execute(select(positions).filter_by(topic=topic, partition=partition)).first()
    if row is None:
        return None
    offset, _, digest = (row.mark or "").partition("/")
    return Bookmark(
        next_offset=row.last_offset + 1,
        mark=Mark(int(offset), digest) if digest else None,
        rereading=row.mark == _REREADING,
        topic_renewed=row.topic_id != topic_id,
        unread=max(0, (row.known_end or 0) - row.last_offset - 1),
    )
