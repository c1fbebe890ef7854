import itertools
import math

import pytest

import trimline
from tests.rounds.problems import paper_problem, problem, solved
from trimline.core.units import Units
from trimline.rounds.kind import KIND


def planned(document):
    loaded = trimline.load_problem(document)
    return loaded, solved(loaded)


def test_a_run_uses_leftovers_first_and_returns_the_rest_of_its_last_coil():
    gauge = {"thickness_mm": 2}
    stock = [(100, 10, 5, gauge), (100, 12, 1, {**gauge, "leftover": True}), (100, 1, 9)]
    document, plan = planned(problem([(100, 200, gauge), (100, 55, gauge)], stock))
    movement = KIND.stock_movement(document, plan)
    assert movement.used == {"C2": 1, "C1": 2}
    [leftover] = movement.leftovers
    assert (leftover.parent, leftover.line) == ("C1", {"width_mm": 100, "length_m": 6.5, "thickness_mm": 2})
    assert leftover.value == pytest.approx(0.65)
    steps = [step for job in KIND.jobs(document, plan, Units()) for step in job.steps]
    assert [(step["coil"], step["blanks"]) for step in steps] == [("C2", 120), ("C1", 80), ("C1", 55)]


def test_coils_used_to_their_ends_leave_nothing():
    movement = KIND.stock_movement(*planned(problem([(33.3, 3000)], [(99.9, 11.1, None)])))
    assert (movement.used, movement.leftovers) == ({"C1": 3}, [])


def test_bought_coil_moves_no_stock():
    movement = KIND.stock_movement(*planned(problem([(100, 10)], [(100, 10, 1)], supply="any")))
    assert (movement.used, movement.leftovers) == ({}, [])


def test_the_drawn_circles_keep_their_gap_and_margin():
    for job in KIND.jobs(*planned(paper_problem(max_widths=2)), Units()):
        circles = [shape for shape in job.drawing.shapes if shape.round]
        closest = min(math.dist((a.x, a.y), (b.x, b.y)) for a, b in itertools.combinations(circles[:40], 2))
        assert closest == pytest.approx(circles[0].width + 3)
        assert all(4 - 1e-6 <= shape.y <= job.drawing.height - shape.height - 4 + 1e-6 for shape in circles)


@pytest.mark.parametrize(("order", "drawn"), [((100, 3), 3), ((0.5, 10**9), 400)])
def test_a_drawing_holds_a_limited_number_of_circles(order, drawn):
    [job] = KIND.jobs(*planned(problem([order], [(1000, 10**6, 1)])), Units())
    assert sum(shape.round for shape in job.drawing.shapes) == drawn
