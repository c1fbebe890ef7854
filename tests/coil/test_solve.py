"""What a planner sees of each rule and preference. Every solve here ends long before its limit."""

import math
import random
import threading
from itertools import islice

import pytest

import trimline
from benchmarks.books.coil import make_problem, tight_problem
from benchmarks.books.coil_days import SHAPES, groups
from tests.coil.brute_force import RULES, with_rules
from tests.coil.problems import PRICES, coil, order, problem, rough_book
from trimline import steps
from trimline.coil.solve.bounds.branching import branch_and_price
from trimline.coil.solve.bounds.findings import Question
from trimline.coil.solve.exact.enumeration import list_families
from trimline.coil.solve.model.records import Cut
from trimline.coil.solve.model.rules import Model
from trimline.coil.solve.model.solution import Solution
from trimline.coil.solve.search.recombination import ClusterPool, recombine
from trimline.coil.solve.steps import first_plan
from trimline.optimise.budget import Budget
from trimline.optimise.deadline import Deadline


def solve(document, **options):
    return trimline.solve(document, time_limit=120, **options)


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


def drafted(document, workers=1, seconds=0.5):
    """So many seconds' worth of counted work, with all the time that it may need."""
    loaded = trimline.load_problem(document)
    search = steps.new_search(loaded, time_limit=seconds, spent=-600, method="heuristic", workers=workers)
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
    document = with_rules(rough_book(seed, 3 + 2 * seed), random.Random(seed).sample(sorted(RULES), seed))
    plan = drafted(document)
    assert trimline.check(document, plan.to_dict()).ok
    assert all("search ended" not in line.reason for line in plan.unplanned)


def test_a_linear_program_is_solved_by_the_first_step():
    free = dict.fromkeys(
        ("end_leftover_m2", "overproduction_m2", "machine_hour", "knife_change", "repeat", "scatter"), 0
    )
    orders = [order(f"o{n}", 410 + 37 * n, 90_000 + 7000 * n, tolerance=0.1) for n in range(12)]
    loaded = trimline.load_problem(problem(orders, [coil("s", 2500, 8000, min_length_m=0)], free))
    steps.enumerate_patterns(loaded, search := steps.new_search(loaded, time_limit=600))
    assert search.best.status == "optimal"


def test_without_costs_no_more_stock_is_opened_than_is_needed():
    free = dict.fromkeys(PRICES.keys() - {"product_m2", "speed_m_min"}, 0)
    orders = [order("a", 280, 10_000, tolerance=0.03), order("b", 390, 11_000, tolerance=0.03)]
    assert solve(problem(orders, [coil("s", 1200, 1000)], free)).figures["mother_coils"] == 2


def test_of_two_coils_that_lose_alike_the_lighter_is_opened():
    stock = [coil("long", 1000, 2000, count=1), coil("short", 1000, 900, count=1)]
    assert solve(problem([order("a", 495, 4000)], stock, goal="least_loss")).layouts[0].stock == "short"


def test_narrow_strips_with_too_many_patterns_to_list_get_a_tight_bound():
    orders = [
        order(f"o{n}", *size, tolerance=0.03)
        for n, size in enumerate(((11, 4000), (23, 3000), (41, 8000), (310, 9000)))
    ]
    model = Model(trimline.load_problem(problem(orders, [coil("s", 1200, 1100, count=5)], {"scatter": 2000})))
    assert list_families(model, 12_000) is None
    asked = Question(model, model.wanted, lambda: -math.inf, Budget(Deadline(600)))
    bounds = [finding.bound for finding in islice(branch_and_price(asked, []), 200)]
    plan = drafted(model.problem.model_dump(mode="json", exclude_none=True))
    assert -0.01 <= bounds[-1] - plan.objective <= 0.005 * plan.figures["sales"]


@pytest.mark.parametrize("goal", ["profit", "least_loss"])
def test_optional_strips_fill_the_trim_and_open_no_stock(goal):
    orders = [order("firm", 700, 7000), order("spare", 150, 90_000, optional=True)]
    plan = solve(problem(orders, [coil("s", 1000, 1000)], goal=goal))
    assert planned(plan) == pytest.approx({"firm": 7000, "spare": 3000})


def test_short_stock_is_blamed_only_once_a_bound_shows_it():
    """By weight there is enough, but two strips do not fit side by side."""
    document = problem([order("a", 600, 4000), order("b", 600, 4000)], [coil("s", 1000, 1000, count=1)])
    first, last = first_plan(trimline.load_problem(document)), solve(document)
    assert "the stock is short" not in first.unplanned[0].reason
    assert "the stock is short" in last.unplanned[0].reason


def test_set_ups_count_against_the_hours_and_the_urgent_order_gets_them():
    orders = [order("late", 500, 6000), order("urgent", 330, 5940, priority=1)]
    lines = [{"id": "L", "speed_m_min": 20, "setup_minutes": 25, "hours": 1}]
    plan = drafted(problem(orders, [coil("s", 1000, 600, count=2)], lines=lines, max_trim_mm=20))
    assert [line.order for line in plan.unplanned] == ["late"]


@pytest.mark.parametrize("seed", range(6))
def test_planted_tight_stock_gets_a_full_plan(seed):
    assert not drafted(tight_problem(seed)).unplanned


@pytest.mark.slow
@pytest.mark.parametrize("rules", [{}, {"max_sections": 2, "min_section_m": 40, "rewind": False}])
def test_a_grade_of_a_day_loses_no_more_than_its_planted_plan(rules):
    document, planted = groups(1, [(12, 7)], SHAPES["plain"], whole_coils=False)
    document["settings"] |= rules
    plan = drafted(document, seconds=2)
    assert not plan.unplanned
    assert plan.bound <= plan.objective <= trimline.check(document, planted).plan.objective
    assert plan.objective - plan.bound <= 0.003 * plan.figures["slit_kg"]


@pytest.mark.slow
def test_recombination_takes_the_better_cluster_of_each_plan():
    document = problem(
        [order("a", 500, 10_000), order("b", 600, 6000)], [coil("s", 1000, 1000), coil("t", 600, 1000)]
    )
    model = Model(trimline.load_problem(document))

    def cut(mother, count, position, strips):
        return model.smallest_coil(mother, count, [Cut(((position, strips),), 1000.0, 1)])

    pool = ClusterPool(model)
    pool.add([cut(1, 2, 0, 1), cut(1, 1, 1, 1)], {0, 1})
    start = Solution(model, [cut(0, 1, 0, 2), cut(0, 1, 1, 1)])
    assert set(recombine(start, pool.take(), 0, Deadline(600)).coils) == {cut(0, 1, 0, 2), cut(1, 1, 1, 1)}
