"""Dives in the relaxation: fix patterns that it runs, solve what is left, and back out of dead ends."""

import math
import random
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from trimline.optimise.budget import Budget
from trimline.optimise.diving import dive
from trimline.rolls.solve import tuning
from trimline.rolls.solve.bounds.relaxation import Relaxation
from trimline.rolls.solve.bounds.residual import Residual, Valuation
from trimline.rolls.solve.model import Pattern, Solution


class _Node(NamedTuple):
    solution: Solution
    residual: Residual
    valuation: Valuation
    cost: float


def dive_for(
    relaxation: Relaxation,
    residual: Residual,
    start: Valuation,
    target: float | None,
    budget: Budget,
    generator: random.Random | None = None,
) -> Solution | None:
    """A solution that meets the demand at no more than `target`, unless it meets too many dead ends first.

    With no target there is one descent, which leaves demand short if stock or time runs out.
    """
    model = relaxation.model

    def branch(node: _Node, most: int) -> list[_Node]:
        if not node.residual.wanted.any():
            return []
        left = math.inf if target is None else max(0.0, target - node.cost)
        relaxed = relaxation.relax(node.residual, budget, node.valuation, left)
        if budget.over or (target is not None and not relaxed.reached):
            return []
        return [
            _Node(node.solution + step, after, relaxed.valuation, node.cost + model.cost(step))
            for step in _steps(relaxation, node.residual, most, generator)
            if (after := node.residual.after(step)).waste >= 0
        ]

    root = _Node(Counter(), replace(residual, pooled=False), start, 0.0)
    ends = dive(root, branch, budget, discrepancies=0 if target is None else tuning.DISCREPANCIES)
    for _, node in zip(range(tuning.DEAD_ENDS), ends, strict=False):
        if target is None or not node.residual.least.any():
            return node.solution
    return None


def _steps(
    relaxation: Relaxation, residual: Residual, count: int, generator: random.Random | None
) -> list[Solution]:
    """The whole runs of the optimum, or else the nearest legal runs of one of its much used patterns."""
    model, used = relaxation.model, relaxation.used()
    most, available = residual.most.tolist(), residual.available.tolist()

    def legal(pattern: Pattern, runs: int) -> int:
        fitting = (most[item] // pattern.pieces.count(item) for item in set(pattern.pieces))
        return model.lines[pattern.line].runs(min(runs, available[pattern.line], *fitting)) * model.is_wanted(
            pattern
        )

    whole: Solution = Counter()
    for column, runs in () if model.has_run_rules else used:
        if runs < 1 - tuning.NEARLY_WHOLE or (
            generator and whole and generator.random() > tuning.WHOLE_RUNS_FIXED
        ):
            continue
        if times := legal(pattern := relaxation.pattern(column), math.floor(runs + tuning.NEARLY_WHOLE)):
            whole[pattern] += times
            available[pattern.line] -= times
            for item in pattern.pieces:
                most[item] -= times
    if whole:
        return [whole]
    steps: list[Solution] = []
    noise = {column: tuning.CHOICE_NOISE * generator.random() if generator else 0 for column, _ in used}
    for column, runs in sorted(used, key=lambda pair: -pair[1] - noise[pair[0]] * max(1.0, pair[1])):
        line = model.lines[(pattern := relaxation.pattern(column)).line]
        if times := legal(pattern, max(line.min_run, int(runs + line.multiple / 2))):
            steps.append(Counter({pattern: times}))
        if len(steps) == count:
            break
    return steps
