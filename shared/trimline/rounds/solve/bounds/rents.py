"""A Lagrangian bound for coils in stock: each metre of a scarce width pays a rent, and has no limit."""

import numpy as np

from trimline.optimise.arrays import Floats
from trimline.rounds.solve import tuning


def rented_bound(lengths: Floats, widths: Floats, capacities: Floats, rents: Floats) -> float:
    """In m². `lengths` has a row for each order and a column for each width."""
    costs = lengths * (widths / 1000 + rents)
    return float(costs.min(axis=1).sum() - rents @ np.where(rents > 0, capacities, 0))


def best_rents(lengths: Floats, widths: Floats, capacities: Floats, steps: int) -> Floats:
    """Raises the rent of each overdrawn width and lowers the others', by ever smaller steps."""
    rents = best = np.zeros(len(widths))
    bound, orders = 0.0, np.arange(len(lengths))
    for step in np.geomspace(tuning.FIRST_RENT_STEP, tuning.LAST_RENT_STEP, steps):
        costs = lengths * (widths / 1000 + rents)
        taken = costs.argmin(axis=1)
        excess = np.bincount(taken, lengths[orders, taken], len(widths)) / capacities - 1
        value = costs[orders, taken].sum() - rents @ np.where(rents > 0, capacities, 0)
        if value > bound:
            best, bound = rents, value
        if excess.max() <= 0 and not rents.any():
            break
        rents = np.maximum(0, rents + step * widths / 1000 * np.minimum(excess, 1))
    return best
