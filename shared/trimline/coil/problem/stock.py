"""Mother coils: as they are listed, and as the solvers read them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from pydantic import model_validator

from trimline.coil.problem.ranges import check_ranges
from trimline.core.fields import (
    Count,
    Flag,
    NonNegative,
    Positive,
    Size,
    SizeOrZero,
)
from trimline.core.problem import Stock

STEEL_KG_M3 = 7850.0


def wound_m(outer_mm: float, inner_mm: float, thickness_mm: float) -> float:
    """The length of strip between two diameters."""
    return math.pi / 4 * (outer_mm**2 - inner_mm**2) / thickness_mm / 1000


class CoilStock(Stock):
    """Mother coils, by length, weight or diameter. With a least size they are still to be rolled."""

    width_mm: Size
    length_m: Size | None = None
    weight_kg: Positive | None = None
    outer_diameter_mm: Size | None = None
    inner_diameter_mm: Size | None = None
    density_kg_m3: Positive | None = None
    price_per_kg: NonNegative | None = None
    min_width_mm: Size | None = None
    min_length_m: SizeOrZero | None = None
    min_area_m2: NonNegative | None = None
    max_area_m2: NonNegative | None = None
    max_strips: Count | None = None
    knife_change_price: NonNegative | None = None
    repeat_price: NonNegative | None = None
    leftover: Flag = False

    @model_validator(mode="before")
    @classmethod
    def _a_weighed_coil_is_one(cls, line: Any) -> Any:
        weighed = isinstance(line, Mapping) and (line.get("weight_kg") or line.get("outer_diameter_mm"))
        return {**line, "count": 1} if weighed and line.get("count") is None else line

    @model_validator(mode="after")
    def _size_is_known(self) -> Self:
        check_ranges(
            self, ("min_width_mm", "width_mm"), ("min_length_m", "length_m"), ("min_area_m2", "max_area_m2")
        )
        if self.length_m is None and self.weight_kg is None:
            if self.outer_diameter_mm is None or self.inner_diameter_mm is None:
                raise ValueError("give length_m, weight_kg, or outer_diameter_mm with inner_diameter_mm")
            if self.outer_diameter_mm <= self.inner_diameter_mm:
                raise ValueError("outer_diameter_mm must be more than inner_diameter_mm")
        if self.length_m is None and (self.min_width_mm, self.min_length_m) != (None, None):
            raise ValueError("a coil that is still to be rolled needs its largest length_m")
        return self

    @property
    def narrowest_mm(self) -> float:
        """The least width that it may be rolled to."""
        return self.width_mm if self.min_width_mm is None else self.min_width_mm

    @property
    def shortest_m(self) -> float:
        """The least length of a line that gives `length_m`. `CoilProblem.mother` knows it for any line."""
        return (self.length_m or 0.0) if self.min_length_m is None else self.min_length_m

    @property
    def area_m2(self) -> float:
        """The area of a line that gives `length_m`. `CoilProblem.mother` knows it for any line."""
        return self.width_mm / 1000 * (self.length_m or 0.0)

    def inheritance(self) -> dict[str, Any]:
        """A leftover also keeps the density, the price and the limits of its steel."""
        kept = {"density_kg_m3", "price_per_kg", "max_strips", "knife_change_price", "repeat_price"}
        return super().inheritance() | self.model_dump(include=kept, exclude_none=True)


@dataclass(frozen=True)
class Mother:
    """One coil of a stock line at its largest size, with all that the line leaves out worked out."""

    width_mm: float
    length_m: float
    shortest_m: float
    kg_m2: float
    thickness_mm: float

    @property
    def area_m2(self) -> float:
        """Of the whole coil."""
        return self.width_mm / 1000 * self.length_m

    @property
    def weight_kg(self) -> float:
        """Of the whole coil."""
        return self.area_m2 * self.kg_m2
