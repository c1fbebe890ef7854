"""Generated order books, from the few orders of a pipeline instance to 200."""

import math
import statistics
import time
from collections.abc import Sequence
from itertools import product
from typing import Any

import trimline
from benchmarks.books.coil import Supply, make_problem
from benchmarks.harness import print_header, print_row, solve_by_command

_FIRST_PLAN_LIMIT = 1.0


def _gap_of_sales(problem: dict[str, Any], plan: trimline.Plan) -> float:
    """Over the value of the orders at their ordered weights; infinite without a complete plan and a bound."""
    settings = problem["settings"]
    area = sum(order["weight_kg"] for order in problem["orders"]) / settings["area_weight_kg_m2"]
    if plan.status == "partial" or plan.bound is None or plan.objective is None:
        return math.inf
    return float((plan.bound - plan.objective) / (area * settings["prices"]["product_m2"]))


def books(sizes: Sequence[int], supplies: Sequence[Supply], seeds: int) -> None:
    """The first plan is timed as a whole command with a limit of one second."""
    print_header(
        "book", "first plan (s)", "its profit", "profit in 60 s", "bound", "gap of sales", "trim", "s", "MB"
    )
    gaps, firsts, peaks = [], [], []
    for size, supply, seed in product(sizes, supplies, range(1, seeds + 1)):
        problem = make_problem(seed, size, supply)
        first, first_run = solve_by_command(problem, _FIRST_PLAN_LIMIT)
        plan, run = solve_by_command(problem, 60)
        gaps.append(_gap_of_sales(problem, plan))
        firsts.append(math.inf if first.status == "partial" else first_run.seconds)
        peaks.append(run.peak_mb)
        amounts = (
            None if amount is None else f"{amount:,.0f}"
            for amount in (first.objective, plan.objective, plan.bound)
        )
        shares = f"{gaps[-1]:.2%}", f"{plan.figures['trim_ratio']:.2%}"
        print_row(
            [
                problem["name"],
                f"{firsts[-1]:.1f}",
                *amounts,
                *shares,
                f"{run.seconds:.1f}",
                f"{run.peak_mb:.0f}",
            ]
        )
    print(f"\nComplete, verified and bounded in 60 s: {sum(map(math.isfinite, gaps))} of {len(gaps)} books.")
    print(f"First plan within 2 s: {sum(seconds <= 2 for seconds in firsts)}; slowest {max(firsts):.1f} s.")
    print(
        f"Certified gap of sales: {sum(gap <= 0.03 for gap in gaps)} within 3% and "
        f"{sum(gap <= 0.01 for gap in gaps)} within 1%; "
        f"mean {statistics.mean(gaps):.2%}, worst {max(gaps):.2%}."
    )
    print(f"Peak memory: {max(peaks):.0f} MB.")


def instances(seeds: int) -> None:
    """As the pipeline solves them: on one core for 2 s, in a process that is already running."""
    print_header("orders", "proven optimal", "mean gap of sales", "median (s)")
    for size in (1, 2, 3, 4, 6, 10, 20):
        problems = [make_problem(seed, size) for seed in range(1, 2 * seeds + 1)]
        plans, seconds = [], []
        for problem in problems:
            started = time.perf_counter()
            plans.append(trimline.solve(problem, time_limit=2))
            seconds.append(time.perf_counter() - started)
        proven = f"{sum(plan.status == 'optimal' for plan in plans)} of {len(plans)}"
        gap = statistics.mean(map(_gap_of_sales, problems, plans))
        print_row([size, proven, f"{gap:.2%}", f"{statistics.median(seconds):.2f}"])
