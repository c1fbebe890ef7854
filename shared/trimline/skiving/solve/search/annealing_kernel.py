"""Simulated annealing over which bar each roll is in. A roll pyramid costs what its cheapest reels do."""

from typing import NamedTuple

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.compiled import kernel, subroutine

_NONE = 1e30


class Shop(NamedTuple):
    """Rolls are sorted by length; `firsts` and `ends` bound each one's group. Reels go from the narrowest."""

    widths: Ints
    lengths: Ints
    firsts: Ints
    ends: Ints
    rooms: Ints
    reel_lengths: Ints
    reel_counts: Ints
    prices: Floats
    keys: Ints
    """A random number for each reel, from which a pyramid's key in the cache is summed."""
    window: int
    """How far whole reels may run ahead of divisible ones, or behind them; 0 if reels are divisible."""
    luck: float
    """The most that a move is hoped to save in reel ends. One that costs more in trim is not priced."""


class State(NamedTuple):
    """Bar b can hold rolls of the same group as roll b. `heads` and `nexts` link each bar's rolls."""

    heads: Ints
    nexts: Ints
    bar_reels: Ints
    """The narrowest reel that fits each bar; -1 for an empty bar."""
    needed: Ints
    best_bars: Ints
    cached_keys: Ints
    cached_costs: Floats


@subroutine
def _divisible_cost(shop: Shop, needed: Ints, used: Ints) -> float:
    cost, waiting = 0.0, 0
    for reel in range(len(needed)):
        waiting += needed[reel]
        used[reel] = min(waiting, shop.reel_lengths[reel] * shop.reel_counts[reel])
        waiting -= used[reel]
        cost += used[reel] * shop.prices[reel]
    return _NONE if waiting else cost


