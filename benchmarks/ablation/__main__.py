"""Solves the same books with and without each method, one worker a solve, and prints a table for each kind.

A cell with two figures gives that with the method, and then that without it. Plans are ranked as in a search:
by what is left short, then by the objective, and then by the kind's ties, such as knife settings.
"""

import argparse
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from statistics import mean
from typing import NamedTuple

import trimline
from benchmarks.ablation.books import FAMILIES
from benchmarks.ablation.methods import METHODS, switched_off
from benchmarks.harness import DATA, hardware, print_header, print_row, stop_when_full
from trimline import steps


class Result(NamedTuple):
    plan: trimline.Plan
    seconds: float


def solved(kind: str, family: str, method: str | None, seed: int) -> Result:
    """One book, without `method`."""
    books = FAMILIES[kind][family]
    problem, watch = books.make(seed), stop_when_full if books.tight else None
    with switched_off(kind, method):
        started = time.perf_counter()
        plan = trimline.solve(problem, time_limit=books.time_limit, seed=seed, on_progress=watch)
        return Result(plan, time.perf_counter() - started)


def _beats(kind: str, family: str, seed: int, plan: trimline.Plan, other: trimline.Plan) -> bool:
    if (books := FAMILIES[kind][family]).tight:
        return bool(other.unplanned) and not plan.unplanned
    search = steps.new_search(trimline.load_problem(books.make(seed)))
    search.offer(plan)
    return not search.offer(other)


def compared(
    kind: str, family: str, seeds: range, on: Sequence[Result], off: Sequence[Result]
) -> list[object]:
    """The cells of a row, after the method and the family."""

    def both(figure: Callable[[Sequence[Result]], str]) -> str:
        return f"{figure(on)}; {figure(off)}"

    def gap(results: Sequence[Result]) -> str:
        return f"{mean(min(1.0, 1.0 if one.plan.gap is None else one.plan.gap) for one in results):.3%}"

    beats, plans = (
        partial(_beats, kind, family),
        [(one.plan, two.plan) for one, two in zip(on, off, strict=True)],
    )
    changes = [
        ((two.objective or 0.0) - one.objective) / abs(one.objective)
        for one, two in plans
        if one.objective and not one.unplanned and not two.unplanned
    ]
    tight = FAMILIES[kind][family].tight
    return [
        sum(beats(seed, *pair) for seed, pair in zip(seeds, plans, strict=True)),
        sum(beats(seed, *pair[::-1]) for seed, pair in zip(seeds, plans, strict=True)),
        both(lambda results: str(sum(not one.plan.unplanned for one in results))),
        f"{mean(changes):+.3%}" if changes and not tight else None,
        None if tight else both(gap),
        None if tight else both(lambda results: str(sum(one.plan.status == "optimal" for one in results))),
        both(lambda results: f"{mean(one.seconds for one in results):.2f}"),
    ]


def _mean_of(figure: str, results: Sequence[Result]) -> str:
    return f"{mean(one.plan.figures[figure] for one in results):.1f}"


def _print_table(kind: str, names: Sequence[str], first_seed: int, books: int, pool: Executor) -> None:
    verdicts = "better with", "better without", "full plans", "objective without", "gap", "proven", "seconds"
    print_header("method", "family", "books", *verdicts, "aimed at")
    baselines: dict[str, list[Result]] = {}
    for name in names:
        method = METHODS[kind][name]
        for label in method.families.split():
            if (family := FAMILIES[kind][label]).public and not DATA.exists():
                print_row([name, label, "none: run `python -m benchmarks.download`"])
                continue
            seeds = range(first_seed, first_seed + (family.size or books * (5 if family.tight else 1)))
            if label not in baselines:
                baselines[label] = list(pool.map(partial(solved, kind, label, None), seeds))
            sides = baselines[label], list(pool.map(partial(solved, kind, label, name), seeds))
            aim = (
                method.figure
                and f"{method.figure} {'; '.join(_mean_of(method.figure, one) for one in sides)}"
            )
            print_row([name, label, len(seeds), *compared(kind, label, seeds, *sides), aim])


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.ablation", description=__doc__)
    parser.add_argument("--kind", nargs="+", choices=METHODS, default=list(METHODS))
    parser.add_argument("--method", nargs="+", metavar="NAME", help="default: all")
    parser.add_argument("--seeds", type=int, default=6, help="books of a family; five times as many if tight")
    parser.add_argument("--first-seed", type=int, default=5000)
    parser.add_argument("--processes", type=int, default=2)
    options = parser.parse_args()
    if unknown := set(options.method or ()).difference(*(METHODS[kind] for kind in options.kind)):
        parser.error(f"--method: these kinds have no {min(unknown)!r}")
    print(hardware())
    for kind in options.kind:
        if names := [name for name in METHODS[kind] if name in (options.method or [name])]:
            print(f"\n### {kind}")
            with ProcessPoolExecutor(
                options.processes, initializer=steps.warm_up, initargs=([kind],)
            ) as pool:
                _print_table(kind, names, options.first_seed, options.seeds, pool)


if __name__ == "__main__":
    main()
