"""Anneals the order of the settings within each stage, for few knife moves and few open orders.

The pieces that two settings share can keep their knives, so the order should put those side by side. A move
reverses or rotates a stretch of one stage, so no setting ever leaves its stage.
"""

import math
import random
from typing import NamedTuple

import numpy as np

from trimline.optimise.arrays import Ints
from trimline.optimise.compiled import kernel
from trimline.optimise.cooling import cooling
from trimline.optimise.deadline import Deadline
from trimline.optimise.dice import Dice, below, new_dice, tolerated
from trimline.rolls.solve import tuning
from trimline.rolls.solve.model import Model, Pattern, Solution
from trimline.rolls.solve.sequence import arranged, stages


class _Settings(NamedTuple):
    """Setting n holds the widths `members[starts[n]:starts[n + 1]]`. Place n's stage ends at `ends[n]`."""

    knives_kept: Ints
    starts: Ints
    members: Ints
    uses: Ints
    ends: Ints


def running_order(
    model: Model, solution: Solution, work: float, generator: random.Random, deadline: Deadline
) -> list[Pattern]:
    """The patterns in running order, each with its pieces from one edge to the other."""
    staged = stages(model, solution)
    settings = [setting for stage in staged for setting in stage]
    if 2 < len(settings) <= tuning.ORDERED_SETTINGS:
        lines, sizes = (
            np.array([one[0].line for one in settings]),
            [model.setting(one[0])[1:] for one in settings],
        )
        widths = np.unique(np.concatenate(sizes))
        copies = np.array([np.bincount(widths.searchsorted(one), minlength=len(widths)) for one in sizes])
        shared = np.array([np.minimum(copies[:, row > 0], row[row > 0]).sum(axis=1) for row in copies])
        rows, members = np.nonzero(copies)
        lengths = [len(stage) for stage in staged]
        tables = _Settings(
            np.where(lines[:, None] == lines, shared, -tuning.MOVES_PER_STOCK_CHANGE),
            rows.searchsorted(np.arange(len(settings) + 1)),
            np.ascontiguousarray(members),
            (copies > 0).sum(axis=0),
            np.cumsum(lengths).repeat(lengths),
        )
        order, dice = np.arange(len(settings)), new_dice(generator)
        trials = min(100 * len(settings) ** 2, work / 5 / (len(members) + len(settings)))
        for temperature, share in cooling(0.6, 0.05, trials, deadline, stage_work=10_000):
            _anneal(order, tables, temperature, share, dice)
        settings = [settings[position] for position in order]
    return arranged(model, [pattern for setting in settings for pattern in setting])


@kernel
def _anneal(order: Ints, settings: _Settings, temperature: float, trials: int, dice: Dice) -> None:
    count, energy = len(order), math.inf
    trial, seen = np.empty(count, np.int64), np.zeros(len(settings.uses), np.int64)
    for step in range(trials + 1):
        first, shift = below(dice, count), below(dice, 3) - 1
        length = 1 + below(dice, settings.ends[first] - first) if step else 1
        for position in range(count):
            trial[position] = order[position]
        for position in range(length):
            trial[first + position] = order[
                first + ((position + shift) % length if shift else length - 1 - position)
            ]
        score, opened, peak = 0.0, 0, 0
        for position in range(count):
            setting, closed = trial[position], 0
            for width in settings.members[settings.starts[setting] : settings.starts[setting + 1]]:
                opened += seen[width] == 0
                finished = seen[width] + 1 == settings.uses[width]
                closed, seen[width] = closed + finished, 0 if finished else seen[width] + 1
            score += 2.0 * opened / count - (
                settings.knives_kept[trial[position - 1], setting] if position else 0
            )
            peak, opened = max(peak, opened), opened - closed
        score += tuning.MOVES_PER_OPEN_ORDER * peak
        if score <= energy + tolerated(dice, temperature):
            energy = score
            for position in range(first, first + length):
                order[position] = trial[position]
