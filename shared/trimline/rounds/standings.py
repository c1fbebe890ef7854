"""The best choice and bound of each book during a step, and their publication as one plan."""

import time
from collections.abc import Callable

import numpy as np

from trimline.optimise.search import Search
from trimline.rounds.plan import RoundsPlan
from trimline.rounds.planning import choices_in, plan_of
from trimline.rounds.problem import RoundsProblem
from trimline.rounds.solve.bounds.book import Book, Choice, books_of

CLOSED_GAP = 1e-6
"""A book is finished at this gap, well inside the 0.01% that a plan needs to be called optimal."""

_WORK_PER_PUBLICATION = 10


class Standing:
    """One book's best choice. `bound` holds for all choices that punch as much of every order."""

    def __init__(self, book: Book, choice: Choice, on_change: Callable[[], None]) -> None:
        self.book = book
        self.choice = choice
        self.area = book.area(choice)
        self.bound = 0.0
        self._on_change = on_change

    @property
    def complete(self) -> bool:
        return bool((self.choice.counts == self.book.counts).all())

    @property
    def gap(self) -> float:
        return 1 - self.bound / self.area if self.area else 0.0

    @property
    def finished(self) -> bool:
        return self.complete and self.gap <= 1.01 * CLOSED_GAP

    def offer(self, choice: Choice) -> bool:
        """Keeps `choice` if it leaves less unplanned, the most urgent first, or else takes less coil."""
        area = self.book.area(choice)
        new, old = self.book.shortfall(choice), self.book.shortfall(self.choice)
        differing = np.flatnonzero(~np.isclose(new, old, rtol=1e-9, atol=1e-9))
        better = new[differing[0]] < old[differing[0]] if len(differing) else area < self.area * (1 - 1e-12)
        if better:
            if (choice.counts < self.choice.counts).any():
                self.bound = 0.0
            self.choice, self.area = choice, area
            self._on_change()
        return bool(better)

    def prove(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound
            self._on_change()


class Standings:
    """Starts from the search's best plan, and offers it the changes as often as their cost allows."""

    def __init__(self, problem: RoundsProblem, search: Search[RoundsPlan]) -> None:
        self._problem, self._search = problem, search
        self._changed, self._next_publication = True, 0.0
        books = books_of(problem)
        self.books = [
            Standing(book, choice, self._note_change)
            for book, choice in zip(books, choices_in(search.best, books), strict=True)
        ]

    def publish(self) -> None:
        if not self._changed:
            return
        started = time.monotonic()
        plan = plan_of(self._problem, [one.book for one in self.books], [one.choice for one in self.books])
        bound = sum(_within_rounding(one.bound, one.area) for one in self.books)
        self._search.offer(
            plan.model_copy(update={"bound": float(bound) if bound or not self.books else None})
        )
        now = time.monotonic()
        self._changed, self._next_publication = False, now + _WORK_PER_PUBLICATION * (now - started)

    def _note_change(self) -> None:
        self._changed = True
        if time.monotonic() >= self._next_publication:
            self.publish()


def _within_rounding(bound: float, area: float) -> float:
    """A bound just over the area is the area. One that is far over stays, for the search to reject."""
    return area if area < bound <= area * (1 + CLOSED_GAP) else bound
