"""The events that pass between services.

Fields that a reader does not know are ignored, so a later release may add some without a new `version`.
"""

import base64
import gzip
import hashlib
import zlib
from typing import Any, ClassVar, Literal, Self

from pydantic import BaseModel, ConfigDict, Field

from trimline import InputError
from trimline.core.fields import Id
from trimline.core.validation import validate
from trimline_services.runtime import topics
from trimline_services.runtime.json_input import read_json
from trimline_services.runtime.limits import MAX_BODY_BYTES, MAX_EVENT_BYTES, MAX_TIME_LIMIT_S
from trimline_services.runtime.messages import Delivery, Message

Json = dict[str, Any]

_GZIP_MAGIC = b"\x1f\x8b"
_MAX_CAUSE_LENGTH = 4000
_MAX_REJECTED_BYTES = 650_000
"""What still fits in an event once it is in Base64."""


class EventTooLargeError(ValueError):
    """The event would be refused by a Kafka broker with default settings."""


class Event(BaseModel):
    """A versioned message between services."""

    model_config = ConfigDict(frozen=True)

    topic: ClassVar[str]
    version: Literal[1] = 1

    @property
    def key(self) -> str:
        """The message's key."""
        raise NotImplementedError

    def to_message(self) -> Message:
        """The event as JSON, compressed with gzip only if it would otherwise be too large."""
        payload = self.model_dump_json().encode()
        if len(payload) > MAX_EVENT_BYTES:
            payload = gzip.compress(payload, compresslevel=6, mtime=0)
        if len(payload) > MAX_EVENT_BYTES:
            raise EventTooLargeError(f"a message for {self.topic} would take {len(payload):,} bytes")
        return Message(self.topic, self.key, payload)

    @classmethod
    def decode(cls, payload: bytes) -> Self:
        """Raises `InputError` if `payload` is not such an event."""
        if payload.startswith(_GZIP_MAGIC):
            try:
                payload = zlib.decompressobj(wbits=31).decompress(payload, MAX_BODY_BYTES)
            except zlib.error as error:
                raise InputError(f"not valid gzip: {error}") from None
        return validate(cls, read_json(payload))


class InstanceEvent(Event):
    """An event about one instance of a run."""

    instance: Id
    run: Id

    @property
    def key(self) -> str:
        """The instance's id."""
        return self.instance


class Work(InstanceEvent):
    """An instance on its way through the solving services, with all that the steps so far have found."""

    problem: Json
    time_limit_s: float = Field(gt=0, le=MAX_TIME_LIMIT_S)
    spent_s: float = Field(default=0, ge=0)
    """The solving time used so far. Time in a queue does not count."""
    patterns: Json | None = None
    plan: Json | None = None


class InstanceGenerated(Work):
    """A new instance, for the pattern enumerator."""

    topic = topics.INSTANCES


class PatternsEnumerated(Work):
    """An instance with its patterns and a first plan, for the heuristic solver."""

    topic = topics.PATTERNS
    patterns: Json
    plan: Json


class PlanDrafted(Work):
    """An instance with a good plan, for the MILP solver."""

    topic = topics.DRAFTS
    patterns: Json
    plan: Json


class InstanceSolved(InstanceEvent):
    """An instance's final plan, for the inventory."""

    topic = topics.SOLUTIONS
    plan: Json


class MessageRejected(Event):
    """A dead letter. It names an `instance` if that instance can go no further."""

    topic = topics.DEAD_LETTERS
    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True)

    id: Id
    service: Id
    source: Id = Field(validation_alias="topic", serialization_alias="topic")
    cause: str = Field(max_length=_MAX_CAUSE_LENGTH)
    payload_base64: str
    instance: Id | None = None

    @property
    def key(self) -> str:
        """The letter's id."""
        return self.id

    @property
    def payload(self) -> bytes:
        """The message that was rejected."""
        return base64.b64decode(self.payload_base64)

    @classmethod
    def of(cls, delivery: Delivery, service: str, cause: str, instance: str | None = None) -> Self:
        """The same delivery always gives the same id, so that it is recorded once."""
        place = f"{delivery.topic}/{delivery.partition}/{delivery.offset}/{delivery.timestamp}/"
        if delivery.gap:
            place += cause  # It has no timestamp or payload to tell it from another gap at the same offset.
        if len(delivery.payload) > _MAX_REJECTED_BYTES:
            cause = f"(only the first {_MAX_REJECTED_BYTES:,} bytes are kept) {cause}"
        return cls(
            id="d-" + hashlib.sha256(place.encode() + delivery.payload).hexdigest()[:16],
            service=service,
            source=delivery.topic,
            cause=storable(cause)[:_MAX_CAUSE_LENGTH],
            payload_base64=base64.b64encode(delivery.payload[:_MAX_REJECTED_BYTES]).decode(),
            instance=instance,
        )


def storable(text: str) -> str:
    """`text` without the lone surrogates and NULs that bad input can bring, and databases refuse."""
    return text.encode(errors="backslashreplace").decode().replace("\0", "\\0")
