"""The steps by which rolls are planned.

The modules that load Numba are imported where they are first used, so that the first plan does not wait.
"""

import math
from collections import Counter
from collections.abc import Callable

from trimline.optimise.search import Search
from trimline.optimise.solver import Solver
from trimline.rolls.plan import RollsPlan
from trimline.rolls.problem import RollsProblem
from trimline.rolls.solve import tuning
from trimline.rolls.solve.bounds.residual import Residual, fewest_settings, plain_valuations
from trimline.rolls.solve.construct import complete
from trimline.rolls.solve.convert import RollPatterns, plan_of
from trimline.rolls.solve.model import Model, model_of


def first_plan(problem: RollsProblem) -> RollsPlan:
    """The constructive plan, with the bound that needs no relaxation."""
    model = model_of(problem)
    solution, bound = complete(model, Counter()), _plain_bound(model)
    is_short = bound == math.inf
    if not model.is_met(solution):
        bound = _plain_bound(model := model.rationed(solution))
    bound = model.money * bound + model.setup_cost * fewest_settings(model)
    return plan_of(problem, solution, is_short=is_short).model_copy(update={"bound": bound})


def _plain_bound(model: Model) -> float:
    return model.round_up(max(cut.bound(Residual.whole(model)) for cut in plain_valuations(model)))


def generate_patterns(problem: RollsProblem, search: Search[RollsPlan]) -> RollPatterns:
    """Solves the relaxation, unless the first plan is proven."""
    if search.best.status == "optimal" or not _has_work(problem, search):
        return RollPatterns()
    from trimline.rolls.solve.exact.course import Course

    return Course(problem, search, RollPatterns()).relax()


def draft(problem: RollsProblem, patterns: RollPatterns, search: Search[RollsPlan]) -> bool:
    """Dives or anneals, and finishes the plan if its cost is then proven."""
    if not _has_work(problem, search):
        return not search.deadline.expired()
    from trimline.rolls.solve.exact.course import Course

    return Course(problem, search, patterns).draft()


def improve(problem: RollsProblem, patterns: RollPatterns, search: Search[RollsPlan]) -> None:
    """Closes the gap with SCIP, and finishes the plan."""
    if _has_work(problem, search):
        from trimline.rolls.solve.exact.course import Course

        Course(problem, search, patterns).improve()


def _has_work(problem: RollsProblem, search: Search[RollsPlan]) -> bool:
    """Whether something must be cut, and there is time to read the plan and to hand in another."""
    spare = search.deadline.left() - 2 * tuning.SECONDS_PER_ORDER * len(problem.orders)
    return spare > 0 and bool(model_of(problem).least.any())


def warm_up(new_search: Callable[[RollsProblem], Search[RollsPlan]]) -> None:
    """Calls each kernel once, on a small book."""
    from trimline.rolls.solve.exact.course import Course

    orders = [{"id": str(width), "width_mm": width, "count": 3} for width in (23, 31, 37, 41, 47, 59, 71)]
    problem = RollsProblem.model_validate({"orders": orders, "stock": [{"id": "reel", "width_mm": 100}]})
    search = new_search(problem)
    search.offer(first_plan(problem))
    Course(problem, search, RollPatterns()).warm_up()


SOLVER = Solver(
    patterns_type=RollPatterns,
    first_plan=first_plan,
    patterns=generate_patterns,
    heuristic=draft,
    milp=improve,
    warm_up=warm_up,
)
