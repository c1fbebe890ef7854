"""The suites: each prints a table, and then a line for each target."""

import json
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks.books.plates import make_tight, make_yard
from benchmarks.harness import measure, print_full_plans, print_header, print_row, solve_by_command
from benchmarks.plates.instances import Case

_PUBLISHED_ROUNDING = 5e-6
"""The targets of the paper's cases are given to five decimals."""
_TIGHT_SEEDS = range(1000, 1200)
"""The solver was tuned on seeds under 200."""


@dataclass(frozen=True)
class Sides:
    """Who runs, and for how long."""

    time_limit: float
    trimline: bool
    peer_python: str | None


@dataclass(frozen=True)
class Result:
    """`cost` is None without a complete plan. `leftovers` are the areas of the parts worth keeping."""

    cost: float | None
    seconds: float
    leftovers: list[float]
    status: str = ""


def paper(cases: Iterable[Case], sides: Sides) -> None:
    """PackingSolver has no thickness and no weight classes, so it sits these out."""
    print_header("case", "target", "Trimline", "bound", "status", "seconds", "without merging", "its status")
    reached, proven = [], 0
    for case in cases:
        plan, run = solve_by_command(case.problem, sides.time_limit)
        settings = case.problem["settings"] | {"merge_leftovers": False}
        unmerged, _ = solve_by_command(case.problem | {"settings": settings}, sides.time_limit)
        objective, target = plan.objective or 0, case.best_known or 0
        reached.append(not plan.unplanned and objective <= target + _PUBLISHED_ROUNDING)
        proven += plan.status == "optimal"
        found = f"{objective:.5f}", f"{plan.bound:.5f}", plan.status, f"{run.seconds:.1f}"
        print_row([case.name, target, *found, f"{unmerged.objective:.5f}", unmerged.status])
    print(f"\nTrimline: {sum(reached)} of {len(reached)} at the target or better (target: all).")
    print(f"Proven optimal with merged leftovers: {proven} (target: 11).")


def against_best_known(cases: Iterable[Case], sides: Sides, tolerance: float) -> None:
    solvers = _solvers(sides)
    print_header(
        "instance", "best known", *(title for name in solvers for title in (name, "over best", "seconds"))
    )
    excesses: dict[str, list[float | None]] = {name: [] for name in solvers}
    for case in cases:
        cells: list[object] = [case.name, case.best_known and f"{case.best_known:,.0f}"]
        for name in solvers:
            result = _solve(name, case.problem, sides)
            excess = result.cost / case.best_known - 1 if result.cost and case.best_known else None
            if case.best_known:
                excesses[name].append(excess)
            cost = f"{result.cost:,.0f}{result.status}" if result.cost else "no plan"
            cells += [cost, None if excess is None else f"{excess:+.3%}", f"{result.seconds:.1f}"]
        print_row(cells)
    print()
    for name, found in excesses.items():
        planned = [excess for excess in found if excess is not None]
        near = sum(excess <= tolerance + 1e-9 for excess in planned)
        goal = f"within {tolerance:.1%} of the best known" if tolerance else "at the known optimum"
        spread = f"; mean {sum(planned) / len(planned):+.3%}, worst {max(planned):+.3%}" if planned else ""
        print(
            f"{name}: {near} of {len(found)} {goal} (target: all){spread}; "
            f"no plan for {len(found) - len(planned)}."
        )


def leftovers(cases: Iterable[Case], sides: Sides) -> None:
    """PackingSolver knows no least side, so those of its waste parts that pass it count as leftovers."""
    solvers = _solvers(sides)
    titles = ("plate area", "leftover area", "leftovers", "seconds")
    print_header("instance", *(f"{name}: {title}" for name in solvers for title in titles))
    totals = {name: [0.0, 0.0, 0.0] for name in solvers}
    for case in cases:
        cells: list[object] = [case.name]
        for name in solvers:
            result = _solve(name, case.problem, sides)
            figures = (result.cost or 0, sum(result.leftovers), result.cost is None)
            totals[name] = [total + figure for total, figure in zip(totals[name], figures, strict=True)]
            area = f"{result.cost:,.0f}" if result.cost else "no plan"
            cells += [area, f"{figures[1]:,.0f}", len(result.leftovers), f"{result.seconds:.1f}"]
        print_row(cells)
    print()
    for name, (plates, kept, failed) in totals.items():
        print(
            f"{name}: plate area {plates:,.0f}, of which {kept:,.0f} is leftovers; no plan for {failed:.0f}."
        )


