"""Local search for the best few columns of a cost table: the p-median problem."""

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.deadline import Deadline


def with_penalties(costs: Floats) -> Floats:
    """Replaces each infinite cost by one that no good choice pays."""
    finite = np.isfinite(costs)
    return np.where(finite, costs, 2 * costs.max(axis=1, where=finite, initial=0).sum())


def total_cost(costs: Floats, columns: Ints) -> float:
    """With each row on its best of these columns."""
    return float(costs[:, columns].min(axis=1).sum())


def swap_columns(costs: Floats, start: Ints, most: int, deadline: Deadline) -> Ints:
    """Adds the best column until there are `most`, and then makes the best swap while one gains."""
    columns = np.unique(start)
    while not deadline.expired():
        held = costs[:, columns]
        nearest, least = held.argmin(axis=1), held.min(axis=1)
        with_added = np.minimum(costs, least[:, None])
        totals = with_added.sum(axis=0)[None, :]
        if len(columns) >= most:
            totals = totals + _removal_costs(costs, held, nearest, with_added)
        dropped, added = np.unravel_index(totals.argmin(), totals.shape)
        if totals[dropped, added] >= least.sum() * (1 - 1e-12):
            break
        columns = np.append(np.delete(columns, dropped) if len(columns) >= most else columns, added)
    return columns


def _removal_costs(costs: Floats, held: Floats, nearest: Ints, with_added: Floats) -> Floats:
    """What dropping each held column costs, once each column of the table has been added."""
    second = np.partition(held, 1, axis=1)[:, 1:2] if held.shape[1] > 1 else np.inf
    extra = np.minimum(costs, second) - with_added
    return np.array([extra[nearest == column].sum(axis=0) for column in range(held.shape[1])])
