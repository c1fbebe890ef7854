"""Layouts as the solvers hold them, and what a set of them makes, uses and earns."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from trimline.coil.book import NANOMETRES, Book, Floats, Ints

Pattern = tuple[tuple[int, int], ...]
"""Pairs of an order and its number of strips, sorted by order."""

LEAST_END = 1e-3


class Cut(NamedTuple):
    """A section of a mother coil."""

    pattern: Pattern
    length: float
    repeats: int


@dataclass(frozen=True)
class Coil:
    """`count` mother coils cut alike, at the size to which they are rolled."""

    mother: int
    count: int
    width: int
    length: float
    cuts: tuple[Cut, ...]

    @cached_property
    def orders(self) -> frozenset[int]:
        return frozenset(order for cut in self.cuts for order, _ in cut.pattern)

    @property
    def end(self) -> float:
        return max(0.0, self.length - sum(cut.length for cut in self.cuts))

    @property
    def area(self) -> float:
        """Of all `count` coils."""
        return self.count * self.width / NANOMETRES * self.length


def pattern_width(book: Book, pattern: Pattern) -> int:
    return sum(strips * int(book.orders.width[order]) for order, strips in pattern)


def product_lengths(book: Book, pattern: Pattern) -> tuple[float, float]:
    """The shortest and longest product coil that all the pattern's orders take."""
    orders = book.orders
    return (
        float(max(orders.shortest[order] for order, _ in pattern)),
        float(min(orders.longest[order] for order, _ in pattern)),
    )


def smallest_coil(book: Book, mother: int, count: int, cuts: Iterable[Cut]) -> Coil:
    """The cuts on a coil that is rolled no larger than they need."""
    cuts = tuple(cuts)
    width = max(pattern_width(book, cut.pattern) for cut in cuts) + book.edges
    length = max(float(book.mothers.shortest[mother]), sum(cut.length for cut in cuts))
    return Coil(mother, count, max(width, int(book.mothers.narrowest[mother])), length, cuts)


def end_steps(book: Book, coil: Coil) -> int:
    """The whole steps in the end of one coil, by which `end_loss_gathering` is paid."""
    steps = math.floor(coil.width / NANOMETRES * coil.end / book.end_step + 1e-7)
    return min(steps, book.problem.settings.end_loss_steps - 1)


def charges(book: Book, coil: Coil) -> float:
    """What the coils cost, less what their ends earn."""
    prices, width, end = book.prices, coil.width / NANOMETRES, coil.end
    return coil.count * (
        (prices.material_m2 * width + prices.machine_m) * coil.length
        + prices.short_coil * (1 - coil.length / float(book.mothers.longest[coil.mother]))
        + prices.scatter * len(coil.orders)
        + sum(prices.knife_change + prices.repeat * cut.repeats for cut in coil.cuts)
        + (prices.end_loss_coil if end >= LEAST_END else 0.0)
        - prices.end_leftover_m2 * width * end
        - prices.end_loss_gathering * end_steps(book, coil) ** 2
    )


@dataclass(frozen=True)
class Account:
    """`short` is what an order that is not met lacks of its nominal area.

    `excess` is the loss in m² beyond the cap: negative while there is room, and zero without a cap.
    """

    made: Floats
    short: Floats
    line_coils: Ints
    line_area: Floats
    profit: float
    excess: float

    @property
    def complete(self) -> bool:
        return not self.short.any()

    @property
    def within_cap(self) -> bool:
        return self.excess <= 5e-10 * float(self.line_area.sum())


def account(book: Book, coils: Sequence[Coil]) -> Account:
    orders, prices = book.orders, book.prices
    lengths = np.zeros(len(orders))
    line_coils, line_area = np.zeros(len(book.line_coils), np.int64), np.zeros(len(book.line_coils))
    for coil in coils:
        line_coils[book.mothers.line[coil.mother]] += coil.count
        line_area[book.mothers.line[coil.mother]] += coil.area
        for cut in coil.cuts:
            for order, strips in cut.pattern:
                lengths[order] += coil.count * strips * cut.length
    made = lengths * orders.width / NANOMETRES
    sold = float(np.minimum(made, orders.most).sum())
    income = prices.product_m2 * sold + prices.overproduction_m2 * (float(made.sum()) - sold)
    income -= float(orders.over_nominal_price @ np.maximum(made - orders.nominal, 0))
    return Account(
        made=made,
        short=np.where(made < orders.enough, orders.nominal - made, 0.0),
        line_coils=line_coils,
        line_area=line_area,
        profit=income - sum(charges(book, coil) for coil in coils),
        excess=0.0 if book.loss_cap is None else float(line_area.sum()) - (1 + book.loss_cap) * sold,
    )


def clusters(coils: Sequence[Coil]) -> list[list[Coil]]:
    """The coils in groups that have no order in common, each as small as can be."""
    leader: dict[int, int] = {}

    def find(order: int) -> int:
        while (parent := leader.setdefault(order, order)) != order:
            leader[order] = order = leader[parent]
        return order

    for coil in coils:
        first, *others = coil.orders
        for order in others:
            leader[find(order)] = find(first)
    groups: dict[int, list[Coil]] = {}
    for coil in coils:
        groups.setdefault(find(coil.cuts[0].pattern[0][0]), []).append(coil)
    return list(groups.values())
