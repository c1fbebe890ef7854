"""Lists the patterns that a plan within a target cost could hold.

Any plan costs at least the bound of a valuation, plus the reduced costs of its patterns, plus the price of
its surplus. So the gap between the target and the bound limits each of those.
"""

import math
import random
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from trimline.optimise.deadline import Deadline
from trimline.rolls.model import Floats, Pattern
from trimline.rolls.solve.bounds.relaxation import Relaxation
from trimline.rolls.solve.bounds.residual import Residual, Valuation

_LISTED = 20_000
_NUDGES = (0.02, 0.3, 0.3, 0.1)
_SAMPLE = 500


@dataclass(frozen=True)
class Candidates:
    """If any plan meets the target, one does with only these patterns and at most `most` of each item."""

    patterns: list[Pattern]
    most: list[float]


def list_candidates(
    relaxation: Relaxation,
    residual: Residual,
    valuation: Valuation,
    target: float,
    generator: random.Random,
    deadline: Deadline,
) -> Candidates | None:
    """None if there are too many.

    Where the relaxation has many optimal prices, those by material rule out nothing. Lowering the demand a
    little, by patterns not yet ruled out, gives optimal prices that speak against those. The mean of such
    prices is optimal too, and rules out what any of them does.
    """
    candidates = _within_gap(relaxation, residual, valuation, target, deadline)
    for count, nudge in enumerate(_NUDGES, 2):
        if candidates is not None or target == math.inf or deadline.expired():
            break
        pool = relaxation.pool
        floors = _floors(residual, valuation, _gap(residual, valuation, target))
        alive = np.flatnonzero(pool.usable(residual) & (pool.worth(valuation.prices) > floors[pool.sources]))
        if not len(alive):
            break
        sample = Counter(pool.patterns[column] for column in generator.choices(alive.tolist(), k=_SAMPLE))
        least = np.maximum(residual.least - nudge * residual.model.made(sample) / _SAMPLE, 0)
        other = relaxation.solve(replace(residual, least=least), deadline, valuation, precise=True).valuation
        prices = valuation.prices + (other.prices - valuation.prices) / count
        valuation = relaxation.value(residual, prices, residual.model.costs).in_money(residual)
        candidates = _within_gap(relaxation, residual, valuation, target, deadline)
    return candidates


def _within_gap(
    relaxation: Relaxation, residual: Residual, valuation: Valuation, target: float, deadline: Deadline
) -> Candidates | None:
    gap, prices, pool = _gap(residual, valuation, target), valuation.prices, relaxation.pool
    floors = _floors(residual, valuation, gap)
    patterns: list[Pattern] | None
    if relaxation.complete:
        kept = pool.usable(residual) & (pool.worth(prices) > floors[pool.sources])
        patterns = [pool.patterns[column] for column in np.flatnonzero(kept)]
    else:
        patterns = relaxation.pricer.all_above(residual, prices, floors, _LISTED, deadline)
    if patterns is None:
        return None
    if residual.model.has_min_fill:
        return Candidates(patterns, residual.most.tolist())
    surplus = np.floor(gap / np.maximum(prices, 1e-30))
    return Candidates(patterns, np.where(surplus < 1e6, residual.least + surplus, math.inf).tolist())


def _gap(residual: Residual, valuation: Valuation, target: float) -> float:
    """A source that yields more than it costs earns a rent on each piece of it, which lowers the bound."""
    costs = residual.model.costs
    rents = np.maximum(valuation.yields - costs, 0) @ np.minimum(residual.available, residual.least.sum())
    noise = 1e-7 * (costs.max() or 1.0) + 1e-11 * target
    return float(min(1e28, max(0.0, target - residual.worth(valuation.prices) + rents) + noise))


def _floors(residual: Residual, valuation: Valuation, gap: float) -> Floats:
    return np.maximum(residual.model.costs, valuation.yields) - gap
