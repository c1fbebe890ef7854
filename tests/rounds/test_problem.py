import pytest

import trimline
from tests.rounds.problems import problem


@pytest.mark.parametrize(
    ("order", "message"),
    [
        ({}, "needs radius_mm or diameter_mm"),
        ({"radius_mm": 50, "diameter_mm": 50}, "diameter_mm is not twice radius_mm"),
        ({"radius_mm": 0.001}, "at least 0.01 mm across"),
        ({"radius": 50}, 'did you mean "radius_mm"'),
    ],
)
def test_a_bad_size_is_refused_with_its_place(order, message):
    with pytest.raises(trimline.InputError, match=rf'orders\[0\].*\(id "A"\).*{message}'):
        trimline.load_problem({"kind": "rounds", "orders": [{"id": "A", "count": 1, **order}]})


@pytest.mark.parametrize("settings", [{"max_strips": 1}, {"setup_cost_m2": -1}])
def test_a_bad_setting_is_named(settings):
    with pytest.raises(trimline.InputError, match=f"settings.{next(iter(settings))}"):
        trimline.load_problem(problem([], **settings))


def test_lines_with_a_thickness_have_a_weight():
    loaded = trimline.load_problem(problem([(1000, 4)], [(500, 10, 1)], thickness_mm=2, density_kg_m3=2700))
    assert loaded.order_weight_kg(loaded.orders[0]) == pytest.approx(16.9646, abs=1e-4)
    assert loaded.stock_weight_kg(loaded.stock[0]) == pytest.approx(27)
