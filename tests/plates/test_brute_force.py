import math
import random

import pytest

from benchmarks.books.plates import make_tight
from tests.plates.brute_force import least_cost, most_leftover_value
from tests.plates.problems import (
    RULES,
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
from trimline import load_problem
from trimline.checking import certify
from trimline.optimise.budget import Budget
from trimline.plates.solve.bounds.generation import BoundProgram
from trimline.plates.solve.bounds.relaxation import Relaxation
from trimline.plates.solve.convert import new_incumbent, plan_of, solution_of
from trimline.plates.solve.model import Model
from trimline.plates.solve.search.rounds import Rounds
from trimline.plates.solve.steps import first_plan

PAPERS_MODEL = {"stages": 2, "merge_leftovers": False, "cost_per_cut": 0, "cost_per_thickness_cut": 0}
EACH_RULE_AND_ALL = [(), *((rule,) for rule in RULES), RULES]


def small_problem(seed, **settings):
    return random_problem(seed, *((3, 1) if seed % 2 else (2, 2)), **settings)


def started(book):
    search = search_for(book)
    search.offer(first_plan(book))
    return (model := Model(book)), new_incumbent(model, search)


def relaxed_bounds(book):
    """By area and by column generation. Neither may find the stock short."""
    model, incumbent = started(book)
    relaxation = Relaxation(model)
    quick = relaxation.by_area(model.required)
    generated = BoundProgram(relaxation, incumbent.best, quick).improve(
        Budget(incumbent.search.deadline, 0.1), math.inf
    )
    relaxation.find_shortages(model.required)
    assert not model.short.any()
    return [relaxation.bound(certificate, model.required) for certificate in (quick, generated)]


@pytest.mark.parametrize("rules", EACH_RULE_AND_ALL, ids="+".join)
@pytest.mark.parametrize("seed", range(12))
def test_the_papers_model_is_solved_and_proven(seed, rules):
    book = small_problem(seed + 100 * EACH_RULE_AND_ALL.index(rules), rules=rules, **PAPERS_MODEL)
    plan, best = solve(book), least_cost(book)
    assert bool(plan.unplanned) == math.isinf(best)
    if not plan.unplanned:
        assert plan.objective == pytest.approx(best)
        assert plan.status == "optimal"
        assert max(relaxed_bounds(book)) <= best + 1e-6


@pytest.mark.parametrize("seed", range(40, 60))
def test_merging_and_a_third_stage_are_never_worse_than_the_papers_model(seed):
    rules = EACH_RULE_AND_ALL[seed % len(EACH_RULE_AND_ALL)]
    best = least_cost(small_problem(seed, rules=rules, **PAPERS_MODEL))
    freer = {**PAPERS_MODEL, "merge_leftovers": True, "stages": 2 + seed // 50}
    plan = solve(small_problem(seed, rules=rules, **freer))
    assert plan.unplanned or plan.bound <= plan.objective + 1e-9 <= best + 1e-6
    assert not plan.unplanned or math.isinf(best)


@pytest.mark.parametrize("seed", range(60, 88))
def test_annealing_alone_reaches_the_optimum(seed):
    book = small_problem(seed, rules=EACH_RULE_AND_ALL[seed % len(EACH_RULE_AND_ALL)], **PAPERS_MODEL)
    (model, incumbent), best = started(book), least_cost(book)
    rounds = Rounds(model, incumbent, "test")
    for _ in range(4):
        rounds.run(3e5, share=1)
    incumbent.publish()
    plan = incumbent.search.best
    assert (math.inf if plan.unplanned else plan.objective) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(12))
def test_merged_leftovers_are_worth_what_any_cuts_can_make_of_them(seed):
    pick = random.Random(seed)
    width, height, stages = pick.randint(7, 9), pick.randint(7, 9), 2 + seed % 2
    sides = [(pick.randint(2, 4), pick.randint(2, 4)) for _ in range(3)]
    classes = [(0, 0.2), (pick.randint(4, 9), 0.6), (pick.randint(12, 30), 1)]

    def value(wide, high):
        return (
            (min(wide, high) >= 2)
            * wide
            * high
            * max(factor for start, factor in classes if wide * high >= start)
        )

    book = problem(
        [order(index, 100 * wide, 100 * high, 200, rotate=False) for index, (wide, high) in enumerate(sides)],
        [slab("s", 100 * width, 100 * height, 200)],
        stages=stages,
        first_cut="width",
        density_kg_m3=500,
        min_leftover_mm=200,
        weight_classes=[{"from_kg": start, "factor": factor} for start, factor in classes],
    )
    plan, best = solve(book), width * height - most_leftover_value(width, height, sides, stages, value)
    assert plan.bound <= plan.objective <= best + 1e-9
    assert plan.gap < 0.01


@pytest.mark.parametrize("seed", range(12))
def test_no_bound_passes_a_planted_plan_or_finds_its_stock_short(seed):
    document, layouts = make_tight(seed)
    book = load_problem(document)
    planted = certify(book, type(first_plan(book))(layouts=layouts))
    assert max(relaxed_bounds(book)) <= planted.objective + 1e-6


def dissect(pick, corner, sides, kerf, cuts, axes):
    """The parts that random guillotine cuts leave."""
    axis = pick.choice(axes)
    if not cuts or sides[axis] < 20 + kerf:
        return [(corner, sides)]
    size = pick.randint(10, int(sides[axis] - kerf - 10))
    near, far, start = list(sides), list(sides), list(corner)
    near[axis], far[axis], start[axis] = size, sides[axis] - size - kerf, corner[axis] + size + kerf
    return dissect(pick, corner, near, kerf, cuts - 1, axes) + dissect(
        pick, start, far, kerf, pick.randrange(cuts), axes
    )


def freely_cut_slab(seed):
    """A problem, and the cost of a legal plan for it whose pieces and leftovers lie anywhere."""
    pick = random.Random(seed)
    while True:
        sides, kerf = (
            [pick.randint(100, 400), pick.randint(100, 400), pick.choice([30, 60])],
            pick.choice([0, 4]),
        )
        orders, pieces, leftovers = [], [], []
        for (x, y, z), (width, height, thickness) in dissect(
            pick, [0, 0, 0], sides, kerf, 4, [0, 0, 1, 1, 2][: 4 + seed % 2]
        ):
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


@pytest.mark.parametrize("seed", range(50))
def test_bounds_hold_for_plans_that_no_solver_here_would_make(seed):
    book, cost = freely_cut_slab(seed)
    plan = solve(book, effort=0.2)
    assert not plan.unplanned
    assert max(plan.bound, *relaxed_bounds(book)) <= cost + 1e-6


@pytest.mark.parametrize("seed", range(28))
def test_solvers_and_verifier_agree_on_the_cost_of_larger_plans(seed):
    rules = EACH_RULE_AND_ALL[seed % len(EACH_RULE_AND_ALL)]
    book = random_problem(seed, orders=7, most=(4, 40)[seed % 2], rules=rules)
    plan, model = solve(book, effort=0.05), Model(book)
    solution = solution_of(model, plan)
    objective = certify(book, plan_of(model, solution)).objective
    assert objective == pytest.approx(model.rank(solution)[-5])
    assert objective == pytest.approx(sum(count * model.cost(pattern) for pattern, count in solution.items()))
    assert plan.bound <= objective + 1e-6
