"""What a slab and its parts weigh and are worth, from the raw fields."""

from functools import cached_property
from typing import Any

from trimline.core.fields import exact
from trimline.plates.problem import PlatesProblem, PlatesSettings, Slab
from trimline.plates.verify.boxes import PER_MM, Box, X, Y, box_at, whole

_PER_CUBIC_METRE = (1000 * PER_MM) ** 3


class Terms:
    """One stock line. A sheet has no `thickness_mm`, and its `box` is then 1 mm thick."""

    def __init__(self, settings: PlatesSettings, slab: Slab, blank_thickness: float | None) -> None:
        self.settings, self.slab, self.thickness_mm = settings, slab, slab.thickness_mm or blank_thickness
        self.box = box_at((0, 0, 0), (slab.width_mm, slab.height_mm, self.thickness_mm or 1))
        self._density: float = self._term("density_kg_m3")
        self._classes = [
            (exact(each.from_kg) / exact(self._density) * _PER_CUBIC_METRE, each.factor)
            for each in self._term("weight_classes")
        ]
        self.factor = self._factor(self.box.volume)

    def least_mm(self, side: str) -> float:
        """The least width, height or thickness of a leftover."""
        if side == "thickness" and not self.thickness_mm:
            return 0.0
        return float(self._term(f"min_leftover_{side}_mm", "min_leftover_mm"))

    def weight_kg(self, volume: int) -> float:
        """Of a sheet, nothing."""
        return volume / _PER_CUBIC_METRE * self._density if self.thickness_mm else 0.0

    def area_m2(self, volume: int) -> float:
        """What this much of the slab covers at its full thickness."""
        return volume / self.box.volume * self.slab.width_mm * self.slab.height_mm / 1e6

    @cached_property
    def cost(self) -> float:
        """Of opening one: its `cost`, or else its value, or the area of a sheet."""
        if self.slab.cost is not None:
            return self.slab.cost
        return self._listed_value if self.thickness_mm else self.area_m2(self.box.volume)

    @cached_property
    def discount(self) -> float:
        """A slab that costs less than its value passes that on to its parts, or cutting it would gain."""
        return self.cost / self._listed_value if self.cost < self._listed_value * (1 - 1e-12) else 1.0

    def price(self, volume: int) -> float:
        """The purchase price of this much material."""
        return self.weight_kg(volume) * float(self._term("price_per_kg")) * self.discount

    def value(self, leftover: Box) -> float:
        """It is never in a better class than its slab."""
        share = 0.5 if self.is_offcut(leftover) else 1
        return self.price(leftover.volume) * min(self._factor(leftover.volume), self.factor) * share

    def is_offcut(self, leftover: Box) -> bool:
        """Whether this is a roll, at least 50 m long and 20 times its width, and the leftover narrower."""
        (width, axis), (length, _) = sorted((self.box.side(axis), axis) for axis in (X, Y))
        narrower = leftover.side(axis) < width - 2 * whole(self.settings.edge_trim_mm)
        return narrower and length >= max(whole(50_000), 20 * width)

    @property
    def _listed_value(self) -> float:
        return self.weight_kg(self.box.volume) * float(self._term("price_per_kg")) * self.factor

    def _factor(self, volume: int) -> float:
        """A weight exactly on a boundary is in the heavier class."""
        return float(max((start, factor) for start, factor in self._classes if volume >= start)[1])

    def _term(self, *names: str) -> Any:
        given = (getattr(source, name) for source in (self.slab, self.settings) for name in names)
        return next(term for term in given if term is not None)


def terms_of(problem: PlatesProblem, names: set[str]) -> dict[str, Terms]:
    """The terms of the stock lines with these ids."""
    blank = problem.settings.thickness_mm
    if blank is None and not any(slab.thickness_mm for slab in problem.stock):
        gauges = {order.thickness_mm for order in problem.orders if order.thickness_mm}
        blank = gauges.pop() if len(gauges) == 1 else None
    return {slab.id: Terms(problem.settings, slab, blank) for slab in problem.stock if slab.id in names}
