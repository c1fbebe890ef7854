"""Lowers the cost of the stock by dives, each aimed at a mix of stock that the bounds still allow."""

import math
import random
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from trimline.optimise.arrays import Ints
from trimline.optimise.budget import Budget
from trimline.optimise.deadline import Deadline
from trimline.optimise.turns import Action, Task, take_turns
from trimline.rolls.solve import tuning
from trimline.rolls.solve.bounds.mixes import Wish, choose_mix, opening_weights
from trimline.rolls.solve.bounds.relaxation import Relaxation, exceeds
from trimline.rolls.solve.bounds.residual import Residual, plain_valuations
from trimline.rolls.solve.convert import RollPatterns
from trimline.rolls.solve.model import Pattern, Solution
from trimline.rolls.solve.search.beam import Beam
from trimline.rolls.solve.search.diving import dive_for
from trimline.rolls.solve.search.goal import Goal
from trimline.rolls.solve.search.peeling import peel_and_dive
from trimline.rolls.solve.search.settings import beamed

Attempt = Callable[[Budget], Action]
"""Work for any thread, on a snapshot."""


class Descent:
    """The relaxation of a goal's demand, and the cuts learnt about mixes of stock."""

    def __init__(self, goal: Goal, handed: RollPatterns, deadline: Deadline) -> None:
        self._goal, self._attempts = goal, 0
        self.generator = goal.search.random(f"dives beside {goal.cost} {goal.bound} {len(handed.patterns)}")
        self.whole = Residual.whole(goal.demand)
        known = [Pattern(line, tuple(pieces)) for line, *pieces in handed.patterns]
        self.relaxation = Relaxation(goal.demand, [*known, *goal.cheapest])
        self.relaxation.resume(handed.fixed)
        self._cuts = plain_valuations(goal.demand)
        if handed.prices is not None:
            self._cuts.append(self.relaxation.value(self.whole, np.array(handed.prices)))
        self.root = max(self._cuts, key=lambda cut: cut.bound(self.whole))
        goal.prove(self.root.bound(self.whole))
        self._tight = goal.is_open and self._relax_if_tight(Budget(deadline))
        if goal.is_open and not self._tight:
            self.root = self.relaxation.relax(self.whole, Budget(deadline), self.root).valuation
            self._cuts.append(self.root)
            goal.prove(self.root.bound(self.whole))

    def _relax_if_tight(self, budget: Budget) -> bool:
        """Whether the relaxation can meet a bound that leaves almost no waste.

        Ruling out every wasteful pattern makes it converge far sooner than it would without a target.
        """
        model, target = self.whole.model, self._goal.bound
        residual = self.whole.within_cost(target)
        if len(model.lines) > 1 or not 0 <= residual.waste < tuning.TIGHT * model.capacities[0]:
            return False
        short = self.relaxation.seed(residual)
        known = list(map(self.relaxation.pattern, short)) if residual.waste < model.sizes[-1] else []
        for kept in tuning.PEELED_TO if known else ():
            if self._goal.is_open and not budget.over and len(model.sizes) > kept:
                self._goal.offer(peel_and_dive(self._goal, known, kept, self.generator, budget))
        if not self._goal.is_open:
            return False
        relaxed = self.relaxation.relax(residual, budget, self.root, target)
        if exceeds(relaxed.bound, target):
            self._goal.rule_out(target)
        return relaxed.reached

    def to_hand_on(self) -> RollPatterns:
        """What lets another step start where the relaxation stands."""
        relaxation, root = self.relaxation, self.root.in_money(self.whole)[1]
        promising = relaxation.promising(root, tuning.PATTERNS_HANDED_ON_PER_ITEM * len(root.prices))
        rows = [[pattern.line, *pattern.pieces] for pattern in promising]
        kept = np.searchsorted(np.cumsum([len(row) for row in rows]), tuning.NUMBERS_HANDED_ON)
        fixed = [column for column in relaxation.program.basis.tolist() if column < relaxation.first]
        is_whole = kept >= len(relaxation.program.basis) - len(fixed)
        return RollPatterns(patterns=rows[:kept], prices=root.prices.tolist(), fixed=fixed * int(is_whole))

    def dive(self, deadline: Deadline) -> None:
        """A dive that always ends in a solution, and a few that aim at the bound."""
        goal = self._goal
        if self._tight:
            self.take_turns(1, deadline.share(0.6))
        if not goal.proven and not (self._tight and goal.target <= goal.bound):
            goal.offer(dive_for(self.relaxation.copy(), self.whole, self.root, None, Budget(deadline)))
        self.take_turns(
            tuning.FIRST_DIVES_FOR_MIXES if len(goal.model.lines) > 1 else tuning.FIRST_DIVES,
            deadline.share(0.5),
        )

    def take_turns(self, dives: int, deadline: Deadline, first: Attempt | None = None) -> None:
        """Runs `first` and so many dives for each worker, until the goal is no longer open."""
        goal, waiting, budgets = self._goal, [first] if first else [], list[Budget]()
        workers = goal.search.workers if dives > 1 else 1
        last = self._attempts + dives * workers

        def finish(budget: Budget, action: Action) -> None:
            budgets.remove(budget)
            if goal.is_open:
                action()
            for other in () if goal.is_open else budgets:
                other.work = 0

        def run(attempt: Attempt, budget: Budget) -> Action:
            return partial(finish, budget, attempt(budget))

        def next_task() -> Task | None:
            while goal.is_open and not waiting and self._attempts < last and not deadline.expired():
                waiting.extend(filter(None, [self._aimed(deadline)]))
            if not goal.is_open or not waiting:
                return None
            budgets.append(Budget(deadline))
            return partial(run, waiting.pop(), budgets[-1])

        take_turns(next_task, workers, deadline)

    def open_less(self, deadline: Deadline) -> None:
        """Looks for a solution that opens less new stock at no more cost."""
        goal, weights = self._goal, opening_weights(self.whole.model)
        if np.ptp(self.whole.model.costs / weights) < 1e-12:
            return
        for margin in tuning.MARGINS:
            opened = float(weights @ goal.model.used(goal.cheapest))
            mix = self._mix(Wish(goal.cost, margin, opened * (1 - 2e-6) - 1e-3), deadline)
            if mix is not None:
                self._into(mix, is_beam=goal.model.has_run_rules)(Budget(deadline))()
            elif not margin:
                return

    def _aimed(self, deadline: Deadline) -> Attempt | None:
        """Under run rules most attempts are beams, of which some choose their own mix or cut only a part."""
        goal, model, turn = self._goal, self.whole.model, self._attempts
        self._attempts += 1
        is_beam = model.has_run_rules and turn % 5 != 4 and len(model.sizes) <= 2 * tuning.BEAM_ITEMS
        if model.has_run_rules and goal.met and turn % 5 in (2, 4):
            return partial(self._save, goal.cheapest, random.Random(self.generator.random()))
        if is_beam and turn % 5 in (0, 2) and model.costs.all():
            weight = tuning.SETTINGS_PER_PIECE_OF_STOCK / float(model.costs.max())
            return self._beam(self.whole.within_cost(goal.target), weight)
        mix = self._mix(Wish(goal.target, tuning.MARGINS[turn % len(tuning.MARGINS)]), deadline)
        return None if mix is None else self._into(mix, is_beam=is_beam)

    def _into(self, mix: Ints, *, is_beam: bool) -> Attempt:
        residual, target = self.whole.within_mix(mix), float(mix @ self.whole.model.costs)
        if is_beam:
            return self._beam(residual, 0.0)
        generator = random.Random(self.generator.random()) if self._attempts > 1 else None
        relaxation = self.relaxation.copy(generator)
        return lambda budget: self._offering(
            dive_for(relaxation, residual, self.root, target, budget, generator)
        )

    def _beam(self, residual: Residual, weight: float) -> Attempt:
        generator, known = random.Random(self.generator.random()), self.relaxation.promising(self.root, 0)
        known += self._goal.cheapest
        work = tuning.BEAM_WORK_PER_ITEM_SQUARED * len(residual.least) ** 2 * (1 + self._attempts / 2)

        def attempt(budget: Budget) -> Action:
            budget.work = min(budget.work, work)
            return self._offering(Beam(residual, known, weight, math.inf).search(generator, budget))

        return attempt

    def _save(self, solution: Solution, generator: random.Random, budget: Budget) -> Action:
        """Narrow beams on parts of a solution: some save stock, and the others shift its waste about."""
        work = tuning.BEAM_WORK_PER_ITEM_SQUARED * min(len(self.whole.least), tuning.BEAM_ITEMS) ** 2
        for turn in range(tuning.SAVING_BEAMS):
            if not budget.over:
                solution = beamed(
                    self.whole.model, solution, generator, Budget(budget.deadline, work), saving=turn % 2 == 1
                )
        return self._offering(solution)

    def _offering(self, solution: Solution | None) -> Action:
        return partial(self._goal.offer, solution)

    def _mix(self, wish: Wish, deadline: Deadline) -> Ints | None:
        """A mix from which the relaxation can meet the demand."""
        goal, model, refused = self._goal, self.whole.model, set()
        if len(model.lines) == 1:
            line, count = model.lines[0], float(self.whole.most.sum())
            if line.cost:
                count = (
                    max(goal.bound, min(wish.target, goal.bound + 20 * wish.margin * line.cost)) / line.cost
                )
            return np.array([line.runs(min(round(count), int(model.available[0])))])
        for _ in range(tuning.CUT_ROUNDS):
            mix, bound = choose_mix(self.whole, self._cuts, wish, deadline)
            if not wish.margin and wish.max_opened is None:
                goal.prove(min(bound, wish.target + model.cost_step / 2))
            if mix is None or mix.tobytes() in refused:
                return None
            limited = replace(self.whole, available=mix)
            relaxed = self.relaxation.relax(limited, Budget(deadline), self.root, float(mix @ model.costs))
            if relaxed.reached:
                return mix
            refused.add(mix.tobytes())
            self._cuts.append(self.relaxation.value(self.whole, relaxed.valuation.prices))
        return None