def yard(sides: Sides) -> None:
    print_header(
        "1,000 pieces, 200 sizes, 500 slabs", "net cost", "gap", "slabs", "status", "seconds", "peak MB"
    )
    variants: dict[str, dict[str, Any]] = {
        "two stages": {},
        "three stages": {"stages": 3},
        "no leftovers kept": {"keep_leftovers": False},
    }
    complete, peak = 0, 0.0
    for seed, (name, settings) in enumerate(variants.items()):
        problem = make_yard(seed)
        problem["settings"] |= settings
        plan, run = solve_by_command(problem, sides.time_limit)
        complete, peak = complete + (not plan.unplanned), max(peak, run.peak_mb)
        figures = (f"{plan.objective:,.0f}", f"{plan.gap:.2%}", plan.figures["slabs"], plan.status)
        print_row([name, *figures, f"{run.seconds:.1f}", f"{run.peak_mb:.0f}"])
    print(
        f"\nTrimline: {complete} of {len(variants)} complete and verified, "
        f"in {peak:.0f} MB (target: all, under 1 GB)."
    )


def tight(sides: Sides) -> None:
    """Planted books on their own stock, on two workers. A solve is stopped at its first full plan."""
    print_full_plans((make_tight(seed)[0] for seed in _TIGHT_SEEDS), sides.time_limit, workers=2)


def sizes(sides: Sides) -> None:
    """Whether the limit holds, on books in which every order is one piece of its own size."""
    print_header("orders", "stock lines", "pieces planned", "seconds", "peak MB")
    for orders, lines in ((500, 500), (5000, 2000), (100_000, 500), (1000, 100_000)):
        problem = make_yard(orders, orders, orders, lines)
        for line in problem["stock"]:
            line["count"] = 1 + orders // lines * 5
        plan, run = solve_by_command(problem, sides.time_limit)
        print_row([orders, lines, orders - len(plan.unplanned), f"{run.seconds:.1f}", f"{run.peak_mb:.0f}"])


def _solvers(sides: Sides) -> list[str]:
    return ["Trimline"] * sides.trimline + ["PackingSolver"] * bool(sides.peer_python)


def _solve(name: str, problem: dict[str, Any], sides: Sides) -> Result:
    if name != "Trimline":
        return _solve_by_peer(problem, sides)
    plan, run = solve_by_command(problem, sides.time_limit)
    areas = [
        part["width_mm"] * part["height_mm"]
        for layout in plan.to_dict()["layouts"]
        for part in layout["count"] * layout["leftovers"]
    ]
    cost = None if plan.unplanned else plan.figures["slab_cost"]
    return Result(cost, run.seconds, areas, " (proven)" * (plan.status == "optimal"))


def _solve_by_peer(problem: dict[str, Any], sides: Sides) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "problem.json"
        file.write_text(json.dumps(problem), encoding="utf-8")
        command = [
            str(sides.peer_python),
            str(Path(__file__).with_name("peer.py")),
            str(file),
            str(sides.time_limit),
        ]
        run = measure(command, timeout=2 * sides.time_limit + 5)
    if run.status > 0 and "ModuleNotFoundError" in run.errors:
        raise SystemExit(f"--peer-python: {sides.peer_python} cannot import packingsolver")
    if run.status:
        return Result(None, run.seconds, [])
    found, settings = json.loads(run.output.splitlines()[-1]), problem["settings"]
    least_width, least_height = (settings.get(f"min_leftover_{side}_mm", 0) for side in ("width", "height"))
    areas = [
        width * height
        for width, height in found["remnants"]
        if width >= least_width and height >= least_height
    ]
    return Result(found["cost"], run.seconds, areas)
