"""Closes the gap in stock cost: SCIP over every pattern that a cheaper plan could hold, between dives."""

import itertools
import math

from trimline.core.certifier import OPTIMAL_GAP
from trimline.optimise.deadline import Deadline
from trimline.rolls.incumbent import Incumbent
from trimline.rolls.solve.bounds.candidates import Candidates, list_candidates
from trimline.rolls.solve.bounds.relaxation import exceeds
from trimline.rolls.solve.exact.selection import Selection
from trimline.rolls.solve.search.descent import Descent

_POOLED = 1500
_NODES = 1000
_DIVES = 6


def close_gap(incumbent: Incumbent, descent: Descent, deadline: Deadline) -> None:
    """Each round is longer than the last. SCIP goes on with its tree while the target stays the same."""
    attempt: _Attempt | None = None
    for effort in itertools.count(1):
        if incumbent.proven or not descent.possible or deadline.expired():
            return
        if effort > 1 and incumbent.met and incumbent.cost <= incumbent.bound * (1 + OPTIMAL_GAP):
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
        relaxation, valuation = descent.relaxation, relaxed.valuation
        candidates = list_candidates(
            relaxation, residual, valuation, self.target, descent.generator, deadline.share(0.5)
        )
        self.exhaustive = candidates is not None
        if candidates is None:
            most = residual.most.tolist() if residual.model.has_min_fill else [math.inf] * len(residual.most)
            candidates = Candidates(relaxation.pool.most_promising(residual, valuation, _POOLED), most)
        if not deadline.expired():
            self._selection = Selection(residual.model, candidates.patterns, incumbent.search.seed)
            self._selection.meet_demand(candidates.most)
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
