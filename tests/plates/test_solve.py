import pytest

import trimline
from benchmarks.books.plates import make_problem, make_tight, make_yard
from tests.plates.problems import order, problem, search_for, slab, solve
from trimline import steps
from trimline.checking import certify
from trimline.plates.solve.steps import first_plan

TEN_BLOCKS = [
    (94, 50),
    (65, 37),
    (51, 88),
    (78, 56),
    (32, 66),
    (54, 36),
    (58, 29),
    (53, 72),
    (95, 75),
    (89, 87),
]


def data_set_7(**settings):
    """Table 9 of Rothe, Reyer and Mathar."""
    stock = [slab("1", 300, 300, 45), slab("2", 150, 220, 45), slab("3", 120, 100, 45)]
    return problem([order(index, *sides, 45) for index, sides in enumerate(TEN_BLOCKS)], stock, **settings)


def slabs_of(plan):
    return {layout.stock for layout in plan.layouts}


def test_the_papers_seventh_data_set_is_proven():
    plan = solve(data_set_7(first_cut="width", merge_leftovers=False), effort=10)
    assert (plan.objective, plan.status) == (pytest.approx(14.67249, abs=1e-5), "optimal")


def test_a_free_first_cut_spares_the_large_slab():
    assert slabs_of(solve(data_set_7(merge_leftovers=False), effort=10)) == {"2", "3"}


@pytest.mark.slow
def test_the_papers_seventh_data_set_is_proven_with_merged_leftovers():
    plan = solve(data_set_7(), effort=10)
    assert (plan.objective, plan.status) == (pytest.approx(13.40916, abs=1e-5), "optimal")


def test_a_cut_is_placed_between_whole_millimetres_where_that_lifts_two_leftovers_into_a_class():
    classes = [{"from_kg": 0, "factor": 0.2}, {"from_kg": 61, "factor": 1}]
    book = problem(
        [order("a", 150, 60, 1000, rotate=False)],
        [slab("s", 220, 100, 1000)],
        density_kg_m3=1e4,
        min_leftover_mm=1,
        weight_classes=classes,
    )
    plan = solve(book)
    assert (plan.objective, plan.status) == (pytest.approx(90 + 0.8 * 0.25 * 6), "optimal")


@pytest.mark.parametrize(
    ("settings", "chosen"),
    [
        ({}, "thick"),
        ({"first_cut": "width"}, "thick"),
        ({"first_cut": "width", "merge_leftovers": False}, "thin"),
        ({"cost_per_thickness_cut": 5}, "thin"),
    ],
)
def test_a_thicker_slab_is_used_when_its_leftovers_pay(settings, chosen):
    stock = [slab("thick", 500, 700, 25), slab("thin", 500, 700, 15)]
    assert slabs_of(solve(problem([order("a", 400, 400, 15)], stock, **settings))) == {chosen}


def test_remnants_beside_equal_pieces_stay_in_one_part():
    orders = [order("tall", 100, 300, rotate=False), order("short", 100, 100, count=3, rotate=False)]
    merged, apart = (
        solve(problem(orders, [slab("s", 400, 300)], first_cut="width", merge_leftovers=merge)).layouts[0]
        for merge in (True, False)
    )
    assert [(part.width_mm, part.height_mm) for part in merged.leftovers] == [(300, 200)]
    assert len(apart.leftovers) == 3


def test_neighbours_are_cut_to_thickness_together():
    plan = solve(
        problem([order("a", 100, 100, 20, count=4)], [slab("s", 200, 200, 50)], cost_per_thickness_cut=1)
    )
    assert [(part.z_mm, part.width_mm, part.height_mm) for part in plan.layouts[0].leftovers] == [
        (20, 200, 200)
    ]
    assert plan.figures["thickness_cuts"] == 1


@pytest.mark.parametrize(("first_cut", "axis"), [("width", "y"), ("height", "x")])
def test_the_first_cut_runs_the_way_that_is_set_unless_a_leftover_gains(first_cut, axis):
    plan = solve(problem([order("a", 900, 900, count=2)], [slab("s", 4000, 3000, 10)], first_cut=first_cut))
    assert plan.layouts[0].cuts[0].axis == axis


