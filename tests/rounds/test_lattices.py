import itertools
import math

import numpy as np
import pytest

from tests.rounds.problems import PAPER_BOOK, PAPER_SETTINGS, metres_per_round, seeded
from trimline.rounds.plan import Lattice, RoundsLayout
from trimline.rounds.problem import RoundsOrder, RoundsSettings
from trimline.rounds.solve.model.lattices import densest_lattices
from trimline.rounds.verify.circles import lattice_faults
from trimline.rounds.verify.densest import lattice_of


def densest(diameters, widths, **settings):
    return densest_lattices(np.array(diameters, float), np.array(widths, float), RoundsSettings(**settings))


def blank(diameter):
    return RoundsOrder(id="R", diameter_mm=diameter, count=1)


@pytest.mark.parametrize(("width", "length"), [(1106, 21864.09), (1250, 20877.54)])
def test_the_lengths_of_the_papers_table_3_are_reproduced(width, length):
    lattices = densest([2 * radius for radius in PAPER_BOOK], [width], **PAPER_SETTINGS)
    assert round(lattices.metres_per_round @ list(PAPER_BOOK.values()), 2) == length


@pytest.mark.parametrize(
    ("width", "rows", "shift"),
    [
        pytest.param(200, [2, 2], 0, id="figure 4a"),
        pytest.param(230, [2, 2], 30, id="figure 5"),
        pytest.param(160, [1, 1], 60, id="figure 7a"),
        pytest.param(190, [1, 1], 50 * math.sqrt(3), id="figure 8a"),
        pytest.param(500, [5, 4], 50, id="figure 4b"),
        pytest.param(270, [2, 1], 85, id="figure 7b"),
        pytest.param(280, [2, 1], 50 * math.sqrt(3), id="figure 8b"),
    ],
)
def test_each_case_of_the_papers_table_1_is_best_somewhere(width, rows, shift):
    lattice = densest([100], [width]).document(0)
    assert (lattice.rounds_per_row, lattice.shift_mm) == (rows, pytest.approx(shift))


def test_part_shifted_rows_can_be_forbidden():
    assert densest([100], [230], part_shifted_rows=False).document(0).shift_mm == 0


def test_decimal_sizes_fit_exactly():
    assert densest([33.3], [99.9, 99.899999, 33.3, 33.299999]).lanes.tolist() == [6, 3, 2, 0]


@pytest.mark.parametrize("seed", range(12))
def test_solver_and_verifier_both_find_the_best_of_every_row_count(seed):
    chance, press = seeded(seed)
    settings, diameter = RoundsSettings(**press), round(chance.uniform(0.5, 9), 1)
    widths = [half / 2 for half in range(1, 160)]
    lattices = densest([diameter], widths, **press)
    for index, width in enumerate(widths):
        expected = metres_per_round(diameter, width, press)
        assert lattices.metres_per_round[index] == pytest.approx(expected, rel=1e-9)
        implied = lattice_of(RoundsLayout(order="R", width_mm=width, length_m=1), blank(diameter), settings)
        assert (implied is None) == math.isinf(expected)
        if implied:
            assert implied.pitch_mm / 500 / sum(implied.rounds_per_row) == pytest.approx(expected, rel=1e-9)
            assert not lattice_faults(implied, width, blank(diameter), settings)
            assert not lattice_faults(lattices.document(index), width, blank(diameter), settings)


def test_checking_a_few_circles_agrees_with_checking_them_all():
    chance, _ = seeded(0)
    settings, verdicts = RoundsSettings(gap_mm=1, edge_trim_mm=2, head_travel_mm=45), set()
    for _ in range(1500):
        first = chance.randint(1, 6)
        lattice = Lattice(
            rounds_per_row=[first, max(1, first - chance.randint(0, 1))],
            offset_mm=chance.uniform(5, 25),
            spacing_mm=chance.uniform(10, 20),
            shift_mm=chance.uniform(0, 40),
            pitch_mm=chance.uniform(5, 12),
        )
        centres = [
            (
                lattice.offset_mm + row % 2 * lattice.shift_mm + place * lattice.spacing_mm,
                row * lattice.pitch_mm,
            )
            for row in range(5)
            for place in range(lattice.rounds_per_row[row % 2])
        ]
        apart = all(math.dist(*pair) >= 11 for pair in itertools.combinations(centres, 2))
        legal = apart and all(abs(across - 55) <= 45 for across, _ in centres)
        assert legal == (not lattice_faults(lattice, 110, blank(10), settings))
        verdicts.add(legal)
    assert verdicts == {True, False}
