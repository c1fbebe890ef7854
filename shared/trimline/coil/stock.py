"""What a slitting plan takes from the yard, and the coil ends and side strips that it gives back."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from trimline.coil.plan import CoilLayout, CoilPlan, Section
from trimline.coil.problem import CoilOrder, CoilProblem, CoilSettings, CoilStock, Slitter
from trimline.core.fields import exact
from trimline.core.kind import Leftover, StockMovement


@dataclass(frozen=True)
class Remnant:
    """The size of what is left beside a section's product coils, or after the last section."""

    width_mm: float
    length_m: float
    reusable: bool


@dataclass(frozen=True)
class SlitCoil:
    """A layout of a verified plan, with its stock line and the rules of its slitting line."""

    layout: CoilLayout
    stock: CoilStock
    rules: Slitter
    kg_m2: float
    orders: Mapping[str, CoilOrder]
    settings: CoilSettings

    def weight_kg(self, width_mm: float, length_m: float) -> float:
        """The weight of a piece of this coil."""
        return width_mm / 1000 * length_m * self.kg_m2

    def side(self, section: Section) -> Remnant:
        """The shear cuts the whole width, so there is one of these for each repeat."""
        strips = sum(
            count * exact(self.orders[name].width_mm) for name, count in Counter(section.strips).items()
        )
        width = exact(self.layout.width_mm) - 2 * exact(self.rules.edge_trim_mm) - strips
        return self._remnant(float(width), section.length_m / section.repeats)

    def end(self) -> Remnant:
        """What is neither slit nor lost as head or tail."""
        return self._remnant(self.layout.width_mm, max(0.0, self.layout.end_m - self.rules.lost_m))

    def _remnant(self, width_mm: float, length_m: float) -> Remnant:
        length_m, settings = math.floor(length_m * 1000 + 1e-6) / 1000, self.settings
        large = width_mm >= settings.min_leftover_width_mm and length_m >= settings.min_leftover_length_m
        return Remnant(width_mm, length_m, large and width_mm > 0 and length_m > 0)


def slit_coils(problem: CoilProblem, plan: CoilPlan) -> Iterator[SlitCoil]:
    """Each layout with what it names."""
    orders, stock = {order.id: order for order in problem.orders}, {line.id: line for line in problem.stock}
    for layout in plan.layouts:
        line = stock[layout.stock]
        rules = problem.slitter(line, layout.line) or Slitter()
        yield SlitCoil(layout, line, rules, problem.mother(line).kg_m2, orders, problem.settings)


def stock_movement(problem: CoilProblem, plan: CoilPlan) -> StockMovement:
    """The coils that a verified plan opens, and its leftovers."""
    used: Counter[str] = Counter()
    remnants: Counter[tuple[str, Remnant]] = Counter()
    parents = {}
    for coil in slit_coils(problem, plan):
        name, count = coil.stock.id, coil.layout.count
        used[name] += count
        parents[name] = coil
        for section in coil.layout.sections:
            remnants[name, coil.side(section)] += count * section.repeats
        remnants[name, coil.end()] += count
    leftovers = [
        _leftover(parents[name], remnant, count)
        for (name, remnant), count in remnants.items()
        if remnant.reusable
    ]
    return StockMovement(dict(used), leftovers)


def _leftover(coil: SlitCoil, remnant: Remnant, count: int) -> Leftover:
    weight = coil.weight_kg(remnant.width_mm, remnant.length_m)
    line = coil.stock.inheritance() | {"width_mm": remnant.width_mm, "length_m": remnant.length_m}
    if coil.stock.weight_kg or coil.stock.length_m is None:
        line["weight_kg"] = round(weight, 3) if weight >= 10 else weight
    worth = coil.settings.prices.end_leftover_m2 * remnant.width_mm / 1000 * remnant.length_m
    return Leftover(coil.stock.id, count, line, weight if coil.settings.goal == "least_loss" else worth)
