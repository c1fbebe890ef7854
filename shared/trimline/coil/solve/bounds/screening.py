"""The patterns that the first step hands on: those that waste the least width, a few for each order."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from trimline.coil.book import Book
from trimline.coil.coils import Pattern
from trimline.core.fields import Document

_MOST_ORDERS = 1000
_SAMPLED_MOTHERS, _SAMPLED_PARTNERS = 12, 200
_PER_ORDER = 8
_STRIP_COUNTS = 8


class CoilPatterns(Document):
    """Each pattern is pairs of an order's position and its strips. They seed pricing and the search."""

    patterns: Sequence[Annotated[tuple[tuple[int, int], ...], Field(min_length=1)]] = ()


def screened_patterns(book: Book) -> list[Pattern]:
    """Enumerates the patterns of one or two orders, and keeps for each order those with the least trim."""
    if len(book.orders) > _MOST_ORDERS or not len(book.mothers):
        return []
    return sorted({pattern for order in range(len(book.orders)) for pattern in _best_for(book, order)})


def _best_for(book: Book, order: int) -> Iterator[Pattern]:
    """Tables are indexed by mother, the order's strips and the partner, which may be the order itself."""
    orders = book.orders
    mothers = np.flatnonzero(book.fitting(order))
    mothers = mothers[:: 1 + len(mothers) // _SAMPLED_MOTHERS]
    partners = np.roll(np.arange(len(orders)), -order)[:_SAMPLED_PARTNERS]
    usable = (book.mothers.widest[mothers] - book.edges)[:, None, None]
    most = np.minimum(usable // orders.width[order], book.max_strips)
    strips = -(-most * np.arange(1, _STRIP_COUNTS + 1)[:, None] // _STRIP_COUNTS)
    spare = usable - strips * orders.width[order]
    others = np.minimum(spare // orders.width[partners], book.max_strips - strips)
    overlap = np.maximum(orders.shortest[order], orders.shortest[partners]) <= np.minimum(
        orders.longest[order], orders.longest[partners]
    )
    others *= (book.allowed(partners, mothers) & overlap)[:, None, :]
    trim = (spare - others * orders.width[partners]) / usable
    kept: set[Pattern] = set()
    for place in np.argsort(trim, axis=None, kind="stable")[: 10 * _PER_ORDER]:
        mother, count, partner = np.unravel_index(place, trim.shape)
        pattern = Counter({order: int(strips[mother, count, 0])})
        pattern += Counter({int(partners[partner]): int(others[mother, count, partner])})
        kept.add(tuple(sorted(pattern.items())))
        if len(kept) == _PER_ORDER:
            break
    yield from kept
