"""Lowers the cost of the stock by dives, each aimed at a mix of stock that the bounds still allow."""

import math
import random
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from trimline.optimise.deadline import Deadline
from trimline.rolls.incumbent import Incumbent
from trimline.rolls.model import Floats, Ints, Pattern
from trimline.rolls.solve.bounds.relaxation import Relaxation, exceeds
from trimline.rolls.solve.bounds.residual import Residual, Valuation
from trimline.rolls.solve.exact.mixes import Wish, choose_mix
from trimline.rolls.solve.search.diving import dive, dive_for

_CUT_ROUNDS = 25
_DEAD_ENDS = 10
_FIRST_DIVES, _FIRST_DIVES_FOR_MIXES = 2, 12
"""With several sources there are many mixes to aim at, and SCIP is slow to find one that works."""
_TIGHT = 0.05
"""A bound is tight if it leaves less than this share of one piece of stock to waste."""
_MARGINS = (0.0, 0.05, 0.0, 0.2, 0.0, 0.5)
"""Tight mixes can be out of a dive's reach, so some dives aim at one with this much of a piece to spare."""


class Descent:
    """The relaxation of an incumbent's demand, and the cuts learnt about mixes of stock."""

    def __init__(
        self, incumbent: Incumbent, patterns: Iterable[Pattern], prices: Floats | None, deadline: Deadline
    ) -> None:
        """`patterns` and `prices` are a head start from an earlier step."""
        model = incumbent.demand
        self._incumbent = incumbent
        self._attempts = 0
        self.generator = random.Random(incumbent.search.seed)
        self.whole = Residual.whole(model)
        self.relaxation = Relaxation(model, [*incumbent.best, *patterns])
        self._cuts = [Valuation.by_material(model), Valuation.by_knives(model)]
        incumbent.prove(max(cut.bound(self.whole) for cut in self._cuts))
        if prices is not None and not incumbent.proven:
            self._cuts.append(self._cut_from(prices))
        self.root = max(self._cuts, key=lambda cut: cut.bound(self.whole))
        self._tight = not incumbent.proven and self._solve_if_tight(deadline)
        if not incumbent.proven and not self._tight:
            self.root = self.relaxation.solve(self.whole, deadline, self.root).valuation
            self._cuts.append(self.root)
        self.possible = self.root.bound(self.whole) < math.inf
        incumbent.prove(self.root.bound(self.whole))

    def _solve_if_tight(self, deadline: Deadline) -> bool:
        """Whether the relaxation can meet a bound that leaves almost no waste.

        Ruling out every wasteful pattern makes it converge far sooner than it would without a target.
        """
        model, target = self.whole.model, self._incumbent.bound
        residual = self.whole.within_cost(target)
        if len(model.sources) > 1 or not 0 <= residual.waste < _TIGHT * model.capacities[0]:
            return False
        relaxed = self.relaxation.solve(residual, deadline, self.root, target=target)
        if exceeds(relaxed.bound, target):
            self._incumbent.prove_target_impossible(target)
        return relaxed.point is not None

    def dive(self, deadline: Deadline) -> None:
        """A dive that always ends in a cutting, and a few that aim at the bound."""
        if self._tight:
            self.dive_again(1, deadline.share(0.6))
            if self._incumbent.target <= self._incumbent.bound:
                return
        if not self._incumbent.proven:
            self._incumbent.offer(dive(self.relaxation, self.whole, self.root, deadline))
        several = len(self.whole.available) > 1
        self.dive_again(_FIRST_DIVES_FOR_MIXES if several else _FIRST_DIVES, deadline.share(0.5))

    def dive_again(self, attempts: int, deadline: Deadline) -> None:
        incumbent = self._incumbent
        for _ in range(attempts):
            if incumbent.proven or not self.possible or deadline.expired():
                return
            margin = _MARGINS[self._attempts % len(_MARGINS)]
            self._attempts += 1
            mix = self._mix(Wish(incumbent.target, margin), deadline)
            if mix is not None and not incumbent.proven:
                self._dive_into(mix, deadline)

    def prefer_leftovers(self, deadline: Deadline) -> None:
        """Looks for a cutting that takes more leftovers at no more cost."""
        incumbent, model = self._incumbent, self._incumbent.demand
        for margin in _MARGINS:
            spare = (model.leftover_widths > 0) & (model.used(incumbent.best) < model.available)
            if not spare.any() or len(model.sources) == 1:
                return
            reused = model.reused(incumbent.best)
            mix = self._mix(Wish(incumbent.cost, margin, reused * (1 + 1e-5) + 1e-3), deadline)
            if mix is not None:
                self._dive_into(mix, deadline)
            elif not margin:
                return

    def _dive_into(self, mix: Ints, deadline: Deadline) -> None:
        residual, target = self.whole.within_mix(mix), float(mix @ self.whole.model.costs)
        if residual.waste < 0:
            return
        found = dive_for(self.relaxation, residual, self.root, target, self.generator, _DEAD_ENDS, deadline)
        if found is not None:
            self._incumbent.offer(found)

    def _mix(self, wish: Wish, deadline: Deadline) -> Ints | None:
        """A mix from which the relaxation can meet the demand."""
        if len(self.whole.available) == 1:
            return self._count_of_one_source(wish)
        refused = set()
        for _ in range(_CUT_ROUNDS):
            mix, bound = choose_mix(self.whole, self._cuts, wish, deadline)
            if not wish.margin and not wish.min_reuse:
                self._record(bound, wish.target)
            if mix is None or mix.tobytes() in refused:
                return None
            limited = replace(self.whole, available=mix)
            target = float(mix @ self.whole.model.costs)
            relaxed = self.relaxation.solve(limited, deadline, self.root, target=target)
            if relaxed.point is not None:
                return mix
            refused.add(mix.tobytes())
            self._cuts.append(self._cut_from(relaxed.valuation.prices))
        return None

    def _record(self, bound: float, target: float) -> None:
        if bound < math.inf:
            self._incumbent.prove(bound)
        elif target < math.inf:
            self._incumbent.prove_target_impossible(target)
        else:
            self.possible = False

    def _count_of_one_source(self, wish: Wish) -> Ints | None:
        source = self.whole.model.sources[0]
        if not source.cost:
            return np.array([min(source.available, int(self.whole.least.sum()))])
        count = round(self._incumbent.bound / source.cost)
        if wish.margin:
            count = max(count, round(min(wish.target / source.cost, count + 20 * wish.margin)))
        return np.array([min(count, source.available)])

    def _cut_from(self, prices: Floats) -> Valuation:
        return self.relaxation.value(self.whole, prices, np.zeros(len(self.whole.available)))
