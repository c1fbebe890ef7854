"""The linear program that chooses how often to saw each load of a slab."""

import math
from dataclasses import dataclass

import numpy as np

from trimline.optimise.deadline import Deadline
from trimline.optimise.master import Master
from trimline.plates.instance import Floats, Instance, Ints
from trimline.plates.solve.bounds.relaxation import Relaxation


@dataclass(frozen=True)
class Prices:
    """An optimum: how often each column is used, and the duals of the orders and of all stock lines."""

    objective: float
    counts: Floats
    orders: Floats
    lines: Floats


def money_scale(instance: Instance) -> float:
    """About the cost of the dearest slab."""
    return max(abs(view.fixed_cost) + view.face_cost for view in instance.views) or 1.0


def shortage_costs(instance: Instance) -> Floats:
    """For each order, the penalty on a missing piece, in units of `money_scale`."""
    urgency = 1000 ** (1 - instance.tiers / instance.tiers.max()) if instance.tiers.any() else 1
    return np.asarray((10 + 1000 * instance.volume / instance.volume[instance.demand > 0].max()) * urgency)


class Program:
    """With `surplus`, a piece too many is credited with its least charge, which steadies the duals."""

    def __init__(self, relaxation: Relaxation, *, surplus: bool) -> None:
        self._instance = instance = relaxation.instance
        self._lines = relaxation.lines
        self.scale = money_scale(instance)
        self._master = Master([(0, 0)] * (len(instance.demand) + len(self._lines)))
        self._line_rows = {line: len(instance.demand) + row for row, line in enumerate(self._lines.tolist())}
        self._first = 0
        for order, penalty in enumerate(shortage_costs(instance).tolist()):
            self._first = 1 + self._master.add_column(penalty, [(order, 1.0)])
            if surplus:
                credit = float(relaxation.least_charge[order]) / self.scale
                self._first = 1 + self._master.add_column(-credit, [(order, -1.0)])
        self._columns = 0
        self.require(instance.demand, instance.supply)

    @property
    def seconds(self) -> float:
        """A nominal time for one solve."""
        rows = len(self._instance.demand) + len(self._lines)
        return 2e-4 + 4e-8 * rows * (self._columns + 2 * rows)

    def require(self, wanted: Ints, left: Ints) -> None:
        for order, count in enumerate(wanted.tolist()):
            self._master.set_row_sides(order, count, count)
        for line, row in self._line_rows.items():
            self._master.set_row_sides(row, -math.inf, int(left[line]))

    def add(self, line: int, cost: float, load: Floats | Ints) -> None:
        entries = [(order, float(load[order])) for order in np.flatnonzero(load).tolist()]
        self._master.add_column(cost / self.scale, [*entries, (self._line_rows[line], 1.0)])
        self._columns += 1

    def forbid(self, column: int) -> None:
        self._master.set_column_bounds(self._first + column, 0, 0)

    def solve(self, deadline: Deadline) -> Prices | None:
        solution = self._master.solve(deadline)
        if solution is None:
            return None
        duals, orders = solution.duals * self.scale, len(self._instance.demand)
        lines = np.zeros(len(self._instance.supply))
        lines[self._lines] = duals[orders:]
        return Prices(solution.objective * self.scale, solution.values[self._first :], duals[:orders], lines)
