"""The coil problem: strips ordered by weight, mother coils in stock or still to be rolled, lines and prices.

`Mother` and `Slitter` are the solvers' reading of the fields. The verifier has its own.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields
from functools import cached_property
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from trimline.coil.plan import CoilPlan
from trimline.coil.problem.lines import Slitter, SlittingLine
from trimline.coil.problem.orders import WEIGHT_SLACK_KG, CoilOrder
from trimline.coil.problem.settings import CoilSettings, Prices
from trimline.coil.problem.stock import STEEL_KG_M3, CoilStock, Mother, wound_m
from trimline.core.fields import Document
from trimline.core.plan import Plan
from trimline.core.problem import Aim, Problem
from trimline.core.units import number

__all__ = [
    "WEIGHT_SLACK_KG",
    "CoilOrder",
    "CoilProblem",
    "CoilSettings",
    "CoilStock",
    "Mother",
    "Prices",
    "Slitter",
    "SlittingLine",
]

_AS_GOOD_AS_UNLIMITED = 10**6
_ROUNDED_WEIGHT, _DOUBTFUL_WEIGHT = 5e-4, 0.15
"""A weight given beside a length may differ from the gauge's by rounding, or by the gauge's tolerance."""
_SLITTER_FIELDS = [field.name for field in fields(Slitter)]


class CoilProblem(Problem):
    """Strips to slit from mother coils."""

    kind: Literal["coil"] = "coil"
    orders: Sequence[CoilOrder]
    stock: Sequence[CoilStock]
    settings: CoilSettings = Field(default_factory=CoilSettings)

    @model_validator(mode="after")
    def _weights_are_known(self) -> Self:
        by_gauge = any(line.min_thickness_mm or line.max_thickness_mm for line in self.settings.lines or ())
        for position, line in enumerate(self.stock):
            place, nominal = f'stock[{position}] (id "{line.id}")', self._nominal_kg_m2(line)
            if not nominal and not (line.weight_kg and line.length_m):
                raise ValueError(
                    f"{place}: its thickness is not known; give it a thickness_mm, or give thickness_mm or "
                    "area_weight_kg_m2 in the settings"
                )
            if by_gauge and not (line.thickness_mm or self._blank_thickness):
                raise ValueError(f"{place}: give its thickness_mm, since the lines have limits by gauge")
            expected = nominal * line.area_m2
            if line.weight_kg and expected and abs(line.weight_kg / expected - 1) > _DOUBTFUL_WEIGHT:
                raise ValueError(
                    f"{place}: it weighs {number(line.weight_kg)} kg, but one of its size and gauge weighs "
                    f"{number(expected, 0)} kg; correct one of them, or leave out the length or the weight"
                )
            if not 0 < self.mother(line).length_m <= 1e9:
                raise ValueError(f"{place}: its size and gauge give a length that no coil has")
        return self

    @model_validator(mode="after")
    def _profit_has_a_limit(self) -> Self:
        if self.settings.goal != "profit":
            return self
        prices, step = self.settings.prices, self.end_step_m2
        speed = max([prices.speed_m_min, *(line.speed_m_min or 0.0 for line in self.settings.lines or ())])
        for line in self.stock:
            if line.max_area_m2 is not None or (
                line.count is not None and line.count < _AS_GOOD_AS_UNLIMITED
            ):
                continue
            coil = self.mother(line)
            cost = (
                self.material_price_m2(line) * coil.area_m2 + prices.machine_hour / 60 / speed * coil.length_m
            )
            cost += prices.scatter + sum(self.section_prices(line))
            gathering = prices.end_loss_gathering * (math.ceil(coil.area_m2 / step - 1e-9) - 1) ** 2
            if max(prices.overproduction_m2, prices.end_leftover_m2) * coil.area_m2 + gathering > cost:
                raise ValueError(
                    f'settings.prices: a coil of the unlimited stock "{line.id}" earns more as '
                    "overproduction or end leftover than it costs, so the profit has no limit; lower "
                    "overproduction_m2, end_leftover_m2 or end_loss_gathering, or give the stock a count"
                )
        return self

    @cached_property
    def _blank_thickness(self) -> float | None:
        thickness: float | None = self.stock_default("thickness_mm")
        return thickness

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy, without what was worked out from this problem's lines."""
        copy = super().model_copy(update=update, deep=deep)
        vars(copy).pop("_blank_thickness", None)
        return copy

    def _nominal_kg_m2(self, stock: CoilStock) -> float:
        settings = self.settings
        thickness = stock.thickness_mm or self._blank_thickness
        density = stock.density_kg_m3 or settings.density_kg_m3
        if settings.area_weight_kg_m2:
            as_settings = stock.thickness_mm in (None, settings.thickness_mm) and not stock.density_kg_m3
            if as_settings or not thickness:
                return settings.area_weight_kg_m2
            if settings.thickness_mm and not density:
                density = settings.area_weight_kg_m2 / settings.thickness_mm * 1000
        return (thickness or 0.0) * (density or STEEL_KG_M3) / 1000

    def mother(self, stock: CoilStock) -> Mother:
        """The length, area weight and thickness of a coil of this line."""
        kg_m2, length = self._nominal_kg_m2(stock), stock.length_m
        if stock.weight_kg and length:
            weighed = stock.weight_kg / stock.area_m2
            kg_m2 = kg_m2 if abs(weighed - kg_m2) <= _ROUNDED_WEIGHT * kg_m2 else weighed
        density = stock.density_kg_m3 or self.settings.density_kg_m3 or STEEL_KG_M3
        thickness = stock.thickness_mm or self._blank_thickness or kg_m2 / density * 1000
        if length is None and stock.weight_kg:
            length = round(stock.weight_kg / kg_m2 / stock.width_mm * 1000, 6)
        elif length is None:
            length = round(wound_m(stock.outer_diameter_mm or 0, stock.inner_diameter_mm or 0, thickness), 6)
        shortest = length if stock.min_length_m is None else stock.min_length_m
        return Mother(stock.width_mm, length, shortest, kg_m2, thickness)

    def slitter(self, stock: CoilStock, line: str | None) -> Slitter | None:
        """The rules for `stock` on the line of this id, or None if that line has none for its gauge."""
        sources: list[Document] = [self.settings]
        if self.settings.lines:
            gauge = stock.thickness_mm or self._blank_thickness or 0.0
            entries = [
                entry for entry in self.settings.lines if entry.id == line and entry.takes_gauge(gauge)
            ]
            if not entries:
                return None
            sources.append(entries[0])
        rules = {
            name: value
            for source in sources
            for name in _SLITTER_FIELDS
            if (value := vars(source).get(name)) is not None
        }
        if stock.max_strips is not None:
            rules["max_strips"] = min(stock.max_strips, rules.get("max_strips", stock.max_strips))
        return Slitter(**rules)

    def slitters(self, stock: CoilStock) -> list[Slitter]:
        """The rules on each line that takes `stock` by gauge, width and weight, at some size it may have."""
        coil = self.mother(stock)
        names = dict.fromkeys(line.id for line in self.settings.lines or ()) or [None]
        return [
            rules
            for name in names
            if (rules := self.slitter(stock, name))
            and (narrowest := max(stock.narrowest_mm, rules.min_width_mm))
            <= min(stock.width_mm, rules.max_width_mm)
            and narrowest / 1000 * coil.shortest_m * coil.kg_m2 <= rules.max_coil_kg + WEIGHT_SLACK_KG
            and coil.length_m > rules.lost_m
            and coil.length_m - rules.lost_m >= rules.min_section_m - 1e-7
        ]

    def material_price_m2(self, stock: CoilStock) -> float:
        """What a square metre of this line costs."""
        if stock.price_per_kg is None:
            return self.settings.prices.material_m2
        return stock.price_per_kg * self.mother(stock).kg_m2

    def section_prices(self, stock: CoilStock) -> tuple[float, float]:
        """What a knife change and a repeat cost on this line."""
        prices = self.settings.prices
        return (
            prices.knife_change if stock.knife_change_price is None else stock.knife_change_price,
            prices.repeat if stock.repeat_price is None else stock.repeat_price,
        )

    @property
    def end_step_m2(self) -> float:
        """The unit in which `end_loss_gathering` measures a coil's end: a share of the largest coil."""
        largest = max((self.mother(line).area_m2 for line in self.stock), default=1.0)
        return largest / self.settings.end_loss_steps

    @property
    def aim(self) -> Aim:
        """The profit beside the sales, or the loss beside the weight slit."""
        if self.settings.goal == "least_loss":
            return Aim("loss_kg", "min", "slit_kg")
        return Aim("profit", "max", "sales")

    @property
    def is_divisible(self) -> bool:
        """False with a loss cap, a least use, a reward for gathered ends, or hours that could run out."""
        settings = self.settings
        gathering = settings.goal == "profit" and settings.prices.end_loss_gathering
        if settings.max_loss_ratio is not None or gathering or any(line.min_area_m2 for line in self.stock):
            return False
        minutes = {name: 60 * hours for name, hours in settings.line_hours.items()}
        for line in self.stock if minutes else ():
            for rules in self.slitters(line):
                if rules.id in minutes and not line.blocked:
                    if line.count is None or (rules.max_sections is None and rules.setup_minutes):
                        return False
                    slit_m = self.mother(line).length_m - rules.lost_m
                    minutes[rules.id] -= line.count * rules.minutes(slit_m, rules.max_sections or 0)
        return min(minutes.values(), default=0.0) >= 0

    def fits(self, order: CoilOrder, stock: CoilStock) -> bool:
        """Whether some line could cut one product coil of `order` from `stock`."""
        coil = self.mother(stock)
        shortest, longest = order.product_lengths_m(coil)
        for rules in self.slitters(stock):
            least, most = max(stock.narrowest_mm, rules.min_width_mm), min(stock.width_mm, rules.max_width_mm)
            widest = max((one for one in order.mother_widths_mm or [most] if least <= one <= most), default=0)
            wide_enough = round(widest - 2 * rules.edge_trim_mm - order.width_mm, 6) >= 0
            long_enough = shortest <= min(longest, coil.length_m - rules.lost_m) + 1e-7
            if wide_enough and long_enough and order.width_mm >= rules.min_strip_mm:
                return True
        return False

    def order_weight_kg(self, order: CoilOrder) -> float:
        """The nominal weight."""
        return order.weight_kg

    def stock_weight_kg(self, stock: CoilStock) -> float:
        """The weight of one coil, at its largest size."""
        return self.mother(stock).weight_kg

    def order_size(self, order: CoilOrder) -> float:
        """The weight as square metres of the settings' sheet, or else of 1 mm steel."""
        return order.weight_kg / (self.settings.kg_m2 or STEEL_KG_M3 / 1000)

    def stock_size(self, stock: CoilStock) -> float:
        """One coil, in the measure of `order_size`."""
        coil = self.mother(stock)
        return coil.area_m2 * (coil.kg_m2 / (self.settings.kg_m2 or STEEL_KG_M3 / 1000))

    def remainder(self, order: CoilOrder, planned: float) -> CoilOrder | None:
        """The rest of the order. Its limits keep their kilograms, so that both parts together meet it."""
        weight = order.weight_kg - planned
        if (
            min(weight, order.cap_kg - planned) <= WEIGHT_SLACK_KG
            if order.optional
            else order.is_met_by(planned)
        ):
            return None
        rest = {
            name: min(share * (order.weight_kg / weight), 1 - 1e-12)
            for name in ("tolerance", "under_tolerance", "over_tolerance")
            if (share := getattr(order, name)) is not None
        }
        if order.max_weight_kg is not None:
            rest["max_weight_kg"] = order.max_weight_kg - planned
        return order.model_copy(update={"weight_kg": weight, **rest})

    def after(self, plan: Plan, used: Mapping[str, int]) -> Self:
        """What is left beside `plan`, which also takes hours from the lines and area from the stock."""
        rest = super().after(plan, used)
        areas: dict[str, float] = {}
        minutes: dict[str | None, float] = {}
        for layout in plan.layouts if isinstance(plan, CoilPlan) else ():
            area = layout.count * layout.width_mm / 1000 * layout.length_m
            areas[layout.stock] = areas.get(layout.stock, 0.0) + area
            minutes[layout.line] = max(minutes.get(layout.line, 0.0), layout.end_minute or 0.0)
        stock = [_lowered(line, areas.get(line.id, 0.0), "min_area_m2", "max_area_m2") for line in rest.stock]
        lines = [
            _lowered(line, minutes.get(line.id, 0.0) / 60, "hours") for line in self.settings.lines or ()
        ]
        settings = rest.settings.model_copy(update={"lines": lines or None})
        return rest.model_copy(update={"stock": stock, "settings": settings})


def _lowered(document: Document, amount: float, *limits: str) -> Document:
    given = {name: limit for name in limits if (limit := getattr(document, name)) is not None}
    return document.model_copy(update={name: max(0.0, limit - amount) for name, limit in given.items()})
