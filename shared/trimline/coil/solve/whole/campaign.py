"""One step's work on whole coils: rounds of search on every worker, the bound, and SCIP's tries."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from trimline.coil.plan import CoilPlan
from trimline.coil.solve.whole import tuning
from trimline.coil.solve.whole.convert import to_plan, to_solution
from trimline.coil.solve.whole.exact import Choice, choose_patterns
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
    """It goes on from the search's best plan, as far as that slits whole coils."""

    def __init__(self, model: Model, search: Search[CoilPlan], deadline: Deadline, purpose: str) -> None:
        self._model, self._search = model, search
        self._deadline = deadline.within(deadline.left() - min(tuning.CLOSING_SECONDS, deadline.left() / 10))
        self._neighbours = Neighbours(model)
        self._roamers = [
            Roamer(model, self._neighbours, search.random(f"whole/{purpose}/{worker}"))
            for worker in range(search.workers)
        ]
        self._rank = partial(rank, model)
        self._best = min(to_solution(model, search.best), model.nothing(), key=self._rank)
        self._proven_short = False
        self._incumbent = Incumbent(
            search, self._best, self._rank, lambda solution: to_plan(model, solution, self._proven_short)
        )
        self._walk_work = tuning.WALK_WORK * len(model.tables.coils)
        self._round_work, self._spent, self._last_gain = float(self._walk_work), 0.0, 0.0
        self._relaxation: Relaxation | None = None
        self._floor = -math.inf
        self._columns, self._exact_seconds = tuning.FIRST_COLUMNS, tuning.EXACT_SHARE * search.time_limit
        self._worth = model.value * float(column(model.tables.orders, "nominal").sum())

    def draft(self, seconds: float, walks: float) -> None:
        """Searches for about so long, or for so many `walks` over all coils once every order is met."""
        work = seconds * tuning.WORK_A_SECOND
        while self._spent < work and not self._deadline.expired() and not self.is_settled:
            self._round(most_work=work - self._spent)
            if self._is_complete:
                work = min(work, self._spent + walks * self._walk_work)
        self._incumbent.publish()

    def bound(self) -> None:
        """Bounds the plans that meet every order, or proves that there is none."""
        model, deadline = self._model, self._deadline.share(tuning.BOUND_SHARE)
        if deadline.expired() or strip_limits(model).sum() > tuning.MOST_CELLS:
            return
        if not self._is_complete and not self._proven_short:
            missing = Relaxation(model, model.least, priced=False)
            if missing.tighten(model.patterns(self._best), deadline, enough=1e-3) > 1e-6:
                self._prove_short()
        self._relax(self._needs() if self._proven_short else model.least, deadline)

    def improve(self) -> None:
        """Until the plan is proven, or the time is up. A plan that stays partial gets a bound of its own."""
        closing = tuning.PARTIAL_BOUND_SHARE * self._deadline.left()
        while self._deadline.left() > closing and not self.is_settled and not self._is_exhausted:
            self._round(
                (self._deadline.left() - closing) * tuning.WORK_A_SECOND, exact=not self._proven_short
            )
        if not self._is_complete and self._relaxation is not None:
            self._relax(self._needs(), self._deadline)
        while not self._deadline.expired() and not self.is_settled and not self._is_exhausted:
            self._round()
        self._incumbent.publish()

    @property
    def _is_exhausted(self) -> bool:
        idle = self._spent - self._last_gain
        return self._proven_short and idle > self._last_gain + tuning.IDLE_WALKS * self._walk_work

    @property
    def is_settled(self) -> bool:
        """Whether every order that fits is met, at a cost that the bound proves."""
        if not self._is_complete or self._proven_short:
            return False
        cost = self._incumbent.best_rank[-1]
        floor = max(self._floor, -math.inf if self._model.for_profit else 0.0)
        return cost - floor <= OPTIMAL_GAP / 2 * abs(cost) + self._model.all_nudges + 2 * _SLACK * self._worth

    @property
    def _is_complete(self) -> bool:
        return not any(self._incumbent.best_rank[:-1])

    def _needs(self) -> Floats:
        return np.minimum(self._model.least, np.maximum(0.0, self._model.made(self._best) - 1e-6))

    def _relax(self, needs: Floats, deadline: Deadline) -> None:
        relaxation = Relaxation(self._model, needs)
        enough = self._incumbent.best_rank[-1] if (self._model.made(self._best) >= needs).all() else math.inf
        self._prove(relaxation.tighten(self._model.patterns(self._best), deadline, enough), needs)
        self._relaxation = self._relaxation or relaxation

    def _prove(self, bound: float, needs: Floats) -> None:
        if not math.isfinite(bound):
            return
        if (needs == self._model.least).all():
            self._floor = max(self._floor, bound)
        safe = bound - _SLACK * self._worth
        self._incumbent.prove(
            self._model.objective(safe), lambda one: bool((self._model.made(one) >= needs).all())
        )

    def _prove_short(self) -> None:
        self._proven_short = True
        self._search.offer(to_plan(self._model, self._incumbent.best, proven_short=True))

    def _round(self, most_work: float = math.inf, exact: bool = False) -> None:
        """Each worker searches from the best solution, but for one that SCIP may have."""
        work = min(self._round_work, max(most_work, self._walk_work))
        tasks: list[Task] = [partial(self._roam, roamer, self._best, work) for roamer in self._roamers]
        if exact and (attempt := self._attempt(work / tuning.WORK_A_SECOND)):
            tasks = [attempt, *tasks[: max(1, len(tasks) - 1)]]
        waiting = iter(tasks)
        take_turns(lambda: next(waiting, None), self._search.workers, self._deadline)
        self._spent += work
        longest = tuning.LONGEST_ROUND_SECONDS * tuning.WORK_A_SECOND
        self._round_work = min(longest, self._round_work * tuning.ROUND_GROWTH)

    def _roam(self, roamer: Roamer, start: Solution, work: float) -> Action:
        return partial(self._merge, roamer.roam(start, Budget(self._deadline, work), self._proven_short))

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

    def _attempt(self, round_seconds: float) -> Callable[[], Action] | None:
        """SCIP's next try, if it is due."""
        seconds = min(self._exact_seconds, max(tuning.LEAST_EXACT_SECONDS, 4 * round_seconds))
        if (relaxation := self._relaxation) is None or seconds < tuning.LEAST_EXACT_SECONDS / 10:
            return None
        ceiling = self._incumbent.best_rank[-1] if self._is_complete else self._dearest()

        def attempt() -> Action:
            deadline = self._deadline.within(seconds)
            allowed = deadline.left()
            choice = choose_patterns(relaxation, ceiling, self._columns, deadline)
            return partial(self._take, choice, ceiling, allowed - deadline.left())

        return attempt

    def _dearest(self) -> float:
        """More than any plan can cost."""
        tables = self._model.tables
        ways, offers = column(tables.ways, "cost"), column(tables.offers, "charge")
        heaviest = (column(tables.ways, "room") * column(tables.ways, "kg_per_width")).max()
        a_coil = (
            ways.max()
            + offers.max() * len(tables.orders)
            + heaviest * column(tables.orders, "nominal_price").max()
        )
        return float(len(tables.coils) * a_coil + self._model.value)

    def _take(self, choice: Choice, ceiling: float, seconds: float) -> None:
        self._exact_seconds -= seconds
        if choice.solution is not None:
            self._merge(choice.solution)
        if choice.finished and (choice.complete or self._columns >= tuning.MOST_COLUMNS):
            self._exact_seconds = 0.0
        elif choice.finished:
            self._columns *= tuning.COLUMN_GROWTH
        if not self._is_complete and choice.finished and choice.complete and choice.bound >= ceiling - 1e-6:
            self._prove_short()
        else:
            self._prove(min(choice.bound, ceiling), self._model.least)
