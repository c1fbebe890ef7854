"""The problem in the solvers' terms: arrays over orders and over mother coil sizes.

Amounts are areas in m² and lengths are metres. Widths are whole nanometres, so that their sums are exact.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from trimline.coil.problem import WEIGHT_SLACK_KG, CoilProblem, CoilStock
from trimline.core.problem import urgency_tiers

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

NANOMETRES = 1e9
"""In a metre."""
SHORTEST_SECTION = 1e-6
NO_LENGTH_LIMIT = 1e10
MOST_STRIPS = 2000
MOST_COILS = 10**9
"""Of one stock line. Repeats have the same limit, which is the largest count that a plan can hold."""


def nanometres(millimetres: float) -> int:
    return round(millimetres * 1e6)


@dataclass(frozen=True)
class Orders:
    """Solvers aim for the `least` area. After rounding the lengths, `enough` still meets the order."""

    width: Ints
    enough: Floats
    least: Floats
    nominal: Floats
    most: Floats
    shortest: Floats
    longest: Floats
    over_nominal_price: Floats
    tier: Ints

    def __len__(self) -> int:
        return len(self.width)


@dataclass(frozen=True)
class Mothers:
    """A stock line has an entry for its range of widths, and one for each width in it that orders name."""

    line: Ints
    narrowest: Ints
    widest: Ints
    shortest: Floats
    longest: Floats
    leftover: Flags

    def __len__(self) -> int:
        return len(self.line)


class Book:
    def __init__(self, problem: CoilProblem) -> None:
        settings = problem.settings
        self.problem = problem
        self.prices = settings.prices
        self.loss_cap = settings.max_loss_ratio
        self.edges = 2 * nanometres(settings.edge_trim_mm)
        self.max_strips = min(settings.max_strips or MOST_STRIPS, MOST_STRIPS)
        self.end_step = problem.end_step_m2
        self.ties = {
            position: [nanometres(width) for width in order.mother_widths_mm]
            for position, order in enumerate(problem.orders)
            if order.mother_widths_mm is not None
        }
        self.orders = _orders(problem)
        self.mothers = _mothers(problem, sorted({width for tie in self.ties.values() for width in tie}))
        self.line_coils = np.array([_coil_limit(line) for line in problem.stock], np.int64)
        self.line_area = np.array(
            [math.inf if line.max_area_m2 is None else line.max_area_m2 for line in problem.stock], float
        )

    def allowed(self, orders: Ints, mothers: Ints) -> Flags:
        """For each mother (rows) and order (columns), whether one strip of the order may be cut from it."""
        narrowest, widest = self.mothers.narrowest[mothers], self.mothers.widest[mothers]
        allowed: Flags = (self.orders.width[orders] <= widest[:, None] - self.edges) & (
            self.orders.shortest[orders] <= self.mothers.longest[mothers, None]
        )
        if self.ties:
            for column, order in enumerate(orders.tolist()):
                if order in self.ties:
                    allowed[:, column] &= (narrowest == widest) & np.isin(widest, self.ties[order])
        return allowed

    def fitting(self, order: int) -> Flags:
        """The mothers that `order` may be cut from."""
        return self.allowed(np.array([order]), np.arange(len(self.mothers)))[:, 0]

    @cached_property
    def plannable(self) -> Flags:
        """The orders that fit any mother at all."""
        return np.array([self.fitting(order).any() for order in range(len(self.orders))], bool)

    @cached_property
    def coil_area(self) -> float:
        """Of a typical mother coil."""
        areas = self.mothers.widest / NANOMETRES * self.mothers.longest
        return float(np.quantile(areas, 0.75)) if len(areas) else 1.0

    @cached_property
    def money_unit(self) -> float:
        """About what a typical coil costs: the scale for tolerances and temperatures."""
        prices = self.prices
        running = prices.machine_m * float(np.median(self.mothers.longest)) if len(self.mothers) else 0.0
        fixed = prices.scatter + prices.knife_change + prices.repeat + prices.end_loss_coil
        return max(prices.material_m2, prices.product_m2 / 2) * self.coil_area + running + fixed or 1.0


def _orders(problem: CoilProblem) -> Orders:
    orders, settings = problem.orders, problem.settings
    nominal = np.array([problem.order_size(order) for order in orders], float)
    tolerance = np.array([order.tolerance for order in orders], float)
    least = nominal * (1 - tolerance)
    default = settings.prices.over_nominal_kg
    prices = [default if order.over_nominal_price is None else order.over_nominal_price for order in orders]
    return Orders(
        width=np.array([nanometres(order.width_mm) for order in orders], np.int64),
        enough=least - np.minimum(WEIGHT_SLACK_KG / settings.kg_m2, 1e-4 * least) / 2 - 5e-13 * least,
        least=least,
        nominal=nominal,
        most=nominal * (1 + tolerance),
        shortest=np.array([max(order.min_length_m, SHORTEST_SECTION) for order in orders], float),
        longest=np.array([order.max_length_m or NO_LENGTH_LIMIT for order in orders], float),
        over_nominal_price=np.array(prices, float) * settings.kg_m2,
        tier=np.array(urgency_tiers(orders), np.int64),
    )


def _coil_limit(line: CoilStock) -> int:
    return MOST_COILS if line.count is None else min(line.count, MOST_COILS)


def _mothers(problem: CoilProblem, named_widths: list[int]) -> Mothers:
    sizes: list[tuple[int, int, int]] = []
    for position, line in enumerate(problem.stock):
        smallest = line.narrowest_mm / 1000 * line.shortest_m
        if line.count == 0 or (line.max_area_m2 is not None and line.max_area_m2 < max(smallest, 1e-9)):
            continue
        narrowest, widest = nanometres(line.narrowest_mm), nanometres(line.width_mm)
        sizes.append((position, narrowest, widest))
        if narrowest < widest:
            sizes += [(position, width, width) for width in named_widths if narrowest <= width <= widest]
    table = np.array(sizes, np.int64).reshape(-1, 3)
    lines = [problem.stock[position] for position, _, _ in sizes]
    return Mothers(
        line=table[:, 0].copy(),
        narrowest=table[:, 1].copy(),
        widest=table[:, 2].copy(),
        shortest=np.array([line.shortest_m for line in lines], float),
        longest=np.array([line.length_m for line in lines], float),
        leftover=np.array([line.leftover for line in lines], bool),
    )
