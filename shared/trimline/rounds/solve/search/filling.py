"""Fills the coils in stock with orders, the most urgent first."""

import numpy as np

from trimline.rounds.solve.bounds.book import Book, Choice
from trimline.rounds.solve.bounds.lattices import Floats, Ints

_ROUNDING_M = 1e-7


def urgent_first(book: Book) -> Ints:
    """The orders by urgency, and then the largest first."""
    return np.lexsort((-book.counts * book.blank_areas, book.tiers))


def fill(book: Book, per_round: Floats, sequence: Ints, costs: Floats, start: Choice | None = None) -> Choice:
    """Each order that `start` leaves short takes the width that holds most of it, at the least of `costs`.

    A width whose cost for an order is infinite is not used for it.
    """
    nothing = np.zeros(len(book.orders), np.int64)
    choice = _within_stock(book, start, sequence) if start else Choice(nothing, nothing.copy())
    room = book.capacities - book.loads(choice)
    in_use = np.zeros(len(room), np.bool_)
    in_use[choice.widths[choice.counts > 0]] = True
    possible = np.isfinite(costs)
    for order in sequence[(choice.counts < book.counts)[sequence]]:
        usable = np.flatnonzero(possible[order] & (in_use if in_use.sum() >= book.max_widths else True))
        freed = room.copy()
        if counted := choice.counts[order]:
            freed[choice.widths[order]] += book.run_length(per_round[order, choice.widths[order]], counted)
        spare = freed[usable] - book.settings.head_change_loss_m + _ROUNDING_M
        held = np.minimum(np.floor(spare / per_round[order, usable]), book.counts[order])
        held[held < book.fewest_blanks(order, per_round[order, usable])] = 0
        if (most := held.max(initial=0)) > counted:
            width = usable[np.argmin(np.where(held == most, costs[order, usable], np.inf))]
            choice.widths[order], choice.counts[order], in_use[width], room = width, most, True, freed
            room[width] -= book.run_length(per_round[order, width], choice.counts[order])
    return choice


def _within_stock(book: Book, start: Choice, sequence: Ints) -> Choice:
    """A copy of `start` without the last orders of any width that it overruns."""
    lengths, counts = book.chosen_lengths(start), start.counts.copy()
    excess = book.loads(start) - book.capacities
    for order in sequence[::-1]:
        if excess[start.widths[order]] > 8 * _ROUNDING_M:
            excess[start.widths[order]] -= lengths[order]
            counts[order] = 0
    return Choice(start.widths.copy(), counts)


def first_choice(book: Book) -> Choice:
    """Bought coil is all of the widest kind. Stock is filled greedily."""
    if book.supply != "stock":
        return Choice(np.full(len(book.orders), len(book.widths) - 1), book.counts)
    per_round = book.metres_per_round()
    costs = per_round * book.widths
    choice = fill(book, per_round, urgent_first(book), costs)
    if book.max_widths >= len(book.widths) or (choice.counts == book.counts).all():
        return choice
    # The first widths taken may be too narrow or too short for the later orders.
    widest = len(book.widths) - 1
    roomiest = widest - np.argsort(-(book.capacities * book.widths)[::-1], kind="stable")
    held = list(dict.fromkeys([widest, *roomiest]))[: book.max_widths]
    other = fill(book, per_round, urgent_first(book), only_on(costs, np.array(held)))
    return min(choice, other, key=lambda one: book.shortfall(one).tolist())


def only_on(costs: Floats, widths: Ints) -> Floats:
    return np.where(np.isin(np.arange(costs.shape[1]), widths), costs, np.inf)
