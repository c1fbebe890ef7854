"""A bound from areas and coil counts alone. It is weak, but immediate, and holds at any prices."""

import numpy as np

from trimline.coil.book import NANOMETRES, Book, Floats
from trimline.coil.coils import Account


def required_areas(book: Book, totals: Account) -> Floats:
    """What a plan must make to be compared with this one: enough of each order, or as much as it does."""
    return np.where(totals.short > 0, totals.made, book.orders.enough)


def end_price(book: Book) -> float:
    """The most that a square metre of end can earn, the reward for gathering included."""
    most_steps = book.problem.settings.end_loss_steps - 1
    return book.prices.end_leftover_m2 + book.prices.end_loss_gathering * most_steps / book.end_step * (
        1 + 1e-6
    )


def largest_piece(book: Book, order: int) -> float:
    """The most of an order that one mother coil can yield."""
    fitting, width = book.fitting(order), book.orders.width[order]
    strips = (book.mothers.widest[fitting] - book.edges) // width
    strips = np.minimum(strips, book.problem.settings.max_strips or strips)
    return float((strips * book.mothers.longest[fitting]).max(initial=0.0) * width / NANOMETRES)


def area_bound(book: Book, required: Floats) -> float:
    orders, mothers, prices = book.orders, book.mothers, book.prices
    if not len(mothers) or not len(orders):
        return 0.0
    # Every square metre of coil is credited with the best it can earn unsold, and sales with the difference.
    unsold = max(prices.overproduction_m2, end_price(book))
    widest = mothers.widest / NANOMETRES
    area_costs = prices.material_m2 + prices.machine_m / widest - unsold
    area_cost = max(0.0, float(area_costs.min()))
    windfall = float((np.maximum(-area_costs, 0) * widest * mothers.longest) @ book.line_coils[mothers.line])
    pieces = np.array([largest_piece(book, order) for order in range(len(orders))])
    margin = prices.product_m2 - unsold - area_cost
    sales = [
        margin * area - orders.over_nominal_price * np.maximum(area - orders.nominal, 0)
        for area in (required, orders.nominal, orders.most)
    ]
    touches = np.ceil(required[pieces > 0] / pieces[pieces > 0] - 1e-9)
    coils = max(touches.max(initial=0), np.ceil(required.sum() / (widest * mothers.longest).max() - 1e-9))
    fixed = prices.scatter * touches.sum() + (prices.knife_change + prices.repeat) * coils
    return float(np.max(sales, axis=0)[pieces > 0].sum() + windfall - fixed)
