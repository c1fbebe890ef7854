"""Measures roll trim: `python -m benchmarks.rolls --cases DIR --data DIR [--peer-python PATH]`."""

import argparse
from pathlib import Path

from benchmarks.harness import hardware
from benchmarks.rolls.suites import SUITES, WITH_PEER, Options
from trimline import steps


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.rolls", description=__doc__)
    parser.add_argument("--cases", type=Path, required=True, help="the folder with rolls-paper-mill.json")
    parser.add_argument("--data", type=Path, required=True, help="the folder with the 1d_* data sets")
    parser.add_argument("--suite", nargs="+", action="extend", choices=SUITES, help="default: all")
    parser.add_argument("--peer-python", metavar="PATH", help="a Python that has PackingSolver")
    parser.add_argument("--peer-only", action="store_true", help="run PackingSolver and not Trimline")
    parser.add_argument("--time-limit", type=float, default=10.0, metavar="S")
    arguments = parser.parse_args()
    if arguments.peer_only and not arguments.peer_python:
        parser.error("--peer-only needs --peer-python")
    if not any(arguments.data.glob("1d_*/best_known.csv")):
        parser.error(f"--data: {arguments.data} has no 1d_*/best_known.csv")
    options = Options(
        arguments.cases, arguments.data, arguments.time_limit, not arguments.peer_only, arguments.peer_python
    )
    print(
        f"{hardware()}; a limit of {options.time_limit:g} s; times include start-up, with kernels compiled."
    )
    if options.with_trimline:
        steps.warm_up(["rolls"])
    for name in arguments.suite or SUITES:
        if options.with_trimline or name in WITH_PEER:
            print(f"\n### {name}")
            SUITES[name](options)


if __name__ == "__main__":
    main()
