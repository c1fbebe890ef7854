"""The paper's three examples, with and without a loss cap: plans, proofs, and the paper's own model."""

import csv
import json
from pathlib import Path
from typing import Any

from benchmarks.books.coil import make_problem
from benchmarks.coil import paper_model
from benchmarks.harness import print_header, print_row, solve_by_command
from trimline.coil.problem import CoilProblem

_CPLEX = {
    "coil-1-capped": "1.00% in 8.6 s",
    "coil-2-capped": "1.01% in 187 s",
    "coil-3-capped": "1.29% in 600 s",
}


def _cases(folder: Path) -> list[tuple[dict[str, str], dict[str, Any]]]:
    with (folder / "targets.csv").open(encoding="utf-8", newline="") as file:
        targets = [row for row in csv.DictReader(file) if row["case"].startswith("coil-")]
    return [
        (row, json.loads((folder / f"{row['case']}.json").read_text(encoding="utf-8"))) for row in targets
    ]


def best_known(folder: Path, seeds: int) -> None:
    print_header("case", "published", "best known", "worst profit", "trim", "proven optimal", "slowest (s)")
    reached = published = runs = 0
    for target, problem in _cases(folder):
        results = [solve_by_command(problem, 10, "--seed", str(seed)) for seed in range(seeds)]
        profits = [plan.objective or 0.0 for plan, _ in results if plan.status != "partial"]
        known = float(target["best_known"])
        runs += seeds
        reached += sum(profit >= known - 1e-3 * abs(known) for profit in profits)
        published += sum(profit >= float(target["published"]) for profit in profits)
        print_row(
            [
                *(target[column] for column in ("case", "published", "best_known")),
                f"{min(profits):.1f}" if len(profits) == seeds else "partial",
                f"{results[0][0].figures['trim_ratio']:.2%}",
                f"{sum(plan.status == 'optimal' for plan, _ in results)} of {seeds}",
                f"{max(run.seconds for _, run in results):.1f}",
            ]
        )
    print(f"\nAt least the published profit in 10 s: {published} of {runs} runs.")
    print(f"Within 0.1% of the best known, or better, in 10 s: {reached} of {runs} runs.")


def baseline(folder: Path) -> None:
    """Both on one core for at most 60 s. Gaps are shares of the bound, as in the paper."""
    columns = "profit", "gap", "s"
    names = [f"{solver} {column}" for solver in ("Trimline", "paper's model in SCIP:") for column in columns]
    print_header("problem", *names, "its patterns", "CPLEX in the paper")
    problems = [problem for _, problem in _cases(folder)]
    proven = 0
    for problem in (*problems, make_problem(1, 12)):
        plan, run = solve_by_command(problem, 60, "--workers", "1")
        paper = paper_model.solve(CoilProblem.model_validate(problem), 60)
        profit = None if plan.status == "partial" else plan.objective
        ours = _gap(profit, plan.bound)
        proven += problem["name"] in _CPLEX and ours is not None and ours <= 0.01
        built = paper.patterns <= paper_model.MOST_PATTERNS
        print_row(
            [
                problem["name"],
                *_cells(profit, plan.bound, run.seconds),
                *(_cells(paper.profit, paper.bound, paper.seconds) if built else ["not built", None, None]),
                f"{paper.patterns:,}" if built else f"over {paper_model.MOST_PATTERNS:,}",
                _CPLEX.get(problem["name"]),
            ]
        )
    print(f"\nCapped cases with a proven gap of 1% of the bound in 60 s: {proven} of {len(_CPLEX)}.")


def _gap(profit: float | None, bound: float | None) -> float | None:
    return None if profit is None or not bound else (bound - profit) / abs(bound)


def _cells(profit: float | None, bound: float | None, seconds: float) -> list[str | None]:
    gap = _gap(profit, bound)
    return [
        "no plan" if profit is None else f"{profit:.1f}",
        None if gap is None else f"{gap:.2%}",
        f"{seconds:.1f}",
    ]
