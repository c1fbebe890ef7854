"""Orders by count and by weight, their tolerances, and what is left of them."""

import math

import pytest

import trimline
from tests.rolls.problems import pieces_cut, problem, solve
from trimline.rolls.problem import Quantity
from trimline.rolls.verify.ruler import Ruler

WINDING = {"outer_diameter_mm": 1000, "core_diameter_mm": 100, "density_kg_m3": 800}
ROLL_KG = math.pi * (0.5**2 - 0.05**2) * 0.5 * 800


def loaded(order, **settings):
    document = trimline.load_problem(problem([{"width_mm": 500} | order], [2000], **settings))
    return document, document.orders[0]


@pytest.mark.parametrize(
    ("order", "counts"),
    [
        ({"count": 10}, (10, 10, 10)),
        ({"count": 10, "min_count": 8}, (8, 10, 10)),
        ({"count": 10, "max_count": 13}, (10, 10, 13)),
        ({"min_count": 3, "max_count": 5}, (3, 3, 5)),
        ({"max_count": 5}, (0, 0, 5)),
        ({"count": 100, "tolerance": 0.29}, (71, 100, 129)),
        ({"count": 100, "tolerance": 0.1, "under_tolerance": 0}, (100, 100, 110)),
        ({"count": 100, "under_tolerance": 0.05}, (95, 100, 100)),
        ({"count": 10, "min_count": 8, "over_tolerance": 0.5}, (8, 10, 15)),
        ({"count": 10, "optional": True}, (0, 10, 10)),
        ({"weight_kg": 2.5 * ROLL_KG, "optional": True}, (0, 2, 2)),
        ({"weight_kg": 20.5 * ROLL_KG, "over_tolerance": 0.1}, (21, 21, 22)),
        ({"weight_kg": 2400, "length_m": 6000, "grammage_g_m2": 80}, (10, 10, 10)),
        ({"weight_kg": 10 * ROLL_KG}, (10, 10, 10)),
        ({"weight_kg": 10.2 * ROLL_KG}, (11, 11, 11)),
        ({"weight_kg": 20.5 * ROLL_KG, "tolerance": 0.1}, (19, 21, 22)),
        ({"weight_kg": 2.5 * ROLL_KG, "tolerance": 0.01}, (3, 3, 3)),
    ],
)
def test_an_order_becomes_a_range_of_pieces(order, counts):
    document, line = loaded(order, **WINDING)
    assert document.quantity(line) == Quantity(*counts)
    assert Ruler(document).allowed(line) == counts[::2]


@pytest.mark.parametrize(
    ("order", "fault"),
    [
        ({}, "needs a count or a weight_kg"),
        ({"count": 1, "weight_kg": 5}, "has both weight_kg and count"),
        ({"count": 5, "max_count": 4}, "count 5 is more than max_count 4"),
        ({"count": 5, "max_count": 6, "tolerance": 0.1}, "has both a tolerance and min_count or max_count"),
        ({"min_count": 5, "under_tolerance": 0.1}, "has both an under_tolerance and a min_count"),
        ({"max_count": 5, "over_tolerance": 0.1}, "has both an over_tolerance and a max_count"),
        ({"weight_kg": 5, "grammage_g_m2": 80}, "or else length_m with grammage_g_m2"),
        ({"weight_kg": 5}, "needs outer_diameter_mm, on the order or in the settings"),
        ({"weight_kg": 5, **WINDING, "core_diameter_mm": 1000}, "must be less than outer_diameter_mm 1000"),
        ({"weight_kg": 1e12, **WINDING}, "is more than 1,000,000,000 rolls"),
    ],
)
def test_a_bad_order_is_refused_by_name(order, fault):
    with pytest.raises(trimline.InputError) as error:
        loaded(order)
    assert 'orders[0] (id "a")' in str(error.value)
    assert fault in str(error.value)


def test_an_order_by_weight_is_planned_and_reported_in_kilograms():
    plan = solve(
        problem([{"width_mm": 500, "weight_kg": 12.5 * ROLL_KG, "tolerance": 0.1, **WINDING}], [2000])
    )
    (line,) = plan.fulfilment
    assert (plan.objective, line.unit, line.met) == (6000, "kg", True)
    assert line.planned == pytest.approx(12 * ROLL_KG)


@pytest.mark.parametrize(
    "order",
    [
        {"count": 20},
        {"count": 20, "tolerance": 0.1},
        {"count": 20, "over_tolerance": 0.2},
        {"weight_kg": 20.5 * ROLL_KG, "under_tolerance": 0.05, "over_tolerance": 0.2},
        {"min_count": 9, "max_count": 30},
        {"weight_kg": 20.5 * ROLL_KG},
        {"weight_kg": 20.5 * ROLL_KG, "tolerance": 0.1},
    ],
)
def test_the_remainder_keeps_the_range_of_the_whole_order(order):
    document, line = loaded(order, **WINDING)
    unit = ROLL_KG if "weight_kg" in order else 1
    whole, rest = document.quantity(line), document.quantity(document.remainder(line, 7 * unit))
    assert (rest.least, rest.most) == (whole.least - 7, whole.most - 7)
    assert document.remainder(line, whole.least * unit) is None


def test_an_allowed_stock_width_fills_trim_but_takes_no_stock_of_its_own():
    plan = solve(problem([(800, 3), {"width_mm": 200, "max_count": 50}], [1000]))
    assert (plan.objective, pieces_cut(plan)) == (3000, {"a": 3, "b": 3})


def test_an_allowed_stock_width_helps_to_reach_the_least_used_width():
    orders = [(700, 2), {"width_mm": 250, "max_count": 2}]
    assert solve(problem(orders, [1000], min_used_width_mm=900)).status == "optimal"


def test_orders_of_equal_width_stay_separate():
    plan = solve(problem([(250, 5), (250, 6), (250, 1)], [1000]))
    assert (pieces_cut(plan), plan.figures["knife_settings"]) == ({"a": 5, "b": 6, "c": 1}, 1)


def test_the_remainder_of_an_optional_order_is_still_optional():
    document, line = loaded({"count": 10, "optional": True})
    assert document.quantity(document.remainder(line, 7)) == Quantity(0, 3, 3)
    assert document.remainder(line, 10) is None
