"""Fewer knife settings at no more cost, or a lower cost with the set-ups counted.

Local search takes turns with ever wider beams that cut a large part of the plan anew, and whichever has
gained lately gets more of the work. Each worker starts its turn from the best solution so far.
"""

import math
import random
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np

from trimline.optimise.budget import Budget
from trimline.optimise.turns import Action, Task, take_turns
from trimline.rolls.solve import tuning
from trimline.rolls.solve.bounds.residual import Residual, fewest_settings
from trimline.rolls.solve.convert import merit
from trimline.rolls.solve.model import Model, Solution
from trimline.rolls.solve.search.beam import Beam
from trimline.rolls.solve.search.goal import Goal
from trimline.rolls.solve.search.parts import Part, first_patterns
from trimline.rolls.solve.search.regroup import Wanderer
from trimline.rolls.solve.search.repair import topped_up, without_surplus

_DECISIVE = 5
"""The entries of `merit` up to the number of settings."""


class SettingSearch:
    """Keeps what the incumbent makes of the orders that are short or optional."""

    def __init__(self, goal: Goal, budget: Budget) -> None:
        self._goal, self._budget, self._generator = goal, budget, goal.search.random("settings")
        self._best, model = goal.incumbent.best, goal.model
        made = model.made(self._best)
        self._model = replace(model, least=np.where(model.optional, made, np.minimum(model.least, made)))
        self._merit, self._floor = merit(model, self._best), fewest_settings(self._model)
        self._running = self._beams = 0
        self._last_gain = 0.0
        self._idle = {False: 0.0, True: 1.0}
        """For the local search and for the beam, the work that it has been given, halved by each gain."""

    def run(self) -> None:
        """Until the budget is over or nothing has been gained for long. Then trim is traded for product."""
        take_turns(self._next_task, self._goal.search.workers, self._budget.deadline)
        model = self._model
        if (model.least < model.most).any() or model.leftover_room < model.capacities.max():
            work = min(self._budget.work / 8, 3 * tuning.WANDER_WORK_PER_SETTING * len(self._best))
            self._improve(self._best, self._generator, work, beam=False, filling=True)()

    def _next_task(self) -> Task | None:
        budget, settings, workers = self._budget, len(self._best), self._goal.search.workers
        patience = tuning.PATIENCE * settings * max(settings - self._floor, self._model.setup_cost > 0)
        if self._running == workers or budget.over or budget.spent - self._last_gain >= patience:
            return None
        items = min(len(self._model.sizes), tuning.BEAM_ITEMS)
        narrow = tuning.BEAM_WORK_PER_ITEM_SQUARED * items**2
        if (
            beam := self._idle[True] < tuning.BEAMS_OVER_WANDERING * self._idle[False]
            and narrow < 2 * budget.left
            and settings > 2
        ):
            work, self._beams = min(narrow * 1.5**self._beams, budget.work / workers / 4), self._beams + 1
        else:
            work = min(
                tuning.WANDER_WORK_PER_SETTING * settings, max(budget.work / 4, 4 * tuning.LEAST_SETTING_WORK)
            )
        budget.spend(work := min(work, max(budget.left, narrow * beam)))
        self._idle[beam] += work
        self._running += 1
        return partial(self._improve, self._best, random.Random(self._generator.random()), work, beam=beam)

    def _improve(
        self, start: Solution, generator: random.Random, work: float, *, beam: bool, filling: bool = False
    ) -> Action:
        model, deadline = self._model, self._budget.deadline
        solution = start
        if beam:
            solution = beamed(model, start, generator, Budget(deadline, work))
            work = 0 if solution is start else min(work, tuning.WANDER_WORK_PER_SETTING * len(start)) / 4
        if work:
            solution = _wandered(model, solution, generator, Budget(deadline, work), filling=filling)
        solution = topped_up(model, without_surplus(model, solution))
        return partial(self._take, solution, merit(model, solution), beam=beam)

    def _take(self, solution: Solution, rank: tuple[float, ...], *, beam: bool) -> None:
        self._running -= 1
        if rank[:_DECISIVE] > self._merit[:_DECISIVE] or not self._model.keeps_counts(solution):
            return
        if rank[:_DECISIVE] < self._merit[:_DECISIVE]:
            self._last_gain = self._budget.spent
            self._idle[beam] /= 2
        self._best, self._merit = solution, rank
        self._goal.incumbent.offer(solution)


def beamed(
    model: Model, start: Solution, generator: random.Random, budget: Budget, *, saving: bool = False
) -> Solution:
    """Frees all patterns or most, the short runs first. It may end with a setting more, for a change.

    If `saving`, it looks for any number of settings on less stock.
    """
    patterns = sorted(start, key=lambda pattern: start[pattern] * generator.lognormvariate(0, 1))
    circle = model.circles[generator.choice(patterns).pieces[0]]
    patterns = [pattern for pattern in patterns if model.circles[pattern.pieces[0]] == circle]
    share = generator.uniform(0.3, 0.8) if saving else generator.choice((0.5, 0.7, 1, 1))
    freed = first_patterns(start, patterns[: max(3, round(share * len(patterns)))], tuning.BEAM_ITEMS)
    part = Part(model, freed, model.made(start), model.used(start))
    small, weight, limit = part.model, 0.0, len(freed) + 1.5
    residual = replace(Residual.whole(small), most=small.most)
    if saving:
        mix, limit = small.used(part.solution), math.inf
        line = generator.choice(list(part.solution)).line
        mix[line] -= small.lines[line].multiple
        residual = residual.within_mix(mix)
    elif model.setup_cost and generator.random() < 0.7:
        weight, total = 1 / model.setup_cost, small.cost(part.solution) + model.setup_cost * len(freed)
        residual, limit = (
            residual.within_cost(total - model.setup_cost * len(freed) / 2),
            weight * total + 1.5,
        )
    else:
        residual = residual.within_mix(small.used(part.solution))
    found = (
        Beam(residual, part.solution, weight, limit).search(generator, budget)
        if small.least.any() and residual.waste >= 0
        else None
    )
    return start if found is None else start - freed + part.restored(found)


def _wandered(
    model: Model, start: Solution, generator: random.Random, budget: Budget, *, filling: bool
) -> Solution:
    """The best that the local search is seen to pass, and the latest among equals."""
    patterns = generator.sample(list(start), min(len(start), tuning.WANDERED_SETTINGS))
    freed = Counter({pattern: start[pattern] for pattern in patterns})
    part = Part(model, freed, model.made(start), model.used(start))
    wanderer = Wanderer(part.model, part.solution, generator, may_split=generator.random() < 0.5)
    best, judged = part.solution, None if filling else _DECISIVE
    rank, work = (
        merit(part.model, best)[:judged],
        min(budget.work / (6 if budget.work > 4 * tuning.LEAST_SETTING_WORK else 1), tuning.WORK_PER_KERNEL),
    )
    while not budget.over:
        found = wanderer.wander(work, filling=filling)
        budget.spend(work)
        if (latest := merit(part.model, found)[:judged]) <= rank:
            best, rank = found, latest
    return start - freed + part.restored(best)
