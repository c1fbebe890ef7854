"""Ruin and recreate on single reels: a few bars trade rolls, give up their reels, and choose anew.

It knows every rule: splices, lots, and the cost of dividing. A bar that cannot get its length is short, and
costs the worth of its rolls. With `leniency` it keeps what it got and is charged less the more that is, which
leads the search towards a full plan where the stock is tight.
"""

import random
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from trimline.optimise.arrays import Flags, Floats, Ints
from trimline.optimise.compiled import kernel, subroutine
from trimline.optimise.deadline import Deadline
from trimline.optimise.dice import Dice, below, tolerated, uniform
from trimline.skiving.solve import tuning
from trimline.skiving.solve.model import Model, Solution
from trimline.skiving.solve.model.singles import SingleBar, solution_of_singles
from trimline.skiving.solve.search import dealing
from trimline.skiving.solve.search.dealing import Move, Rolls, deal, narrowest, relink
from trimline.skiving.solve.tuning import MOST_RUINED, REELS_SCANNED

_HOPELESS = 1e100


class Reels(NamedTuple):
    """Single reels from the narrowest. Invariant: `left` is `lengths` less the pieces of all bars."""

    rooms: Ints
    lengths: Ints
    prices: Floats
    lots: Ints
    papers: Ints
    """By lot."""
    left: Ints
    users: Ints
    """The bar that took from each reel last, as a hint of which bars to ruin together."""
    allowed: Flags
    """By item and lot. The last row is for the bar that is being joined."""
    splice_cost: float
    divide_cost: float
    leniency: float


class Bars(NamedTuple):
    """How many pieces each bar has, and their reels and lengths. The last rows save those of ruined bars."""

    counts: Ints
    reels: Ints
    lengths: Ints


