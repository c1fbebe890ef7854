"""The coil problem: strips ordered by weight, mother coils in stock or still to be rolled, and prices."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from trimline.core.fields import (
    Count,
    Document,
    Flag,
    NonNegative,
    Positive,
    Size,
    SizeOrZero,
    Tolerance,
    exact,
)
from trimline.core.problem import Order, Problem, Settings, Stock
from trimline.core.units import number

WEIGHT_SLACK_KG = 1e-3
"""An order is met when it is within a gram of its lower tolerance, since lengths are rounded."""

_AS_GOOD_AS_UNLIMITED = 10**6


class CoilOrder(Order):
    """Strip of one width, ordered by weight. The length limits are those of one product coil."""

    width_mm: Size
    weight_kg: Positive
    tolerance: Tolerance = 0.0
    min_length_m: SizeOrZero = 0.0
    max_length_m: Size | None = None
    mother_widths_mm: Annotated[list[Size], Field(min_length=1, max_length=100)] | None = None
    over_nominal_price: NonNegative | None = None

    @model_validator(mode="after")
    def _lengths_are_in_order(self) -> Self:
        if self.max_length_m is not None and self.min_length_m > self.max_length_m:
            raise ValueError(
                f"min_length_m ({number(self.min_length_m, 6)}) is more than "
                f"max_length_m ({number(self.max_length_m, 6)})"
            )
        return self

    def is_met_by(self, weight_kg: float) -> bool:
        least = self.weight_kg * (1 - self.tolerance)
        return weight_kg >= least - min(WEIGHT_SLACK_KG, 1e-4 * least) - 1e-12 * least


class CoilStock(Stock):
    """Mother coils. With a least width or length they are still to be rolled, to a size the plan chooses."""

    width_mm: Size
    length_m: Size
    min_width_mm: Size | None = None
    min_length_m: SizeOrZero | None = None
    max_area_m2: NonNegative | None = None
    leftover: Flag = False

    @model_validator(mode="after")
    def _sizes_are_in_order(self) -> Self:
        for name, least, most in (
            ("width_mm", self.narrowest_mm, self.width_mm),
            ("length_m", self.shortest_m, self.length_m),
        ):
            if least > most:
                raise ValueError(f"min_{name} ({number(least, 6)}) is more than {name} ({number(most, 6)})")
        return self

    @property
    def narrowest_mm(self) -> float:
        return self.width_mm if self.min_width_mm is None else self.min_width_mm

    @property
    def shortest_m(self) -> float:
        return self.length_m if self.min_length_m is None else self.min_length_m

    @property
    def area_m2(self) -> float:
        return self.width_mm / 1000 * self.length_m


class Prices(Document):
    """The terms of the profit. The first nine default to the values in the paper's examples."""

    product_m2: NonNegative = 7.85
    overproduction_m2: NonNegative = 0.0
    material_m2: NonNegative = 3.925
    end_leftover_m2: NonNegative = 0.785
    machine_hour: NonNegative = 500.0
    speed_m_min: Positive = 25.0
    knife_change: NonNegative = 500.0
    repeat: NonNegative = 50.0
    scatter: NonNegative = 2000.0
    short_coil: NonNegative = 0.0
    over_nominal_kg: NonNegative = 0.0
    end_loss_coil: NonNegative = 0.0
    end_loss_gathering: NonNegative = 0.0

    @model_validator(mode="after")
    def _overproduction_is_no_dearer(self) -> Self:
        if self.overproduction_m2 > self.product_m2:
            raise ValueError(
                f"overproduction_m2 ({self.overproduction_m2:g}) is more than "
                f"product_m2 ({self.product_m2:g})"
            )
        return self

    @property
    def machine_m(self) -> float:
        """The cost of running one metre of coil."""
        return self.machine_hour / 60 / self.speed_m_min


