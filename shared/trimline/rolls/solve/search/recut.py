"""The compiled core of the search for fewer settings: cuts a few patterns' pieces anew.

The number of runs of each new pattern is given. Each item's amount must then be a sum of whole multiples of
those numbers, which leaves few ways to share it out, and a depth-first search picks one way for each item.
"""

import numpy as np

from trimline.optimise.arrays import Ints
from trimline.optimise.compiled import subroutine
from trimline.rolls.solve.search.records import MAX_WAYS, Records

_WAY_STEPS = 1500


@subroutine
def pick(count: int) -> int:
    return int(np.random.random() * count)


@subroutine
def list_ways(group: Records, size: int, share: Records, ways: Ints) -> int:
    """Keeps a random sample of the ways to share an item among the patterns. Returns the steps taken."""
    last, made, seen, steps = group[size - 1], 0, 0, 0
    for place in range(size):
        group[place].copies = 0
    place = 0
    while steps < _WAY_STEPS and place >= 0:
        steps += 1
        last.copies = max(0, share.least - made + last.runs - 1) // last.runs
        while made + last.copies * last.runs <= share.most and steps < _WAY_STEPS:
            if last.copies > last.knives or last.copies * share.width > last.room:
                break
            way = seen if seen < MAX_WAYS else pick(seen + 1)
            if way < MAX_WAYS:
                for place in range(size):
                    ways[way, place] = group[place].copies
            seen, steps = seen + 1, steps + 1
            last.copies += 1
        place = size - 2
        while place >= 0:
            slot = group[place]
            slot.copies += 1
            made += slot.runs
            if made <= share.most and slot.copies <= slot.knives and slot.copies * share.width <= slot.room:
                break
            made -= slot.copies * slot.runs
            slot.copies = 0
            place -= 1
    share.ways = min(seen, MAX_WAYS)
    return steps


@subroutine
def _fillable(group: Records, size: int, way: Ints, width: int, widest: float, narrowest: int) -> float:
    """The most material that the patterns can still take after this way; negative if one is spoilt."""
    material = 0.0
    for place in range(size):
        slot = group[place]
        room, knives = slot.room - way[place] * width, slot.knives - way[place]
        if room < 0 or knives < 0:
            return -1.0
        pieces = knives if room >= 2 * narrowest else (1 if room >= narrowest and knives else 0)
        usable = room if room < pieces * widest else pieces * widest
        if room - usable > slot.max_room:
            return -1.0
        material += usable * slot.runs
    return material


@subroutine
def recut(group: Records, size: int, shares: Records, count: int, ways: Ints, steps: int) -> int:
    """Chooses a way for each of `count` shares. Returns the steps taken, negated if it failed."""
    narrowest, depth, share = shares[count - 1].width, 0, shares[0]
    share.chosen, share.tried = pick(share.ways), 0
    for step in range(1, steps):
        direction = -1
        if share.tried < share.ways:
            share.chosen = share.chosen + 1 if share.chosen + 1 < share.ways else 0
            share.tried += 1
            widest = float(shares[depth + 1].width if depth + 1 < count else 0)
            way = ways[depth, share.chosen]
            if _fillable(group, size, way, share.width, widest, narrowest) < share.material_after:
                continue
            direction = 1
        elif depth == 0:
            return -step
        else:
            depth -= 1
            share = shares[depth]
        for place in range(size):
            copies = direction * ways[depth, share.chosen, place]
            group[place].room -= copies * share.width
            group[place].knives -= copies
        if direction > 0:
            depth += 1
            if depth == count:
                return step
            share = shares[depth]
            share.chosen, share.tried = pick(share.ways), 0
    return -steps
