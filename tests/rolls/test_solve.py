"""Books of a realistic size."""

import random
from collections import Counter

import pytest

import trimline
from benchmarks.books.rolls import make_problem
from tests.rolls.problems import PAPER_MILL, problem, solve, stock_used
from trimline import steps
from trimline.optimise.deadline import Deadline
from trimline.rolls.solve.model import Pattern, model_of
from trimline.rolls.solve.search.ordering import running_order

MILL = problem(PAPER_MILL, [{"width_mm": 2025, "cost": 1}], max_pieces=3)


@pytest.mark.parametrize("method", ["default", "annealing"])
def test_the_paper_mill_takes_430_reels_and_few_settings(method):
    plan = solve(MILL, method=method)
    assert (plan.status, plan.objective, plan.bound) == ("optimal", 430, 430)
    assert plan.figures["knife_settings"] <= 24


def test_the_running_order_beats_the_same_layouts_shuffled():
    document = make_problem(1, 12)
    plan, generator = solve(document), random.Random(0)
    for _ in range(5):
        layouts = generator.sample(plan.to_dict()["layouts"], len(plan.layouts))
        shuffled = trimline.check(document, {"kind": "rolls", "layouts": layouts}).plan.figures
        assert plan.figures["knife_moves"] < shuffled["knife_moves"]
        assert plan.figures["max_open_orders"] <= shuffled["max_open_orders"]


def test_settings_that_form_a_chain_are_run_along_it():
    model = model_of(trimline.load_problem(problem([(400 + width, 2) for width in range(8)], [1000])))
    chain = [3, 7, 0, 5, 2, 6, 1, 4]
    solution = Counter(Pattern(0, tuple(sorted(chain[at : at + 2]))) for at in range(7))
    order = [
        set(pattern.pieces)
        for pattern in running_order(model, solution, 10**6, random.Random(0), Deadline(120))
    ]
    assert all(map(set.intersection, order, order[1:]))


def test_a_solve_that_ends_early_is_repeatable():
    assert solve(make_problem(2, 8), seed=5) == solve(make_problem(2, 8), seed=5)


def test_a_setup_cost_buys_fewer_settings_with_more_stock():
    orders = [(500, 5)]
    free, priced = solve(problem(orders, [1000])), solve(problem(orders, [1000], setup_cost=2500))
    assert (free.figures["stock_used"], free.figures["knife_settings"]) == (3, 2)
    assert (priced.figures["stock_used"], priced.figures["knife_settings"], priced.objective) == (5, 1, 7500)


def test_a_book_that_needs_one_roll_more_than_its_relaxation_is_proven():
    plan = solve(problem([(15, 1), (10, 2), (6, 4)], [{"width_mm": 30, "cost": 1}]))
    assert (plan.objective, plan.bound) == (3, 3)


@pytest.mark.parametrize("seed", range(3))
def test_a_perfect_packing_is_found(seed):
    generator, widths = random.Random(seed), Counter()
    for _ in range(15):
        first, second = generator.randint(380, 490), generator.randint(250, 290)
        widths.update((first, second, 1000 - first - second))
    plan = solve(problem(list(widths.items()), [1000]))
    assert (plan.status, stock_used(plan)) == ("optimal", {"s0": 15})


def test_a_thousand_million_pieces_are_planned_to_the_bound():
    plan = solve(problem([(700, 10**9), (450, 10**9 - 7), (333.3, 123_456_789)], [2000, 1500], kerf_mm=1))
    assert plan.status == "optimal"


@pytest.mark.parametrize("document", [make_problem(3, 30), MILL], ids=["generated", "paper"])
def test_with_no_time_left_every_step_returns_and_the_first_plan_is_whole(document):
    loaded = trimline.load_problem(document)
    search = steps.new_search(loaded, time_limit=1, spent=1)
    patterns = steps.enumerate_patterns(loaded, search)
    steps.draft_plan(loaded, patterns, search)
    steps.improve_plan(loaded, patterns, search)
    assert not search.best.unplanned
    assert 0 < search.best.bound <= search.best.objective
