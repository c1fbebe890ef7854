"""SCIP, with its traps closed: a deadline, Ctrl-C, checked warm starts, and no values without a solution."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from pyscipopt import Model, Variable

from trimline.optimise.deadline import Deadline

_MEMORY_LIMIT_MB = 700


@dataclass(frozen=True)
class Outcome:
    """How a SCIP solve ended. Read variables only if `found`. `bound` is for the model as it was built."""

    found: bool
    optimal: bool
    infeasible: bool
    bound: float | None


def new_model(seed: int = 0) -> Model:
    """A quiet, single-threaded, repeatable model that leaves Ctrl-C to Python."""
    model = Model()
    model.hideOutput()
    model.setParam("misc/catchctrlc", False)
    model.setParam("randomization/randomseedshift", seed)
    model.setParam("limits/memory", _MEMORY_LIMIT_MB)
    return model


def warm_start(model: Model, values: Iterable[tuple[Variable, float]]) -> bool:
    """Gives SCIP a solution, zero wherever no value is named, if it is feasible. Says whether it was."""
    solution = model.createSol()
    for variable, value in values:
        model.setSolVal(solution, variable, value)
    # addSol takes infeasible starts without a word.
    if not model.checkSol(solution, printreason=False, original=True):
        model.freeSol(solution)
        return False
    return bool(model.addSol(solution))


def optimise(model: Model, deadline: Deadline, *, gap: float = 0.0, nodes: int = -1) -> Outcome:
    """Solves, or goes on solving, until the relative `gap`, a total of `nodes` or the deadline."""
    if deadline.expired():
        return Outcome(found=False, optimal=False, infeasible=False, bound=None)
    model.setParam("limits/time", model.getSolvingTime() + deadline.left())
    model.setParam("limits/gap", gap)
    model.setParam("limits/totalnodes", nodes)
    with deadline.interrupting(model.interruptSolve):
        model.optimizeNogil()
    status = model.getStatus()
    bound = model.getDualbound()
    return Outcome(
        found=model.getNSols() > 0,
        optimal=status in ("optimal", "gaplimit"),
        infeasible=status == "infeasible",
        bound=bound if math.fabs(bound) < model.infinity() else None,
    )
