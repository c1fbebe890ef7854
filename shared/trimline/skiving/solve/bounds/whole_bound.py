"""A bound for whole reels that sees the ends they waste, which the linear relaxation does not.

The demand is priced out. What remains, to join whole reels from the widest down and cut the most valuable
bars from them as soon as there is length enough, is a shortest path. Cutting planes find the best prices.
"""

import math

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.compiled import kernel
from trimline.optimise.deadline import Deadline
from trimline.optimise.master import Master
from trimline.skiving.book import Book
from trimline.skiving.solve.bounds.knapsack import BarTable, cell_width, knapsack_work

_MOST_CELLS = 4000
_MOST_STATES = 4_000_000
_STEADINESS = 0.8
"""How far each trial stays with the best prices so far, rather than those of the cutting planes."""


def whole_reel_bound(book: Book, values: Floats, work: float, deadline: Deadline) -> float:
    """Starts from the `values` of the linear relaxation, and spends about `work` microseconds."""
    paths = _Paths(book)
    if not paths.usable:
        return 0.0
    demand = np.array(book.demand, float)
    scale = float(values @ demand) or 1.0
    master = Master([*((wanted, math.inf) for wanted in book.demand), (1.0, 1.0)])
    for row, item in enumerate(book.items):
        master.add_column((2 * values[row] + item.area_m2) / scale, [(row, 1.0)])
    master.add_column(0.0, [(len(demand), 1.0)])
    best, centre, trial = 0.0, values, values
    for _ in range(int(work / (paths.work + 300 + len(demand) ** 2 / 2))):
        least, cost, made = paths.shortest(trial)
        if (bound := least + float(trial @ demand)) > best:
            best, centre = bound, trial
        entries = [(row, count) for row, count in enumerate(made.tolist()) if count]
        master.add_column(cost / scale, [*entries, (len(demand), 1.0)])
        solution = master.solve(deadline)
        if solution is None or solution.objective * scale - best < 2e-6 * best:
            break
        trial = _STEADINESS * centre + (1 - _STEADINESS) * scale * np.maximum(solution.duals[:-1], 0.0)
    return best


class _Paths:
    """On coarse cells reels round up and bars down, so the bound stays valid."""

    def __init__(self, book: Book) -> None:
        self._book = book
        total = sum(item.demand * item.length for item in book.items)
        reach = max(book.groups) + max(min(reel.length, total) for reel in book.reels)
        cell = -(-reach // _MOST_CELLS)
        self._cells = reach // cell + 2
        self._bar_lengths = np.array([length // cell for length in book.groups])
        counts = [min(reel.count, total // reel.length + 1) for reel in book.reels]
        states = sum(counts) * self._cells
        self.usable = states <= _MOST_STATES and self._bar_lengths.min() > 0 and cell_width(book) == 1
        self.work = states * (2 + len(book.groups)) / 600 + 2 * knapsack_work(book)
        if self.usable:
            reels = [reel for reel, count in zip(book.reels, counts, strict=True) for _ in range(count)][::-1]
            self._reel_lengths = np.array([-(-min(reel.length, total) // cell) for reel in reels])
            self._costs = np.array([reel.length * reel.price for reel in reels])
            self._classes = np.array([book.class_of(reel.room) for reel in reels])

    def shortest(self, values: Floats) -> tuple[float, float, Floats]:
        """The least cost less value of any path, with that path's cost and the rolls that it makes."""
        book = self._book
        tables = [BarTable(book, length, values, book.demand) for length in book.groups]
        worth = np.array([table.best[self._classes] for table in tables]).T.copy()
        least, joined, bars = _shortest(
            self._reel_lengths, self._costs, self._bar_lengths, worth, self._cells
        )
        made = np.zeros(len(values))
        for reel, group in np.argwhere(bars).tolist():
            for item, copies in tables[group].bar(self._classes[reel]).rolls:
                made[item] += copies * bars[reel, group]
        return least, float(self._costs @ joined), made


@kernel
def _shortest(
    reel_lengths: Ints, costs: Floats, bar_lengths: Ints, worth: Floats, cells: int
) -> tuple[float, Ints, Ints]:
    """The state is the length joined but not yet cut. Returns the reels joined, and the bars after each."""
    reels, groups = worth.shape
    best = np.full(cells, np.inf)
    best[0] = 0.0
    # What led to each state after each reel: 0 passing it over, 1 joining it, 2 + g a bar of group g.
    moves = np.zeros((reels, cells), np.int32)
    for reel in range(reels):
        for cell in range(cells - 1, reel_lengths[reel] - 1, -1):
            if best[cell - reel_lengths[reel]] + costs[reel] < best[cell]:
                best[cell], moves[reel, cell] = best[cell - reel_lengths[reel]] + costs[reel], 1
        for group in range(groups):
            for cell in range(cells - 1 - bar_lengths[group] if worth[reel, group] > 0 else -1, -1, -1):
                if best[cell + bar_lengths[group]] - worth[reel, group] < best[cell]:
                    best[cell], moves[reel, cell] = (
                        best[cell + bar_lengths[group]] - worth[reel, group],
                        2 + group,
                    )
    end = 0
    for cell in range(cells):
        end = cell if best[cell] < best[end] else end
    least, joined, bars = best[end], np.zeros(reels, np.int64), np.zeros((reels, groups), np.int64)
    for reel in range(reels - 1, -1, -1):
        while moves[reel, end] > 1:
            bars[reel, moves[reel, end] - 2] += 1
            end += bar_lengths[moves[reel, end] - 2]
        joined[reel] = moves[reel, end]
        end -= joined[reel] * reel_lengths[reel]
    return least, joined, bars
