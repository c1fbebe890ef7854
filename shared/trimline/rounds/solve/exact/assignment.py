"""SCIP models that give each order one width."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray
from pyscipopt import SCIP_PARAMSETTING, Expr, Model, Variable, quicksum

from trimline.optimise.scip import new_model
from trimline.rounds.solve.bounds.lattices import Floats, Ints

MOST_VARIABLES = 60_000
"""A larger model does not fit SCIP's share of memory, and its first LP would outlast most limits."""


class AssignmentModel:
    """A variable for each allowed (order, width), to which the rules of a supply are added one by one."""

    def __init__(self, allowed: NDArray[np.bool_], seed: int, *, integer: bool = True) -> None:
        self.scip: Model = new_model(seed)
        self.scip.setPresolve(SCIP_PARAMSETTING.FAST)
        self.scip.setSeparating(SCIP_PARAMSETTING.FAST)
        self.scip.setParam("numerics/feastol", 1e-7)  # Any tighter, and the LP solver prints warnings.
        self.takes: dict[tuple[int, int], Variable] = {}
        self.holds: dict[int, Variable] = {}
        self._orders = len(allowed)
        self._by_order: dict[int, list[Variable]] = defaultdict(list)
        self._orders_on: dict[int, list[int]] = defaultdict(list)
        for order, width in np.argwhere(allowed).tolist():
            self.takes[order, width] = self.scip.addVar(vtype="B" if integer else "C", ub=1)
            self._by_order[order].append(self.takes[order, width])
            self._orders_on[width].append(order)

    @property
    def widths(self) -> list[int]:
        return sorted(self._orders_on)

    def orders_on(self, width: int) -> list[int]:
        return self._orders_on.get(width, [])

    def load(self, width: int, table: Floats) -> Expr:
        """The sum of `table` over the orders that take this width."""
        total: Expr = quicksum(
            float(table[order, width]) * self.takes[order, width] for order in self.orders_on(width)
        )
        return total

    def require_one_width(self, *, optional: bool = False) -> None:
        for variables in self._by_order.values():
            self.scip.addCons(quicksum(variables) <= 1 if optional else quicksum(variables) == 1)

    def limit_widths(self, most: int) -> None:
        if most >= len(self.widths):
            return
        self.holds = {width: self.scip.addVar(vtype="B") for width in self.widths}
        self.scip.addCons(quicksum(self.holds.values()) <= most)
        for (_, width), takes in self.takes.items():
            self.scip.addCons(takes <= self.holds[width])

    def limit_length(self, width: int, load: Expr, capacity: float) -> None:
        self.scip.addCons(load <= capacity * self.holds.get(width, 1))

    def minimise(self, costs: Floats) -> None:
        self.scip.setObjective(quicksum(self.load(width, costs) for width in self.widths))

    def start_values(self, widths: Ints) -> list[tuple[Variable, float]]:
        """The values for a warm start. An order's width is -1 if it has none."""
        pairs = [pair for pair in enumerate(widths.tolist()) if pair in self.takes]
        held = self.holds.keys() & {width for _, width in pairs}
        return [(self.takes[pair], 1.0) for pair in pairs] + [(self.holds[width], 1.0) for width in held]

    def chosen_widths(self) -> Ints:
        """Each order's width in the best solution, or -1."""
        widths = np.full(self._orders, -1)
        for (order, width), takes in self.takes.items():
            if self.scip.getVal(takes) > 1e-3:
                widths[order] = width
        return widths
