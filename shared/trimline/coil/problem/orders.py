"""An order for strip, and what meets it."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from trimline.coil.problem.ranges import check_ranges
from trimline.coil.problem.stock import Mother, wound_m
from trimline.core.fields import (
    NonNegative,
    Positive,
    Size,
    SizeOrZero,
    Tolerance,
    omitted_at,
)
from trimline.core.problem import Order
from trimline.core.units import number

WEIGHT_SLACK_KG = 1e-3
"""An order is met when it is within a gram of its lower tolerance, since lengths are rounded."""


class CoilOrder(Order):
    """Strip of one width, ordered by weight. Limits on length and diameter are of one product coil."""

    width_mm: Size
    weight_kg: Positive
    tolerance: Tolerance = 0.0
    under_tolerance: Tolerance | None = None
    over_tolerance: Tolerance | None = None
    max_weight_kg: Positive | None = None
    min_length_m: SizeOrZero = 0.0
    max_length_m: Size | None = None
    min_coil_kg: NonNegative | None = None
    max_coil_kg: Positive | None = None
    max_outer_diameter_mm: Size | None = None
    inner_diameter_mm: Size = omitted_at(508.0)
    min_kg_per_mm: NonNegative | None = None
    max_kg_per_mm: Positive | None = None
    mother_widths_mm: Annotated[list[Size], Field(min_length=1, max_length=100)] | None = None
    over_nominal_price: NonNegative | None = None

    @model_validator(mode="after")
    def _limits_are_in_order(self) -> Self:
        check_ranges(
            self,
            ("min_length_m", "max_length_m"),
            ("min_coil_kg", "max_coil_kg"),
            ("min_kg_per_mm", "max_kg_per_mm"),
            ("inner_diameter_mm", "max_outer_diameter_mm"),
        )
        if self.max_weight_kg is not None and not self.optional and not self.is_met_by(self.max_weight_kg):
            raise ValueError(
                f"max_weight_kg ({number(self.max_weight_kg)}) is less than the "
                f"{number(self.least_kg)} kg that the order needs"
            )
        return self

    @property
    def least_kg(self) -> float:
        """The lower end of the tolerance. An optional order has one too, though it need not be reached."""
        return self.weight_kg * (
            1 - (self.tolerance if self.under_tolerance is None else self.under_tolerance)
        )

    @property
    def most_kg(self) -> float:
        """The most that is sold; any more is overproduction."""
        over = self.tolerance if self.over_tolerance is None else self.over_tolerance
        return min(self.weight_kg * (1 + over), self.max_weight_kg or math.inf)

    @property
    def cap_kg(self) -> float:
        """The most that may be made at all; infinite if there is no such limit."""
        return self.most_kg if self.optional else self.max_weight_kg or math.inf

    def is_met_by(self, weight_kg: float) -> bool:
        """Whether this weight reaches the lower tolerance."""
        least = self.least_kg
        return weight_kg >= least - min(WEIGHT_SLACK_KG, 1e-4 * least) - 1e-12 * least

    def product_lengths_m(self, mother: Mother) -> tuple[float, float]:
        """The shortest and longest product coil that all its limits allow, when it is cut from `mother`."""
        kg_m = self.width_mm / 1000 * mother.kg_m2
        lightest = max(self.min_coil_kg or 0.0, (self.min_kg_per_mm or 0.0) * self.width_mm)
        heaviest = min(self.max_coil_kg or math.inf, (self.max_kg_per_mm or math.inf) * self.width_mm)
        longest = min(self.max_length_m or math.inf, heaviest / kg_m)
        if self.max_outer_diameter_mm is not None:
            longest = min(
                longest, wound_m(self.max_outer_diameter_mm, self.inner_diameter_mm, mother.thickness_mm)
            )
        return max(self.min_length_m, lightest / kg_m), longest
