import pytest

import trimline
from benchmarks.books.plates import make_problem, make_yard
from tests.plates.problems import order, problem, slab, solve
from trimline.checking import certify
from trimline.core.units import Units
from trimline.plates.kind import KIND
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


@pytest.mark.parametrize("settings", [{"first_cut": "any"}, {"first_cut": "width", "stages": 3}])
def test_a_free_first_cut_or_a_third_stage_spares_the_large_slab(settings):
    assert slabs_of(solve(data_set_7(**settings), effort=10)) == {"2", "3"}


@pytest.mark.parametrize(
    ("settings", "chosen"),
    [({}, "thick"), ({"first_cut": "width"}, "thin"), ({"cost_per_thickness_cut": 5}, "thin")],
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
def test_the_first_cut_runs_the_way_that_is_set(first_cut, axis):
    plan = solve(problem([order("a", 90, 90, count=2)], [slab("s", 400, 400, 10)], first_cut=first_cut))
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
        (order("a", 20, 60, rotate=False), [slab("s", 70, 50)], "it would fit if rotated"),
    ],
)
def test_the_reason_names_the_cause(line, stock, words):
    plan = solve(problem([line], stock))
    assert plan.status == "partial"
    assert words in plan.unplanned[0].reason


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


def test_the_drawing_and_the_steps_account_for_every_part():
    book = problem(
        [order("a", 40, 30, count=2), order("b", 30, 30, 4)], [slab("s", 100, 100, 20)], edge_trim_mm=2
    )
    plan = solve(book)
    (layout,), (job,) = plan.layouts, KIND.jobs(book, plan, Units())
    assert sorted(shape.order for shape in job.drawing.shapes if shape.role == "piece") == ["a", "a", "b"]
    assert sorted(step["order"] for step in job.steps if step["order"]) == ["a", "a", "b"]
    assert sum(step["gives"] == "leftover" for step in job.steps) == len(layout.leftovers)
    assert [step["cut"] for step in job.steps if step["cut"]] == list(range(1, len(layout.cuts) + 1))
    assert job.steps[0]["action"] == "trim each edge"
