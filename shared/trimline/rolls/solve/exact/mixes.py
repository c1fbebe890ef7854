"""Chooses how many pieces of each source to cut, from nothing but the valuations found so far.

Each valuation is a Benders cut: the stock must yield what the pieces are worth. Whole numbers of stock
give a bound well above the linear one, and tell a dive exactly how much it may waste.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, quicksum

from trimline.optimise.deadline import Deadline
from trimline.optimise.scip import new_model, optimise
from trimline.rolls.model import UNLIMITED, Ints
from trimline.rolls.solve.bounds.residual import Residual, Valuation

_NODES = 3000


@dataclass(frozen=True)
class Wish:
    """A mix that costs at most `target`, and yields `margin` of a piece of stock more than it must.

    With `min_reuse` it takes at least that width of leftovers, and as much more as it can.
    """

    target: float
    margin: float = 0.0
    min_reuse: float = 0.0


def choose_mix(
    residual: Residual, cuts: Sequence[Valuation], wish: Wish, deadline: Deadline
) -> tuple[Ints | None, float]:
    """The best mix found, and a bound on the cost of all that meet the wish: infinite if none does."""
    model = residual.model
    unit = float(model.costs.max()) or 1.0
    program = new_model()
    program.setPresolve(SCIP_PARAMSETTING.FAST)
    program.setSeparating(SCIP_PARAMSETTING.OFF)
    program.setHeuristics(SCIP_PARAMSETTING.FAST)
    pieces = int(residual.least.sum())
    counts = [program.addVar(vtype="I", ub=min(limit, pieces)) for limit in residual.available.tolist()]

    def total(weights: Sequence[float]) -> Any:
        return quicksum(weight * count for weight, count in zip(weights, counts, strict=True))

    for cut in cuts:
        if scale := float(cut.yields.max()):
            need = residual.worth(cut.prices) / scale
            program.addCons(total((cut.yields / scale).tolist()) >= need - 1e-8 * abs(need) + wish.margin)
    cost = total((model.costs / unit).tolist())
    if wish.target < math.inf and model.costs.any():
        program.addCons(cost <= wish.target / unit)
    if wish.min_reuse:
        program.addCons(total(model.leftover_widths.tolist()) >= wish.min_reuse)
    program.setObjective(total((-model.leftover_widths).tolist()) if wish.min_reuse else cost)
    outcome = optimise(program, deadline, nodes=_NODES)
    bound = math.inf if outcome.infeasible else (outcome.bound or 0.0) * unit * (1 - 1e-8)
    if not outcome.found:
        return None, bound
    return np.array([min(round(program.getVal(count)), UNLIMITED) for count in counts], np.int64), bound
