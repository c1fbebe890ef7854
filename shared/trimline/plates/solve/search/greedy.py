"""Builds a cutting slab by slab, at any size: the hardest piece picks a slab, and others fill its shelves."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from trimline.plates.instance import MOST_PIECES_ON_A_SLAB, Floats, Instance, Ints
from trimline.plates.pattern import Cutting, Pattern, book, pattern_of, pieces_made, slabs_left
from trimline.plates.planner import Planner

_MOST_COMPANIONS = 120
_TRIALS = 250
"""Orders times the slabs compared for each. A very large book takes the first slab without comparing."""


@dataclass(frozen=True)
class _Policy:
    """`crowded` lets thinner pieces share a slab, and `urgent_first` serves the tiers of urgency in turn."""

    crowded: bool = False
    urgent_first: bool = False


def complete(planner: Planner, start: Cutting) -> Cutting:
    """`start`, and more slabs for as much as possible of what it leaves open."""
    instance = planner.instance
    best = start + _Builder(planner, start, _Policy()).build()
    policies = [_Policy(crowded=True)]
    if instance.tiers.any():
        policies.append(_Policy(crowded=True, urgent_first=True))
    for policy in policies:
        if (pieces_made(instance, best) == instance.demand).all():
            break
        cutting = start + _Builder(planner, start, policy).build()
        if planner.is_better(cutting, best):
            best = cutting
    return best


class _Builder:
    def __init__(self, planner: Planner, start: Cutting, policy: _Policy) -> None:
        self._planner, self._policy = planner, policy
        self._instance = instance = planner.instance
        self._open = instance.demand - pieces_made(instance, start)
        self._left = slabs_left(instance, start)
        self._tiers = instance.tiers * policy.urgent_first
        longest = np.maximum(instance.along[::2], instance.across[::2])
        self._queue = np.lexsort((-instance.area * longest, -instance.thickness, self._tiers))
        self._trials = min(round(_TRIALS / (1 + int(np.count_nonzero(self._open)))), 8)
        self._room: Floats = instance.slab_width * 1.0 * instance.slab_height
        self._rates = cost_rates(instance)
        self._along, self._across = instance.along.tolist(), instance.across.tolist()
        self._thickness, self._rotates = instance.thickness.tolist(), instance.rotates.tolist()

    def build(self) -> Cutting:
        cutting: Cutting = Counter()
        for position, order in enumerate(self._queue.tolist()):
            while self._open[order] and (pattern := self._best_pattern(position)):
                line = pattern.view // self._instance.ways
                count = book(pattern, int(self._left[line]), self._open)
                cutting[pattern] += count
                self._left[line] -= count
        return cutting

    def _best_pattern(self, position: int) -> Pattern | None:
        instance, order = self._instance, int(self._queue[position])
        lines = np.flatnonzero(instance.lines_for(order) & (self._left > 0))
        if not len(lines):
            return None
        companions = self._companions(position)
        wanted = float(instance.area[companions] @ self._open[companions])
        waste = np.maximum(self._room[lines] / wanted, 1) ** 0.25
        by_promise = lines[np.lexsort((self._room[lines], self._rates[lines] * waste))]
        fills = (
            self._fill(view, companions.tolist(), flat=flat)
            for line in by_promise[: max(self._trials, 1)].tolist()
            for view in range(line * instance.ways, (line + 1) * instance.ways)
            for flat in ((True, False) if self._trials > 1 else (True,))
        )
        patterns = filter(None, fills)
        return min(patterns, key=self._merit) if self._trials else next(patterns)

    def _merit(self, pattern: Pattern) -> tuple[float, float]:
        instance = self._instance
        view = instance.views[pattern.view]
        volume = float(instance.volume[list(pattern.orders())].sum())
        if self._policy.crowded:
            return -volume / (view.length * view.depth * view.thickness), view.reluctance
        return float(f"{self._planner.cost(pattern) / volume:.9g}"), view.reluctance / volume

    def _companions(self, position: int) -> Ints:
        """The order at `position`, then a spread of the open orders that may share its slab."""
        waiting = self._queue[position : position + 50 * _MOST_COMPANIONS]
        waiting = waiting[self._open[waiting] > 0]
        if not self._policy.crowded:
            thickness = self._instance.thickness[waiting]
            waiting = waiting[thickness >= 0.9 * thickness[0]]
        if len(waiting) <= _MOST_COMPANIONS:
            return waiting
        half = _MOST_COMPANIONS // 2
        return np.concatenate([waiting[:half], waiting[half :: len(waiting) // half]])

    def _fill(self, view_index: int, companions: list[int], *, flat: bool) -> Pattern | None:
        """First fit, in the order given. A piece that opens a shelf lies `flat` or stands, if it can."""
        view = self._instance.views[view_index]
        slab = _Shelves(view.length, view.depth, self._along, self._across)
        for order in companions:
            shape = 2 * order + view.turned
            if self._thickness[order] <= view.thickness and slab.may_hold(shape):
                shapes = [shape, shape ^ 1] if self._rotates[order] else [shape]
                shapes.sort(key=self._across.__getitem__, reverse=not flat)
                slab.add(shapes, int(self._open[order]))
            if not slab.shelves:
                return None
        return pattern_of(view_index, [[(shape,) for shape in shelf] for shelf in slab.shelves])


class _Shelves:
    def __init__(self, length: int, depth: int, along: list[int], across: list[int]) -> None:
        self.shelves: list[list[int]] = []
        self._ends: list[int] = []
        self._length, self._depth, self._along, self._across = length, depth, along, across
        self._places, self._largest_gap = MOST_PIECES_ON_A_SLAB, length * depth

    def may_hold(self, shape: int) -> bool:
        return self._along[shape] * self._across[shape] <= self._largest_gap

    def add(self, shapes: list[int], count: int) -> None:
        """Places up to `count` pieces, each as one of `shapes`."""
        count = min(count, self._places)
        narrowest_first = sorted(shapes, key=self._along.__getitem__)
        index = 0
        while count and (index < len(self.shelves) or self._open_shelf(shapes)):
            shelf = self.shelves[index]
            for shape in narrowest_first if shelf else self._openers(shapes)[:1]:
                if self._along[shape] > self._ends[index]:
                    continue
                if not shelf:
                    self._depth -= self._across[shape]
                elif self._across[shape] > self._across[shelf[0]]:
                    continue
                copies = min(count, self._ends[index] // self._along[shape])
                shelf += [shape] * copies
                self._ends[index] -= copies * self._along[shape]
                self._places -= copies
                count -= copies
            index += 1
        ends = (end * self._across[shelf[0]] for end, shelf in zip(self._ends, self.shelves, strict=True))
        self._largest_gap = max([self._length * self._depth, *ends])

    def _openers(self, shapes: list[int]) -> list[int]:
        return [
            each for each in shapes if self._along[each] <= self._length and self._across[each] <= self._depth
        ]

    def _open_shelf(self, shapes: list[int]) -> bool:
        if not self._openers(shapes):
            return False
        self.shelves.append([])
        self._ends.append(self._length)
        return True


def cost_rates(instance: Instance) -> Floats:
    """What a square step of each stock line costs if the slab is filled."""
    costs = np.array([view.filled_cost for view in instance.views[:: instance.ways]])
    return np.asarray(costs / np.maximum(instance.slab_width * 1.0 * instance.slab_height, 1))
