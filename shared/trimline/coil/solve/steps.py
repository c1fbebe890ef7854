"""The steps by which a coil problem is solved. Numba and SCIP load only once there is a first plan."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from trimline.coil.plan import CoilPlan
from trimline.coil.problem import CoilOrder, CoilProblem, CoilSettings, CoilStock
from trimline.coil.solve import tuning, whole
from trimline.coil.solve.bounds.areas import area_bound
from trimline.coil.solve.bounds.findings import Question
from trimline.coil.solve.construct import first_solution, within_cap
from trimline.coil.solve.convert import new_incumbent, to_plan
from trimline.coil.solve.model.rules import Model
from trimline.coil.solve.sequence import reordered
from trimline.core.fields import Document
from trimline.optimise.budget import Budget
from trimline.optimise.search import Search
from trimline.optimise.solver import Solver

if TYPE_CHECKING:
    from trimline.coil.solve.exact.campaign import Campaign


class CoilPatterns(Document):
    """The patterns of the linear relaxation, as pairs of an order's position and its strips.

    `ceiling` is its bound on the value of a complete plan, and `short` says that there is no such plan.
    """

    patterns: Sequence[Annotated[tuple[tuple[int, int], ...], Field(min_length=1)]] = ()
    ceiling: float | None = None
    short: bool = False


def first_plan(problem: CoilProblem) -> CoilPlan:
    """A greedy plan."""
    model = Model(problem)
    return to_plan(model, first_solution(model).coils)


def patterns(problem: CoilProblem, search: Search[CoilPlan]) -> CoilPatterns:
    """Solves the linear relaxation, for a bound, a plan and the patterns that guide the search."""
    incumbent = new_incumbent(model := Model(problem), search)
    incumbent.limit(incumbent.best.achieved, area_bound(model, incumbent.best.achieved))
    incumbent.publish()
    if whole.applies(problem):
        return CoilPatterns()
    if search.deadline.expired() or not model.can_be_priced or (incumbent.closed and incumbent.best.complete):
        return CoilPatterns()
    from trimline.coil.solve.bounds.linear import Linear, linear_bound

    budget = Budget(search.deadline, tuning.LINEAR_TIME * search.time_limit)
    program = Linear(model, model.wanted, search.seed, incumbent.best)
    findings = list(
        linear_bound(Question(model, model.wanted, lambda: -math.inf, budget, search.seed), program)
    )
    for finding in findings:
        incumbent.limit(model.wanted, finding.bound)
    if not (model.dear_scatter and incumbent.best.complete) and (solution := program.plan(budget)):
        incumbent.offer(within_cap(solution))
    incumbent.publish()
    used = [finding.patterns for finding in findings if finding.patterns]
    return CoilPatterns(
        patterns=sorted(set(used[-1]))[: tuning.MOST_HANDED_PATTERNS] if used else (),
        ceiling=min((finding.bound for finding in findings if math.isfinite(finding.bound)), default=None),
        short=incumbent.proven_short,
    )


def heuristic(problem: CoilProblem, handed: CoilPatterns, search: Search[CoilPlan]) -> bool:
    """Dives and anneals. True if the plan is final."""
    if whole.applies(problem):
        return whole.solve(problem, search, final=False) or search.method == "heuristic"
    settings = problem.settings
    # At a mill's prices, and free to rewind, the dive makes a better start than whole coils do.
    priced = settings.goal == "profit" and settings.rewind and not settings.lines
    if not priced and search.best.status != "optimal" and whole.suits(problem):
        whole.start(problem, search, tuning.WHOLE_COIL_TIME * search.time_limit)
    campaign = _campaign(problem, handed, search, "draft")
    return campaign is None or campaign.draft()


def milp(problem: CoilProblem, handed: CoilPatterns, search: Search[CoilPlan]) -> None:
    """Anneals, recombines and proves."""
    if whole.applies(problem):
        whole.solve(problem, search, final=True)
    elif campaign := _campaign(problem, handed, search, "improve"):
        campaign.improve()


def _campaign(
    problem: CoilProblem, handed: CoilPatterns, search: Search[CoilPlan], purpose: str
) -> "Campaign | None":
    """None if there is nothing to plan, or no time to."""
    if search.deadline.expired() or not (model := Model(problem)).wanted.any():
        return None
    from trimline.coil.solve.exact.campaign import Campaign

    incumbent = new_incumbent(model, search)
    incumbent.limit(model.wanted, math.inf if handed.ceiling is None else handed.ceiling)
    incumbent.limit(model.wanted, -math.inf if handed.short else math.inf)
    return Campaign(incumbent, handed.patterns, purpose)


def warm_up(new_search: Callable[[CoilProblem], Search[CoilPlan]]) -> None:
    """Solves a problem of one order, on which each kernel runs."""
    orders = [CoilOrder(id="strip", width_mm=300, weight_kg=5000)]
    stock = [CoilStock(id="coil", width_mm=1000, length_m=1000)]
    problem = CoilProblem(orders=orders, stock=stock, settings=CoilSettings(area_weight_kg_m2=10))
    (search := new_search(problem)).offer(first_plan(problem))
    heuristic(problem, patterns(problem, search), search)
    whole.warm_up()


SOLVER = Solver(CoilPatterns, first_plan, patterns, heuristic, milp, warm_up, reordered)
