"""A day of mixed instances: through the services, and in a plain process pool."""

import multiprocessing
import random
import statistics
import time
from collections import Counter
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import trimline
from benchmarks.harness import print_header, print_row
from benchmarks.pipeline.system import memory_samples, running, verdict
from trimline import steps
from trimline.kinds import KIND_NAMES

TIME_LIMIT = 2.0


@dataclass(frozen=True)
class Day:
    """What a day took, and what it gave."""

    seconds: float
    plans: list[trimline.Plan]
    peak_mb: float | None = None


def make_day(instances: int) -> list[dict[str, Any]]:
    """The five kinds in turn, each with 1 to 20 orders."""
    generator = random.Random(1)
    books = [import_module(f"benchmarks.books.{kind}") for kind in KIND_NAMES]
    return [
        books[seed % len(books)].make_problem(seed, generator.randint(1, 20)) for seed in range(instances)
    ]


def through_services(problems: list[dict[str, Any]], workers: int) -> Day:
    """Under `trimline up`."""
    with running(workers) as system:
        return through(system, problems)


def through(system: Any, problems: list[dict[str, Any]]) -> Day:
    """Timed from the run's request to its end. Every plan is verified again here."""
    with memory_samples(system) as memory:
        for number, problem in enumerate(problems):
            system.load(f"material-{number}", problem)
        started = time.perf_counter()
        run = system.post("/api/runs", {"time_limit_s": TIME_LIMIT})["id"]
        while system.get(f"/api/runs/{run}")["status"] != "done":
            time.sleep(1)
        seconds = time.perf_counter() - started
        records = system.plans_of(run)
        balanced = system.get("/api/ledger/balance")["balanced"]
    planned = Counter(order["id"] for record in records for order in record["problem"]["orders"])
    if not balanced or list(planned.values()) != [1] * sum(len(problem["orders"]) for problem in problems):
        raise RuntimeError("the ledger does not balance, or an order is not in exactly one plan")
    checks = [trimline.check(record["problem"], record["plan"]) for record in records]
    if not all(check.ok for check in checks):
        raise RuntimeError("a plan fails its check")
    return Day(seconds, [check.plan for check in checks if check.plan], max(memory))


def _solve(problem: dict[str, Any]) -> dict[str, Any]:
    return trimline.solve(problem, time_limit=TIME_LIMIT).to_dict()


def _warm_up(ready: Any) -> None:
    steps.warm_up()
    ready.wait()


def in_a_pool(problems: list[dict[str, Any]], workers: int) -> Day:
    """Timed once the workers have loaded the solvers, as the services' have."""
    context = multiprocessing.get_context("spawn")
    ready = context.Barrier(workers + 1)
    largest_first = sorted(problems, key=lambda problem: -len(problem["orders"]))
    with context.Pool(workers, _warm_up, (ready,)) as pool:
        ready.wait()
        started = time.perf_counter()
        plans = pool.map(_solve, largest_first, chunksize=1)
        seconds = time.perf_counter() - started
    return Day(seconds, [trimline.load_plan(plan) for plan in plans])


def print_heading(instances: int) -> None:
    """Of the table that `shown` adds to."""
    print_header(
        f"{instances} instances", "seconds", "plans", "optimal", "partial", "no bound", "mean gap", "peak MB"
    )


def shown(name: str, day: Day) -> Day:
    """Prints a day's row."""
    statuses = Counter(plan.status for plan in day.plans)
    gaps = [plan.gap for plan in day.plans if plan.gap is not None]
    counts = (len(day.plans), statuses["optimal"], statuses["partial"], len(day.plans) - len(gaps))
    memory = day.peak_mb and f"{day.peak_mb:,.0f}"
    print_row((name, f"{day.seconds:.1f}", *counts, f"{statistics.mean(gaps):.2%}", memory))
    return day


def compare(instances: int, *, pool: bool, one_worker: bool) -> None:
    """Prints the day under `trimline up`."""
    problems = make_day(instances)
    print_heading(instances)
    two = shown("services, two workers", through_services(problems, 2))
    plain = shown("process pool, two workers", in_a_pool(problems, 2)) if pool else None
    one = shown("services, one worker", through_services(problems, 1)) if one_worker else None
    verdict("Under a second an instance", two.seconds < instances, f"{two.seconds:.0f} s")
    verdict("Under 3 GB", (two.peak_mb or 0) < 3 * 1024, f"{two.peak_mb:,.0f} MB")
    if plain:
        ratio = two.seconds / plain.seconds
        verdict("At most 1.25 times the pool's time", ratio <= 1.25, f"{ratio:.2f}")
    if one:
        ratio = one.seconds / two.seconds
        verdict("Two workers at least 1.6 times as fast as one", ratio >= 1.6, f"{ratio:.2f}")
