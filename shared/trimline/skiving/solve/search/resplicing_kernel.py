"""Ruin and recreate where splices matter: a few bars give up their reels, trade rolls, and choose anew."""

from typing import NamedTuple

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.compiled import kernel, subroutine

WIDTH, PIECES, FIRST_PIECE = 0, 1, 2
"""The columns of a bar's row: its width, its number of pieces, then each piece's reel and length."""
_MOST_RUINED = 8


class Floor(NamedTuple):
    """Rolls are sorted by length; `firsts` and `ends` bound each one's group. Reels go from the narrowest."""

    widths: Ints
    lengths: Ints
    firsts: Ints
    ends: Ints
    penalties: Floats
    rooms: Ints
    reel_lengths: Ints
    prices: Floats
    splice_cost: float
    divisible: bool


@subroutine
def _below(count: int) -> int:
    return int(np.random.random() * count)


@subroutine
def _copy(source: Ints, target: Ints) -> None:
    for cell in range(len(source)):
        target[cell] = source[cell]


@subroutine
def _cost(floor: Floor, bar_of: Ints, left: Ints, bars: Ints) -> float:
    cost = 0.0
    for roll in range(len(bar_of)):
        cost += floor.splice_cost * max(0, bars[roll, PIECES] - 1) + floor.penalties[roll] * (
            bar_of[roll] < 0
        )
    for reel in range(len(left)):
        taken = floor.reel_lengths[reel] - left[reel]
        cost += floor.prices[reel] * (taken if floor.divisible or not taken else floor.reel_lengths[reel])
    return cost


@subroutine
def _release(left: Ints, row: Ints) -> None:
    for piece in range(row[PIECES]):
        left[row[FIRST_PIECE + 2 * piece]] += row[FIRST_PIECE + 2 * piece + 1]
    row[PIECES] = 0


@subroutine
def _join(floor: Floor, left: Ints, row: Ints, wanted: int) -> bool:
    """Gives a bar its pieces, each the cheapest per metre after some noise. Says whether it could."""
    first, longest = len(left), 0
    while first and floor.rooms[first - 1] >= row[WIDTH]:
        first -= 1
        longest = max(longest, left[first])
    caution, noise = np.random.random(), 4 * np.random.random() ** 2
    for to_come in range((len(row) - FIRST_PIECE) // 2 - 1, -1, -1):
        chosen, lowest = -1, np.inf
        for reel in range(first, len(left)):
            taken = min(left[reel], wanted)
            if not taken or (wanted - taken) > to_come * longest:
                continue
            rate = floor.prices[reel] - 0.98 * floor.prices[first]
            if taken < wanted:
                rate += floor.splice_cost / taken
            if not floor.divisible and left[reel] < floor.reel_lengths[reel]:
                rate *= 1 - caution
            elif not floor.divisible:
                rate += caution**3 * floor.prices[reel] * (left[reel] - taken) / wanted
            if rate < lowest:
                rate *= 1 + noise * np.random.random()
                if rate < lowest:
                    chosen, lowest = reel, rate
        if chosen < 0:
            return False
        taken, column = min(left[chosen], wanted), FIRST_PIECE + 2 * row[PIECES]
        row[column], row[column + 1], row[PIECES] = chosen, taken, row[PIECES] + 1
        left[chosen], wanted = left[chosen] - taken, wanted - taken
        if not wanted:
            break
    return not wanted


@subroutine
def _trade(floor: Floor, bar_of: Ints, bars: Ints, ruined: Ints) -> int:
    """Moves or swaps rolls between two bars, of which one may be new. Returns how many went into `ruined`."""
    roll = _below(len(bar_of))
    first, end = floor.firsts[roll], floor.ends[roll]
    other = first + _below(end - first)
    source, target, style = bar_of[roll], bar_of[other], _below(10)
    if target < 0 or style == 0:
        target = other
    if source == target:
        return 0
    for member in range(first, end):
        here = bar_of[member]
        if here not in (source, target):
            continue
        swapped, merged = member == other and 1 < style < 7, style == 9 and here == source
        by_chance = style in (6, 8) and _below(3) == 0
        if member == roll or swapped or (here >= 0 and (merged or by_chance)):
            there = target if here == source else source
            bar_of[member] = there
            if here >= 0:
                bars[here, WIDTH] -= floor.widths[member]
            if there >= 0:
                bars[there, WIDTH] += floor.widths[member]
    ruined[0], ruined[1] = target, source
    return 2 if source >= 0 else 1


@subroutine
def _ruin_more(bar_of: Ints, bars: Ints, ruined: Ints, count: int) -> int:
    """Adds bars at random, and at times all that share a reel with one of them."""
    for _ in range(_below(3) + (count == 0)):
        ruined[count] = bar_of[_below(len(bar_of))]
        count += ruined[count] >= 0
    if count and _below(2) and bars[ruined[0], PIECES]:
        reel = bars[ruined[0], FIRST_PIECE + 2 * _below(bars[ruined[0], PIECES])]
        for bar in range(len(bars)):
            for piece in range(bars[bar, PIECES]):
                if bars[bar, FIRST_PIECE + 2 * piece] == reel and count < _MOST_RUINED:
                    ruined[count] = bar
                    count += 1
    return count


@kernel
def resplice(
    floor: Floor, state: Ints, record: Ints, best: float, heat: float, moves: int, seed: int
) -> float:
    """Anneals `state` (each roll's bar, each reel's length, the bars' rows). A new best goes to `record`."""
    np.random.seed(seed)
    rolls, reels = len(floor.widths), len(floor.rooms)
    trial, ruined = state.copy(), np.zeros(_MOST_RUINED, np.int64)
    bar_of, left, bars = (
        trial[:rolls],
        trial[rolls : rolls + reels],
        trial[rolls + reels :].reshape(rolls, -1),
    )
    current = _cost(floor, bar_of, left, bars)
    for _ in range(moves):
        _copy(state, trial)
        count = _trade(floor, bar_of, bars, ruined) if _below(4) else 0
        if count and max(bars[ruined[0], WIDTH], bars[ruined[count - 1], WIDTH]) > floor.rooms[-1]:
            continue
        count = _ruin_more(bar_of, bars, ruined, count)
        for position in range(count):
            _release(left, bars[ruined[position]])
        for waiting in range(count, 0, -1):
            position = _below(waiting)
            bar, ruined[position] = ruined[position], ruined[waiting - 1]
            if (
                bars[bar, WIDTH]
                and not bars[bar, PIECES]
                and not _join(floor, left, bars[bar], floor.lengths[bar])
            ):
                _release(left, bars[bar])
                bars[bar, WIDTH] = 0
                for roll in range(floor.firsts[bar], floor.ends[bar]):
                    bar_of[roll] = -1 if bar_of[roll] == bar else bar_of[roll]
        cost = _cost(floor, bar_of, left, bars)
        if cost <= current - heat * np.log(1 - np.random.random()):
            current = cost
            _copy(trial, state)
            if cost < best * (1 - 1e-12):
                best = cost
                _copy(trial, record)
    return best
