"""Any whole-millimetre widths: a p-median problem over the table of areas."""

from functools import cached_property

import numpy as np

from trimline.rounds.solve.bounds.book import Book, Choice
from trimline.rounds.solve.bounds.lattices import Floats, Ints
from trimline.rounds.solve.bounds.prices import Relaxation, best_prices, relax
from trimline.rounds.solve.exact.assignment import MOST_VARIABLES
from trimline.rounds.solve.exact.widths import free_widths
from trimline.rounds.solve.search.swapping import swap_columns, total_cost, with_penalties
from trimline.rounds.supplies.task import Task, spread

_PRICING_STEPS = 1000
_RESTARTS = 30
_CELLS_PER_BLOCK = 1_000_000


class FreeWidths:
    def __init__(self, task: Task) -> None:
        self._task, self._book, self._standing = task, task.book, task.standing
        self._first_orders, self._rows = _alike(task.book)
        offered = spread(len(self._book.widths), len(self._first_orders))
        self._sees_every_width = len(offered) == len(self._book.widths)
        self._widths = np.union1d(offered, self._standing.choice.widths)
        self._most = min(self._book.max_widths, len(self._widths))

    def price(self) -> Floats:
        cheapest = np.unique(self._costs.argmin(axis=1))
        least: Floats = self._costs.min(axis=1)
        if len(cheapest) <= self._most:
            self._offer(cheapest)
        else:
            self._offer(swap_columns(self._costs, self._held(), self._most, self._task.deadline.share(0.5)))
        steps = self._task.passes(self._costs.size, _PRICING_STEPS)
        prices, bound = best_prices(self._relax, least, self._try, steps, self._task.deadline)
        self._prove(bound)
        return prices

    def draft(self, prices: Floats) -> None:
        """Swaps from the priced coils, and from the best choice with some of its widths drawn afresh."""
        chance = np.random.default_rng(self._task.seed)
        relaxation = self._relax(prices)
        columns = self._worthwhile(relaxation)
        costs, start = self._costs[:, columns], np.intersect1d(relaxation.chosen, columns)
        for _ in range(self._task.passes(30 * costs.size, _RESTARTS)):
            if self._standing.finished or self._task.deadline.expired():
                return
            found = swap_columns(costs, np.searchsorted(columns, start), self._most, self._task.deadline)
            self._offer(columns[found])
            start = self._held()
            start[chance.integers(len(start), size=2)] = chance.choice(columns, 2)

    def improve(self, prices: Floats) -> None:
        """SCIP, on the widths and assignments that the prices cannot rule out."""
        relaxation = self._relax(prices)
        bounds = relaxation.bounds_with + np.maximum(self._costs - prices[:, None], 0)
        cutoff = self._standing.area
        if np.count_nonzero(bounds <= cutoff) > MOST_VARIABLES:
            cutoff = float(np.partition(bounds, MOST_VARIABLES, axis=None)[MOST_VARIABLES])
        allowed = bounds < cutoff
        start = np.searchsorted(self._widths, self._standing.choice.widths[self._first_orders])
        allowed[np.arange(len(start)), start] = True
        columns, bound = free_widths(
            self._costs, allowed, self._most, start, self._task.seed, self._task.deadline
        )
        self._offer(columns)
        self._prove(min(bound or 0.0, cutoff))

    @cached_property
    def _costs(self) -> Floats:
        """The area on each width, with one row for all the orders that are alike."""
        by_row = np.argsort(self._rows, kind="stable")
        starts = np.searchsorted(self._rows[by_row], np.arange(len(self._first_orders)))
        blocks = np.array_split(self._widths, 1 + len(by_row) * len(self._widths) // _CELLS_PER_BLOCK)
        lengths = np.hstack([np.add.reduceat(self._book.lengths(block)[by_row], starts) for block in blocks])
        return with_penalties(lengths * np.maximum(self._book.widths[self._widths], 1) / 1000)

    def _held(self) -> Ints:
        return np.searchsorted(self._widths, np.unique(self._standing.choice.widths))

    def _relax(self, prices: Floats) -> Relaxation:
        return relax(self._costs, prices, self._most)

    def _worthwhile(self, relaxation: Relaxation) -> Ints:
        promising = np.flatnonzero(relaxation.bounds_with <= self._standing.area)
        return np.union1d(np.union1d(promising, relaxation.chosen), self._held())

    def _try(self, relaxation: Relaxation) -> float:
        self._offer(relaxation.chosen)
        return self._standing.area

    def _offer(self, columns: Ints) -> None:
        if len(columns) <= self._most and total_cost(self._costs, columns) < self._standing.area:
            widths = self._widths[columns[self._costs[:, columns].argmin(axis=1)]]
            self._standing.offer(Choice(widths[self._rows], self._book.counts))

    def _prove(self, bound: float) -> None:
        if self._sees_every_width:
            self._standing.prove(bound)


def _alike(book: Book) -> tuple[Ints, Ints]:
    """Groups the orders that do best on the same width: the first of each group, and each order's group.

    That depends on size alone, unless a head change is charged: then a short run prefers a narrower coil.
    """
    keys = np.column_stack([book.diameters, book.counts * bool(book.settings.head_change_loss_m)])
    _, firsts, groups = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    return firsts, groups.ravel()
