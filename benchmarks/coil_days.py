"""Service centres' days and yards against the plans that were planted in them.

python -m benchmarks.coil_days yards|days|free-days|five-coils [--seeds N] [--shapes NAME ...]
"""

import argparse
import itertools
import time
from collections.abc import Iterator

import trimline
from benchmarks.books.coil_days import SHAPES, Document, day, groups, yard
from benchmarks.harness import hardware, print_header, print_row

TUNING_SEEDS, REPORTED_SEEDS = 0, 1000
"""The first seed of each. No tuned number was chosen on the second kind."""
SUITES = {"yards": 20.0, "days": 60.0, "free-days": 60.0, "five-coils": 10.0}
"""With their time limits."""


def _books(suite: str, seeds: range, shapes: list[str]) -> Iterator[tuple[str, Document, Document]]:
    """Each seed takes the next shape, and each round of shapes shifts the sizes of the yards."""
    for (turn, seed), name in zip(enumerate(seeds), itertools.cycle(shapes)):
        if suite == "yards":
            coils = (12, 30, 60)[(turn + turn // len(shapes)) % 3]
            yield f"{name}, {coils} coils, {seed}", *yard(seed, coils, SHAPES[name], gauges=1 + seed % 3)
        elif suite == "five-coils":
            yield f"{name}, {seed}", *groups(seed, [(9, 5)], SHAPES[name], whole_coils=False)
        else:
            yield f"{name}, {seed}", *day(seed, SHAPES[name], whole_coils=suite == "days")


def _row(problem: Document, planted: Document, time_limit: float, workers: int) -> list[object]:
    known = trimline.check(problem, planted).plan
    if known is None or known.unplanned:
        raise RuntimeError("the planted plan fails its check")
    started = time.monotonic()
    plan = trimline.solve(problem, time_limit=time_limit, workers=workers)
    seconds, figures = time.monotonic() - started, plan.figures
    if not trimline.check(problem, plan.to_dict()).ok:
        raise RuntimeError("the plan fails its check")
    if plan.bound is not None and not plan.unplanned and plan.bound > (known.objective or 0.0) + 1e-6:
        raise RuntimeError("the bound passes the planted plan")
    gap = None if plan.bound is None else ((plan.objective or 0.0) - plan.bound) / (figures["slit_kg"] or 1)
    return [
        f"{len(plan.unplanned)} short" if plan.unplanned else plan.status,
        f"{known.figures['lost_ratio']:.3%}",
        f"{figures['lost_ratio']:.3%}",
        "yes" if not plan.unplanned and figures["lost_kg"] <= known.figures["lost_kg"] + 1e-3 else "NO",
        None if gap is None else f"{gap:.3%}",
        f"{figures['knife_settings']} on {figures['mother_coils']}",
        f"{seconds:.1f}",
    ]


def main() -> None:
    """Prints a table of one suite."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", choices=SUITES)
    parser.add_argument("--seeds", type=int, default=6, help="how many books")
    parser.add_argument("--first-seed", type=int, default=REPORTED_SEEDS, help=f"tune from {TUNING_SEEDS}")
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=list(SHAPES))
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    time_limit = options.time_limit or SUITES[options.suite]
    print(f"{hardware()}; {time_limit:g} s, {options.workers} workers")
    print_header(
        "book", "status", "planted loss", "loss", "as good", "gap, of weight slit", "settings", "seconds"
    )
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    for name, problem, planted in _books(options.suite, seeds, options.shapes):
        print_row([name, *_row(problem, planted, time_limit, options.workers)])


if __name__ == "__main__":
    main()
