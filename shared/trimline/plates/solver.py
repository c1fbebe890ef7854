"""The steps by which plates are planned."""

from collections import Counter

from trimline.core.fields import Document
from trimline.optimise.solver import Solver
from trimline.plates.heuristic.greedy import complete
from trimline.plates.instance import Instance
from trimline.plates.plan import PlatesPlan
from trimline.plates.planner import Planner
from trimline.plates.problem import PlatesProblem


class PlatesPatterns(Document):
    """What the first step hands on."""


def first_plan(problem: PlatesProblem) -> PlatesPlan:
    planner = Planner(Instance(problem))
    return planner.plan(complete(planner, Counter()))


SOLVER = Solver[PlatesProblem, PlatesPlan, PlatesPatterns](
    patterns_type=PlatesPatterns,
    first_plan=first_plan,
    patterns=lambda problem, search: PlatesPatterns(),
    heuristic=lambda problem, patterns, search: True,
    milp=lambda problem, patterns, search: None,
    warm_up=lambda: None,
)
