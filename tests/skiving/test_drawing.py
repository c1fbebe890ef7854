"""Drawings and steps."""

import pytest

from tests.skiving.problems import problem, small_case, solved
from trimline.core.units import Units
from trimline.skiving.kind import KIND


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


def test_weights_heat_and_labels_are_given():
    case = problem([(250, 100, 2)], [(500, 70, 2, {"heat": "H7"})], grammage_g_m2=80)
    (job,) = KIND.jobs(case, solved(case), Units())
    assert job.description.startswith("2 rolls of 100 m (4 kg)")
    assert [(step["weight_kg"], step["heat"]) for step in job.steps[1:3]] == [(1.2, "H7"), (2, None)]
    assert [(it.order, it.count, it.weight_kg) for it in job.products] == [("A", 2, 2)]


def test_a_very_long_run_has_few_steps():
    case = problem([(500, 1000, 10**6)], [(500, 997, None)])
    jobs = KIND.jobs(case, solved(case), Units())
    assert sum(job.count for job in jobs) == 10**6
    assert sum(len(job.steps) for job in jobs) < 200
