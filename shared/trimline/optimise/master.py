"""The master linear program of column generation, on SCIP's LP interface.

A `Model` will not do: its `getDualsolLinear` gives 0 for rows of one variable without a word.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from pyscipopt import LP, SCIP_LPPARAM

from trimline.optimise.deadline import Deadline

Entries = Iterable[tuple[int, float]]


@dataclass(frozen=True)
class LpSolution:
    """An optimum: the value of each column, and the dual of each row."""

    objective: float
    values: NDArray[np.float64]
    duals: NDArray[np.float64]


class Master:
    """A minimisation that is changed and re-solved from its last basis. `math.inf` leaves a side open."""

    def __init__(self, row_sides: Iterable[tuple[float, float]] = ()) -> None:
        self.lp = LP(sense="minimize")
        self._infinity: float = self.lp.infinity()
        for lower, upper in row_sides:
            self.add_row((), lower, upper)

    def add_row(self, entries: Entries, lower: float, upper: float) -> int:
        """Adds a row over (column, coefficient) pairs, and returns its index."""
        self.lp.addRow(list(entries), self._finite(lower), self._finite(upper))
        return int(self.lp.nrows()) - 1

    def add_column(self, cost: float, entries: Entries, lower: float = 0.0, upper: float = math.inf) -> int:
        """Adds a column over (row, coefficient) pairs, and returns its index. A row twice crashes SoPlex."""
        self.lp.addCol(list(entries), cost, self._finite(lower), self._finite(upper))
        return int(self.lp.ncols()) - 1

    def set_row_sides(self, row: int, lower: float, upper: float) -> None:
        """Changes a row's limits."""
        self.lp.chgSide(row, self._finite(lower), self._finite(upper))

    def set_column_bounds(self, column: int, lower: float, upper: float) -> None:
        """Changes a column's limits."""
        self.lp.chgBound(column, self._finite(lower), self._finite(upper))

    def set_cost(self, column: int, cost: float) -> None:
        """Changes a column's cost."""
        self.lp.chgObj(column, cost)

    def delete_columns(self, columns: Sequence[int]) -> None:
        """Deletes columns; those that follow move up."""
        for column in sorted(columns, reverse=True):
            self.lp.delCols(column, column)

    def solve(self, deadline: Deadline, *, dual: bool = False) -> LpSolution | None:
        """The optimum; None if infeasible or out of time. Use `dual` after changing rows or bounds."""
        if deadline.expired():
            return None
        self.lp.setRealParam(SCIP_LPPARAM.LPTILIM, max(deadline.left(), 1e-3))
        try:
            objective = self.lp.solve(dual=dual)
        except Exception:  # PySCIPOpt raises a bare Exception on numerical trouble.
            return None
        if not self.lp.isOptimal():
            return None
        return LpSolution(objective, np.array(self.lp.getPrimal()), np.array(self.lp.getDual()))

    @property
    def iterations(self) -> int:
        """The pivots of the last solve."""
        return int(self.lp.getNIterations())

    def reduced_costs(self) -> NDArray[np.float64]:
        """Of each column. Nothing may have changed since the last solve."""
        return np.array(self.lp.getRedcost())

    def activities(self) -> NDArray[np.float64]:
        """The value of each row. Nothing may have changed since the last solve."""
        return np.array(self.lp.getActivity())

    def _finite(self, value: float) -> float:
        return max(-self._infinity, min(self._infinity, value))
