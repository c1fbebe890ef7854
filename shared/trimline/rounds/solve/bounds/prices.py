"""Lagrangian bounds on a choice of coils.

Each order is given a price instead of the rule that it is punched exactly once. A coil then earns whatever
the prices exceed its costs by, and the sum of the prices less the best coils' earnings bounds every plan.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.deadline import Deadline
from trimline.rounds.solve import tuning


@dataclass(frozen=True)
class Relaxation:
    """The best coils at given prices. `punched` counts how often they take each order."""

    bound: float
    chosen: Ints
    punched: Floats
    bounds_with: Floats
    """For each coil, a bound on the plans that use it."""


def relax(costs: Floats, prices: Floats, most: int) -> Relaxation:
    """`costs` has a row for each order and a column for each coil, of which `most` may be used."""
    margins = prices[:, None] - costs
    earnings = np.maximum(margins, 0, out=margins).sum(axis=0)
    chosen = np.argsort(-earnings, kind="stable")[:most]
    bound = float(prices.sum() - earnings[chosen].sum())
    punched = (margins[:, chosen] > 0).sum(axis=1).astype(np.float64)
    return Relaxation(bound, chosen, punched, bound + np.maximum(earnings[chosen[-1]] - earnings, 0))


def best_prices(
    relaxed_at: Callable[[Floats], Relaxation],
    start: Floats,
    ceiling: Callable[[Relaxation], float],
    steps: int,
    deadline: Deadline,
) -> tuple[Floats, float]:
    """Prices and their bound, by deflected subgradient ascent from each order's least cost.

    `ceiling` sees each best relaxation so far, may make a plan of it, and gives the best plan's cost.
    """
    prices = best = start
    direction = np.zeros(len(start))
    bound, target, step, stalled = -np.inf, np.inf, 1.0, 0
    for _ in range(steps):
        relaxation = relaxed_at(prices)
        stalled += 1
        if relaxation.bound > bound:
            best, bound, stalled, target = prices, relaxation.bound, 0, ceiling(relaxation)
        elif stalled >= tuning.PATIENCE:
            step, stalled = step * tuning.SLOWING, 0
        direction = tuning.MOMENTUM * direction + 1 - relaxation.punched
        # Orders differ in size a hundredfold, so each price moves in proportion to its order.
        norm = float(start @ direction**2)
        if bound >= target * (1 - 1e-7) or step < tuning.LEAST_STEP or norm < 1e-12 or deadline.expired():
            break
        prices = np.maximum(start, prices + step * (target - relaxation.bound) / norm * start * direction)
    return best, float(bound)
