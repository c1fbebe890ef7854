"""Plans one problem within a time limit."""

import threading
import time
import warnings
from collections.abc import Callable, Mapping
from typing import Any

from trimline import steps
from trimline.core.errors import SolverWarning
from trimline.core.plan import Plan
from trimline.core.problem import Problem
from trimline.documents import Source, load_plan, load_problem
from trimline.keeping import Kept
from trimline.optimise.search import Search

_POLL_SECONDS = 0.1
_GRACE_SECONDS = 0.7
"""How long a step gets, past the deadline or after Ctrl-C, to hand in what it has."""


def solve(
    problem: Problem | Source,
    *,
    time_limit: float = steps.DEFAULT_TIME_LIMIT,
    seed: int = 0,
    method: str = "default",
    workers: int = 1,
    on_progress: Callable[[Plan], object] | None = None,
    keep: Plan | Source | None = None,
) -> Plan:
    """The best verified plan found for a problem, a dictionary or a JSON file within `time_limit` seconds.

    The same input and options give the same plan whenever the solve ends before its limit. `on_progress` is
    called, in the caller's thread, with the best plan so far, at least ten times a second. Ctrl-C ends the
    solve and returns the best plan so far. The layouts of the plan `keep` stand as they are, and the rest is
    planned around them. Bad input raises `InputError`.
    """
    started = time.monotonic()
    options = {"time_limit": time_limit, "seed": seed, "method": method, "workers": workers}
    return solve_since(started, load_problem(problem), options, on_progress, keep)


def solve_since(
    started: float,
    problem: Problem,
    options: Mapping[str, Any],
    on_progress: Callable[[Plan], object] | None,
    keep: Plan | Source | None,
) -> Plan:
    """`solve` with a clock that was `started` earlier. `options` are those of `steps.new_search`."""
    if keep is None:
        search = steps.new_search(problem, **options, spent=time.monotonic() - started)
        return run_search(problem, search, on_progress)
    kept = Kept(problem, load_plan(keep))
    latest: list[Plan] = []

    def whole(rest: Plan) -> Plan:
        if not latest or latest[0] is not rest:
            latest[:] = rest, kept.whole(rest)
        return latest[1]

    watch = (lambda rest: on_progress(whole(rest))) if on_progress else None
    return whole(solve_since(started, kept.rest, options, watch, None))


def run_search(problem: Problem, search: Search[Any], on_progress: Callable[[Plan], object] | None) -> Plan:
    """Runs the steps in a thread, so that the limit holds even while a kernel compiles or SCIP presolves."""
    failures: list[Exception] = []
    finished = threading.Event()

    def run_steps() -> None:
        try:
            patterns = steps.enumerate_patterns(problem, search)
            if not steps.draft_plan(problem, patterns, search) and not search.deadline.expired():
                steps.improve_plan(problem, patterns, search)
        except Exception as failure:
            failures.append(failure)
        finally:
            finished.set()

    try:
        threading.Thread(target=run_steps, name="trimline-solve").start()
        _watch(search, finished, on_progress)
    except KeyboardInterrupt:
        pass
    finally:
        search.deadline.cancel()
    finished.wait(_GRACE_SECONDS)
    while not search.has_plan and not finished.wait(_POLL_SECONDS):
        pass
    if failures and not search.has_plan:
        raise failures[0]
    if failures:
        warnings.warn(f"a step failed, so the plan may be poor: {failures[0]!r}", SolverWarning, stacklevel=4)
    return steps.finish(search)


def _watch(
    search: Search[Any], finished: threading.Event, on_progress: Callable[[Plan], object] | None
) -> None:
    started = time.monotonic()
    while True:
        # The first looks come sooner, since many solves are proven in less than one pause.
        pause = (
            min(_POLL_SECONDS, _POLL_SECONDS / 20 + (time.monotonic() - started) / 4)
            if on_progress
            else _POLL_SECONDS
        )
        done = finished.wait(min(pause, search.deadline.left())) or search.deadline.expired()
        if on_progress and search.has_plan:
            on_progress(search.best)
        if done:
            return
