"""Finds the patterns that are worth most under given prices, or all that are worth enough."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from trimline.optimise.deadline import Deadline
from trimline.rolls.model import Floats, Ints, Pattern
from trimline.rolls.solve.bounds.kernels import (
    BEST,
    EVERY,
    MAXIMAL,
    Found,
    Frame,
    Items,
    fill_table,
    find_patterns,
)
from trimline.rolls.solve.bounds.residual import Residual, Valuation

_TABLE_CELLS = 3_000_000
_MAX_ROOMS = 20_000
_MAX_LAYERS = 32
_PRICING_STEPS = 4_000_000
_LISTING_STEPS = 30_000_000
_WORK_PER_CALL, _CELLS_PER_STEP = 10_000, 10
_PIECES_KEPT = 1_000_000


class Pricer:
    """Keeps the memory of the knapsack table between calls, and counts its `work`."""

    def __init__(self) -> None:
        self.work = 0
        self._memory = np.empty(0)
        self._pieces = np.empty(_PIECES_KEPT, np.int64)

    def best(
        self, residual: Residual, prices: Floats, floors: Floats, limit: int
    ) -> tuple[list[Pattern], Valuation]:
        """Up to `limit` patterns worth more than their source's floor, no two with the same widest item."""
        model = residual.model
        free_to_drop = not model.has_min_fill and residual.waste >= model.capacities.max()
        live = np.flatnonzero((residual.most > 0) & ((prices > 0) | (not free_to_drop)))
        yields = np.zeros(len(model.sources))
        candidates: list[tuple[float, Pattern]] = []
        steps = max(_PRICING_STEPS // (len(live) + 1) // len(model.sources), 4 * len(live) + 100)
        for source, table, items, frame in self._tables(residual, prices, live):
            found = self._found(len(live), len(live))
            top = find_patterns(table, items, frame, float(floors[source]), BEST, steps, found)
            self.work += _WORK_PER_CALL + int(found.tally[1])
            yields[source] = max(0.0, min(top, table[0, -1, frame.capacity // frame.scale]))
            gains = found.values[: found.tally[0]] - floors[source]
            slots = np.argsort(-gains, kind="stable")[:limit].tolist()
            candidates += zip(gains[slots].tolist(), _patterns(found, slots, source, live), strict=True)
        candidates.sort(key=lambda candidate: -candidate[0])
        return [pattern for _, pattern in candidates[:limit]], Valuation(prices, yields)

    def all_above(
        self, residual: Residual, prices: Floats, floors: Floats, limit: int, deadline: Deadline
    ) -> list[Pattern] | None:
        """Every pattern worth more than its source's floor, or None if there are too many.

        Where demand need only be covered, a pattern to which a piece can be added is left out.
        """
        live = np.flatnonzero(residual.most > 0)
        mode = EVERY if residual.model.has_min_fill else MAXIMAL
        patterns: list[Pattern] = []
        steps = _LISTING_STEPS
        for source, table, items, frame in self._tables(residual, prices, live):
            found = self._found(limit - len(patterns), len(live))
            unseen = find_patterns(table, items, frame, float(floors[source]), mode, steps, found)
            if unseen > floors[source] or deadline.expired():
                return None
            steps -= int(found.tally[1])
            patterns += _patterns(found, list(range(found.tally[0])), source, live)
        return patterns

    def _found(self, limit: int, items: int) -> Found:
        memory = np.zeros(items + 1, np.int64), np.zeros(items + 1, np.int64), np.zeros(items + 2)
        return Found(
            self._pieces, np.zeros(limit + 1, np.int64), np.empty(limit), np.zeros(2, np.int64), *memory
        )

    def _tables(
        self, residual: Residual, prices: Floats, live: Ints
    ) -> Iterator[tuple[int, Floats, Items, Frame]]:
        """Sources that differ only in their capacity share a table."""
        if not len(live):
            return
        model = residual.model
        sizes, widest = model.sizes[live], int(model.capacities.max())
        limits = np.minimum(residual.most[live], np.minimum(widest // sizes, model.max_pieces.max()))
        items = Items(prices[live], sizes, limits)
        crowd = _most_pieces(items, widest)
        groups: dict[tuple[int, int], list[int]] = defaultdict(list)
        for position in np.flatnonzero(residual.available > 0).tolist():
            source = model.sources[position]
            max_room = min(residual.waste, source.capacity - source.min_fill if source.min_fill else widest)
            binding = source.max_pieces < min(crowd, _MAX_LAYERS)
            groups[max_room, source.max_pieces + 1 if binding else 1].append(position)
        for (max_room, layers), members in groups.items():
            capacity = int(model.capacities[members].max())
            rooms = min(_MAX_ROOMS, max(50, _TABLE_CELLS // (layers * (len(live) + 1))))
            scale = capacity // rooms + 1
            table = self._table(len(live) + 1, layers, capacity // scale + 1)
            # On a coarse grid each piece may seem to leave up to one more step unused.
            coarse_room = max_room if scale == 1 else max_room // scale + crowd + 1
            fill_table(table, np.empty(table.shape[2]), items, scale, coarse_room)
            self.work += table.size // _CELLS_PER_STEP
            for position in members:
                source = model.sources[position]
                yield position, table, items, Frame(source.capacity, max_room, source.max_pieces, scale)

    def _table(self, items: int, layers: int, rooms: int) -> Floats:
        if len(self._memory) < items * layers * rooms:
            self._memory = np.empty(items * layers * rooms)
        return self._memory[: items * layers * rooms].reshape(items, layers, rooms)


def _most_pieces(items: Items, capacity: int) -> int:
    pieces = 0
    for size, limit in zip(items.sizes[::-1].tolist(), items.limits[::-1].tolist(), strict=True):
        if size > capacity:
            break
        copies = min(limit, capacity // size)
        pieces, capacity = pieces + copies, capacity - copies * size
    return pieces


def _patterns(found: Found, slots: list[int], source: int, live: Ints) -> list[Pattern]:
    ends = found.ends[: found.tally[0] + 1].tolist()
    pieces = live[found.pieces[: ends[-1]]].tolist()
    return [Pattern(source, tuple(pieces[ends[slot] : ends[slot + 1]])) for slot in slots]
