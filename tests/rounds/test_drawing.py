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
