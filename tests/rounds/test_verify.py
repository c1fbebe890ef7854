import pytest

import trimline
from tests.rounds.problems import problem

SQUARE = {"rounds_per_row": [3, 3], "offset_mm": 55, "spacing_mm": 102, "shift_mm": 0, "pitch_mm": 102}


def layout(order="R1", width=314, length=10.2, **lattice):
    return {"order": order, "width_mm": width, "length_m": length, "lattice": SQUARE | lattice}


def bare(order, width, length):
    return {"order": order, "width_mm": width, "length_m": length}


def checked(layouts, stock=(), orders=((100, 300),), plan=(), **settings):
    document = problem(orders, stock, **{"gap_mm": 2, "edge_trim_mm": 5, **settings})
    return trimline.check(document, {"kind": "rounds", "layouts": layouts, **dict(plan)})


def test_a_legal_plan_passes_with_its_figures():
    check = checked([layout()], head_travel_mm=102)
    assert check.ok
    assert check.plan.objective == pytest.approx(0.314 * 10.2)
    assert check.plan.fulfilment[0].planned == 300
    assert check.plan.figures["trim_ratio"] == pytest.approx(0.26433, abs=1e-5)


TWO_ORDERS = {"orders": [(100, 300), (100, 300)]}
THIN = {"orders": [(100, 300, {"thickness_mm": 1})]}


@pytest.mark.parametrize(
    ("layouts", "options", "message"),
    [
        ([layout("R9")], {}, 'no order "R9"'),
        ([layout(), layout()], {}, 'layouts[1]: order "R1" already has a layout'),
        ([layout(rounds_per_row=[3, 1])], {}, "as many rounds, or one fewer"),
        ([layout(spacing_mm=101.999999)], {}, "1.999999 mm apart, but the gap is 2 mm"),
        ([layout(pitch_mm=99)], {}, "round 1 of row 1 and round 1 of row 2 overlap by 1 mm"),
        ([layout(rounds_per_row=[1, 1], shift_mm=150, pitch_mm=50)], {}, "round 1 of row 3"),
        ([layout(offset_mm=54.999999)], {}, "4.999999 mm from the edge"),
        ([layout(shift_mm=1)], {}, "round 3 of row 2 is 4 mm from the edge"),
        ([layout(width=304, offset_mm=50)], {"edge_trim_mm": 0}, "the margin is 1 mm"),
        ([layout()], {"head_travel_mm": 101}, "102 mm from the middle, but the head travels 101 mm"),
        ([layout(width=330, shift_mm=10)], {"part_shifted_rows": False}, "part-shifted by 10 mm"),
        ([layout(rounds_per_row=[1, 1], spacing_mm=20, shift_mm=10)], {"part_shifted_rows": False}, "part-"),
        ([layout(length=10.19)], {}, "1 pieces short"),
        ([layout()], {"head_change_loss_m": 3.4}, "100 pieces short"),
        ([layout(length=0.01)], {}, "too short to make one blank"),
        ([bare("R1", 109, 99)], {}, "do not fit 109 mm"),
        ([bare("R1", 314, 10)], {}, "pieces short"),
        ([layout(width=314.5)], {}, "not a whole number of millimetres"),
        ([layout()], {"standard_width_mm": 313}, "wider than the standard coil of 313 mm"),
        ([layout(), layout("R2", 315)], {"max_widths": 1, **TWO_ORDERS}, "2 widths are held"),
        ([layout()], {"max_widths": 1, "supply": "twins"}, "a slit coil counts as two"),
        ([layout()], {"stock": [(315, 99, 1)]}, "the 314 mm coil: is not in stock"),
        ([layout()], {"stock": [(314, 99, 0)]}, "is not in stock"),
        ([layout()], {"stock": [(314, 99, 1, {"thickness_mm": 2})], **THIN}, "314 × 1 mm coil: is not in"),
        ([layout()], {"stock": [(314, 5, 2)]}, "uses 10.2 m, but the stock holds 10 m"),
        ([layout()], {"plan": {"purchases": []}}, "10.2 m of the 314 mm coil is missing"),
        ([layout()], {"plan": {"purchases": [{"width_mm": 314, "length_m": 9}]}}, "the layouts need 10.2 m"),
        ([layout()], {"plan": {"objective": 3}}, "objective: stated as 3"),
    ],
)
def test_each_broken_rule_is_named(layouts, options, message):
    assert message in "\n".join(checked(layouts, **options).violations)


@pytest.mark.parametrize(
    ("widths", "bought"),
    [((400, 600), 30), ((400, 1000), 50), ((400, 400), 50), ((400, 450), 50), ((500, 500), 25)],
)
def test_the_longer_used_twin_sets_the_length_bought(widths, bought):
    layouts = [bare("R1", widths[0], 20), bare("R2", widths[1], 30)]
    check = checked(layouts, supply="twins", standard_width_mm=1000, **TWO_ORDERS)
    assert check.ok
    assert check.plan.objective == bought


def test_billions_of_circles_are_checked_without_building_them():
    wide = layout(
        width=10_000, length=20, rounds_per_row=[10**6] * 2, offset_mm=0.005, spacing_mm=0.01, pitch_mm=0.01
    )
    options = {"orders": [(0.01, 10**9)], "gap_mm": 0, "edge_trim_mm": 0, "standard_width_mm": 10_000}
    assert checked([wide], **options).ok
    wide["lattice"]["spacing_mm"] = 0.010001
    assert "round 1000000 of row 1" in checked([wide], **options).violations[0]


def test_the_purchases_are_listed_even_if_the_plan_leaves_them_out():
    plan = checked([layout()], supply="twins").plan
    assert [(coil.twins_mm, coil.length_m) for coil in plan.purchases] == [([314, 936], 10.2)]
    assert plan.figures["buy_314_+_936_mm_m"] == 10.2
