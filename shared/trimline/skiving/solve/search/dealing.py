"""The move that both annealers make: the rolls of two or three bars are dealt among them anew.

Every roll is always in one bar, and bar b holds only rolls as long as roll b, so there are bars enough for
any plan. A bar with only optional rolls is not cut: that is where unused optional rolls wait.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Annotated, NamedTuple

import numpy as np

from trimline.optimise.arrays import Flags, Floats, Ints, Record, new_record
from trimline.optimise.compiled import subroutine
from trimline.optimise.cooling import cooling
from trimline.optimise.deadline import Deadline
from trimline.optimise.dice import Dice, below, new_dice
from trimline.skiving.solve import tuning
from trimline.skiving.solve.model import Model, Pattern


class Rolls(NamedTuple):
    """Single rolls, sorted by length; `firsts` and `ends` bound those as long as each."""

    items: Ints
    widths: Ints
    lengths: Ints
    firsts: Ints
    ends: Ints
    optional: Flags
    worths: Floats
    """What it costs if the roll is not made."""
    bars: Ints
    """The bar of each roll. `heads` and `nexts` link the rolls of each bar, and end in -1."""
    heads: Ints
    nexts: Ints
    dealt: Ints
    """The rolls of a move, with the place among its bars that each comes from and goes to."""
    origins: Ints
    targets: Ints


class Move(Record):
    """The bars of a move, the width and credit that each would have, and the state of the run."""

    bar_count: int
    roll_count: int
    bars: Annotated[Ints, 3]
    widths: Annotated[Ints, 3]
    credits: Annotated[Floats, 3]
    required: Annotated[Ints, 3]
    dice: Annotated[Dice, 1]
    cost: float
    best: float


def new_rolls(model: Model, patterns: Sequence[Pattern]) -> tuple[Rolls, list[int]]:
    """The rolls in these bars, the most urgent first, and the others each alone. Also each pattern's bar."""
    made = model.made_by(Counter(patterns))
    items: list[int] = []
    worths, unplaced = [], {}
    for item in sorted(range(len(model.items)), key=lambda item: model.items[item].length):
        count = min(model.demand[item], max(model.required[item], made[item] + tuning.SPARE_ROLLS))
        unplaced[item] = list(reversed(range(len(items), len(items) + count)))
        items += [item] * count
        worths += [worth for worth, rolls in model.penalties[item] for _ in range(min(rolls, count))][:count]
    lengths = np.array([model.items[item].length for item in items])
    bars, heads, nexts, places = np.arange(len(items)), np.arange(len(items)), np.full(len(items), -1), []
    for pattern in patterns:
        held = [unplaced[item].pop() for item, copies in pattern.rolls for _ in range(copies)]
        heads[held[1:]], nexts[held[:-1]], bars[held] = -1, held[1:], held[0]
        places.append(held[0])
    return Rolls(
        np.array(items),
        np.array([model.items[item].width for item in items]),
        lengths,
        np.searchsorted(lengths, lengths),
        np.searchsorted(lengths, lengths, "right"),
        np.array([model.items[item].optional for item in items]),
        np.array(worths),
        bars,
        heads,
        nexts,
        *np.zeros((3, len(items)), np.int64),
    ), places


def patterns_by_bar(model: Model, rolls: Rolls, bars: Ints) -> dict[int, Pattern]:
    """The legal patterns, if each roll is in these `bars`."""
    copies: dict[int, Counter[int]] = defaultdict(Counter)
    for item, bar in zip(rolls.items.tolist(), bars.tolist(), strict=True):
        copies[bar][item] += 1
    return {bar: pattern for bar, held in copies.items() if model.is_legal(pattern := model.pattern(held))}


def new_move(source: random.Random) -> Move:
    """The state at the start of a run."""
    move = new_record(Move)
    move.dice[:] = new_dice(source)
    return move


def temperatures(
    model: Model, least: float, bars: int, work: int, source: random.Random, deadline: Deadline
) -> Iterator[tuple[float, int]]:
    """One run's stages. It starts from `least` of a bar's cost, or up to some times that."""
    area, bars = model.required_area, max(1, bars)
    hot = (
        least * tuning.HEAT_RANGE ** source.random() * area / bars * min(1.0, tuning.FEW_BARS / bars) ** 0.75
    )
    cold, main = hot / tuning.COOLING, 1 - tuning.QUENCH
    yield from cooling(hot, cold, main * work, deadline.share(main), stage_work=tuning.STAGE_WORK)
    cold /= tuning.COOLING
    yield from cooling(cold, cold, tuning.QUENCH * work, deadline, stage_work=tuning.STAGE_WORK)


@subroutine
def deal(rolls: Rolls, move: Move, lead: int, widest: int) -> bool:
    """Draws a move on the bar of roll `lead`. Says whether its bars are distinct, and fit `widest`.

    Of sixteen styles, eight shuffle all the rolls, one empties the first bar, and seven pass one roll on.
    """
    style = below(move.dice, 16)
    count = 3 if style < 5 else 2
    move.bar_count, move.roll_count = count, 0
    move.bars[0], move.bars[1] = rolls.bars[lead], -1
    for place in range(1, count):
        other = rolls.firsts[lead] + below(move.dice, rolls.ends[lead] - rolls.firsts[lead])
        bar = other if style % 8 == 0 and place == 1 else rolls.bars[other]  # Bar `other` is often empty.
        if bar == move.bars[0] or bar == move.bars[1]:
            return False
        move.bars[place] = bar
    dealt = 0
    for place in range(count):
        move.widths[place], move.credits[place], move.required[place] = 0, 0.0, 0
        roll, first = rolls.heads[move.bars[place]], dealt
        while roll >= 0:
            rolls.dealt[dealt], rolls.origins[dealt], rolls.targets[dealt] = roll, place, place
            if style >= 10 or style < 2:
                rolls.targets[dealt] = below(move.dice, count)
            elif place == 0 and style == 2:
                rolls.targets[dealt] = 1 + below(move.dice, 2)
            roll, dealt = rolls.nexts[roll], dealt + 1
        if 2 < style < 10 and dealt > first and not (place == 1 and style == 9):
            rolls.targets[first + below(move.dice, dealt - first)] = (place + 1) % count
    move.roll_count = dealt
    for position in range(dealt):
        roll, place = rolls.dealt[position], rolls.targets[position]
        move.widths[place] += rolls.widths[roll]
        move.credits[place] += rolls.worths[roll] * rolls.optional[roll]
        move.required[place] += not rolls.optional[roll]
        if move.widths[place] > widest:
            return False
    return True


@subroutine
def relink(rolls: Rolls, move: Move, places: Ints) -> None:
    """Puts the move's rolls at these places: its `targets` to make it, or its `origins` to take it back."""
    for place in range(move.bar_count):
        rolls.heads[move.bars[place]] = -1
    for position in range(move.roll_count):
        roll, bar = rolls.dealt[position], move.bars[places[position]]
        rolls.bars[roll], rolls.nexts[roll], rolls.heads[bar] = bar, rolls.heads[bar], roll


@subroutine
def narrowest(rooms: Ints, width: int) -> int:
    """The first of the rising `rooms` that holds `width`. The last must."""
    low, high = 0, len(rooms) - 1
    while low < high:
        middle = (low + high) >> 1
        if rooms[middle] < width:
            low = middle + 1
        else:
            high = middle
    return low
