"""The most valuable roll-bar of one group, for every class of reel at once.

It uses NumPy alone, so that small solves never wait for Numba to load.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from trimline.optimise.arrays import Floats
from trimline.skiving.solve import tuning
from trimline.skiving.solve.model import Group, Model, Pattern


def cell_width(model: Model) -> int:
    """Steps of width in one cell of a table: 1, unless the sizes are very fine."""
    return -(-model.rooms[-1] // tuning.KNAPSACK_CELLS)


def bundles(limit: int) -> Iterator[int]:
    """1, 2, 4, ... and the rest: every count up to `limit` is a sum of some of them."""
    size = 1
    while limit > 0:
        yield min(size, limit)
        limit, size = limit - size, 2 * size


def knapsack_work(model: Model) -> float:
    """Rough microseconds to fill the tables of all groups once."""
    items, widest = (item for group in model.groups for item in group.items), model.rooms[-1]
    count = sum(min(model.demand[item], widest // model.items[item].width).bit_length() for item in items)
    return count * (5 + widest / cell_width(model) / 500)


class BarTable:
    """`best[c]` is the most value within the room of class c.

    On coarse cells widths round up, so that every bar fits. With `optimistic` they round down, and `best` is
    an upper bound.
    """

    def __init__(
        self, model: Model, group: Group, values: Floats, limits: Sequence[int], *, optimistic: bool = False
    ) -> None:
        self._model, cell = model, cell_width(model)
        self._rooms = [room // cell for room in model.rooms]
        cells = self._rooms[-1] + 1
        best = np.zeros(cells)
        self._choices = []
        for item in group.items:
            if limits[item] <= 0 or (value := float(values[item])) <= 0:
                continue
            width = model.items[item].width
            for copies in bundles(min(limits[item], model.rooms[-1] // width)):
                size = copies * width // cell if optimistic else -(-copies * width // cell)
                if size < cells:
                    gained = best[: cells - size] + copies * value
                    self._choices.append((item, copies, size, gained > best[size:]))
                    np.maximum(best[size:], gained, out=best[size:])
        self.best: Floats = best[self._rooms]

    def pattern(self, reel_class: int) -> Pattern:
        """The bar that reaches `best[reel_class]`, which must be above zero."""
        room = self._rooms[reel_class]
        chosen: dict[int, int] = {}
        for item, copies, size, taken in reversed(self._choices):
            if room >= size and taken[room - size]:
                chosen[item] = chosen.get(item, 0) + copies
                room -= size
        return self._model.pattern(chosen)
