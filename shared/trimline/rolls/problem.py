"""The problem document: widths to cut, by count or by weight, from stock of several widths."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Literal, Self

from pydantic import model_validator

from trimline.core.fields import (
    Count,
    CountOrZero,
    Flag,
    NonNegative,
    Positive,
    Size,
    SizeOrZero,
    Tolerance,
    exact,
)
from trimline.core.problem import Order, Problem, Settings, Stock

MAX_PIECES = 10_000
"""The most pieces in one layout, whatever the knife limit: a layout lists each of them."""
_MAX_ROLLS_BY_WEIGHT = 10**9
_WINDING_FIELDS = ("outer_diameter_mm", "core_diameter_mm", "density_kg_m3")


class RollOrder(Order):
    width_mm: Size
    count: CountOrZero | None = None
    min_count: CountOrZero | None = None
    max_count: CountOrZero | None = None
    weight_kg: Positive | None = None
    outer_diameter_mm: Size | None = None
    core_diameter_mm: SizeOrZero | None = None
    density_kg_m3: Positive | None = None
    tolerance: Tolerance | None = None

    @model_validator(mode="after")
    def _has_one_amount(self) -> Self:
        counts = {name: getattr(self, name) for name in ("min_count", "count", "max_count")}
        given = [(name, count) for name, count in counts.items() if count is not None]
        if self.weight_kg is None and not given:
            raise ValueError("needs a count or a weight_kg")
        if self.weight_kg is not None and given:
            raise ValueError(f"has both weight_kg and {given[0][0]}; give one of them")
        if self.tolerance and (self.min_count is not None or self.max_count is not None):
            raise ValueError("has both a tolerance and min_count or max_count; give one of them")
        for (name, count), (next_name, next_count) in pairwise(given):
            if count > next_count:
                raise ValueError(f"{name} {count:,} is more than {next_name} {next_count:,}")
        return self


class RollStock(Stock):
    """Stock of one width, or a machine. The limits that it gives override those of the settings."""

    width_mm: Size
    cost: NonNegative | None = None
    max_pieces: Count | None = None
    edge_trim_mm: SizeOrZero | None = None
    min_used_width_mm: SizeOrZero | None = None
    length_m: Size | None = None
    leftover: Flag = False

    @property
    def price(self) -> float:
        return self.width_mm if self.cost is None else self.cost


class RollSettings(Settings):
    kerf_mm: SizeOrZero = 0.0
    edge_trim_mm: SizeOrZero = 0.0
    max_pieces: Count | None = None
    min_used_width_mm: SizeOrZero = 0.0
    min_leftover_mm: Size | None = None
    setup_cost: NonNegative = 0.0
    outer_diameter_mm: Size | None = None
    core_diameter_mm: SizeOrZero | None = None
    density_kg_m3: Positive | None = None


@dataclass(frozen=True)
class Quantity:
    """An order in pieces: met from `least`, asked for as `nominal`, and never more than `most`."""

    least: int
    nominal: int
    most: int


@dataclass(frozen=True)
class Limits:
    """What one stock line allows. Widths are exact millimetres."""

    edge_trim: Fraction
    usable_width: Fraction
    min_used_width: Fraction
    max_pieces: int


class RollsProblem(Problem):
    kind: Literal["rolls"] = "rolls"
    orders: Sequence[RollOrder]
    stock: Sequence[RollStock]
    settings: RollSettings = RollSettings()

    @model_validator(mode="after")
    def _weights_give_counts(self) -> Self:
        for position, order in enumerate(self.orders):
            if order.weight_kg is not None and (fault := self._winding_fault(order, order.weight_kg)):
                raise ValueError(f'orders[{position}] (id "{order.id}"): {fault}')
        return self

    def _winding_fault(self, order: RollOrder, weight_kg: float) -> str | None:
        for name in _WINDING_FIELDS:
            if getattr(order, name) is None and getattr(self.settings, name) is None:
                return f"an order by weight needs {name}, on the order or in the settings"
        outer, core, _ = self._winding(order)
        if core >= outer:
            return f"core_diameter_mm {core:g} must be less than outer_diameter_mm {outer:g}"
        if weight_kg > _MAX_ROLLS_BY_WEIGHT * self.roll_weight_kg(order):
            return f"weight_kg {weight_kg:g} is more than {_MAX_ROLLS_BY_WEIGHT:,} rolls"
        return None

    def _winding(self, order: RollOrder) -> list[float]:
        return [
            getattr(self.settings if getattr(order, name) is None else order, name)
            for name in _WINDING_FIELDS
        ]

    def roll_weight_kg(self, order: RollOrder) -> float:
        """The weight of one roll of an order by weight: a hollow cylinder."""
        outer, core, density = self._winding(order)
        return math.pi / 4 * (outer**2 - core**2) * order.width_mm * density / 1e9

    def quantity(self, order: RollOrder) -> Quantity:
        """If no whole number of rolls lies within a weight's tolerance, the next one above it is cut."""
        if order.weight_kg is not None:
            rolls, slack = order.weight_kg / self.roll_weight_kg(order), order.tolerance or 0.0
            least = max(1, math.ceil(round(rolls * (1 - slack), 9)))
            most = max(least, math.floor(round(rolls * (1 + slack), 9)))
            return Quantity(least, min(max(least, math.ceil(round(rolls, 9))), most), most)
        nominal = (order.min_count or 0) if order.count is None else order.count
        spread = math.floor(nominal * exact(order.tolerance)) if order.tolerance else 0
        return Quantity(
            nominal - spread if order.min_count is None else order.min_count,
            nominal,
            nominal + spread if order.max_count is None else order.max_count,
        )

    def limits(self, stock: RollStock) -> Limits:
        settings = self.settings
        trim = exact(settings.edge_trim_mm if stock.edge_trim_mm is None else stock.edge_trim_mm)
        least = settings.min_used_width_mm if stock.min_used_width_mm is None else stock.min_used_width_mm
        return Limits(
            edge_trim=trim,
            usable_width=exact(stock.width_mm) - 2 * trim,
            min_used_width=exact(least),
            max_pieces=min(stock.max_pieces or settings.max_pieces or MAX_PIECES, MAX_PIECES),
        )

    def fits(self, order: RollOrder, stock: RollStock) -> bool:
        limits = self.limits(stock)
        return max(exact(order.width_mm), limits.min_used_width) <= limits.usable_width

    def order_size(self, order: RollOrder) -> float:
        return order.width_mm * self.quantity(order).nominal

    def stock_size(self, stock: RollStock) -> float:
        return stock.width_mm

    def remainder(self, order: RollOrder, planned: float) -> RollOrder | None:
        quantity = self.quantity(order)
        cut = round(planned if order.weight_kg is None else planned / self.roll_weight_kg(order))
        if cut >= quantity.least:
            return None
        if not cut:
            return order
        if order.weight_kg is not None:
            left = order.weight_kg - cut * self.roll_weight_kg(order)
            # The tolerance is a share of the whole order, and so a larger share of what is left.
            tolerance = min((order.tolerance or 0.0) * order.weight_kg / left, 1 - 1e-9)
            return order.model_copy(update={"weight_kg": max(left, 1e-9), "tolerance": tolerance or None})
        counts: dict[str, int | None] = {"count": quantity.nominal - cut, "tolerance": None}
        if quantity.least < quantity.most:
            counts |= {"min_count": quantity.least - cut, "max_count": min(quantity.most - cut, 10**9)}
        else:
            counts |= {"min_count": None, "max_count": None}
        return order.model_copy(update=counts)
