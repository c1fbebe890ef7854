"""Books of a realistic size."""

import math
import random
from collections import Counter

import numpy as np
import pytest

import trimline
from benchmarks.books.rolls import make_problem
from benchmarks.rolls.generated import many_orders, planted_stock, planted_winder
from tests.rolls.problems import PAPER_MILL, pieces_cut, problem, solve, stock_used
from trimline import steps
from trimline.optimise.budget import Budget
from trimline.optimise.deadline import Deadline
from trimline.rolls.solve import tuning
from trimline.rolls.solve.bounds.relaxation import Relaxation
from trimline.rolls.solve.bounds.residual import Residual
from trimline.rolls.solve.model import Pattern, model_of
from trimline.rolls.solve.search.beam import Beam
from trimline.rolls.solve.search.goal import Goal
from trimline.rolls.solve.search.ordering import running_order
from trimline.rolls.solve.search.peeling import peel_and_dive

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


@pytest.mark.parametrize("early", "ab")
def test_the_order_that_is_due_first_runs_first(early):
    orders = [{"width_mm": 800, "count": 16}, {"width_mm": 700, "count": 18}]
    orders = [
        order | {"due": "2030-01-04" if name == early else "2030-01-25"}
        for name, order in zip("ab", orders, strict=True)
    ]
    assert set(solve(problem(orders, [6500])).layouts[0].pieces) == {early}


def test_orders_of_one_width_are_served_by_due_date_in_one_setting():
    orders = [{"width_mm": 500, "count": 4, "due": f"2030-01-{day}"} for day in (20, 10, 15)]
    assert [layout.pieces[0] for layout in solve(problem(orders, [1000])).layouts] == ["b", "c", "a"]


def test_optional_orders_fill_trim_up_to_their_amount_and_open_no_stock():
    optional = [
        {"width_mm": width, "count": count, "optional": True} for width, count in ((200, 2), (900, 5))
    ]
    plan = solve(problem([(800, 3), *optional], [1000]))
    assert (plan.status, plan.objective, pieces_cut(plan)) == ("optimal", 3000, {"a": 3, "b": 2})


@pytest.mark.slow
@pytest.mark.parametrize("seed", [2, 10, 23, 25, 29, 33])
def test_a_planted_winder_book_is_met_with_no_more_stock_and_no_bound_passes_its_plan(seed):
    document, planted = planted_winder(seed)
    plan = solve(document, workers=1 + seed % 2)
    assert not plan.unplanned
    assert plan.bound <= plan.objective <= trimline.check(document, planted).plan.objective


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 4, 7])
def test_urgent_orders_that_just_fit_the_stock_are_met_before_any_other(seed):
    document = planted_stock(seed)
    later = [{"id": f"later{width}", "width_mm": width, "count": 40, "priority": -1} for width in (333, 1011)]
    plan = solve(document | {"orders": document["orders"] + later})
    assert {line.order for line in plan.unplanned} <= {"later333", "later1011"}


def test_two_workers_give_the_same_plan_each_time():
    assert solve(make_problem(2, 8), workers=2) == solve(make_problem(2, 8), workers=2)


def test_a_book_too_large_for_one_relaxation_is_improved_in_parts(monkeypatch):
    monkeypatch.setattr(tuning, "MAX_ROWS", 20)
    monkeypatch.setattr(tuning, "PART_ITEMS", 20)
    monkeypatch.setattr(tuning, "ANNEALED_PIECES", 0)
    document = many_orders(0, 150, 0)
    assert solve(document, workers=2).objective < steps.first_plan(trimline.load_problem(document)).objective


def test_the_first_plan_of_a_book_of_many_widths_wastes_little():
    assert steps.first_plan(trimline.load_problem(many_orders(0, 3000, 1))).gap < 0.01


def test_the_beam_finds_the_few_settings_that_a_book_was_made_from():
    sets = [((510, 290, 200), 17), ((430, 330, 240), 11), ((470, 270, 260), 5), ((600, 400), 3)]
    model = model_of(
        trimline.load_problem(problem([(width, runs) for widths, runs in sets for width in widths], [1000]))
    )
    beam = Beam(Residual.whole(model).within_mix(np.array([36])), (), 0.0, math.inf)
    assert sorted(beam.search(random.Random(0), Budget(Deadline(120), 10**7)).values()) == [3, 5, 11, 17]


def test_peeling_finds_a_perfect_packing_of_wide_pieces_with_two_others_each():
    generator, widths = random.Random(0), Counter()
    for wide in generator.sample(range(5100, 9000), 40):
        widths.update((wide, narrow := generator.randint(100, 400), 10_000 - wide - narrow))
    document = trimline.load_problem(problem(list(widths.items()), [10_000]))
    search = steps.new_search(document, time_limit=120)
    search.offer(steps.first_plan(document))
    goal = Goal(document, search)
    relaxation = Relaxation(goal.model, ())
    short = list(map(relaxation.pattern, relaxation.seed(Residual.whole(goal.model).within_cost(goal.bound))))
    assert peel_and_dive(goal, short, 40, generator, Budget(search.deadline)).total() == 40
