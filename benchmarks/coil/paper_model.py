"""The formulation of Karelahti, Vainiomäki and Westerlund (2011) in SCIP, as a baseline.

Equation numbers are the paper's. It is built for coils of fixed size and the nine basic prices, which is what
the paper's examples use. Its bound holds for its own patterns and duplicates only, not for the whole problem.
"""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, islice

from pyscipopt import Expr, Variable, quicksum

from trimline.coil.problem import CoilOrder, CoilProblem, CoilStock
from trimline.optimise.deadline import Deadline
from trimline.optimise.scip import new_model, optimise

MOST_PATTERNS = 30_000
_STOPPING_GAP = 0.01

Strips = tuple[tuple[CoilOrder, int], ...]


@dataclass(frozen=True)
class Result:
    """The profit is the model's own, which charges scatter by the type of coil."""

    patterns: int
    seconds: float
    profit: float | None = None
    bound: float | None = None


@dataclass(frozen=True)
class CoilType:
    stock: CoilStock
    orders: tuple[CoilOrder, ...]
    patterns: list[Strips]
    most_coils: int


def solve(problem: CoilProblem, time_limit: float) -> Result:
    """To the paper's stopping rule of 1%. A model of more than `MOST_PATTERNS` is not built."""
    started, deadline = time.perf_counter(), Deadline(time_limit)
    types, patterns = [], 0
    for coil_type in _coil_types(problem):
        types.append(coil_type)
        patterns += len(coil_type.patterns)
        if patterns > MOST_PATTERNS:
            return Result(patterns, time.perf_counter() - started)
    model = _PaperModel(problem, types).model
    outcome = optimise(model, deadline, gap=_STOPPING_GAP)
    profit = model.getObjVal() if outcome.found else None
    return Result(patterns, time.perf_counter() - started, profit, outcome.bound)


def _coil_types(problem: CoilProblem) -> Iterator[CoilType]:
    """Sets of one, two, three and all orders (eq. 1), with the appendix's duplicates.

    All but the narrowest coil take only patterns that the next narrower coil cannot.
    """
    orders, narrower = problem.orders, 0.0
    for line in sorted(problem.stock, key=lambda line: line.width_mm):
        usable = line.width_mm - 2 * problem.settings.edge_trim_mm
        for size in sorted({min(size, len(orders)) for size in (1, 2, 3, len(orders))}):
            for subset in combinations(orders, size):
                every = _patterns(subset, usable, problem.settings.max_strips or 1000)
                patterns = list(
                    islice((strips for strips in every if _width(strips) > narrower), MOST_PATTERNS + 1)
                )
                if {order.id for strips in patterns for order, _ in strips} != {order.id for order in subset}:
                    continue
                area = sum(problem.order_size(order) * (1 + order.tolerance) for order in subset)
                most = math.ceil(area / (max(map(_width, patterns)) / 1000 * line.shortest_m))
                duplicated = most > 1 and (size > 2 or len(orders) <= 4)
                yield CoilType(line, subset, patterns, 1 if duplicated and most == 2 else most)
                if duplicated:
                    yield CoilType(line, subset, patterns, 1)
        narrower = usable


