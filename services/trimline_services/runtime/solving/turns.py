"""File locks, by which the solving services on one machine take turns. A lock ends with its process."""

import fcntl
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path


@contextmanager
def locked(file: Path, *, wait: bool) -> Iterator[bool]:
    """Says whether the lock was got."""
    with file.open("a") as handle:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        except BlockingIOError:
            got = False
        else:
            got = True
        yield got


@contextmanager
def core(folder: Path, cores: int) -> Iterator[None]:
    """Holds one of `cores` locks, so that a step's time limit is spent on a core of its own.

    Waiters queue at a turnstile. Without it, the service that has just finished a step would always be first
    to start another, and starve the stages after it.
    """
    with ExitStack() as held:
        with locked(folder / "turnstile.lock", wait=True):
            while not any(_try(held, folder / f"core-{number}.lock") for number in range(cores)):
                time.sleep(0.004)
        yield


def _try(held: ExitStack, file: Path) -> bool:
    with ExitStack() as attempt:
        got = attempt.enter_context(locked(file, wait=False))
        if got:
            held.enter_context(attempt.pop_all())
        return got
