"""Several machines, leftovers, and stock that runs short."""

import pytest

import trimline
from tests.rolls.problems import plan_with, problem, solve, stock_used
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


def test_an_offcut_inherits_its_material_and_is_as_long_as_the_rolls_beside_it():
    material = {"grade": "Kraft", "heat": "T7", "traits": {"colour": "brown"}, "max_widths": 2}
    stock = [{"width_mm": 1000, "min_run": 2, **material}]
    document = problem([{"width_mm": 600, "count": 2, "length_m": 900}], stock, min_leftover_mm=200)
    movement = KIND.stock_movement(
        trimline.load_problem(document), trimline.load_plan(plan_with(("s0", 2, "a")))
    )
    assert movement.leftovers[0].line == {"width_mm": 400, "length_m": 900, "leftover": True, **material}


@pytest.mark.parametrize("cost", [0, 1])
def test_at_one_price_the_plan_opens_the_least_stock(cost):
    stock = [{"width_mm": 3000, "cost": cost}, {"width_mm": 1000, "cost": cost}]
    plan = solve(problem([(490, 2)], stock))
    assert (plan.status, plan.objective, stock_used(plan)) == ("optimal", cost, {"s1": 1})


def test_each_order_is_cut_only_from_its_own_grade_though_a_third_takes_any():
    orders = [{"width_mm": 500, "count": 1, "grade": grade} for grade in "AB"] + [(500, 2)]
    plan = solve(problem(orders, [{"width_mm": 1000, "grade": grade} for grade in "AB"]))
    assert {(layout.stock, *sorted(layout.pieces)) for layout in plan.layouts} == {
        ("s0", "a", "c"),
        ("s1", "b", "c"),
    }
