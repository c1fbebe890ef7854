"""A series of bounded knapsacks in which the room left over has a value of its own."""

import numpy as np
from numpy.typing import NDArray

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.compiled import kernel

NOTHING = -1e300


def pack(values: Floats, sizes: Ints, limits: Ints, members: Ints, ends: Floats) -> tuple[Floats, Ints]:
    """The best value and counts of each knapsack; `NOTHING` if no item is worth taking.

    Knapsack j takes from the first `members[j]` items, and gains `ends[j, used]` for the room that it leaves.
    With one row of `values` and `ends` for them all, each knapsack builds on the one before.
    """
    capacity = ends.shape[1] - 1
    limits = np.minimum(limits, np.where(sizes > 0, capacity // np.maximum(sizes, 1), limits))
    most_bundles = int(np.frexp(limits)[1].sum())
    best, counts = np.full(len(members), NOTHING), np.zeros((len(members), len(sizes)), np.int64)
    taken = np.empty((most_bundles, capacity + 1), np.bool_)
    tables, bundles = np.empty((2, capacity + 1)), np.empty((most_bundles, 2), np.int64)
    _fill(values, sizes, limits, members, ends, tables, bundles, taken, best, counts)
    return best, counts


@kernel
def _fill(
    values: Floats,
    sizes: Ints,
    limits: Ints,
    members: Ints,
    ends: Floats,
    tables: Floats,
    bundles: Ints,
    taken: NDArray[np.bool_],
    best: Floats,
    counts: Ints,
) -> None:
    rooms, item, made = ends.shape[1], 0, 0
    for knapsack in range(len(members)):
        row = knapsack if len(values) > 1 else 0
        if row == knapsack:
            item = made = 0
            for used in range(rooms):
                tables[0, used] = NOTHING if used else 0.0
        while item < members[knapsack]:
            left, copies = limits[item], 1
            while left > 0 and values[row, item] > 0:
                # Bundles of 1, 2, 4, ... copies make every count up to the limit from 0-1 choices.
                copies = copies if copies < left else left
                size, value = sizes[item] * copies, values[row, item] * copies
                old, new, chosen = tables[made & 1], tables[1 - (made & 1)], taken[made]
                for used in range(size):
                    new[used], chosen[used] = old[used], False
                kept, written, chosen = old[size:], new[size:], chosen[size:]
                for used in range(rooms - size):
                    gained = old[used] + value
                    chosen[used] = gained > kept[used]
                    written[used] = gained if gained > kept[used] else kept[used]
                bundles[made, 0], bundles[made, 1] = item, copies
                made, left, copies = made + 1, left - copies, 2 * copies
            item += 1
        final, end, at = tables[made & 1], ends[row], -1
        for used in range(rooms):
            if final[used] > 0 and final[used] + end[used] > best[knapsack]:
                best[knapsack], at = final[used] + end[used], used
        bundle = made
        while at >= 0 and bundle:
            bundle -= 1
            if taken[bundle, at]:
                counts[knapsack, bundles[bundle, 0]] += bundles[bundle, 1]
                at -= sizes[bundles[bundle, 0]] * bundles[bundle, 1]
