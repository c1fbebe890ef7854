"""`trimline solve`: plans one problem, with no broker and no database."""

import argparse
import sys
import time
import warnings

from trimline import Plan, Problem, steps
from trimline.compiling import cores
from trimline.core.units import Units
from trimline.report.summary import headline
from trimline.report.view import PlanView
from trimline.solving import solve_since
from trimline_services.cli.inputs import add_problem_arguments, read_problem
from trimline_services.cli.outputs import add_output_arguments, check_outputs, write_outputs

_COLD_CACHE = "some of the time went on compiling the solver; run `trimline compile` once, for better plans"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_problem_arguments(parser)
    search = parser.add_argument_group("search")
    search.add_argument(
        "--time-limit",
        type=float,
        default=steps.DEFAULT_TIME_LIMIT,
        metavar="S",
        help="seconds (default: 10)",
    )
    search.add_argument("--seed", type=int, default=0, metavar="N", help="of the random search (default: 0)")
    search.add_argument("--method", default="default", metavar="M", help="see the page of the problem's kind")
    search.add_argument("--workers", type=int, metavar="N", help="cores to use (default: all)")
    search.add_argument(
        "--keep", metavar="PLAN.json", help="layouts that stand; the rest is planned around them"
    )
    search.add_argument("--quiet", action="store_true", help="show no progress")
    add_output_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    check_outputs(arguments, arguments.problem, arguments.stock, arguments.settings)
    problem = read_problem(arguments)
    options = {
        "time_limit": arguments.time_limit,
        "seed": arguments.seed,
        "method": arguments.method,
        "workers": cores() if arguments.workers is None else arguments.workers,
    }
    progress = _Progress(problem, Units(arguments.units), arguments.started)
    with warnings.catch_warnings(record=True) as caught:
        plan = solve_since(
            arguments.started, problem, options, None if arguments.quiet else progress.show, arguments.keep
        )
    for warning in caught:
        print(f"trimline: warning: {warning.message}", file=sys.stderr)
    compiled = sys.modules.get("trimline.optimise.compiled")  # Unloaded, or half loaded, in a short solve.
    if (
        plan.status != "optimal"
        and compiled
        and hasattr(compiled, "cache_was_cold")
        and compiled.cache_was_cold()
    ):
        print(f"trimline: note: {_COLD_CACHE}", file=sys.stderr)
    write_outputs(arguments, problem, plan)
    return 1 if plan.status == "partial" else 0


class _Progress:
    """A line on stderr for each improvement, at most one a second, and none for a quick solve."""

    def __init__(self, problem: Problem, units: Units, started: float) -> None:
        self._problem, self._units, self._started = problem, units, started
        self._shown_at, self._shown = 0.0, ""

    def show(self, plan: Plan) -> None:
        elapsed = time.monotonic() - self._started
        if elapsed < self._shown_at + 1:
            return
        line = headline(PlanView(self._problem, plan, self._units))
        if plan.unplanned:
            line += f", {len(plan.unplanned):,} unplanned"
        if not self._shown:
            print("Solving. Ctrl-C keeps the best plan so far.", file=sys.stderr)
        if line != self._shown:
            print(f"{elapsed:6.1f} s  {line}", file=sys.stderr, flush=True)
            self._shown_at, self._shown = elapsed, line
