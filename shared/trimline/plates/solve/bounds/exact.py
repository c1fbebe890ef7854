"""Solves a small order book exactly: the best way to deal its subsets out to the slabs."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from trimline.optimise.deadline import Deadline
from trimline.plates.instance import Floats, Instance, View
from trimline.plates.pattern import Cutting, pattern_of
from trimline.plates.solve.bounds.fronts import Subsets
from trimline.plates.solve.bounds.single_slab import Packings, cheapest, least_costs, tightest

_MOST_PIECES = 60
_MOST_PAIRS = 600_000
_PAIRS_A_SECOND = 200_000
"""For each second of the time limit, the subsets of subsets that are afforded, summed over the views."""
_PAIRS_A_VIEW = 4_000
_WORK_A_SECOND = 10**8
_TIE_BREAK = 1e-10


@dataclass(frozen=True)
class Exact:
    """The best cutting, and a bound on all plans that cut the same pieces."""

    cutting: Cutting
    bound: float


def solve_exactly(instance: Instance, time_limit: float, deadline: Deadline) -> Exact | None:
    """None if the book is too large. No cutting leaves less of the most urgent orders unplanned."""
    if instance.demand.sum() > _MOST_PIECES:
        return None
    usable = np.any([instance.lines_for(order) for order in np.flatnonzero(instance.demand).tolist()], axis=0)
    views = np.flatnonzero(np.repeat(usable & (instance.supply > 0), instance.ways)).tolist()
    pairs = Subsets.pairs(instance.demand)
    if pairs > _MOST_PAIRS or (pairs + _PAIRS_A_VIEW) * len(views) > _PAIRS_A_SECOND * time_limit:
        return None
    subsets = Subsets(instance.demand)
    packings: dict[int, list[Packings]] = {}
    bounds: dict[int, Floats] = {}
    for index in views:
        view = instance.views[index]
        tight = None if deadline.expired() else tightest(instance, subsets, view)
        if tight is None:
            return None
        packings[index] = [tight]
        bounds[index] = least_costs(instance, subsets, view, np.isfinite(tight.costs))
        work = int(_WORK_A_SECOND * min(time_limit, 60) / len(views))
        if (view.keeps_leftovers or view.cut_cost) and (cheap := cheapest(instance, subsets, view, work)):
            packings[index].append(cheap)
            if _is_the_papers_model(instance, view):
                bounds[index] = cheap.costs
    cutting, subset = _best_cutting(instance, subsets, packings)
    return Exact(cutting, float(_Deal(instance, subsets, bounds).costs[subset]))


def _is_the_papers_model(instance: Instance, view: View) -> bool:
    """Whether the verifier accepts no cheaper slab than `cheapest` finds."""
    settings, rates = instance.problem.settings, np.maximum(view.rates, 0)
    heavier_is_dearer = all(light <= heavy for light, heavy in pairwise(rates))
    return not settings.merge_leftovers and settings.stages == 2 and not view.face_cost and heavier_is_dearer


def _best_cutting(
    instance: Instance, subsets: Subsets, packings: Mapping[int, list[Packings]]
) -> tuple[Cutting, int]:
    views = instance.views
    nudge = _TIE_BREAK * max(abs(views[view].fixed_cost) for view in packings) or 1.0
    nudge /= max(views[view].reluctance for view in packings)
    costs = {
        view: np.min([packing.costs for packing in options], axis=0) + nudge * views[view].reluctance
        for view, options in packings.items()
    }
    deal = _Deal(instance, subsets, costs)
    candidates = np.flatnonzero(np.isfinite(deal.costs))
    tiers = instance.tiers[subsets.orders]
    for tier in np.unique(tiers):
        volumes = subsets.counts[candidates] @ (instance.volume[subsets.orders] * (tiers == tier))
        candidates = candidates[volumes >= volumes.max() * (1 - 1e-12)]
    subset = int(candidates[deal.costs[candidates].argmin()])
    cutting: Cutting = Counter()
    for view, part in deal.parts(subset):
        packing = min(packings[view], key=lambda packing: float(packing.costs[part]))
        cutting[pattern_of(view, packing.shelves(part))] += 1
    return cutting, subset


class _Deal:
    """`costs[subset]` is the least cost of cutting just that subset from the whole stock."""

    def __init__(self, instance: Instance, subsets: Subsets, costs: Mapping[int, Floats]) -> None:
        self._subsets = subsets
        self._slabs: list[tuple[int, Floats, Floats]] = []
        self.costs: Floats = np.r_[0.0, np.full(len(subsets.counts) - 1, np.inf)]
        rests = subsets.wholes - subsets.parts
        for first in list(costs)[:: instance.ways]:
            by_view = np.array([costs[first + way] for way in range(instance.ways)])
            by_view[:, 0] = 0.0  # The slab stays in stock.
            by_pair = by_view.min(axis=0)[subsets.parts]
            for _ in range(instance.supply[first // instance.ways]):
                cheaper = np.minimum.reduceat(self.costs[rests] + by_pair, subsets.starts[:-1])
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
