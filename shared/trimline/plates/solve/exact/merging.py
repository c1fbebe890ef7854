"""Closes the gap of a small book with merged leftovers, by dissecting only the slabs that could still win."""

import math
from collections.abc import Iterator

import numpy as np

from trimline.optimise.budget import Budget
from trimline.plates.solve import tuning
from trimline.plates.solve.convert import Incumbent, plan_of_sawn
from trimline.plates.solve.exact.dealing import Deal, SmallBook
from trimline.plates.solve.exact.dissection import Dissection


def close_gap(book: SmallBook, incumbent: Incumbent, budget: Budget) -> None:
    """Raises the bound and offers better plans, on ever finer grids."""
    model, search, goal = book.model, incumbent.search, book.goal(incumbent)
    missing = model.missing(incumbent.best)
    for unit in _units(book):
        for slack in (True, False):
            target = (search.best.objective or 0.0) * (1 - tuning.CLOSED_GAP)
            attempt = _Attempt(book, unit, slack=slack)
            attempt.sharpen(goal, target, budget)
            deal = Deal(model, book.subsets, attempt.bounds, model.supply)
            if slack:
                book.bounds = attempt.bounds
                bound = min(float(deal.costs[goal]), search.best.objective or 0.0)
                incumbent.prove(bound, lambda other: bool((model.missing(other) <= missing).all()))
            if deal.costs[goal] < target:
                attempt.offer(deal.parts(goal), incumbent, budget)
            if budget.over or (search.best.gap or 0.0) <= 2 * tuning.CLOSED_GAP:
                return


def _units(book: SmallBook) -> Iterator[float]:
    """Grids on which the pieces and slabs lie, as long as their tables are small enough."""
    model, orders = book.model, book.subsets.orders
    slabs = [side for slab in book.slabs.values() if slab.view.recovery for side in (slab.view.length, slab.view.depth)]
    unit = float(np.gcd.reduce(np.r_[model.along[2 * orders], model.across[2 * orders], slabs].astype(np.int64)))
    most_steps = min(2**14 - 1, tuning.MOST_DISSECTION_CELLS / len(book.subsets.counts))
    while slabs and max(slabs) / unit <= most_steps and (unit * model.grid.millionths).is_integer():
        yield unit
        unit /= 2


class _Attempt:
    """One grid. `bounds` hold for every plan with `slack`, and otherwise for those that cut on the grid."""

    def __init__(self, book: SmallBook, unit: float, *, slack: bool) -> None:
        self._book, self._unit, self._slack = book, unit, slack
        self.bounds = {index: bounds.copy() for index, bounds in book.bounds.items()}
        self._gains: dict[tuple[int, int], float] = {}
        self._dissections: dict[int, Dissection | None] = {}

    def sharpen(self, goal: int, target: float, budget: Budget) -> None:
        """Dissects each subset that is in some deal under `target`. The small ones raise the bar for the rest."""
        book, model, subsets = self._book, self._book.model, self._book.subsets
        parts = subsets.parts[subsets.starts[goal] : subsets.starts[goal + 1]]
        sizes = subsets.counts[parts].sum(axis=1)
        views = sorted((slab for slab in book.slabs.values() if slab.view.recovery), key=lambda slab: model.room[slab.view.line])
        for size in range(1, sizes.max() + 1):
            for slab in views:
                bounds, chosen = self.bounds[slab.index], parts[(sizes == size) & (slab.thinner[parts] == 0)]
                if budget.over or not np.isfinite(bounds[chosen]).any():
                    continue
                others = Deal(model, subsets, self.bounds, model.supply - (model.lines == slab.view.line)).costs
                budget.spend(len(subsets.parts) * len(book.slabs))
                allowed = target - others[goal - chosen]
                for subset, most in sorted(zip(chosen.tolist(), allowed.tolist(), strict=True), key=lambda one: -one[1]):
                    if bounds[subset] < most and (dissection := self._dissection(slab.index)):
                        gain = dissection.best_gain(subset, slab.bare[subset] - most, budget)
                        bounds[subset] = max(bounds[subset], slab.bare[subset] - gain)
                        if slab.bare[subset] - most < gain < math.inf:
                            self._gains[slab.index, subset] = gain

    def offer(self, parts: list[tuple[int, int]], incumbent: Incumbent, budget: Budget) -> None:
        """The plan of a deal, with each slab as it was dissected."""
        book, saws = self._book, []
        for view, subset in parts:
            saw, gain = book.model.sawn(book.pattern(view, subset))[0], self._gains.get((view, subset))
            dissection = gain is not None and self._dissection(view)
            if dissection and gain is not None and dissection.best_gain(subset, gain - 1e-6 * abs(gain) - 1e-12, budget) < math.inf:
                saw = dissection.sawn(subset)
            saws.append((saw, 1))
        incumbent.search.offer(plan_of_sawn(book.model, saws))

    def _dissection(self, view: int) -> Dissection | None:
        if view not in self._dissections:
            fronts = (slab := self._book.slabs[view]).stages(with_widths=True)
            self._dissections[view] = Dissection(slab, fronts, self._unit, slack=self._slack) if fronts else None
        return self._dissections[view]
