"""Measures roll trim: `python -m benchmarks.rolls [--suite NAME ...] [--peer-python PATH]`."""

import argparse
import subprocess
from contextlib import ExitStack
from pathlib import Path

from benchmarks.harness import CASES, DATA, hardware
from benchmarks.rolls.suites import SUITES, Options
from trimline import steps


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.rolls", description=__doc__)
    parser.add_argument("--cases", type=Path, default=CASES, help="the folder with rolls-paper-mill.json")
    parser.add_argument("--data", type=Path, default=DATA, help="the folder with the 1d_* data sets")
    parser.add_argument("--suite", nargs="+", action="extend", choices=SUITES, help="default: all")
    parser.add_argument("--peer-python", metavar="PATH", help="a Python that has PackingSolver")
    parser.add_argument("--time-limit", type=float, default=10.0, metavar="S")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--seeds", type=int, default=20, metavar="N", help="generated books in each suite")
    arguments = parser.parse_args()
    names = arguments.suite or list(SUITES)
    if {"families", "optima", "belov", "greycon"} & set(names) and not any(arguments.data.glob("1d_*/*.csv")):
        parser.error(
            f"--data: {arguments.data} has no 1d_*/best_known.csv; run python -m benchmarks.download"
        )
    print(
        f"{hardware()}; {arguments.time_limit:g} s and {arguments.workers} worker(s), in a running process."
    )
    steps.warm_up(["rolls"])
    with ExitStack() as stack:
        peer = None
        if arguments.peer_python:
            command = [
                arguments.peer_python,
                str(Path(__file__).with_name("peer.py")),
                str(arguments.time_limit),
            ]
            peer = stack.enter_context(
                subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
            )
        seeds = range(100, 100 + arguments.seeds)
        options = Options(
            arguments.cases, arguments.data, arguments.time_limit, arguments.workers, seeds, peer
        )
        for name in names:
            print(f"\n### {name}")
            SUITES[name](options)


if __name__ == "__main__":
    main()
