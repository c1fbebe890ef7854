"""When the stock is short: punches as much of one tier of urgency as the more urgent tiers leave room for."""

import numpy as np
from pyscipopt import Expr, Variable, quicksum

from trimline.optimise.arrays import Floats
from trimline.optimise.deadline import Deadline
from trimline.optimise.scip import Outcome, optimise
from trimline.rounds.solve.exact.assignment import Assignment
from trimline.rounds.solve.model import Model, Solution
from trimline.rounds.solve.model.yard import Yard

_GAP = 1e-5


class Serving:
    """Maximises the blank area of `tier`, and keeps that which `start` has of each earlier one."""

    def __init__(
        self, model: Model, yard: Yard, per_round: Floats, start: Solution, tier: int, seed: int
    ) -> None:
        self._counts, loss = model.counts, model.settings.head_change_loss_m
        room = yard.by_column(yard.capacities) - loss
        allowed = (per_round <= room + 1e-7) & (model.tiers <= tier)[:, None] & np.isfinite(per_round)
        self._assignment = assignment = Assignment(allowed, seed)
        assignment.require_one_width(optional=True)
        assignment.limit_widths(model.max_widths, yard.steels)
        self._blanks: dict[tuple[int, int], Variable] = {}
        areas: list[list[Expr]] = [[] for _ in range(tier + 1)]
        for (order, width), takes in assignment.takes.items():
            blanks = self._blanks[order, width] = assignment.scip.addVar(
                vtype="I", ub=int(model.counts[order])
            )
            assignment.scip.addCons(blanks <= int(model.counts[order]) * takes)
            assignment.scip.addCons(
                blanks >= float(model.fewest_blanks(order, per_round[order, width])) * takes
            )
            areas[model.tiers[order]].append(float(model.blank_areas[order]) * blanks)
        assignment.limit_lengths(
            model,
            yard,
            lambda *pair: float(per_round[pair]) * self._blanks[pair] + loss * assignment.takes[pair],
        )
        for earlier, reached in enumerate(np.bincount(model.tiers, start.counts * model.blank_areas)[:tier]):
            if reached:
                assignment.scip.addCons(quicksum(areas[earlier]) >= float(reached) * (1 - 1e-12))
        assignment.scip.setObjective(quicksum(areas[tier]), "maximize")
        widths = np.where(start.counts > 0, start.columns, -1)
        pairs = (pair for pair in enumerate(widths.tolist()) if pair in self._blanks)
        assignment.start_from(widths, *((self._blanks[pair], float(start.counts[pair[0]])) for pair in pairs))

    def solve(self, nodes: int, deadline: Deadline) -> tuple[Solution | None, Outcome]:
        """A solution without the less urgent tiers. It may overrun a coil by SCIP's tolerance."""
        scip = self._assignment.scip
        if not (outcome := optimise(scip, deadline, gap=_GAP, nodes=nodes)).found:
            return None, outcome
        widths = self._assignment.chosen_widths()
        made = [
            round(scip.getVal(self._blanks[it])) if it in self._blanks else 0
            for it in enumerate(widths.tolist())
        ]
        return Solution(np.maximum(widths, 0), np.minimum(made, self._counts)), outcome
