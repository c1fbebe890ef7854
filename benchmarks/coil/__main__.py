"""Measures coil slitting, and prints Markdown tables. Seeds from 100 to 199 were used for tuning."""

import argparse
from collections.abc import Callable
from pathlib import Path

from benchmarks.coil import cases, generated
from benchmarks.harness import CASES, hardware
from trimline import steps


def _suites(folder: Path, first: int, count: int, workers: int) -> dict[str, Callable[[], None]]:
    seeds = range(first, first + count)
    return {
        "cases": lambda: cases.best_known(folder, count),
        "baseline": lambda: cases.baseline(folder),
        "days": lambda: generated.days(seeds, 60, workers),
        "books": lambda: generated.books((12, 25, 50), ("standard",), seeds, 10, workers),
        "supplies": lambda: generated.books((12, 25, 50), ("rolled", "yard"), seeds, 10, workers),
        "large": lambda: generated.books((200,), ("standard",), seeds, 60, workers),
        "haste": lambda: generated.haste(seeds, workers),
        "tight": lambda: generated.tight(range(1000 * first, 1000 * first + 200)),
        "instances": lambda: generated.instances(range(first, first + 10)),
    }


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.coil", description=__doc__)
    names = list(_suites(CASES, 1, 1, 1))
    parser.add_argument("--cases", type=Path, default=CASES, metavar="DIR", help="the paper's examples")
    parser.add_argument("--data", type=Path, metavar="DIR", help="not needed: the books are generated")
    parser.add_argument("--suite", choices=names, nargs="+", action="extend", help="default: all")
    parser.add_argument("--first-seed", type=int, default=1, metavar="N")
    parser.add_argument("--seeds", type=int, default=3, metavar="N", help="for each row (default: 3)")
    parser.add_argument("--workers", type=int, default=2, metavar="N")
    arguments = parser.parse_args()
    if min(arguments.seeds, arguments.workers) < 1:
        parser.error("--seeds and --workers must be at least 1")
    steps.warm_up(["coil"])
    print(hardware())
    for name in arguments.suite or names:
        print(f"\n### Coil: {name}")
        _suites(arguments.cases, arguments.first_seed, arguments.seeds, arguments.workers)[name]()


if __name__ == "__main__":
    main()
