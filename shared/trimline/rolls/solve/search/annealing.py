"""Simulated annealing over exchanges of two pieces, after Martínez-Alfaro and Valenzuela-Rendón.

Total waste changes only when a roll empties, so the energy is minus the sum of the squared fills, which
rewards every step towards that.
"""

import math
import random
from collections import Counter
from typing import NamedTuple

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.compiled import kernel
from trimline.optimise.deadline import Deadline
from trimline.rolls.model import Cutting, Model, Pattern

_COOLING = 0.9
_STAGES = 110
_START_TEMPERATURE = 0.1
"""Hot enough for about four in five of the exchanges that fit to be accepted."""
_MAX_SLOTS = 20_000
_TRIALS_PER_CALL = 1_000_000


class _Rolls(NamedTuple):
    """`slots[r]` holds the items of roll r; -1 is an empty slot, whose size is the last of `sizes`."""

    slots: Ints
    knives: Ints
    fills: Ints
    capacities: Ints
    min_fills: Ints
    sizes: Ints
    weights: Floats


def anneal(model: Model, start: Cutting, patience: int, seed: int, deadline: Deadline) -> Cutting:
    """One cooling from `start`, with Markov chains `patience` times as long as the paper's."""
    fixed, moving = _split(model, start)
    if len(moving) < 2:
        return start
    generator = random.Random(seed)
    generator.shuffle(moving)
    rolls = _lay_out(model, moving)
    for stage in range(_STAGES):
        warmth = 1 - stage / _STAGES
        trials = int(patience * int(rolls.knives.sum()) * (2 + 8 * (1 - warmth)))
        reach = max(1, round(warmth * (len(moving) - 1)))
        while trials > 0 and not deadline.expired():
            temperature = _START_TEMPERATURE * _COOLING**stage
            _exchange(rolls, temperature, reach, min(trials, _TRIALS_PER_CALL), generator.getrandbits(31))
            trials -= _TRIALS_PER_CALL
    for pattern, slots in zip(moving, rolls.slots.tolist(), strict=True):
        if pieces := tuple(sorted(item for item in slots if item >= 0)):
            fixed[Pattern(pattern.source, pieces)] += 1
    return fixed


def _slots(model: Model, pattern: Pattern) -> int:
    source = model.sources[pattern.source]
    return min(source.max_pieces, source.capacity // int(model.sizes[-1]), 2 * len(pattern.pieces) + 4)


def _split(model: Model, start: Cutting) -> tuple[Cutting, list[Pattern]]:
    """Pieces too wide to share a roll stay as they are; so does most of a very large book."""
    alone = int(model.capacities.max() - model.sizes[-1])
    movable = [pattern for pattern in start if model.sizes[pattern.pieces[0]] <= alone]
    slots = sum(start[pattern] * _slots(model, pattern) for pattern in movable)
    share = min(1.0, _MAX_SLOTS / max(1, slots))
    moving = Counter({pattern: math.ceil(share * start[pattern]) for pattern in movable})
    return start - moving, list(moving.elements())


def _lay_out(model: Model, patterns: list[Pattern]) -> _Rolls:
    knives = np.array([_slots(model, pattern) for pattern in patterns])
    slots = np.full((len(patterns), knives.max()), -1)
    for row, pattern in zip(slots, patterns, strict=True):
        row[: len(pattern.pieces)] = pattern.pieces
    sources, sizes = [pattern.source for pattern in patterns], np.append(model.sizes, 0)
    capacities = model.capacities[sources]
    weights = 1 / capacities / float(capacities.max())
    return _Rolls(
        slots, knives, sizes[slots].sum(axis=1), capacities, model.min_fills[sources], sizes, weights
    )


@kernel
def _exchange(rolls: _Rolls, temperature: float, reach: int, trials: int, seed: int) -> None:
    np.random.seed(seed)
    slots, fills, count = rolls.slots, rolls.fills, len(rolls.fills)
    for _ in range(trials):
        one = int(np.random.random() * count)
        other = (one + 1 + int(np.random.random() * reach)) % count
        here, there = (
            int(np.random.random() * rolls.knives[one]),
            int(np.random.random() * rolls.knives[other]),
        )
        gain = rolls.sizes[slots[other, there]] - rolls.sizes[slots[one, here]]
        fill, other_fill = fills[one] + gain, fills[other] - gain
        if gain == 0 or fill > rolls.capacities[one] or other_fill > rolls.capacities[other]:
            continue
        if 0 < fill < rolls.min_fills[one] or 0 < other_fill < rolls.min_fills[other]:
            continue
        rise = gain * (
            rolls.weights[other] * (other_fill + fills[other]) - rolls.weights[one] * (fill + fills[one])
        )
        if rise <= 0 or np.random.random() < math.exp(-rise / temperature):
            slots[one, here], slots[other, there] = slots[other, there], slots[one, here]
            fills[one], fills[other] = fill, other_fill
