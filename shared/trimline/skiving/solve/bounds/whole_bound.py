"""A bound for whole reels that sees the ends they waste, which the linear relaxation does not.

The demand is priced out. What remains, to join whole reels from the widest down and cut the most valuable
bars from them as soon as there is length enough, is a shortest path. Each path is a column of the master.
"""

from collections.abc import Sequence

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.budget import Budget
from trimline.optimise.columns import Bound, Priced, generate_columns, last_round
from trimline.optimise.compiled import kernel
from trimline.optimise.master import LpSolution
from trimline.skiving.solve import tuning
from trimline.skiving.solve.bounds.generation import demand_master
from trimline.skiving.solve.bounds.knapsack import BarTable, cell_width, knapsack_work
from trimline.skiving.solve.bounds.prices import worth
from trimline.skiving.solve.model import Model

_Path = tuple[float, Floats]
"""Its cost, and its entry in each row."""


def whole_reel_bound(model: Model, values: Floats, budget: Budget) -> float:
    """Starts from the `values` of the linear relaxation. Gives 0 for several lots, or too many reels."""
    reach = model.longest + max(min(reel.length, model.total_length) for reel in model.reels)
    cell = -(-reach // tuning.PATH_CELLS)
    counts = [min(reel.count, model.total_length // reel.length + 1) for reel in model.reels]
    too_fine = min(group.length for group in model.groups) < cell or cell_width(model) > 1
    if too_fine or model.mixed or sum(counts) * (reach // cell + 2) > tuning.PATH_STATES:
        return 0.0
    paths = _Paths(model, values, counts, cell, reach // cell + 2)
    duals = np.append(values / paths.scale, 0.0)
    start = Bound(paths.price(duals, budget).bound, duals)
    last = last_round(generate_columns(paths, budget, smoothing=tuning.PATH_SMOOTHING, start=start))
    return (last.bound if last else start).value * paths.scale


class _Paths:
    """On coarse cells reels round up and bars down, so the bound stays valid."""

    def __init__(self, model: Model, values: Floats, counts: list[int], cell: int, cells: int) -> None:
        self._model, self._cells = model, cells
        reels = [reel for reel, count in zip(model.reels, counts, strict=True) for _ in range(count)][::-1]
        self._bar_lengths = np.array([group.length // cell for group in model.groups])
        self._reel_lengths = np.array([-(-min(reel.length, model.total_length) // cell) for reel in reels])
        self.scale = float(values @ np.array(model.required, float)) or 1.0
        self._costs = np.array([reel.length * reel.price / self.scale for reel in reels])
        self._classes = np.array([model.class_of(reel.room) for reel in reels])
        self._work = len(reels) * cells * (2 + len(model.groups)) / 600 + 2 * knapsack_work(model)
        penalties = [2 * value + item.area_m2 for value, item in zip(values, model.items, strict=True)]
        self._master = demand_master(model, self.scale, penalties, 0)
        self._master.add_column(0.0, [(self._master.add_row((), 1.0, 1.0), 1.0)])

    def solve(self, budget: Budget) -> LpSolution | None:
        budget.spend(300 + len(self._model.items) ** 2 / 2)
        return self._master.solve(budget.deadline)

    def price(self, duals: Floats, budget: Budget) -> Priced[_Path]:
        budget.spend(self._work)
        model, values = self._model, np.maximum(duals[:-1], 0.0)
        tables = [BarTable(model, group, values, model.demand) for group in model.groups]
        earnings = np.array([table.best[self._classes] for table in tables]).T.copy()
        least, joined, bars = _shortest(
            self._reel_lengths, self._costs, self._bar_lengths, earnings, self._cells
        )
        entries = np.append(np.zeros(len(values)), 1.0)
        for reel, group in np.argwhere(bars).tolist():
            for item, copies in tables[group].pattern(self._classes[reel]).rolls:
                entries[item] += copies * bars[reel, group]
        bound = least + worth(model, values * self.scale) / self.scale
        return Priced([(float(self._costs @ joined), entries)], bound)

    def add(self, columns: Sequence[_Path], optimum: LpSolution) -> int:
        paying = [(cost, entries) for cost, entries in columns if cost - optimum.duals @ entries < -1e-6]
        for cost, entries in paying:
            self._master.add_column(cost, [(row, entries[row]) for row in np.flatnonzero(entries).tolist()])
        return len(paying)


@kernel
def _shortest(
    reel_lengths: Ints, costs: Floats, bar_lengths: Ints, earnings: Floats, cells: int
) -> tuple[float, Ints, Ints]:
    """The state is the length joined but not yet cut. Returns the reels joined, and the bars after each."""
    reels, groups = earnings.shape
    best = np.full(cells, np.inf)
    best[0] = 0.0
    # What led to each state after each reel: 0 passing it over, 1 joining it, 2 + g a bar of group g.
    moves = np.zeros((reels, cells), np.int32)
    for reel in range(reels):
        for cell in range(cells - 1, reel_lengths[reel] - 1, -1):
            if best[cell - reel_lengths[reel]] + costs[reel] < best[cell]:
                best[cell], moves[reel, cell] = best[cell - reel_lengths[reel]] + costs[reel], 1
        for group in range(groups):
            for cell in range(cells - 1 - bar_lengths[group] if earnings[reel, group] > 0 else -1, -1, -1):
                after_bar = best[cell + bar_lengths[group]] - earnings[reel, group]
                if after_bar < best[cell]:
                    best[cell], moves[reel, cell] = after_bar, 2 + group
    end = 0
    for cell in range(cells):
        end = cell if best[cell] < best[end] else end
    least, joined, bars = best[end], np.zeros(reels, np.int64), np.zeros((reels, groups), np.int64)
    for reel in range(reels - 1, -1, -1):
        while moves[reel, end] > 1:
            bars[reel, moves[reel, end] - 2] += 1
            end += bar_lengths[moves[reel, end] - 2]
        joined[reel] = moves[reel, end]
        end -= joined[reel] * reel_lengths[reel]
    return least, joined, bars
