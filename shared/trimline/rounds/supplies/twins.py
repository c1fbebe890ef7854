"""Standard coils, whole or slit in two: a search over the slits, with the orders balanced between twins."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from trimline.rounds.solve.bounds.book import Choice
from trimline.rounds.solve.bounds.lattices import Floats, Ints
from trimline.rounds.solve.bounds.prices import Relaxation, best_prices
from trimline.rounds.solve.bounds.slits import LEAST_WEIGHT, SlitPricing, Slits
from trimline.rounds.solve.exact.widths import OPTIMAL_GAP, balance_twins
from trimline.rounds.standings import CLOSED_GAP
from trimline.rounds.supplies.task import Task, spread

if TYPE_CHECKING:
    from trimline.rounds.solve.search.twin_search import TwinSearch

_PRICING_STEPS = 300
_CELLS_PER_SLICE = 1_500_000
"""The work between two looks at the clock: some tens of milliseconds."""
_TRIALS_PER_PAIR = 1500
_POLISHING_SLICES = 40
_MOST_PAIRS = 60
_ORDERS_FOR_SCIP = range(30, 2000)
"""Fewer orders are balanced at once by the branch and bound, and more by the local search."""


class Twins:
    def __init__(self, task: Task) -> None:
        self._task, self._book, self._standing = task, task.book, task.standing
        self._last = len(self._book.widths) - 1
        self._positions = spread(self._last // 2 + 1, 4 * len(self._book.orders))
        self._area_per_metre = self._book.settings.standard_width_mm / 1000
        self._chance = np.random.default_rng(task.seed)

    def price(self) -> Floats:
        if self._book.max_widths == 1:
            self._standing.prove(self._standing.area)
            return np.zeros(0)
        slits, shares = self._slits, self._book.widths[self._positions] / self._book.widths[-1]
        weights = shares.clip(LEAST_WEIGHT)
        least = slits.weigh(weights, np.zeros(len(slits.wide)))[0].min(axis=1)
        self._prove(float(least.sum()))
        pricing = SlitPricing(slits, self._book.max_widths, weights)
        steps = self._task.passes(6 * slits.wide.size, min(_PRICING_STEPS, 10 * len(least)))
        prices, bound = best_prices(
            pricing.relax, least, lambda relaxed: self._round(relaxed, pricing), steps, self._task.deadline
        )
        self._prove(bound)
        return prices

    def draft(self, prices: Floats) -> None:
        relaxation = self._relax(prices)
        for search in self._searches(relaxation):
            search.start_at(self._positions[relaxation.chosen])
            trials = self._task.passes(20 * search.cells, _TRIALS_PER_PAIR * search.pairs)
            for done in range(0, trials, _slice(search)):
                if self._standing.finished or self._task.deadline.expired():
                    return
                self._offer(search.wander(min(_slice(search), trials - done), self._chance))

    def improve(self, prices: Floats) -> None:
        """Branch and bound to ever smaller gaps, so that a bound is in hand whenever time runs out."""
        if len(self._book.orders) in _ORDERS_FOR_SCIP:
            deadline = self._task.deadline.share(0.2)
            self._offer(balance_twins(self._book, self._standing.choice, self._task.seed, deadline))
        relaxation = self._relax(prices)
        searches = list(self._searches(relaxation))
        while self._standing.gap > OPTIMAL_GAP * 1.01:
            gap = self._standing.gap / 3
            if not self._close(searches, gap if gap > 2 * OPTIMAL_GAP else OPTIMAL_GAP, None):
                return
        if not self._standing.finished:
            self._close(searches, CLOSED_GAP / 10, _POLISHING_SLICES)

    @cached_property
    def _slits(self) -> Slits:
        return Slits.of(self._book, self._positions)

    @property
    def _length(self) -> float:
        return self._standing.area / self._area_per_metre

    def _relax(self, prices: Floats) -> Relaxation:
        return SlitPricing(self._slits, self._book.max_widths, self._slits.best_weights(prices)).relax(prices)

    def _round(self, relaxation: Relaxation, pricing: SlitPricing) -> float:
        """Offers the relaxation's slits with each order on its cheapest twin, and gives a target length."""
        columns = np.append(relaxation.chosen, [0] * (self._book.max_widths % 2)).astype(np.int64)
        weights, positions = pricing.weights[columns], self._positions[columns]
        costs = np.hstack(
            [self._slits.narrow[:, columns] * weights, self._slits.wide[:, columns] * (1 - weights)]
        )
        if np.isfinite(costs.min(axis=1)).all():
            self._offer(
                Choice(np.append(positions, self._last - positions)[costs.argmin(axis=1)], self._book.counts)
            )
        return min(self._length, 1.02 * relaxation.bound)

    def _searches(self, relaxation: Relaxation) -> Iterator["TwinSearch"]:
        """One search without the coil slit down the middle, and one with it: its halves are used as one."""
        from trimline.rounds.solve.search.twin_search import TwinSearch  # Loads Numba.

        worthwhile = relaxation.bounds_with <= self._length * (1 + 1e-9)
        middle = 2 * self._positions == self._last
        columns = self._slits.undominated(np.union1d(np.flatnonzero(worthwhile & ~middle), [0]))
        # A slit pays only if both twins are used. Any width that this leaves over holds the standard coil.
        most, useful = self._book.max_widths, len(self._book.orders) // 2
        may_halve = bool((worthwhile & middle).any())
        for halved in [may_halve] if most > 2 * useful + 2 else sorted({False, may_halve}):
            pairs = min(most // 2 - halved, useful, _MOST_PAIRS)
            widths, lengths = self._unslit(whole=most > 2 * (pairs + halved), halved=halved)
            if pairs:
                yield TwinSearch(self._book, self._slits, columns, pairs, widths, lengths)
            elif np.isfinite(lengths).all():
                self._offer(Choice(widths, self._book.counts))

    def _unslit(self, *, whole: bool, halved: bool) -> tuple[Ints, Floats]:
        """Each order's width and metres bought outside the pairs: on the standard coil, or on its halves."""
        on_whole = self._slits.wide[:, 0] * (1 if whole else np.inf)
        on_halves = self._slits.wide[:, -1] * (0.5 if halved else np.inf)
        return np.where(on_halves < on_whole, self._last // 2, self._last), np.minimum(on_halves, on_whole)

    def _close(self, searches: list["TwinSearch"], gap: float, slices: int | None) -> bool:
        """Proves the best choice within `gap`, unless the deadline or the number of slices comes first."""
        done = 0
        for search in searches:
            search.plant()
            while not search.exhausted:
                if self._task.deadline.expired() or done == slices:
                    return False
                self._offer(search.branch(_slice(search), self._length, gap))
                done += 1
                if slices is None and done % 4 == 0:
                    self._wander_on(searches[done // 4 % len(searches)], restart=done % 64 in (4, 8))
        if min(self._book.max_widths, len(self._book.orders)) // 2 > _MOST_PAIRS:
            return False
        return self._prove(self._length * (1 - gap))

    def _wander_on(self, search: "TwinSearch", *, restart: bool) -> None:
        """A long proof shares its time with the local search, since a better plan also shortens the proof."""
        if restart:
            held = np.unique(
                np.minimum(self._standing.choice.widths, self._last - self._standing.choice.widths)
            )
            search.start_at(held[::-1])
        self._offer(search.wander(_slice(search), self._chance))

    def _offer(self, choice: Choice | None) -> None:
        if choice is not None:
            self._standing.offer(choice)

    def _prove(self, length: float) -> bool:
        sees_every_slit = len(self._positions) == self._last // 2 + 1
        if sees_every_slit:
            self._standing.prove(length * self._area_per_metre)
        return sees_every_slit


def _slice(search: "TwinSearch") -> int:
    return max(1, _CELLS_PER_SLICE // search.cells)
