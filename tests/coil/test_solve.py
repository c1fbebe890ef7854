"""What a planner sees of each rule and preference. Every solve here ends long before its limit."""

import threading

import pytest

import trimline
from benchmarks.books.coil import make_problem
from tests.coil.problems import coil, order, problem, rough_book
from trimline import steps
from trimline.coil.solve.steps import first_plan


def solve(document, **options):
    return trimline.solve(document, time_limit=3, **options)


def planned(plan):
    return {line.order: line.planned for line in plan.fulfilment}


def ends(plan):
    return sorted(round(layout.end_m) for layout in plan.layouts for _ in range(layout.count))


def test_end_loss_is_gathered_on_one_coil_at_no_cost():
    plan = solve(problem([order("a", 500, 33_000)], [coil("s", 1000, 1000)]))
    assert ends(plan) == [0, 0, 0, 700]
    assert plan.status == "optimal"


def test_end_loss_is_preferred_to_side_trim():
    plan = solve(
        problem(
            [order("a", 300, 2700)], [coil("s", 1000, 1000)], {"end_leftover_m2": 0, "overproduction_m2": 0}
        )
    )
    assert [(len(section.strips), section.length_m) for section in plan.layouts[0].sections] == [(3, 300)]


@pytest.mark.parametrize(
    ("prices", "expected"),
    [({}, [100, 100]), ({"end_loss_coil": 90}, [0, 200]), ({"end_loss_gathering": 90}, [0, 200])],
)
def test_a_priced_method_pays_for_the_repeat_that_gathering_takes(prices, expected):
    document = problem([order("a", 1000, 18_000, max_length_m=450)], [coil("s", 1000, 1000)], prices)
    assert ends(solve(document)) == expected


def test_a_coil_is_rolled_to_the_size_that_the_orders_need():
    stock = [coil("s", 1400, 1500, min_width_mm=900, min_length_m=300)]
    plan = solve(problem([order("a", 333.3, 7999.2)], stock, edge_trim_mm=5, max_strips=3))
    assert [(layout.width_mm, layout.length_m) for layout in plan.layouts] == [(1009.9, 800)]


def test_long_coils_are_preferred_when_short_ones_are_charged_for():
    document = problem([order("a", 500, 4000)], [coil("s", 1000, 800, min_width_mm=500, min_length_m=100)])
    assert solve(document).layouts[0].length_m == 400
    document["settings"]["prices"]["short_coil"] = 1000
    assert solve(document).layouts[0].length_m == 800


def test_a_tied_order_keeps_to_its_mother_widths():
    stock = [coil("snug", 1000, 1000), coil("rolled", 1300, 1000, min_width_mm=1100)]
    plan = solve(problem([order("a", 500, 10_000, mother_widths_mm=[1200])], stock))
    assert [(layout.stock, layout.width_mm) for layout in plan.layouts] == [("rolled", 1200)]


@pytest.mark.parametrize("position", [0, 1, 2])
def test_a_leftover_is_used_first_at_equal_cost(position):
    stock = [coil(f"s{line}", 1000, 1000, count=1, leftover=line == position) for line in range(3)]
    assert solve(problem([order("a", 500, 8000)], stock)).layouts[0].stock == f"s{position}"


@pytest.mark.parametrize("urgent", [{"priority": 1, "due": "2031-01-01"}, {"due": "2030-01-01"}])
def test_short_stock_goes_to_the_urgent_order_though_it_earns_less(urgent):
    orders = [order("snug", 1000, 9000, due="2030-06-01"), order("urgent", 600, 3600, **urgent)]
    plan = solve(problem(orders, [coil("s", 1000, 1000, count=1)]))
    assert planned(plan) == pytest.approx({"urgent": 3600, "snug": 4000}, abs=0.01)
    assert [line.order for line in plan.unplanned] == ["snug"]
    assert "the stock is short" in plan.unplanned[0].reason
    assert plan.bound >= plan.objective


def test_a_loss_cap_that_cannot_be_met_leaves_the_rest_planned_and_says_so():
    orders = [order("snug", 500, 10_000), order("awkward", 600, 6000)]
    plan = solve(problem(orders, [coil("s", 1000, 1000)], max_loss_ratio=0.05))
    assert planned(plan) == pytest.approx({"snug": 10_000, "awkward": 0})
    assert "loss cap of 5%" in plan.unplanned[0].reason


@pytest.mark.parametrize(
    ("misfit", "reason"),
    [
        (order("x", 1498, 500), "1,498 mm wide; the widest stock leaves 1,490 mm after edge trim"),
        (
            order("x", 100, 500, min_length_m=1200),
            "at least 1,200 m long; the longest stock that is wide enough is 1,000 m",
        ),
        (order("x", 100, 500, mother_widths_mm=[1250]), "a coil 1,250 mm wide, and the stock has none"),
        (order("x", 100, 500, mother_widths_mm=[800]), '("none left") has a count of 0'),
    ],
)
def test_an_order_that_fits_nothing_is_explained_and_the_rest_is_planned(misfit, reason):
    stock = [coil("s", 1500, 1000), coil("none left", 800, 1000, count=0)]
    plan = solve(problem([order("a", 700, 9000), misfit], stock, edge_trim_mm=5))
    assert [line.order for line in plan.unplanned] == ["x"]
    assert reason in plan.unplanned[0].reason
    assert plan.bound == pytest.approx(plan.objective, abs=0.02)


def test_no_orders_and_no_stock_give_empty_plans():
    assert solve(problem([], [coil("s", 1000, 1000)])).status == "optimal"
    assert solve(problem([order("a", 500, 100)], [])).unplanned[0].reason == "there is no stock"


def test_a_huge_order_is_a_few_layouts_with_large_counts():
    plan = solve(problem([order("a", 250, 1e9 + 5000)], [coil("s", 1000, 1000, count=2**62)]))
    assert sorted(layout.count for layout in plan.layouts) == [1, 100_000]


@pytest.mark.parametrize("workers", [1, 3])
def test_a_solve_that_ends_early_is_repeatable_and_leaves_no_threads(workers):
    document = make_problem(4, 4)
    plans = [solve(document, seed=7, workers=workers) for _ in range(2)]
    assert plans[0] == plans[1]
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("trimline-coil")]


def drafted(document, workers=1):
    """Half a second's worth of counted work, with all the time that it may need."""
    loaded = trimline.load_problem(document)
    search = steps.new_search(loaded, time_limit=0.5, spent=-600, method="heuristic", workers=workers)
    assert steps.draft_plan(loaded, steps.enumerate_patterns(loaded, search), search)
    return search.best


@pytest.mark.parametrize("supply", ["standard", "rolled", "yard"])
def test_annealing_betters_the_first_plan_alike_on_every_run(supply):
    document = make_problem(2, 14, supply)
    first = trimline.check(document, first_plan(trimline.load_problem(document))).plan
    plan = drafted(document, workers=2)
    assert not first.unplanned and not plan.unplanned
    assert first.objective < plan.objective <= plan.bound
    assert plan == drafted(document, workers=2)


@pytest.mark.parametrize("seed", range(8))
def test_any_mix_of_rules_gives_a_plan_that_passes_its_check(seed):
    document = rough_book(seed, 3 + 2 * seed)
    plan = drafted(document)
    assert trimline.check(document, plan.to_dict()).ok
    assert all("search ended" not in line.reason for line in plan.unplanned)
