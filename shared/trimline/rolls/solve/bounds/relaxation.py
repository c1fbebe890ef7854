"""Gilmore and Gomory's linear relaxation, solved by column generation with Wentges's smoothing."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from trimline.optimise.deadline import Deadline
from trimline.rolls.model import Floats, Model, Pattern
from trimline.rolls.solve.bounds.listing import all_patterns
from trimline.rolls.solve.bounds.pool import Pool
from trimline.rolls.solve.bounds.program import Point, Program
from trimline.rolls.solve.bounds.residual import Residual, Valuation

if TYPE_CHECKING:
    from trimline.rolls.solve.bounds.pricing import Pricer

LISTED_PATTERNS = 3000
"""A problem with no more patterns than this has them all listed, and needs no compiled code for its bound."""
_WORK_PER_SOLVE, _WORK_PER_COLUMN, _WORK_PER_NEW_PIECE = 20_000, 60, 200
_SMOOTHING = 0.8
_COLUMNS_PER_ROUND = 60
_SLACK_GIVEN_UP = 0.1
"""Generation stops when the optimum is known to within this share of its distance from the cost aimed at."""


@dataclass(frozen=True)
class Relaxed:
    """`bound` holds for the residual that was solved. `point` is None if that cannot meet its target."""

    point: Point | None
    bound: float
    valuation: Valuation


class Relaxation:
    def __init__(self, model: Model, patterns: Iterable[Pattern]) -> None:
        self.model = model
        self.pool = Pool(model)
        self._pricer: Pricer | None = None
        self._work = 0
        self._batch = max(_COLUMNS_PER_ROUND, len(model.sizes) // 3)
        self.running: list[Pattern] = []
        listed = all_patterns(model, Residual.whole(model).most, LISTED_PATTERNS)
        self.complete = listed is not None
        self.pool.add(patterns)
        self._program = Program(model, self.pool)
        self._program.add(np.arange(len(self.pool.patterns)))
        self.pool.add(listed or ())

    @property
    def pricer(self) -> "Pricer":
        from trimline.rolls.solve.bounds.pricing import Pricer  # Loads Numba.

        self._pricer = self._pricer or Pricer()
        return self._pricer

    @property
    def work(self) -> int:
        """The effort so far, in steps that take about as long as those of the local search."""
        return self._work + (self._pricer.work if self._pricer else 0)

    def solve(
        self,
        residual: Residual,
        deadline: Deadline,
        start: Valuation,
        *,
        target: float = math.inf,
        banned: Iterable[int] = (),
        precise: bool = False,
    ) -> Relaxed:
        """Generates columns until the optimum is known well enough, or is known to be above `target`.

        `start` must be valid for the residual. The pool's `banned` patterns are not run, but the bound
        allows for them.
        """
        usable = self.pool.usable(residual)
        usable[list(banned)] = False
        self._program.move_to(residual, usable)
        best, bound, point = start.in_money(residual), start.bound(residual), None
        while not exceeds(bound, target):
            self._work += _WORK_PER_SOLVE + _WORK_PER_COLUMN * len(self._program.columns)
            if (latest := self._program.solve(deadline)) is None:
                break
            point = latest
            if not point.short and point.value - bound <= self._tolerance(bound, target, precise=precise):
                break
            columns = self._promising(point, usable)
            for smoothing in (_SMOOTHING, 0.0) if 0 < bound < math.inf and not self.complete else (0.0,):
                if len(columns) >= (self._batch // 4 if smoothing else 1):
                    break
                prices = smoothing * best.prices + (1 - smoothing) * point.prices
                floors = (
                    smoothing * np.maximum(best.yields, self.model.costs) + (1 - smoothing) * point.floors
                )
                valuation = self.value(residual, prices, floors)
                if (proved := valuation.bound(residual)) > bound:
                    best, bound = valuation.in_money(residual), proved
                usable = np.concatenate((usable, np.ones(len(self.pool.patterns) - len(usable), np.bool_)))
                columns = self._promising(point, usable)
            if not len(columns):
                break
            self._program.thin_out(point)
            self._program.add(columns)
        if point is not None:
            self.running = [self.pool.patterns[column] for column in point.columns]
        missed = exceeds(bound, target) or (
            point is not None and target < math.inf and _misses(point, target)
        )
        return Relaxed(None if missed else point, bound, best)

    def _tolerance(self, bound: float, target: float, *, precise: bool) -> float:
        if bound == math.inf:
            return -math.inf
        aim = min(target, self.model.round_up(bound))
        return max(1e-9 * bound, 0.0 if precise else _SLACK_GIVEN_UP * (aim - bound))

    def value(self, residual: Residual, prices: Floats, floors: Floats) -> Valuation:
        """What each source can yield under `prices`. Patterns worth over their floor join the pool."""
        if self.complete:
            usable, yields = self.pool.usable(residual), np.zeros(len(floors))
            np.maximum.at(yields, self.pool.sources[usable], self.pool.worth(prices)[usable])
            return Valuation(prices, yields)
        patterns, valuation = self.pricer.best(residual, prices, floors * (1 + 1e-10), 2 * self._batch)
        self._work += _WORK_PER_NEW_PIECE * sum(len(pattern.pieces) for pattern in self.pool.add(patterns))
        return valuation

    def _promising(self, point: Point, usable: NDArray[np.bool_]) -> NDArray[np.int64]:
        """The pool's patterns, outside the program, that would improve it most."""
        gains = self.pool.worth(point.prices) - point.floors[self.pool.sources]
        self._work += 3 * len(gains)
        gains[~usable] = 0
        gains[self._program.columns] = 0
        columns = np.flatnonzero(gains > 1e-8 * (float(self.model.costs.max()) or 1.0))
        return columns[np.argsort(-gains[columns], kind="stable")[: self._batch]]


def exceeds(cost: float, target: float) -> bool:
    return cost > target + 1e-9 * abs(target) + 1e-12


def _misses(point: Point, target: float) -> bool:
    return point.short or point.value > target * (1 + 1e-7) + 1e-12
