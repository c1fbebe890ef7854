import pytest

from tests.plates.problems import order, problem, slab, solve
from trimline.plates.solve.steps import first_plan


@pytest.mark.parametrize("count", [2, 200])
@pytest.mark.parametrize("urgency", [{"priority": 1}, {"due": "2030-01-01"}])
def test_short_stock_goes_to_the_urgent_order(count, urgency):
    orders = [order("large", 100, 100, count=count), order("urgent", 60, 60, count=count, **urgency)]
    (line,) = solve(problem(orders, [slab("s", 100, 100, count=count + 1)]), effort=0.1).unplanned
    assert (line.order, line.missing) == ("large", count - 1)
    assert "not enough stock" in line.reason


@pytest.mark.parametrize(
    ("line", "stock", "words"),
    [
        (order("a", 10, 10), [], "there is no stock"),
        (order("a", 10, 10), [slab("s", 50, 50, count=0)], "has a count of 0"),
        (order("a", 10, 10, 12), [slab("s", 50, 50)], "the thickest slab is 10 mm thick"),
        (order("a", 60, 60), [slab("s", 50, 50), slab("t", 5, 70)], '"s", is 50 × 50 mm'),
        (order("a", 9, 9, grade="A"), [slab("s", 50, 50, grade="B")], "no stock is of grade A"),
        (order("a", 60, 60, only_stock=["s"]), [slab("s", 50, 50), slab("t", 70, 70)], '"s", is 50 × 50 mm'),
        (order("a", 9, 9), [slab("s", 50, 50, None), slab("t", 5, 5)], '"t", is 5 × 5 mm'),
        (order("a", 60, 60, None), [slab("s", 50, 50, None)], '60 × 60 mm; the nearest slab, "s"'),
        (order("a", 20, 60, rotate=False), [slab("s", 70, 50)], "it would fit if rotated"),
    ],
)
def test_the_reason_names_the_cause(line, stock, words):
    plan = solve(problem([line], stock))
    assert plan.status == "partial"
    assert words in plan.unplanned[0].reason


def test_the_stock_is_not_blamed_without_proof():
    orders = [
        order(width, width, 50, count=count, rotate=False)
        for width, count in [(51, 6), (27, 6), (26, 6), (23, 12)]
    ]
    book = problem(orders, [slab("s", 100, 50, count=9)], first_cut="width")
    (line, *_) = first_plan(book).unplanned
    assert "no plan was found in the time" in line.reason
    assert not solve(book).unplanned


def test_a_shortage_that_area_does_not_show_is_proven_by_shelves():
    orders = [order(width, width, 60, count=40) for width in (60, 61)]
    plan = solve(problem(orders, [slab("s", 100, 100, count=79)]), effort=0.5)
    assert ["not enough stock" in line.reason for line in plan.unplanned] == [True]
