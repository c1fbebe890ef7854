"""The suites. Each prints a Markdown table, and a line for each target."""

import json
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import trimline
from benchmarks.books.rolls import make_problem
from benchmarks.harness import print_header, print_row
from benchmarks.rolls import instances
from benchmarks.rolls.instances import Document, Instance
from benchmarks.rolls.sides import COLUMNS, Result, run_peer, run_trimline
from trimline import steps


@dataclass(frozen=True)
class Options:
    cases: Path
    data: Path
    time_limit: float
    with_trimline: bool
    peer_python: str | None

    @property
    def sides(self) -> dict[str, Callable[[Document], Result]]:
        sides: dict[str, Callable[[Document], Result]] = {}
        if self.with_trimline:
            sides["Trimline"] = lambda problem: run_trimline(problem, self.time_limit)
        if python := self.peer_python:
            sides["PackingSolver"] = lambda problem: run_peer(python, problem, self.time_limit)
        return sides


def paper(options: Options) -> None:
    problem = json.loads((options.cases / "rolls-paper-mill.json").read_text(encoding="utf-8"))
    print_header("paper mill, by method", *COLUMNS, "knife settings")
    for method in ("default", "annealing"):
        result = run_trimline(problem, options.time_limit, "--method", method)
        print_row([method, *result.cells(), result.settings])
    proofs = []

    def note_proof(plan: trimline.Plan) -> None:
        if plan.status == "optimal":
            proofs.append(time.perf_counter() - started)

    steps.warm_up(["rolls"])
    started = time.perf_counter()
    trimline.solve(problem, time_limit=options.time_limit, on_progress=note_proof)
    proof = f"within {proofs[0]:.1f} s, looking ten times a second" if proofs else "not at all"
    print("\nTarget: 430 reels by both methods, and by default proven, with at most 24 knife settings.")
    print(f"Target: the proof in under 1 s. In a running process it came {proof}.")


def _side_by_side(options: Options, chosen: Iterable[Instance]) -> dict[str, list[tuple[Instance, Result]]]:
    sides = options.sides
    results: dict[str, list[tuple[Instance, Result]]] = {side: [] for side in sides}
    print_header("instance", "optimum", *(f"{side} {column}" for side in sides for column in COLUMNS))
    for instance in chosen:
        for side, run in sides.items():
            results[side].append((instance, run(instance.problem)))
        cells = [cell for side in sides for cell in results[side][-1][1].cells()]
        print_row([instance.name, instance.best_known, *cells])
    print()
    return results


def _seconds(results: list[tuple[Instance, Result]]) -> float:
    return sum(result.seconds for _, result in results)


def optima(options: Options) -> None:
    for side, results in _side_by_side(options, instances.with_proven_optimum(options.data)).items():
        excess = [(result.cost or float("inf")) - (instance.best_known or 0) for instance, result in results]
        proven = sum(result.cost is not None and result.cost == result.bound for _, result in results)
        print(
            f"{side}: {excess.count(0)} of {len(results)} optima, {proven} proven, at worst "
            f"{max(excess, default=0):.0f} over; {_seconds(results):.0f} s in all; "
            f"at most {max((result.peak_mb for _, result in results), default=0):.0f} MB."
        )
    print("Target: at least 49 optima, none more than one roll over, in no more time than PackingSolver.")


def belov(options: Options) -> None:
    for side, results in _side_by_side(options, instances.belov(options.data)).items():
        total = sum(result.cost or float("inf") for _, result in results)
        print(f"{side}: cost {total:,.0f} in all, in {_seconds(results):.0f} s.")


def greycon(options: Options) -> None:
    print_header("instance", "given rolls", "given settings", "best known", "settings", *COLUMNS)
    ours = known = 0
    for reduction in instances.greycon(options.data):
        instance = reduction.instance
        result = run_trimline(instance.problem, options.time_limit)
        given = [reduction.rolls, reduction.patterns, instance.best_known]
        print_row([instance.name, *given, result.settings, *result.cells()])
        ours, known = ours + (result.settings or 0), known + (instance.best_known or 0)
    print(f"\nFrom the orders alone: {ours} knife settings in all, beside {known} best known.")


def million(options: Options) -> None:
    print_header("200 widths, a million pieces", *COLUMNS, "gap", "knife settings")
    books = {
        "plain": instances.million_pieces(1),
        "kerf, 6 knives": instances.million_pieces(2, kerf_mm=3, max_pieces=6),
    }
    for name, problem in books.items():
        result = run_trimline(problem, options.time_limit)
        gap = f"{result.cost / result.bound - 1:.5%}" if result.cost and result.bound else None
        print_row([name, *result.cells(), gap, result.settings])
    print("\nTarget: within 0.1% of the bound, in under 500 MB.")


def books(options: Options) -> None:
    print_header("generated mill book", *COLUMNS, "knife settings")
    for orders in (10, 20, 50, 100):
        for seed in (1, 3):
            result = run_trimline(make_problem(seed, orders), options.time_limit)
            print_row([f"{orders} orders, seed {seed}", *result.cells(), result.settings])


SUITES = {suite.__name__: suite for suite in (paper, optima, belov, greycon, million, books)}
WITH_PEER = ("optima", "belov")
