"""What a plan takes from the stock, and what comes back."""

from tests.skiving.problems import problem, solved
from trimline.skiving.kind import KIND
from trimline.skiving.problem import ReelStock


def test_a_part_reel_goes_back_as_a_stock_line():
    case = problem([(500, 100, 1)], [(500, 70, 5)])
    movement = KIND.stock_movement(case, solved(case))
    (leftover,) = movement.leftovers
    assert movement.used == {"r1": 2}
    assert (leftover.parent, leftover.count, leftover.value) == ("r1", 1, 20)
    assert ReelStock(id="part", **leftover.line).length_m == 40


def test_the_end_of_a_whole_reel_is_not_kept():
    case = problem([(500, 100, 1)], [(500, 70, 5)], divisible=False)
    assert KIND.stock_movement(case, solved(case)).leftovers == []


def test_a_part_reel_is_still_the_same_paper():
    paper = {"grade": "thermal", "heat": "H7", "traits": {"side": "in"}, "grammage_g_m2": 55}
    case = problem([(500, 100, 1)], [(500, 70, 5, paper)])
    (leftover,) = KIND.stock_movement(case, solved(case)).leftovers
    assert leftover.line == {**paper, "width_mm": 500, "length_m": 40}
