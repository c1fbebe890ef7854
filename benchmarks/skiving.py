"""Measures skiving: the paper's cases, its recipe under three methods, splices, large and tight books."""

import argparse
import csv
import json
from collections.abc import Callable
from pathlib import Path
from statistics import mean

from benchmarks.books import with_settings
from benchmarks.books.skiving import make_problem, paper_problem, planted_problem
from benchmarks.harness import CASES, hardware, print_full_plans, print_header, print_row, solve_by_command
from trimline import Plan, solve, steps

METHODS = ("sequential", "value-correction", "default")
RECIPE_SEEDS = range(1, 21)
PLANTED_SEEDS = range(5000, 5200)
"""The solver was tuned on seeds below 2,000."""


def _percent(ratio: float | None) -> str | None:
    return None if ratio is None else f"{100 * ratio:.3f}%"


def _use(plan: Plan) -> float:
    return plan.figures["utilisation_ratio"]


def _area(value: float | None) -> str | None:
    return None if value is None else f"{value:,.1f}"


def cases(arguments: argparse.Namespace) -> None:
    """The paper's cases against the best values known."""
    with (arguments.cases / "targets.csv").open(encoding="utf-8") as file:
        targets = [row for row in csv.DictReader(file) if row["case"].startswith("skiving-")]
    print_header("case", "published m²", "best known", "found", "bound", "use", "status", "s", "MB")
    reached = 0
    for target in targets:
        problem = json.loads((arguments.cases / f"{target['case']}.json").read_text(encoding="utf-8"))
        plan, run = solve_by_command(problem, arguments.time_limit)
        proved = plan.status == "optimal" or target["proven_optimal"] != "yes"
        reached += (
            not plan.unplanned and proved and (plan.objective or 0) <= float(target["best_known"]) + 1e-6
        )
        known = (_area(float(target[name])) if target[name] else None for name in ("published", "best_known"))
        found = _area(plan.objective), _area(plan.bound), _percent(_use(plan)), plan.status
        print_row((target["case"], *known, *found, f"{run.seconds:.1f}", f"{run.peak_mb:.0f}"))
    print(f"\nBest known reached, and proved where it is known to be optimal: {reached} of {len(targets)}.")


def _compare_methods(time_limit: float, *, divisible: bool) -> None:
    print_header("seed", "orders", "reel lines", *(f"use: {method}" for method in METHODS), "gap", "status")
    rows = []
    for seed in RECIPE_SEEDS:
        problem = with_settings(paper_problem(seed), divisible=divisible)
        plans = [solve(problem, time_limit=time_limit, method=method, workers=2) for method in METHODS]
        if any(plan.unplanned for plan in plans):
            raise RuntimeError(f"seed {seed}: a method left orders unplanned, so its use cannot be compared")
        rows.append(plans)
        sizes = len(problem["orders"]), len(problem["stock"])
        print_row(
            (
                seed,
                *sizes,
                *(_percent(_use(plan)) for plan in plans),
                _percent(plans[-1].gap),
                plans[-1].status,
            )
        )
    gap = _percent(mean(1.0 if plans[-1].gap is None else plans[-1].gap for plans in rows))
    optimal = sum(plans[-1].status == "optimal" for plans in rows)
    uses = (_percent(mean(map(_use, plans))) for plans in zip(*rows, strict=True))
    print_row(("mean", None, None, *uses, gap, f"{optimal} optimal"))
    worse = sum(_use(default) < _use(corrected) - 1e-12 for _, corrected, default in rows)
    better = sum(_use(default) > _use(corrected) + 1e-12 for _, corrected, default in rows)
    print(
        f"\n{'Divisible' if divisible else 'Whole'} reels, {time_limit:g} s: the default is worse than value "
        f"correction on {worse} of {len(rows)} and better on {better}; its mean gap is {gap}."
    )


def recipe(arguments: argparse.Namespace) -> None:
    """The default must never lose to value correction, and must average within 0.1% of its bound."""
    _compare_methods(arguments.time_limit, divisible=True)


def whole(arguments: argparse.Namespace) -> None:
    """Whole reels are seldom proved and so use all their time: they get a sixth of the limit."""
    _compare_methods(arguments.time_limit / 6, divisible=False)


def splices(arguments: argparse.Namespace) -> None:
    """What a cost or a limit on splices does to one problem, with a sixth of the limit."""
    print_header("settings", "value correction m²", "default m²", "gap", "use", "splices", "status")
    variants: list[dict[str, object]] = [{}, {"splice_cost_m2": 100}, {"max_splices": 2}, {"max_splices": 1}]
    for settings in variants:
        problem = with_settings(paper_problem(2), **settings)
        corrected, plan = (
            solve(problem, time_limit=arguments.time_limit / 6, method=method, workers=2)
            for method in METHODS[1:]
        )
        found = _area(corrected.objective), _area(plan.objective), _percent(plan.gap), _percent(_use(plan))
        print_row((json.dumps(settings), *found, plan.figures["splices"], plan.status))


def scale(arguments: argparse.Namespace) -> None:
    """Books with too many bars to list, with a third of the limit."""
    print_header("orders", "reel lines", "reels", "use", "gap", "status", "s", "MB")
    for orders, divisible in ((60, True), (60, False), (200, True), (200, False), (1000, True)):
        problem = with_settings(make_problem(1, orders), divisible=divisible)
        plan, run = solve_by_command(problem, arguments.time_limit / 3)
        sizes = orders, len(problem["stock"]), "divisible" if divisible else "whole"
        found = _percent(_use(plan)), _percent(plan.gap), plan.status
        print_row((*sizes, *found, f"{run.seconds:.1f}", f"{run.peak_mb:.0f}"))


def planted(arguments: argparse.Namespace) -> None:
    """Tight stock, for which a full plan exists, with a third of the limit."""
    print_full_plans((planted_problem(seed)[0] for seed in PLANTED_SEEDS), arguments.time_limit / 3)


SUITES: dict[str, Callable[[argparse.Namespace], None]] = {
    suite.__name__: suite for suite in (cases, recipe, whole, splices, scale, planted)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--cases", type=Path, default=CASES, help="the folder with targets.csv and the papers' cases"
    )
    parser.add_argument("--data", type=Path, help="not needed: skiving has no public benchmark data")
    parser.add_argument("--suite", nargs="+", action="extend", choices=SUITES, help="default: all")
    parser.add_argument("--time-limit", type=float, default=30.0)
    arguments = parser.parse_args()
    chosen = arguments.suite or list(SUITES)
    steps.warm_up(["skiving"])
    print(hardware())
    for name in chosen:
        print(f"\n### Skiving: {name}")
        SUITES[name](arguments)


if __name__ == "__main__":
    main()
