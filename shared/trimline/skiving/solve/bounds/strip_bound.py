"""The bound of Chen, Song, Ouelhadj and Cui: column generation over roll-bars paired with strip-bars.

It is a little tighter than the pooled relaxation, since no pattern takes more of a stock line than there is.
"""

import math
from collections.abc import Sequence

import numpy as np

from trimline.optimise.arrays import Floats
from trimline.optimise.budget import Budget
from trimline.optimise.columns import Priced, generate_columns, last_round
from trimline.optimise.master import LpSolution
from trimline.skiving.solve import tuning
from trimline.skiving.solve.bounds.generation import demand_master
from trimline.skiving.solve.bounds.knapsack import BarTable, cell_width, knapsack_work
from trimline.skiving.solve.bounds.prices import worth
from trimline.skiving.solve.model import Model

_Column = tuple[float, list[tuple[int, float]]]
_FEWEST_ROUNDS = 10


def strip_bound(model: Model, budget: Budget) -> float:
    """A bound on the objective, or 0 if the model has several lots or is too large for the budget."""
    work = knapsack_work(model) + len(model.groups) * (500 + len(model.reels) * len(model.rooms) / 30)
    work += (len(model.items) + len(model.reels)) ** 2 / 2
    if budget.left < _FEWEST_ROUNDS * work or cell_width(model) > 1 or model.mixed:
        return 0.0
    strips = _Strips(model, work)
    last = last_round(generate_columns(strips, budget))
    return last.bound.value * strips.unit_cost if last else 0.0


class _Strips:
    """Lengths are in units of the longest roll, and costs in units of that length of the widest reel."""

    def __init__(self, model: Model, work: float) -> None:
        self._model, self._work = model, work
        self.unit_cost = model.longest * model.reels[-1].price
        self._supplies = model.supplies / model.longest
        self._costs = np.array([reel.price / model.reels[-1].price for reel in model.reels])
        self._wide_enough = np.arange(len(model.reels)) >= model.first_reels[0][:, None]
        pseudo = [tuning.PSEUDO_REEL * item.length * model.reels[-1].price for item in model.items]
        self._master = demand_master(model, self.unit_cost, pseudo, 0)
        for supply in self._supplies.tolist():
            self._master.add_row((), -supply, math.inf)

    def solve(self, budget: Budget) -> LpSolution | None:
        return self._master.solve(budget.deadline)

    def price(self, duals: Floats, budget: Budget) -> Priced[_Column]:
        budget.spend(self._work)
        model, columns = self._model, []
        values, premiums = np.split(np.maximum(duals, 0.0), [len(model.items)])
        bound = worth(model, values * self.unit_cost) / self.unit_cost - float(premiums @ self._supplies)
        for group in model.groups:
            table, length = BarTable(model, group, values, model.demand), group.length / model.longest
            strips = self._cheapest_strips(length, self._costs + premiums)
            complete = strips.sum(axis=1) >= length * (1 - 1e-9)
            gains = np.where(complete, table.best - strips @ (self._costs + premiums), 0.0)
            bound -= max(0.0, gains.max()) * sum(model.required[item] for item in group.items)
            for reel_class in np.argsort(-gains, kind="stable")[: tuning.NEW_STRIP_PATTERNS].tolist():
                if gains[reel_class] > 1e-9:
                    used = strips[reel_class]
                    drawn = [(len(values) + reel, -used[reel]) for reel in np.flatnonzero(used).tolist()]
                    columns.append((float(used @ self._costs), [*table.pattern(reel_class).rolls, *drawn]))
        return Priced(columns, bound)

    def add(self, columns: Sequence[_Column], optimum: LpSolution) -> int:
        return len([self._master.add_column(*column) for column in columns])

    def _cheapest_strips(self, length: float, costs: Floats) -> Floats:
        """For each class, the length to take of each reel."""
        ranking = np.argsort(costs, kind="stable")
        there = (self._wide_enough * np.minimum(self._supplies, length))[:, ranking]
        strips = np.empty(there.shape)
        strips[:, ranking] = np.clip(length - (np.cumsum(there, axis=1) - there), 0.0, there)
        return strips
