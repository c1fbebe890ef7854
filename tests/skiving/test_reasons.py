"""Why an order is short: the rule, a proven shortage, or only the time."""

import pytest

import trimline
from tests.skiving.problems import problem, solved
from trimline import steps


@pytest.mark.parametrize(
    ("stock", "settings", "reason"),
    [
        ([], {}, "there are no reels in stock"),
        ([(900, 900, 0)], {}, "there are no reels in stock"),
        ([(505, 900, 9)], {"edge_trim_mm": 5}, "500 mm wide; the widest stock leaves 495 mm after edge trim"),
        (
            [(500, 300, 3), (499, 900, 9)],
            {},
            "1,000 m long; the reels wide enough for 500 mm join to only 900 m",
        ),
        (
            [(500, 300, None), (600, 450, 1)],
            {"max_splices": 1},
            "at most 1 splice in a roll (max_splices) the reels wide enough for 500 mm reach 750 m",
        ),
        ([(500, 700, 2)], {"divisible": False}, "not enough stock: the plan uses 1,000 m of the 1,400 m"),
    ],
)
def test_the_reason_names_the_cause(stock, settings, reason):
    plan = solved(problem([(500, 1000, 2)], stock, **settings))
    assert plan.status == "partial"
    assert reason in plan.unplanned[0].reason


def test_unlimited_stock_is_never_blamed():
    plan = solved(problem([(600, 900, 2)], [(1000, 250, None), (1000, 700, 1)], max_splices=1))
    (line,) = plan.unplanned
    assert line.reason.startswith("with at most 1 splice in a roll (max_splices) the reels cannot")


def test_a_shortage_that_is_not_proved_blames_the_time():
    case = problem([(300, 100, 2), (310, 100, 1)], [(500, 100, 2)])
    assert "was found in the time" in steps.first_plan(case).unplanned[0].reason
    assert solved(case).unplanned[0].reason.startswith("not enough stock")


def test_too_little_area_is_proof_at_once():
    plan = steps.first_plan(problem([(500, 100, 3)], [(500, 100, 2), (400, 100, 9)]))
    assert plan.unplanned[0].reason.startswith("not enough stock")


@pytest.mark.parametrize(
    ("asked", "reason"),
    [
        ({"grade": "kraft"}, "no stock is of grade kraft"),
        ({"grammage_g_m2": 60}, "there are no reels of 60 g/m² in stock"),
        ({"only_stock": ["r2"]}, "500 mm wide; the widest stock leaves 400 mm"),
    ],
)
def test_only_the_reels_that_an_order_may_use_count(asked, reason):
    paper = {"grade": "thermal", "grammage_g_m2": 80}
    case = problem([(500, 100, 1, asked), (100, 100, 1)], [(600, 100, 5, paper), (400, 100, 5, paper)])
    (line,) = trimline.solve(case, time_limit=600).unplanned
    assert reason in line.reason
