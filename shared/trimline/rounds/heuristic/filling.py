"""Fills the coils in stock with orders, the most urgent first."""

import numpy as np

from trimline.rounds.patterns.book import Book, Choice
from trimline.rounds.patterns.lattices import Floats, Ints

ROUNDING_M = 1e-7


def urgent_first(book: Book) -> Ints:
    """The orders by urgency, and then the largest first."""
    return np.lexsort((-book.counts * book.blank_areas, book.tiers))


def fill(book: Book, per_round: Floats, sequence: Ints, costs: Floats) -> Choice:
    """Each order in turn takes the width that holds most of it, and of those the one of least `costs`.

    A width whose cost for an order is infinite is not used for it.
    """
    room = book.capacities.copy()
    widths, counts = np.zeros(len(book.orders), np.int64), np.zeros(len(book.orders), np.int64)
    allowed, in_use = np.ones(len(room), np.bool_), set()
    for order in sequence:
        usable = np.flatnonzero(allowed & np.isfinite(costs[order]))
        spare = room[usable] - book.settings.head_change_loss_m + ROUNDING_M
        held = np.minimum(np.floor(spare / per_round[order, usable]), book.counts[order])
        if not len(usable) or held.max() < 1:
            continue
        width = usable[np.argmin(np.where(held == held.max(), costs[order, usable], np.inf))]
        widths[order], counts[order] = width, held.max()
        room[width] -= book.run_length(per_round[order, width], counts[order])
        in_use.add(width)
        if len(in_use) == book.max_widths:
            allowed[:] = False
            allowed[list(in_use)] = True
    return Choice(widths, counts)


def first_choice(book: Book) -> Choice:
    """Bought coil is all of the widest kind. Stock is filled from the widths that hold the most."""
    if book.supply != "stock":
        return Choice(np.full(len(book.orders), len(book.widths) - 1), book.counts)
    per_round = book.metres_per_round()
    costs = per_round * book.widths
    if book.max_widths < len(book.widths):
        widest_first = np.argsort(-book.capacities[::-1] * book.widths[::-1], kind="stable")
        costs[:, len(book.widths) - 1 - widest_first[book.max_widths :]] = np.inf
    return fill(book, per_round, urgent_first(book), costs)