class CoilSettings(Settings):
    area_weight_kg_m2: Positive | None = None
    density_kg_m3: Positive | None = None
    max_strips: Count | None = None
    edge_trim_mm: SizeOrZero = 0.0
    max_loss_ratio: NonNegative | None = None
    end_loss_steps: Annotated[Count, Field(le=100)] = 5
    min_leftover_width_mm: SizeOrZero = 100.0
    min_leftover_length_m: SizeOrZero = 20.0
    prices: Prices = Field(default_factory=Prices)

    @model_validator(mode="after")
    def _weight_is_known(self) -> Self:
        if self.thickness_mm is None or self.density_kg_m3 is None:
            if self.area_weight_kg_m2 is None:
                raise ValueError("give area_weight_kg_m2, or both thickness_mm and density_kg_m3")
        elif not math.isclose(
            self.kg_m2, derived := self.thickness_mm * self.density_kg_m3 / 1000, rel_tol=0.01
        ):
            raise ValueError(
                f"area_weight_kg_m2 is {self.kg_m2:g}, but thickness_mm and density_kg_m3 give {derived:g}"
            )
        return self

    @property
    def kg_m2(self) -> float:
        return self.area_weight_kg_m2 or (self.thickness_mm or 0) * (self.density_kg_m3 or 0) / 1000


class CoilProblem(Problem):
    kind: Literal["coil"] = "coil"
    orders: Sequence[CoilOrder]
    stock: Sequence[CoilStock]
    settings: CoilSettings

    @model_validator(mode="after")
    def _profit_has_a_limit(self) -> Self:
        prices, step = self.settings.prices, self.end_step_m2
        for line in self.stock:
            if line.max_area_m2 is not None or (
                line.count is not None and line.count < _AS_GOOD_AS_UNLIMITED
            ):
                continue
            cost = prices.material_m2 * line.area_m2 + prices.machine_m * line.length_m
            cost += prices.scatter + prices.knife_change + prices.repeat
            gathering = prices.end_loss_gathering * (math.ceil(line.area_m2 / step - 1e-9) - 1) ** 2
            if max(prices.overproduction_m2, prices.end_leftover_m2) * line.area_m2 + gathering > cost:
                raise ValueError(
                    f'settings.prices: a coil of the unlimited stock "{line.id}" earns more as '
                    "overproduction or end leftover than it costs, so the profit has no limit; lower "
                    "overproduction_m2, end_leftover_m2 or end_loss_gathering, or give the stock a count"
                )
        return self

    @property
    def end_step_m2(self) -> float:
        """The unit in which `end_loss_gathering` measures a coil's end: a share of the largest coil."""
        return max((line.area_m2 for line in self.stock), default=1.0) / self.settings.end_loss_steps

    def usable_width(self, width_mm: float) -> Fraction:
        return exact(width_mm) - 2 * exact(self.settings.edge_trim_mm)

    def fits(self, order: CoilOrder, stock: CoilStock) -> bool:
        widths = [stock.width_mm]
        if order.mother_widths_mm is not None:
            widths = [
                width for width in order.mother_widths_mm if stock.narrowest_mm <= width <= stock.width_mm
            ]
        if not widths or order.min_length_m > stock.length_m:
            return False
        spare = max(widths) - 2 * self.settings.edge_trim_mm - order.width_mm
        return spare > 0 if abs(spare) > 1e-5 else exact(order.width_mm) <= self.usable_width(max(widths))

    def order_size(self, order: CoilOrder) -> float:
        return order.weight_kg / self.settings.kg_m2

    def stock_size(self, stock: CoilStock) -> float:
        return stock.area_m2

    def remainder(self, order: CoilOrder, planned: float) -> CoilOrder | None:
        if order.is_met_by(planned):
            return None
        # The tolerance keeps its width in kilograms, so that the two parts together meet the order.
        weight = order.weight_kg - planned
        tolerance = order.tolerance * (order.weight_kg / weight)
        return order.model_copy(update={"weight_kg": weight, "tolerance": min(tolerance, 1 - 1e-12)})
