"""`trimline compare-widths`: trim against the number of coil widths, for free widths and for twins."""

import argparse
import json
import signal
import sys
import time
from pathlib import Path

from trimline import InputError, steps
from trimline.comparison.solving import Comparison, compare
from trimline.comparison.view import ComparisonView
from trimline.core.units import Units
from trimline.optimise.deadline import Deadline
from trimline.rounds.problem import RoundsProblem
from trimline.rounds.solve.model import models_of
from trimline_services.cli.inputs import add_problem_arguments, read_problem
from trimline_services.cli.outputs import check_outputs

_USUAL_WIDTHS = 5
_MOST_WIDTHS = 16


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_problem_arguments(parser)
    search = parser.add_argument_group("search")
    search.add_argument(
        "--max-widths", type=int, metavar="K", help="compare 1 to K (default: 5, or the problem's if more)"
    )
    search.add_argument(
        "--time-limit", type=float, default=30.0, metavar="S", help="seconds for all the plans (default: 30)"
    )
    search.add_argument("--seed", type=int, default=0, metavar="N", help="of the random search (default: 0)")
    files = parser.add_argument_group("files out")
    files.add_argument("--out", metavar="FILE.json", help="write the comparison with its plans; - prints it")
    files.add_argument("--report", metavar="FILE.html", help="write a page with the table and the plot")
    files.add_argument("--svg", metavar="FILE.svg", help="write the plot")
    files.add_argument("--units", choices=("metric", "imperial"), default="metric", help="for all but JSON")
    parser.set_defaults(cut_sheet=None, cut_list=None, labels=None)


def run(arguments: argparse.Namespace) -> int:
    check_outputs(arguments, arguments.problem, arguments.stock, arguments.settings)
    problem = _read_rounds(arguments)
    most_widths = _most_widths(arguments.max_widths, problem)
    spent = time.monotonic() - arguments.started
    deadline = steps.new_search(
        problem, time_limit=arguments.time_limit, seed=arguments.seed, spent=spent
    ).deadline
    comparison = _compare_until_interrupted(problem, most_widths, deadline, arguments.seed)
    _write(arguments, ComparisonView(comparison, Units(arguments.units)))
    return 1 if comparison.unplanned else 0


def _read_rounds(arguments: argparse.Namespace) -> RoundsProblem:
    problem = read_problem(arguments, "rounds")
    if not isinstance(problem, RoundsProblem):
        raise InputError(f'{arguments.problem}: kind: compare-widths needs "rounds" (found "{problem.kind}")')
    bought = problem.settings.model_copy(update={"supply": "any"})
    if not models_of(problem.model_copy(update={"settings": bought})):
        cause = f"no order has blanks that fit the standard coil of {bought.standard_width_mm:g} mm"
        raise InputError(f"{arguments.problem}: orders: nothing to compare, since {cause}")
    return problem


def _most_widths(asked: int | None, problem: RoundsProblem) -> int:
    if asked is None:
        return min(_MOST_WIDTHS, max(_USUAL_WIDTHS, problem.settings.max_widths or 0))
    if not 1 <= asked <= _MOST_WIDTHS:
        raise InputError(f"--max-widths: must be from 1 to {_MOST_WIDTHS} (found {asked})")
    return asked


def _compare_until_interrupted(
    problem: RoundsProblem, most: int, deadline: Deadline, seed: int
) -> Comparison:
    """Ctrl-C ends all the solves, not just the one that is running, and keeps their best plans."""
    earlier_handler = signal.signal(signal.SIGINT, lambda *_: deadline.cancel())
    try:
        return compare(problem, most, deadline, seed)
    finally:
        signal.signal(signal.SIGINT, earlier_handler)


def _write(arguments: argparse.Namespace, view: ComparisonView) -> None:
    def as_json() -> str:
        return json.dumps(view.comparison.to_dict(), indent=2, ensure_ascii=False) + "\n"

    files = (
        ("--out", arguments.out, as_json),
        ("--report", arguments.report, view.page),
        ("--svg", arguments.svg, view.svg),
    )
    messages = sys.stderr if any(name == "-" for _, name, _ in files) else sys.stdout
    print(view.text(), file=messages, flush=True)
    for flag, name, content in files:
        if name == "-":
            sys.stdout.buffer.write(content().encode())
        elif name:
            try:
                Path(name).write_text(content(), encoding="utf-8")
            except OSError as error:
                raise InputError(f"{flag} {name}: cannot be written: {error.strerror}") from None
    if written := [name for _, name, _ in files if name not in (None, "", "-")]:
        print(f"\nWrote {', '.join(written)}", file=messages)
