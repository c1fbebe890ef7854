"""A Lagrangian bound from any prices for the rolls, which also says how far each bar is from the best."""

from dataclasses import dataclass

import numpy as np

from trimline.skiving.book import Book
from trimline.skiving.solve.bounds.knapsack import BarTable, Floats


@dataclass(frozen=True)
class Prices:
    """Every plan costs at least `bound` plus the reduced costs of its bars.

    A bar's reduced cost is its length times the `rates` of its class, less the `values` of its rolls.
    """

    bound: float
    values: Floats
    rates: Floats


def bar_values(book: Book, values: Floats) -> dict[int, Floats]:
    """For each length and class, no less than the value of any bar."""
    return {
        length: BarTable(book, length, values, book.demand, optimistic=True).best for length in book.groups
    }


def price(book: Book, values: Floats, best_bars: dict[int, Floats]) -> Prices:
    """Relaxes the demand at the best multiple of `values`: a reel is then used only if it earns its cost."""
    earnings = np.max([best / length for length, best in best_bars.items()], axis=0)
    classes = np.searchsorted(book.rooms, [reel.room for reel in book.reels])
    costs = np.array([reel.price for reel in book.reels])
    total = sum(item.demand * item.length for item in book.items)
    supplies = np.array([float(min(reel.supply, total)) for reel in book.reels])
    worth, earned = float(values @ np.array(book.demand, float)), earnings[classes]
    # The bound is concave in the multiple, with a corner wherever another reel starts to pay.
    paying = np.flatnonzero(earned > 0)
    paying = paying[np.argsort(costs[paying] / earned[paying])]
    multiple = 0.0
    if len(paying):
        enough = int(np.searchsorted(np.cumsum(supplies[paying] * earned[paying]), worth * (1 - 1e-12)))
        corner = paying[min(enough, len(paying) - 1)]
        multiple = float(costs[corner] / earned[corner])
    bound = multiple * worth - float(supplies @ np.maximum(0, multiple * earned - costs))
    cheapest = costs[book.first_reels]
    return Prices(bound, multiple * values, np.maximum(multiple * earnings, cheapest))
