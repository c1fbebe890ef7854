"""The steps of a skiving solve."""

import math
import random
from collections.abc import Callable, Sequence
from itertools import accumulate

import numpy as np

from trimline.core.fields import Document
from trimline.optimise.budget import Budget
from trimline.optimise.deadline import Deadline
from trimline.optimise.search import Search
from trimline.optimise.solver import Solver
from trimline.skiving.plan import SkivingPlan
from trimline.skiving.problem import ReelStock, RollOrder, SkivingProblem
from trimline.skiving.reasons import Shortage
from trimline.skiving.solve import tuning
from trimline.skiving.solve.bounds.strip_bound import strip_bound
from trimline.skiving.solve.construct import first_solution, lacks_area
from trimline.skiving.solve.convert import SkivingIncumbent, new_incumbent, plan_of
from trimline.skiving.solve.exact.improve import improve, offer_dive, relax
from trimline.skiving.solve.exact.turns import CLOSED_GAP
from trimline.skiving.solve.exact.value_correction import sequential, value_correction
from trimline.skiving.solve.model import Model, Pattern, patterns_in


class Patterns(Document):
    """Each bar as (item, copies) pairs in the numbering of the `Model`, and what is known of a shortage."""

    bars: Sequence[Sequence[tuple[int, int]]] = ()
    shortage: Shortage | None = None
    final: bool = False
    """True if the problem is empty, or too large for more than its first plan."""

    def of(self, model: Model) -> list[Pattern]:
        """The bars as patterns."""
        return [model.pattern(dict(rolls)) for rolls in self.bars]


def first_plan(problem: SkivingProblem) -> SkivingPlan:
    """The greedy plan, bounded by the area of the rolls that it must make."""
    model = Model.of(problem)
    solution = first_solution(model)
    plan = plan_of(model, solution, "stock" if lacks_area(model) else None)
    return plan.model_copy(update={"bound": model.cut_down_to(solution).required_area})


def generate(problem: SkivingProblem, search: Search[SkivingPlan]) -> Patterns:
    """Step one: solves the linear relaxation, proves its bound, and passes its bars on."""
    if search.deadline.expired():
        return Patterns()
    if not (model := Model.of(problem)).can_price:
        return Patterns(final=True)
    incumbent = new_incumbent(model, search, "stock" if lacks_area(model) else None)
    relaxation = relax(model, (), incumbent, search.deadline.share(0.3))
    _prove_simple_bounds(incumbent)
    bars = list(dict.fromkeys(it.rolls for it, _ in [*relaxation.in_use, *reversed(relaxation.columns)]))
    kept = sum(size <= tuning.MOST_ROLLS_PASSED_ON for size in accumulate(map(len, bars)))
    return Patterns(bars=bars[:kept], shortage=incumbent.shortage)


def draft(problem: SkivingProblem, patterns: Patterns, search: Search[SkivingPlan]) -> bool:
    """Step two. The default begins with the very value correction of that method, so it is never worse."""
    if patterns.final or search.deadline.expired() or not (model := Model.of(problem)).can_price:
        return True
    incumbent, deadline = new_incumbent(model, search, patterns.shortage), search.deadline
    if incumbent.gap > CLOSED_GAP or not model.is_met_by(incumbent.best):
        (sequential if search.method == "sequential" else value_correction)(incumbent, deadline)
        if search.method == "default":
            offer_dive(relax(model, patterns.of(model), incumbent, deadline.share(0.3)), incumbent, deadline)
    if not (full := model.is_met_by(incumbent.best)) or incumbent.bound is None:
        _prove_simple_bounds(incumbent)
    incumbent.publish()
    return full and (search.method != "default" or incumbent.gap <= CLOSED_GAP)


def close_gap(problem: SkivingProblem, patterns: Patterns, search: Search[SkivingPlan]) -> None:
    """Step three. The paper's methods take it only as far as a full plan."""
    if patterns.final or search.deadline.expired() or not (model := Model.of(problem)).can_price:
        return
    incumbent = new_incumbent(model, search, patterns.shortage)
    improve(incumbent, patterns.of(model), search.deadline)
    planned = model.cut_down_to(incumbent.best)
    incumbent.prove_for(planned, planned.required_area)


def warm_up(_: Callable[[SkivingProblem], Search[SkivingPlan]]) -> None:
    """Calls each kernel once."""
    from trimline.skiving.solve.bounds.whole_bound import whole_reel_bound
    from trimline.skiving.solve.search.annealing import annealed
    from trimline.skiving.solve.search.resplicing import respliced

    orders, stock = [RollOrder(id="A", width_mm=1, length_m=2)], [ReelStock(id="R", width_mm=1, length_m=3)]
    model, never = Model.of(SkivingProblem(orders=orders, stock=stock)), Deadline(math.inf)
    annealed(model, patterns_in(first_solution(model)), 1, random.Random(0), never)
    respliced(model, [], 1, random.Random(0), never, mending=True)
    whole_reel_bound(model, np.ones(1), Budget(never, 1))


def _prove_simple_bounds(incumbent: SkivingIncumbent) -> None:
    """The rolls' own area and the paper's bound, for what the best solution makes."""
    planned, search = incumbent.model.cut_down_to(incumbent.best), incumbent.search
    budget = Budget(search.deadline.share(0.2), tuning.STRIP_BOUND_WORK * search.time_limit)
    incumbent.prove_for(
        planned, max(planned.required_area, strip_bound(planned, budget) if planned.can_price else 0)
    )


SOLVER = Solver(
    patterns_type=Patterns,
    first_plan=first_plan,
    patterns=generate,
    heuristic=draft,
    milp=close_gap,
    warm_up=warm_up,
)
