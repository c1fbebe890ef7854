"""The problem document."""

import pytest

import trimline
from tests.skiving.problems import problem


@pytest.mark.parametrize(
    "settings",
    [
        {"max_splices": -1},
        {"splice_cost_m2": -1},
        {"divisable": True},
        {"divide_cost_m2": -1},
        {"optional_credit_ratio": 2},
    ],
)
def test_a_bad_setting_is_named(settings):
    with pytest.raises(trimline.InputError, match=f"settings.{next(iter(settings))}"):
        problem([], [], **settings)


def test_several_grammages_cannot_come_from_stock_that_names_none():
    orders = [(500, 100, 1, {"grammage_g_m2": grammage}) for grammage in (60, 80)]
    with pytest.raises(trimline.InputError, match='2 different grammages, but none is given for "r1"'):
        problem(orders, [(500, 100, 1)])


def test_new_settings_are_not_written_at_their_defaults():
    assert set(problem([], []).to_dict()["settings"]) == {"edge_trim_mm", "divisible", "splice_cost_m2"}


def test_lines_are_weighed_by_their_grammage_or_the_settings():
    case = problem([(500, 1000, 2)], [(600, 1000, 1, {"grammage_g_m2": 100})], grammage_g_m2=80)
    assert (case.order_weight_kg(case.orders[0]), case.stock_weight_kg(case.stock[0])) == (80, 60)
