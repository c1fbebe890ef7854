"""The coils in stock: a generalised assignment, with a limit on the widths used."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from trimline.optimise.deadline import Deadline
from trimline.rounds.solve.bounds.book import Choice
from trimline.rounds.solve.bounds.lattices import Floats, Ints
from trimline.rounds.solve.bounds.prices import best_prices, relax
from trimline.rounds.solve.bounds.rents import best_rents, rented_bound
from trimline.rounds.solve.exact.assignment import MOST_VARIABLES
from trimline.rounds.solve.exact.shortage import serve_tier
from trimline.rounds.solve.exact.widths import stock_widths
from trimline.rounds.solve.search.filling import fill, only_on, urgent_first
from trimline.rounds.solve.search.swapping import swap_columns, with_penalties
from trimline.rounds.supplies.task import Task

_PRICING_STEPS = 150
_CELLS_PER_FILLED_ORDER = 12_000
"""Filling in one order takes about as long as a pass over this many cells of a table."""


class HeldCoils:
    def __init__(self, task: Task) -> None:
        self._task, self._book, self._standing = task, task.book, task.standing

    def price(self) -> Floats:
        rents = self._rents(self._book.widths >= 0)
        self._prove(rents)
        return rents

    def draft(self, rents: Floats) -> None:
        """Fills the stock at these rents, and swaps widths where only some may be used."""
        book, chance = self._book, np.random.default_rng(self._task.seed)
        costs = self._lengths(book.counts) * (book.widths / 1000 + rents)
        held = np.arange(len(book.widths))
        if book.max_widths < len(held):
            held = swap_columns(with_penalties(costs), held[-1:], book.max_widths, self._task.deadline)
        for _ in range(self._task.passes(_CELLS_PER_FILLED_ORDER * len(book.orders), 2 + len(book.orders))):
            if self._standing.finished or self._task.deadline.expired():
                break
            self._fill(held, chance)
            if book.max_widths < len(book.widths):
                held = np.unique(self._standing.choice.widths[self._standing.choice.counts > 0])
                held = np.append(chance.permutation(held)[: book.max_widths - 1], chance.integers(len(rents)))
        self._prove(rents)

    def improve(self, rents: Floats) -> None:
        """SCIP serves the tiers of urgency in turn, and then takes the least coil for those amounts."""
        if np.isfinite(self._per_round).sum() > MOST_VARIABLES:
            return
        serving = self._task.deadline.share(0.8)
        for tier in range(self._book.tiers.max() + 1):
            if not serving.expired() and self._book.shortfall(self._standing.choice)[tier]:
                self._serve(tier, serving.share(0.7))
        self._prove(rents)
        start = self._standing.choice
        if start.counts.any() and not self._standing.finished and not self._task.deadline.expired():
            lengths = self._lengths(start.counts)
            choice, bound = stock_widths(self._book, lengths, start, self._task.seed, self._task.deadline)
            self._standing.prove(bound or 0.0)
            self._complete(choice)
            self._prove(rents)

    @cached_property
    def _per_round(self) -> Floats:
        return self._book.metres_per_round()

    def _lengths(self, counts: Ints) -> Floats:
        return self._book.run_length(self._per_round, np.maximum(counts, 1)[:, None])

    def _rents(self, usable: NDArray[np.bool_]) -> Floats:
        lengths = self._punched_lengths()[:, usable]
        rents = np.zeros(len(usable))
        rents[usable] = best_rents(
            lengths[np.isfinite(lengths).any(axis=1)],
            self._book.widths[usable],
            self._book.capacities[usable],
            self._task.passes(lengths.size + 1, _PRICING_STEPS),
        )
        return rents

    def _punched_lengths(self) -> Floats:
        counts = self._standing.choice.counts
        return self._lengths(counts)[counts > 0]

    def _fill(self, held: Ints, chance: np.random.Generator) -> None:
        """Within a tier, the orders that would lose most on their second-best width go first."""
        book = self._book
        rents = self._rents(np.isin(np.arange(len(book.widths)), held))
        costs = only_on(self._lengths(book.counts) * (book.widths / 1000 + rents), held)
        ranked = np.sort(np.minimum(costs, 1e30), axis=1)
        regrets = (ranked[:, min(1, len(rents) - 1)] - ranked[:, 0]) * chance.uniform(0.5, 1.5, len(costs))
        self._complete(fill(book, self._per_round, np.lexsort((-regrets, book.tiers)), costs))

    def _serve(self, tier: int, deadline: Deadline) -> None:
        start = self._standing.choice
        if choice := serve_tier(self._book, self._per_round, start, tier, self._task.seed, deadline):
            self._complete(choice)

    def _complete(self, choice: Choice) -> None:
        costs = self._per_round * self._book.widths
        self._standing.offer(fill(self._book, self._per_round, urgent_first(self._book), costs, choice))

    def _prove(self, rents: Floats) -> None:
        book, lengths = self._book, self._punched_lengths()
        if not len(lengths):
            return
        self._standing.prove(rented_bound(lengths, book.widths, book.capacities, rents))
        if book.max_widths < len(book.widths) and not self._standing.finished:
            costs = lengths * (book.widths / 1000 + rents)
            rent = float(rents @ np.where(rents > 0, book.capacities, 0))
            _, bound = best_prices(
                lambda prices: relax(costs, prices, book.max_widths),
                costs.min(axis=1),
                lambda _: self._standing.area + rent,
                self._task.passes(costs.size, _PRICING_STEPS),
                self._task.deadline,
            )
            self._standing.prove(bound - rent)
