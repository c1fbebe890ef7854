"""Measures coil slitting, and prints Markdown tables. All the suites together take about 20 minutes."""

import argparse
from collections.abc import Callable
from pathlib import Path

from benchmarks.coil import cases, generated
from benchmarks.harness import hardware
from trimline import steps

_NEED_CASES = ("cases", "baseline")


def _suites(arguments: argparse.Namespace) -> dict[str, Callable[[], None]]:
    return {
        "cases": lambda: cases.best_known(arguments.cases, arguments.seeds),
        "baseline": lambda: cases.baseline(arguments.cases),
        "books": lambda: generated.books((12, 25, 50), ("standard", "rolled", "yard"), arguments.books),
        "large": lambda: generated.books((200,), ("standard", "rolled"), arguments.books),
        "instances": lambda: generated.instances(arguments.seeds),
    }


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.coil", description=__doc__)
    names = list(_suites(argparse.Namespace()))
    parser.add_argument("--cases", type=Path, metavar="DIR", help="the coil-*.json cases and targets.csv")
    parser.add_argument("--data", type=Path, metavar="DIR", help="not needed: the books are generated")
    parser.add_argument("--suite", choices=names, nargs="+", action="extend", help="default: all")
    parser.add_argument("--seeds", type=int, default=5, metavar="N", help="for each case (default: 5)")
    parser.add_argument(
        "--books", type=int, default=1, metavar="N", help="of each size and supply (default: 1)"
    )
    arguments = parser.parse_args()
    chosen = arguments.suite or names
    if arguments.cases is None and set(chosen) & set(_NEED_CASES):
        parser.error(f"the suites {' and '.join(_NEED_CASES)} need --cases")
    if min(arguments.seeds, arguments.books) < 1:
        parser.error("--seeds and --books must be at least 1")
    steps.warm_up(["coil"])
    print(hardware())
    for name in chosen:
        print(f"\n### Coil: {name}")
        _suites(arguments)[name]()


if __name__ == "__main__":
    main()
