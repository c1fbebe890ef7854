import pytest

import trimline
from tests.coil.problems import coil, layout, order, plan, problem
from trimline.coil.kind import KIND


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


def weighed_coil():
    """A coil of 1,000 m by its weight, of which 600 m are slit on a line that loses a head and a tail."""
    steel = {"grade": "DC01", "thickness_mm": 2, "density_kg_m3": 8000, "heat": "H7", "price_per_kg": 0.7}
    line = {"id": "L1", "edge_trim_mm": 10, "head_loss_m": 6, "tail_loss_m": 4, "speed_m_min": 10}
    document = {
        "kind": "coil",
        "settings": {"goal": "least_loss", "lines": [line]},
        "orders": [order("a", 400, 7680)],
        "stock": [{"id": "s", "width_mm": 1000, "weight_kg": 16_000, **steel}],
    }
    answer = plan(layout("s", 1000, 1000, ("aa", 600, 3)) | {"line": "L1"})
    return trimline.load_problem(document), trimline.check(document, answer).plan


def test_leftovers_of_a_weighed_coil_have_weights_that_add_up_and_keep_its_steel():
    loaded, checked = weighed_coil()
    side, end = KIND.stock_movement(loaded, checked).leftovers
    assert (side.count, side.line["width_mm"], side.line["weight_kg"]) == (3, 180, 576)
    assert (end.count, end.line["length_m"], end.line["weight_kg"], end.value) == (1, 390, 6240, 6240)
    assert checked.figures["leftover_kg"] == pytest.approx(3 * 576 + 6240)
    again = KIND.stock_type.model_validate({"id": "end", **end.line})
    assert (again.count, again.grade, again.heat, again.price_per_kg) == (1, "DC01", "H7", 0.7)
    assert loaded.with_lines([], [again]).stock_weight_kg(again) == pytest.approx(6240)
