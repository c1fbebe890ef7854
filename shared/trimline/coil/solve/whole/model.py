"""Whole coils in the solver's units, and the one place that says which of their patterns are legal.

A coil that is slit to its end with one knife setting gives each strip a fixed weight. All that is left to
choose is a `Way` for each coil, and how many strips of each order. Widths are whole nanometres, so that their
sums are exact. Amounts are kilograms. Costs are minimised: they are the loss, or the profit with its sign
turned.
"""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from trimline.coil.problem import WEIGHT_SLACK_KG, CoilOrder, CoilProblem, CoilStock, Mother, Slitter
from trimline.coil.solve.model.reading import nanometres
from trimline.coil.solve.model.records import MOST_STRIPS
from trimline.coil.solve.whole import tuning
from trimline.core.eligibility import Eligibility
from trimline.core.problem import urgency_tiers
from trimline.optimise.arrays import Floats, Ints, Record, Table, column, dtype_of

CLOSED = -1
"""In place of a way: the coil stays in stock."""
NO_LINE = -1
_SLACK_M = 5e-7
_KNIVES = 2**40

_RecordT = TypeVar("_RecordT", bound=Record)


class Demand(Record):
    """An order, whose `least` is 0 if it is optional, or if no coil can give it.

    A kilogram earns `value` up to `most` and `over_value` above it, less `nominal_price` above `nominal`.
    """

    width: int
    knives: int
    """A random number for the width, so that a sum of them stands for a knife setting."""
    least: float
    nominal: float
    most: float
    cap: float
    value: float
    over_value: float
    nominal_price: float
    tier: int
    firm: bool


class Way(Record):
    """One stock line on one slitter, cut across into `repeats`.

    Its orders are the offers `first` to `last`.
    """

    stock: int
    line: int
    """Among the lines whose hours are limited."""
    room: int
    least_fill: int
    most_strips: int
    repeats: int
    first: int
    last: int
    knives: int
    kg_per_width: float
    cost: float
    run_minutes: float
    setup_minutes: float


class Offer(Record):
    """An order that a way may cut, and what it costs to have it there."""

    order: int
    charge: float


class Coil(Record):
    """One mother coil, whose ways are `first` to `last`."""

    first: int
    last: int


class Tables(NamedTuple):
    """The model as the kernels see it."""

    orders: Table[Demand]
    ways: Table[Way]
    offers: Table[Offer]
    coils: Table[Coil]
    line_minutes: Floats


class Solution(NamedTuple):
    """Each coil's way, and its strips of each order."""

    ways: Ints
    strips: Ints

    def copy(self) -> "Solution":
        """One that can be changed without changing this."""
        return Solution(self.ways.copy(), self.strips.copy())


class Pattern(NamedTuple):
    """A way, with its orders and their strips."""

    way: int
    strips: tuple[tuple[int, int], ...]


def coils_of(problem: CoilProblem, line: CoilStock) -> float:
    """How many whole coils a plan may take from the line."""
    count = math.inf if line.count is None else line.count
    if line.max_area_m2 is not None:
        count = min(count, math.floor(line.max_area_m2 * (1 + 5e-10) / problem.mother(line).area_m2))
    return 0 if line.blocked else count


@dataclass(frozen=True)
class Route:
    """What a way is in the documents."""

    stock: CoilStock
    mother: Mother
    slitter: Slitter

    @property
    def slit_m(self) -> float:
        """The length of the one section."""
        return self.mother.length_m - self.slitter.lost_m

    def repeats(self, order: CoilOrder) -> tuple[int, float]:
        """The fewest and the most product coils that a strip of the order may be cut into."""
        shortest, longest = order.product_lengths_m(self.mother)
        fewest = max(1, math.ceil(self.slit_m / (longest + _SLACK_M)))
        return fewest, math.floor(self.slit_m / (shortest - _SLACK_M)) if shortest > _SLACK_M else math.inf


