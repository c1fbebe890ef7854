"""Solves a small order book exactly: the best way to deal its subsets out to the slabs."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.search import Search
from trimline.plates.plan import PlatesPlan
from trimline.plates.solve import tuning
from trimline.plates.solve.convert import Incumbent
from trimline.plates.solve.exact.single_slab import Packings, SingleSlab
from trimline.plates.solve.exact.subsets import Subsets
from trimline.plates.solve.model import SUBSTITUTE, Model
from trimline.plates.solve.model.pattern import Pattern


class Deal:
    """`costs[subset]` is the least cost of cutting its required pieces, and any of its optional ones."""

    def __init__(self, model: Model, subsets: Subsets, costs: Mapping[int, Floats], supply: Ints) -> None:
        self._subsets = subsets
        self._slabs: list[tuple[int, Floats, Floats]] = []
        self.costs: Floats = np.where(subsets.counts @ ~model.optional[subsets.orders], np.inf, 0.0)
        for first in list(costs)[:: model.ways]:
            by_view = np.array([costs[first + way] for way in range(model.ways)])
            by_view[:, 0] = 0.0  # The slab stays in stock.
            by_pair = by_view.min(axis=0)[subsets.parts]
            for _ in range(supply[first // model.ways]):
                cheaper = np.minimum.reduceat(self.costs[subsets.rests] + by_pair, subsets.starts[:-1])
                if not (cheaper < self.costs).any():
                    break
                self._slabs.append((first, by_view, self.costs))
                self.costs = cheaper

    def parts(self, subset: int) -> list[tuple[int, int]]:
        """The view and the subset of each slab that is sawn."""
        found = []
        for first, by_view, before in reversed(self._slabs):
            parts = self._subsets.parts[self._subsets.starts[subset] : self._subsets.starts[subset + 1]]
            totals = by_view[:, parts] + before[subset - parts]
            way, choice = np.unravel_index(totals.argmin(), totals.shape)
            if part := int(parts[choice]):
                found.append((first + int(way), part))
                subset -= part
        return found


class SmallBook:
    """For each view, ways to pack every subset, and `bounds` on what any plan pays for it."""

    def __init__(self, model: Model, subsets: Subsets) -> None:
        self.model, self.subsets = model, subsets
        self.slabs: dict[int, SingleSlab] = {}
        self.bounds: dict[int, Floats] = {}
        self._packings: dict[int, list[Packings]] = {}

    @classmethod
    def of(cls, model: Model, search: Search[PlatesPlan]) -> "SmallBook | None":
        """None if the book is too large for the time limit."""
        if model.demand.sum() > tuning.MOST_EXACT_PIECES:
            return None
        usable = model.fits(np.flatnonzero(model.required), model.lines).any(axis=1) & (model.supply > 0)
        views, pairs = np.flatnonzero(usable.repeat(model.ways)).tolist(), Subsets.pairs(model.demand)
        work = (pairs + tuning.PAIRS_A_VIEW) * len(views)
        if pairs > tuning.MOST_PAIRS or work > tuning.PAIRS_A_SECOND * search.time_limit:
            return None
        book = cls(model, Subsets(model.demand))
        work = int(tuning.FRONT_WORK_A_SECOND * min(search.time_limit, 60))
        added = (not search.deadline.expired() and book._add(view, work / len(views)) for view in views)
        return book if all(added) else None

    def _add(self, index: int, work: float) -> bool:
        slab = self.slabs[index] = SingleSlab(self.model, self.subsets, index)
        view, settings = slab.view, self.model.settings
        if not (tight := slab.tightest()):
            return False
        self._packings[index] = [tight]
        self.bounds[index] = np.where(np.isfinite(tight.costs), slab.least_costs(), np.inf)
        if (view.recovery or view.cut_cost) and (cheap := slab.cheapest(work)):
            self._packings[index].append(cheap)
            heavier_is_dearer = (np.diff(np.maximum(view.rates, 0)) <= 0).all()
            if not settings.merge_leftovers and not view.face_cost and heavier_is_dearer:
                self.bounds[index] = cheap.costs  # The verifier accepts no cheaper slab.
        return True

    def pattern(self, view: int, subset: int) -> Pattern:
        """The cheapest that is known."""
        return min(self._packings[view], key=lambda packing: float(packing.costs[subset])).pattern(subset)

    def solve(self, incumbent: Incumbent) -> None:
        """Offers a solution that no other beats on what is unplanned, and bounds those that make as much."""
        model, counts, orders = self.model, self.subsets.counts, self.subsets.orders
        nudge = tuning.DEALING_TRACE * (max(abs(slab.view.fixed_cost) for slab in self.slabs.values()) or 1.0)
        most, costs = max(slab.view.reluctance for slab in self.slabs.values()), {}
        for index, slab in self.slabs.items():
            stands_in = model.access(orders, np.array([slab.view.line]))[0] == SUBSTITUTE
            ties = 10 * ((counts > 0) * 1 @ stands_in) + slab.view.reluctance / most
            costs[index] = np.min([packing.costs for packing in self._packings[index]], axis=0) + nudge * ties
        deal = Deal(model, self.subsets, costs, model.supply)
        candidates = np.flatnonzero(np.isfinite(deal.costs))
        for tier in np.unique(model.tiers[orders]):
            volumes = counts[candidates] @ (model.urge[orders] * (model.tiers[orders] == tier))
            candidates = candidates[volumes >= volumes.max() * (1 - 1e-12)]
        best = candidates[deal.costs[candidates].argmin()]
        solution = Counter(self.pattern(*part) for part in deal.parts(best))
        if model.missing(solution).any():
            model.short |= model.required > 0
        incumbent.offer(solution)
        self.prove(incumbent)

    def deal(self) -> Deal:
        """Of the bounds."""
        return Deal(self.model, self.subsets, self.bounds, self.model.supply)

    def prove(self, incumbent: Incumbent) -> None:
        """Bounds the plans that make as much as the best one."""
        missing, bound = self.model.missing(incumbent.best), float(self.deal().costs[self.goal(incumbent)])
        incumbent.prove(bound, lambda other: bool((self.model.missing(other) <= missing).all()))

    def goal(self, incumbent: Incumbent) -> int:
        """The subset with the required pieces that the best solution makes, and all the optional ones."""
        counts = self.model.demand - self.model.missing(incumbent.best)
        return int(counts[self.subsets.orders] @ self.subsets.weights)
