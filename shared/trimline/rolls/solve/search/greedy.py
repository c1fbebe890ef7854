"""First fit decreasing, with each pattern repeated as often as it can be. Quick at any size."""

from bisect import bisect_left
from collections import Counter, defaultdict
from itertools import islice

import numpy as np

from trimline.rolls.model import Cutting, Model, Pattern

_SOURCES_TRIED = 8
_TIERS_TRIED = 20


class _Shelf:
    """Pieces still to cut, by item."""

    def __init__(self, pieces: dict[int, int]) -> None:
        self.pieces = pieces
        self.items = sorted(pieces)

    def take(self, item: int, count: int) -> None:
        self.pieces[item] -= count
        if not self.pieces[item]:
            del self.items[bisect_left(self.items, item)]


_Picks = list[tuple[_Shelf, int, int]]


def complete_greedily(model: Model, start: Cutting) -> Cutting:
    """`start`, and as much of the rest as fits. If that is not all, the urgent orders go first."""
    by_width = _Packer(model, start, by_urgency=False).pack()
    if model.is_met(by_width):
        return by_width
    return min(by_width, _Packer(model, start, by_urgency=True).pack(), key=model.shortfall)


class _Packer:
    def __init__(self, model: Model, start: Cutting, *, by_urgency: bool) -> None:
        self._model = model
        self._cutting = Counter(start)
        self._negated_sizes: list[int] = (-model.sizes).tolist()
        self._available = model.available - model.used(start)
        fresh = model.leftover_widths == 0
        self._cheapest_first = np.lexsort(
            (-model.capacities, fresh, (model.costs / model.capacities).round(12))
        )
        made = model.made(start)
        tiers: dict[int, Counter[int]] = defaultdict(Counter)
        for item, (claims, left) in enumerate(zip(model.claims, made.tolist(), strict=True)):
            for claim in claims:
                if claim.quantity.least > left:
                    tiers[claim.tier if by_urgency else 0][item] += claim.quantity.least - left
                left = max(0, left - claim.quantity.least)
        self._shelves = [_Shelf(tiers[tier]) for tier in sorted(tiers)]
        optional = (model.most - np.maximum(model.least, made)).tolist()
        self._optional = _Shelf({item: count for item, count in enumerate(optional) if count > 0})

    def pack(self) -> Cutting:
        while self._shelves:
            shelf = self._shelves[0]
            if not shelf.items:
                del self._shelves[0]
            elif not self._cut_widest(shelf.items[0]):
                # It may yet fill a gap beside another piece.
                item, count = shelf.items[0], shelf.pieces[shelf.items[0]]
                shelf.take(item, count)
                if self._model.has_min_fill:
                    self._optional = _Shelf(dict(+(Counter(self._optional.pieces) + Counter({item: count}))))
        return self._cutting

    def _cut_widest(self, item: int) -> bool:
        model, order = self._model, self._cheapest_first
        fitting = order[(self._available[order] > 0) & (model.capacities[order] >= model.sizes[item])]
        options: list[tuple[float, int, int, _Picks]] = []
        for source in fitting[:_SOURCES_TRIED].tolist():
            picks, fill = self._fill(source)
            if fill >= model.sources[source].min_fill:
                options.append((round(model.sources[source].cost / fill, 12), len(options), source, picks))
        if not options:
            return False
        _, _, source, picks = min(options)
        runs = min(int(self._available[source]), *(shelf.pieces[at] // copies for shelf, at, copies in picks))
        for shelf, at, copies in picks:
            shelf.take(at, copies * runs)
        self._available[source] -= runs
        pieces = sorted(at for _, at, copies in picks for _ in range(copies))
        self._cutting[Pattern(source, tuple(pieces))] += runs
        return True

    def _fill(self, position: int) -> tuple[_Picks, int]:
        source = self._model.sources[position]
        room, knives = source.capacity, source.max_pieces
        picks: _Picks = []
        for shelf in (*islice(self._shelves, _TIERS_TRIED), self._optional):
            if shelf is self._optional and source.capacity - room >= source.min_fill:
                break
            item = -1
            while knives:
                at = bisect_left(shelf.items, max(item + 1, bisect_left(self._negated_sizes, -room)))
                if at == len(shelf.items):
                    break
                item = shelf.items[at]
                copies = min(shelf.pieces[item], knives, room // -self._negated_sizes[item])
                picks.append((shelf, item, copies))
                room += copies * self._negated_sizes[item]
                knives -= copies
        return picks, source.capacity - room
