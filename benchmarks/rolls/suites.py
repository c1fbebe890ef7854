"""The suites. Each prints a Markdown table."""

import json
import random
import subprocess
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import trimline
from benchmarks.books.rolls import make_problem
from benchmarks.harness import print_full_plans, print_header, print_row
from benchmarks.rolls import generated, instances
from benchmarks.rolls.instances import Document, Instance

FAMILIES = ("falkenauer", "scholl", "schwerin", "waescher", "hard28")
COLUMNS = ("cost", "bound", "s to the proof", "s in all", "knife settings")


@dataclass(frozen=True)
class Result:
    """`cost` is None if there was no full plan. Without a proof, `proof` is the whole time."""

    cost: float | None
    bound: float | None
    seconds: float
    proof: float
    settings: int | None = None

    def cells(self) -> list[object]:
        amounts = [None if amount is None else f"{amount:,.0f}" for amount in (self.cost, self.bound)]
        return [*amounts, f"{self.proof:.2f}", f"{self.seconds:.2f}", self.settings]


@dataclass(frozen=True)
class Options:
    cases: Path
    data: Path
    time_limit: float
    workers: int
    seeds: range
    peer: subprocess.Popen[str] | None

    def run(self, problem: Document, method: str = "default") -> Result:
        """The proof is seen as `on_progress` shows it."""
        started, proofs = time.perf_counter(), []

        def watch(plan: trimline.Plan) -> None:
            proofs.extend([time.perf_counter() - started] * (plan.status == "optimal"))

        plan = trimline.solve(
            problem, time_limit=self.time_limit, workers=self.workers, method=method, on_progress=watch
        )
        seconds, cost = time.perf_counter() - started, None if plan.unplanned else plan.objective
        return Result(
            cost, plan.bound, seconds, min(proofs, default=seconds), int(plan.figures["knife_settings"])
        )

    def sides(self, problem: Document) -> dict[str, Result]:
        results = {"Trimline": self.run(problem)}
        if self.peer and self.peer.stdin and self.peer.stdout:
            print(json.dumps(problem), file=self.peer.stdin, flush=True)
            answer = json.loads(self.peer.stdout.readline())
            results["PackingSolver"] = Result(**answer, proof=answer["seconds"])
        return results


def _side_by_side(options: Options, groups: dict[str, Iterable[Instance]]) -> None:
    """Where no optimum is published, the best of the sides stands for it."""
    print_header(
        "instances", "solver", "count", "at the best", "proven", "s to the proofs", "s in all", "sooner"
    )
    for name, group in groups.items():
        runs = [(instance, options.sides(instance.problem)) for instance in group]
        for side in runs[0][1] if runs else ():
            own = [results[side] for _, results in runs]
            best = [
                one.best_known or min(each.cost or float("inf") for each in sides.values())
                for one, sides in runs
            ]
            reached = sum(result.cost == cost for result, cost in zip(own, best, strict=True))
            proven = sum(result.cost is not None and result.cost == result.bound for result in own)
            sooner = sum(min(results, key=lambda one: results[one].proof) == side for _, results in runs)
            times = sum(result.proof for result in own), sum(result.seconds for result in own)
            print_row([name, side, len(own), reached, proven, *(f"{total:.2f}" for total in times), sooner])


def families(options: Options) -> None:
    _side_by_side(options, {name: instances.with_proven_optimum(options.data, name) for name in FAMILIES})


def recipes(options: Options) -> None:
    books = {
        name: [Instance(name, recipe(random.Random(seed))) for seed in options.seeds]
        for name, recipe in generated.RECIPES.items()
    }
    _side_by_side(options, dict(books))


def optima(options: Options) -> None:
    _side_by_side(
        options,
        {name: instances.with_proven_optimum(options.data, name) for name in ("ai_ani", "fiber", "gi")},
    )


def belov(options: Options) -> None:
    _side_by_side(options, {instance.name: [instance] for instance in instances.belov(options.data)})


def _table(options: Options, title: str, books: Iterable[tuple[str, Document]]) -> None:
    print_header(title, *COLUMNS)
    for name, problem in books:
        print_row([name, *options.run(problem).cells()])


def paper(options: Options) -> None:
    problem = json.loads((options.cases / "rolls-paper-mill.json").read_text(encoding="utf-8"))
    print_header("paper mill (430 reels published)", *COLUMNS)
    for method in ("default", "annealing"):
        print_row([method, *options.run(problem, method).cells()])


def greycon(options: Options) -> None:
    print_header("instance", "given reels", "given settings", "best known", *COLUMNS)
    for reduction in instances.greycon(options.data):
        instance, given = reduction.instance, [reduction.rolls, reduction.patterns]
        print_row([instance.name, *given, instance.best_known, *options.run(instance.problem).cells()])


def tight(options: Options) -> None:
    books = ((f"{widths} widths", generated.tight_mill(options.seeds[0], widths)) for widths in (43, 60, 80))
    _table(options, "tight mill book", books)


def winders(options: Options) -> None:
    print_header("planted winder book", "orders", "planted cost", *COLUMNS)
    met = 0
    for seed in options.seeds:
        problem, planted = generated.planted_winder(seed)
        cost = problem["stock"][0]["width_mm"] * sum(layout["count"] for layout in planted["layouts"])
        result = options.run(problem)
        met += result.cost is not None and result.cost <= cost
        print_row([seed, len(problem["orders"]), f"{cost:,}", *result.cells()])
    print(f"\n{met} of {len(options.seeds)} are met in full at no more than the planted cost.")


def stock(options: Options) -> None:
    print_full_plans(map(generated.planted_stock, options.seeds), options.time_limit)


def large(options: Options) -> None:
    sizes = ((2000, 0), (100_000, 0), (100_000, 2))
    books = [
        (f"{count:,} orders, {decimals} decimals", generated.many_orders(100, count, decimals))
        for count, decimals in sizes
    ]
    books.append(("a million pieces", instances.million_pieces(1)))
    books.append(("a million, kerf, 6 knives", instances.million_pieces(2, kerf_mm=3, max_pieces=6)))
    _table(options, "large book", books)


def books(options: Options) -> None:
    _table(
        options,
        "mill book",
        ((f"{orders} orders", make_problem(100, orders)) for orders in (10, 20, 50, 100)),
    )


SUITES = {
    suite.__name__: suite
    for suite in (paper, families, recipes, optima, belov, greycon, tight, winders, stock, large, books)
}
