"""The steps by which rolls are planned.

Modules that load Numba are imported where they are first used, since a small problem is proven without them.
"""

from collections import Counter

import numpy as np

from trimline.core.certifier import OPTIMAL_GAP
from trimline.core.fields import Document
from trimline.optimise.deadline import Deadline
from trimline.optimise.search import Search
from trimline.optimise.solver import Solver
from trimline.rolls.incumbent import Incumbent
from trimline.rolls.layouts import plan_of
from trimline.rolls.model import Pattern, build_model
from trimline.rolls.plan import RollsPlan
from trimline.rolls.problem import RollsProblem
from trimline.rolls.solve.bounds.relaxation import LISTED_PATTERNS
from trimline.rolls.solve.bounds.residual import Residual, Valuation
from trimline.rolls.solve.exact.closing import close_gap
from trimline.rolls.solve.exact.rationing import serve_by_urgency
from trimline.rolls.solve.search.descent import Descent
from trimline.rolls.solve.search.greedy import complete_greedily

_NUMBERS_HANDED_ON = 30_000
_PRICES_HANDED_ON = 4000
_PATTERNS_PER_ITEM = 4
_COOLINGS = 13


class RollPatterns(Document):
    """The most promising patterns, each a source and then its items, and the prices behind the bound."""

    patterns: list[list[int]]
    prices: list[float] | None = None


def first_plan(problem: RollsProblem) -> RollsPlan:
    model = build_model(problem)
    cutting = complete_greedily(model, Counter())
    bound = Valuation.by_material(model).bound(Residual.whole(model.rationed(cutting)))
    return plan_of(problem, model, cutting.items()).model_copy(update={"bound": model.round_up(bound)})


def generate_patterns(problem: RollsProblem, search: Search[RollsPlan]) -> RollPatterns:
    if (incumbent := _work_on(problem, search)) is None:
        return RollPatterns(patterns=[])
    descent = Descent(incumbent, (), None, search.deadline.share(0.7))
    root, items = descent.root.in_money(descent.whole), len(incumbent.model.sizes)
    promising = descent.relaxation.pool.most_promising(descent.whole, root, _PATTERNS_PER_ITEM * items)
    rows = [
        [pattern.source, *pattern.pieces]
        for pattern in dict.fromkeys([*descent.relaxation.running, *promising])
    ]
    kept = int(np.searchsorted(np.cumsum([len(row) for row in rows]), _NUMBERS_HANDED_ON))
    return RollPatterns(
        patterns=rows[:kept], prices=root.prices.tolist() if items <= _PRICES_HANDED_ON else None
    )


def draft(problem: RollsProblem, patterns: RollPatterns, search: Search[RollsPlan]) -> bool:
    if (incumbent := _work_on(problem, search)) is None:
        return not search.deadline.expired()
    deadline = _cost_deadline(incumbent)
    descent = _resume(incumbent, patterns, deadline.share(0.5))
    annealing = search.method == "annealing"
    if not annealing or not incumbent.met:
        descent.dive(deadline)
    if not annealing and not incumbent.met and descent.possible:
        return False
    descent = _ration_if_short(incumbent, descent, deadline)
    if annealing:
        _anneal(incumbent, deadline)
    elif not incumbent.proven:
        _finish(incumbent, hasty=True)
        return False
    descent.prefer_leftovers(deadline)
    _finish(incumbent)
    return annealing or _is_final(incumbent)


def improve(problem: RollsProblem, patterns: RollPatterns, search: Search[RollsPlan]) -> None:
    if (incumbent := _work_on(problem, search)) is None:
        return
    deadline = _cost_deadline(incumbent)
    descent = _resume(incumbent, patterns, deadline.share(0.5))
    if not incumbent.met:
        close_gap(incumbent, descent, deadline.share(0.8))
        descent = _ration_if_short(incumbent, descent, deadline)
    close_gap(incumbent, descent, deadline)
    descent.prefer_leftovers(search.deadline.share(0.3))
    _finish(incumbent)
    if not _is_final(incumbent):
        from trimline.rolls.solve.exact.setups import trade_setups

        trade_setups(incumbent, search.deadline.share(0.9))


def _work_on(problem: RollsProblem, search: Search[RollsPlan]) -> Incumbent | None:
    """None if there is no time left, or nothing that must be cut."""
    if search.deadline.expired():
        return None
    incumbent = Incumbent(problem, search)
    return incumbent if incumbent.model.least.any() else None


def _cost_deadline(incumbent: Incumbent) -> Deadline:
    """Leaves time for the knife settings, the more so the more there is to gain from them."""
    model = incumbent.model
    return incumbent.search.deadline.share(0.4 if model.setup_cost else 0.95 - 0.3 * model.repetition)


def _resume(incumbent: Incumbent, patterns: RollPatterns, deadline: Deadline) -> Descent:
    known = [Pattern(source, tuple(pieces)) for source, *pieces in patterns.patterns]
    return Descent(incumbent, known, None if patterns.prices is None else np.array(patterns.prices), deadline)


def _ration_if_short(incumbent: Incumbent, descent: Descent, deadline: Deadline) -> Descent:
    """Decides what to leave unplanned, and then starts on the cost of the rest."""
    if incumbent.met:
        return descent
    known = descent.relaxation.pool.patterns[-LISTED_PATTERNS:]
    serve_by_urgency(incumbent, known, deadline.share(0.6))
    incumbent.ration()
    descent = Descent(incumbent, (), None, deadline.share(0.5))
    descent.dive(deadline)
    return descent


def _anneal(incumbent: Incumbent, deadline: Deadline) -> None:
    """Cools again and again, more slowly each time, until the bound is met."""
    from trimline.rolls.solve.search.annealing import anneal

    for cooling in range(_COOLINGS):
        if incumbent.proven or deadline.expired():
            return
        incumbent.offer(anneal(incumbent.model, incumbent.best, 2**cooling, incumbent.search.seed, deadline))


def _finish(incumbent: Incumbent, *, hasty: bool = False) -> None:
    from trimline.rolls.solve.search.finishing import finish

    finish(incumbent, hasty=hasty)


def _is_final(incumbent: Incumbent) -> bool:
    return not incumbent.model.setup_cost or (incumbent.search.best.gap or 0.0) <= OPTIMAL_GAP


def warm_up(_: object) -> None:
    from trimline.rolls import warming

    warming.warm_up()


SOLVER = Solver(
    patterns_type=RollPatterns,
    first_plan=first_plan,
    patterns=generate_patterns,
    heuristic=draft,
    milp=improve,
    warm_up=warm_up,
)
