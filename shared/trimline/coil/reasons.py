"""Why an order is left short, in a planner's words."""

import numpy as np

from trimline.coil.book import NANOMETRES, Book
from trimline.coil.coils import Account
from trimline.coil.problem import CoilOrder, CoilProblem
from trimline.core.plan import Unplanned
from trimline.core.units import number


def unplanned_orders(book: Book, totals: Account) -> list[Unplanned]:
    weights = totals.made * book.problem.settings.kg_m2
    return [
        Unplanned(order=order.id, reason=_reason(book, totals, position))
        for position, order in enumerate(book.problem.orders)
        if not order.is_met_by(round(float(weights[position]), 6))
    ]


def _reason(book: Book, totals: Account, position: int) -> str:
    problem, mothers = book.problem, book.mothers
    order, fitting = problem.orders[position], book.fitting(position)
    if not fitting.any():
        return _why_nothing_fits(problem, order)
    smallest = mothers.narrowest / NANOMETRES * np.maximum(mothers.shortest, book.orders.shortest[position])
    spare = (totals.line_coils < book.line_coils)[mothers.line] & (
        (book.line_area - totals.line_area)[mothers.line] > smallest + 1e-3
    )
    made = f"{number(totals.made[position] * problem.settings.kg_m2, 0)} of {number(order.weight_kg, 0)} kg"
    if not (fitting & spare).any():
        lines = np.unique(mothers.line[fitting])
        coils = int(totals.line_coils[lines].sum())
        held = "the 1 coil that it fits is" if coils == 1 else f"all {coils:,} coils that it fits are"
        limit = " as far as max_area_m2 allows" if np.isfinite(book.line_area[lines]).any() else ""
        rivals = ", and more urgent orders go first" if book.orders.tier[position] else ""
        return f"the stock is short: {held} used{limit}{rivals}; {made} are planned"
    if book.loss_cap is not None:
        return (
            f"no way was found to cut more of it within the loss cap of {number(100 * book.loss_cap, 4)}% "
            f"(max_loss_ratio); {made} are planned"
        )
    return f"the search ended before the rest was placed; {made} are planned"


def _why_nothing_fits(problem: CoilProblem, order: CoilOrder) -> str:
    stock = list(problem.stock)
    if not stock:
        return "there is no stock"
    if suitable := [line for line in stock if problem.fits(order, line)]:
        names = ", ".join(f'"{line.id}"' for line in suitable[:3])
        return f"the stock that it fits ({names}) has a count of 0, or a max_area_m2 below one coil"
    sizes = [(line.width_mm, line.length_m) for line in stock]
    scope = "stock"
    if order.mother_widths_mm is not None:
        scope = "stock that it may be cut from"
        sizes = [
            (width, line.length_m)
            for line in stock
            for width in order.mother_widths_mm
            if line.narrowest_mm <= width <= line.width_mm
        ]
        if not sizes:
            widths = " or ".join(number(width, 6) for width in order.mother_widths_mm)
            return f"it must be cut from a coil {widths} mm wide, and the stock has none"
    edges = 2 * problem.settings.edge_trim_mm
    lengths = [length for width, length in sizes if round(width - edges, 6) >= order.width_mm]
    if not lengths:
        usable = max(0.0, max(sizes)[0] - edges)
        return (
            f"{number(order.width_mm, 6)} mm wide; the widest {scope} leaves "
            f"{number(usable, 6)} mm after edge trim"
        )
    return (
        f"its coils must be at least {number(order.min_length_m, 6)} m long; the longest {scope} "
        f"that is wide enough is {number(max(lengths), 6)} m"
    )
