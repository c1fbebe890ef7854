import math
import random

import pytest

from tests.plates.brute_force import least_cost
from tests.plates.problems import (
    check_layout,
    order,
    part,
    piece,
    problem,
    random_problem,
    search_for,
    slab,
    solve,
)
from trimline import steps
from trimline.checking import certify
from trimline.plates.progress import Progress
from trimline.plates.solve.bounds.generation import BoundGenerator
from trimline.plates.solve.search.rounds import Rounds
from trimline.plates.solve.steps import first_plan

PAPERS_MODEL = {"stages": 2, "merge_leftovers": False, "cost_per_cut": 0, "cost_per_thickness_cut": 0}


def small_problem(seed, **settings):
    return random_problem(seed, *((3, 1) if seed % 2 else (2, 2)), **settings)


def started(book, effort=1):
    search = search_for(book, effort)
    search.offer(first_plan(book))
    return Progress(book, search, None)


def relaxed_bounds(book):
    progress = started(book)
    demand, relaxation = progress.instance.demand, progress.relaxation
    quick = relaxation.by_area(demand)
    generated = BoundGenerator(relaxation, progress.search.deadline, progress.best).improve(
        quick, 1, math.inf
    )
    return [relaxation.bound(certificate, demand) for certificate in (quick, generated)]


@pytest.mark.parametrize("seed", range(40))
def test_the_papers_model_is_solved_and_proven(seed):
    book = small_problem(seed, **PAPERS_MODEL)
    plan, best = solve(book), least_cost(book)
    assert bool(plan.unplanned) == math.isinf(best)
    if not plan.unplanned:
        assert plan.objective == pytest.approx(best)
        assert plan.status == "optimal"
        assert max(relaxed_bounds(book)) <= best + 1e-6


@pytest.mark.parametrize("seed", range(40, 60))
def test_merging_and_a_third_stage_are_never_worse_than_the_papers_model(seed):
    best = least_cost(small_problem(seed, **PAPERS_MODEL))
    plan = solve(small_problem(seed, **{**PAPERS_MODEL, "merge_leftovers": True, "stages": 2 + seed // 50}))
    assert plan.unplanned or plan.bound <= plan.objective + 1e-9 <= best + 1e-6
    assert not plan.unplanned or math.isinf(best)


@pytest.mark.parametrize("seed", range(60, 75))
def test_annealing_alone_reaches_the_optimum(seed):
    book = small_problem(seed, **PAPERS_MODEL)
    progress, best = started(book), least_cost(book)
    if progress.instance.demand.any():
        rounds = Rounds(progress, salt=0)
        for _ in range(3):
            rounds.run(3e5, share=1)
    plan = progress.search.best
    assert (math.inf if plan.unplanned else plan.objective) == pytest.approx(best)


def dissect(pick, corner, sides, kerf, cuts):
    """The parts that random guillotine cuts leave, in any of the three directions."""
    axis = pick.choice([0, 0, 1, 1, 2])
    if not cuts or sides[axis] < 20 + kerf:
        return [(corner, sides)]
    size = pick.randint(10, sides[axis] - kerf - 10)
    near, far, start = list(sides), list(sides), list(corner)
    near[axis], far[axis], start[axis] = size, sides[axis] - size - kerf, corner[axis] + size + kerf
    return dissect(pick, corner, near, kerf, cuts - 1) + dissect(pick, start, far, kerf, pick.randrange(cuts))


def freely_cut_slab(seed):
    """A problem, and the cost of a legal plan for it whose pieces and leftovers lie anywhere."""
    pick = random.Random(seed)
    while True:
        sides, kerf = (
            [pick.randint(100, 400), pick.randint(100, 400), pick.choice([30, 60])],
            pick.choice([0, 4]),
        )
        orders, pieces, leftovers = [], [], []
        for (x, y, z), (width, height, thickness) in dissect(pick, [0, 0, 0], sides, kerf, 4):
            if z or pick.random() < 0.4:
                leftovers.append(part(x, y, width, height, thickness, z))
            else:
                orders.append(order(f"o{len(orders)}", width, height, thickness))
                pieces.append(piece(orders[-1]["id"], x, y, width, height))
        classes = [{"from_kg": weight, "factor": pick.choice([0.1, 0.5, 1, 1.2])} for weight in (0, 2, 6)]
        book = problem(
            orders,
            [slab("s", *sides, pick.choice([1, None]), **pick.choice([{}, {"cost": 5}]))],
            kerf_mm=kerf,
            stages=pick.choice([2, 3]),
            cost_per_cut=pick.choice([0, 0.2]),
            cost_per_thickness_cut=pick.choice([0, 1]),
            **pick.choice([{}, {"weight_classes": classes}]),
        )
        if (checked := check_layout(book, pieces, leftovers)).ok:
            return book, checked.plan.objective


@pytest.mark.parametrize("seed", range(60))
def test_bounds_hold_for_plans_that_no_solver_here_would_make(seed):
    book, cost = freely_cut_slab(seed)
    search = search_for(book)
    steps.enumerate_patterns(book, search)
    assert not search.best.unplanned
    assert max(search.best.bound, *relaxed_bounds(book)) <= cost + 1e-6


@pytest.mark.parametrize("seed", range(30))
def test_solvers_and_verifier_agree_on_the_cost_of_larger_plans(seed):
    book = random_problem(seed, orders=7, most=(4, 40)[seed % 2])
    plan = solve(book, effort=0.1)
    progress = started(book)
    cutting = progress.planner.cutting(plan)
    assert certify(book, progress.planner.plan(cutting)).objective == pytest.approx(
        progress.planner.total(cutting)
    )
    assert plan.bound <= progress.planner.total(cutting) + 1e-6
    if book.settings.stages == 2:  # With stacks, the same pieces can be read as other shelves.
        assert progress.planner.total(cutting) <= plan.objective + 1e-6
