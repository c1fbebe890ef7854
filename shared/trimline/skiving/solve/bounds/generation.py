"""Column generation on the linear relaxation, with the reels of each lot pooled by width."""

import math
from collections.abc import Iterable, Sequence
from itertools import islice, pairwise

import numpy as np

from trimline.optimise.arrays import Floats
from trimline.optimise.budget import Budget
from trimline.optimise.columns import Priced, generate_columns, last_round
from trimline.optimise.deadline import Deadline
from trimline.optimise.master import LpSolution, Master
from trimline.skiving.solve import tuning
from trimline.skiving.solve.bounds.knapsack import BarTable, cell_width
from trimline.skiving.solve.bounds.prices import price
from trimline.skiving.solve.model import Model, Pattern

Column = tuple[Pattern, int]
"""A pattern on one lot. A bar that is joined from several lots is a mix of such columns."""

_GAIN = 1e-7


def demand_master(model: Model, unit_cost: float, penalties: Sequence[float] | None, rows: int) -> Master:
    """A row for each item's demand, and so many more `rows` that must not be negative.

    A roll may be missing at its penalty, or else the model's, so that there is always a solution.
    """
    master = Master([*((float(wanted), math.inf) for wanted in model.demand), *[(0.0, math.inf)] * rows])
    for row, (item, charges) in enumerate(zip(model.items, model.penalties, strict=True)):
        for charge, rolls in charges if penalties is None or item.optional else [(penalties[row], math.inf)]:
            master.add_column(min(charge / unit_cost, 1e7), [(row, 1.0)], upper=rolls + 1e-6)
    master.add_column(-float(np.dot(model.credits, np.array(model.demand, float))) / unit_cost, [], 1.0, 1.0)
    return master


class Relaxation:
    """Each class of each lot balances its length, and passes what it can spare to the next narrower one.

    Lengths are in units of the longest roll, and costs in units of that length of the widest reel.
    """

    def __init__(self, model: Model, patterns: Iterable[Pattern]) -> None:
        self.model = model
        self.columns: dict[Column, int] = {}
        self.in_use: dict[Column, float] = {}
        self.prices = price(model, np.array([it.area_m2 * (not it.optional) for it in model.items]))
        """Those with the best bound so far."""
        self.short = self.prices.short
        self._limits: Sequence[int] | None = None
        self._changed = False
        self._unit_cost = model.longest * model.reels[-1].price
        firsts = np.unique(model.first_reels[model.first_reels >= 0])
        self._rows = np.where(
            model.first_reels < 0, -1, len(model.items) + np.searchsorted(firsts, model.first_reels)
        )
        self._master = demand_master(model, self._unit_cost, None, len(firsts))
        for reel, supply in zip(model.reels, model.supplies.tolist(), strict=True):
            entry = int(self._rows[reel.lot, model.class_of(reel.room)]), 1.0
            self._master.add_column(reel.price / model.reels[-1].price, [entry], upper=supply / model.longest)
        for rows in self._rows:
            for narrower, wider in pairwise(np.unique(rows[rows >= 0]).tolist()):
                self._master.add_column(0.0, [(wider, -1.0), (narrower, 1.0)])
        self._add((pattern, lot) for pattern in patterns for lot in sorted(pattern.lots))

    def generate(self, deadline: Deadline, limits: Sequence[int] | None = None) -> dict[Column, float]:
        """The columns in use; none if out of time or infeasible.

        With `limits` it takes only a few rounds, whose new bars hold no more of each item than that.
        """
        self._limits, rounds = limits, generate_columns(self, Budget(deadline))
        last = last_round(islice(rounds, tuning.DIVING_ROUNDS if limits else None))
        used = last.optimum.values.tolist() if last else []
        self.in_use = {it: used[at] for it, at in self.columns.items() if at < len(used) and used[at] > _GAIN}
        return self.in_use

    def require(self, column: Column, count: int) -> None:
        """Has the column used at least so often."""
        self._master.set_column_bounds(self.columns[column], count, math.inf)
        self._changed = True

    def solve(self, budget: Budget) -> LpSolution | None:
        """See `ColumnModel`."""
        dual, self._changed = self._changed, False
        return self._master.solve(budget.deadline, dual=dual)

    def price(self, duals: Floats, budget: Budget) -> Priced[Column]:
        """The best bar of each stretch of classes, since neighbouring classes tend to want the same rolls."""
        model, best_bars = self.model, []
        columns: list[Column] = []
        values = np.maximum(duals[: len(model.items)], 0.0)
        rates = np.append(duals, np.inf)[self._rows] / model.longest
        for group in model.groups:
            if budget.deadline.expired():
                return Priced(columns)
            table = BarTable(model, group, values, self._limits or model.demand)
            best_bars.append(table.best * self._unit_cost)
            gains = np.where(
                np.diff(table.best, prepend=0.0) > 0, table.best - group.length * rates[group.lot], 0
            )
            promising = np.flatnonzero(gains > _GAIN)
            for stretch in np.array_split(promising, min(len(promising), tuning.NEW_PATTERNS) or 1):
                if len(stretch):
                    columns.append((table.pattern(int(stretch[np.argmax(gains[stretch])])), group.lot))
        if self._limits is None:
            prices = price(model, values * self._unit_cost, best_bars if cell_width(model) == 1 else None)
            self.prices = max(self.prices, prices, key=lambda it: it.bound)
            self.short |= prices.short
        return Priced(columns)

    def add(self, columns: Sequence[Column], optimum: LpSolution) -> int:
        """See `ColumnModel`."""
        return self._add(columns)

    def _add(self, columns: Iterable[Column]) -> int:
        known = len(self.columns)
        for pattern, lot in columns:
            row = int(self._rows[lot, self.model.class_of(pattern.width)])
            if row >= 0 and (pattern, lot) not in self.columns and self.model.is_legal(pattern):
                entries = [*pattern.rolls, (row, -pattern.length / self.model.longest)]
                self.columns[pattern, lot] = self._master.add_column(0.0, entries)
        return len(self.columns) - known