def respliced(
    model: Model,
    start: Sequence[SingleBar],
    work: int,
    source: random.Random,
    deadline: Deadline,
    *,
    mending: bool,
) -> Solution:
    """The best solution met in one run. Bars of `start` may lack pieces. `mending` seeks only a full plan."""
    rolls, places = dealing.new_rolls(model, [bar.pattern for bar in start])
    joined = model.made_by(Counter(bar.pattern for bar in start if bar.pieces))
    lacking = [
        it.length for item, it in enumerate(model.items) for _ in range(model.required[item] - joined[item])
    ]
    started = Counter(line for line, _ in set().union(*(bar.pieces for bar in start)))
    singles = []
    for line, reel in enumerate(model.reels):
        spare = tuning.SPARE_REELS + min(len(lacking) + sum(lacking) // reel.length, tuning.MOST_PIECES)
        singles += [(line, number) for number in range(min(reel.count, started[line] + spare))]
    reels = _new_reels(model, [line for line, _ in singles])
    if mending:
        areas = np.array([item.area_m2 for item in model.items])[rolls.items] * ~rolls.optional
        rolls = rolls._replace(worths=tuning.SHORTFALL_PENALTY * areas)
        splice_cost = tuning.MENDING_SPLICE * model.required_area / max(1, len(start)) * model.splices_matter
        reels = reels._replace(splice_cost=splice_cost, divide_cost=0.0, leniency=tuning.LENIENCY)
    most = max(
        [tuning.PIECES_TO_MEND * bool(lacking), *(len(bar.pieces) + tuning.SPARE_PIECES for bar in start)]
    )
    shape = (
        len(rolls.bars) + MOST_RUINED,
        most if model.max_splices is None else min(most, model.max_splices + 1),
    )
    bars = Bars(np.zeros(shape[0], np.int64), np.zeros(shape, np.int64), np.zeros(shape, np.int64))
    numbers = {single: reel for reel, single in enumerate(singles)}
    for place, bar in zip(places, start, strict=True):
        for single, taken in bar.pieces.items():
            _give(reels, bars, place, numbers[single], taken)
    best, best_bars, move = Bars(*map(np.copy, bars)), rolls.bars.copy(), dealing.new_move(source)
    least = tuning.HEAT_SHORT if lacking else tuning.HEAT
    for heat, share in dealing.temperatures(model, least, len(start), work, source, deadline):
        _resplice(rolls, reels, bars, best, best_bars, move, heat, 1 + share // tuning.RESPLICING_WORK)
    found = []
    for place, pattern in dealing.patterns_by_bar(model, rolls, best_bars).items():
        pieces = range(best.counts[place])
        found.append(
            SingleBar(
                pattern, {singles[best.reels[place, at]]: int(best.lengths[place, at]) for at in pieces}
            )
        )
    return solution_of_singles(
        model, (bar for bar in found if sum(bar.pieces.values()) == bar.pattern.length)
    )


def _new_reels(model: Model, lines: list[int]) -> Reels:
    reels = [model.reels[line] for line in lines]
    allowed = np.ones((len(model.items) + 1, len(model.lots)), np.bool_)
    for row, item in zip(allowed, model.items if model.mixed else (), strict=False):
        row[:] = [lot in item.lots for lot in range(len(row))]
    return Reels(
        np.array([reel.room for reel in reels]),
        np.array([reel.length for reel in reels]),
        np.array([reel.price for reel in reels]),
        np.array([reel.lot for reel in reels]),
        np.array(model.papers),
        np.array([reel.length for reel in reels]),
        np.zeros(len(reels), np.int64),
        allowed,
        model.splice_cost,
        float(model.divide_cost),
        0.0,
    )


@subroutine
def _unwind(reels: Reels, reel: int, length: int) -> float:
    """Takes `length` from a reel, or gives it back if negative. Returns what that adds to the cost."""
    change: float = reels.prices[reel] * length
    if reels.left[reel] < reels.lengths[reel]:
        change -= min(reels.divide_cost, reels.prices[reel] * reels.left[reel])
    reels.left[reel] -= length
    if reels.left[reel] < reels.lengths[reel]:
        change += min(reels.divide_cost, reels.prices[reel] * reels.left[reel])
    return change


@subroutine
def _give(reels: Reels, bars: Bars, bar: int, reel: int, length: int) -> float:
    bars.reels[bar, bars.counts[bar]], bars.lengths[bar, bars.counts[bar]] = reel, length
    bars.counts[bar] += 1
    reels.users[reel] = bar
    return _unwind(reels, reel, length)


@subroutine
def _release(reels: Reels, bars: Bars, bar: int) -> float:
    change = 0.0
    for piece in range(bars.counts[bar]):
        change += _unwind(reels, bars.reels[bar, piece], -bars.lengths[bar, piece])
    bars.counts[bar] = 0
    return change


@subroutine
def _copy_bar(source: Bars, bar: int, target: Bars, row: int) -> None:
    target.counts[row] = source.counts[bar]
    for piece in range(source.counts[bar]):
        target.reels[row, piece], target.lengths[row, piece] = (
            source.reels[bar, piece],
            source.lengths[bar, piece],
        )


@subroutine
def _charge(rolls: Rolls, reels: Reels, bars: Bars, bar: int) -> tuple[float, float]:
    """What a bar costs beside its reels, and how much of that leniency spares it."""
    roll, required, optional, joined = rolls.heads[bar], 0.0, 0.0, 0
    while roll >= 0:
        optional += rolls.worths[roll] * rolls.optional[roll]
        required += rolls.worths[roll] * (not rolls.optional[roll])
        roll = rolls.nexts[roll]
    for piece in range(bars.counts[bar]):
        joined += bars.lengths[bar, piece]
    if joined == rolls.lengths[bar]:
        return reels.splice_cost * (bars.counts[bar] - 1) - optional, 0.0
    return required, required * reels.leniency * joined / rolls.lengths[bar]


@subroutine
def _first_reel(rolls: Rolls, reels: Reels, bar: int) -> int:
    """The narrowest reel that fits a bar, or -1 if it is not to be cut. Sets the lots that it may use."""
    roll, width, required = rolls.heads[bar], 0, False
    for lot in range(reels.allowed.shape[1]):
        reels.allowed[-1, lot] = True
    while roll >= 0:
        width, required = width + rolls.widths[roll], required or not rolls.optional[roll]
        for lot in range(reels.allowed.shape[1]):
            reels.allowed[-1, lot] &= reels.allowed[rolls.items[roll], lot]
        roll = rolls.nexts[roll]
    return narrowest(reels.rooms, width) if required else -1


@subroutine
def _rate(reels: Reels, reel: int, first: int, wanted: int, caution: float) -> float:
    """What a metre of this reel would cost beyond one of the narrowest. `caution` is the fear of ends."""
    left = reels.left[reel]
    rate: float = (
        reels.prices[reel] - 0.98 * reels.prices[first] + (reels.splice_cost / left if left < wanted else 0.0)
    )
    if reels.divide_cost and left < reels.lengths[reel]:
        return rate * (1 - caution)
    rate += caution**3 * min(reels.divide_cost, reels.prices[reel] * max(0, left - wanted)) / wanted
    return rate


@subroutine
def _join(reels: Reels, bars: Bars, bar: int, first: int, wanted: int, dice: Dice) -> float:
    """Gives a bar its pieces: each the cheapest, after some noise, that the longest reel could follow up."""
    end, longest, choices = first, 0, REELS_SCANNED if below(dice, 10) else len(reels.left)
    while end < len(reels.left) and choices:
        if reels.left[end] and reels.allowed[-1, reels.lots[end]]:
            choices -= end == first or reels.left[end] != reels.left[end - 1]
            longest = max(longest, reels.left[end])
        end += 1
    caution, noise, change = uniform(dice), 4 * uniform(dice) ** 2, 0.0
    for to_come in range(bars.reels.shape[1] - 1, -1, -1):
        chosen, lowest = -1, np.inf
        for reel in range(first, end):
            if reels.left[reel] and reels.allowed[-1, reels.lots[reel]]:
                lacking = wanted - reels.left[reel] - to_come * longest
                rate = _HOPELESS * lacking if lacking > 0 else _rate(reels, reel, first, wanted, caution)
                if rate < lowest:
                    rate *= 1 + noise * uniform(dice)
                if rate < lowest:
                    chosen, lowest = reel, rate
        if chosen < 0:
            break
        taken = min(reels.left[chosen], wanted)
        change += _give(reels, bars, bar, chosen, taken)
        wanted -= taken
        for lot in range(len(reels.papers)):
            reels.allowed[-1, lot] &= reels.papers[lot] == reels.papers[reels.lots[chosen]]
        if not wanted:
            return change
    return change if reels.leniency else change + _release(reels, bars, bar)


@subroutine
def _ruin(rolls: Rolls, reels: Reels, bars: Bars, move: Move, ruined: Ints) -> int:
    """Adds to the move's bars some at random, and some that use their reels or reels nearly as wide."""
    count = move.bar_count
    for place in range(count):
        ruined[place] = move.bars[place]
    for _ in range(below(move.dice, MOST_RUINED - 2 if below(move.dice, 4) == 0 else 3)):
        known, style = ruined[below(move.dice, count)], below(move.dice, 4)
        bar = rolls.bars[below(move.dice, len(rolls.bars))]
        if style == 0 and bars.counts[known]:
            bar = reels.users[bars.reels[known, below(move.dice, bars.counts[known])]]
        elif style < 3:
            reel = _first_reel(rolls, reels, known) + int(REELS_SCANNED * uniform(move.dice) ** 2)
            bar = reels.users[reel] if 0 <= reel < len(reels.users) else bar
        is_new = True
        for place in range(count):
            is_new &= ruined[place] != bar
        ruined[count] = bar
        count += is_new
    return count


@subroutine
def _draw_move(rolls: Rolls, reels: Reels, bars: Bars, move: Move) -> bool:
    """Deals rolls, or a quarter of the time leaves them. A short bar is three times as likely to lead."""
    lead = below(move.dice, len(rolls.bars))
    for _ in range(2 if reels.leniency else 0):
        if _charge(rolls, reels, bars, rolls.bars[lead])[0] < rolls.worths[lead]:
            lead = below(move.dice, len(rolls.bars))
    if below(move.dice, 4):
        return deal(rolls, move, lead, reels.rooms[-1])
    move.bar_count, move.roll_count, move.bars[0] = 1, 0, rolls.bars[lead]
    return True


@subroutine
def _recreate(rolls: Rolls, reels: Reels, bars: Bars, move: Move, ruined: Ints) -> tuple[float, float]:
    """Makes the move, and joins the `ruined` bars anew. Returns the change in cost, and in what is spared."""
    change, spared = 0.0, 0.0
    for place in range(len(ruined)):
        other = place + below(move.dice, len(ruined) - place)
        ruined[place], ruined[other] = ruined[other], ruined[place]
        charge, eased = _charge(rolls, reels, bars, ruined[place])
        _copy_bar(bars, ruined[place], bars, len(rolls.bars) + place)
        change, spared = change - charge + _release(reels, bars, ruined[place]), spared - eased
    if move.roll_count:
        relink(rolls, move, rolls.targets)
    for bar in ruined:
        first = _first_reel(rolls, reels, bar)
        if first >= 0:
            change += _join(reels, bars, bar, first, rolls.lengths[bar], move.dice)
            charge, eased = _charge(rolls, reels, bars, bar)
            change, spared = change + charge, spared + eased
    return change, spared


@kernel
def _resplice(
    rolls: Rolls, reels: Reels, bars: Bars, best: Bars, best_bars: Ints, move: Move, heat: float, moves: int
) -> None:
    """Makes moves at one temperature. `move.cost` is the change in the true cost since the run began."""
    ruined, size = np.zeros(MOST_RUINED + 1, np.int64), len(rolls.bars)
    for _ in range(moves):
        if not _draw_move(rolls, reels, bars, move):
            continue
        count = _ruin(rolls, reels, bars, move, ruined)
        change, spared = _recreate(rolls, reels, bars, move, ruined[:count])
        if change - spared <= tolerated(move.dice, heat):
            move.cost += change
            if move.cost < move.best - 1e-6 * heat:
                move.best = move.cost
                for bar in range(size):
                    best_bars[bar] = rolls.bars[bar]
                    _copy_bar(bars, bar, best, bar)
            continue
        if move.roll_count:
            relink(rolls, move, rolls.origins)
        for place in range(count):
            _release(reels, bars, ruined[place])
        for place in range(count):
            for piece in range(bars.counts[size + place]):
                _give(
                    reels,
                    bars,
                    ruined[place],
                    bars.reels[size + place, piece],
                    bars.lengths[size + place, piece],
                )
