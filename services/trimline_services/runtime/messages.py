"""Raw messages, on their way to and from the broker, and what stands in for those that never come."""

import hashlib
from dataclasses import dataclass
from typing import Literal, Self

BrokerFault = Literal["unreadable", "expired", "lost", "refused"]


@dataclass(frozen=True)
class Message:
    """A message to send."""

    topic: str
    key: str
    payload: bytes


@dataclass(frozen=True)
class Gap:
    """Offsets that gave no message. With no `fault` none is missing, as at a transaction's marker."""

    fault: BrokerFault | None = None
    cause: str = ""
    log_end: int | None = None
    """Set if the log is not the one that was being read, so that reading goes back. Where it now ends."""


@dataclass(frozen=True)
class Delivery:
    """A message as it was consumed, or a gap that ends at `offset`. It may be delivered again."""

    topic: str
    partition: int
    offset: int
    timestamp: float
    payload: bytes
    gap: Gap | None = None
    known_end: int = 0
    """How far the partition was known to reach at the time."""


@dataclass(frozen=True)
class Mark:
    """Tells whether a log still holds a certain message, or another in its place."""

    offset: int
    digest: str

    @classmethod
    def of(cls, offset: int, timestamp: float, payload: bytes) -> Self:
        """The mark of a message. Its timestamp is in seconds."""
        return cls(offset, hashlib.sha256(f"{timestamp:.3f}/".encode() + payload).hexdigest()[:16])


@dataclass(frozen=True)
class Bookmark:
    """How far the database has applied a partition."""

    next_offset: int
    mark: Mark | None = None
    """Of the last message applied."""
    rereading: bool = False
    """The log has lost its tail, and no message written since has been found yet."""
    topic_renewed: bool = False
    """It was made in an earlier topic of the same name."""
    unread: int = 0
    """Offsets known to have been waiting after it."""