def test_a_cost_for_each_slab_gathers_pieces():
    orders, stock = (
        [order("a", 100, 100, count=4)],
        [slab("bit", 100, 100, count=4), slab("plate", 1000, 1000)],
    )
    assert slabs_of(solve(problem(orders, stock))) == {"bit"}
    assert slabs_of(solve(problem(orders, stock, cost_per_slab=10))) == {"plate"}


@pytest.mark.parametrize("count", [1, 100])
@pytest.mark.parametrize("flagged", [0, 1])
def test_a_leftover_goes_before_equal_new_stock(count, flagged):
    stock = [slab(index, 200, 200, count=count, leftover=index == flagged) for index in range(2)]
    assert slabs_of(solve(problem([order("a", 200, 200, count=count)], stock))) == {str(flagged)}


@pytest.mark.parametrize(
    ("orders", "stock", "settings"),
    [
        ([], [], {}),
        ([order("a", 10, 10, count=0)], [slab("s", 50, 50)], {}),
        (
            [order("a", 30, 20, count=10**9), order("b", 7, 9, count=999)],
            [slab("s", 100, 100, count=2**62)],
            {},
        ),
        (
            [order("a", 33.333333, 0.700001, count=70)],
            [slab("s", 99.999999, 20, count=None)],
            {"kerf_mm": 1e-6},
        ),
        ([order("a", 4e8, 3e8, 1e9, count=70)], [slab("s", 1e9, 1e9, 1e9, count=None)], {"kerf_mm": 1e-6}),
        (
            [order("a", 30, 20, count=70)],
            [slab("s", 90, 90, count=None), slab("t", 8, 8)],
            {"edge_trim_mm": 5},
        ),
        ([order("a", 30, 20, count=70)], [slab("s", 100, 100, count=None)], {"price_per_kg": 0}),
        ([order("a", 30, 20, count=70)], [slab("s", 1000, 1000, count=None, cost=0)], {}),
    ],
)
def test_odd_problems_are_planned_in_full(orders, stock, settings):
    plan = solve(problem(orders, stock, **settings), effort=0.2)
    assert not plan.unplanned
    assert plan.bound <= plan.objective + 1e-9 * abs(plan.objective)


def test_a_large_yard_has_a_complete_first_plan():
    book = trimline.load_problem(make_yard(0))
    assert not certify(book, first_plan(book)).unplanned


def test_column_generation_proves_a_large_book_that_greedy_filling_misses():
    orders = [order(width, width, 50, count=600, rotate=False) for width in (51, 27, 26)]
    orders.append(order(23, 23, 50, count=1200, rotate=False))
    book = problem(orders, [slab("s", 100, 100, count=None, cost=1)], keep_leftovers=False, first_cut="width")
    plan = solve(book)
    assert certify(book, first_plan(book)).objective > 450
    assert (plan.objective, plan.status) == (450, "optimal")


def test_dear_slabs_are_packed_tightly_though_leftovers_are_kept():
    sizes = [(51, 6), (27, 6), (26, 6), (23, 12)]
    orders = [order(width, width, 50, count=count, rotate=False) for width, count in sizes]
    stock = [slab("s", 100, 50, count=None, cost=1000)]
    plan = solve(problem(orders, stock, first_cut="width"))
    assert (plan.figures["slabs"], plan.status) == (9, "optimal")


def test_a_solve_repeats_on_several_cores():
    book = trimline.load_problem(make_problem(3, 6))
    assert solve(book, effort=0.3, workers=2) == solve(book, effort=0.3, workers=2)


