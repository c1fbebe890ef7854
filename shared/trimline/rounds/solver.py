"""The steps of a rounds solve."""

from trimline.core.fields import Document
from trimline.optimise.solver import Solver
from trimline.rounds.heuristic.filling import first_choice
from trimline.rounds.patterns.book import books_of
from trimline.rounds.plan import RoundsPlan
from trimline.rounds.planning import plan_of
from trimline.rounds.problem import RoundsProblem


class Patterns(Document):
    """Passes nothing between the steps."""


def first_plan(problem: RoundsProblem) -> RoundsPlan:
    books = books_of(problem)
    return plan_of(problem, books, [first_choice(book) for book in books])


SOLVER: Solver[RoundsProblem, RoundsPlan, Patterns] = Solver(
    Patterns, first_plan, lambda *_: Patterns(), lambda *_: True, lambda *_: None, lambda: None
)
