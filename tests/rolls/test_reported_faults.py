"""Faults that users report of other cutting tools."""

import pytest

from tests.rolls.problems import pieces_cut, problem, solve, stock_used


def test_kerf_is_not_charged_for_a_piece_as_wide_as_its_stock():
    plan = solve(problem([(6000, 3)], [6000], kerf_mm=4))
    assert (plan.status, stock_used(plan)) == ("optimal", {"s0": 3})


@pytest.mark.parametrize(("width", "bars"), [(1008, 1), (1007.999, 2)])
def test_kerf_is_charged_between_pieces_only(width, bars):
    assert stock_used(solve(problem([(300, 2), (400, 1)], [width], kerf_mm=4))) == {"s0": bars}


@pytest.mark.parametrize(
    ("orders", "width", "settings"),
    [
        ([(33.3, 3)], 99.9, {}),
        ([(0.1, 1), (0.2, 1)], 0.3, {}),
        ([(1.1, 3)], 3.7, {"kerf_mm": 0.1, "edge_trim_mm": 0.1}),
        ([(0.396875, 64)], 25.4, {}),
    ],
)
def test_an_exact_fit_is_not_missed_through_floating_point(orders, width, settings):
    assert stock_used(solve(problem(orders, [width], **settings))) == {"s0": 1}


def test_no_surplus_is_cut_though_there_is_room_for_it():
    assert pieces_cut(solve(problem([(100, 7), (250, 3)], [1000]))) == {"a": 7, "b": 3}


def test_a_limited_stock_line_is_not_overdrawn_though_it_is_cheaper():
    stock = [{"width_mm": 1000, "cost": 1, "count": 2}, {"width_mm": 1000, "cost": 9}]
    assert stock_used(solve(problem([(500, 10)], stock))) == {"s0": 2, "s1": 3}


def test_a_layout_is_listed_once_with_its_count():
    plan = solve(problem([(400, 1000), (400, 31), (200, 515)], [1000]))
    listed = [(layout.stock, *sorted(layout.pieces)) for layout in plan.layouts]
    assert len(set(listed)) == len(listed) <= 4
    assert stock_used(plan) == {"s0": 516}


@pytest.mark.parametrize("count", [999_999, 2**31, 2**63 - 1])
def test_a_huge_stock_count_is_as_good_as_unlimited(count):
    orders = [(450, 9), (330, 7), (220, 11)]
    limited = solve(problem(orders, [{"width_mm": 1000, "count": count}, {"width_mm": 800, "count": count}]))
    assert limited.status == "optimal"
    assert limited.objective == solve(problem(orders, [1000, 800])).objective


def test_one_order_that_does_not_fit_leaves_the_rest_planned():
    plan = solve(problem([(1498, 2), (745, 4)], [1500, 1200], edge_trim_mm=5))
    assert (plan.status, plan.objective, plan.bound) == ("partial", 3000, 3000)
    assert [(line.order, line.missing, line.reason) for line in plan.unplanned] == [
        ("a", 2, "1,498 mm wide; the widest stock leaves 1,490 mm after edge trim")
    ]
