"""Finds the best two-stage pattern of a view at given prices, by Gilmore and Gomory's two knapsacks.

One knapsack fills a shelf of each height, and a second stacks those shelves on the slab.
"""

import numpy as np

from trimline.plates.instance import MOST_PIECES_ON_A_SLAB, Floats, Instance, Ints
from trimline.plates.pattern import Pattern, Shelf, pattern_of
from trimline.plates.solve.bounds.knapsacks import NOTHING, pack

_MOST_STEPS = 3000
_MOST_STEPS_WITH_REMNANTS = 1200
_MOST_HEIGHTS = 12
"""Where remnants count, each height needs a knapsack of its own, and only the most promising get one."""
_MOST_REFILLS = 6


def _coarsen(sizes: Ints, room: int, most_steps: int, *, round_up: bool) -> tuple[Ints, Ints]:
    """The sizes on a grid of at most `most_steps`, and the room that each number of steps leaves."""
    step = max(int(np.gcd.reduce(sizes)), -(-room // most_steps))
    steps = np.minimum(-(-sizes // step), room // step) if round_up else sizes // step
    return steps, room - step * np.arange(room // step + 1)


class Pricer:
    """`seconds` is a nominal time for the work done, counted from the sizes of the tables."""

    def __init__(self, instance: Instance, view: int) -> None:
        self._instance, self._index, self._view = instance, view, instance.views[view]
        shapes = np.flatnonzero(instance.shapes_on(self._view))
        self._shapes: Ints = shapes[np.argsort(instance.across[shapes], kind="stable")]
        self._counts_remnants = self._view.keeps_leftovers or self._view.cut_cost > 0
        orders = np.repeat(np.arange(len(instance.demand)), 2)
        faces = self._view.face_gains(instance.along, instance.across, instance.thickness[orders])
        self._costs: Floats = instance.piece_costs(self._view)[orders] - faces
        self._shelf_ends: dict[tuple[int, int], Floats] = {}
        self.seconds = 0.0

    def most_profit(self, profits: Floats) -> tuple[float, Floats]:
        """No two-stage pattern earns more than this load, which may exceed the demand."""
        instance, load = self._instance, np.zeros(len(profits))
        shapes = self._shapes[profits[self._shapes // 2] > 0]
        if not len(shapes):
            return 0.0, load
        heights = np.unique(instance.across[shapes])
        sizes, room = _coarsen(instance.along[shapes], self._view.length, _MOST_STEPS, round_up=False)
        limits = np.minimum(instance.demand[shapes // 2], self._view.length // instance.along[shapes])
        members = np.searchsorted(instance.across[shapes], heights, side="right")
        values, shelves = self._pack(
            profits[None, shapes // 2], sizes, limits, members, np.zeros((1, len(room)))
        )
        sizes, room = _coarsen(heights, self._view.depth, _MOST_STEPS, round_up=False)
        best, stacked = self._stack(values, sizes, self._view.depth // heights, np.zeros(len(room)))
        np.add.at(load, shapes // 2, stacked @ shelves)
        return best, load

    def pattern(self, prices: Floats, wanted: Ints) -> Pattern | None:
        """A good pattern within `wanted`. Where shelves ask for too much, the rest is filled anew."""
        wanted, depth, places = wanted.copy(), self._view.depth, MOST_PIECES_ON_A_SLAB
        chosen: list[Shelf] = []
        for _ in range(_MOST_REFILLS):
            whole = True
            for shapes, copies in self._best_shelves(prices, wanted, depth):
                uses = np.bincount(shapes // 2, minlength=len(wanted))
                if (uses > wanted).any() and whole:
                    shapes = _within(shapes, wanted)
                    uses, whole = np.bincount(shapes // 2, minlength=len(wanted)), False
                possible = int((wanted[uses > 0] // uses[uses > 0]).min()) if len(shapes) else 0
                count = min(copies, possible, places // max(1, len(shapes)))
                chosen += [tuple((shape,) for shape in shapes.tolist())] * count
                wanted -= count * uses
                places -= count * len(shapes)
                depth -= count * int(self._instance.across[shapes].max(initial=0))
                whole &= count == copies
                if not whole:
                    break
            if whole:
                break
        return pattern_of(self._index, chosen) if chosen else None

    def _best_shelves(self, prices: Floats, wanted: Ints, depth: int) -> list[tuple[Ints, int]]:
        """The shapes on each kind of shelf and its number, the most valuable for its height first."""
        instance, view, shapes = self._instance, self._view, self._shapes
        values = prices[shapes // 2] - self._costs[shapes]
        useful = (wanted[shapes // 2] > 0) & (instance.across[shapes] <= depth) & (values > 0)
        shapes, values = shapes[useful], values[useful]
        if not len(shapes):
            return []
        along, across = instance.along[shapes], instance.across[shapes]
        most_steps = _MOST_STEPS_WITH_REMNANTS if self._counts_remnants else _MOST_STEPS
        sizes, room = _coarsen(along, view.length, most_steps, round_up=True)
        heights, table, ends = np.unique(across), values[None], np.zeros((1, len(room)))
        if self._counts_remnants:
            heights = np.unique(across[np.argsort(-values / along / across, kind="stable")[:_MOST_HEIGHTS]])
            table = values + view.gains(along[None], heights[:, None] - across)
            ends = np.array([self._ends(room, height) for height in heights.tolist()])
        limits = np.minimum(wanted[shapes // 2], MOST_PIECES_ON_A_SLAB)
        worths, shelves = self._pack(
            table, sizes, limits, np.searchsorted(across, heights, side="right"), ends
        )
        sizes, room = _coarsen(heights, depth, most_steps, round_up=True)
        tops = view.gains(view.length, room) if self._counts_remnants else np.zeros(len(room))
        _, stacked = self._stack(worths, sizes, depth // heights, tops)
        order = sorted(np.flatnonzero(stacked).tolist(), key=lambda shelf: -worths[shelf] / heights[shelf])
        return [(np.repeat(shapes, shelves[shelf]), int(stacked[shelf])) for shelf in order]

    def _ends(self, room: Ints, height: int) -> Floats:
        key = (int(room[1]), height)
        if key not in self._shelf_ends:
            self._shelf_ends[key] = self._view.gains(room, height)
        return self._shelf_ends[key]

    def _stack(self, values: Floats, sizes: Ints, limits: Ints, tops: Floats) -> tuple[float, Ints]:
        if not self._counts_remnants:  # A taller shelf is of use only if it is worth more.
            values = np.where(values > np.maximum.accumulate(np.r_[NOTHING, values[:-1]]), values, 0.0)
        best, counts = self._pack(values[None], sizes, limits, np.array([len(sizes)]), tops[None])
        return max(float(best[0]), 0.0), counts[0]

    def _pack(
        self, values: Floats, sizes: Ints, limits: Ints, members: Ints, ends: Floats
    ) -> tuple[Floats, Ints]:
        self.seconds += 2e-4 + 1e-9 * ends.shape[1] * (values.size + len(members))
        return pack(np.ascontiguousarray(values), sizes, limits, members, np.ascontiguousarray(ends))


def _within(shapes: Ints, wanted: Ints) -> Ints:
    """The shapes, less those of an order beyond what is wanted."""
    ordered = np.sort(shapes)
    rank = np.arange(len(ordered)) - np.searchsorted(ordered // 2, ordered // 2)
    return ordered[rank < wanted[ordered // 2]]
