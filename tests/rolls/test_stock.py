"""Several machines, leftovers, and stock that runs short."""

import pytest

import trimline
from tests.rolls.problems import pieces_cut, plan_with, problem, solve, stock_used
from trimline.core.units import Units
from trimline.rolls.kind import KIND


def test_each_machine_keeps_to_its_own_knives_and_trim():
    stock = [{"width_mm": 1000, "max_pieces": 2, "cost": 5}, {"width_mm": 1000, "edge_trim_mm": 1, "cost": 6}]
    assert stock_used(solve(problem([(250, 5)], stock))) == {"s0": 1, "s1": 1}


def test_leftovers_are_used_first_where_the_cost_is_equal():
    stock = [2000, {"width_mm": 1000, "count": 2, "leftover": True}]
    assert stock_used(solve(problem([(500, 8)], stock))) == {"s0": 1, "s1": 2}


def test_a_leftover_is_not_used_where_it_would_cost_more():
    stock = [2000, {"width_mm": 1100, "count": 2, "leftover": True}]
    assert stock_used(solve(problem([(500, 8)], stock))) == {"s0": 2}


def cut_with_offcuts():
    stock = [{"width_mm": 1000, "cost": 50, "length_m": 3000}]
    document = problem([(600, 2), (800, 1)], stock, kerf_mm=4, edge_trim_mm=10, min_leftover_mm=200)
    return trimline.load_problem(document), trimline.load_plan(plan_with(("s0", 2, "a"), ("s0", 1, "b")))


def test_a_wide_offcut_comes_back_as_a_stock_line_with_its_length_and_its_share_of_the_cost():
    movement = KIND.stock_movement(*cut_with_offcuts())
    (leftover,) = movement.leftovers
    assert (movement.used, leftover.parent, leftover.count, leftover.value) == ({"s0": 3}, "s0", 2, 18.8)
    assert leftover.line == {"width_mm": 376, "length_m": 3000, "cost": 18.8, "leftover": True}
    assert KIND.stock_type.model_validate({"id": "new", **leftover.line}).leftover


def test_the_operator_is_told_where_each_part_lies():
    job = KIND.jobs(*cut_with_offcuts(), Units())[0]
    assert [(step["part"], step["from_mm"], step["to_mm"]) for step in job.steps] == [
        ("piece", 10, 610),
        ("leftover", 614, 990),
    ]
    assert job.description == "1 piece from 1,000 mm, trim 24 mm, leftover 376 mm"


@pytest.mark.parametrize("urgent", [{"priority": 1}, {"due": "2030-01-01"}])
def test_short_stock_goes_to_the_urgent_order(urgent):
    orders = [
        {"width_mm": 500, "count": 4, "due": "2030-06-01"},
        {"width_mm": 600, "count": 1, "due": "2030-06-01"} | urgent,
    ]
    plan = solve(problem(orders, [{"width_mm": 1000, "count": 2}]))
    assert pieces_cut(plan) == {"a": 2, "b": 1}
    assert plan.unplanned[0].reason == (
        'only 2 of 4 pieces: the stock that is wide enough for 500 mm has run out (2 of "s0")'
    )


@pytest.mark.parametrize(
    ("stock", "settings", "reason"),
    [
        ([], {}, "there is no stock"),
        ([{"width_mm": 1000, "count": 0}], {}, 'has run out (0 of "s0")'),
        ([500], {}, "600 mm wide; the widest stock is 500 mm"),
        ([1000], {"edge_trim_mm": 600}, "the widest stock leaves 0 mm after edge trim"),
        ([1000], {"min_used_width_mm": 900}, "the least used width of 900 mm within 1,000 mm"),
    ],
)
def test_an_order_that_cannot_be_cut_is_explained(stock, settings, reason):
    plan = solve(problem([(600, 2)], stock, **settings))
    assert (plan.status, plan.objective, plan.unplanned[0].missing) == ("partial", 0, 2)
    assert reason in plan.unplanned[0].reason
