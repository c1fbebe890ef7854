"""SCIP models that give each order one width."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, Expr, Variable, quicksum

from trimline.optimise.arrays import Flags, Floats, Ints
from trimline.optimise.scip import new_model, warm_start
from trimline.rounds.solve.model import Model
from trimline.rounds.solve.model.yard import Yard


class Assignment:
    """A variable for each allowed (order, width), to which the rules of a supply are added one by one."""

    def __init__(self, allowed: Flags, seed: int, *, integer: bool = True) -> None:
        self.scip = new_model(seed)
        self.scip.setPresolve(SCIP_PARAMSETTING.FAST)
        self.scip.setSeparating(SCIP_PARAMSETTING.FAST)
        self.scip.setParam("numerics/feastol", 1e-7)  # Any tighter, and the LP solver prints warnings.
        self.takes: dict[tuple[int, int], Variable] = {}
        self.holds: dict[int, Variable] = {}
        self._setups: list[tuple[Variable, list[tuple[float, Variable]]]] = []
        self._orders = len(allowed)
        self._by_order: dict[int, list[Variable]] = defaultdict(list)
        self._orders_on: dict[int, list[int]] = defaultdict(list)
        for order, width in np.argwhere(allowed).tolist():
            self.takes[order, width] = self.scip.addVar(vtype="B" if integer else "C", ub=1)
            self._by_order[order].append(self.takes[order, width])
            self._orders_on[width].append(order)

    @property
    def widths(self) -> list[int]:
        """Those that some order may take."""
        return sorted(self._orders_on)

    def orders_on(self, width: int) -> list[int]:
        """Those that may take this width."""
        return self._orders_on.get(width, [])

    def load(self, width: int, table: Floats) -> Expr:
        """The sum of `table` over the orders that take this width."""
        total: Expr = quicksum(
            float(table[order, width]) * self.takes[order, width] for order in self.orders_on(width)
        )
        return total

    def require_one_width(self, *, optional: bool = False) -> None:
        """Or at most one, if `optional`."""
        for variables in self._by_order.values():
            self.scip.addCons(quicksum(variables) <= 1 if optional else quicksum(variables) == 1)

    def limit_widths(self, most: int, steels: Ints | None = None) -> None:
        """At most so many of each steel."""
        by_steel = defaultdict(list)
        for width in self.widths:
            by_steel[0 if steels is None else steels[width]].append(width)
        for widths in (widths for widths in by_steel.values() if len(widths) > most):
            self.holds |= {width: self.scip.addVar(vtype="B") for width in widths}
            self.scip.addCons(quicksum(self.holds[width] for width in widths) <= most)
        for (_, width), takes in self.takes.items():
            if width in self.holds:
                self.scip.addCons(takes <= self.holds[width])

    def limit_lengths(self, model: Model, yard: Yard, length: Callable[[int, int], Expr]) -> None:
        """The `length` of each order on each width must come from the lots that the order may use."""
        for width in self.widths:
            lots, runs = np.flatnonzero(yard.columns == width).tolist(), defaultdict(list)
            for order in self.orders_on(width):
                runs[tuple(lot for lot in lots if yard.usable[model.classes[order], lot])].append(
                    length(order, width)
                )
            drawn = defaultdict(list)
            for usable, lengths in runs.items():
                flows = [self.scip.addVar() for _ in usable] if len(usable) > 1 else [quicksum(lengths)]
                if len(usable) > 1:
                    self.scip.addCons(quicksum(flows) == quicksum(lengths))
                for lot, flow in zip(usable, flows, strict=True):
                    drawn[lot].append(flow)
            for lot in (lot for lot in drawn if np.isfinite(yard.capacities[lot])):
                held = float(yard.capacities[lot]) + 1e-6
                self.scip.addCons(quicksum(drawn[lot]) <= held * self.holds.get(width, 1))

    def minimise(
        self, costs: Floats, sizes: Sequence[Sequence[int]] = (), setups: Floats | None = None
    ) -> None:
        """The sum of `costs`, and the `setups` that the orders of each of `sizes` need beyond one."""
        total = quicksum(self.load(width, costs) for width in self.widths)
        for orders in sizes:
            charges = {
                order: float(setups[order])
                for order in orders
                if setups is not None and order in self._by_order
            }
            total -= max(charges.values(), default=0)
            for width in self.widths:
                if takers := [
                    (it, self.takes[order, width])
                    for order, it in charges.items()
                    if (order, width) in self.takes
                ]:
                    total += (setup := self.scip.addVar())
                    self._setups.append((setup, takers))
                    for charge, takes in takers:
                        self.scip.addCons(setup >= charge * takes)
        self.scip.setObjective(total)

    def start_from(self, widths: Ints, *more: tuple[Variable, float]) -> None:
        """Offers these widths, of which -1 is none, and `more` values. It fails if flows are needed."""
        taken = {self.takes[pair].ptr(): pair for pair in enumerate(widths.tolist()) if pair in self.takes}
        held = self.holds.keys() & {width for _, width in taken.values()}
        values = [
            *((self.takes[pair], 1.0) for pair in taken.values()),
            *((self.holds[it], 1.0) for it in held),
        ]
        values += [
            (it, max(charge * (takes.ptr() in taken) for charge, takes in takers))
            for it, takers in self._setups
        ]
        warm_start(self.scip, [*values, *more])

    def chosen_widths(self) -> Ints:
        """Each order's width in the best solution, or -1."""
        widths = np.full(self._orders, -1)
        for (order, width), takes in self.takes.items():
            if self.scip.getVal(takes) > 1e-3:
                widths[order] = width
        return widths
