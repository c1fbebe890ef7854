"""What a slitting plan takes from the yard, and the coil ends and side strips that it gives back."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from trimline.coil.plan import CoilLayout, CoilPlan, Section
from trimline.coil.problem import CoilOrder, CoilProblem
from trimline.core.fields import exact
from trimline.core.kind import Leftover, StockMovement


@dataclass(frozen=True)
class Remnant:
    """The size of what is left beside a section's product coils, or after the last section."""

    width_mm: float
    length_m: float
    reusable: bool


def side_remnant(
    problem: CoilProblem, orders: Mapping[str, CoilOrder], layout: CoilLayout, section: Section
) -> Remnant:
    """The shear cuts the whole width, so there is one of these for each repeat."""
    strips = sum(count * exact(orders[name].width_mm) for name, count in Counter(section.strips).items())
    width = float(problem.usable_width(layout.width_mm) - strips)
    return _remnant(problem, width, section.length_m / section.repeats)


def end_remnant(problem: CoilProblem, layout: CoilLayout) -> Remnant:
    return _remnant(problem, layout.width_mm, layout.end_m)


def _remnant(problem: CoilProblem, width_mm: float, length_m: float) -> Remnant:
    length_m = math.floor(length_m * 1000 + 1e-6) / 1000
    settings = problem.settings
    large = width_mm >= settings.min_leftover_width_mm and length_m >= settings.min_leftover_length_m
    return Remnant(width_mm, length_m, large and width_mm > 0 and length_m > 0)


def stock_movement(problem: CoilProblem, plan: CoilPlan) -> StockMovement:
    orders = {order.id: order for order in problem.orders}
    used: Counter[str] = Counter()
    remnants: Counter[tuple[str, Remnant]] = Counter()
    for layout in plan.layouts:
        used[layout.stock] += layout.count
        for section in layout.sections:
            side = side_remnant(problem, orders, layout, section)
            remnants[layout.stock, side] += layout.count * section.repeats
        remnants[layout.stock, end_remnant(problem, layout)] += layout.count
    price = problem.settings.prices.end_leftover_m2
    leftovers = [
        Leftover(
            parent,
            count,
            {"width_mm": remnant.width_mm, "length_m": remnant.length_m},
            price * remnant.width_mm / 1000 * remnant.length_m,
        )
        for (parent, remnant), count in remnants.items()
        if remnant.reusable
    ]
    return StockMovement(dict(used), leftovers)
