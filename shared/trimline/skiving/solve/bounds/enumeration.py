"""Lists the bars of least reduced cost: all that a better plan could use, if there are few enough."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from trimline.optimise.deadline import Deadline
from trimline.skiving.book import Bar, Book
from trimline.skiving.solve.bounds.knapsack import Floats, bundles, cell_width
from trimline.skiving.solve.bounds.prices import Prices

_Ints = NDArray[np.int64]
_MOST_STATES = 6_000_000
_MOST_TABLE_CELLS = 20_000_000


@dataclass(frozen=True)
class Listing:
    """Any bar with a reduced cost below `reach` is among `bars`, or is part of one of them in its class."""

    bars: list[Bar]
    reach: float


def list_bars(book: Book, prices: Prices, reach: float, most: int, deadline: Deadline) -> Listing:
    """At most `most` maximal bars: those to which no roll can be added without a wider reel."""
    if max(map(len, book.groups.values())) * book.rooms[-1] // cell_width(book) > _MOST_TABLE_CELLS:
        return Listing([], 0.0)
    found: list[tuple[float, Bar]] = []
    for length in book.groups:
        tree = _Tree(book, prices, length, reach, most)
        if not tree.grow(deadline):
            return Listing([], 0.0)
        found += tree.leaves(most + 1)
        reach = tree.reach
    found.sort()
    if len(found) > most:
        reach = min(reach, found[most][0])
    return Listing([bar for _, bar in found[:most]], reach)


class _Tree:
    """Decides one item a level for all partial bars at once, dropping those that cannot come within reach."""

    def __init__(self, book: Book, prices: Prices, length: int, reach: float, most: int) -> None:
        self.book, self.reach, self.values = book, reach, prices.values
        self.items = [item for item in book.groups[length] if book.demand[item]]
        self.breadth = min(20 * most, _MOST_STATES // max(1, len(self.items)))
        self.rooms, self.cell = np.array(book.rooms), cell_width(book)
        self.charges = prices.rates * length
        self.width, self.value = np.zeros(1, np.int64), np.zeros(1)
        self.narrowest_open = np.full(1, 2**62)
        self.levels: list[tuple[_Ints, _Ints]] = []

    def grow(self, deadline: Deadline) -> bool:
        for item, cost_to_go in zip(self.items, self._costs_to_go(), strict=True):
            if deadline.expired():
                return False
            self._branch(item, cost_to_go)
        return True

    def leaves(self, most: int) -> list[tuple[float, Bar]]:
        classes = np.searchsorted(self.rooms, self.width)
        costs = self.charges[classes] - self.value
        maximal = (self.width > 0) & (self.rooms[classes] - self.width < self.narrowest_open)
        states = np.flatnonzero(maximal & (costs <= self.reach))
        states = states[np.argsort(costs[states], kind="stable")[:most]]
        rolls: list[dict[int, int]] = [{} for _ in states]
        reduced_costs = costs[states].tolist()
        for item, (parents, copies) in zip(reversed(self.items), reversed(self.levels), strict=True):
            for leaf in np.flatnonzero(copies[states]).tolist():
                rolls[leaf][item] = int(copies[states[leaf]])
            states = parents[states]
        return [(cost, self.book.bar(bar)) for cost, bar in zip(reduced_costs, rolls, strict=True)]

    def _limit(self, item: int) -> int:
        return min(self.book.demand[item], self.book.rooms[-1] // self.book.items[item].width)

    def _costs_to_go(self) -> list[Floats]:
        """After each item, by width used: the least that the class's charge less later rolls can be."""
        cells = self.book.rooms[-1] // self.cell + 1
        table = self.charges[np.searchsorted(self.rooms, np.arange(cells) * self.cell)]
        tables = []
        for item in reversed(self.items):
            tables.append(table)
            table = table.copy()
            for copies in bundles(self._limit(item)):
                size = copies * self.book.items[item].width // self.cell
                table[: cells - size] = np.minimum(
                    table[: cells - size], table[size:] - copies * self.values[item]
                )
        return tables[::-1]

    def _branch(self, item: int, cost_to_go: Floats) -> None:
        size, worth = self.book.items[item].width, self.values[item]
        parents, copies, costs = np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)
        fitting = np.arange(len(self.width))
        for count in range(self._limit(item) + 1):
            fitting = fitting[self.width[fitting] + count * size <= self.rooms[-1]]
            cost = cost_to_go[(self.width[fitting] + count * size) // self.cell] - self.value[fitting]
            cost -= count * worth
            near = cost <= self.reach
            parents, costs = np.append(parents, fitting[near]), np.append(costs, cost[near])
            copies = np.append(copies, np.full(np.count_nonzero(near), count))
            if len(costs) > self.breadth:
                ranking = np.argpartition(costs, self.breadth)
                self.reach, kept = float(costs[ranking[self.breadth]]), ranking[: self.breadth]
                parents, copies, costs = parents[kept], copies[kept], costs[kept]
        self.width, self.value = self.width[parents] + copies * size, self.value[parents] + copies * worth
        self.narrowest_open = np.where(copies < self.book.demand[item], size, self.narrowest_open[parents])
        self.levels.append((parents, copies))
