"""Turns the choices for a problem's books into a plan document, and back."""

from collections.abc import Iterator, Sequence

import numpy as np

from trimline.core.plan import Unplanned
from trimline.rounds.plan import Lattice, Purchase, RoundsLayout, RoundsPlan
from trimline.rounds.problem import RoundsProblem
from trimline.rounds.reasons import shortage_reasons, unfit_reasons
from trimline.rounds.solve.bounds.book import Book, Choice
from trimline.rounds.solve.bounds.lattices import densest_lattices


def plan_of(problem: RoundsProblem, books: Sequence[Book], choices: Sequence[Choice]) -> RoundsPlan:
    layouts: list[RoundsLayout] = []
    purchases: list[Purchase] = []
    reasons = unfit_reasons(problem, books)
    for book, choice in zip(books, choices, strict=True):
        layouts += _layouts(book, choice)
        purchases += _purchases(book, choice)
        reasons |= shortage_reasons(book, choice)
    unplanned = [Unplanned(order=order, reason=reason) for order, reason in reasons.items()]
    return RoundsPlan(layouts=layouts, purchases=purchases, unplanned=unplanned)


def choices_in(plan: RoundsPlan, books: Sequence[Book]) -> list[Choice]:
    """The choices behind a verified plan."""
    widths = {layout.order: layout.width_mm for layout in plan.layouts}
    planned = {line.order: min(line.planned, line.ordered) for line in plan.fulfilment}
    return [
        Choice(
            np.searchsorted(book.widths, [widths.get(order.id, 0.0) for order in book.orders]),
            np.array([planned[order.id] for order in book.orders], np.int64),
        )
        for book in books
    ]


def _layouts(book: Book, choice: Choice) -> Iterator[RoundsLayout]:
    """Width by width, so that each coil is mounted once, and on each the most urgent order first."""
    lattices = densest_lattices(book.diameters, book.widths[choice.widths], book.settings)
    lengths = book.chosen_lengths(choice)
    documents: dict[tuple[float, float], Lattice] = {}
    for index in np.lexsort((book.diameters, book.tiers, choice.widths)).tolist():
        if choice.counts[index]:
            width, order = float(lattices.widths[index]), book.orders[index]
            if (width, order.across_mm) not in documents:
                documents[width, order.across_mm] = lattices.document(index)
            yield RoundsLayout(
                order=order.id,
                width_mm=width,
                length_m=float(lengths[index]),
                lattice=documents[width, order.across_mm],
            )


def _purchases(book: Book, choice: Choice) -> Iterator[Purchase]:
    if book.supply == "stock":
        return
    loads, last = book.loads(choice), len(book.widths) - 1
    used = np.flatnonzero(loads).tolist()
    if book.supply == "twins":
        used = sorted({min(index, last - index) or last for index in used})
    for index in used:
        width, length, twins = float(book.widths[index]), float(loads[index]), None
        if book.supply == "twins" and index != last:
            width, twins = book.settings.standard_width_mm, [width, float(book.widths[last - index])]
            length = length / 2 if 2 * index == last else max(length, float(loads[last - index]))
        yield Purchase(width_mm=width, length_m=round(length, 7), thickness_mm=book.thickness, twins_mm=twins)
