"""The steps by which plates are planned. Those after the first plan load Numba and SCIP when they start."""

from collections import Counter
from collections.abc import Callable

from trimline.optimise.search import Search
from trimline.optimise.solver import Solver
from trimline.plates.instance import Instance
from trimline.plates.plan import PlatesPlan
from trimline.plates.planner import Planner
from trimline.plates.problem import PlatesProblem
from trimline.plates.progress import Progress
from trimline.plates.solve.bounds.handover import PlatesPatterns
from trimline.plates.solve.search.greedy import complete


def first_plan(problem: PlatesProblem) -> PlatesPlan:
    planner = Planner(Instance(problem))
    return planner.plan(complete(planner, Counter()))


def patterns(problem: PlatesProblem, search: Search[PlatesPlan]) -> PlatesPatterns:
    from trimline.plates.solve.bounds.step import find_patterns

    return PlatesPatterns() if search.deadline.expired() else find_patterns(Progress(problem, search, None))


def heuristic(problem: PlatesProblem, handed: PlatesPatterns, search: Search[PlatesPlan]) -> bool:
    if search.best.status == "optimal" or search.deadline.expired():
        return search.best.status == "optimal"
    from trimline.plates.solve.search.step import draft

    return draft(Progress(problem, search, handed.certificate), handed)


def milp(problem: PlatesProblem, handed: PlatesPatterns, search: Search[PlatesPlan]) -> None:
    from trimline.plates.solve.exact.selection import improve

    if not search.deadline.expired():
        improve(Progress(problem, search, handed.certificate), handed)


def warm_up(new_search: Callable[[PlatesProblem], Search[PlatesPlan]]) -> None:
    from trimline.plates.solve.bounds.exact import solve_exactly
    from trimline.plates.solve.bounds.pricing import Pricer
    from trimline.plates.solve.search.rounds import Rounds

    sides = {"width_mm": 10, "height_mm": 10, "thickness_mm": 10}
    lines = [{"id": "block", "count": 2, **sides}]
    problem = PlatesProblem.model_validate({"orders": lines, "stock": lines})
    search = new_search(problem)
    search.time_limit = 1
    search.offer(first_plan(problem))
    progress = Progress(problem, search, None)
    solve_exactly(progress.instance, search.time_limit, search.deadline)
    Pricer(progress.instance, 0).most_profit(progress.instance.area)
    Rounds(progress, salt=0).run(work_a_piece=1, share=1)


SOLVER = Solver(PlatesPatterns, first_plan, patterns, heuristic, milp, warm_up)
