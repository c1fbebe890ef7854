"""SCIP's best choice among all patterns that the relaxation leaves in question."""

import math
from dataclasses import dataclass

from pyscipopt import SCIP_PARAMSETTING, quicksum

from trimline.coil.solve.whole.model import Solution
from trimline.coil.solve.whole.relaxation import Relaxation
from trimline.optimise.deadline import Deadline
from trimline.optimise.scip import new_model, optimise


@dataclass(frozen=True)
class Choice:
    """A `bound` for the plans that the relaxation covers, and perhaps a solution. It may break hours."""

    bound: float
    solution: Solution | None = None
    finished: bool = False
    """Whether SCIP had the time for its patterns."""
    complete: bool = False
    """Whether they were all that could give a plan below the ceiling."""


def choose_patterns(relaxation: Relaxation, ceiling: float, columns: int, deadline: Deadline) -> Choice:
    """The cheapest plan below `ceiling`, of the `columns` patterns with the least reduced cost."""
    model, floor = relaxation.model, relaxation.bound.value
    patterns, gap = relaxation.promising(ceiling - floor, columns, deadline)
    if gap <= 0:
        return Choice(floor)
    program = new_model()
    program.setSeparating(SCIP_PARAMSETTING.FAST)
    program.setHeuristics(SCIP_PARAMSETTING.FAST)
    program.setPresolve(SCIP_PARAMSETTING.FAST)
    rows: list[list[object]] = [[] for _ in relaxation.sides]
    runs = {}
    for pattern in patterns:
        if found := relaxation.column(pattern):
            count = int(model.counts[model.tables.ways[pattern.way].stock])
            runs[pattern] = run = program.addVar(vtype="I" if count > 1 else "B", ub=count, obj=found[0])
            for row, entry in found[1]:
                rows[row].append(entry * run)
    for extra in relaxation.extras:
        upper = extra.upper if extra.upper < math.inf else None
        rows[extra.row].append(extra.entry * program.addVar(ub=upper, obj=extra.cost))
    for terms, (lower, upper) in zip(rows, relaxation.sides, strict=True):
        program.addCons(quicksum(terms) >= lower if lower > -math.inf else quicksum(terms) <= upper)
    program.setObjlimit(ceiling)
    outcome = optimise(program, deadline)
    solution, reach = None, floor + gap
    if outcome.found:
        taken = [pattern for pattern, run in runs.items() for _ in range(round(program.getVal(run)))]
        solution = model.solution(taken)
    bound = reach if outcome.infeasible else floor if outcome.bound is None else min(reach, outcome.bound)
    finished = outcome.optimal or outcome.infeasible
    return Choice(max(floor, bound), solution, finished, complete=gap >= ceiling - floor)
