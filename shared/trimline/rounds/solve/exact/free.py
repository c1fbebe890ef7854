"""Any whole-millimetre widths: a p-median problem over the table of areas."""

from functools import cached_property

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.scip import optimise
from trimline.rounds.solve import tuning
from trimline.rounds.solve.bounds.prices import Relaxation, best_prices, relax
from trimline.rounds.solve.exact.assignment import Assignment
from trimline.rounds.solve.exact.task import Task, spread
from trimline.rounds.solve.model import Solution
from trimline.rounds.solve.search.swapping import swap_columns, total_cost, with_penalties


class FreeWidths(Task):
    """Its table has a row for all the orders that are alike, and a column for each width that is tried."""

    def price(self) -> Floats:
        """A price for each row."""
        columns = np.unique(self._costs.argmin(axis=1))
        if len(columns) > self._most:
            columns = swap_columns(self._costs, self._held(), self._most, self.deadline.share(0.5))
        self._offer(columns)
        steps = self.passes(self._costs.size, tuning.FREE_STEPS)
        prices, bound = best_prices(self._relax, self._costs.min(axis=1), self._try, steps, self.deadline)
        self._prove(bound)
        return prices

    def draft(self, prices: Floats) -> None:
        """Swaps from the priced coils, and from the best solution with some of its widths drawn afresh."""
        relaxation = self._relax(prices)
        promising = np.flatnonzero(relaxation.bounds_with <= self.standing.cost)
        columns = np.union1d(np.union1d(promising, relaxation.chosen), self._held())
        costs, start = self._costs[:, columns], relaxation.chosen
        for _ in range(self.passes(30 * costs.size, tuning.RESTARTS)):
            if self.is_over:
                return
            self._offer(
                columns[swap_columns(costs, np.searchsorted(columns, start), self._most, self.deadline)]
            )
            start = self._held()
            start[self.random.choices(range(len(start)), k=2)] = self.random.choices(columns.tolist(), k=2)

    def improve(self, prices: Floats) -> None:
        """SCIP, on the widths and assignments that the prices cannot rule out."""
        model, (firsts, rows) = self.model, self._alike
        bounds = self._relax(prices).bounds_with + np.maximum(self._costs - prices[:, None], 0)
        cutoff = self.standing.cost
        if np.count_nonzero(bounds <= cutoff) > tuning.MOST_VARIABLES:
            cutoff = float(np.partition(bounds, tuning.MOST_VARIABLES, axis=None)[tuning.MOST_VARIABLES])
        allowed, start = bounds < cutoff, np.searchsorted(self._columns, self.standing.best.columns[firsts])
        allowed[np.arange(len(start)), start] = True
        sizes = [its for orders in model.shared_setups if len(its := sorted(set(rows[orders].tolist()))) > 1]
        assignment = Assignment(allowed, self.seed, integer=bool(sizes))
        assignment.require_one_width()
        assignment.limit_widths(self._most)
        assignment.minimise(self._costs, sizes, model.setup_costs[firsts])
        assignment.start_from(start)
        outcome = optimise(assignment.scip, self.deadline, gap=1e-7)
        if outcome.found:
            self.standing.offer(Solution(self._columns[assignment.chosen_widths()][rows], model.counts))
        self._prove(min(outcome.bound or 0.0, cutoff))

    @cached_property
    def _alike(self) -> tuple[Ints, Ints]:
        """Groups the orders that do best on the same width: the first of each group, and each order's group.

        That depends on size alone, unless a head change is charged: then a short run prefers a narrower coil.
        """
        model = self.model
        keys: list[Floats | Ints] = [model.diameters]
        if model.settings.head_change_loss_m:
            keys += [model.counts, model.setup_costs, model.sizes]
        _, firsts, groups = np.unique(np.column_stack(keys), axis=0, return_index=True, return_inverse=True)
        return firsts, groups.ravel()

    @cached_property
    def _columns(self) -> Ints:
        return np.union1d(spread(len(self.model.widths), len(self._alike[0])), self.standing.best.columns)

    @cached_property
    def _most(self) -> int:
        return min(self.model.max_widths, len(self._columns))

    @cached_property
    def _costs(self) -> Floats:
        firsts, rows = self._alike
        by_row = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[by_row], np.arange(len(firsts)))
        blocks = np.array_split(
            self._columns, 1 + 8 * len(rows) * len(self._columns) // max(10**6, tuning.MOST_CELLS)
        )
        lengths = np.hstack([np.add.reduceat(self.model.lengths(block)[by_row], starts) for block in blocks])
        return with_penalties(lengths * np.maximum(self.model.widths[self._columns], 1) / 1000)

    def _held(self) -> Ints:
        return np.searchsorted(self._columns, np.unique(self.standing.best.columns))

    def _relax(self, prices: Floats) -> Relaxation:
        return relax(self._costs, prices, self._most)

    def _try(self, relaxation: Relaxation) -> float:
        self._offer(relaxation.chosen)
        return self.standing.cost

    def _offer(self, columns: Ints) -> None:
        if len(columns) <= self._most and total_cost(self._costs, columns) < self.standing.cost:
            chosen = self._columns[columns[self._costs[:, columns].argmin(axis=1)]]
            self.standing.offer(Solution(chosen[self._alike[1]], self.model.counts))

    def _prove(self, bound: float) -> None:
        if len(self._columns) == len(self.model.widths):
            self.standing.prove(bound)
