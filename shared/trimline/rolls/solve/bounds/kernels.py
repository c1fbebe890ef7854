"""The compiled search for valuable patterns: a depth-first walk, bounded by a knapsack table.

The table may be on a coarser grid than the sizes. It then overestimates, while the walk stays exact.
"""

from typing import NamedTuple

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.compiled import kernel, subroutine

IMPOSSIBLE = -1e30
BEST, EVERY, MAXIMAL = 0, 1, 2
"""Which patterns a walk keeps: the most valuable, every one, or those to which no piece can be added."""


class Items(NamedTuple):
    """The widest first."""

    values: Floats
    sizes: Ints
    limits: Ints


class Frame(NamedTuple):
    """What a pattern must keep to. `scale` is the number of size units in one step of the table."""

    capacity: int
    max_room: int
    max_pieces: int
    scale: int


class Found(NamedTuple):
    """Pattern p is `pieces[ends[p]:ends[p + 1]]`. `tally` counts the patterns and the steps taken.

    The other fields are the walk's memory.
    """

    pieces: Ints
    ends: Ints
    values: Floats
    tally: Ints
    path: Ints
    copies: Ints
    path_values: Floats


@kernel
def fill_table(table: Floats, scratch: Floats, items: Items, scale: int, max_room: int) -> None:
    """Sets `table[i, k, c]` to the most that items i and later are worth in room c with k knives.

    At most `max_room` steps may stay unused. A table of one layer does not count knives.
    """
    count, layers, rooms = len(items.sizes), table.shape[1], table.shape[2]
    for layer in range(layers):
        for room in range(rooms):
            table[count, layer, room] = 0.0 if room <= max_room else IMPOSSIBLE
    for item in range(count - 1, -1, -1):
        step = items.sizes[item] // scale
        # Bundles of 1, 2, 4, ... copies make every count up to the limit from 0-1 choices.
        left, bundle, before = items.limits[item], 1, item + 1
        while left > 0:
            copies = min(bundle, left)
            size, value = min(step * copies, rooms), items.values[item] * copies
            for layer in range(layers - 1, -1, -1):
                below = layer - copies if layers > 1 else 0
                skipped, written = table[before, layer], table[item, layer]
                if before != item:
                    for room in range(size if below >= 0 else rooms):
                        written[room] = skipped[room]
                if below >= 0:
                    taken, kept, target = table[before, below], skipped[size:], written[size:]
                    for room in range(rooms - size):
                        gained = taken[room] + value
                        scratch[room] = gained if gained > kept[room] else kept[room]
                    for room in range(rooms - size):
                        target[room] = scratch[room]
            left, bundle, before = left - copies, 2 * bundle, item


@subroutine
def _is_maximal(items: Items, path: Ints, copies: Ints, depth: int, room: int) -> bool:
    for item in range(len(items.sizes) - 1, -1, -1):
        if items.sizes[item] > room:
            break
        if depth < 0 or path[depth] != item or copies[depth] < items.limits[item]:
            return False
        depth -= 1
    return True


@subroutine
def _walk(
    table: Floats, items: Items, frame: Frame, leader: int, floor: float, mode: int, steps: int, found: Found
) -> bool:
    """Adds patterns worth over `floor` whose widest item is `leader`. Says whether it saw them all."""
    count, layers, first = len(items.sizes), table.shape[1], found.tally[0]
    path, copies, values = found.path, found.copies, found.path_values
    room, knives, depth, item, most = frame.capacity, frame.max_pieces, 0, leader, frame.max_pieces
    for _ in range(steps):
        found.tally[1] += 1
        open_ended = item < count and knives > 0 and (depth > 0 or item == leader)
        if open_ended and values[depth] + table[item, min(knives, layers - 1), room // frame.scale] > floor:
            size = items.sizes[item]
            most = min(most, knives, items.limits[item])
            if most * size > room:
                most = room // size
            if most == 0:
                item, most = item + 1, knives
                continue
            value, left = values[depth] + most * items.values[item], room - most * size
            if value + table[item + 1, min(knives - most, layers - 1), left // frame.scale] <= floor:
                most -= 1
                continue
            path[depth], copies[depth], values[depth + 1] = item, most, value
            room, knives = left, knives - most
            wanted = value > floor and room <= frame.max_room
            if wanted and (mode != MAXIMAL or knives == 0 or _is_maximal(items, path, copies, depth, room)):
                if not _record(found, first if mode == BEST else found.tally[0], path, copies, depth, value):
                    return False
                if mode == BEST:
                    floor = value + 1e-11 * abs(value)
            depth, item, most = depth + 1, item + 1, knives
        elif depth == 0:
            return True
        else:
            depth -= 1
            item, most = path[depth], copies[depth] - 1
            room, knives = room + copies[depth] * items.sizes[item], knives + copies[depth]
    return False


@subroutine
def _record(found: Found, slot: int, path: Ints, copies: Ints, depth: int, value: float) -> bool:
    if slot >= len(found.values):
        return False
    end = found.ends[slot]
    for level in range(depth + 1):
        if end + copies[level] > len(found.pieces):
            return False
        for _ in range(copies[level]):
            found.pieces[end] = path[level]
            end += 1
    found.ends[slot + 1], found.values[slot], found.tally[0] = end, value, slot + 1
    return True


@kernel
def find_patterns(
    table: Floats, items: Items, frame: Frame, floor: float, mode: int, steps: int, found: Found
) -> float:
    """Walks from each item in turn, and returns a value that no pattern left unseen exceeds.

    Each walk for the best may take `steps`; walks that list patterns share them.
    """
    top, layers = floor, table.shape[1]
    for leader in range(len(items.sizes)):
        size, ceiling, first = items.sizes[leader], IMPOSSIBLE, found.tally[0]
        for copies in range(1, min(items.limits[leader], frame.max_pieces, frame.capacity // size) + 1):
            layer, room = min(frame.max_pieces - copies, layers - 1), frame.capacity - copies * size
            ceiling = max(
                ceiling, copies * items.values[leader] + table[leader + 1, layer, room // frame.scale]
            )
        if mode != BEST:
            if not _walk(table, items, frame, leader, floor, mode, steps - found.tally[1], found):
                return np.inf
            continue
        # Aiming high first spares the walk from climbing through many poor patterns.
        share, complete = 1e-4, True
        while ceiling > floor and found.tally[0] == first:
            aim = max(floor, ceiling - share * (ceiling - floor))
            complete = _walk(table, items, frame, leader, aim, mode, steps, found)
            if complete:
                ceiling = found.values[first] if found.tally[0] > first else aim
            if share >= 1:
                break
            share = 0.3 if share < 0.3 else 1.0
        top = max(top, ceiling)
    return top
