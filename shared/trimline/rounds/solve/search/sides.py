"""What the two compiled searches share: the sides of one shape, their loads and the bound.

A coil is as long as its most loaded side, so at least as long as any weighted mean of its sides' loads. With
the weights fixed, each order simply takes its cheapest side, and that gives a bound. Lengths are in metres of
standard coil, and orders go from the largest.
"""

from typing import NamedTuple

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.compiled import subroutine
from trimline.rounds.solve.tuning import BOUND_STEPS, LEAST_WEIGHT


class Coils(NamedTuple):
    """One shape. Coil c has the sides from `starts[c]` to `starts[c + 1]`, and its last takes the rest."""

    widths: Floats
    """Those that a side may have, from 0 to the standard."""
    lengths: Floats
    """By width and order. A wider strip is never longer."""
    starts: Ints
    coils: Ints
    strips: Floats
    """In each side."""


class Work(NamedTuple):
    """Of one search: each side's length for each order, its weight and load, and each order's side."""

    table: Floats
    weights: Floats
    trial: Floats
    loads: Floats
    sides: Ints
    least: Floats


class Choice(NamedTuple):
    """Each side's width, each order's side, and in one cell the length to buy."""

    widths: Ints
    sides: Ints
    length: Floats


@subroutine
def keep(choice: Choice, widths: Ints, sides: Ints, length: float) -> None:
    """Makes `choice` a copy of these."""
    for side in range(len(widths)):
        choice.widths[side] = widths[side]
    for order in range(len(sides)):
        choice.sides[order] = sides[order]
    choice.length[0] = length


@subroutine
def widest(coils: Coils, widths: Ints, side: int) -> int:
    """The most that a side can have while the others of its coil have `widths`; -1 if they leave nothing."""
    room = coils.widths[-1] + 1e-7
    for other in range(coils.starts[coils.coils[side]], coils.starts[coils.coils[side] + 1]):
        room -= coils.strips[other] * coils.widths[widths[other]] * (other != side)
    low, high, room = -1, len(coils.widths) - 1, room / coils.strips[side]
    while low < high:
        middle = (low + high + 1) >> 1
        low, high = (middle, high) if coils.widths[middle] <= room else (low, middle - 1)
    return low


@subroutine
def load_table(coils: Coils, work: Work, widths: Ints) -> None:
    """Fills the table for sides of these widths."""
    for side in range(len(widths)):
        share, source, target = 1 / coils.strips[side], coils.lengths[widths[side]], work.table[side]
        for order in range(len(target)):
            target[order] = source[order] * share


@subroutine
def peak(coils: Coils, loads: Floats, coil: int) -> float:
    """The length of one coil."""
    length = 0.0
    for side in range(coils.starts[coil], coils.starts[coil + 1]):
        length = max(length, loads[side])
    return length


@subroutine
def sum_loads(work: Work) -> None:
    """Sets `loads` from `sides`."""
    for side in range(len(work.loads)):
        work.loads[side] = 0.0
    for order in range(len(work.sides)):
        taken = np.uint64(work.sides[order])
        work.loads[taken] += work.table[taken, order]


@subroutine
def bought(coils: Coils, work: Work) -> float:
    """The length to buy for `sides`. Sets `loads`."""
    sum_loads(work)
    total = 0.0
    for coil in range(len(coils.starts) - 1):
        total += peak(coils, work.loads, coil)
    return total


@subroutine
def _weigh(work: Work, weights: Floats, fixed: int) -> float:
    """The bound at these weights, with every order from `fixed` on put on the side of `least` cost."""
    # Unsigned indices need no check for wrapping round, which lets the loops vectorise.
    first, end, least, sides = np.uint64(fixed), np.uint64(len(work.sides)), work.least, work.sides
    for order in range(first, end):
        least[order], sides[order] = np.inf, 0
    for side in range(len(weights)):
        weight, lengths = weights[side], work.table[side]
        for order in range(first, end):
            cost, known, chosen = lengths[order] * weight, least[order], sides[order]
            sides[order] = side if cost < known else chosen
            least[order] = cost if cost < known else known
    sum_loads(work)
    total = 0.0
    for side in range(len(weights)):
        total += weights[side] * work.loads[side]
    return total


@subroutine
def _imbalance(coils: Coils, work: Work) -> float:
    """Turns `loads` into each side's excess over its coil's mean, and returns the sum of their squares."""
    norm = 0.0
    for coil in range(len(coils.starts) - 1):
        first, end = coils.starts[coil], coils.starts[coil + 1]
        top, total, count = peak(coils, work.loads, coil), 0.0, 0
        for side in range(first, end):
            if work.trial[side] <= 2 * LEAST_WEIGHT and work.loads[side] < top:
                work.loads[side] = -1.0  # Its weight can fall no further.
            else:
                total, count = total + work.loads[side], count + 1
        for side in range(first, end):
            work.loads[side] = work.loads[side] - total / count if work.loads[side] >= 0 else 0.0
            norm += work.loads[side] ** 2
    return norm


@subroutine
def bound(coils: Coils, work: Work, fixed: int, cutoff: float) -> float:
    """Steps the weights towards a bound of `cutoff`. Short of it, leaves the best weights and their sides."""
    weights, trial, best, step = work.weights, work.trial, -1.0, 1.5
    for side in range(len(weights)):
        trial[side] = weights[side]
    for _ in range(BOUND_STEPS):
        reached = _weigh(work, trial, fixed)
        if reached >= cutoff:
            return reached
        for side in range(len(weights) if reached > best else 0):
            weights[side] = trial[side]
        best, step = max(best, reached), step if reached > best else step / 2
        norm = _imbalance(coils, work)
        if norm == 0:
            break
        scale = step * (cutoff * (1 + 1e-6) - reached) / norm
        for coil in range(len(coils.starts) - 1):
            total = 0.0
            for side in range(coils.starts[coil], coils.starts[coil + 1]):
                trial[side] = max(trial[side] + min(max(scale * work.loads[side], -0.1), 0.1), LEAST_WEIGHT)
                total += trial[side]
            for side in range(coils.starts[coil], coils.starts[coil + 1]):
                trial[side] /= total
    return _weigh(work, weights, fixed)
