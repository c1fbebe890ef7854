"""The steps by which a coil problem is solved. Numba and SCIP load only once there is a first plan."""

from typing import TYPE_CHECKING

from trimline.coil.book import Book
from trimline.coil.convert import to_plan
from trimline.coil.incumbent import Incumbent
from trimline.coil.plan import CoilPlan
from trimline.coil.problem import CoilProblem
from trimline.coil.solve.bounds.screening import CoilPatterns, screened_patterns
from trimline.coil.solve.search.greedy import greedy_coils
from trimline.optimise.search import Search
from trimline.optimise.solver import Solver

if TYPE_CHECKING:
    from trimline.coil.campaign import Campaign


def first_plan(problem: CoilProblem) -> CoilPlan:
    book = Book(problem)
    return to_plan(book, greedy_coils(book))


def patterns(problem: CoilProblem, search: Search[CoilPlan]) -> CoilPatterns:
    book = Book(problem)
    Incumbent(book, search).publish()
    return CoilPatterns(patterns=screened_patterns(book))


def heuristic(problem: CoilProblem, screened: CoilPatterns, search: Search[CoilPlan]) -> bool:
    campaign = _campaign(problem, screened, search, 2 * search.seed)
    return campaign is None or campaign.draft()


def milp(problem: CoilProblem, screened: CoilPatterns, search: Search[CoilPlan]) -> None:
    if campaign := _campaign(problem, screened, search, 2 * search.seed + 1):
        campaign.improve()


def _campaign(
    problem: CoilProblem, screened: CoilPatterns, search: Search[CoilPlan], seed: int
) -> "Campaign | None":
    """None if there is nothing to plan, or no time to."""
    book = Book(problem)
    if search.deadline.expired() or not book.plannable.any():
        return None
    from trimline.coil.campaign import Campaign

    return Campaign(book, screened.patterns, search, seed)


def warm_up(_: object) -> None:
    from trimline.coil.warm_up import run_each_kernel

    run_each_kernel()


SOLVER = Solver(CoilPatterns, first_plan, patterns, heuristic, milp, warm_up)
