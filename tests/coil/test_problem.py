import pytest

import trimline
from tests.coil.problems import coil, layout, order, plan, problem


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (
            problem([order("a", 5, 5, min_length_m=9, max_length_m=8)], []),
            r'orders\[0\] \(id "a"\): min_length_m \(9\)',
        ),
        (problem([], [coil("s", 900, 5, min_width_mm=901)]), r"stock\[0\].*min_width_mm \(901\) is more"),
        (
            problem([], [coil("s", 900, 5)], area_weight_kg_m2=None),
            "its thickness is not known",
        ),
        (problem([], [], thickness_mm=2, density_kg_m3=7900), "thickness_mm and density_kg_m3 give 15.8"),
        (problem([], [], {"overproduction_m2": 9}), r"settings.prices: overproduction_m2 \(9\) is more"),
        (problem([], [coil("s", 1000, 1000)], {"end_leftover_m2": 7}), "the profit has no limit"),
        (problem([order("a", 5, 100, max_weight_kg=90)], []), "less than the 100 kg that the order needs"),
        (problem([order("a", 5, 5, max_outer_diameter_mm=500)], []), r"inner_diameter_mm \(508\) is more"),
        (problem([], [{"id": "s", "width_mm": 9, "outer_diameter_mm": 900}]), "give length_m, weight_kg, or"),
        (problem([], [coil("s", 1000, 100, weight_kg=3000)]), "its size and gauge weighs 1,000 kg"),
        (problem([], [{"id": "s", "width_mm": 9, "weight_kg": 5, "min_width_mm": 8}]), "needs its largest"),
        (problem([], [], lines=[{"id": "L", "hours": 8}]), "give speed_m_min"),
        (problem([], [], lines=[{"id": "L"}, {"id": "L", "min_thickness_mm": 2}]), "covers all its gauges"),
        (problem([], [coil("s", 9, 9)], lines=[{"id": "L", "max_thickness_mm": 2}]), "limits by gauge"),
        (problem([], [], {"scater": 1}), 'did you mean "scatter"'),
    ],
)
def test_bad_input_names_the_place_and_the_cause(document, message):
    with pytest.raises(trimline.InputError, match=message):
        trimline.load_problem(document)


def test_the_remainder_of_an_order_keeps_its_limits_in_kilograms():
    loaded = trimline.load_problem(problem([order("a", 500, 10_000, tolerance=0.05)], []))
    rest = loaded.remainder(loaded.orders[0], 8000)
    assert (rest.weight_kg, rest.tolerance) == pytest.approx((2000, 0.25))
    assert loaded.remainder(loaded.orders[0], 9500) is None


@pytest.mark.parametrize(
    ("fields", "settings", "length_m", "weight_kg", "count"),
    [
        ({"weight_kg": 15_700, "thickness_mm": 2}, {}, 1000, 15_700, 1),
        ({"weight_kg": 5400, "count": 4}, {"thickness_mm": 2, "density_kg_m3": 2700}, 1000, 5400, 4),
        (
            {"weight_kg": 5400, "thickness_mm": 2},
            {"thickness_mm": 1, "area_weight_kg_m2": 2.7},
            1000,
            5400,
            1,
        ),
        ({"weight_kg": 8000, "length_m": 1000}, {"thickness_mm": 1}, 1000, 8000, 1),
        ({"outer_diameter_mm": 1500, "inner_diameter_mm": 500, "thickness_mm": 2}, {}, 785.398, 12_330.75, 1),
        ({"length_m": 1000}, {"thickness_mm": 1}, 1000, 7850, None),
    ],
)
def test_a_coil_is_measured_from_whichever_fields_it_gives(fields, settings, length_m, weight_kg, count):
    stock = [{"id": "s", "width_mm": 1000, **fields}]
    document = {"kind": "coil", "orders": [order("a", 1000, 1)], "stock": stock, "settings": settings}
    loaded = trimline.load_problem(document)
    mother = loaded.mother(loaded.stock[0])
    assert (mother.length_m, mother.weight_kg) == pytest.approx((length_m, weight_kg), rel=1e-6)
    assert loaded.stock[0].count == count
    verified = trimline.check(document, plan(layout("s", 1000, mother.length_m, ("a", 1, 1)))).plan
    assert verified.figures["stock_kg"] == pytest.approx(weight_kg, rel=1e-6)


def test_the_remainder_keeps_one_sided_limits_and_the_cap():
    orders = [order("a", 500, 10_000, under_tolerance=0.01, over_tolerance=0.1, max_weight_kg=10_500)]
    loaded = trimline.load_problem(problem(orders, []))
    rest = loaded.remainder(loaded.orders[0], 6000)
    assert (rest.least_kg, rest.most_kg, rest.cap_kg) == pytest.approx((3900, 4500, 4500))


def test_a_kept_plan_takes_its_hours_and_its_area():
    lines = [{"id": "L", "speed_m_min": 10, "setup_minutes": 20, "hours": 3}]
    document = problem([order("a", 1000, 30_000)], [coil("s", 1000, 1000, max_area_m2=2500)], lines=lines)
    kept = plan(layout("s", 1000, 1000, ("a", 1000, 1)) | {"line": "L"}, unplanned="a")
    rest = trimline.load_problem(document).after(trimline.check(document, kept).plan, {"s": 1})
    assert (rest.settings.line_hours, rest.stock[0].max_area_m2) == ({"L": 1}, 1500)


@pytest.mark.parametrize(("hours", "divisible"), [(4, True), (3.9, False)])
def test_hours_tie_the_parts_together_only_if_they_could_run_out(hours, divisible):
    lines = [{"id": "L", "speed_m_min": 10, "setup_minutes": 20, "hours": hours, "max_sections": 1}]
    assert (
        trimline.load_problem(problem([], [coil("s", 1000, 1000, count=2)], lines=lines)).is_divisible
        is divisible
    )
