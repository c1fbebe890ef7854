"""Why an order is left short."""

import pytest

import trimline
from tests.rolls.problems import pieces_cut, plan_with, problem, solve
from trimline.rolls.reasons import unplanned_orders


@pytest.mark.parametrize("urgent", [{"priority": 1}, {"due": "2030-01-01"}])
def test_short_stock_goes_to_the_urgent_order(urgent):
    orders = [
        {"width_mm": 500, "count": 4, "due": "2030-06-01"},
        {"width_mm": 600, "count": 1, "due": "2030-06-01"} | urgent,
    ]
    plan = solve(problem(orders, [{"width_mm": 1000, "count": 2}]))
    assert pieces_cut(plan) == {"a": 2, "b": 1}
    assert (
        plan.unplanned[0].reason
        == 'only 2 of 4 pieces: the stock that is wide enough for 500 mm has run out (2 of "s0")'
    )


@pytest.mark.parametrize(
    ("stock", "settings", "reason"),
    [
        ([], {}, "there is no stock"),
        ([{"width_mm": 1000, "count": 0}], {}, 'has run out (0 of "s0")'),
        ([500], {}, "600 mm wide; the widest stock is 500 mm"),
        ([1000], {"edge_trim_mm": 600}, "the widest stock leaves 0 mm after edge trim"),
        ([{"width_mm": 1000, "length_m": 30}], {}, "its rolls are 50 m long; the longest stock is 30 m"),
        ([1000], {"min_used_width_mm": 900}, "the least used width of 900 mm within 1,000 mm"),
        ([1000], {"min_used_width_mm": 900, "max_widths": 1}, 'at most 1 width (max_widths) on stock "s0"'),
        (
            [1000],
            {"min_run": 3},
            '"s0" runs each knife setting at least 3 times (min_run), which cannot make 2',
        ),
        ([1000], {"run_multiple": 5}, "a multiple of 5 times (run_multiple), which cannot make 2 pieces"),
        ([{"width_mm": 1000, "count": 1}], {"min_run": 2}, '(1 of "s0"; each knife setting runs at least 2'),
    ],
)
def test_an_order_that_cannot_be_cut_is_explained(stock, settings, reason):
    plan = solve(problem([{"width_mm": 600, "count": 2, "length_m": 50}], stock, **settings))
    assert (plan.status, plan.objective, plan.unplanned[0].missing) == ("partial", 0, 2)
    assert reason in plan.unplanned[0].reason


def test_an_odd_count_in_even_runs_is_cut_as_far_as_it_can_be():
    (line,) = solve(problem([(300, 7)], [1000], run_multiple=2)).unplanned
    assert (
        line.reason.startswith("only 6 of 7 pieces") and "(run_multiple), which cannot make 7" in line.reason
    )


def test_the_stock_is_not_blamed_without_a_proof():
    document = trimline.load_problem(problem([(500, 2)], [{"width_mm": 1000, "count": 1}]))
    (line,) = unplanned_orders(
        document, trimline.load_plan(plan_with(("s0", 1, "a"))).layouts, is_short=False
    )
    assert "was found in the time" in line.reason and "run out" not in line.reason
