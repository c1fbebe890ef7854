"""Simulated annealing over exchanges of two pieces, after Martínez-Alfaro and Valenzuela-Rendón.

Total waste changes only when a roll empties, so the energy is minus the sum of the squared fills, which
rewards every step towards that. Invariant: every roll is legal or empty, and its slots are sorted.
"""

import math
import random
from collections import Counter
from typing import NamedTuple

import numpy as np

from trimline.optimise.arrays import Floats, Ints, new_record
from trimline.optimise.compiled import assign, kernel, subroutine
from trimline.optimise.cooling import cooling
from trimline.optimise.deadline import Deadline
from trimline.optimise.dice import Dice, below, new_dice, tolerated
from trimline.rolls.solve import tuning
from trimline.rolls.solve.bounds.shop import Shop, shop_of
from trimline.rolls.solve.model import Model, Pattern, Solution, Space, holds, place


class _Rolls(NamedTuple):
    """Roll n has `lengths[n]` slots. An empty slot holds one more than the last item, whose size is 0."""

    slots: Ints
    lengths: Ints
    sources: Ints
    fills: Ints
    weights: Floats
    sizes: Ints
    space: Space


def anneal(
    model: Model, start: Solution, bound: float, patience: int, generator: random.Random, deadline: Deadline
) -> Solution:
    """One cooling from `start`, with chains `patience` times as long as the paper's, or until `bound` is met.

    Pieces too wide to share a roll stay as they are; so does most of a very large book.
    """
    alone, empty = int(model.capacities.max() - model.sizes[-1]), len(model.sizes)
    lengths = {
        pattern: min(space.knives, space.room // model.size_list[-1], 2 * len(pattern.pieces) + 4)
        for pattern in start
        if model.sizes[pattern.pieces[0]] <= alone and (space := model.lines[pattern.line].space)
    }
    share = min(
        1.0, tuning.MAX_SLOTS / max(1, sum(start[pattern] * slots for pattern, slots in lengths.items()))
    )
    moving = [pattern for pattern in lengths for _ in range(math.ceil(share * start[pattern]))]
    if len(moving) < 2:
        return start
    generator.shuffle(moving)
    (shop, places), sizes = shop_of(model), np.append(model.sizes, 0)
    slots = np.full((len(moving), max(lengths.values())), empty)
    for row, pattern in zip(slots, moving, strict=True):
        row[: len(pattern.pieces)] = pattern.pieces
    sources = places[[model.source_of(pattern) or 0 for pattern in moving]]
    weights = 1 / model.capacities[shop.lines[sources]] / float(model.capacities.max())
    rolls = _Rolls(
        slots,
        np.array([lengths[one] for one in moving]),
        sources,
        sizes[slots].sum(axis=1),
        weights,
        sizes,
        new_record(Space),
    )
    solution, costs = start - Counter(moving), model.costs[shop.lines[sources]]
    enough = bound - model.cost(solution) + model.cost_step / 2
    dice, trials = new_dice(generator), patience * tuning.TRIALS_PER_SLOT * int(rolls.lengths.sum())
    for temperature, stage in cooling(tuning.HOT, tuning.COLD, trials, deadline, stage_work=10**6):
        warmth = math.log(temperature / tuning.COLD) / math.log(tuning.HOT / tuning.COLD)
        _exchange(shop, rolls, temperature, max(1, round(warmth * (len(moving) - 1))), stage, dice)
        if costs @ (rolls.fills > 0) <= enough:
            break
    for pattern, row in zip(moving, slots.tolist(), strict=True):
        if pieces := tuple(item for item in row if item != empty):
            solution[Pattern(pattern.line, pieces)] += 1
    return solution


@subroutine
def _put(rolls: _Rolls, roll: int, slot: int, item: int) -> int:
    """Replaces a slot's item, and sorts the roll again. Gives where the item ends."""
    slots = rolls.slots[roll]
    while slot > 0 and slots[slot - 1] > item:
        slots[slot], slot = slots[slot - 1], slot - 1
    while slot + 1 < rolls.lengths[roll] and slots[slot + 1] < item:
        slots[slot], slot = slots[slot + 1], slot + 1
    slots[slot] = item
    return slot


@subroutine
def _is_legal(shop: Shop, rolls: _Rolls, roll: int) -> bool:
    source, space = rolls.sources[roll], rolls.space
    assign(space, shop.spaces[shop.lines[source]])
    for item in rolls.slots[roll]:
        if item < len(shop.sizes):
            if not shop.admits[shop.views[source], item] or not holds(space, shop.sizes[item], 1):
                return False
            place(space, shop.sizes[item], 1)
    return bool(space.room <= space.max_room or rolls.slots[roll, 0] == len(shop.sizes))


@kernel
def _exchange(shop: Shop, rolls: _Rolls, temperature: float, reach: int, trials: int, dice: Dice) -> None:
    """The two rolls of an exchange lie at most `reach` apart."""
    fills, count = rolls.fills, len(rolls.fills)
    for _ in range(trials):
        one = below(dice, count)
        other = (one + 1 + below(dice, reach)) % count
        here, there = below(dice, rolls.lengths[one]), below(dice, rolls.lengths[other])
        given, taken = rolls.slots[one, here], rolls.slots[other, there]
        gain = rolls.sizes[taken] - rolls.sizes[given]
        fuller = one if gain > 0 else other
        if gain == 0 or fills[fuller] + abs(gain) > shop.spaces[shop.lines[rolls.sources[fuller]]].room:
            continue
        rise = gain * (
            rolls.weights[other] * (2 * fills[other] - gain) - rolls.weights[one] * (2 * fills[one] + gain)
        )
        if rise <= 0 or rise < tolerated(dice, temperature):
            here, there = _put(rolls, one, here, taken), _put(rolls, other, there, given)
            if _is_legal(shop, rolls, one) and _is_legal(shop, rolls, other):
                fills[one], fills[other] = fills[one] + gain, fills[other] - gain
            else:
                _put(rolls, one, here, given)
                _put(rolls, other, there, taken)
