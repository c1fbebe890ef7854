"""Annealing over which bar each roll is in, for one lot. A pyramid costs what its cheapest reels do.

The reels need to know only the length of the bars that each is the narrowest to fit, so a move changes a few
numbers of `needed`, and the cost of whole reels is cached by a hash of them.
"""

import random
from collections import Counter
from typing import NamedTuple

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.compiled import kernel, subroutine
from trimline.optimise.deadline import Deadline
from trimline.optimise.dice import below, tolerated
from trimline.skiving.solve import tuning
from trimline.skiving.solve.model import Model, PatternCounts
from trimline.skiving.solve.search import dealing
from trimline.skiving.solve.search.dealing import Move, Rolls, deal, narrowest, relink

_NEVER = 1e30


class Reels(NamedTuple):
    """Stock lines from the narrowest, with lengths in cells."""

    rooms: Ints
    lengths: Ints
    counts: Ints
    prices: Floats
    keys: Ints
    """A random number for each, from which a pyramid's key in the cache is summed."""
    cached_keys: Ints
    cached_costs: Floats
    window: int
    """How far whole reels may run ahead of divided ones, or behind them; 0 if reels are divided."""
    luck: float
    """The most that a move is hoped to save in reel ends. One that costs more in trim is not priced."""
    overdraft: float
    """The price of length that no reel has."""


class Pyramid(NamedTuple):
    """Invariant: `needed` sums the lengths of the bars by their `reels`, which are -1 if they are not cut."""

    reels: Ints
    credits: Floats
    needed: Ints
    best_bars: Ints


def annealed(
    model: Model, start: PatternCounts, work: int, source: random.Random, deadline: Deadline
) -> PatternCounts:
    """The best bars met in one run. If `start` lacks rolls, it seeks bars that overdraw no reels."""
    patterns = list(start.elements())
    short = any(map(int.__lt__, model.made_by(start), model.required))
    whole = model.divide_cost > 0 and not short
    reels, cell = _new_reels(model, source, whole=whole, short=short)
    rolls = dealing.new_rolls(model, patterns)[0]
    rolls = rolls._replace(lengths=np.maximum(1, np.rint(rolls.lengths / cell)).astype(np.int64))
    size = len(rolls.bars)
    is_cut = np.bincount(rolls.bars, ~rolls.optional, size) > 0
    fits = np.searchsorted(reels.rooms, np.bincount(rolls.bars, rolls.widths, size))
    needed = np.zeros(len(reels.rooms), np.int64)
    np.add.at(needed, fits[is_cut], rolls.lengths[is_cut])
    credits = np.bincount(rolls.bars, rolls.worths * rolls.optional, size) * is_cut
    pyramid = Pyramid(np.where(is_cut, fits, -1), credits.astype(float), needed, rolls.bars.copy())
    move = dealing.new_move(source)
    move.best = _NEVER / 2
    least = tuning.HEAT if whole or short else tuning.HEAT_DIVISIBLE
    for heat, share in dealing.temperatures(model, least, len(patterns), work, source, deadline):
        _anneal(rolls, reels, pyramid, move, heat, share)
    return Counter(dealing.patterns_by_bar(model, rolls, pyramid.best_bars).values())


