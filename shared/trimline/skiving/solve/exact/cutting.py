"""What the two exact models have in common, and the two questions that are put to either."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Protocol

import pyscipopt
from pyscipopt import Expr, quicksum

from trimline.optimise.deadline import Deadline
from trimline.optimise.scip import optimise
from trimline.optimise.search import comes_before
from trimline.skiving.solve.model import Model, Solution


class Cutting(Protocol):
    """Ways to cut the model's reels, as yet without demand rows or an objective."""

    model: Model
    scip: pyscipopt.Model
    cost: Expr

    def made(self) -> list[Expr]:
        """How many rolls of each item are cut."""

    def solution(self) -> Solution:
        """As many bars of the best solution found as can be given reels, without surplus."""


@dataclass(frozen=True)
class Finding:
    """What one turn found. `short` proves that there is no full plan."""

    solution: Solution | None = None
    bound: float = -math.inf
    short: bool = False


def ask_least_cost(cutting: Cutting, cutoff: float) -> None:
    """Asks for the whole demand at less than `cutoff`."""
    scip, credit = cutting.scip, Expr()
    for item, made in enumerate(cutting.made()):
        if cutting.model.required[item]:
            scip.addCons(made >= cutting.model.required[item])
        elif cutting.model.credits[item]:
            scip.addCons(made >= (granted := scip.addVar(ub=cutting.model.demand[item])))
            credit += cutting.model.credits[item] * granted
    scip.setObjective(cutting.cost - credit)
    if math.isfinite(cutoff):
        scip.setObjlimit(cutoff)


def make_most(cutting: Cutting, best: Solution, nodes: int, deadline: Deadline) -> tuple[Solution, bool]:
    """Makes as much area as it can for each tier of urgency in turn, taking none from the tiers before.

    Also says whether `cutting` allows no more than that in any tier.
    """
    scip, model, proven = cutting.scip, cutting.model, True
    lacking: dict[int, Expr] = defaultdict(Expr)
    unit = max(item.area_m2 for item in model.items)
    for item, made in zip(model.items, cutting.made(), strict=True):
        if not item.optional:
            missing = [scip.addVar(vtype="I", ub=claim.rolls) for claim in item.claims]
            scip.addCons(made + quicksum(missing) >= sum(claim.rolls for claim in item.claims))
            for claim, rolls in zip(item.claims, missing, strict=True):
                lacking[claim.tier] += item.area_m2 / unit * rolls
    rank = model.rank(best)
    for tier, area in sorted(lacking.items()):
        if rank[tier]:
            scip.setObjective(area)
            scip.setObjlimit(rank[tier] / unit * (1 - 1e-7))
            outcome = optimise(scip, deadline.share(0.5), nodes=nodes)
            if outcome.found and comes_before(model.rank(found := cutting.solution()), rank):
                best, rank = found, model.rank(found)
            least = (outcome.bound or 0.0) * unit
            proven &= outcome.infeasible or (outcome.optimal and rank[tier] <= least + 1e-6 * unit)
            scip.freeTransform()
        if deadline.expired():
            return best, False
        scip.addCons(area <= rank[tier] / unit)
    return best, proven
