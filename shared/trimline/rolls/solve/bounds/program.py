"""The linear program over some of a pool's patterns, for what is still to cut."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from trimline.optimise.deadline import Deadline
from trimline.optimise.master import Master
from trimline.rolls.model import UNLIMITED, Floats, Ints, Model
from trimline.rolls.solve.bounds.pool import Pool
from trimline.rolls.solve.bounds.residual import Residual

_SHORTFALL_PENALTY = 20.0
"""What a missing piece of the narrowest item costs, in pieces of the dearest stock."""
_URGENCY_RANGE = 1000.0
_COLUMNS_PER_ROW, _SPARE_COLUMNS = 4, 400
_BASIC = 1


@dataclass(frozen=True)
class Point:
    """An optimum, in money. `value` includes the penalties for what is `short`.

    The pool's patterns `columns` are run `runs` times. A pattern worth more than its source's floor under
    `prices` would improve it.
    """

    value: float
    short: bool
    columns: Ints
    runs: Floats
    prices: Floats
    floors: Floats


class Program:
    """One row for each item and each source. Costs are scaled so that the dearest source costs 1."""

    def __init__(self, model: Model, pool: Pool) -> None:
        self._model, self._pool = model, pool
        self._unit = float(model.costs.max()) or 1.0
        self._sides = np.tile([-math.inf, math.inf], (len(model.sizes) + len(model.sources), 1))
        self._shortfalls = shortfall_columns(model)
        self._first = len(self._shortfalls)
        self._crowded = _COLUMNS_PER_ROW * len(self._sides) + _SPARE_COLUMNS
        self._changed = False
        self._clear()

    def _clear(self) -> None:
        self._master = Master(self._sides.tolist())
        for item, penalty, limit in self._shortfalls:
            self._master.add_column(penalty, [(item, 1.0)], upper=limit)
        self.columns = np.empty(0, np.int64)
        self.enabled = np.empty(0, np.bool_)

    def thin_out(self, point: Point) -> None:
        """Every pivot pays for every column, so a crowded program is rebuilt from its more promising half."""
        if len(self.columns) < self._crowded:
            return
        column_status, row_status = self._master.lp.getBase()
        status = np.array(column_status[self._first :])
        losses = (point.floors[self._pool.sources] - self._pool.worth(point.prices))[self.columns]
        losses[~self.enabled] = math.inf
        losses[status == _BASIC] = -math.inf
        kept = np.sort(np.argsort(losses, kind="stable")[: self._crowded // 2])
        columns, enabled = self.columns[kept], self.enabled[kept]
        self._clear()
        self.add(columns)
        self._enable(enabled)
        self._master.lp.setBase(column_status[: self._first] + status[kept].tolist(), row_status)
        # Growing a little each time rules out cycling.
        self._crowded += self._crowded // 50

    def add(self, columns: Ints) -> None:
        patterns = [self._pool.patterns[column] for column in columns.tolist()]
        if not patterns:
            return
        rows = len(self._model.sizes)
        entries = [[*Counter(pattern.pieces).items(), (rows + pattern.source, 1)] for pattern in patterns]
        self._master.lp.addCols(
            entries, (self._model.costs[self._pool.sources[columns]] / self._unit).tolist()
        )
        self.columns = np.concatenate((self.columns, columns))
        self.enabled = np.concatenate((self.enabled, np.ones(len(columns), np.bool_)))

    def move_to(self, residual: Residual, usable: NDArray[np.bool_]) -> None:
        """Changes only the sides and bounds that differ, so that the last basis stays a good start."""
        most = residual.most if self._model.has_min_fill else np.full(len(residual.most), math.inf)
        # A lone source is left unlimited if its count is only a target: cost alone keeps to that.
        available = residual.available
        limited = (available < UNLIMITED) & (len(available) > 1 or self._model.available[0] < UNLIMITED)
        lower = np.concatenate((residual.least, np.full(len(available), -math.inf)))
        sides = np.column_stack((lower, np.concatenate((most, np.where(limited, available, math.inf)))))
        for row in np.flatnonzero((sides != self._sides).any(axis=1)).tolist():
            self._master.set_row_sides(row, *sides[row].tolist())
        self._sides, self._changed = sides, True
        self._enable(usable[self.columns])

    def _enable(self, enabled: NDArray[np.bool_]) -> None:
        for column in np.flatnonzero(enabled != self.enabled).tolist():
            self._master.set_column_bounds(self._first + column, 0.0, math.inf if enabled[column] else 0.0)
        self.enabled = enabled

    def solve(self, deadline: Deadline) -> Point | None:
        solution = self._master.solve(deadline, dual=self._changed)
        self._changed = False
        if solution is None:
            return None
        rows = len(self._model.sizes)
        duals, runs = solution.duals * self._unit, solution.values[self._first :]
        running = np.flatnonzero(runs > 1e-7)
        return Point(
            value=solution.objective * self._unit,
            short=bool(solution.values[: self._first].sum() > 1e-6),
            columns=self.columns[running],
            runs=runs[running],
            prices=duals[:rows] if self._model.has_min_fill else np.maximum(duals[:rows], 0),
            floors=self._model.costs - np.minimum(duals[rows:], 0),
        )


def shortfall_columns(model: Model) -> list[tuple[int, float, float]]:
    """(item, penalty, limit) for each tier of each item: by material, and steeply by urgency."""
    tiers = model.tiers[::-1]
    ratio = min(100.0, _URGENCY_RANGE ** (1 / max(1, len(tiers) - 1)))
    weights = {tier: ratio**rank for rank, tier in enumerate(tiers)}
    narrowest = max(float(model.sizes[-1]), float(model.sizes[0]) / 1000)
    columns = []
    for item, claims in enumerate(model.claims):
        penalty = _SHORTFALL_PENALTY * max(1.0, float(model.sizes[item]) / narrowest)
        amounts: Counter[int] = Counter()
        for claim in claims:
            amounts[claim.tier] += claim.quantity.least
        columns += [(item, penalty * weights[tier], float(amount)) for tier, amount in amounts.items()]
    return columns
