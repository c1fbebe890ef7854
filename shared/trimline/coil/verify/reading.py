"""The verifier's own reading of the documents: what a coil weighs, and which rules hold for a layout."""

import math
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from trimline.coil.plan import CoilLayout, Section
from trimline.coil.problem import CoilOrder, CoilProblem, CoilStock, SlittingLine

# Widths are compared exactly. Lengths are often quotients, so they get a micrometre, and weights a gram.
LENGTH_SLACK_M = 1e-6
WEIGHT_SLACK_KG = 1e-3
LEAST_END_M = 1e-3
STEEL_KG_M3 = 7850.0
_ROUNDED_WEIGHT = 5e-4


@dataclass(frozen=True)
class Steel:
    """One coil of a stock line. Without a `stated_gauge` the thickness follows from the area weight."""

    length_m: float
    kg_m2: float
    thickness_mm: float
    stated_gauge: float | None


@dataclass(frozen=True)
class Run:
    """A layout, with the stock and the entry of the line that it names."""

    problem: CoilProblem
    layout: CoilLayout
    stock: CoilStock
    steel: Steel
    line: SlittingLine | None
    orders: dict[str, CoilOrder]

    def rule(self, name: str) -> Any:
        """The line's value of a field, or else the settings'; None if neither has one."""
        own = getattr(self.line, name, None)
        return getattr(self.problem.settings, name, None) if own is None else own

    def source(self, name: str) -> str:
        """The field's name, with the line's if it is the line that sets it."""
        if self.line is None or getattr(self.line, name) is None:
            return name
        return f'{name} of line "{self.line.id}"'

    def weight_kg(self, width_mm: float, length_m: float) -> float:
        """The weight of a piece of this coil."""
        return width_mm / 1000 * length_m * self.steel.kg_m2

    def widths(self, section: Section) -> tuple[float, ...]:
        """The strips' widths, from the first knife to the last."""
        return tuple(self.orders[name].width_mm for name in section.strips)

    def setting_lengths_m(self) -> list[float]:
        """How far each knife setting runs. Neighbouring sections with the same strips are one."""
        alike = groupby(self.layout.sections, key=lambda section: tuple(section.strips))
        return [math.fsum(section.length_m for section in sections) for _, sections in alike]

    @property
    def slit_m(self) -> float:
        """The length of all the sections."""
        return math.fsum(section.length_m for section in self.layout.sections)

    @property
    def lost_m(self) -> float:
        """Head and tail together."""
        return float(self.rule("head_loss_m") + self.rule("tail_loss_m"))

    @property
    def end_m(self) -> float:
        """The length that is neither slit nor lost as head or tail."""
        return max(0.0, self.layout.length_m - self.lost_m - self.slit_m)

    def goes_back(self, width_mm: float, length_m: float) -> bool:
        """Whether a remnant of this size, in whole millimetres of length, goes back to stock."""
        settings, whole_m = self.problem.settings, math.floor(length_m * 1000 + 1e-6) / 1000
        large = width_mm >= settings.min_leftover_width_mm and whole_m >= settings.min_leftover_length_m
        return large and width_mm > 0 and whole_m > 0


class Yard:
    """A problem's lines by id."""

    def __init__(self, problem: CoilProblem) -> None:
        self.problem = problem
        self.orders = {order.id: order for order in problem.orders}
        self.stock = {line.id: line for line in problem.stock}
        self._blank_gauge = problem.settings.thickness_mm
        if self._blank_gauge is None and not any(line.thickness_mm for line in problem.stock):
            gauges = {order.thickness_mm for order in problem.orders if order.thickness_mm}
            self._blank_gauge = gauges.pop() if len(gauges) == 1 else None

    def steel(self, stock: CoilStock) -> Steel:
        """The length and area weight of a line, from whichever fields it gives."""
        gauge, width_m = stock.thickness_mm or self._blank_gauge, stock.width_mm / 1000
        kg_m2 = self._sheet_kg_m2(stock, gauge)
        if stock.weight_kg and stock.length_m:
            on_scales = stock.weight_kg / (width_m * stock.length_m)
            if abs(on_scales - kg_m2) > _ROUNDED_WEIGHT * kg_m2:
                kg_m2 = on_scales
        density = stock.density_kg_m3 or self.problem.settings.density_kg_m3 or STEEL_KG_M3
        thickness = gauge or 1000 * kg_m2 / density
        if stock.length_m:
            return Steel(stock.length_m, kg_m2, thickness, gauge)
        if stock.weight_kg:
            length = stock.weight_kg / (width_m * kg_m2)
        else:
            outer, inner = (stock.outer_diameter_mm or 0) / 2, (stock.inner_diameter_mm or 0) / 2
            length = math.pi * (outer * outer - inner * inner) / (1000 * thickness)
        return Steel(round(length, 6), kg_m2, thickness, gauge)

    def _sheet_kg_m2(self, stock: CoilStock, gauge: float | None) -> float:
        settings = self.problem.settings
        given = settings.area_weight_kg_m2
        if gauge is None:
            return given or 0.0
        if stock.density_kg_m3:
            return gauge * stock.density_kg_m3 / 1000
        if given and stock.thickness_mm in (None, settings.thickness_mm):
            return given
        if given and settings.thickness_mm and not settings.density_kg_m3:
            return given * gauge / settings.thickness_mm
        return gauge * (settings.density_kg_m3 or STEEL_KG_M3) / 1000

    def run(self, layout: CoilLayout) -> Run | str:
        """The layout with all that it names, or else what is wrong with a name."""
        if (stock := self.stock.get(layout.stock)) is None:
            return f'there is no stock "{layout.stock}"'
        steel, lines = self.steel(stock), self.problem.settings.lines or ()
        if layout.line is None and lines:
            return "it names no line, but the settings have lines"
        entries = [line for line in lines if line.id == layout.line]
        if layout.line is not None and not entries:
            return f'there is no line "{layout.line}"'
        gauge = steel.thickness_mm
        suitable = [
            line
            for line in entries
            if (line.min_thickness_mm or 0) <= gauge <= (line.max_thickness_mm or gauge)
        ]
        if entries and not suitable:
            return f'line "{layout.line}" does not take a thickness of {gauge:g} mm'
        return Run(self.problem, layout, stock, steel, suitable[0] if suitable else None, self.orders)
