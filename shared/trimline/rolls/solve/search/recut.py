"""The core of the local search for fewer settings: cuts a few patterns' pieces anew.

The number of runs of each new pattern is given. Each item's amount must then be a sum of whole multiples of
those numbers, which leaves few ways to share it out, and a depth-first search picks one way for each item,
the widest first. Invariant: at each depth, every slot's space holds the ways chosen above it.
"""

from typing import Annotated, NamedTuple

from trimline.optimise.arrays import Ints, Record, Table
from trimline.optimise.compiled import assign, inlined
from trimline.optimise.dice import Dice, below
from trimline.rolls.solve.bounds.shop import Shop
from trimline.rolls.solve.model import Space, holds, place
from trimline.rolls.solve.tuning import MAX_GROUP, MAX_WAYS, WAY_STEPS


class Slot(Record):
    """One pattern of the group. It was `setting`, and is to be run `runs` times on `source`."""

    setting: int
    source: int
    runs: int
    copies: int
    most: int


class Share(Record):
    """An item that the group must make. `spaces` are the slots' before it, and `ways` give copies by slot."""

    item: int
    size: int
    least: int
    most: int
    material_after: float
    count: int
    chosen: int
    tried: int
    spaces: Annotated[Table[Space], MAX_GROUP]
    ways: Annotated[Ints, (MAX_WAYS, MAX_GROUP)]


class Group(NamedTuple):
    """The patterns being cut anew, and their items."""

    slots: Table[Slot]
    shares: Table[Share]
    dice: Dice


@inlined
def list_ways(shop: Shop, group: Group, size: int, share: Share) -> int:
    """Keeps a random sample of the ways to share an item among `size` slots. Gives the steps taken."""
    slots, last, made, seen, steps = group.slots, group.slots[size - 1], 0, 0, 0
    for position in range(size):
        slot, space = slots[position], group.shares[0].spaces[position]
        slot.copies = 0
        slot.most = (
            min(space.knives, space.room // share.size) * shop.admits[shop.views[slot.source], share.item]
        )
    position = 0
    while steps < WAY_STEPS and position >= 0:
        steps += 1
        last.copies = max(0, share.least - made + last.runs - 1) // last.runs
        while made + last.copies * last.runs <= share.most and last.copies <= last.most and steps < WAY_STEPS:
            way = seen if seen < MAX_WAYS else below(group.dice, seen + 1)
            for position in range(size if way < MAX_WAYS else 0):
                share.ways[way, position] = slots[position].copies
            seen, steps = seen + 1, steps + 1
            last.copies += 1
        position = size - 2
        while position >= 0:
            slot = slots[position]
            slot.copies += 1
            made += slot.runs
            if made <= share.most and slot.copies <= slot.most:
                break
            made -= slot.copies * slot.runs
            slot.copies = 0
            position -= 1
    share.count = min(seen, MAX_WAYS)
    return steps


@inlined
def _fillable(slots: Table[Slot], size: int, share: Share, widest: float, narrowest: int) -> float:
    """The most material that the slots can still take after the chosen way; negative if one is spoilt."""
    material = 0.0
    for position in range(size):
        space, copies = share.spaces[position], share.ways[share.chosen, position]
        if copies and not holds(space, share.size, copies):
            return -1.0
        room, knives = space.room - copies * share.size, space.knives - copies
        pieces = knives if room >= 2 * narrowest else (1 if room >= narrowest and knives else 0)
        usable = room if room < pieces * widest else pieces * widest
        if room - usable > space.max_room:
            return -1.0
        material += usable * slots[position].runs
    return material


@inlined
def recut(group: Group, size: int, count: int, steps: int) -> int:
    """Chooses a way for each of `count` shares. Gives the steps taken, negated if it failed."""
    shares, depth = group.shares, 0
    shares[0].chosen, shares[0].tried = below(group.dice, shares[0].count), 0
    for step in range(1, steps):
        share, following = shares[depth], shares[depth + 1]
        if share.tried == share.count:
            if depth == 0:
                return -step
            depth -= 1
            continue
        share.chosen, share.tried = share.chosen + 1 if share.chosen + 1 < share.count else 0, share.tried + 1
        widest = float(following.size if depth + 1 < count else 0)
        if _fillable(group.slots, size, share, widest, shares[count - 1].size) >= share.material_after:
            for position in range(size):
                assign(following.spaces[position], share.spaces[position])
                if share.ways[share.chosen, position]:
                    place(following.spaces[position], share.size, share.ways[share.chosen, position])
            depth += 1
            if depth == count:
                return step
            following.chosen, following.tried = below(group.dice, following.count), 0
    return -steps
