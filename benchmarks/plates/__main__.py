"""Measures the plates kind on the paper's cases, on public instances beside PackingSolver, and at scale."""

import argparse
from pathlib import Path

from benchmarks.harness import CASES, DATA, hardware
from benchmarks.plates import instances, suites
from trimline import steps

_FOLDERS = {
    "paper": "cases",
    "cintra": "data",
    "macedo": "data",
    "leftovers": "data",
    "yard": None,
    "tight": None,
    "sizes": None,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.plates", description=__doc__)
    parser.add_argument(
        "--cases", type=Path, default=CASES, help="the folder with plates-*.json and targets.csv"
    )
    parser.add_argument(
        "--data", type=Path, default=DATA, help="the folder with the 2d_* sets of public instances"
    )
    parser.add_argument("--suite", nargs="+", action="extend", choices=_FOLDERS, help="default: all")
    parser.add_argument("--peer-python", help="an interpreter that has packingsolver")
    parser.add_argument("--only", choices=("trimline", "peer"), help="run one side alone")
    parser.add_argument("--known-only", action="store_true", help="skip Macedo's unsolved instances")
    parser.add_argument("--time-limit", type=float, default=10)
    arguments = parser.parse_args()
    if arguments.only == "peer" and not arguments.peer_python:
        parser.error("--only peer needs --peer-python")
    names = [
        name for name in arguments.suite or _FOLDERS if arguments.only != "peer" or _FOLDERS[name] == "data"
    ]
    for name in names:
        if (folder := _FOLDERS[name]) and not getattr(arguments, folder).is_dir():
            parser.error(f"the {name} suite needs --{folder}; python -m benchmarks.download fetches the data")
    peer_python = None if arguments.only == "trimline" else arguments.peer_python
    sides = suites.Sides(arguments.time_limit, arguments.only != "peer", peer_python)
    if sides.trimline:
        steps.warm_up(["plates"])
    print(f"{hardware()}; {sides.time_limit:g} s limit")
    for name in names:
        print(f"\n### plates: {name}")
        _run(name, arguments, sides)


def _run(name: str, arguments: argparse.Namespace, sides: suites.Sides) -> None:
    if name == "paper":
        suites.paper(instances.paper_cases(arguments.cases), sides)
    elif name == "cintra":
        suites.against_best_known(instances.cintra(arguments.data), sides, tolerance=0.005)
    elif name == "macedo":
        cases = [
            one for one in instances.macedo(arguments.data) if one.best_known or not arguments.known_only
        ]
        suites.against_best_known(cases, sides, tolerance=0)
    elif name == "leftovers":
        suites.leftovers(instances.leftover_instances(arguments.data), sides)
    else:
        {"yard": suites.yard, "tight": suites.tight, "sizes": suites.sizes}[name](sides)


if __name__ == "__main__":
    main()
