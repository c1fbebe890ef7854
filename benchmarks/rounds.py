"""Round blanks: the paper's ten cases, 200 sizes on six free widths, and seeded books for twins and stock."""

import argparse
import csv
import json
from itertools import product
from pathlib import Path

from benchmarks.books.rounds import make_problem, planted_problem
from benchmarks.harness import (
    CASES,
    Run,
    hardware,
    print_full_plans,
    print_header,
    print_row,
    solve_by_command,
)
from trimline import Plan, steps

_MEMORY_TARGET_MB = 1024
_TARGET_ROUNDING_M2 = 0.05
_SEEDED_BOOKS = {
    "scale": [("any", 200, 6, seed) for seed in range(1, 6)],
    "supplies": [
        ("any", 1000, 8, 1),
        ("twins", 20, 6, 1),
        ("twins", 50, 7, 1),
        ("twins", 200, 4, 1),
        ("twins", 200, 6, 1),
        ("twins", 200, 10, 1),
        ("stock", 20, 4, 1),
        ("stock", 200, 4, 1),
        ("stock", 1000, 4, 1),
    ],
}
_PLANTED_SEEDS = range(5000, 5200)
"""The solver was tuned on seeds below 2,000."""
_RESULT_COLUMNS = ("area m²", "trim", "gap", "status", "seconds", "peak MB")


def run_cases(cases: Path, time_limit: float) -> None:
    with (cases / "targets.csv").open(encoding="utf-8") as file:
        targets = [row for row in csv.DictReader(file) if row["case"].startswith("rounds-")]
    print_header("case", "published m²", "best known m²", *_RESULT_COLUMNS)
    reached = proven = 0
    for target in targets:
        problem = json.loads((cases / f"{target['case']}.json").read_text(encoding="utf-8"))
        plan, run = solve_by_command(problem, time_limit)
        print_row([target["case"], target["published"], target["best_known"], *_result(plan, run)])
        area = plan.objective or 0.0
        reached += not plan.unplanned and area <= float(target["best_known"]) + _TARGET_ROUNDING_M2
        proven += plan.status == "optimal"
    print(f"\n{reached} of {len(targets)} cases reach the best known area, and {proven} are proven optimal.")


def run_books(suite: str, time_limit: float) -> None:
    print_header("supply", "sizes", "widths", "seed", *_RESULT_COLUMNS)
    results = []
    for supply, sizes, widths, seed in _SEEDED_BOOKS[suite]:
        plan, run = solve_by_command(make_problem(seed, sizes, supply, widths), time_limit)
        print_row([supply, sizes, widths, seed, *_result(plan, run)])
        results.append((plan, run))
    proven = sum(plan.status == "optimal" for plan, _ in results)
    seconds, memory = max(run.seconds for _, run in results), max(run.peak_mb for _, run in results)
    line = f"{proven} of {len(results)} are proven optimal, in at most {seconds:.1f} s and {memory:.0f} MB"
    target = f" (target: {time_limit:g} s and {_MEMORY_TARGET_MB:,} MB)" if suite == "scale" else ""
    print(f"\n{line}{target}.")


def run_strips(time_limit: float) -> None:
    """Standard coils in two strips against three, for 20 sizes on five widths."""
    print_header("seed", "strips", *_RESULT_COLUMNS)
    for seed, strips in product(range(1, 6), (2, 3)):
        problem = make_problem(seed, 20, "twins", 5)
        problem["settings"]["max_strips"] = strips
        print_row([seed, strips, *_result(*solve_by_command(problem, time_limit))])


def _result(plan: Plan, run: Run) -> list[str | None]:
    gap = None if plan.gap is None else f"{plan.gap:.3%}"
    trim = f"{plan.figures['trim_ratio']:.2%}"
    return [f"{plan.objective:.1f}", trim, gap, plan.status, f"{run.seconds:.1f}", f"{run.peak_mb:.0f}"]


def main() -> None:
    suites = ("cases", *_SEEDED_BOOKS, "strips", "planted")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--cases", type=Path, default=CASES, help="the folder with rounds-*.json and targets.csv"
    )
    parser.add_argument("--data", type=Path, help="not read: round blanks have no public data sets")
    parser.add_argument("--suite", nargs="+", action="extend", choices=suites, help="default: all")
    parser.add_argument("--time-limit", type=float, default=30.0)
    arguments = parser.parse_args()
    chosen = arguments.suite or suites
    steps.warm_up(["rounds"])
    print(f"Round blanks, {arguments.time_limit:g} s limit, kernels compiled. {hardware()}.")
    for suite in chosen:
        if suite == "cases":
            run_cases(arguments.cases, arguments.time_limit)
        elif suite == "strips":
            run_strips(arguments.time_limit)
        elif suite == "planted":
            print_full_plans((planted_problem(seed)[0] for seed in _PLANTED_SEEDS), arguments.time_limit / 3)
        else:
            run_books(suite, arguments.time_limit)


if __name__ == "__main__":
    main()
