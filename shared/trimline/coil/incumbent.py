"""The best coils of a solve, the order in which plans are ranked, and the link to the verified plan."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trimline.coil.book import Book, Floats
from trimline.coil.coils import LEAST_END, Account, Coil, account
from trimline.coil.convert import to_coils, to_plan
from trimline.coil.plan import CoilPlan
from trimline.coil.solve.bounds.area_bound import area_bound, required_areas
from trimline.optimise.search import Search

_COILS_PER_OFFER = 60


@dataclass(frozen=True)
class Draft:
    """Coils with their totals. They may break the loss cap, or use more stock than there is."""

    book: Book
    coils: tuple[Coil, ...]
    totals: Account

    @classmethod
    def of(cls, book: Book, coils: Sequence[Coil]) -> "Draft":
        return cls(book, tuple(coils), account(book, coils))

    @property
    def in_stock(self) -> bool:
        book, totals = self.book, self.totals
        return bool(
            (totals.line_coils <= book.line_coils).all()
            and (totals.line_area <= book.line_area * (1 + 1e-10)).all()
        )

    def meets(self, required: Floats) -> bool:
        return bool((required_areas(self.book, self.totals) >= required * (1 - 1e-9)).all())

    def beats(self, other: "Draft") -> bool:
        """By the shortfall of the most urgent orders, the excess loss, the profit, and the tie-breaks."""
        book, ours, theirs = self.book, self.totals, other.totals
        shortfalls = np.bincount(book.orders.tier, ours.short - theirs.short)
        differences = [
            *((-short, 1e-7 * book.coil_area) for short in shortfalls[np.flatnonzero(shortfalls)]),
            (ours.within_cap - theirs.within_cap, 0.5),
            (0.0 if ours.within_cap else theirs.excess - ours.excess, 1e-7 * book.coil_area),
            (ours.profit - theirs.profit, 2e-7 * book.money_unit),
        ]
        for difference, noise in differences:
            if abs(difference) > noise:
                return bool(difference > 0)
        return self._tie_breaks() > other._tie_breaks()

    def _tie_breaks(self) -> tuple[float, ...]:
        """Leftovers used; loss at the ends, not the sides; few ends, and large ones; few sections."""
        with_end = [coil for coil in self.coils if coil.end >= LEAST_END]
        return (
            sum(coil.count for coil in self.coils if self.book.mothers.leftover[coil.mother]),
            round(sum(coil.area * coil.end / coil.length for coil in with_end) / self.book.coil_area, 5),
            -sum(coil.count for coil in with_end),
            round(sum(coil.count * (coil.end / coil.length) ** 2 for coil in with_end), 4),
            -sum(coil.count * len(coil.cuts) for coil in self.coils),
        )


class Incumbent:
    """Holds the best legal draft, and keeps the search's plan and bound in step with it."""

    def __init__(self, book: Book, search: Search[CoilPlan]) -> None:
        self.book, self.search = book, search
        self.draft = Draft.of(book, to_coils(book, search.best))
        self._unpublished = 0
        self._proofs: dict[bytes, tuple[Floats, float]] = {}

    def consider(self, draft: Draft) -> bool:
        if not (draft.in_stock and draft.totals.within_cap and draft.beats(self.draft)):
            return False
        self.draft = draft
        self._unpublished += 1
        # Verifying a large plan takes longer than improving it.
        if self._unpublished * _COILS_PER_OFFER >= len(draft.coils):
            self.publish()
        return True

    def prove(self, required: Floats, bound: float) -> None:
        """Records a bound on every plan that makes at least the `required` areas."""
        _, known = self._proofs.get(required.tobytes(), (required, math.inf))
        if bound < known:
            self._proofs[required.tobytes()] = required, bound
            self.publish()

    def publish(self) -> None:
        book, search = self.book, self.search
        if self._unpublished:
            search.offer(to_plan(book, self.draft.coils))
        self._unpublished = 0
        published = Draft.of(book, to_coils(book, search.best))
        bounds = [bound for required, bound in self._proofs.values() if published.meets(required)]
        if search.best.bound is None:
            bounds.append(area_bound(book, required_areas(book, published.totals)))
        if bounds:
            # Rounding the lengths can lift the profit a hair above an exact bound.
            bound, profit = min(bounds), search.best.objective or 0.0
            search.prove(profit if 0 < profit - bound < 1e-5 * book.money_unit else bound)

    @property
    def gap(self) -> float:
        """Between the published plan and its bound, in coil costs."""
        plan = self.search.best
        return (
            math.inf if plan.bound is None else (plan.bound - (plan.objective or 0.0)) / self.book.money_unit
        )
