"""Iterated local search over the widths of one shape's sides, and the side of each order.

A trial moves orders and fits the widths to them, which suits coils of a few orders; or it moves widths and,
unless their bound is poor, assigns all the orders afresh. Invariant: the sides of a coil fit the standard.
"""

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.compiled import kernel, subroutine
from trimline.optimise.dice import Dice, below, uniform
from trimline.rounds.solve.search.sides import (
    Choice,
    Coils,
    Work,
    bought,
    bound,
    keep,
    load_table,
    widest,
)
from trimline.rounds.solve.tuning import LEAST_WEIGHT, SWAP_REACH, WORSENING


@subroutine
def _set_rivals(coils: Coils, loads: Floats, rivals: Floats, coil: int) -> None:
    """For each side of the coil and any other side, the coil's greatest load on neither."""
    for side in range(coils.starts[coil], coils.starts[coil + 1]):
        for other in range(len(loads)):
            rivals[side, other] = 0.0
            for third in range(coils.starts[coil], coils.starts[coil + 1]):
                if third != side and third != other:
                    rivals[side, other] = max(rivals[side, other], loads[third])


@subroutine
def _length(one: float, its_rival: float, other: float, other_rival: float, together: bool) -> float:
    """Of the coils of two sides, with a trifle for their loads, so that a move may also even them out."""
    first, second = max(one, its_rival), max(other, other_rival)
    return (max(first, second) if together else first + second) + 1e-4 * (one + other)


@subroutine
def _descend(coils: Coils, table: Floats, sides: Ints, loads: Floats, rivals: Floats) -> None:
    """Moves each order to every side, and swaps it with the next smaller ones, while that gains."""
    improved, count = True, len(loads)
    for coil in range(len(coils.starts) - 1):
        _set_rivals(coils, loads, rivals, coil)
    while improved:
        improved = False
        for order in range(len(sides)):
            for move in range(count + min(SWAP_REACH, len(sides) - order - 1)):
                own, other = sides[order], order + 1 + move - count
                side = move if move < count else sides[other]
                if side == own:
                    continue
                at_own, at_side = loads[own] - table[own, order], loads[side] + table[side, order]
                if move >= count:
                    at_own, at_side = at_own + table[own, other], at_side - table[side, other]
                rival, its_rival, together = (
                    rivals[own, side],
                    rivals[side, own],
                    coils.coils[own] == coils.coils[side],
                )
                before = _length(loads[own], rival, loads[side], its_rival, together)
                if _length(at_own, rival, at_side, its_rival, together) < before * (1 - 1e-12):
                    loads[own], loads[side], sides[order], improved = at_own, at_side, side, True
                    if move >= count:
                        sides[other] = own
                    _set_rivals(coils, loads, rivals, coils.coils[own])
                    _set_rivals(coils, loads, rivals, coils.coils[side])


@subroutine
def _reslit(coils: Coils, widths: Ints, sides: Ints) -> None:
    """Moves the slit between each two sides of a coil to where they balance, by bisection."""
    for one in range(len(widths)):
        for other in range(one + 1, coils.starts[coils.coils[one] + 1]):
            chosen, least, widths[other] = widths[one], np.inf, 0
            low, high = 0, widest(coils, widths, one)
            while low <= high:
                widths[one], on_one, on_other = (low + high) // 2, 0.0, 0.0
                rest = widest(coils, widths, other)
                for order in range(len(sides)):
                    if sides[order] == one:
                        on_one += coils.lengths[widths[one], order] / coils.strips[one]
                    elif sides[order] == other:
                        on_other += coils.lengths[rest, order] / coils.strips[other]
                if 0 < max(on_one, on_other) < least:
                    chosen, least = widths[one], max(on_one, on_other)
                low, high = (widths[one] + 1, high) if on_one > on_other else (low, widths[one] - 1)
            widths[one] = chosen
            widths[other] = widest(coils, widths, other)


@subroutine
def _sibling(coils: Coils, side: int, dice: Dice) -> int:
    """Another side of the same coil, if it has one."""
    first, count = (
        coils.starts[coils.coils[side]],
        coils.starts[coils.coils[side] + 1] - coils.starts[coils.coils[side]],
    )
    return int(first + (side - first + 1 + below(dice, count - 1)) % count)


@subroutine
def _move_slit(coils: Coils, widths: Ints, dice: Dice) -> None:
    """Shares out the width of two sides of a coil anew: most often anyhow, and else by a few millimetres."""
    one = below(dice, len(widths))
    other, reach = _sibling(coils, one, dice), uniform(dice)
    if other != one:
        widths[other] = 0
        choices = widest(coils, widths, one) + 1
        offset = int((uniform(dice) - 0.5) * (choices if reach < 0.6 else 50 * reach - 26))
        widths[one] = (widths[one] + offset) % choices
        widths[other] = widest(coils, widths, other)


@subroutine
def _move_orders(coils: Coils, sides: Ints, dice: Dice) -> None:
    """Swaps two orders, or puts them on sides of one coil, and may move a third."""
    one, other, style = below(dice, len(sides)), below(dice, len(sides)), below(dice, 5)
    if style < 2:
        sides[one], sides[other] = sides[other], sides[one]
    else:
        sides[one] = below(dice, len(coils.coils))
        sides[other] = _sibling(coils, sides[one], dice) if style < 4 else sides[other]
    if uniform(dice) < 0.3:
        sides[below(dice, len(sides))] = below(dice, len(coils.coils))


@kernel
def wander(coils: Coils, work: Work, current: Choice, best: Choice, dice: Dice, trials: int) -> None:
    """Makes so many trials from `current`, and keeps the `best` that it meets."""
    widths, sides, slits = current.widths.copy(), work.sides, len(coils.coils) - len(coils.starts) + 1
    trial, rivals = Choice(widths, sides, np.zeros(1)), np.zeros((len(widths), len(widths)))
    none_fixed = int(np.int64(0))  # A literal would make Numba compile the bound a second time.
    for _ in range(trials):
        keep(trial, current.widths, current.sides, 0.0)
        acceptable = min(
            current.length[0] * (1 + WORSENING / len(sides) * uniform(dice) ** 3), best.length[0] * 1.01
        )
        if uniform(dice) < min(0.8, 3 * slits / len(sides)):
            _move_orders(coils, sides, dice)
            _reslit(coils, widths, sides)
            load_table(coils, work, widths)
        else:
            for _ in range(2 if uniform(dice) < 0.25 else 1):
                _move_slit(coils, widths, dice)
            load_table(coils, work, widths)
            for side in range(len(widths)):
                work.weights[side] = max(
                    LEAST_WEIGHT, coils.strips[side] * coils.widths[widths[side]] / coils.widths[-1]
                )
            if bound(coils, work, none_fixed, acceptable) >= acceptable:
                continue
        length = np.inf
        while bought(coils, work) < length:
            _descend(coils, work.table, sides, work.loads, rivals)
            length = bought(coils, work)
            _reslit(coils, widths, sides)
            load_table(coils, work, widths)
        if length < acceptable:
            keep(current, widths, sides, length)
        if length < best.length[0]:
            keep(best, widths, sides, length)
