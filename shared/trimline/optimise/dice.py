"""Random numbers inside kernels: Steele, Lea and Flood's SplitMix64, seeded from `Search.random`.

The whole state is one word that the caller holds, so threads share nothing and a run repeats exactly.
"""

import math
import random

import numpy as np
from numpy.typing import NDArray

from trimline.optimise.compiled import subroutine

Dice = NDArray[np.uint64]
"""One word. In a record it is `dice: Annotated[Dice, 1]`."""


def new_dice(source: random.Random) -> Dice:
    """Dice seeded by the next draw of `source`."""
    return np.array([source.getrandbits(64)], np.uint64)


@subroutine
def uniform(dice: Dice) -> float:
    """From 0 up to, but never, 1."""
    dice[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = dice[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@subroutine
def below(dice: Dice, count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    return int(uniform(dice) * count)


@subroutine
def tolerated(dice: Dice, temperature: float) -> float:
    """Metropolis's rule: how much worse the next move may be, and still be taken."""
    return -temperature * math.log(1.0 - uniform(dice))
