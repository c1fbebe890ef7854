import pytest

import trimline
from tests.coil.problems import coil, layout, order, plan, problem
from trimline.coil.kind import KIND
from trimline.core.units import Units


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


def cut_coils(**settings):
    orders = [order("a", 400, 9600), order("b", 950, 1900)]
    document = problem(orders, [coil("s", 1000, 1000)], edge_trim_mm=10, **settings)
    answer = plan(layout("s", 1000, 1000, ("aa", 600, 3), ("b", 100, 1), count=2))
    return trimline.load_problem(document), trimline.check(document, answer).plan


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, [(6, 180, 200), (2, 1000, 300)]),
        ({"min_leftover_width_mm": 30}, [(6, 180, 200), (2, 30, 100), (2, 1000, 300)]),
        ({"min_leftover_length_m": 250}, [(2, 1000, 300)]),
    ],
)
def test_side_strips_and_ends_of_the_least_size_come_back_as_stock(settings, expected):
    movement = KIND.stock_movement(*cut_coils(**settings))
    lines = [KIND.stock_type.model_validate({"id": "new", **piece.line}) for piece in movement.leftovers]
    found = [
        (piece.count, line.width_mm, line.length_m)
        for piece, line in zip(movement.leftovers, lines, strict=True)
    ]
    assert movement.used == {"s": 2}
    assert found == expected
    assert movement.leftovers[-1].value == pytest.approx(2 * 300)


def test_the_operator_gets_knife_positions_and_each_product_coil_is_drawn():
    (job,) = KIND.jobs(*cut_coils(), Units())
    knives = [(step["order"], step["first_knife_mm"], step["last_knife_mm"]) for step in job.steps]
    assert knives == [("a", 10, 810), (None, 810, 990), ("b", 10, 960), (None, None, None)]
    pieces = [shape for shape in job.drawing.shapes if shape.role == "piece"]
    assert [(shape.width, shape.height) for shape in pieces] == [(200, 400)] * 6 + [(100, 950)]