@subroutine
def _whole_cost(shop: Shop, needed: Ints, used: Ints, old: Floats, new: Floats) -> float:
    """Dynamic programming from the widest reel, over the length joined less that of the divisible reels."""
    middle = shop.window
    low, high, spare = middle, middle + 1, 0
    old[middle] = 0.0
    for reel in range(len(needed) - 1, -1, -1):
        length = shop.reel_lengths[reel]
        spare += used[reel] - needed[reel]
        fewest = max(0, (used[reel] - 2 * middle) // length)
        most = min(shop.reel_counts[reel], (used[reel] + 2 * middle) // length)
        new_low = max(0, middle - spare, low + fewest * length - used[reel])
        new_high = min(2 * middle + 1, high + most * length - used[reel])
        for cell in range(new_low, new_high):
            new[cell] = _NONE
        for count in range(fewest, most + 1):
            shift, cost = count * length - used[reel], count * length * shop.prices[reel]
            first, end = max(new_low, low + shift), min(new_high, high + shift)
            # Indices from zero let the loop vectorise.
            source, target = old[max(0, first - shift) :], new[first:]
            for cell in range(end - first):
                reached = source[cell] + cost
                target[cell] = reached if reached < target[cell] else target[cell]
        old, new, low, high = new, old, new_low, new_high
    best = _NONE
    for cell in range(low, high):
        best = min(best, old[cell])
    return best


@subroutine
def _draw(seed: int, below: int) -> tuple[int, int]:
    seed = seed * 6364136223846793005 + 1442695040888963407
    return seed, (((seed >> 33) & 0x7FFFFFFF) * below) >> 31


@subroutine
def _deal(
    shop: Shop, state: State, bar_of: Ints, seed: int, move: Ints, rolls: Ints, places: Ints
) -> tuple[int, int]:
    """Deals the rolls of two or three bars, `move[:3]`, among them anew; `move[3:]` gets their widths."""
    seed, lead = _draw(seed, len(bar_of))
    move[0], move[1], move[2] = bar_of[lead], -1, -1
    seed, style = _draw(seed, 16)
    bars, span = 3 if style < 5 else 2, shop.ends[lead] - shop.firsts[lead]
    for place in range(1, bars):
        seed, other = _draw(seed, span)
        other += shop.firsts[lead]
        bar = other if style % 8 == 0 and place == 1 else bar_of[other]
        if bar == move[0] or bar == move[1]:
            return seed, 0
        move[place] = bar
    count = 0
    move[3], move[4], move[5] = 0, 0, 0
    for place in range(bars):
        roll, first = state.heads[move[place]], count
        while roll >= 0:
            rolls[count], places[count] = roll, place
            if style >= 10 or style < 2:
                seed, places[count] = _draw(seed, bars)
            elif place == 0 and style == 2:
                seed, places[count] = _draw(seed, 2)
                places[count] += 1
            roll, count = state.nexts[roll], count + 1
        if 2 < style < 10 and count > first and not (place == 1 and style == 9):
            seed, chosen = _draw(seed, count - first)
            places[first + chosen] = (place + 1) % bars
    for position in range(count):
        move[3 + places[position]] += shop.widths[rolls[position]]
    return seed, count if max(move[3], move[4], move[5]) <= shop.rooms[-1] else 0


@subroutine
def _narrowest(rooms: Ints, width: int) -> int:
    low, high = 0, len(rooms) - 1
    while low < high:
        middle = (low + high) >> 1
        if rooms[middle] < width:
            low = middle + 1
        else:
            high = middle
    return low if width else -1


@subroutine
def _shift(needed: Ints, keys: Ints, before: int, after: int, length: int) -> int:
    """Moves a bar's length from one reel's need to another's, and returns the change in the pyramid's key."""
    change = 0
    if before >= 0:
        needed[before] -= length
        change -= keys[before] * length
    if after >= 0:
        needed[after] += length
        change += keys[after] * length
    return change


@subroutine
def _relink(state: State, bar_of: Ints, bars: Ints, reels: Ints, rolls: Ints, places: Ints) -> None:
    for place in range(len(bars)):
        state.heads[bars[place]], state.bar_reels[bars[place]] = -1, reels[place]
    for position in range(len(rolls)):
        roll, bar = rolls[position], bars[places[position]]
        bar_of[roll], state.nexts[roll], state.heads[bar] = bar, state.heads[bar], roll


@kernel
def anneal(shop: Shop, state: State, bar_of: Ints, best: float, heat: float, work: int, seed: int) -> float:
    """Makes moves at one temperature until `work` is spent. Returns `best`, or a lower cost it recorded."""
    needed, mask = state.needed, len(state.cached_keys) - 1
    used, move, reels = np.zeros(len(needed), np.int64), np.zeros(6, np.int64), np.zeros(3, np.int64)
    rolls, places = np.zeros(len(bar_of), np.int64), np.zeros(len(bar_of), np.int64)
    old, new = np.zeros(2 * shop.window + 1), np.zeros(2 * shop.window + 1)
    key, current_floor = 0, _divisible_cost(shop, needed, used)
    current = _whole_cost(shop, needed, used, old, new) if shop.window else current_floor
    for reel in range(len(needed)):
        key += shop.keys[reel] * needed[reel]
    while work > 0:
        work -= 1
        seed, count = _deal(shop, state, bar_of, seed, move, rolls, places)
        if not count:
            continue
        bars, length, new_key = 3 if move[2] >= 0 else 2, shop.lengths[move[0]], key
        for place in range(bars):
            reels[place] = _narrowest(shop.rooms, move[3 + place])
            new_key += _shift(needed, shop.keys, state.bar_reels[move[place]], reels[place], length)
        seed, chance = _draw(seed, 1 << 30)
        allowed = current - heat * np.log((chance + 1) / (1 << 30))
        slot, floor, cost = (new_key >> 30) & mask, current_floor, current
        if new_key != key:
            floor = cost = _divisible_cost(shop, needed, used)
            work -= len(needed) >> 6
        if new_key != key and shop.window:
            if floor >= _NONE or floor + max(0.0, current - current_floor - shop.luck) > allowed:
                cost = 2 * _NONE
            elif state.cached_keys[slot] == new_key:
                cost = state.cached_costs[slot]
            else:
                cost = _whole_cost(shop, needed, used, old, new)
                state.cached_keys[slot], state.cached_costs[slot] = new_key, cost
                work -= len(needed) * (1 + (shop.window >> 7))
        if cost > allowed:
            for place in range(bars):
                _shift(needed, shop.keys, reels[place], state.bar_reels[move[place]], length)
            continue
        key, current, current_floor = new_key, cost, floor
        _relink(state, bar_of, move[:bars], reels, rolls[:count], places)
        if current < best * (1 - 1e-12):
            best = current
            for roll in range(len(bar_of)):
                state.best_bars[roll] = bar_of[roll]
    return best
