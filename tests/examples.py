"""Each kind's example, solved once for all the tests that need a plan."""

from functools import cache

import trimline
from trimline.kinds import example_of


@cache
def solved_example(kind):
    problem = trimline.load_problem(example_of(kind))
    search_seconds = 3
    while (plan := trimline.solve(problem, time_limit=search_seconds)).bound is None and search_seconds < 50:
        search_seconds *= 4  # A busy machine needs longer to prove a bound.
    return problem, plan
