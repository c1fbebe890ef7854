import pytest

import trimline
from tests.plates.problems import order, problem, slab

SLAB = [slab("s", 100, 100)]
PAIR = [order("a", 40, 30, count=2)]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"stages": 4}, "settings.stages"),
        ({"stages": 3, "merge_leftovers": False}, "stages must be 2"),
        ({"first_cut": "depth"}, "settings.first_cut"),
        ({"weight_classes": [{"from_kg": 1, "factor": 1}]}, "from_kg 0"),
        ({"weight_classes": [{"from_kg": 0, "factor": 1}] * 2}, "the same from_kg"),
        ({"kerf": 3}, 'did you mean "kerf_mm"'),
    ],
)
def test_bad_settings_are_named(settings, words):
    with pytest.raises(trimline.InputError, match=words):
        problem(PAIR, SLAB, **settings)


def test_blank_stock_takes_the_thickness_that_the_orders_agree_on():
    book = problem([order("a", 40, 30, 20), order("b", 9, 9, None)], [slab("s", 100, 100, None)])
    assert book.stock_weight_kg(book.stock[0]) == pytest.approx(1.57)
    assert all(book.fits(line, book.stock[0]) for line in book.orders)


def test_several_thicknesses_cannot_be_ordered_from_blank_stock():
    with pytest.raises(trimline.InputError, match=r"no line gives its thickness.*10, 20 mm"):
        problem([order("a", 40, 30, 20), order("b", 9, 9)], [slab("s", 100, 100, None)])


def test_a_sheet_has_no_weight_and_no_room_for_a_thickness():
    book = problem([*PAIR, order("b", 9, 9, None)], [slab("sheet", 100, 100, None), *SLAB])
    assert [book.fits(line, book.stock[0]) for line in book.orders] == [False, True]
    assert (book.stock_weight_kg(book.stock[0]), book.order_weight_kg(book.orders[1])) == (None, None)
