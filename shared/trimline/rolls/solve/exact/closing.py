"""What SCIP is asked: to close the gap in cost, to share out short stock, and to trade stock for settings."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from functools import partial

from trimline.core.certifier import OPTIMAL_GAP
from trimline.optimise.budget import Budget
from trimline.optimise.deadline import Deadline
from trimline.optimise.scip import Outcome
from trimline.optimise.turns import Action
from trimline.rolls.solve import tuning
from trimline.rolls.solve.bounds.candidates import Candidates, all_patterns, list_candidates
from trimline.rolls.solve.bounds.relaxation import exceeds
from trimline.rolls.solve.exact.selection import Selection
from trimline.rolls.solve.model import Pattern, Solution
from trimline.rolls.solve.search.descent import Descent
from trimline.rolls.solve.search.finishing import put_in_order
from trimline.rolls.solve.search.goal import Goal


def close_gap(goal: Goal, descent: Descent, deadline: Deadline) -> None:
    """SCIP beside dives, in ever longer rounds. It goes on with its tree while the target stays the same."""
    tree: _Tree | None = None
    for effort in itertools.count(1):
        is_near = effort > 1 and goal.met and goal.cost <= goal.bound * (1 + OPTIMAL_GAP)
        if not goal.is_open or is_near or deadline.expired():
            return
        if tree is None or tree.target != goal.target or not tree.is_exhaustive:
            tree = _Tree(goal, descent, deadline)
        dives = tuning.DIVES_PER_ROUND * (
            1 if tree.is_exhaustive and not goal.model.has_run_rules else 2 * effort
        )
        descent.take_turns(dives, deadline, partial(tree.grow, tuning.NODES * effort**2))


class _Tree:
    """A search for a solution within the goal's target. If it is exhaustive, failure is a proof."""

    def __init__(self, goal: Goal, descent: Descent, deadline: Deadline) -> None:
        self._goal, self.target = goal, goal.target
        self._selection: Selection | None = None
        model, relaxation, residual = (
            goal.demand,
            descent.relaxation.copy(),
            descent.whole.within_cost(goal.target),
        )
        relaxed = relaxation.relax(residual, Budget(deadline), descent.root, self.target, precise=True)
        self.is_exhaustive = exceeds(relaxed.bound, self.target) or relaxed.bound == math.inf
        if self.is_exhaustive:
            goal.rule_out(self.target)
            return
        budget = Budget(deadline.share(0.5))
        candidates = list_candidates(
            relaxation, residual, relaxed.valuation, self.target, descent.generator, budget
        )
        self.is_exhaustive = candidates is not None
        if candidates is None:
            most = [math.inf] * len(model.most) if model.is_loose else model.most.tolist()
            candidates = Candidates(relaxation.promising(relaxed.valuation, tuning.POOLED_CANDIDATES), most)
        if not deadline.expired():
            self._selection = Selection(model, candidates.patterns, goal.search.seed, Counter())
            self._selection.minimise_cost(candidates.most, self.target)

    def grow(self, nodes: int, budget: Budget) -> Action:
        if self._selection is None:
            return lambda: None
        share = 1.0 if self.is_exhaustive and not self._goal.model.has_run_rules else 0.3
        return partial(
            self._learn, self._selection.unit, *self._selection.solve(budget.deadline.share(share), nodes)
        )

    def _learn(self, unit: float, solution: Solution | None, outcome: Outcome) -> None:
        self._goal.offer(solution)
        if self.is_exhaustive and outcome.infeasible:
            self._goal.rule_out(self.target)
        elif self.is_exhaustive and outcome.bound is not None:
            self._goal.prove(min(self.target, outcome.bound * unit * (1 - 1e-7)))


def serve_by_urgency(goal: Goal, known: Sequence[Pattern], deadline: Deadline) -> None:
    """As much as the stock allows for each tier in turn: exactly, if the patterns are few."""
    model = goal.model
    patterns = all_patterns(model, tuning.LISTED_PATTERNS) or list(filter(model.is_wanted, known))
    for position, tier in enumerate(model.tiers):
        if deadline.expired():
            return
        if model.shortfall(goal.cheapest)[position]:
            selection = Selection(model, patterns, goal.search.seed, goal.cheapest)
            selection.minimise_shortfall(tier)
            goal.offer(selection.solve(deadline.share(0.5), tuning.RATIONING_NODES)[0])


def trade_setups(goal: Goal, deadline: Deadline) -> None:
    """Trades stock against knife settings exactly, if the patterns are few enough to list."""
    patterns = all_patterns(goal.demand, tuning.LISTED_PATTERNS)
    if patterns is None or deadline.expired():
        return
    selection = Selection(goal.demand, patterns, goal.search.seed, goal.incumbent.best, with_setups=True)
    selection.minimise_cost_with_setups()
    solution, outcome = selection.solve(deadline.share(0.9))
    if solution is not None and goal.model.keeps_counts(solution):
        goal.incumbent.offer(solution)
    if outcome.bound is not None:
        goal.prove_total(outcome.bound * selection.unit)
    put_in_order(goal, deadline)
