"""What a supply is given to work on."""

from dataclasses import dataclass

import numpy as np

from trimline.optimise.deadline import Deadline
from trimline.rounds.solve.bounds.book import Book
from trimline.rounds.solve.bounds.lattices import Floats, Ints
from trimline.rounds.standings import Standing

MOST_CELLS = 8_000_000
"""The largest table of orders by widths: 64 MB, of which a step holds a few."""


@dataclass(frozen=True)
class Task:
    """`seconds` is this book's share of the time limit, from which work is budgeted in counted steps."""

    standing: Standing
    deadline: Deadline
    seconds: float
    seed: int

    @property
    def book(self) -> Book:
        return self.standing.book

    def passes(self, cells: int, most: int) -> int:
        """How many passes over a table of this size fit in about a tenth of the time."""
        return max(3, min(most, int(self.seconds * 3e7 / cells)))


def spread(columns: int, rows: int) -> Ints:
    """All of these columns, or as many as a table of `rows` has room for, evenly spread end to end."""
    kept = min(columns, max(2, MOST_CELLS // rows))
    return np.unique(np.linspace(0, columns - 1, kept).round()).astype(np.int64)


def densest_area(book: Book, counts: Ints) -> float:
    """A bound that needs no table: with its gap, each blank takes at least the hexagon around it."""
    hexagons: Floats = np.sqrt(3) / 2 * ((book.diameters + book.settings.gap_mm) / 1000) ** 2
    return float(hexagons @ counts)
