"""Lists the patterns that a solution within a target cost could hold.

Any solution costs at least the bound of a valuation, plus the reduced costs of its patterns, plus the price
of its surplus. So the gap between the target and the bound limits each of those.
"""

import math
import random
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from trimline.optimise.arrays import Floats
from trimline.optimise.budget import Budget
from trimline.rolls.solve import tuning
from trimline.rolls.solve.bounds.pricing import EVERY, MAXIMAL, Pricer
from trimline.rolls.solve.bounds.relaxation import Relaxation
from trimline.rolls.solve.bounds.residual import Residual, Valuation
from trimline.rolls.solve.bounds.shop import new_columns, pattern_at
from trimline.rolls.solve.model import Model, Pattern


@dataclass(frozen=True)
class Candidates:
    """If any solution meets the target, one does with only these patterns and at most `most` of each item."""

    patterns: list[Pattern]
    most: list[float]


def all_patterns(model: Model, limit: int) -> list[Pattern] | None:
    """Every legal pattern, or None if there are more than `limit`."""
    if len(model.sizes) + len(model.lines) > tuning.MAX_ROWS:
        return None
    whole = replace(Residual.whole(model), most=model.most)
    return _listed(Pricer(model), whole, np.zeros(len(model.sizes)), 0 * model.costs - 1, EVERY, limit)


def list_candidates(
    relaxation: Relaxation,
    residual: Residual,
    valuation: Valuation,
    target: float,
    generator: random.Random,
    budget: Budget,
) -> Candidates | None:
    """None if there are too many.

    Where the relaxation has many optimal prices, those by material rule out nothing. Lowering the demand a
    little, by patterns not yet ruled out, gives optimal prices that speak against those. The mean of such
    prices is optimal too, and rules out what any of them does.
    """
    candidates = _within_gap(relaxation, residual, valuation, target)
    for count, nudge in enumerate(tuning.NUDGES, 2):
        if candidates is not None or target == math.inf or budget.over:
            break
        losses = relaxation.losses(valuation)
        usable = relaxation.program.uppers[relaxation.first :][: len(losses)] > 0
        alive = np.flatnonzero(usable & (losses < _gap(residual, valuation, target))) + relaxation.first
        if not len(alive):
            break
        sample = Counter(map(relaxation.pattern, generator.choices(alive.tolist(), k=tuning.NUDGE_SAMPLE)))
        least = np.maximum(residual.least - nudge * residual.model.made(sample) / tuning.NUDGE_SAMPLE, 0)
        other = relaxation.relax(
            replace(residual, least=least, wanted=least), budget, valuation, precise=True
        )
        prices = valuation.prices + (other.valuation.prices - valuation.prices) / count
        valuation = relaxation.value(residual, prices).in_money(residual)[1]
        candidates = _within_gap(relaxation, residual, valuation, target)
    return candidates


def _within_gap(
    relaxation: Relaxation, residual: Residual, valuation: Valuation, target: float
) -> Candidates | None:
    """Where demand need only be covered, a pattern to which a piece can be added is left out."""
    model, prices, gap = residual.model, valuation.prices, _gap(residual, valuation, target)
    shortest = np.array([line.min_run for line in model.lines]) if not model.twins.any() else 1
    floors = np.maximum(model.costs, valuation.yields) - gap / shortest
    mode = MAXIMAL if model.is_loose else EVERY
    if (patterns := _listed(relaxation.pricer, residual, prices, floors, mode, tuning.CANDIDATES)) is None:
        return None
    if not model.is_loose:
        return Candidates(patterns, residual.most.tolist())
    surplus = np.floor(gap / np.maximum(prices, 1e-30))
    return Candidates(patterns, np.where(surplus < 1e6, residual.least + surplus, math.inf).tolist())


def _listed(
    pricer: Pricer, residual: Residual, prices: Floats, floors: Floats, mode: int, limit: int
) -> list[Pattern] | None:
    columns = new_columns(limit, 16 * limit)
    if np.isinf(pricer.find(columns, residual, prices, floors, mode, steps=tuning.LISTING_STEPS)).any():
        return None
    patterns = dict.fromkeys(pattern_at(columns, column, len(prices)) for column in range(columns.filled[0]))
    return list(filter(residual.model.is_wanted, patterns))


def _gap(residual: Residual, valuation: Valuation, target: float) -> float:
    """A line that yields more than it costs earns a rent on each piece of it, which lowers the bound."""
    model = residual.model
    pieces = residual.least.sum() if model.is_loose else residual.most.sum()
    rents = np.maximum(valuation.yields - model.costs, 0) @ np.minimum(residual.available, pieces)
    noise = 1e-7 * (model.costs.max() or 1.0) + 1e-11 * target
    return float(min(1e28, max(0.0, target - residual.worth(valuation.prices) + rents) + noise))
