"""Standard coils, whole or slit: a search over the slits, with the orders balanced between the strips."""

from collections import deque
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from trimline.optimise import turns
from trimline.optimise.arrays import Floats, Ints
from trimline.rounds.solve import tuning
from trimline.rounds.solve.bounds.prices import Relaxation, best_prices
from trimline.rounds.solve.bounds.slits import SlitPricing, Slits
from trimline.rounds.solve.exact.task import Task, spread
from trimline.rounds.solve.model import Solution
from trimline.rounds.solve.search.shapes import Shape, shapes_of

if TYPE_CHECKING:
    from trimline.rounds.solve.search.slitting import Brancher, Wanderer


class Twins(Task):
    """Its prices are in metres of standard coil. They know only twins: with more strips they guide."""

    def price(self) -> Floats:
        """A price for each order."""
        model, slits = self.model, self._slits
        if model.max_widths == 1:
            self.standing.prove(self.standing.cost)
            return np.zeros(0)
        weights = (model.widths[slits.positions] / model.widths[-1]).clip(tuning.LEAST_WEIGHT)
        least = slits.weigh(weights, np.zeros(len(slits.wide)))[0].min(axis=1)
        self._prove(float(least.sum()))
        pricing = SlitPricing(slits, model.max_widths, weights)
        steps = self.passes(6 * slits.wide.size, min(tuning.TWIN_STEPS, 10 * len(least)))
        prices, bound = best_prices(pricing.relax, least, partial(self._round, pricing), steps, self.deadline)
        self._prove(bound * self._only_twins)
        return prices

    def draft(self, prices: Floats) -> None:
        """A local search in each shape. Where they are many, the best two get as much again as all did."""
        wanderers = self._prepare(prices)
        for chosen in [len(wanderers), 2][: 1 + (len(wanderers) > 2)]:
            for wanderer in sorted(wanderers, key=lambda it: it.length)[:chosen]:
                slits = sum(len(form) - 1 for form in wanderer.shape)
                trials = 1 + self.passes(20 * wanderer.cells, tuning.TRIALS_A_SLIT * slits) * 2 // max(
                    2, chosen
                )
                for done in range(0, trials, wanderer.slice):
                    if self.is_over:
                        return
                    self.standing.offer(wanderer.wander(min(wanderer.slice, trials - done)))

    def improve(self, prices: Floats) -> None:
        """Branch and bound to ever smaller gaps, so that a bound is in hand whenever time runs out."""
        wanderers = deque(self._prepare(prices))
        while self.standing.gap > tuning.OPTIMAL_GAP * 1.01:
            gap = self.standing.gap / 3
            if not self._close(wanderers, gap if gap > 2 * tuning.OPTIMAL_GAP else tuning.OPTIMAL_GAP):
                return
        if not self.standing.finished:
            self._close(deque(), tuning.CLOSED_GAP / 10)

    @cached_property
    def _slits(self) -> Slits:
        return Slits.of(self.model, spread((len(self.model.widths) + 1) // 2, 4 * len(self.model.orders)))

    @property
    def _only_twins(self) -> bool:
        return min(self.model.settings.max_strips, self.model.max_widths) < 3

    @property
    def _length(self) -> float:
        return self.standing.cost * 1000 / self.model.settings.standard_width_mm

    def _round(self, pricing: SlitPricing, relaxation: Relaxation) -> float:
        """Offers the relaxation's slits with each order on its cheapest twin, and gives a target length."""
        slits, last = self._slits, len(self.model.widths) - 1
        columns = np.append(relaxation.chosen, [0] * (self.model.max_widths % 2)).astype(np.int64)
        weights, positions = pricing.weights[columns], slits.positions[columns]
        costs = np.hstack([slits.narrow[:, columns] * weights, slits.wide[:, columns] * (1 - weights)])
        if np.isfinite(costs.min(axis=1)).all():
            chosen = np.append(positions, last - positions)[costs.argmin(axis=1)]
            self.standing.offer(Solution(chosen, self.model.counts))
        return min(self._length, 1.02 * relaxation.bound)

    def _prepare(self, prices: Floats) -> list["Wanderer"]:
        """Sets the table and the shapes that a better solution could use, and starts a search in each."""
        from trimline.rounds.solve.search.slitting import Table, Wanderer  # Loading Numba is slow.

        model, slits, last = self.model, self._slits, len(self.model.widths) - 1
        relaxation = SlitPricing(slits, model.max_widths, slits.best_weights(prices)).relax(prices)
        positions: Ints = slits.positions
        if self._only_twins:
            worthwhile, middle = relaxation.bounds_with <= self._length * (1 + 1e-9), 2 * positions == last
            kept = slits.undominated(np.union1d(np.flatnonzero(worthwhile & ~middle), [0]))
            positions = np.union1d(positions[kept], [0, *positions[worthwhile & middle]])
        self._table: Table = Table(model, np.union1d(positions, last - positions), by_size=False)
        halves = bool((2 * positions == last).any())
        found = shapes_of(model.max_widths, model.settings.max_strips, len(model.orders), halves=halves)
        self._shapes: list[Shape] = found[0]
        self._sees_every_shape = found[1]
        tables = [Table(model, self._table.columns, by_size=True)] if model.shared_setups else []
        wanderers = [
            Wanderer(it, shape, self.random) for it in (*tables, self._table) for shape in self._shapes
        ]
        for wanderer in wanderers:
            wanderer.start_at(model.widths[slits.positions[relaxation.chosen]].tolist())
        return wanderers

    def _close(self, wanderers: deque["Wanderer"], gap: float) -> bool:
        """Proves the best solution within `gap`, unless the deadline comes first, or without `wanderers` a
        few slices. A long proof shares its time with them, since a better solution also shortens it.
        """
        from trimline.rounds.solve.search.slitting import Brancher

        parts = 2 * self.workers - 1
        waiting = (
            Brancher(self._table, shape, part, parts) for shape in self._shapes for part in range(parts)
        )
        idle: deque[Brancher] = deque()
        slices, busy, polishing, all_begun = 0, 0, not wanderers, False

        def branch(tree: "Brancher", length: float) -> turns.Action:
            return partial(branched, tree, tree.branch(length, gap))

        def branched(tree: "Brancher", solution: Solution | None) -> None:
            nonlocal busy
            self.standing.offer(solution)
            idle.extend([tree] * bool(tree.height))
            busy -= not tree.height

        def wander(wanderer: "Wanderer") -> turns.Action:
            return partial(wandered, wanderer, wanderer.wander(wanderer.slice))

        def wandered(wanderer: "Wanderer", solution: Solution | None) -> None:
            self.standing.offer(solution)
            wanderers.append(wanderer)

        def next_task() -> turns.Task | None:
            nonlocal slices, busy, all_begun
            if not idle and not all_begun:
                idle.extend(begun := [tree for tree in [next(waiting, None)] if tree])
                busy, all_begun = busy + len(begun), not begun
            if not idle or (polishing and slices >= tuning.POLISHING_SLICES):
                return None
            slices += 1
            if wanderers and slices % 5 == 0:
                if self.random.random() < 1 / 8:
                    wanderers[0].start_at(
                        [self.model.widths[it[0]] for it in self.model.loads(self.standing.best)]
                    )
                return partial(wander, wanderers.popleft())
            return partial(branch, idle.popleft(), self._length)

        turns.take_turns(next_task, self.workers, self.deadline)
        return all_begun and not busy and self._sees_every_shape and self._prove(self._length * (1 - gap))

    def _prove(self, length: float) -> bool:
        if sees_every_slit := len(self._slits.positions) == (len(self.model.widths) + 1) // 2:
            self.standing.prove(length * self.model.settings.standard_width_mm / 1000)
        return sees_every_slit
