"""Column generation on the linear relaxation: the paper's bound, with the reels pooled by class."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from trimline.optimise.deadline import Deadline
from trimline.optimise.master import LpSolution, Master
from trimline.skiving.book import Bar, Book
from trimline.skiving.solve.bounds.knapsack import BarTable, Floats, cell_width
from trimline.skiving.solve.bounds.prices import Prices, bar_values, price

_GAIN = 1e-7
_NEW_BARS_A_LENGTH = 25


class Relaxation:
    """Rows are the demands, then each class's balance of length; spare length passes to narrower classes.

    Missing rolls are allowed at a price that rises with their urgency, so there is always a solution.
    """

    def __init__(self, book: Book, bars: Iterable[Bar]) -> None:
        self.book = book
        self.columns: dict[Bar, int] = {}
        self.in_use: dict[Bar, float] = {}
        self.prices = Prices(0.0, np.zeros(len(book.items)), np.zeros(len(book.rooms)))
        self._unit_length = max(book.groups)
        self._unit_cost = self._unit_length * book.reels[-1].price
        demands = [(float(demand), math.inf) for demand in book.demand]
        self._master = Master([*demands, *[(0.0, math.inf)] * len(book.rooms)])
        self._add_reels()
        self._add_shortfalls()
        for bar in bars:
            self.add(bar)

    def add(self, bar: Bar) -> bool:
        if bar in self.columns:
            return False
        balance = (self._row(self.book.class_of(bar.width)), -bar.length / self._unit_length)
        self.columns[bar] = self._master.add_column(0.0, [*bar.rolls, balance])
        return True

    def require(self, bar: Bar, count: int) -> None:
        self._master.set_column_bounds(self.columns[bar], count, math.inf)

    def solve(self, deadline: Deadline, rounds: int, limits: Sequence[int] | None = None) -> dict[Bar, float]:
        """The bars in use after at most `rounds` of pricing; none if out of time or infeasible.

        New bars hold no more of an item than `limits`. Without limits, `prices` keeps the best bound met.
        """
        last: LpSolution | None = None
        for turn in range(rounds):
            if (solution := self._master.solve(deadline, dual=turn == 0 and limits is not None)) is None:
                break
            last = solution
            if not self._add_promising(solution, limits):
                break
        if last is None:
            return {}
        used = last.values.tolist()
        self.in_use = {
            bar: used[at] for bar, at in self.columns.items() if at < len(used) and used[at] > 1e-7
        }
        return self.in_use

    def _add_promising(self, solution: LpSolution, limits: Sequence[int] | None) -> bool:
        book, added = self.book, False
        values = np.maximum(solution.duals[: len(book.items)], 0.0)
        rates = solution.duals[len(book.items) :] / self._unit_length
        best_bars = {}
        for length in book.groups:
            table = BarTable(book, length, values, limits or book.demand)
            best_bars[length] = table.best
            gains = np.where(np.diff(table.best, prepend=0.0) > 0, table.best - length * rates, 0.0)
            promising = np.flatnonzero(gains > _GAIN)
            # The best of each stretch of classes, since neighbouring classes tend to want the same rolls.
            for stretch in np.array_split(promising, min(len(promising), _NEW_BARS_A_LENGTH) or 1):
                if len(stretch):
                    added |= self.add(table.bar(int(stretch[np.argmax(gains[stretch])])))
        if limits is None:
            self._keep_bound(values, best_bars if cell_width(book) == 1 else bar_values(book, values))
        return added

    def _keep_bound(self, values: Floats, best_bars: dict[int, Floats]) -> None:
        prices = price(self.book, values, best_bars)
        if prices.bound > self.prices.bound:
            self.prices = prices

    def _row(self, reel_class: int) -> int:
        return len(self.book.items) + reel_class

    def _add_reels(self) -> None:
        for reel in self.book.reels:
            cost = reel.price * self._unit_length / self._unit_cost
            entry = (self._row(self.book.class_of(reel.room)), 1.0)
            self._master.add_column(cost, [entry], upper=reel.supply / self._unit_length)
        for reel_class in range(1, len(self.book.rooms)):
            self._master.add_column(0.0, [(self._row(reel_class), -1.0), (self._row(reel_class - 1), 1.0)])

    def _add_shortfalls(self) -> None:
        penalties = self.book.shortfall_penalties()
        for row, item in enumerate(self.book.items):
            for claim in item.claims:
                cost = min(penalties[claim.order.id] / self._unit_cost, 1e7)
                self._master.add_column(cost, [(row, 1.0)], upper=claim.count + 1e-6)
