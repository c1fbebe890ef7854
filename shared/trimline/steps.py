"""The steps of a solve, one function each. `solve` calls them in a row; each solving service calls one."""

from collections.abc import Iterable
from typing import Any

from trimline.checking import certifier_of
from trimline.core.collecting import without_collecting
from trimline.core.errors import InputError
from trimline.core.fields import Document
from trimline.core.plan import Plan
from trimline.core.problem import Problem
from trimline.kinds import KIND_NAMES, solver_for
from trimline.optimise import divided
from trimline.optimise.deadline import Deadline
from trimline.optimise.search import Search
from trimline.optimise.solver import Solver
from trimline.optimise.swapping import prefer_own_grade_and_old_stock

DEFAULT_TIME_LIMIT = 10.0
MAX_TIME_LIMIT = 86_400.0
MAX_SEED = 2**31 - 1
MAX_WORKERS = 1024


def new_search(
    problem: Problem,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    method: str = "default",
    workers: int = 1,
    spent: float = 0.0,
) -> Search[Any]:
    """Starts the clock, of which earlier steps have `spent` some. Raises `InputError` on a bad option.

    To go on from a step that ran elsewhere, `offer` the search that step's best plan.
    """
    certifier = certifier_of(problem)
    methods = certifier.kind.methods
    if not isinstance(time_limit, int | float) or not 0 < time_limit <= MAX_TIME_LIMIT:
        raise InputError(
            f"time limit: must be over 0 and at most {MAX_TIME_LIMIT:,.0f} s (found {time_limit})"
        )
    if not isinstance(seed, int) or not 0 <= seed <= MAX_SEED:
        raise InputError(f"seed: must be a whole number from 0 to {MAX_SEED:,} (found {seed})")
    if not isinstance(workers, int) or not 1 <= workers <= MAX_WORKERS:
        raise InputError(f"workers: must be a whole number from 1 to {MAX_WORKERS:,} (found {workers})")
    if method not in methods:
        raise InputError(f'method: "{method}" is not one for {problem.kind}; choose {", ".join(methods)}')
    deadline = Deadline(time_limit - spent)
    return Search(certifier, deadline, time_limit=time_limit, seed=seed, method=method, workers=workers)


def solver_of(search: Search[Any]) -> Solver[Any, Any, Any]:
    """The kind's solver, run on each independent part if the search's problem has several."""
    return divided.solver_of(search.certifier, solver_for(search.certifier.kind.name))


def first_plan(problem: Problem) -> Plan:
    """A verified constructive plan, at once."""
    search = new_search(problem)
    _ensure_plan(problem, search)
    plan: Plan = search.best
    return plan


def enumerate_patterns(problem: Problem, search: Search[Any]) -> Document:
    """Step one. It leaves the search with a first plan."""
    _ensure_plan(problem, search)
    patterns: Document = solver_of(search).patterns(problem, search)
    return patterns


def draft_plan(problem: Problem, patterns: Document, search: Search[Any]) -> bool:
    """Step two. True if `search.best` is final, so that step three can be skipped."""
    _ensure_plan(problem, search)
    return solver_of(search).heuristic(problem, patterns, search)


def improve_plan(problem: Problem, patterns: Document, search: Search[Any]) -> None:
    """Step three. Step four, verification, has been applied to every plan that the search holds."""
    _ensure_plan(problem, search)
    solver_of(search).milp(problem, patterns, search)


def finish(search: Search[Any]) -> Plan:
    """The plan to hand in after the last step, or when the time is up."""
    prefer_own_grade_and_old_stock(search)
    plan: Plan = search.best
    return plan


def warm_up(kinds: Iterable[str] = KIND_NAMES) -> None:
    """Compiles the solvers' kernels, or loads them from the cache, so that no solve has to."""
    for name in kinds:
        solver_for(name).warm_up(lambda problem: new_search(problem, time_limit=MAX_TIME_LIMIT))


def _ensure_plan(problem: Problem, search: Search[Any]) -> None:
    if not search.has_plan:
        with without_collecting():
            search.offer(solver_of(search).first_plan(problem))
