"""The steps of a skiving solve."""

from collections.abc import Callable

import numpy as np

from trimline.kinds import example_of
from trimline.optimise.deadline import Deadline
from trimline.optimise.search import Search
from trimline.optimise.solver import Solver
from trimline.skiving.book import Book
from trimline.skiving.plan import SkivingPlan
from trimline.skiving.problem import SkivingProblem
from trimline.skiving.solve.bounds.pool import Patterns, generate
from trimline.skiving.solve.exact.improve import improve
from trimline.skiving.solve.search.draft import draft, first_plan


def warm_up(new_search: Callable[[SkivingProblem], Search[SkivingPlan]]) -> None:
    from trimline.skiving.solve.bounds.whole_bound import whole_reel_bound
    from trimline.skiving.solve.search.annealing import Annealer
    from trimline.skiving.solve.search.resplicing import Resplicer

    problem = SkivingProblem.model_validate({**example_of("skiving"), "settings": {"max_splices": 3}})
    book, plan = Book.of(problem), new_search(problem).submit(first_plan(problem))
    for improver in (Annealer, Resplicer):
        improver(book, 0).improve(plan, 100, Deadline(3600))
    whole_reel_bound(book, np.array([item.area_m2 for item in book.items]), 2000, Deadline(3600))


SOLVER = Solver(
    patterns_type=Patterns,
    first_plan=first_plan,
    patterns=generate,
    heuristic=draft,
    milp=improve,
    warm_up=warm_up,
)