def _new_reels(model: Model, source: random.Random, *, whole: bool, short: bool) -> tuple[Reels, float]:
    """Fine lengths of whole reels are rounded to cells, so costs here only guide the search."""
    total = model.total_length
    lengths = np.array([min(reel.length, total) for reel in model.reels])
    cell = max(1.0, lengths.max() / tuning.CELLS_A_REEL) if whole else 1.0
    cells = np.maximum(1, np.rint(lengths / cell)).astype(np.int64)
    prices = np.array([reel.price * (reel.length if whole else 1) for reel in model.reels])
    return Reels(
        np.array([reel.room for reel in model.reels]),
        cells,
        np.array([min(reel.count, total // reel.length + 1) for reel in model.reels]),
        prices / cells if whole else prices,
        np.array([source.getrandbits(63) for _ in model.reels]),
        np.zeros(tuning.CACHE_SLOTS, np.int64),
        np.zeros(tuning.CACHE_SLOTS),
        window=2 * int(cells.max()) if whole else 0,
        luck=source.choice(tuning.LUCKS) * model.reels[-1].price * model.longest,
        overdraft=tuning.OVERDRAFT * model.reels[-1].price if short else _NEVER,
    ), cell


@subroutine
def _divided_cost(reels: Reels, needed: Ints, used: Ints) -> float:
    """Each bar takes the narrowest reels that have length left. Sets the length `used` of each line."""
    cost, waiting = 0.0, 0
    for reel in range(len(needed)):
        waiting += needed[reel]
        used[reel] = min(waiting, reels.lengths[reel] * reels.counts[reel])
        waiting -= used[reel]
        cost += used[reel] * reels.prices[reel]
    return cost + waiting * reels.overdraft


@subroutine
def _whole_cost(reels: Reels, needed: Ints, used: Ints, old: Floats, new: Floats) -> float:
    """Dynamic programming from the widest reel, over the length joined less that of the divided reels."""
    middle = reels.window
    low, high, spare = middle, middle + 1, 0
    old[middle] = 0.0
    for reel in range(len(needed) - 1, -1, -1):
        length = reels.lengths[reel]
        spare += used[reel] - needed[reel]
        fewest = max(0, (used[reel] - 2 * middle) // length)
        most = min(reels.counts[reel], (used[reel] + 2 * middle) // length)
        new_low = max(0, middle - spare, low + fewest * length - used[reel])
        new_high = min(2 * middle + 1, high + most * length - used[reel])
        for cell in range(new_low, new_high):
            new[cell] = _NEVER
        for count in range(fewest, most + 1):
            shift, cost = count * length - used[reel], count * length * reels.prices[reel]
            first, end = max(new_low, low + shift), min(new_high, high + shift)
            # Indices from zero let the loop vectorise.
            source, target = old[max(0, first - shift) :], new[first:]
            for cell in range(end - first):
                reached = source[cell] + cost
                target[cell] = reached if reached < target[cell] else target[cell]
        old, new, low, high = new, old, new_low, new_high
    best = _NEVER
    for cell in range(low, high):
        best = min(best, old[cell])
    return best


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
def _make(rolls: Rolls, pyramid: Pyramid, move: Move, fits: Ints, cost: float) -> None:
    relink(rolls, move, rolls.targets)
    for place in range(move.bar_count):
        pyramid.reels[move.bars[place]] = fits[place]
        pyramid.credits[move.bars[place]] = move.credits[place] * (fits[place] >= 0)
    if cost < move.best - 1e-12 * abs(cost):
        move.best = cost
        for roll in range(len(rolls.bars)):
            pyramid.best_bars[roll] = rolls.bars[roll]


@kernel
def _anneal(rolls: Rolls, reels: Reels, pyramid: Pyramid, move: Move, heat: float, work: int) -> None:
    """Makes moves at one temperature. `move.cost` is the credit gained since the run began, negated."""
    needed, mask = pyramid.needed, len(reels.cached_keys) - 1
    used, fits = np.zeros(len(needed), np.int64), np.zeros(3, np.int64)
    old, new = np.zeros(2 * reels.window + 1), np.zeros(2 * reels.window + 1)
    key, current_floor = 0, _divided_cost(reels, needed, used)
    current = _whole_cost(reels, needed, used, old, new) if reels.window else current_floor
    for reel in range(len(needed)):
        key += reels.keys[reel] * needed[reel]
    while work > 0:
        work -= 1
        if not deal(rolls, move, below(move.dice, len(rolls.bars)), reels.rooms[-1]):
            continue
        length, new_key, gained = rolls.lengths[move.bars[0]], key, 0.0
        for place in range(move.bar_count):
            fits[place] = narrowest(reels.rooms, move.widths[place]) if move.required[place] else -1
            new_key += _shift(needed, reels.keys, pyramid.reels[move.bars[place]], fits[place], length)
            gained += move.credits[place] * (fits[place] >= 0) - pyramid.credits[move.bars[place]]
        allowed = current + gained + tolerated(move.dice, heat)
        slot, floor, cost = (new_key >> 30) & mask, current_floor, current
        if new_key != key:
            floor = cost = _divided_cost(reels, needed, used)
            work -= len(needed) >> 6
        if new_key != key and reels.window:
            if floor >= _NEVER or floor + max(0.0, current - current_floor - reels.luck) > allowed:
                cost = np.inf
            elif reels.cached_keys[slot] == new_key:
                cost = reels.cached_costs[slot]
            else:
                cost = _whole_cost(reels, needed, used, old, new)
                reels.cached_keys[slot], reels.cached_costs[slot] = new_key, cost
                work -= len(needed) * (1 + (reels.window >> 7))
        if cost > allowed:
            for place in range(move.bar_count):
                _shift(needed, reels.keys, fits[place], pyramid.reels[move.bars[place]], length)
            continue
        key, current, current_floor = new_key, cost, floor
        move.cost -= gained
        _make(rolls, pyramid, move, fits, current + move.cost)
