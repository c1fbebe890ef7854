"""The bounded knapsack by dynamic programming, solved for every capacity at once."""

import numpy as np
from numpy.typing import NDArray

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.compiled import kernel


class KnapsackTable:
    """The most value within each capacity up to `capacity`, with at most `limits[i]` of item i.

    Time and bytes grow as capacity × items × log(limit): on a fine grid, coarsen the sizes first (rounded up
    for a packing that fits, rounded down for a bound).
    """

    def __init__(self, values: Floats, sizes: Ints, limits: Ints, capacity: int) -> None:
        self._sizes = sizes
        self._items, self._copies, self.best, self._taken = _fill(values, sizes, limits, capacity)

    def packing(self, capacity: int, items: int | None = None) -> Ints:
        """How many of each item reach `best[capacity]`; or the best packing of the first `items` alone."""
        taken = self._taken
        if items is not None:
            taken = taken[: np.searchsorted(self._items[: len(taken)], items)]
        return _trace(self._items, self._copies, taken, self._sizes, capacity)


def warm_up() -> None:
    """Calls each kernel once."""
    KnapsackTable(np.ones(1), np.ones(1, np.int64), np.ones(1, np.int64), 1).packing(1)


@kernel
def _fill(
    values: Floats, sizes: Ints, limits: Ints, capacity: int
) -> tuple[Ints, Ints, Floats, NDArray[np.bool_]]:
    # Bundles of 1, 2, 4, ... copies make every count up to the limit from 0-1 choices.
    items = np.empty(64 * len(sizes), np.int64)
    copies = np.empty(64 * len(sizes), np.int64)
    bundles = 0
    for item in range(len(sizes)):
        left = min(limits[item], capacity // max(sizes[item], 1)) if sizes[item] else limits[item]
        bundle = 1
        while left > 0 and values[item] > 0:
            items[bundles], copies[bundles] = item, min(bundle, left)
            left -= bundle
            bundle *= 2
            bundles += 1
    best, scratch = np.zeros(capacity + 1), np.zeros(capacity + 1)
    taken = np.zeros((bundles, capacity + 1), np.bool_)
    for bundle in range(bundles):
        size = sizes[items[bundle]] * copies[bundle]
        value = values[items[bundle]] * copies[bundle]
        # Two buffers and indices from zero let the loop vectorise.
        without, kept, written, chosen = best, best[size:], scratch[size:], taken[bundle, size:]
        for room in range(size):
            scratch[room] = best[room]
        for room in range(capacity + 1 - size):
            gained = without[room] + value
            chosen[room] = gained > kept[room]
            written[room] = gained if gained > kept[room] else kept[room]
        best, scratch = scratch, best
    return items, copies, best, taken


@kernel
def _trace(items: Ints, copies: Ints, taken: NDArray[np.bool_], sizes: Ints, capacity: int) -> Ints:
    counts = np.zeros(len(sizes), np.int64)
    for bundle in range(len(taken) - 1, -1, -1):
        if taken[bundle, capacity]:
            counts[items[bundle]] += copies[bundle]
            capacity -= sizes[items[bundle]] * copies[bundle]
    return counts
