"""Drawings, steps and stock movements."""

import pytest

from tests.skiving.problems import problem, small_case, solved
from trimline.core.units import Units
from trimline.skiving.kind import KIND
from trimline.skiving.problem import ReelStock


@pytest.mark.parametrize("settings", [{}, {"divisible": False}, {"max_splices": 2}], ids=str)
def test_every_roll_is_drawn_inside_the_reels_beside_it(settings):
    case = small_case(**settings)
    shapes = KIND.overview(case, solved(case), Units()).shapes
    reels, rolls = ([shape for shape in shapes if shape.role == role] for role in ("stock", "piece"))
    assert len(rolls) == 10
    for roll in rolls:
        beside = [reel for reel in reels if roll.y <= reel.y < roll.y + roll.height]
        assert sum(reel.height for reel in beside) == roll.height
        assert all(reel.x + 5 <= roll.x and roll.x + roll.width <= reel.x + reel.width - 5 for reel in beside)


def test_reels_are_joined_from_the_widest_down():
    case = small_case()
    widths = {line.id: line.width_mm for line in case.stock}
    joined = [widths[piece.stock] for layout in solved(case).layouts for piece in layout.reels]
    assert joined == sorted(joined, reverse=True)


@pytest.mark.parametrize(("divisible", "fate"), [(True, "then return to stock"), (False, "then scrap")])
def test_the_steps_join_slit_and_clear_away(divisible, fate):
    case = problem([(250, 100, 2)], [(500, 70, 2)], divisible=divisible)
    (job,) = KIND.jobs(case, solved(case), Units())
    assert [(step["action"], step["length_m"], step["at_m"]) for step in job.steps] == [
        ("unwind", 70, 0),
        ("splice on", 30, 70),
        ("slit", 100, None),
        ("slit", 100, None),
        (fate, 40, None),
    ]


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


def test_a_very_long_run_has_few_steps():
    case = problem([(500, 1000, 10**6)], [(500, 997, None)])
    jobs = KIND.jobs(case, solved(case), Units())
    assert sum(job.count for job in jobs) == 10**6
    assert sum(len(job.steps) for job in jobs) < 200
