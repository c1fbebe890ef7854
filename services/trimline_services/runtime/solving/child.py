"""The solver child: answers each request on standard input with an outcome on standard output."""

import os
import sys
import threading
import time
import traceback
from collections.abc import Callable
from typing import Any, BinaryIO

from trimline import InputError, Problem, load_plan, load_problem, steps
from trimline.kinds import solver_for
from trimline.optimise.search import Search
from trimline_services.runtime.parent import die_with_parent
from trimline_services.runtime.solving.protocol import Outcome, Request

_GRACE_SECONDS = 0.7
"""How long a step gets, past the deadline, to hand in what it has."""


def _take_step(request: Request, problem: Problem, search: Search[Any], outcome: Outcome) -> None:
    solver = steps.solver_of(search)
    if request.step == "first-plan":
        search.offer(solver.first_plan(problem))
        return
    if request.step in ("patterns", "whole"):
        patterns = steps.enumerate_patterns(problem, search)
    else:
        patterns = solver.patterns_type.model_validate(request.patterns)
    if request.step == "patterns":
        outcome.patterns = patterns.model_dump(mode="json")
    if request.step in ("heuristic", "whole"):
        outcome.final = steps.draft_plan(problem, patterns, search)
    if request.step in ("milp", "whole") and not outcome.final and not search.deadline.expired():
        steps.improve_plan(problem, patterns, search)


def _in_thread(work: Callable[[], None], outcome: Outcome) -> threading.Thread:
    def guarded() -> None:
        try:
            work()
        except Exception:
            outcome.failure, outcome.cause = "error", traceback.format_exc(limit=-4)

    thread = threading.Thread(target=guarded, daemon=True)
    thread.start()
    return thread


def solve(request: Request) -> Outcome:
    """Runs the step in a thread, so that its best plan is handed in even if it overruns."""
    started = time.monotonic()
    outcome = Outcome()
    try:
        problem = load_problem(request.problem)
        search = steps.new_search(problem, time_limit=request.time_limit_s, spent=request.spent_s)
        if request.plan is not None:
            search.offer(load_plan(request.plan))
    except (InputError, RuntimeError) as error:
        return Outcome(failure="error", cause=str(error))
    thread = _in_thread(lambda: _take_step(request, problem, search, outcome), outcome)
    thread.join(search.deadline.left())
    search.deadline.cancel()
    thread.join(_GRACE_SECONDS)
    while thread.is_alive() and not search.has_plan:
        thread.join(0.1)
    if thread.is_alive():
        outcome = Outcome(failure="overrun", cause="the step did not stop at its deadline")
    outcome.plan = steps.finish(search).to_dict() if search.has_plan else None
    outcome.seconds = time.monotonic() - started
    return outcome


def prepare(request: Request, answers: BinaryIO) -> Outcome:
    """Writes an empty line each second, by which the parent tells a long compilation from a hang."""
    outcome = Outcome()

    def load() -> None:
        solver_for(request.kind)
        if request.step == "warm-up":
            steps.warm_up([request.kind])

    thread = _in_thread(load, outcome)
    while thread.is_alive():
        answers.write(b"\n")
        answers.flush()
        thread.join(1)
    return outcome


def main() -> None:
    """Serves until its input ends. Its one argument is the parent's process id."""
    die_with_parent(int(sys.argv[1]))
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a solver prints must not mix with the answers.
    for line in sys.stdin.buffer:
        request = Request.model_validate_json(line)
        outcome = prepare(request, answers) if request.step in ("import", "warm-up") else solve(request)
        answers.write(outcome.model_dump_json().encode() + b"\n")
        answers.flush()
    os._exit(0)


if __name__ == "__main__":
    main()
