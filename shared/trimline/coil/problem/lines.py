"""Slitting lines: as they are listed, and as the solvers read them for one stock line."""

import math
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import Field, model_validator

from trimline.coil.problem.ranges import check_ranges
from trimline.core.fields import (
    Count,
    Document,
    Flag,
    Id,
    NonNegative,
    Positive,
    Size,
    SizeOrZero,
)


class SlittingLine(Document):
    """A slitter, for one range of gauges. What it leaves out is as in the settings."""

    id: Id
    min_width_mm: SizeOrZero | None = None
    max_width_mm: Size | None = None
    max_coil_kg: Positive | None = None
    min_thickness_mm: SizeOrZero | None = None
    max_thickness_mm: Size | None = None
    min_strip_mm: SizeOrZero | None = None
    max_strips: Count | None = None
    edge_trim_mm: SizeOrZero | None = None
    speed_m_min: Positive | None = None
    setup_minutes: NonNegative | None = None
    hours: NonNegative | None = None
    hours_per_day: Annotated[Positive, Field(le=24)] | None = None
    max_sections: Count | None = None
    min_section_m: SizeOrZero | None = None
    max_trim_mm: SizeOrZero | None = None
    rewind: Flag | None = None
    head_loss_m: SizeOrZero | None = None
    tail_loss_m: SizeOrZero | None = None

    @model_validator(mode="after")
    def _limits_are_in_order(self) -> Self:
        check_ranges(self, ("min_width_mm", "max_width_mm"), ("min_thickness_mm", "max_thickness_mm"))
        return self

    def takes_gauge(self, thickness_mm: float) -> bool:
        """Whether this thickness is in its range, ends included."""
        return (self.min_thickness_mm or 0.0) <= thickness_mm <= (self.max_thickness_mm or math.inf)


@dataclass(frozen=True)
class Slitter:
    """The rules for one stock line on one slitting line, whose `id` is None if the problem has no lines."""

    id: str | None = None
    min_width_mm: float = 0.0
    max_width_mm: float = math.inf
    max_coil_kg: float = math.inf
    min_strip_mm: float = 0.0
    max_strips: int | None = None
    edge_trim_mm: float = 0.0
    speed_m_min: float | None = None
    setup_minutes: float = 0.0
    max_sections: int | None = None
    min_section_m: float = 0.0
    max_trim_mm: float = math.inf
    rewind: bool = True
    head_loss_m: float = 0.0
    tail_loss_m: float = 0.0

    @property
    def lost_m(self) -> float:
        """Head and tail together."""
        return self.head_loss_m + self.tail_loss_m

    def minutes(self, slit_m: float, setups: int) -> float:
        """The time for one mother coil whose sections are `slit_m` long in all."""
        running = (slit_m + self.lost_m) / self.speed_m_min if self.speed_m_min else 0.0
        return running + setups * self.setup_minutes
