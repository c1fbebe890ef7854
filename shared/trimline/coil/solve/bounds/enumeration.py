"""Lists every pattern of a problem with few orders, less those that another pattern is sure to beat.

A pattern with room for one more strip of an order that it already holds is screened out: the strip would sell
or be overproduction, and neither is worth less than trim, unless weight over nominal is charged for.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, islice

import numpy as np

from trimline.coil.book import MOST_STRIPS, Book
from trimline.coil.coils import Pattern, pattern_width, product_lengths

MOST_ORDERS = 8
_MOST_VISITS = 30_000


@dataclass(frozen=True, eq=False)
class Family:
    """The coils of one mother and width that carry exactly these orders, and the patterns open to them."""

    mother: int
    width: int
    orders: frozenset[int]
    patterns: tuple[Pattern, ...]


def list_families(book: Book, most_patterns: int) -> list[Family] | None:
    """Every coil of a best plan is in one of them. None if they would hold more than `most_patterns`."""
    if len(book.orders) > MOST_ORDERS or len(book.mothers) > most_patterns:
        return None
    families: list[Family] = []
    for mother in range(len(book.mothers)):
        orders = np.flatnonzero(book.allowed(np.arange(len(book.orders)), np.array([mother]))[0]).tolist()
        visits = list(
            islice(_fillings(book, orders, int(book.mothers.widest[mother]) - book.edges), _MOST_VISITS)
        )
        rolled_width = book.mothers.narrowest[mother] < book.mothers.widest[mother]
        if len(visits) == _MOST_VISITS or (rolled_width and book.prices.end_loss_gathering):
            return None
        for family in _families_of(book, mother, [pattern for pattern in visits if pattern]):
            families.append(family)
            most_patterns -= len(family.patterns)
            if most_patterns < 0 or any(strips >= MOST_STRIPS for _, strips in family.patterns[-1]):
                return None
    return families


def _fillings(book: Book, orders: list[int], room: int, knives: int = 0) -> Iterator[Pattern]:
    if not orders:
        yield ()
        return
    order, width = orders[0], int(book.orders.width[orders[0]])
    for strips in range(min(room // width, book.max_strips - knives) + 1):
        for rest in _fillings(book, orders[1:], room - strips * width, knives + strips):
            yield ((order, strips), *rest) if strips else rest


def _families_of(book: Book, mother: int, patterns: list[Pattern]) -> Iterator[Family]:
    narrowest, widest = int(book.mothers.narrowest[mother]), int(book.mothers.widest[mother])
    spans = {pattern: _widths_served(book, pattern) for pattern in patterns}
    widths = {max(narrowest, low) for low, _ in spans.values()} | {widest}
    for width in sorted(widths):
        kept = {
            pattern: frozenset(order for order, _ in pattern)
            for pattern, (low, high) in spans.items()
            if low <= width < high and _has_a_length(book, pattern)
        }
        present = sorted(frozenset().union(*kept.values()))
        for size in range(1, len(present) + 1):
            for orders in map(frozenset, combinations(present, size)):
                own = tuple(pattern for pattern, held in kept.items() if held <= orders)
                needed = width in (narrowest, widest) or any(spans[pattern][0] == width for pattern in own)
                if needed and frozenset().union(*(kept[pattern] for pattern in own)) == orders:
                    yield Family(mother, width, orders, own)


def _widths_served(book: Book, pattern: Pattern) -> tuple[int, float]:
    """The narrowest coil that the pattern fits, and the narrowest on which it is screened out."""
    width = pattern_width(book, pattern) + book.edges
    free = [book.orders.width[order] for order, _ in pattern if not book.orders.over_nominal_price[order]]
    full = sum(strips for _, strips in pattern) == book.max_strips
    return width, np.inf if full or not free else width + int(min(free))


def _has_a_length(book: Book, pattern: Pattern) -> bool:
    shortest, longest = product_lengths(book, pattern)
    return shortest <= longest
