"""Closes the gap in stock cost: SCIP over every pattern that a cheaper plan could hold, between dives."""

import math

import numpy as np

from trimline.optimise.deadline import Deadline
from trimline.rolls.heuristic.descent import Descent
from trimline.rolls.incumbent import Incumbent
from trimline.rolls.milp.selection import Selection
from trimline.rolls.model import Pattern
from trimline.rolls.patterns.relaxation import exceeds
from trimline.rolls.patterns.residual import Residual, Valuation

_LISTED = 20_000
_POOLED = 1500
_NODES = 300
_DIVES = 6


def close_gap(incumbent: Incumbent, descent: Descent, deadline: Deadline, rounds: int) -> None:
    """Each round is longer than the last. SCIP goes on with its tree while the target stays the same."""
    attempt: _Attempt | None = None
    for effort in range(1, rounds + 1):
        if incumbent.proven or not descent.possible or deadline.expired():
            return
        if attempt is None or attempt.target != incumbent.target or not attempt.exhaustive:
            attempt = _Attempt(incumbent, descent, deadline)
        attempt.run(_NODES * effort**2, deadline if attempt.exhaustive else deadline.share(0.3))
        descent.dive_again(_DIVES * (1 if attempt.exhaustive else 2 * effort), deadline)


class _Attempt:
    """A search for a cutting within the incumbent's target. If `exhaustive`, failure is a proof."""

    def __init__(self, incumbent: Incumbent, descent: Descent, deadline: Deadline) -> None:
        self._incumbent, self._descent = incumbent, descent
        self.target = incumbent.target
        self._selection: Selection | None = None
        residual = descent.whole.within_cost(self.target) if self.target < math.inf else descent.whole
        relaxed = descent.relaxation.solve(residual, deadline, descent.root, target=self.target, precise=True)
        self.exhaustive = exceeds(relaxed.bound, self.target)
        if self.exhaustive:
            incumbent.prove_target_impossible(self.target)
            return
        patterns = self._every_candidate(residual, relaxed.valuation, deadline)
        self.exhaustive = patterns is not None
        if patterns is None:
            patterns = self._best_of_pool(residual, relaxed.valuation)
        if not deadline.expired():
            self._selection = Selection(residual.model, patterns, incumbent.search.seed)
            self._selection.meet_demand(exactly=residual.model.has_min_fill)
            self._selection.minimise_cost(self.target)

    def run(self, nodes: int, deadline: Deadline) -> None:
        if self._selection is None:
            return
        cutting, outcome = self._selection.solve(deadline, nodes)
        if cutting is not None:
            self._incumbent.offer(cutting)
        if not self.exhaustive:
            return
        if outcome.infeasible and self.target == math.inf:
            self._descent.possible = False
        elif outcome.infeasible:
            self._incumbent.prove_target_impossible(self.target)
        elif outcome.bound is not None:
            self._incumbent.prove(min(self.target, outcome.bound * self._selection.unit * (1 - 1e-7)))

    def _every_candidate(
        self, residual: Residual, valuation: Valuation, deadline: Deadline
    ) -> list[Pattern] | None:
        """A plan costs at least the bound plus the reduced costs of its patterns, which limits each of them."""
        costs, relaxation = residual.model.costs, self._descent.relaxation
        worthwhile = np.maximum(costs, valuation.yields)
        rents = float((worthwhile - costs) @ np.minimum(residual.available, residual.least.sum()))
        gap = self.target - (residual.worth(valuation.prices) - rents)
        floors = np.maximum(worthwhile - gap - 1e-7 * (costs.max() or 1.0), -1e29)
        if not relaxation.complete:
            return relaxation.pricer.all_above(residual, valuation.prices, floors, _LISTED, deadline)
        pool = relaxation.pool
        kept = pool.usable(residual) & (pool.worth(valuation.prices) > floors[pool.sources])
        return [pool.patterns[column] for column in np.flatnonzero(kept)]

    def _best_of_pool(self, residual: Residual, valuation: Valuation) -> list[Pattern]:
        return self._descent.relaxation.pool.most_promising(residual, valuation, _POOLED)
