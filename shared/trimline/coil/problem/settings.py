"""The prices, and the rules that hold for a whole problem."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from trimline.coil.problem.lines import SlittingLine
from trimline.coil.problem.stock import STEEL_KG_M3
from trimline.core.fields import (
    Count,
    Day,
    Document,
    Flag,
    NonNegative,
    Positive,
    SizeOrZero,
    omitted_at,
)
from trimline.core.problem import Settings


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
    """The steel's weight, the goal, and the rules of slitting that hold unless a line has its own."""

    goal: Literal["profit", "least_loss"] = omitted_at("profit")
    area_weight_kg_m2: Positive | None = None
    density_kg_m3: Positive | None = None
    max_strips: Count | None = None
    edge_trim_mm: SizeOrZero = 0.0
    max_sections: Count | None = None
    min_section_m: SizeOrZero = omitted_at(0.0)
    max_trim_mm: SizeOrZero | None = None
    rewind: Flag = omitted_at(True)
    head_loss_m: SizeOrZero = omitted_at(0.0)
    tail_loss_m: SizeOrZero = omitted_at(0.0)
    max_loss_ratio: NonNegative | None = None
    end_loss_steps: Annotated[Count, Field(le=100)] = 5
    min_leftover_width_mm: SizeOrZero = 100.0
    min_leftover_length_m: SizeOrZero = 20.0
    setting_charge_kg: NonNegative = omitted_at(5.0)
    end_charge_kg: NonNegative = omitted_at(10.0)
    start: Day | None = None
    lines: Annotated[Sequence[SlittingLine], Field(max_length=200)] | None = None
    prices: Prices = Field(default_factory=Prices)

    @model_validator(mode="after")
    def _weights_agree(self) -> Self:
        if self.thickness_mm and self.density_kg_m3:
            derived = self.thickness_mm * self.density_kg_m3 / 1000
            if not math.isclose(self.kg_m2, derived, rel_tol=0.01):
                raise ValueError(
                    f"area_weight_kg_m2 is {self.kg_m2:g}, "
                    f"but thickness_mm and density_kg_m3 give {derived:g}"
                )
        return self

    @model_validator(mode="after")
    def _lines_are_clear(self) -> Self:
        lines = self.lines or ()
        for position, line in enumerate(lines):
            place = f'lines[{position}] (id "{line.id}")'
            entries = [other for other in lines if other.id == line.id]
            for name in ("hours", "hours_per_day"):
                if len({getattr(other, name) for other in entries} - {None}) > 1:
                    raise ValueError(f"{place}: its entries give different {name}, which its gauges share")
            if line.speed_m_min is None and any(other.hours for other in entries):
                raise ValueError(f"{place}: give speed_m_min, or its hours cannot be counted")
            ends = line.min_thickness_mm or 0.0, line.max_thickness_mm or math.inf
            if any(other.id == line.id and all(map(other.takes_gauge, ends)) for other in lines[:position]):
                raise ValueError(
                    f"{place}: an earlier entry of that id covers all its gauges; give each entry a "
                    "thickness range of its own"
                )
        return self

    @property
    def kg_m2(self) -> float:
        """The area weight of stock that says nothing of its own; 0 if the settings do not give it."""
        return self.area_weight_kg_m2 or (self.thickness_mm or 0) * (self.density_kg_m3 or STEEL_KG_M3) / 1000

    @property
    def line_hours(self) -> dict[str, float]:
        """The hours of each line that has a limit on them."""
        return {line.id: line.hours for line in self.lines or () if line.hours is not None}
