"""Fewer knife settings at no more cost, or at a lower cost with the set-ups counted."""

import random, os
from collections import Counter

import numpy as np

from trimline.optimise.deadline import Deadline
from trimline.rolls.heuristic.records import cutting_in, memory_for
from trimline.rolls.heuristic.regroup import wander
from trimline.rolls.incumbent import fewest_settings
from trimline.rolls.model import Cutting, Model, Pattern

_STEPS_PER_CALL = 1_000_000
_PATIENCE = 300_000
"""Steps without a gain before giving up, for each pair of a setting and one that might still be saved."""
_EXTRA_SETTINGS = 1
TUNE = np.array([5, 600, 100, 0, 0, 300])


def reduce_settings(model: Model, cutting: Cutting, work: int, seed: int, deadline: Deadline) -> Cutting:
    """The best cutting met within `work` steps. `cutting` must meet the model's demand, with no surplus."""
    generator = random.Random(seed)
    floor = fewest_settings(model)
    memory = memory_for(model, cutting, _EXTRA_SETTINGS + 1)
    best, rank, settings, idle = cutting, _rank(model, cutting), len(cutting), 0
    while work > 0 and idle < (patience := _patience(model, best, floor)) and not deadline.expired():
        steps = min(_STEPS_PER_CALL, patience // 8 + 1)
        ceiling = min(len(best), len(cutting)) + _EXTRA_SETTINGS
        goal = min(len(best), settings) - 1
        settings, done = wander(
            memory, settings, goal, ceiling, float(model.setup_cost), steps, generator.getrandbits(31), TUNE
        )
        work, idle = work - done, idle + done + 1
        total = float(memory.sources["used"] @ model.costs) + model.setup_cost * settings
        if settings < len(best) or total < rank[0] * (1 - 1e-12):
            current = cutting_in(memory.rows[:settings])
            if _rank(model, current) < rank:
                best, rank, idle = current, _rank(model, current), 0
    return best


def _patience(model: Model, cutting: Cutting, floor: int) -> int:
    """Settings are saved by running patterns more often, which takes widths that are ordered many times."""
    repeated = 1 - np.count_nonzero(model.least) / max(1, int(model.least.sum()))
    return int(_PATIENCE * len(cutting) * (len(cutting) - floor) * repeated**2)


def _rank(model: Model, cutting: Cutting) -> tuple[float, float, int]:
    return model.cost(cutting) + model.setup_cost * len(cutting), -model.reused(cutting), len(cutting)