class Model:
    """A problem whose stock is all of fixed size and limited."""

    def __init__(self, problem: CoilProblem) -> None:
        self.problem, self._rules = problem, Eligibility(problem)
        self.for_profit = problem.settings.goal == "profit"
        self._mothers = [problem.mother(line) for line in problem.stock]
        self._lines = {name: position for position, name in enumerate(problem.settings.line_hours)}
        self._draws: dict[object, int] = {}
        self._chance = random.Random(0)
        self.routes: list[Route] = []
        self.counts = np.array([coils_of(problem, line) for line in problem.stock], np.int64)
        self._demands = [self._demand(*pair) for pair in enumerate(urgency_tiers(problem.orders))]
        self.value = max((demand["value"] for demand in self._demands), default=0.0) or 1.0
        """About what a kilogram is worth: the scale of every cost."""
        self._ways: list[dict[str, Any]] = []
        self._offers: list[dict[str, Any]] = []
        self._heaviest = max((mother.weight_kg for mother in self._mothers), default=1.0)
        self._days = sorted({line.received for line in problem.stock if line.received})
        coils = []
        for position, count in enumerate(self.counts.tolist()):
            first = len(self._ways)
            for slitter in problem.slitters(problem.stock[position]) if count else ():
                self._add_ways(position, Route(problem.stock[position], self._mothers[position], slitter))
            coils += [{"first": first, "last": len(self._ways)}] * (count if len(self._ways) > first else 0)
        offered = {offer["order"] for offer in self._offers}
        for position, demand in enumerate(self._demands):
            demand["least"] *= position in offered
        self.tables = Tables(
            _table(Demand, self._demands),
            _table(Way, self._ways),
            _table(Offer, self._offers),
            _table(Coil, coils),
            60 * np.array(list(problem.settings.line_hours.values()), float),
        )
        self.least: Floats = column(self.tables.orders, "least").copy()

    def _knives(self, key: object) -> int:
        return self._draws.setdefault(key, self._chance.randrange(1, _KNIVES))

    def _demand(self, position: int, tier: int) -> dict[str, Any]:
        order, prices = self.problem.orders[position], self.problem.settings.prices
        value, over_value, nominal_price = 1.0, 0.0, 0.0
        if self.for_profit:
            lines = [line for line in range(len(self._mothers)) if self._rules.allows(position, line)]
            kg_m2 = self._mothers[lines[0]].kg_m2 if lines else math.inf
            steel = [
                self.problem.material_price_m2(self.problem.stock[line]) for line in lines if order.optional
            ]
            value = min([prices.product_m2, *steel]) / kg_m2
            over_value = 0.0 if order.optional else prices.overproduction_m2 / kg_m2
            own_price = order.over_nominal_price
            nominal_price = prices.over_nominal_kg if own_price is None else own_price
        # Nearly all of the verifier's slack is used, so that weights written to the gram stay within reach.
        slack = 0.99 * min(WEIGHT_SLACK_KG, 1e-4 * order.least_kg)
        return {
            "width": nanometres(order.width_mm),
            "knives": self._knives(order.width_mm),
            "least": 0.0
            if order.optional or order.is_met_by(0)
            else order.least_kg - slack + min(1e-6, slack),
            "nominal": order.weight_kg,
            "most": order.most_kg,
            "cap": order.cap_kg + 0.99 * WEIGHT_SLACK_KG,
            "value": value,
            "over_value": over_value,
            "nominal_price": nominal_price,
            "tier": tier,
            "firm": not order.optional,
        }

    def _add_ways(self, stock: int, route: Route) -> None:
        slitter, mother = route.slitter, route.mother
        if self.problem.settings.line_hours.get(slitter.id or "") == 0 or route.slit_m < 1e-6:
            return
        width = nanometres(mother.width_mm)
        room = width - 2 * nanometres(slitter.edge_trim_mm)
        least_fill = 0 if slitter.max_trim_mm >= mother.width_mm else width - nanometres(slitter.max_trim_mm)
        spans = dict(self._repeat_spans(stock, route, room)) if least_fill <= room else {}
        gauge = self._rules.thickness_of(route.stock)
        for repeats in self._worthwhile_repeats(route, set(spans.values())):
            orders = [order for order, (fewest, most) in spans.items() if fewest <= repeats <= most]
            if all(self.problem.orders[order].optional for order in orders):
                continue
            self.routes.append(route)
            self._ways.append(
                {
                    "stock": stock,
                    "line": self._lines.get(slitter.id or "", NO_LINE),
                    "room": room,
                    "least_fill": least_fill,
                    "most_strips": min(slitter.max_strips or MOST_STRIPS, MOST_STRIPS),
                    "repeats": repeats,
                    "first": len(self._offers),
                    "last": len(self._offers) + len(orders),
                    "knives": self._knives((slitter.id, gauge, slitter.edge_trim_mm)),
                    "kg_per_width": route.slit_m * mother.kg_m2 / 1e9,
                    "cost": self._cost(route, repeats) + self._nudge(route),
                    "run_minutes": slitter.minutes(route.slit_m, 0),
                    "setup_minutes": slitter.setup_minutes,
                }
            )
            scatter = self.problem.settings.prices.scatter * self.for_profit
            nudge = tuning.NUDGE * self.value
            self._offers += [
                {"order": order, "charge": scatter + nudge * self._rules.is_substitute(order, stock)}
                for order in orders
            ]

    def _repeat_spans(self, stock: int, route: Route, room: int) -> Iterator[tuple[int, tuple[int, float]]]:
        """Each order that may have a strip here, with the fewest and the most pieces to cut that into."""
        mother, length = route.mother, route.slit_m
        for position, order in enumerate(self.problem.orders):
            demand = self._demands[position]
            if (
                self._rules.allows(position, stock)
                and demand["width"] <= room
                and order.width_mm >= route.slitter.min_strip_mm
                and mother.width_mm in (order.mother_widths_mm or [mother.width_mm])
                and order.width_mm / 1000 * length * mother.kg_m2 <= demand["cap"]
            ):
                fewest, most = route.repeats(order)
                if fewest <= min(most, 10**9):
                    yield position, (fewest, most)

    def _worthwhile_repeats(self, route: Route, spans: set[tuple[int, float]]) -> list[int]:
        """Where repeats are free, a number is passed over if the next suits all its orders too."""
        starts = sorted({fewest for fewest, _ in spans})
        if self.for_profit and self.problem.section_prices(route.stock)[1]:
            return starts
        return [
            repeats
            for repeats, larger in zip(starts, [*starts[1:], None], strict=False)
            if larger is None or any(fewest <= repeats <= most < larger for fewest, most in spans)
        ]

    def _cost(self, route: Route, repeats: int) -> float:
        settings, mother = self.problem.settings, route.mother
        if not self.for_profit:
            return mother.weight_kg + settings.setting_charge_kg
        knife, repeat = self.problem.section_prices(route.stock)
        hours = mother.length_m / (route.slitter.speed_m_min or settings.prices.speed_m_min) / 60
        material = self.problem.material_price_m2(route.stock) * mother.area_m2
        return material + settings.prices.machine_hour * hours + knife + repeat * repeats

    def _nudge(self, route: Route) -> float:
        """Too little to matter but in a tie, which goes to leftovers, lighter coils, and then older ones."""
        received = route.stock.received
        newness = self._days.index(received) / len(self._days) if received else 1.0
        weight = route.mother.weight_kg / self._heaviest * (0.01 if route.stock.leftover else 0.1)
        return tuning.NUDGE * self.value * (weight + 0.002 * newness)

    @property
    def all_nudges(self) -> float:
        """The most that nudges add to a solution's cost, and so what a bound must take off."""
        strips = len(self.problem.orders) if self.problem.settings.substitutes else 0
        return tuning.NUDGE * self.value * len(self.tables.coils) * (0.102 + strips)

    def objective(self, bound: float) -> float:
        """A bound on the cost, as one on the plan's objective."""
        return self.all_nudges - bound if self.for_profit else max(0.0, bound - self.all_nudges)

    def nothing(self) -> Solution:
        """The solution that opens no coil."""
        coils, orders = len(self.tables.coils), len(self.tables.orders)
        return Solution(np.full(coils, CLOSED, np.int64), np.zeros((coils, orders), np.int64))

    def made(self, solution: Solution) -> Floats:
        """The weight of each order."""
        kg_per_width = column(self.tables.ways, "kg_per_width")[solution.ways]
        made: Floats = (kg_per_width @ solution.strips) * column(self.tables.orders, "width")
        return made

    def orders_of(self, way: int) -> Ints:
        """The orders that a way may cut."""
        span = self.tables.ways[way]
        return column(self.tables.offers, "order")[span.first : span.last]

    def is_legal(self, pattern: Pattern) -> bool:
        """Whether one coil may be slit so."""
        way, orders = self.tables.ways[pattern.way], self.tables.orders
        fill = sum(strips * orders[order].width for order, strips in pattern.strips)
        return bool(
            way.least_fill <= fill <= way.room
            and sum(strips for _, strips in pattern.strips) <= way.most_strips
            and any(orders[order].firm for order, _ in pattern.strips)
            and set(self.orders_of(pattern.way).tolist()).issuperset(order for order, _ in pattern.strips)
        )

    def patterns(self, solution: Solution) -> list[Pattern]:
        """The pattern of each coil that is opened."""
        return [
            Pattern(way, tuple((order, int(strips[order])) for order in np.flatnonzero(strips).tolist()))
            for way, strips in zip(solution.ways.tolist(), solution.strips, strict=True)
            if way != CLOSED
        ]

    def solution(self, patterns: list[Pattern]) -> Solution:
        """Each pattern on a coil of its stock line, for as long as there is one."""
        solution = self.nothing()
        first, last = column(self.tables.coils, "first"), column(self.tables.coils, "last")
        for way, strips in patterns:
            for coil in np.flatnonzero((first <= way) & (way < last) & (solution.ways == CLOSED))[:1]:
                solution.ways[coil] = way
                for order, count in strips:
                    solution.strips[coil, order] = count
        return solution


def _table(record: type[_RecordT], rows: list[dict[str, Any]]) -> Table[_RecordT]:
    dtype = dtype_of(record)
    return cast(
        Table[_RecordT], np.array([tuple(row[name] for name in dtype.names or ()) for row in rows], dtype)
    )
