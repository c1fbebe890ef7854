"""How soon a run of one tiny instance gives its plan."""

import statistics
import time
from importlib import import_module

from benchmarks.harness import print_header, print_row
from benchmarks.pipeline.system import running, verdict
from trimline.kinds import KIND_NAMES

REPEATS = 5


def measure() -> None:
    """From the run's request to the plan in hand, with two orders and the default time limit."""
    print_header("tiny instance", "median s", "slowest s")
    slowest = 0.0
    with running() as system:
        for kind in KIND_NAMES:
            seconds = []
            for seed in range(REPEATS):
                material = f"{kind}-{seed}"
                system.load(material, import_module(f"benchmarks.books.{kind}").make_problem(seed, 2))
                started = time.perf_counter()
                [_] = system.run(time_limit_s=10, material=material)
                seconds.append(time.perf_counter() - started)
            print_row((kind, f"{statistics.median(seconds):.2f}", f"{max(seconds):.2f}"))
            slowest = max(slowest, *seconds)
    verdict("A tiny run in under 2 s", slowest < 2, f"{slowest:.2f} s at worst")
