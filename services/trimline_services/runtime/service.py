"""What a service is made of. None of it knows about Faust."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Protocol, TypeVar

from trimline import InputError
from trimline_services.runtime import metrics, topics
from trimline_services.runtime.errors import UnavailableError
from trimline_services.runtime.events import Event, MessageRejected
from trimline_services.runtime.messages import Bookmark, Delivery, Message

EventT = TypeVar("EventT", bound=Event)
log = logging.getLogger(__name__)

NAMES = (
    "gateway",
    "instance-generator",
    "pattern-enumerator",
    "heuristic-solver",
    "milp-solver",
    "inventory",
)


class Broker(Protocol):
    """Each method blocks, and raises `UnavailableError` if the broker is away."""

    def send(self, messages: Sequence[Message]) -> None:
        """Returns once the broker has acknowledged them all."""

    def catch_up(self, *names: str) -> None:
        """Returns once the service has handled all that is now on those of the topics that it consumes."""

    def is_empty(self, topic: str) -> bool:
        """Whether nothing was ever written to `topic`, as after an in-memory broker's restart."""


@dataclass(frozen=True)
class Subscription:
    """`handle` runs in a thread. Its input counts as consumed once the broker has what it returns."""

    topic: str
    handle: Callable[[Sequence[Delivery]], list[Message]]
    batch: int = 1
    lanes: int = 1
    """How many batches are handled at once. Above 1 they may finish in any order."""
    bookmark: Callable[[int], Bookmark | None] | None = None
    """Where to go on in a partition, if the handler saves its place with its work. It then gets gaps too."""


@dataclass(frozen=True)
class Chore:
    """Work that is done again and again; or with no `every_s`, once, before the other chores begin."""

    name: str
    work: Callable[[Broker], None]
    every_s: float | None = None


@dataclass(frozen=True)
class Service:
    """What a worker runs."""

    name: str
    subscriptions: Sequence[Subscription]
    chores: Sequence[Chore] = ()
    problems: Callable[[], list[str]] = field(default=list)
    """Any reasons of the service's own for not being ready."""


def handling(
    service: str, event_type: type[EventT], handler: Callable[[EventT], Sequence[Event]]
) -> Callable[[Sequence[Delivery]], list[Message]]:
    """Wraps a function from an event to events. What cannot be decoded or handled becomes a dead letter."""

    def handle_one(delivery: Delivery) -> list[Message]:
        event = None
        try:
            event = event_type.decode(delivery.payload)
            messages = [outcome.to_message() for outcome in handler(event)]
        except UnavailableError:
            raise
        except Exception as error:
            letter = reject(delivery, service, error, getattr(event, "instance", None))
            # A letter about a letter could go round for ever.
            return [] if event and delivery.topic == topics.DEAD_LETTERS else [letter.to_message()]
        metrics.MESSAGES.labels(delivery.topic, "handled").inc()
        return messages

    return lambda deliveries: [message for delivery in deliveries for message in handle_one(delivery)]


def reject(
    delivery: Delivery, service: str, error: Exception, instance: str | None = None
) -> MessageRejected:
    """Logs and counts a message that is of no use, and gives its dead letter."""
    expected = isinstance(error, InputError)
    letter = MessageRejected.of(delivery, service, cause_of(error), instance)
    facts = {"topic": delivery.topic, "dead_letter": letter.id, "cause": letter.cause, "instance": instance}
    log.warning("message rejected", extra=facts, exc_info=None if expected else error)
    metrics.MESSAGES.labels(delivery.topic, "dead").inc()
    return letter


def cause_of(error: Exception) -> str:
    """An error in words for a dead letter. One that is not about the input is named by its type."""
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
