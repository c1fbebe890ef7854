"""Diving: fix patterns that the relaxation runs, solve what is left, and back out of dead ends.

The backtracking is the limited discrepancy search of Sadykov, Vanderbeck, Pessoa, Tahiri and Uchoa.
"""

import math
import random
from collections import Counter
from dataclasses import dataclass

import numpy as np

from trimline.optimise.deadline import Deadline
from trimline.rolls.model import Cutting
from trimline.rolls.solve.bounds.program import Point
from trimline.rolls.solve.bounds.relaxation import Relaxation
from trimline.rolls.solve.bounds.residual import Residual, Valuation

_WHOLE = 1e-6


def dive(relaxation: Relaxation, residual: Residual, start: Valuation, deadline: Deadline) -> Cutting:
    """One descent with no target. It may leave demand short, if stock or time runs out."""
    cutting: Cutting = Counter()
    while residual.least.any():
        relaxed = relaxation.solve(residual, deadline, start)
        if relaxed.point is None or not len(relaxed.point.runs):
            break
        step = _whole_runs(relaxation, relaxed.point, residual) or _rounded_up(
            relaxation, int(relaxed.point.columns[relaxed.point.runs.argmax()])
        )
        cutting += step
        residual, start = residual.after(step), relaxed.valuation
    return cutting


@dataclass(frozen=True)
class _Node:
    cutting: Cutting
    residual: Residual
    valuation: Valuation
    banned: tuple[int, ...]
    discrepancies: int


def dive_for(
    relaxation: Relaxation,
    residual: Residual,
    start: Valuation,
    target: float,
    generator: random.Random,
    failures: int,
    deadline: Deadline,
) -> Cutting | None:
    """A cutting that meets the demand at no more than `target`, unless it meets too many dead ends first."""
    model = relaxation.model
    stack = [_Node(Counter(), residual, start, (), 2)]
    while stack and failures and not deadline.expired():
        node = stack.pop()
        if not node.residual.least.any():
            return node.cutting
        left = max(0.0, target - model.cost(node.cutting))
        relaxed = relaxation.solve(node.residual, deadline, node.valuation, target=left, banned=node.banned)
        if relaxed.point is None:
            failures -= 1
            continue
        children, banned = [], node.banned
        for rank, (column, step) in enumerate(_steps(relaxation, relaxed.point, node, generator)):
            after = node.residual.after(step)
            if after.waste >= 0:
                spare = max(0, node.discrepancies - rank)
                children.append(_Node(node.cutting + step, after, relaxed.valuation, banned, spare))
            banned += column
        stack += reversed(children)
    return None


def _steps(
    relaxation: Relaxation, point: Point, node: _Node, generator: random.Random
) -> list[tuple[tuple[int, ...], Cutting]]:
    if whole := _whole_runs(relaxation, point, node.residual):
        return [((), whole)]
    scores = point.runs + np.array([0.3 * generator.random() for _ in point.runs])
    columns = point.columns[np.argsort(-scores)[: 1 + node.discrepancies]].tolist()
    return [((column,), _rounded_up(relaxation, column)) for column in columns]


def _whole_runs(relaxation: Relaxation, point: Point, residual: Residual) -> Cutting:
    """The whole part of each pattern's runs, as far as it makes no surplus."""
    step: Cutting = Counter()
    most, available = residual.most.tolist(), residual.available.tolist()
    for position in np.flatnonzero(point.runs >= 1 - _WHOLE).tolist():
        pattern = relaxation.pool.patterns[point.columns[position]]
        fitting = (most[item] // copies for item, copies in Counter(pattern.pieces).items())
        if runs := min(math.floor(point.runs[position] + _WHOLE), available[pattern.source], *fitting):
            step[pattern] = runs
            available[pattern.source] -= runs
            for item in pattern.pieces:
                most[item] -= runs
    return step


def _rounded_up(relaxation: Relaxation, column: int) -> Cutting:
    return Counter({relaxation.pool.patterns[column]: 1})
