"""Compiles the solvers' kernels ahead of the first solve."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from trimline import steps
from trimline.kinds import KIND_NAMES


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def compile_kinds(kinds: Sequence[str] = KIND_NAMES) -> Iterator[str]:
    """Fills the cache for these kinds side by side, and gives each name when it is done."""
    with ProcessPoolExecutor(min(len(kinds), cores()), get_context("spawn")) as pool:
        for kind, _ in zip(kinds, pool.map(steps.warm_up, [[kind] for kind in kinds]), strict=True):
            yield kind
