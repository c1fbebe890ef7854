"""The bound of Chen, Song, Ouelhadj and Cui: column generation over roll-bars paired with strip-bars.

It is a little tighter than the pooled relaxation, since no pattern takes more of a stock line than there is.
"""

import math

import numpy as np

from trimline.optimise.deadline import Deadline
from trimline.optimise.master import Master
from trimline.skiving.book import Book
from trimline.skiving.solve.bounds.knapsack import BarTable, Floats, cell_width, knapsack_work

_PSEUDO_REEL = 100
"""The first patterns use a reel this many times as wide as the widest."""
_NEW_PATTERNS_A_LENGTH = 8


def strip_bound(book: Book, work: float, deadline: Deadline) -> float:
    """A bound on the reel area, after about `work` microseconds at most."""
    each = knapsack_work(book) + len(book.groups) * (500 + len(book.reels) * len(book.rooms) / 30)
    rounds = int(work / (each + (len(book.items) + len(book.reels)) ** 2 / 2))
    if rounds < 10 or cell_width(book) > 1:
        return 0.0
    patterns, best = _Patterns(book), 0.0
    for _ in range(rounds):
        if (solution := patterns.master.solve(deadline)) is None:
            break
        bound = patterns.price(solution.duals)
        best = max(best, bound)
        if solution.objective - bound <= 1e-7 * solution.objective:
            break
    return best * patterns.unit_cost


class _Patterns:
    """Lengths are in units of the longest roll, and costs in units of that length of the widest reel."""

    def __init__(self, book: Book) -> None:
        self._book, self._unit = book, max(book.groups)
        self.unit_cost = self._unit * book.reels[-1].price
        total = sum(item.demand * item.length for item in book.items)
        self._supplies = np.array([min(reel.supply, total) / self._unit for reel in book.reels])
        self._costs = np.array([reel.price / book.reels[-1].price for reel in book.reels])
        self._wide_enough = np.arange(len(book.reels)) >= np.array(book.first_reels)[:, None]
        demands = [(float(demand), math.inf) for demand in book.demand]
        self.master = Master([*demands, *((-supply, math.inf) for supply in self._supplies.tolist())])
        for row, item in enumerate(book.items):
            self.master.add_column(_PSEUDO_REEL * item.length / self._unit, [(row, 1.0)])

    def price(self, duals: Floats) -> float:
        """Adds the promising patterns, and returns the bound that these duals give."""
        book = self._book
        values, premiums = np.split(np.maximum(duals, 0.0), [len(book.items)])
        bound = float(values @ np.array(book.demand, float) - premiums @ self._supplies)
        for length, items in book.groups.items():
            table = BarTable(book, length, values, book.demand)
            strips = self._cheapest_strips(length / self._unit, self._costs + premiums)
            complete = strips.sum(axis=1) >= length / self._unit * (1 - 1e-9)
            gains = np.where(complete, table.best - strips @ (self._costs + premiums), 0.0)
            bound -= max(0.0, gains.max()) * sum(book.demand[item] for item in items)
            for reel_class in np.argsort(-gains, kind="stable")[:_NEW_PATTERNS_A_LENGTH].tolist():
                if gains[reel_class] > 1e-9:
                    used = strips[reel_class]
                    drawn = [(len(values) + reel, -used[reel]) for reel in np.flatnonzero(used).tolist()]
                    self.master.add_column(float(used @ self._costs), [*table.bar(reel_class).rolls, *drawn])
        return bound

    def _cheapest_strips(self, length: float, costs: Floats) -> Floats:
        """For each class, the length to take of each reel."""
        ranking = np.argsort(costs, kind="stable")
        there = (self._wide_enough * np.minimum(self._supplies, length))[:, ranking]
        strips = np.empty(there.shape)
        strips[:, ranking] = np.clip(length - (np.cumsum(there, axis=1) - there), 0.0, there)
        return strips
