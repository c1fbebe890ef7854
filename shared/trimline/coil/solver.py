"""The steps by which a coil problem is solved."""

from trimline.coil.book import Book
from trimline.coil.convert import to_plan
from trimline.coil.heuristic.greedy import greedy_coils
from trimline.coil.plan import CoilPlan
from trimline.coil.problem import CoilProblem
from trimline.core.fields import Document
from trimline.optimise.solver import Solver


class CoilPatterns(Document):
    """What the pattern step hands on."""


def first_plan(problem: CoilProblem) -> CoilPlan:
    book = Book(problem)
    return to_plan(book, greedy_coils(book))


SOLVER = Solver(
    patterns_type=CoilPatterns,
    first_plan=first_plan,
    patterns=lambda problem, search: CoilPatterns(),
    heuristic=lambda problem, patterns, search: False,
    milp=lambda problem, patterns, search: None,
    warm_up=lambda: None,
)
