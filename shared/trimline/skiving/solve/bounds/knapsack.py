"""The most valuable roll-bar of one length, for every class of reel at once.

It uses NumPy alone, so that the first plan and small solves never wait for a compiler.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from trimline.skiving.book import MOST_ROLLS_ACROSS, Bar, Book

Floats = NDArray[np.float64]

_MOST_CELLS = 16_000


def cell_width(book: Book) -> int:
    """Steps of width in one cell of a table: 1, unless the sizes are very fine."""
    return -(-book.rooms[-1] // _MOST_CELLS)


def bundles(limit: int) -> Iterator[int]:
    """1, 2, 4, ... and the rest: every count up to `limit` is a sum of some of them."""
    size = 1
    while limit > 0:
        yield min(size, limit)
        limit, size = limit - size, 2 * size


def knapsack_work(book: Book) -> float:
    """Rough microseconds to fill the tables of all lengths once, from which work is budgeted."""
    count = sum(min(item.demand, book.rooms[-1] // item.width).bit_length() for item in book.items)
    return count * (5 + book.rooms[-1] / cell_width(book) / 500)


class BarTable:
    """`best[c]` is the most value within the room of class c.

    On coarse cells widths round up, so that every bar fits. With `optimistic` they round down, and `best` is
    an upper bound.
    """

    def __init__(
        self, book: Book, length: int, values: Floats, limits: Sequence[int], *, optimistic: bool = False
    ) -> None:
        self._book = book
        cell = cell_width(book)
        self._rooms = [room // cell for room in book.rooms]
        cells = self._rooms[-1] + 1
        best = np.zeros(cells)
        self._choices = []
        for item in book.groups[length]:
            if limits[item] <= 0 or (value := float(values[item])) <= 0:
                continue
            width = book.items[item].width
            for copies in bundles(min(limits[item], book.rooms[-1] // width, MOST_ROLLS_ACROSS)):
                size = copies * width // cell if optimistic else -(-copies * width // cell)
                if size < cells:
                    gained = best[: cells - size] + copies * value
                    self._choices.append((item, copies, size, gained > best[size:]))
                    np.maximum(best[size:], gained, out=best[size:])
        self.best: Floats = best[self._rooms]

    def bar(self, reel_class: int) -> Bar:
        """The bar that reaches `best[reel_class]`, which must be above zero."""
        room = self._rooms[reel_class]
        chosen: dict[int, int] = {}
        for item, copies, size, taken in reversed(self._choices):
            if room >= size and taken[room - size]:
                chosen[item] = chosen.get(item, 0) + copies
                room -= size
        return self._book.bar(chosen)
