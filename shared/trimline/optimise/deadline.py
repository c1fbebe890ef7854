"""The clock of a solve."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Deadline:
    """A moment at which to stop. Cancelling one deadline also ends all that were made `within` it."""

    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() + seconds
        self._cancelled = threading.Event()
        self._interrupts: list[Callable[[], object]] = []
        self._lock = threading.Lock()

    def left(self) -> float:
        """Seconds to go."""
        return 0.0 if self._cancelled.is_set() else max(0.0, self._end - time.monotonic())

    def expired(self) -> bool:
        """Whether it has passed, or was cancelled."""
        return self.left() <= 0

    def within(self, seconds: float) -> "Deadline":
        """A deadline `seconds` from now, or this one if that is sooner."""
        inner = Deadline(min(seconds, self.left()))
        inner._cancelled, inner._interrupts, inner._lock = self._cancelled, self._interrupts, self._lock
        return inner

    def share(self, fraction: float) -> "Deadline":
        """A deadline after this fraction of the time that is left."""
        return self.within(fraction * self.left())

    def cancel(self) -> None:
        """Ends the solve now. Safe to call from another thread."""
        self._cancelled.set()
        with self._lock:
            for interrupt in self._interrupts:
                interrupt()

    @contextmanager
    def interrupting(self, interrupt: Callable[[], object]) -> Iterator[None]:
        """Has `cancel` call `interrupt` during the block, to stop work that cannot watch the clock."""
        with self._lock:
            self._interrupts.append(interrupt)
        try:
            yield
        finally:
            with self._lock:
                self._interrupts.remove(interrupt)