@pytest.mark.parametrize("count", [12, 120])
@pytest.mark.parametrize("cost", [None, 113, 50, 0])
def test_a_slab_that_costs_less_than_it_is_worth_is_not_opened_for_each_piece(cost, count):
    book = problem([order("a", 300, 200, 20, count)], [slab("s", 1200, 600, 20, None, cost=cost)])
    plan = solve(book)
    assert (plan.figures["slabs"], plan.status) == (count // 12, "optimal")
    assert plan.objective >= 0


@pytest.mark.parametrize("thickness", [10, None])
@pytest.mark.parametrize(("count", "length"), [(1, 200_000), (8, 200_000), (4, 30_000)])
def test_a_long_roll_is_cut_from_its_end_and_the_rest_stays_whole(thickness, count, length):
    orders = [order("a", 900, 700, thickness, 2 * count), order("b", 600, 1100, thickness, 3 * count)]
    (layout,) = solve(problem(orders, [slab("roll", 1800, length, thickness)]), effort=1).layouts
    assert max((part.height_mm, part.width_mm) for part in layout.leftovers) == (length - 1800 * count, 1800)


@pytest.mark.parametrize("settings", [{}, {"thickness_mm": 18}, {"keep_leftovers": False, "kerf_mm": 4}])
def test_plain_sheets_need_no_thickness(settings):
    book = problem(
        [order("a", 610, 310, None, 31, rotate=False)], [slab("s", 2800, 2070, None, 9)], **settings
    )
    figures = solve(book).figures
    assert figures["slabs"] == 2
    assert ("stock_kg" in figures, "stock_m2" in figures) == (
        "thickness_mm" in settings,
        not book.settings.thickness_mm,
    )


def test_sheets_among_slabs_serve_only_orders_with_no_thickness():
    orders = [
        order("any", 100, 100, None, grade="A"),
        order("ten", 100, 100, grade="A"),
        order("b", 9, 9, grade="B"),
    ]
    plan = solve(problem(orders, [slab("sheet", 500, 500, None, grade="A"), slab("s", 50, 50, grade="B")]))
    assert [line.order for line in plan.unplanned] == ["ten"]


@pytest.mark.parametrize("count", [1, 40])
def test_a_substitute_is_used_only_where_it_is_needed(count):
    orders = [order("a", 500, 500, 40, 2 * count, grade="A")]
    stock = [slab("other", 500, 500, 40, None, grade="B"), slab("own", 500, 1000, 40, count - 1, grade="A")]
    plan = solve(problem(orders, stock, substitutes={"A": ["B"]}))
    assert sum(layout.count for layout in plan.layouts if layout.stock == "other") == 2


@pytest.mark.parametrize("count", [1, 300])
@pytest.mark.parametrize("settings", [{}, {"keep_leftovers": False}, {"min_leftover_mm": 50}])
def test_optional_pieces_fill_trim_and_open_no_stock(settings, count):
    orders = [order("a", 1000, 960, count=count), order("strip", 500, 40, count=10**6, optional=True)]
    plan = solve(problem(orders, [slab("s", 1000, 1000, count=None)], **settings), effort=0.3)
    assert (plan.figures["slabs"], plan.fulfilment[1].planned, plan.unplanned) == (count, 2 * count, [])


def test_optional_pieces_leave_a_valuable_leftover_whole():
    orders = [order("a", 1000, 200, 40), order("spare", 1000, 200, 40, 2, optional=True)]
    assert solve(problem(orders, [slab("s", 1000, 1000, 40)])).fulfilment[1].planned == 0


def test_the_earliest_due_is_sawn_first():
    dues = {"late": "2030-03-01", "none": None, "soon": "2030-01-01", "next": "2030-02-01"}
    orders = [
        order(name, 100, 100, due=due, priority=len(name) - (name == "soon")) for name, due in dues.items()
    ]
    plan = solve(problem(orders, [slab("s", 100, 100, count=4)]))
    assert [layout.pieces[0].order for layout in plan.layouts] == ["soon", "next", "late", "none"]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_a_planted_book_on_tight_stock_is_planned_in_full(seed):
    book = trimline.load_problem(make_tight(seed)[0])
    search = search_for(book, effort=10)
    handed = steps.enumerate_patterns(book, search)
    steps.draft_plan(book, handed, search)
    assert not search.best.unplanned
