"""A dive for few settings: each step fixes a pattern that runs long or finishes orders, at no more cost.

This is Haessler's sequential heuristic, with the relaxation to say whether the rest can still be cut.
"""

import random
from collections import Counter
from dataclasses import replace

import numpy as np

from trimline.optimise.deadline import Deadline
from trimline.rolls.model import Cutting, Pattern
from trimline.rolls.solve.bounds.program import Point
from trimline.rolls.solve.bounds.relaxation import Relaxation
from trimline.rolls.solve.bounds.residual import Residual, Valuation
from trimline.rolls.solve.search.diving import dive_for

_RUN_LENGTHS_TRIED = 5
_PATTERNS_PER_LENGTH = 6
_STEPS_TRIED = 8
_STEPS_UNDONE = (0, 1, 2, 4, 8)
_DEAD_ENDS = 3


class LongRunDive:
    """Each dive draws its taste: how freely it spends slack, and how much it likes to finish an order."""

    def __init__(self, relaxation: Relaxation, generator: random.Random, deadline: Deadline) -> None:
        self._relaxation, self._generator, self._deadline = relaxation, generator, deadline
        self._boldness = generator.choice((1.0, 2.0, 4.0, 8.0))
        self._finishing = generator.choice((0.5, 1.0, 3.0))
        self._longest = np.inf

    def cut(self, residual: Residual, target: float, work: int) -> Cutting | None:
        """A cutting within `target`. Once `work` steps are spent, a plain dive does the rest."""
        relaxation, model = self._relaxation, residual.model
        limit = relaxation.work + work
        relaxed = relaxation.solve(residual, self._deadline, Valuation.by_material(model), target=target)
        trail = [(Counter[Pattern](), residual, relaxed.valuation, target)]
        while relaxed.point is not None and residual.least.any() and relaxation.work < limit:
            cutting, residual, valuation, target = trail[-1]
            for step in self._steps(residual, relaxed.point, target):
                after, left = residual.after(step), max(0.0, target - model.cost(step))
                relaxed = relaxation.solve(after, self._deadline, valuation, target=left)
                if relaxed.point is not None:
                    trail.append((cutting + step, after, relaxed.valuation, left))
                    break
            else:
                break
        for undone in (undone for undone in _STEPS_UNDONE if undone < len(trail)):
            cutting, residual, valuation, target = trail[-1 - undone]
            rest = dive_for(
                relaxation, residual, valuation, target, self._generator, _DEAD_ENDS, self._deadline
            )
            if rest is not None:
                return cutting + rest
        return None

    def _steps(self, residual: Residual, point: Point, target: float) -> list[Cutting]:
        """The best patterns for the few longest run lengths that have any."""
        due = residual.least > 0
        lengths = np.unique(np.concatenate([residual.most[due] // copies for copies in (1, 2, 3, 4)]))
        scored: list[tuple[float, Pattern, int]] = []
        fruitful: list[int] = []
        for runs in lengths[(lengths > 1) & (lengths <= self._longest)][::-1].tolist():
            if len(fruitful) == _RUN_LENGTHS_TRIED or self._deadline.expired():
                break
            if found := self._scored(residual, point, target, runs):
                scored += found
                fruitful.append(runs)
        self._longest = fruitful[0] if fruitful else 0
        return [Counter({pattern: runs}) for _, pattern, runs in sorted(scored, reverse=True)[:_STEPS_TRIED]]

    def _scored(
        self, residual: Residual, point: Point, target: float, runs: int
    ) -> list[tuple[float, Pattern, int]]:
        """A step may use a share of the slack that is in proportion to its share of the runs."""
        least, items = residual.least, np.count_nonzero(residual.least)
        share = runs / max(1.0, float(point.runs.sum()))
        slack = max(0.0, target - point.value) * min(1.0, self._boldness * max(share, 1 / items))
        allowed = slack / runs + 1e-7 * float(residual.model.costs.max())
        needed = -(-least // runs)
        bonus = ((least > 0) & (needed * runs <= residual.most)) * allowed / 2 / np.maximum(needed, 1)
        each = replace(
            residual,
            most=residual.most // runs,
            available=residual.available // runs,
            waste=residual.waste // runs,
        )
        patterns, _ = self._relaxation.pricer.best(
            each, point.prices + bonus, point.floors - allowed, _PATTERNS_PER_LENGTH
        )
        scored = []
        for pattern in patterns:
            if point.floors[pattern.source] - point.prices[list(pattern.pieces)].sum() <= allowed:
                finished = sum(0 < needed[item] <= copies for item, copies in Counter(pattern.pieces).items())
                score = self._finishing * int(finished) + share * items + 0.3 * self._generator.random()
                scored.append((float(score), pattern, runs))
        return scored
