"""Raw messages, on their way to and from the broker."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Message:
    topic: str
    key: str
    payload: bytes


@dataclass(frozen=True)
class Delivery:
    """A message as it was consumed. It may be delivered again."""

    topic: str
    partition: int
    offset: int
    timestamp: float
    payload: bytes
