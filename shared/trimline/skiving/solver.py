"""The steps of a skiving solve."""

from trimline.core.fields import Document
from trimline.optimise.solver import Solver
from trimline.skiving.heuristic.greedy import first_plan


class Patterns(Document):
    """The greedy plan needs none."""


SOLVER = Solver(
    patterns_type=Patterns,
    first_plan=first_plan,
    patterns=lambda problem, search: Patterns(),
    heuristic=lambda problem, patterns, search: True,
    milp=lambda problem, patterns, search: None,
    warm_up=lambda: None,
)
