"""The paper's cases and methods."""

import math
import random

import pytest

from benchmarks.books.skiving import make_problem
from tests.skiving.problems import drafted, industrial_case, small_case, solved
from trimline import load_problem, steps
from trimline.optimise.deadline import Deadline
from trimline.skiving.solve.construct import first_solution
from trimline.skiving.solve.exact.joining import join
from trimline.skiving.solve.model import Model, patterns_in
from trimline.skiving.solve.search.annealing import annealed
from trimline.skiving.solve.steps import Patterns


@pytest.mark.parametrize(
    ("case", "area"),
    [(small_case(), 28348), (small_case(divisible=False), 29181.5), (industrial_case(), 185956)],
)
def test_the_optimum_is_proved(case, area):
    plan = solved(case)
    assert (plan.status, plan.objective) == ("optimal", area)


def test_annealing_beats_the_published_plan_for_whole_reels():
    model, never, source = Model.of(industrial_case(divisible=False)), Deadline(math.inf), random.Random(0)
    start = patterns_in(first_solution(model))
    areas = (
        model.cost(join(model, annealed(model, start, 2_000_000, source, never), never)) for _ in range(20)
    )
    assert pytest.approx(187216) in areas


def test_the_papers_methods_give_its_bound_and_at_least_its_utilisation():
    sequential, corrected = (
        solved(industrial_case(), method=name) for name in ("sequential", "value-correction")
    )
    assert sequential.objective > corrected.objective
    assert corrected.figures["utilisation_ratio"] >= 0.98374
    assert corrected.figures["roll_area_m2"] / corrected.bound == pytest.approx(0.98753, abs=5e-6)


@pytest.mark.parametrize(
    "settings", [{}, {"divisible": False}, {"max_splices": 2, "splice_cost_m2": 40}], ids=str
)
def test_the_draft_of_the_default_is_never_worse_than_value_correction(settings):
    case = load_problem({**make_problem(3, 6), "settings": settings})
    corrected, sequential = (solved(case, method=name) for name in ("value-correction", "sequential"))
    assert not corrected.unplanned
    assert drafted(case).objective <= corrected.objective <= sequential.objective


def test_the_steps_may_run_apart_and_give_the_same_plan_again():
    case = load_problem(make_problem(2, 12))
    searches = [steps.new_search(case, time_limit=600) for _ in range(3)]
    patterns = Patterns.model_validate_json(steps.enumerate_patterns(case, searches[0]).model_dump_json())
    searches[1].offer(searches[0].best)
    assert not steps.draft_plan(case, patterns, searches[1])
    searches[2].offer(searches[1].best)
    steps.improve_plan(case, patterns, searches[2])
    assert searches[2].best.status == "optimal"
    assert searches[2].best == solved(case)
