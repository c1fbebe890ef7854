"""One step's work on whole coils: rounds of search on every worker, the bound, and the tree."""

import math
from functools import partial

import numpy as np

from trimline.coil.plan import CoilPlan
from trimline.coil.solve.whole import tuning
from trimline.coil.solve.whole.convert import to_plan, to_solution
from trimline.coil.solve.whole.exact import Prover, is_small
from trimline.coil.solve.whole.model import Model, Solution
from trimline.coil.solve.whole.relaxation import Relaxation, strip_limits
from trimline.coil.solve.whole.roaming import Neighbours, Roamer
from trimline.coil.solve.whole.weighting import rank
from trimline.core.certifier import OPTIMAL_GAP
from trimline.optimise.arrays import Floats, column
from trimline.optimise.budget import Budget
from trimline.optimise.deadline import Deadline
from trimline.optimise.incumbent import Incumbent
from trimline.optimise.search import Search, comes_before
from trimline.optimise.turns import Action, Task, take_turns

_SLACK = 1e-8
"""Of the worth of all orders: what is taken off a bound for rounding in long sums."""


class Campaign:
    """It goes on from the search's best plan, as far as that slits whole coils.

    What it proves is told to the search only if it is `binding`: if the problem allows no other plans.
    """

    def __init__(
        self, model: Model, search: Search[CoilPlan], deadline: Deadline, purpose: str, binding: bool = True
    ) -> None:
        self._model, self._search, self._binding = model, search, binding
        self._deadline = deadline.within(deadline.left() - min(tuning.CLOSING_SECONDS, deadline.left() / 10))
        self._neighbours = Neighbours(model)
        self._roamers = [
            Roamer(model, self._neighbours, search.random(f"whole/{purpose}/{worker}"))
            for worker in range(search.workers)
        ]
        self._rank = partial(rank, model)
        self._best = min(to_solution(model, search.best), model.nothing(), key=self._rank)
        self._proven_short = False
        self._incumbent = Incumbent(search, self._best, self._rank, self._to_plan)
        self._walk_work = tuning.WALK_WORK * len(model.tables.coils)
        self._round_work, self._spent, self._last_gain = tuning.FIRST_ROUND_WALKS * self._walk_work, 0.0, 0.0
        self._floor = -math.inf if model.for_profit else 0.0
        self._worth = model.value * float(column(model.tables.orders, "nominal").sum())
        self._prover: Prover | None = None
        self._exact_work = tuning.EXACT_SHARE * search.time_limit * search.workers * tuning.WORK_A_SECOND

    @property
    def is_settled(self) -> bool:
        """Whether every order that fits is met, at a cost that the bound proves."""
        cost = self._incumbent.best_rank[-1]
        near = OPTIMAL_GAP / 2 * abs(cost) + self._model.all_nudges
        return self._is_complete and cost - self._floor <= near

    def draft(self, seconds: float, walks: float) -> None:
        """Searches for about so long, or for so many `walks` over all coils once every order is met."""
        work = seconds * tuning.WORK_A_SECOND
        self._round()
        if is_small(self._model):
            self._bound()
        while self._spent < work and self._goes_on:
            if self._is_complete:
                work = min(work, self._spent + walks * self._walk_work)
            self._round(work - self._spent)
        if self._binding and not is_small(self._model):
            self._bound()
        self._incumbent.publish()

    def improve(self) -> None:
        """Until the plan is proven, or the time is up. A plan that stays partial gets a bound of its own."""
        self._bound()
        closing = tuning.PARTIAL_BOUND_SHARE * self._deadline.left()
        while self._deadline.left() > closing and self._goes_on:
            self._round((self._deadline.left() - closing) * tuning.WORK_A_SECOND)
        if not self._is_complete and self._can_be_priced:
            self._relax(self._needs(), self._deadline)
        while self._goes_on:
            self._round()
        self._incumbent.publish()

    @property
    def _is_complete(self) -> bool:
        return not any(self._incumbent.best_rank[:-1])

    @property
    def _goes_on(self) -> bool:
        idle = self._spent - self._last_gain > self._last_gain + tuning.IDLE_WALKS * self._walk_work
        return not (self._deadline.expired() or self.is_settled or (idle and self._proven_short))

    @property
    def _can_be_priced(self) -> bool:
        return not self._deadline.expired() and strip_limits(self._model).sum() <= tuning.MOST_CELLS

    def _to_plan(self, solution: Solution) -> CoilPlan:
        return to_plan(self._model, solution, self._proven_short and self._binding)

    def _needs(self) -> Floats:
        return np.minimum(self._model.least, np.maximum(0.0, self._model.made(self._best) - 1e-6))

    def _bound(self) -> None:
        """Bounds the plans that meet every order, or proves that there is none."""
        model, deadline = self._model, self._deadline.share(tuning.BOUND_SHARE)
        if not self._can_be_priced or self._proven_short:
            return
        if not self._is_complete:
            missing = Relaxation(model, model.least, priced=False)
            if missing.tighten(model.patterns(self._best), deadline, enough=1e-3) > 1e-6:
                self._prove_short()
                return
        relaxation = self._relax(model.least, deadline)
        if is_small(model) and math.isfinite(relaxation.bound.value) and not self.is_settled:
            self._prover = Prover(relaxation)

    def _relax(self, needs: Floats, deadline: Deadline) -> Relaxation:
        relaxation = Relaxation(self._model, needs)
        enough = self._incumbent.best_rank[-1] if (self._model.made(self._best) >= needs).all() else math.inf
        self._prove(relaxation.tighten(self._model.patterns(self._best), deadline, enough), needs)
        return relaxation

    def _prove(self, bound: float, needs: Floats) -> None:
        if (needs == self._model.least).all():
            self._floor = max(self._floor, bound)
        if math.isfinite(bound) and self._binding:
            objective = self._model.objective(bound - _SLACK * self._worth)
            self._incumbent.prove(objective, lambda one: bool((self._model.made(one) >= needs).all()))

    def _prove_short(self) -> None:
        self._proven_short, self._prover = True, None
        self._search.offer(self._to_plan(self._incumbent.best))

    def _round(self, most_work: float = math.inf) -> None:
        """Each worker searches from the best solution, but for one that the tree may have."""
        work = min(self._round_work, max(most_work, self._walk_work))
        tasks: list[Task] = [partial(self._roam, roamer, self._best, work) for roamer in self._roamers]
        if self._prover and self._exact_work > 0:
            tasks = [partial(self._advance, self._prover, work), *tasks[: max(1, len(tasks) - 1)]]
            self._exact_work -= work
        waiting = iter(tasks)
        take_turns(
            lambda: None if self.is_settled else next(waiting, None), self._search.workers, self._deadline
        )
        self._spent += work * len(tasks) / self._search.workers
        longest = tuning.LONGEST_ROUND_SECONDS * tuning.WORK_A_SECOND
        self._round_work = min(longest, self._round_work * tuning.ROUND_GROWTH)

    def _roam(self, roamer: Roamer, start: Solution, work: float) -> Action:
        return partial(self._merge, roamer.roam(start, Budget(self._deadline, work), self._proven_short))

    def _advance(self, prover: Prover, work: float) -> Action:
        best_cost = self._incumbent.best_rank[-1] if self._is_complete else math.inf
        found = prover.advance(best_cost, Budget(self._deadline, work))

        def take() -> None:
            if found is not None:
                self._merge(found)
            if prover.bound == math.inf:
                self._prove_short()
            self._prove(prover.bound, self._model.least)

        return take

    def _merge(self, found: Solution) -> None:
        """Takes the solution if it is no worse, and then whichever groups of the other are better."""
        other = self._best
        if comes_before(best_rank := self._rank(other), found_rank := self._rank(found)):
            other = found
        else:
            self._best, best_rank = found, found_rank
        for group in self._neighbours.groups if len(self._neighbours.groups) > 1 else ():
            if (self._best.strips[group] != other.strips[group]).any():
                mixed = self._best.copy()
                mixed.ways[group], mixed.strips[group] = other.ways[group], other.strips[group]
                if comes_before(mixed_rank := self._rank(mixed), best_rank):
                    self._best, best_rank = mixed, mixed_rank
        if self._incumbent.offer(self._best):
            self._last_gain = self._spent
