"""A short memory of a solving service's answers. Losing it costs time, and nothing else."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Callable, Sequence
from concurrent.futures import Future

from trimline_services.runtime import topics
from trimline_services.runtime.messages import Delivery, Message

_REMEMBERED_BYTES = 32 * 2**20
_REMEMBERED_ANSWERS = 5000


class Remembering:
    """Answers a repeated message as before, so that work that is sent again is not solved again."""

    def __init__(self, handle: Callable[[Sequence[Delivery]], list[Message]]) -> None:
        self._handle = handle
        self._answers: OrderedDict[bytes, list[Message]] = OrderedDict()
        self._under_way: dict[bytes, Future[list[Message]]] = {}
        self._bytes = 0
        self._lock = threading.Lock()

    def __call__(self, deliveries: Sequence[Delivery]) -> list[Message]:
        """A repeat of a message that is still being solved waits for that answer."""
        (delivery,) = deliveries
        digest = hashlib.sha256(delivery.payload).digest()
        with self._lock:
            if digest in self._answers:
                return self._answers[digest]
            earlier = self._under_way.get(digest)
            mine = self._under_way.setdefault(digest, Future())
        if earlier:
            return earlier.result()
        messages: list[Message] = []
        try:
            messages = self._handle(deliveries)
            return messages
        finally:
            with self._lock:
                del self._under_way[digest]
                self._keep(digest, messages)
            mine.set_result(messages)

    def _keep(self, digest: bytes, messages: list[Message]) -> None:
        if not messages or messages[0].topic == topics.DEAD_LETTERS:
            return
        self._answers[digest] = messages
        self._bytes += sum(len(message.payload) for message in messages)
        while self._bytes > _REMEMBERED_BYTES or len(self._answers) > _REMEMBERED_ANSWERS:
            self._bytes -= sum(len(message.payload) for message in self._answers.popitem(last=False)[1])
