"""For every subset of a small order book: whether one slab can hold it, at what cost, and at least what."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.plates.solve import tuning
from trimline.plates.solve.bounds.relaxation import recovery_rate, spoilt_volumes
from trimline.plates.solve.exact.subsets import Front, Members, Subsets, front_of
from trimline.plates.solve.model import Model
from trimline.plates.solve.model.pattern import Pattern, pattern_of
from trimline.plates.solve.model.view import gains


class Packings(NamedTuple):
    """A cost for each subset, infinite where there is no packing, and the pattern that reaches it."""

    costs: Floats
    pattern: Callable[[int], Pattern]


class SingleSlab:
    """One view. `bare` is each subset's cost before any remnant, and `legal` says that it may be opened."""

    def __init__(self, model: Model, subsets: Subsets, index: int) -> None:
        self.model, self.subsets, self.index, self.view = model, subsets, index, model.view(index)
        orders, costs = subsets.orders, model.shape_costs(self.view, subsets.orders)
        usable = np.flatnonzero(np.isfinite(costs))
        self.shapes, self._costs = 2 * orders[usable // 2] + usable % 2, costs[usable]
        self._pieces = Members(
            subsets.weights[usable // 2], model.along[self.shapes], model.across[self.shapes]
        )
        self.bare: Floats = self.view.fixed_cost + subsets.counts @ model.piece_costs(self.view, orders)
        self.thinner: Ints = subsets.counts @ (model.thickness_on(self.view, orders) < self.view.thickness)
        self.legal = subsets.counts @ ~model.optional[orders] > 0

    def stages(self, *, with_widths: bool) -> list[Front] | None:
        """The tightest slabs, shelves and, with three stages, stacks. None if they are too many."""
        view, members = self.view, self._pieces
        fronts: list[Front] = []
        if self.model.settings.stages == 3:
            members = Members(members.subset, members.other, members.size)
        for stage in reversed(range(self.model.settings.stages)):
            if not stage and not with_widths:
                members = members._replace(other=0 * members.other)
            room = view.length if stage == 1 else view.depth
            if not (
                front := front_of(self.subsets, members, room, adding=False, work=tuning.MOST_FRONT_WORK)
            ):
                return None
            fronts, members = [front, *fronts], front.as_members()
        return fronts

    def tightest(self) -> Packings | None:
        """Packs every subset that the stages allow. Its cost counts no leftover."""
        if not (fronts := self.stages(with_widths=False)):
            return None
        slabs, shelves, *stacks = fronts

        def stack(member: int) -> list[int]:
            return list(self.shapes[stacks[0].members(member + 1) if stacks else [member]].tolist())

        def trace(subset: int) -> Pattern:
            rows = slabs.members(slabs.starts[subset])
            return pattern_of(self.index, [map(stack, shelves.members(shelf + 1)) for shelf in rows])

        cuts = self.view.cut_cost * (1 + 2 * self.subsets.counts.sum(axis=1))
        cuts = cuts + self.view.face_cost * self.thinner
        return Packings(np.where((np.diff(slabs.starts) > 0) & self.legal, self.bare + cuts, math.inf), trace)

    def cheapest(self, work: float) -> Packings | None:
        """The paper's model: two stages, and four kinds of remnant. None if it takes over `work` steps."""
        view, (counts, members) = self.view, self._all_shelves()
        if not (slabs := front_of(self.subsets, members, view.depth, adding=True, work=work)):
            return None
        totals = view.fixed_cost + slabs.other - gains(view, view.length, view.depth - slabs.size)
        costs = np.full(len(self.bare), math.inf)
        np.minimum.at(costs, slabs.subset, totals)

        def trace(subset: int) -> Pattern:
            first, end = slabs.starts[subset : subset + 2]
            rows = slabs.members(int(first + totals[first:end].argmin()))
            return pattern_of(
                self.index, [self.shapes.repeat(counts[shelf])[:, None].tolist() for shelf in rows]
            )

        return Packings(np.where(self.legal, costs, math.inf), trace)

    def least_costs(self) -> Floats:
        """The relaxed cost of each subset, where no leftover is larger than each piece leaves room for."""
        model, view, orders, counts = self.model, self.view, self.subsets.orders, self.subsets.counts
        free = view.length * view.depth * view.thickness - counts @ spoilt_volumes(model, view, orders)
        length, depth = view.length - view.kerf, view.depth - view.kerf
        beside = 1 - np.minimum(model.along / length, model.across / depth).reshape(-1, 2).min(axis=1)[orders]
        share = np.maximum(beside, 1 - (model.thickness_on(view, orders) + view.kerf) / view.thickness)
        roomiest = np.where(counts > 0, share, 1.0).min(axis=1) * length * depth * view.thickness
        # Parting n pieces takes n - 1 cuts, and one more unless they fill the slab.
        unfilled = counts @ model.area[orders] < view.length * view.depth * (1 - 1e-9)
        cuts = view.cut_cost * unfilled + view.face_cost * (self.thinner > 0)
        return np.asarray(self.bare + cuts - free.clip(0) * recovery_rate(view, np.minimum(free, roomiest)))

    def _all_shelves(self) -> tuple[Ints, Members]:
        """The cheapest shelf for each subset and height: its count of each shape, and its height and cost."""
        view, orders, (pieces, along, across) = self.view, self.shapes // 2, self._pieces
        counts, used = np.zeros((1, len(orders)), np.int16), np.zeros(1)
        for shape, order in enumerate(orders.tolist()):
            spare = self.model.demand[order] - counts[:, orders == order].sum(axis=1)
            options = 1 + np.minimum(spare, (view.length - used) // along[shape]).astype(np.int64)
            copies = np.arange(options.sum()) - np.repeat(options.cumsum() - options, options)
            counts, used = counts.repeat(options, axis=0), used.repeat(options) + copies * along[shape]
            counts[:, shape] = copies
        counts, used, heights = counts[1:], used[1:], np.unique(across)
        level = ((counts > 0) * np.searchsorted(heights, across).astype(np.int16)).max(axis=1, initial=0)
        each = self._costs - gains(view, along[None], heights[:, None] - across)
        costs = np.einsum("ij,ij->i", counts, each[level]) - gains(view, view.length - used, heights[level])
        ranking = np.lexsort((costs, key := counts @ pieces * len(heights) + level))
        best = ranking[np.unique(key[ranking], return_index=True)[1]]
        members = Members(counts[best] @ pieces, heights[level[best]], costs[best])
        return counts[best].astype(np.int64), members
