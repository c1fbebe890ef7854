"""Lists the bars of least reduced cost: all that a better plan could use, if there are few enough."""

from typing import NamedTuple

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.deadline import Deadline
from trimline.skiving.solve import tuning
from trimline.skiving.solve.bounds.knapsack import bundles, cell_width
from trimline.skiving.solve.bounds.prices import Prices
from trimline.skiving.solve.model import Group, Model, Pattern

EVERY = 1e300
"""A reach that takes in every bar that fits some reel."""


class Listing(NamedTuple):
    """Any bar with a reduced cost below `reach` is among `patterns`, or is part of one on the same reels."""

    patterns: list[Pattern]
    reach: float


def list_patterns(model: Model, prices: Prices, reach: float, most: int, deadline: Deadline) -> Listing:
    """At most `most` maximal bars: those to which no roll can be added without a wider reel."""
    largest = max(len(group.items) for group in model.groups)
    if largest * model.rooms[-1] // cell_width(model) > tuning.LISTING_CELLS:
        return Listing([], 0.0)
    found: list[tuple[float, Pattern]] = []
    for group in model.groups:
        tree = _Tree(model, prices, group, reach, most)
        if not tree.grow(deadline):
            return Listing([], 0.0)
        found = sorted(found + tree.leaves(most + 1))[: most + 1]
        reach = min(tree.reach, found[most][0]) if len(found) > most else tree.reach
    return Listing([pattern for _, pattern in found[:most] if model.is_legal(pattern)], reach)


class _Tree:
    """Decides one item a level for all partial bars at once, dropping those that cannot come within reach."""

    def __init__(self, model: Model, prices: Prices, group: Group, reach: float, most: int) -> None:
        self.model, self.reach, self.values = model, reach, prices.values
        self.items = group.items
        lots = [model.items[item].lots for item in group.items]
        self.any_lot = frozenset().union(*lots)
        self.breadth = min(20 * most, tuning.LISTING_STATES // max(1, len(self.items)))
        self.rooms, self.cell = np.array(model.rooms), cell_width(model)
        self.charges = prices.rates[group.lot] * group.length
        self.width, self.value = np.zeros(1, np.int64), np.zeros(1)
        self.narrowest_open = np.full(1, 2**62)
        self.levels: list[tuple[Ints, Ints]] = []

    def grow(self, deadline: Deadline) -> bool:
        for item, cost_to_go in zip(self.items, self._costs_to_go(), strict=True):
            if deadline.expired():
                return False
            self._branch(item, cost_to_go)
        return True

    def leaves(self, most: int) -> list[tuple[float, Pattern]]:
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
        return [(cost, self.model.pattern(bar)) for cost, bar in zip(reduced_costs, rolls, strict=True)]

    def _limit(self, item: int) -> int:
        return min(self.model.demand[item], self.model.rooms[-1] // self.model.items[item].width)

    def _costs_to_go(self) -> list[Floats]:
        """After each item, by width used: the least that the class's charge less later rolls can be."""
        cells = self.model.rooms[-1] // self.cell + 1
        table = self.charges[np.searchsorted(self.rooms, np.arange(cells) * self.cell)]
        tables = []
        for item in reversed(self.items):
            tables.append(table)
            table = table.copy()
            for copies in bundles(self._limit(item)):
                size = copies * self.model.items[item].width // self.cell
                table[: cells - size] = np.minimum(
                    table[: cells - size], table[size:] - copies * self.values[item]
                )
        return tables[::-1]

    def _branch(self, item: int, cost_to_go: Floats) -> None:
        size, worth = self.model.items[item].width, self.values[item]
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
        # A roll that would bar some lot is no reason to pass over the bar without it.
        is_open = (copies < self.model.demand[item]) & (self.model.items[item].lots == self.any_lot)
        self.narrowest_open = np.where(is_open, size, self.narrowest_open[parents])
        self.levels.append((parents, copies))
