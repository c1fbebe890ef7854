"""The temperatures of one run of simulated annealing."""

import random
from collections.abc import Iterator

from trimline.optimise.deadline import Deadline

_STEP_WORK = 100_000
_HEAT_RANGE = 7
_COOLING = 4


def starting_heat(least: float, cost: float, bars: int, draw: random.Random) -> float:
    """No one temperature suits all problems, so each run draws its own, from `least` of a bar's cost upwards.

    The more bars there are, the colder it must be for their excess together to stay small.
    """
    bars = max(1, bars)
    return float(least * _HEAT_RANGE ** draw.random() * cost / bars * min(1.0, 12 / bars) ** 0.75)


def temperatures(hot: float, work: int, deadline: Deadline) -> Iterator[tuple[float, int]]:
    """Each temperature with its share of `work`. If the deadline is nearer than that, it cools faster."""
    steps, seconds = max(20, work // _STEP_WORK), deadline.left()
    for step in range(steps):
        if deadline.expired():
            return
        progress = max(step / (steps - 1), 1.5 * (1 - deadline.left() / seconds) - 0.5)
        yield hot / _COOLING ** (progress if progress < 0.93 else 2), work // steps
