"""Faults that users of other cutting tools report."""

import pytest

import trimline
from tests.plates.problems import order, problem, random_problem, slab, solve
from trimline.plates.solve.steps import first_plan


def test_four_pieces_that_fit_only_as_a_pinwheel_take_two_sheets():
    book = problem(
        [order("a", 60, 40, count=4)], [slab("s", 100, 100, count=None)], stages=3, keep_leftovers=False
    )
    plan = solve(book)
    assert (plan.figures["slabs"], plan.status) == (2, "optimal")


@pytest.mark.parametrize("seed", range(10))
def test_every_layout_can_be_cut_without_its_listed_cuts(seed):
    book = random_problem(seed, orders=8, most=5, cost_per_cut=0, cost_per_thickness_cut=0)
    plan = solve(book, effort=0.1).to_dict()
    for layout in plan["layouts"]:
        del layout["cuts"]
    assert trimline.check(book, plan).ok


@pytest.mark.parametrize("planner", [first_plan, solve])
@pytest.mark.parametrize("count", [1, 70])
def test_a_small_piece_leaves_the_only_large_sheet_to_the_large_piece(planner, count):
    orders = [order("small", 300, 300, count=count, priority=1), order("large", 1000, 1000, count=count)]
    stock = [slab("cheap", 1000, 1000, count=count, cost=1), slab("dear", 300, 300, count=count, cost=50)]
    assert not planner(problem(orders, stock, keep_leftovers=False)).unplanned


@pytest.mark.parametrize("planner", [first_plan, solve])
def test_a_thick_piece_leaves_the_only_long_slab_to_the_long_piece(planner):
    orders = [order("thick", 300, 300, 40), order("long", 1000, 300, 20)]
    stock = [slab("long", 1000, 300, 40, cost=1), slab("short", 300, 300, 40, cost=500)]
    assert not planner(problem(orders, stock, keep_leftovers=False)).unplanned


@pytest.mark.parametrize("seed", range(15))
def test_allowing_rotation_never_costs_more(seed):
    book = random_problem(seed, orders=4, most=2, stages=2, merge_leftovers=False)
    stock = [line.model_copy(update={"count": None}) for line in book.stock]
    fixed, free = (
        solve(
            book.model_copy(
                update={
                    "stock": stock,
                    "orders": [line.model_copy(update={"rotate": rotate}) for line in book.orders],
                }
            )
        )
        for rotate in (False, True)
    )
    assert len(free.unplanned) < len(fixed.unplanned) or free.objective <= fixed.objective * (1 + 1e-4)


@pytest.mark.parametrize("planner", [first_plan, solve])
@pytest.mark.parametrize(
    ("width", "count", "settings"),
    [(99.9, 1, {"kerf_mm": 3}), (33.3, 3, {}), (31.1, 3, {"kerf_mm": 3.3}), (99.7, 1, {"edge_trim_mm": 0.1})],
)
def test_an_exact_fit_is_planned(planner, width, count, settings):
    height = 50 + 2 * settings.get("edge_trim_mm", 0)
    book = problem([order("a", width, 50, count=count, rotate=False)], [slab("s", 99.9, height)], **settings)
    assert book.fits(book.orders[0], book.stock[0])
    assert not planner(book).unplanned


def test_the_edge_trim_is_named_when_it_is_why_a_piece_does_not_fit():
    plan = solve(
        problem([order("a", 1498, 500), order("b", 100, 100)], [slab("s", 1500, 1000)], edge_trim_mm=5)
    )
    (line,) = plan.unplanned
    assert "1,490 × 990 mm after an edge trim of 5 mm; it would fit without the edge trim" in line.reason
    assert plan.fulfilment[1].met
