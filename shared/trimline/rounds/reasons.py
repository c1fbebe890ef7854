"""Why an order is left unplanned, in a planner's words."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from trimline.core.units import number
from trimline.rounds.problem import RoundsOrder, RoundsProblem
from trimline.rounds.solve.bounds.book import Book, Choice
from trimline.rounds.solve.bounds.lattices import densest_lattices


def unfit_reasons(problem: RoundsProblem, books: Sequence[Book]) -> dict[str, str]:
    """The reason for each order that is in no book, since no coil on offer can hold its blank."""
    booked = {order.id for book in books for order in book.orders}
    widest: dict[float | None, float] = {}
    for line in problem.stock:
        if line.count != 0:
            widest[line.thickness_mm] = max(line.width_mm, widest.get(line.thickness_mm, 0.0))
    return {
        order.id: _unfit_reason(problem, order, widest)
        for order in problem.orders
        if order.count and order.id not in booked
    }


def shortage_reasons(book: Book, choice: Choice) -> dict[str, str]:
    """The reason for each order of the book that the stock cannot cover."""
    short = np.flatnonzero(choice.counts < book.counts).tolist()
    if not short:
        return {}
    loads = book.loads(choice)
    return {book.orders[index].id: _shortage_reason(book, choice, index, loads > 0) for index in short}


def _unfit_reason(problem: RoundsProblem, order: RoundsOrder, widest: dict[float | None, float]) -> str:
    standard = problem.settings.standard_width_mm
    if problem.supply != "stock":
        source, width = (
            "the widest coil to buy",
            math.floor(standard) if problem.supply == "any" else standard,
        )
    elif order.thickness_mm in widest:
        source, width = "the widest stock", widest[order.thickness_mm]
    elif not widest:
        return "no coil is in stock"
    elif order.thickness_mm is None:
        return "it states no thickness, but every coil in stock does; give it a thickness_mm"
    else:
        return f"{number(order.thickness_mm, 6)} mm thick; no coil in stock has that thickness_mm"
    room = max(0.0, width - float(2 * problem.settings.margin_mm))
    return f"{number(order.across_mm, 6)} mm across; {source} leaves {number(room, 6)} mm after edge trim"


def _shortage_reason(book: Book, choice: Choice, index: int, in_use: NDArray[np.bool_]) -> str:
    per_round = densest_lattices(
        book.diameters[index : index + 1], book.widths, book.settings
    ).metres_per_round
    lengths = book.run_length(per_round, book.counts[index : index + 1])
    usable = np.isfinite(lengths)
    at_limit = in_use.sum() >= book.max_widths and (usable & ~in_use).any()
    limit = f"max_widths ({book.max_widths}) allows no further width"
    if at_limit and not (usable & in_use).any():
        return f"{number(book.diameters[index], 6)} mm across: too wide for the coils in use, and {limit}"
    width = choice.widths[index]
    if not choice.counts[index]:
        width = np.flatnonzero(usable & in_use if at_limit else usable)[-1]
    need = f"needs {number(lengths[width], 2)} m of the {number(book.widths[width], 6)} mm coil"
    reason = f"{need}; the stock holds {number(book.capacities[width], 2)} m"
    if lengths[width] <= book.capacities[width]:
        reason += ", which other orders share"
    if at_limit:
        return f"{reason}, and {limit}"
    return reason + (", and an order is punched from one width" if usable.sum() > 1 else "")
