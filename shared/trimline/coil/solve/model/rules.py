"""The `Model`: which orders a mother takes, which coils are legal, and the limits on a whole plan."""

import copy
import math
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimline.coil.problem import CoilProblem
from trimline.coil.solve import tuning
from trimline.coil.solve.model.reading import nanometres, read_mothers, read_orders
from trimline.coil.solve.model.records import (
    LEAST_END,
    MICROMETRE,
    MOST_COILS,
    MOST_STRIPS,
    NANOMETRES,
    NO_LIMIT,
    Coil,
    Cut,
    Mother,
    Order,
    Pattern,
    best_end_price,
)
from trimline.core.eligibility import Eligibility
from trimline.optimise.arrays import Flags, Floats, Record, dtype_of

_SLACK = 2e-7
"""Metres. The verifier allows five times as much."""


def table_of(record: type[Record], rows: Iterable[Record]) -> NDArray[Any]:
    """Dataclass records as an array that kernels can read."""
    return np.array([tuple(vars(row).values()) for row in rows], dtype_of(record))


class Model:
    """`orders` and `mothers` are for Python's loops; the two tables hold the same for NumPy and kernels."""

    def __init__(self, problem: CoilProblem) -> None:
        self.problem, self.eligibility, settings = problem, Eligibility(problem), problem.settings
        self.slitters: list[str | None] = [*dict.fromkeys(line.id for line in settings.lines or ())] or [None]
        self.orders = read_orders(problem, self.eligibility)
        self.mothers = list(read_mothers(problem, self.slitters))
        self.order_table, self.mother_table = table_of(Order, self.orders), table_of(Mother, self.mothers)
        self.loss_cap = settings.max_loss_ratio
        self.minutes = 60 * np.array(
            [settings.line_hours.get(name or "", math.inf) for name in self.slitters]
        )
        counts = [MOST_COILS if line.count is None else min(line.count, MOST_COILS) for line in problem.stock]
        self.line_coils = np.array(counts, np.int64)
        self.most_area = np.array([line.max_area_m2 or math.inf for line in problem.stock], float)
        self.least_area = np.array([self._least_use(line) for line in range(len(counts))], float)
        self._ties = {
            position: set(map(nanometres, order.mother_widths_mm))
            for position, order in enumerate(problem.orders)
            if order.mother_widths_mm is not None
        }
        self._windows: dict[int, tuple[Floats, Floats]] = {}
        self._takes: dict[object, Flags] = {}

    def _least_use(self, position: int) -> float:
        line = self.problem.stock[position]
        if not line.min_area_m2 or not any(
            not order.optional and order.width_mm <= line.width_mm and self.eligibility.allows(one, position)
            for one, order in enumerate(self.problem.orders)
        ):
            return 0.0
        return min(line.min_area_m2, int(self.line_coils[position]) * self.problem.mother(line).area_m2)

    def windows(self, mother: Mother) -> tuple[Floats, Floats]:
        """Each order's shortest and longest product coil from this mother."""
        if mother.gauge not in self._windows:
            steel = self.problem.mother(self.problem.stock[mother.line])
            limits = np.array([order.product_lengths_m(steel) for order in self.problem.orders]).reshape(
                -1, 2
            )
            self._windows[mother.gauge] = np.maximum(limits[:, 0], MICROMETRE), np.minimum(limits[:, 1], 1e10)
        return self._windows[mother.gauge]

    def window(self, mother: Mother, pattern: Pattern) -> tuple[float, float]:
        """The shortest and longest product coil that all the pattern's orders take."""
        shortest, longest = self.windows(mother)
        return (
            max(shortest.item(order) for order, _ in pattern),
            min(longest.item(order) for order, _ in pattern),
        )

    def access(self, mother: Mother) -> tuple[int, int, int]:
        """All that decides which orders a mother takes, apart from its size and gauge."""
        named = mother.widest if self._ties and mother.narrowest == mother.widest else 0
        return self.eligibility.stock_classes[mother.line], mother.narrowest_strip, named

    def takes(self, mother: Mother) -> Flags:
        """The orders of which one strip may be cut from this mother."""
        (shortest, longest), (steel, narrowest, named) = self.windows(mother), self.access(mother)
        usable, run = mother.widest - mother.edges, mother.longest - mother.lost
        key = steel, narrowest, named, usable, mother.gauge, min(run, self._longest_need)
        if key not in self._takes:
            widths, eligibility = self.order_table["width"], self.eligibility
            taken = np.array([steel in kinds for kinds in eligibility.usable], bool)[
                eligibility.order_classes
            ]
            taken &= (
                (narrowest <= widths) & (widths <= usable) & (shortest <= np.minimum(longest, run) + _SLACK)
            )
            for order, allowed in self._ties.items():
                taken[order] &= named in allowed
            self._takes[key] = taken
        return self._takes[key]

    @cached_property
    def _longest_need(self) -> float:
        return max(
            float(self.windows(mother)[0].max(initial=0.0))
            for mother in {one.gauge: one for one in self.mothers}.values()
        )

    def most_strips(self, mother: Mother) -> NDArray[np.int64]:
        """Of each order, side by side on this mother."""
        fitting = (mother.widest - mother.edges) // self.order_table["width"]
        return np.asarray(np.minimum(fitting, mother.most_strips) * self.takes(mother))

    @cached_property
    def largest_pieces(self) -> Floats:
        """The most of each order that one mother coil can yield; zero for an order that fits nothing."""
        heaviest: dict[tuple[int, int, int], Mother] = {}
        for mother in sorted(self.mothers, key=lambda one: (one.longest - one.lost) * one.kg_m2):
            heaviest[id(self.takes(mother)), mother.widest - mother.edges, mother.most_strips] = mother
        loads = np.zeros(len(self.orders))
        for mother in heaviest.values():
            loads = np.maximum(
                loads, self.most_strips(mother) * (mother.longest - mother.lost) * mother.kg_m2
            )
        return np.asarray(loads * self.order_table["width"] / NANOMETRES)

    @cached_property
    def wanted(self) -> Floats:
        """What a complete plan makes at least: enough of each order that fits anything."""
        return np.asarray(self.order_table["enough"] * (self.largest_pieces > 0))

    @cached_property
    def surplus_price(self) -> float:
        """The most that a kilogram of overproduction earns."""
        return float(self.order_table["surplus_price"].max(initial=0.0))

    @cached_property
    def earns_only_by_sales(self) -> bool:
        """Whether no steel earns more than it costs as an end or as overproduction."""
        return all(
            max(best_end_price(one), self.surplus_price * one.kg_m2) <= one.material for one in self.mothers
        )

    @cached_property
    def can_be_priced(self) -> bool:
        """Whether there is something to plan, and few enough patterns' parts for column generation."""
        if not self.wanted.any() or len(self.mothers) > tuning.MOST_MOTHERS:
            return False
        widest, knives = self.mother_table["widest"].max(), self.mother_table["most_strips"].max()
        strips = np.minimum(widest // self.order_table["width"], knives)
        return bool(strips.sum() <= tuning.MOST_OPTIONS and strips.max() < MOST_STRIPS)

    @property
    def dear_scatter(self) -> bool:
        """Whether each order on a coil costs enough for good plans to keep orders apart."""
        return self.mothers[0].scatter >= tuning.DEAR_SCATTER * self.unit

    def urgencies(self, spread: float) -> list[float]:
        """A weight for each order's shortfall, from 1 for the last tier up to at most `spread`."""
        ranks = self.order_table["tier"].max() - self.order_table["tier"]
        return list(min(tuning.URGENCY_RATIO, spread ** (1 / max(ranks.max(), 1))) ** ranks)

    def unpriced(self) -> "Model":
        """The same rules, with nothing to earn or pay."""
        other = copy.copy(self)
        free: dict[str, Any] = dict.fromkeys(
            ("knife", "repeat", "material", "machine", "end_price", "end_charge", "scatter", "gathering"), 0
        )
        other.mothers = [replace(mother, **free) for mother in self.mothers]
        other.orders = [
            replace(order, price=0, surplus_price=0, over_nominal_price=0) for order in self.orders
        ]
        other.order_table, other.mother_table = table_of(Order, other.orders), table_of(Mother, other.mothers)
        vars(other).update(unit=self.unit, surplus_price=0.0, earns_only_by_sales=True)
        return other

    @cached_property
    def coil_kg(self) -> float:
        """The weight of a typical mother coil."""
        weights = [one.widest / NANOMETRES * one.longest * one.kg_m2 for one in self.mothers]
        return float(np.quantile(weights or [1.0], 0.75))

    @cached_property
    def unit(self) -> float:
        """About what a typical coil costs: the scale for penalties and tolerances."""
        price = float(self.order_table["price"].max(initial=0.0))
        costs = [
            max(one.material / one.kg_m2, price / 2) * self.coil_kg
            + (one.machine * one.longest + one.scatter + one.knife + one.repeat + one.end_charge)
            for one in self.mothers
        ]
        return statistics.median(costs or [0.0]) or 1.0

    def width_of(self, pattern: Pattern) -> int:
        """Of the strips alone."""
        return sum(strips * self.orders[order].width for order, strips in pattern)

    def end_of(self, coil: Coil) -> float:
        """The length that is neither slit nor lost as head or tail."""
        return max(0.0, coil.length - self.mothers[coil.mother].lost - coil.run)

    def smallest_coil(self, position: int, count: int, cuts: Sequence[Cut]) -> Coil:
        """The cuts on a coil that is rolled no larger than they need."""
        mother = self.mothers[position]
        width = max(self.width_of(cut.pattern) for cut in cuts) + mother.edges
        length = max(mother.shortest, mother.lost + sum(cut.length for cut in cuts))
        return Coil(position, count, max(width, mother.narrowest), length, tuple(cuts))

    def can_cut(self, coil: Coil, *, finished: bool = True) -> bool:
        """Whether a coil keeps every rule. One that is not `finished` may still have an end."""
        mother = self.mothers[coil.mother]
        end = coil.length - mother.lost - coil.run
        return (
            mother.narrowest <= coil.width <= mother.widest
            and mother.shortest - _SLACK <= coil.length <= mother.longest + _SLACK
            and coil.width / NANOMETRES * coil.length <= mother.largest_area
            and -_SLACK <= end < (LEAST_END if finished and not mother.rewinds else NO_LIMIT)
            and len(coil.cuts) <= mother.most_sections
            and any(self.orders[order].firm for order in coil.orders)
            and all(self._can_run(mother, coil.width, cut) for cut in coil.cuts)
        )

    def _can_run(self, mother: Mother, width: int, cut: Cut) -> bool:
        (shortest, longest), taken = self.window(mother, cut.pattern), self.takes(mother)
        return (
            mother.edges <= width - self.width_of(cut.pattern) <= mother.most_trim
            and sum(strips for _, strips in cut.pattern) <= mother.most_strips
            and all(taken[order] for order, _ in cut.pattern)
            and cut.length >= mother.least_section - 4 * _SLACK
            and 1 <= cut.repeats <= MOST_COILS
            and shortest - 4 * _SLACK <= cut.length / cut.repeats <= longest + 4 * _SLACK
        )

    def rounded(self, coil: Coil) -> Coil:
        """With lengths in whole micrometres, unless there are so many coils that this would move a gram."""
        mother = self.mothers[coil.mother]
        if coil.count * coil.width / NANOMETRES * mother.kg_m2 > 200:
            return coil
        cuts = [cut._replace(length=max(round(cut.length, 6), MICROMETRE)) for cut in coil.cuts]
        length = max(mother.shortest, math.floor(coil.length / MICROMETRE + 0.5) / 1e6)
        if (over := sum(cut.length for cut in cuts) + mother.lost - length) > _SLACK:
            longest = max(range(len(cuts)), key=lambda position: cuts[position].length)
            cuts[longest] = cuts[longest]._replace(length=round(cuts[longest].length - over, 6))
        neat = replace(coil, length=length, cuts=tuple(cuts))
        bound = self.least_area[mother.line] or self.most_area[mother.line] < math.inf
        return neat if self.can_cut(neat) and not (bound and length != coil.length) else coil
