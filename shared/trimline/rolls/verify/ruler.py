"""Measures layouts and orders from the documents' raw fields, in exact arithmetic."""

import math
from collections.abc import Iterable
from decimal import Decimal
from functools import cache
from itertools import accumulate
from typing import Any

from trimline.core.fields import SIZE_DECIMALS
from trimline.rolls.plan import RollLayout
from trimline.rolls.problem import RollOrder, RollsProblem

PER_MM: int = 10**SIZE_DECIMALS
"""Widths are whole millionths of a millimetre, on which every size lies."""


def whole(size_mm: float) -> int:
    """A size in millionths of a millimetre."""
    return round(size_mm * PER_MM)


class Ruler:
    """The widths, weights and limits of one problem."""

    def __init__(self, problem: RollsProblem) -> None:
        self.settings = problem.settings
        self.stock = {line.id: line for line in problem.stock}
        self.orders = {order.id: order for order in problem.orders}
        self.widths = {order.id: whole(order.width_mm) for order in problem.orders}
        self.limit = cache(self._limit)
        self.usable = cache(self._usable)
        self.kerf = whole(problem.settings.kerf_mm)

    def _limit(self, stock: str, field: str) -> Any:
        """A stock line's own limit, or else that of the settings."""
        own = getattr(self.stock[stock], field)
        return getattr(self.settings, field) if own is None else own

    def named(self, orders: Iterable[str], field: str) -> dict[float, str]:
        """The values that these orders, or the settings for them, give a field, each with one such order."""
        default, values = getattr(self.settings, field, None), {}
        for name in orders:
            own = getattr(self.orders[name], field)
            if (value := default if own is None else own) is not None:
                values[value] = name
        return values

    def used(self, layout: RollLayout) -> int:
        """The pieces and the kerfs between them."""
        return self.sold(layout) + self.kerf * (len(layout.pieces) - 1)

    def sold(self, layout: RollLayout) -> int:
        """The pieces alone."""
        return sum(map(self.widths.__getitem__, layout.pieces))

    def _usable(self, stock: str) -> int:
        """What the edge trim leaves."""
        return whole(self.stock[stock].width_mm) - 2 * whole(self.limit(stock, "edge_trim_mm"))

    def leftover_mm(self, layout: RollLayout) -> float:
        """The width of the offcut, after the cut that frees it, if it is worth keeping; else 0."""
        if self.settings.min_leftover_mm is None:
            return 0.0
        offcut = self.usable(layout.stock) - self.used(layout) - self.kerf
        return offcut / PER_MM if offcut >= whole(self.settings.min_leftover_mm) else 0.0

    def knives(self, layout: RollLayout) -> list[int]:
        """Where each piece ends, measured from the trimmed edge."""
        ends = accumulate(map(self.widths.__getitem__, layout.pieces))
        return [end + cuts * self.kerf for cuts, end in enumerate(ends)]

    def setting(self, layout: RollLayout) -> tuple[str, tuple[int, ...]]:
        """A knife setting is a stock line with some widths, in any order."""
        return layout.stock, tuple(sorted(map(self.widths.__getitem__, layout.pieces)))

    def kg_per_mm(self, orders: Iterable[str], stock: str | None = None) -> float:
        """The weight of a millimetre's width of these orders' set; 0 if they do not say enough."""
        orders = list(orders)

        def value(field: str) -> float | None:
            return next(iter(self.named(orders, field)), None)

        length, grammage = value("length_m"), value("grammage_g_m2")
        if length and grammage:
            return length * grammage / 1e6
        outer, core, density = value("outer_diameter_mm"), value("core_diameter_mm"), value("density_kg_m3")
        if outer and density and core is not None and core < outer:
            return math.pi * (outer + core) * (outer - core) / 4 * density / 1e9
        return (self.stock[stock].length_m or 0) * grammage / 1e6 if stock and grammage else 0.0

    def roll_kg(self, order: str) -> float:
        """The weight of one roll of an order; 0 if it does not say enough."""
        return self.kg_per_mm([order]) * self.orders[order].width_mm

    def allowed(self, order: RollOrder) -> tuple[int, int]:
        """The fewest pieces that meet an order, and the most that may be cut."""
        under = order.tolerance if order.under_tolerance is None else order.under_tolerance
        over = order.tolerance if order.over_tolerance is None else order.over_tolerance
        if order.weight_kg is not None:
            rolls = order.weight_kg / self.roll_kg(order.id)
            fewest = 0 if order.optional else max(1, math.ceil(round(rolls - rolls * (under or 0), 9)))
            return fewest, max(fewest, math.floor(round(rolls + rolls * (over or 0), 9)))
        count = (order.min_count or 0) if order.count is None else order.count
        fewest = count - int(count * Decimal(repr(under))) if under else count
        most = count + int(count * Decimal(repr(over))) if over else count
        if order.min_count is not None:
            fewest = order.min_count
        return 0 if order.optional else fewest, most if order.max_count is None else order.max_count
