"""The coil problem: strips ordered by weight, mother coils in stock or still to be rolled, lines and prices.

`Mother` and `Slitter` are the solvers' reading of the fields. The verifier has its own.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from trimline.coil.plan import CoilPlan
from trimline.core.fields import (
    Count,
    Day,
    Document,
    Flag,
    Id,
    NonNegative,
    Positive,
    Size,
    SizeOrZero,
    Tolerance,
    omitted_at,
)
from trimline.core.plan import Plan
from trimline.core.problem import Aim, Order, Problem, Settings, Stock
from trimline.core.units import number

WEIGHT_SLACK_KG = 1e-3
"""An order is met when it is within a gram of its lower tolerance, since lengths are rounded."""

_STEEL_KG_M3 = 7850.0
_AS_GOOD_AS_UNLIMITED = 10**6
_ROUNDED_WEIGHT, _DOUBTFUL_WEIGHT = 5e-4, 0.15
"""A weight given beside a length may differ from the gauge's by rounding, or by the gauge's tolerance."""


def _check_ranges(document: Document, *pairs: tuple[str, str]) -> None:
    for lower, upper in pairs:
        least, most = getattr(document, lower), getattr(document, upper)
        if least is not None and most is not None and least > most:
            raise ValueError(f"{lower} ({number(least, 6)}) is more than {upper} ({number(most, 6)})")


def _wound_m(outer_mm: float, inner_mm: float, thickness_mm: float) -> float:
    return math.pi / 4 * (outer_mm**2 - inner_mm**2) / thickness_mm / 1000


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
        _check_ranges(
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

    def product_lengths_m(self, mother: "Mother") -> tuple[float, float]:
        """The shortest and longest product coil that all its limits allow, when it is cut from `mother`."""
        kg_m = self.width_mm / 1000 * mother.kg_m2
        lightest = max(self.min_coil_kg or 0.0, (self.min_kg_per_mm or 0.0) * self.width_mm)
        heaviest = min(self.max_coil_kg or math.inf, (self.max_kg_per_mm or math.inf) * self.width_mm)
        longest = min(self.max_length_m or math.inf, heaviest / kg_m)
        if self.max_outer_diameter_mm is not None:
            longest = min(
                longest, _wound_m(self.max_outer_diameter_mm, self.inner_diameter_mm, mother.thickness_mm)
            )
        return max(self.min_length_m, lightest / kg_m), longest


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
        _check_ranges(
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
        _check_ranges(self, ("min_width_mm", "max_width_mm"), ("min_thickness_mm", "max_thickness_mm"))
        return self

    def takes_gauge(self, thickness_mm: float) -> bool:
        """Whether this thickness is in its range, ends included."""
        return (self.min_thickness_mm or 0.0) <= thickness_mm <= (self.max_thickness_mm or math.inf)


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
        return (
            self.area_weight_kg_m2 or (self.thickness_mm or 0) * (self.density_kg_m3 or _STEEL_KG_M3) / 1000
        )

    @property
    def line_hours(self) -> dict[str, float]:
        """The hours of each line that has a limit on them."""
        return {line.id: line.hours for line in self.lines or () if line.hours is not None}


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
        return (thickness or 0.0) * (density or _STEEL_KG_M3) / 1000

    def mother(self, stock: CoilStock) -> Mother:
        """The length, area weight and thickness of a coil of this line."""
        kg_m2, length = self._nominal_kg_m2(stock), stock.length_m
        if stock.weight_kg and length:
            weighed = stock.weight_kg / stock.area_m2
            kg_m2 = kg_m2 if abs(weighed - kg_m2) <= _ROUNDED_WEIGHT * kg_m2 else weighed
        density = stock.density_kg_m3 or self.settings.density_kg_m3 or _STEEL_KG_M3
        thickness = stock.thickness_mm or self._blank_thickness or kg_m2 / density * 1000
        if length is None and stock.weight_kg:
            length = round(stock.weight_kg / kg_m2 / stock.width_mm * 1000, 6)
        elif length is None:
            length = round(_wound_m(stock.outer_diameter_mm or 0, stock.inner_diameter_mm or 0, thickness), 6)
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
        return order.weight_kg / (self.settings.kg_m2 or _STEEL_KG_M3 / 1000)

    def stock_size(self, stock: CoilStock) -> float:
        """One coil, in the measure of `order_size`."""
        coil = self.mother(stock)
        return coil.area_m2 * (coil.kg_m2 / (self.settings.kg_m2 or _STEEL_KG_M3 / 1000))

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
