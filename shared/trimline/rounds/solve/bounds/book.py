"""The orders of one thickness, the widths on offer for them, and the length of each order on each width."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from trimline.core.problem import urgency_tiers
from trimline.rounds.problem import RoundsOrder, RoundsProblem, RoundsSettings, RoundsStock, Supply
from trimline.rounds.solve.bounds.lattices import Floats, Ints, densest_lattices

_CELLS_AT_ONCE = 30_000
"""Tables are filled in blocks that stay in the processor's cache."""


@dataclass(frozen=True)
class Choice:
    """For each order of a book, the index of its width and how many blanks are punched, which may be 0."""

    widths: Ints
    counts: Ints


@dataclass(frozen=True)
class Book:
    """`orders` all fit the widest of `widths`, which ascend. `capacities` are the metres held of each."""

    thickness: float | None
    orders: list[RoundsOrder]
    widths: Floats
    capacities: Floats
    supply: Supply
    settings: RoundsSettings

    @cached_property
    def diameters(self) -> Floats:
        return np.array([order.across_mm for order in self.orders])

    @cached_property
    def counts(self) -> Ints:
        return np.array([order.count for order in self.orders], np.int64)

    @cached_property
    def blank_areas(self) -> Floats:
        return np.array([order.blank_area_m2 for order in self.orders])

    @cached_property
    def tiers(self) -> Ints:
        return np.array(urgency_tiers(self.orders), np.int64)

    @property
    def max_widths(self) -> int:
        return self.settings.max_widths or 2 * len(self.widths)

    def metres_per_round(self, columns: Ints | slice = slice(None)) -> Floats:
        """A row for each order and a column for each of these widths; infinite where it does not fit."""
        widths = self.widths[columns]
        sizes, rows = np.unique(self.diameters, return_inverse=True)
        blocks = np.array_split(sizes, min(len(sizes), 1 + len(sizes) * len(widths) // _CELLS_AT_ONCE))
        table = [densest_lattices(block[:, None], widths, self.settings).metres_per_round for block in blocks]
        return np.concatenate(table)[rows]

    def lengths(self, columns: Ints | slice = slice(None)) -> Floats:
        """The same table for whole orders."""
        return self.run_length(self.metres_per_round(columns), self.counts[:, None])

    def run_length(self, metres_per_round: Floats, counts: Ints) -> Floats:
        """Metres, with the head change, as a plan states them."""
        lengths = np.round(metres_per_round * counts + self.settings.head_change_loss_m, 6)
        return np.maximum(lengths, 1e-6)

    def fewest_blanks(self, order: int, metres_per_round: Floats) -> Floats:
        """Part of an order is worth a run only if the run is at least as long as one blank."""
        in_one_blank = np.ceil(self.diameters[order] / 1000 / metres_per_round - 1e-9)
        fewest: Floats = np.minimum(in_one_blank, self.counts[order])
        return fewest

    def chosen_lengths(self, choice: Choice) -> Floats:
        lattices = densest_lattices(self.diameters, self.widths[choice.widths], self.settings)
        punched = choice.counts > 0
        return self.run_length(np.where(punched, lattices.metres_per_round, 0), choice.counts) * punched

    def loads(self, choice: Choice) -> Floats:
        """The metres punched from each width."""
        return np.bincount(choice.widths, self.chosen_lengths(choice), len(self.widths)).astype(np.float64)

    def area(self, choice: Choice) -> float:
        """The objective. The widths of twins mirror each other, from 0 to the standard."""
        loads = self.loads(choice)
        if self.supply != "twins":
            return float(loads @ self.widths) / 1000
        return float(np.maximum(loads, loads[::-1]).sum()) / 2 * self.settings.standard_width_mm / 1000

    def shortfall(self, choice: Choice) -> Floats:
        """The blank area left unplanned in each tier of urgency."""
        return np.bincount(self.tiers, (self.counts - choice.counts) * self.blank_areas).astype(np.float64)


def books_of(problem: RoundsProblem) -> list[Book]:
    """A book for each thickness of which anything can be punched."""
    orders: dict[float | None, list[RoundsOrder]] = defaultdict(list)
    stock: dict[float | None, list[RoundsStock]] = defaultdict(list)
    for order in problem.orders:
        orders[order.thickness_mm].append(order)
    for line in problem.stock:
        stock[line.thickness_mm].append(line)
    books = []
    bought = _bought_widths(problem)
    for thickness in sorted(orders, key=lambda thickness: thickness or 0.0):
        widths, capacities = _held_widths(stock[thickness]) if problem.supply == "stock" else bought
        if len(widths) and (fitting := _fitting(orders[thickness], widths[-1:], problem.settings)):
            books.append(Book(thickness, fitting, widths, capacities, problem.supply, problem.settings))
    return books


def _fitting(orders: list[RoundsOrder], widest: Floats, settings: RoundsSettings) -> list[RoundsOrder]:
    lanes = densest_lattices(np.array([order.across_mm for order in orders]), widest, settings).lanes
    return [order for order, fits in zip(orders, lanes, strict=True) if fits and order.count]


def _bought_widths(problem: RoundsProblem) -> tuple[Floats, Floats]:
    standard = problem.settings.standard_width_mm
    widths = np.arange(math.floor(standard) + 1, dtype=np.float64)
    if problem.supply == "twins":
        widths = np.union1d(widths, np.round(standard - widths, 6))
    return widths, np.full(len(widths), np.inf)


def _held_widths(stock: Sequence[RoundsStock]) -> tuple[Floats, Floats]:
    held: dict[float, float] = defaultdict(float)
    for line in stock:
        if line.count != 0:
            held[line.width_mm] += line.length_m * (line.count or math.inf)
    widths = sorted(held)
    return np.array(widths), np.array([held[width] for width in widths])
