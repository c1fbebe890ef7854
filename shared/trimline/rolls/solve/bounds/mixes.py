"""Chooses how many pieces of each line to cut, from nothing but the valuations found so far.

Each valuation is a Benders cut: the stock must yield what the pieces are worth. Whole numbers of stock give a
bound well above the linear one, and tell a dive exactly how much it may waste.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, quicksum

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.deadline import Deadline
from trimline.optimise.scip import new_model, optimise
from trimline.rolls.solve import tuning
from trimline.rolls.solve.bounds.residual import Residual, Valuation
from trimline.rolls.solve.model import UNLIMITED, Model


@dataclass(frozen=True)
class Wish:
    """A mix that costs at most `target`, and yields `margin` of a piece of stock more than it must.

    With `max_opened` it opens no more than that, by `opening_weights`, and as little as it can.
    """

    target: float
    margin: float = 0.0
    max_opened: float | None = None


def opening_weights(model: Model) -> Floats:
    """What decides between mixes of one cost: the width of new stock, and far behind it that of leftovers."""
    return np.array([line.stock.width_mm * (1e-3 if line.stock.leftover else 1) for line in model.lines])


def choose_mix(
    residual: Residual, cuts: Sequence[Valuation], wish: Wish, deadline: Deadline
) -> tuple[Ints | None, float]:
    """The best mix found, and a bound on the cost of all that meet the wish: infinite if none does."""
    model = residual.model
    unit, pieces = float(model.costs.max()) or 1.0, int(residual.most.sum())
    program = new_model()
    program.setPresolve(SCIP_PARAMSETTING.FAST)
    program.setSeparating(SCIP_PARAMSETTING.OFF)
    program.setHeuristics(SCIP_PARAMSETTING.FAST)
    counts = []
    for line, available in zip(model.lines, residual.available.tolist(), strict=True):
        limit = min(available, pieces)
        counts.append(line.multiple * program.addVar(vtype="I", ub=limit // line.multiple))
        if line.min_run > line.multiple and limit < 10**5:
            is_used = program.addVar(vtype="B")
            program.addCons(counts[-1] <= limit * is_used)
            program.addCons(counts[-1] >= line.min_run * is_used)

    def total(weights: Floats) -> Any:
        return quicksum(weight * count for weight, count in zip(weights.tolist(), counts, strict=True))

    for cut in cuts:
        if scale := float(cut.yields.max()):
            need = residual.worth(cut.prices) / scale
            program.addCons(total(cut.yields / scale) >= need - 1e-8 * abs(need) + wish.margin)
    objective = total(model.costs / unit)
    if wish.target < math.inf and model.costs.any():
        program.addCons(objective <= wish.target / unit)
    if wish.max_opened is not None:
        objective = total(opening_weights(model))
        program.addCons(objective <= wish.max_opened)
    program.setObjective(objective)
    outcome = optimise(program, deadline, nodes=tuning.MIX_NODES)
    bound = math.inf if outcome.infeasible else (outcome.bound or 0.0) * unit * (1 - 1e-8)
    if not outcome.found:
        return None, bound
    return np.array([min(round(program.getVal(count)), UNLIMITED) for count in counts], np.int64), bound
