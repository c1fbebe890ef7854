import pytest

from tests.plates.problems import order, problem, slab, solve
from trimline.plates.kind import KIND


def test_leftovers_inherit_their_parents_terms():
    terms = {
        "price_per_kg": 4,
        "density_kg_m3": 2700,
        "min_leftover_mm": 5,
        "weight_classes": [{"from_kg": 0, "factor": 0.5}],
    }
    book = problem([order("a", 100, 40)], [slab("s", 100, 100, cost=9, **terms)], first_cut="width")
    movement = KIND.stock_movement(book, solve(book))
    (leftover,) = movement.leftovers
    assert movement.used == {"s": 1}
    assert leftover.line.items() >= terms.items()
    assert leftover.value == pytest.approx(0.162 * 4 * 0.5)
    assert KIND.stock_type.model_validate({"id": "next", **leftover.line}).cost is None


def only_leftover(book):
    (leftover,) = KIND.stock_movement(book, solve(book)).leftovers
    return leftover, KIND.stock_type.model_validate({"id": "next", **leftover.line})


def test_leftovers_inherit_the_steel_that_the_settings_give_and_their_own():
    origin = {"traits": {"owner": "acme"}, "heat": "H7", "location": "bay 2", "received": "2030-01-05"}
    book = problem(
        [order("a", 100, 40, None)], [slab("s", 100, 100, None, **origin)], grade="C45", thickness_mm=20
    )
    leftover, line = only_leftover(book)
    assert leftover.line.items() >= origin.items()
    assert (line.grade, line.thickness_mm, line.height_mm) == ("C45", 20, 60)


@pytest.mark.parametrize("thickness", [100, None])
def test_the_leftover_of_a_cheap_slab_or_of_a_sheet_costs_its_share(thickness):
    leftover, line = only_leftover(
        problem([order("a", 1000, 400, thickness)], [slab("s", 1000, 1000, thickness, cost=10)])
    )
    assert (leftover.value, line.cost, line.thickness_mm) == (pytest.approx(6), pytest.approx(6), thickness)
