"""The verifier against a breach of each rule, and its figures against sums done by hand."""

import pytest

import trimline
from tests.rolls.problems import plan_with, problem
from trimline.rolls.verify import verify

PROBLEM = problem(
    [(400, 2), (300, 3), {"width_mm": 100, "max_count": 4}],
    [
        {"width_mm": 1030, "count": 2},
        {"width_mm": 2000, "cost": 50, "max_pieces": 2, "edge_trim_mm": 0, "min_used_width_mm": 500},
    ],
    kerf_mm=5,
    edge_trim_mm=10,
    max_pieces=3,
    min_leftover_mm=200,
    setup_cost=7,
)


@pytest.mark.parametrize(
    ("layout", "fault"),
    [
        (("x", 1, "a"), 'layouts[0]: stock "x" is not in the problem'),
        (("s0", 1, "az"), 'layouts[0]: order "z" is not in the problem'),
        (("s0", 1, ""), "layouts[0]: has no pieces"),
        (("s0", 1, "aab"), 'take 1,110 mm, but stock "s0" leaves 1,010 mm after edge trim'),
        (("s0", 1, "cccc"), 'has 4 pieces, but stock "s0" allows 3'),
        (("s1", 1, "bbb"), 'has 3 pieces, but stock "s1" allows 2'),
        (("s1", 1, "bc"), 'uses 405 mm, but the least used width of stock "s1" is 500 mm'),
        (("s0", 3, "b"), 'stock "s0": the plan uses 3, but the count is 2'),
        (("s1", 2, "aa"), 'order "a": the plan cuts 4 pieces, but at most 2 are wanted'),
        (("s0", 2, "ccc"), 'order "c": the plan cuts 6 pieces, but at most 4 are wanted'),
    ],
)
def test_each_breach_is_named(layout, fault):
    (violation,) = trimline.check(PROBLEM, plan_with(layout)).violations
    assert fault in violation


@pytest.mark.parametrize(("width", "fits"), [(1030, True), (1029.999999, False)])
def test_a_millionth_too_wide_is_too_wide(width, fits):
    document = problem([(400, 1), (300, 2)], [width], kerf_mm=5, edge_trim_mm=10)
    assert trimline.check(document, plan_with(("s0", 1, "abb"))).ok is fits


def test_the_figures_are_recomputed():
    plan = trimline.check(PROBLEM, plan_with(("s0", 1, "abb"), ("s0", 1, "ab"))).plan
    assert plan.objective == 2 * 1030 + 2 * 7
    assert plan.figures == {
        "stock_used": 2,
        "knife_settings": 2,
        "knife_moves": 3,
        "max_open_orders": 2,
        "trim_mm": 60,
        "leftover_mm": 300,
        "trim_ratio": 60 / 2060,
    }


def test_orders_of_equal_width_share_a_knife_setting():
    document = problem([(400, 1), (400, 1), (100, 2)], [500])
    figures = trimline.check(document, plan_with(("s0", 1, "ac"), ("s0", 1, "bc"))).plan.figures
    assert (figures["knife_settings"], figures["knife_moves"]) == (1, 2)


def test_an_order_stays_open_between_its_layouts():
    document = problem([(400, 2), (300, 1), (200, 1)], [500])
    layouts = plan_with(("s0", 1, "a"), ("s0", 1, "bc"), ("s0", 1, "a"))
    assert trimline.check(document, layouts).plan.figures["max_open_orders"] == 3


def test_weights_part_the_stock_into_product_leftover_and_scrap():
    orders = [{"width_mm": 600, "count": 2, "length_m": 5000}, (100, 2)]
    document = problem(orders, [1000], grammage_g_m2=100, edge_trim_mm=10, min_leftover_mm=200)
    figures = trimline.check(document, plan_with(("s0", 2, "ab"))).plan.figures
    weights = [figures[name] for name in ("stock_kg", "product_kg", "leftover_kg", "scrap_kg", "scrap_ratio")]
    assert weights == pytest.approx([1000, 700, 280, 20, 20 / 720])


def test_runs_are_counted_over_all_the_layouts_of_a_setting():
    document = problem([(400, 1), (400, 3), (100, 4)], [500], min_run=4, run_multiple=2)
    assert trimline.check(document, plan_with(("s0", 1, "ac"), ("s0", 3, "cb"))).ok


def test_a_plan_that_only_breaks_a_run_rule_still_has_its_figures():
    document = trimline.load_problem(problem([(400, 4)], [500], min_run=4))
    verdict = verify(document, trimline.load_plan(plan_with(("s0", 1, "a"))))
    assert (len(verdict.violations), verdict.figures["stock_used"]) == (1, 1)


def test_a_reel_longer_than_its_rolls_is_noted():
    document = problem([{"width_mm": 400, "count": 1, "length_m": 50}], [{"width_mm": 500, "length_m": 120}])
    (note,) = trimline.check(document, plan_with(("s0", 1, "a"))).plan.notes
    assert "the rest of its length is not planned" in note
