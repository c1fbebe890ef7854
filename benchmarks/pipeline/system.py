"""The running system, started as the tests start it."""

import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import psutil

from benchmarks.harness import resident_mb


@contextmanager
def running(workers: int = 2) -> Iterator[Any]:
    """A `tests.system.System` on empty data, with every solver loaded."""
    with (
        tempfile.TemporaryDirectory() as folder,
        import_module("tests.system").System(folder, workers=workers, preload=True) as system,
    ):
        yield system


@contextmanager
def memory_samples(system: Any) -> Iterator[list[float]]:
    """The resident MB of all the system's processes, every 5 s. Shared pages count once in each."""
    samples: list[float] = []
    # Under `trimline up` there is one root. Separate services are each their own.
    pids = [system.process.pid] if system.process else system.pids.values()
    roots, done = [psutil.Process(pid) for pid in pids], threading.Event()

    def sample() -> None:
        while not done.wait(5 if samples else 0):
            samples.append(sum(map(resident_mb, roots)))

    threading.Thread(target=sample, daemon=True).start()
    try:
        yield samples
    finally:
        done.set()


def verdict(target: str, met: bool, figure: str) -> None:
    """Prints whether a target is met."""
    print(f"\n{target}: {'met' if met else 'missed'}, {figure}.", flush=True)
