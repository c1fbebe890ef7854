"""The steps by which rolls are planned."""

from collections import Counter

from trimline.core.fields import Document
from trimline.optimise.solver import Solver
from trimline.rolls.heuristic.greedy import complete_greedily
from trimline.rolls.layouts import plan_of
from trimline.rolls.model import build_model
from trimline.rolls.plan import RollsPlan
from trimline.rolls.problem import RollsProblem


class RollPatterns(Document):
    patterns: list[list[int]]


def first_plan(problem: RollsProblem) -> RollsPlan:
    model = build_model(problem)
    return plan_of(problem, model, complete_greedily(model, Counter()).items())


SOLVER: Solver[RollsProblem, RollsPlan, RollPatterns] = Solver(
    patterns_type=RollPatterns,
    first_plan=first_plan,
    patterns=lambda problem, search: RollPatterns(patterns=[]),
    heuristic=lambda problem, patterns, search: True,
    milp=lambda problem, patterns, search: None,
    warm_up=lambda: None,
)