def _patterns(orders: Sequence[CoilOrder], room: float, knives: int) -> Iterator[Strips]:
    if not orders:
        yield ()
        return
    for strips in range(min(int(room // orders[0].width_mm), knives) + 1):
        for rest in _patterns(orders[1:], room - strips * orders[0].width_mm, knives - strips):
            yield ((orders[0], strips), *rest) if strips else rest


def _width(strips: Strips) -> float:
    return sum(order.width_mm * count for order, count in strips)


class _PaperModel:
    def __init__(self, problem: CoilProblem, types: Sequence[CoilType]) -> None:
        self.problem, self.prices, self.model = problem, problem.settings.prices, new_model()
        self.model.setParam("limits/memory", 4000)
        self._made: dict[str, list[Expr]] = {order.id: [] for order in problem.orders}
        self._costs: list[Expr] = []
        counts = [self._add_type(coil_type) for coil_type in types]
        for line in problem.stock:
            if line.count is not None:
                own = (count for count, kind in zip(counts, types, strict=True) if kind.stock is line)
                self.model.addCons(quicksum(own) <= line.count)
        sold = quicksum(self._add_demand(order) for order in problem.orders)
        made = quicksum(area for areas in self._made.values() for area in areas)
        if (cap := problem.settings.max_loss_ratio) is not None:
            area = quicksum(kind.stock.area_m2 * count for count, kind in zip(counts, types, strict=True))
            self.model.addCons(area - sold <= cap * sold)  # Eqs. 3 to 5.
        income = self.prices.product_m2 * sold + self.prices.overproduction_m2 * (made - sold)
        self.model.setObjective(income - quicksum(self._costs), "maximize")  # Eq. 2.

    def _add_type(self, coil_type: CoilType) -> Variable:
        model, prices, line = self.model, self.prices, coil_type.stock
        count = model.addVar(vtype="I", ub=coil_type.most_coils)
        runs = [self._add_pattern(coil_type, strips, count) for strips in coil_type.patterns]
        end = model.addVar()
        model.addCons(quicksum(length for length, _ in runs) + end == line.shortest_m * count)  # Eq. 9.
        model.addCons(count <= coil_type.most_coils * quicksum(active for _, active in runs))  # Eq. 32.
        each = prices.material_m2 * line.area_m2 + prices.machine_m * line.shortest_m
        self._costs.append((each + prices.scatter * len(coil_type.orders)) * count)
        self._costs.append(-prices.end_leftover_m2 * line.width_mm / 1000 * end)
        return count

    def _add_pattern(self, coil_type: CoilType, strips: Strips, count: Variable) -> tuple[Variable, Variable]:
        model, coil_length, most_coils = self.model, coil_type.stock.shortest_m, coil_type.most_coils
        shortest = max(order.min_length_m for order, _ in strips)
        longest = min(order.max_length_m or coil_length for order, _ in strips)
        wanted = max(
            self.problem.order_size(order) * (1 + order.tolerance) * 1000 / (order.width_mm * number)
            for order, number in strips
        )
        most_repeats = math.ceil(min(coil_length, wanted) / longest)  # Eq. 24.
        length, active = model.addVar(), model.addVar(vtype="B")
        repeats = model.addVar(vtype="I", ub=most_repeats * most_coils)
        model.addCons(repeats <= most_repeats * most_coils * active)  # Eqs. 14 and 29.
        model.addCons(shortest * repeats <= length)  # Eq. 15.
        model.addCons(length <= longest * repeats)  # Eq. 16.
        model.addCons(active <= repeats)
        setups = active if most_coils == 1 else self._add_slacks(repeats, count, most_repeats, most_coils)
        self._costs.append(self.prices.knife_change * setups + self.prices.repeat * repeats)
        for order, number in strips:
            self._made[order.id].append(number * order.width_mm / 1000 * length)
        return length, active

    def _add_slacks(self, repeats: Variable, count: Variable, most_repeats: int, most_coils: int) -> Expr:
        """Eqs. 22, 23 and 25: every coil of a type has the same repeats. Returns the knife changes."""
        model = self.model
        chosen = [model.addVar(vtype="B") for _ in range(most_repeats)]
        slacks = [model.addVar() for _ in chosen]
        model.addCons(repeats == quicksum(each * slack for each, slack in enumerate(slacks, 1)))
        model.addCons(quicksum(chosen) <= 1)
        for choice, slack in zip(chosen, slacks, strict=True):
            model.addCons(count + most_coils * choice - slack <= most_coils)
            model.addCons(slack <= count)
            model.addCons(slack <= most_coils * choice)
        knife_changes: Expr = quicksum(slacks)
        return knife_changes

    def _add_demand(self, order: CoilOrder) -> Variable:
        """Eqs. 19, 20 and 34."""
        nominal = self.problem.order_size(order)
        sold = self.model.addVar(lb=nominal * (1 - order.tolerance), ub=nominal * (1 + order.tolerance))
        self.model.addCons(sold <= quicksum(self._made[order.id]))
        return sold
