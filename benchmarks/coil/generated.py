"""Generated order books, from a few orders to 500, and a service centre's days with no limit on sections."""

import math
import time
from collections.abc import Iterable, Sequence
from itertools import cycle, product
from typing import Any

import trimline
from benchmarks.books.coil import Supply, make_problem, tight_problem
from benchmarks.books.coil_days import SHAPES, day
from benchmarks.harness import print_full_plans, print_header, print_row


def _solved(problem: dict[str, Any], seconds: float, workers: int) -> trimline.Plan:
    plan = trimline.solve(problem, time_limit=seconds, workers=workers)
    if not (checked := trimline.check(problem, plan.to_dict())).ok:
        raise RuntimeError(f"the plan fails its check: {checked.violations}")
    return plan


def _gap(plan: trimline.Plan, scale: str) -> float:
    """As a share of one of the plan's figures; infinite without a complete plan and a bound."""
    if plan.status == "partial" or plan.bound is None or plan.objective is None:
        return math.inf
    return abs(plan.bound - plan.objective) / plan.figures[scale]


def books(
    sizes: Sequence[int], supplies: Sequence[Supply], seeds: Iterable[int], seconds: float, workers: int
) -> None:
    """Priced books, and the worst gap."""
    print_header("book", "profit", "bound", "gap of sales", "trim")
    gaps = []
    for seed, size, supply in product(seeds, sizes, supplies):
        plan = _solved(make_problem(seed, size, supply), seconds, workers)
        gaps.append(_gap(plan, "sales"))
        amounts = (f"{amount or 0:,.0f}" for amount in (plan.objective, plan.bound))
        print_row([plan.name, *amounts, f"{gaps[-1]:.2%}", f"{plan.figures['trim_ratio']:.2%}"])
    print(f"\nWithin 1% of sales: {sum(gap <= 0.01 for gap in gaps)} of {len(gaps)}; worst {max(gaps):.2%}.")


def haste(seeds: Iterable[int], workers: int) -> None:
    """What 500 orders lose by a limit of 10 s."""
    print_header("book", "profit in 10 s", "in 60 s", "lost by haste", "gap of sales in 10 s", "in 60 s")
    for seed in seeds:
        plans = [_solved(make_problem(seed, 500), seconds, workers) for seconds in (10, 60)]
        quick, slow = (plan.objective or 0.0 for plan in plans)
        gaps = (f"{_gap(plan, 'sales'):.2%}" for plan in plans)
        print_row([plans[0].name, f"{quick:,.0f}", f"{slow:,.0f}", f"{1 - quick / slow:.2%}", *gaps])


def days(seeds: Iterable[int], seconds: float, workers: int) -> None:
    """160 orders on 100 numbered coils under `least_loss`, in each shape by turns."""
    print_header("seed", "shape", "lost", "by the planted plan", "gap of weight slit", "knife settings")
    for seed, shape in zip(seeds, cycle(SHAPES)):
        problem, planted = day(seed, SHAPES[shape], whole_coils=False)
        plan, known = _solved(problem, seconds, workers), trimline.check(problem, planted).plan
        shares = plan.figures["lost_ratio"], known.figures["lost_ratio"] if known else math.nan
        cells = (f"{share:.2%}" for share in (*shares, _gap(plan, "slit_kg")))
        print_row([seed, shape, *cells, plan.figures["knife_changes"]])


def tight(seeds: Iterable[int]) -> None:
    """Planted problems with no spare stock."""
    print_full_plans(map(tight_problem, seeds), 10)


def instances(seeds: Sequence[int]) -> None:
    """Small books, on one worker for 2 s."""
    print_header("orders", "proven optimal", "mean gap of sales", "mean time (s)")
    for size in (1, 2, 3, 4, 6, 10, 20):
        started = time.perf_counter()
        plans = [_solved(make_problem(seed, size), 2, 1) for seed in seeds]
        proven = f"{sum(plan.status == 'optimal' for plan in plans)} of {len(plans)}"
        gap, seconds = sum(_gap(plan, "sales") for plan in plans), time.perf_counter() - started
        print_row([size, proven, f"{gap / len(plans):.2%}", f"{seconds / len(plans):.2f}"])
