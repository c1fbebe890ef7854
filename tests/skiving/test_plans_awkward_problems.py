"""Empty, huge, finely measured and under-stocked problems."""

import pytest

import trimline
from benchmarks.books.skiving import make_problem
from tests.skiving.problems import bar, drafted, problem, solved
from tests.skiving.problems import plan as plan_of
from trimline import steps
from trimline.checking import certify
from trimline.skiving.book import Book
from trimline.skiving.kind import KIND
from trimline.skiving.solve.exact.shortage import top_up
from trimline.skiving.solve.search.draft import first_plan


@pytest.mark.parametrize("method", KIND.methods)
@pytest.mark.parametrize("stock", [[], [(500, 100, 2)]])
def test_no_orders_cost_nothing(stock, method):
    plan = solved(problem([], stock), method=method)
    assert (plan.status, plan.objective, plan.layouts) == ("optimal", 0, [])


@pytest.mark.parametrize(
    ("stock", "settings", "reason"),
    [
        ([], {}, "there are no reels in stock"),
        ([(900, 900, 0)], {}, "there are no reels in stock"),
        ([(505, 900, 9)], {"edge_trim_mm": 5}, "500 mm wide; the widest stock leaves 495 mm after edge trim"),
        (
            [(500, 300, 3), (499, 900, 9)],
            {},
            "1,000 m long; the reels wide enough for 500 mm join to only 900 m",
        ),
        (
            [(500, 300, None), (600, 450, 1)],
            {"max_splices": 1},
            "at most 1 splice the reels wide enough for 500 mm reach 750 m",
        ),
        ([(500, 700, 2)], {"divisible": False}, "not enough stock: the plan uses 1,000 m of the 1,400 m"),
    ],
)
def test_the_reason_names_the_cause(stock, settings, reason):
    plan = solved(problem([(500, 1000, 2)], stock, **settings))
    assert plan.status == "partial"
    assert reason in plan.unplanned[0].reason


@pytest.mark.parametrize("urgent", [{"priority": 1}, {"due": "2030-01-01"}])
@pytest.mark.parametrize("method", KIND.methods)
def test_short_stock_goes_to_the_urgent_order(urgent, method):
    plan = solved(problem([(500, 100, 2), (300, 100, 2, urgent)], [(500, 100, 3)]), method=method)
    assert [line.planned for line in plan.fulfilment] == [1, 2]


def test_orders_of_one_size_are_served_by_urgency():
    plan = solved(problem([(250, 100, 3), (250, 100, 3, {"priority": 5})], [(500, 100, 2)]))
    assert [line.planned for line in plan.fulfilment] == [1, 3]


@pytest.mark.parametrize("width", [33.3, 333.333333])
def test_decimal_sizes_fit_exactly(width):
    orders = [(width, 99.9, 3), (0.000007, 0.1, 1)]
    plan = solved(problem(orders, [(round(3 * width, 6), 33.3, 3), (0.000007, 0.1, 1)]))
    assert plan.status == "optimal"
    assert plan.layouts[0].rolls == ["A"] * 3
    assert plan.layouts[0].splices_m == [[33.3, 66.6]]


@pytest.mark.parametrize("settings", [{}, {"divisible": False}, {"max_splices": 1}], ids=str)
def test_huge_counts_give_a_short_plan(settings):
    case = problem(
        [(300, 1000, 10**9), (450, 700, 10**8)], [(900, 1301, None), (760, 950, 2**62)], **settings
    )
    plan = drafted(case)
    assert not plan.unplanned
    assert len(plan.layouts) < (1000 if "max_splices" in settings else 50)
    assert plan.figures["trim_ratio"] < (0.01 if "max_splices" in settings else 1e-4)


def test_a_roll_may_span_very_many_reels():
    plan = solved(problem([(100, 1e6, 1)], [(100, 0.5, None)]))
    assert plan.figures["splices"] == 1_999_999


@pytest.mark.parametrize("divisible", [True, False])
def test_leftovers_are_used_first_at_equal_cost(divisible):
    stock = [(500, 100, 5), (500, 100, 1, {"leftover": True}), (500, 100, 5)]
    plan = solved(problem([(500, 100, 1)], stock, divisible=divisible))
    assert plan.layouts[0].reels[0].stock == "r2"


def test_a_splice_limit_sets_part_reels_aside():
    plan = solved(problem([(500, 1000, 3)], [(500, 1200, 3)], max_splices=0))
    assert [(layout.count, layout.reels[0].from_reel_m) for layout in plan.layouts] == [(3, 1200)]
    assert [(part.length_m, part.count) for part in plan.leftovers] == [(200, 3)]


@pytest.mark.parametrize(("cost", "reel", "objective"), [(1, "r1", 51), (20, "r2", 60)])
def test_a_dear_splice_makes_a_wider_reel_pay(cost, reel, objective):
    plan = solved(problem([(500, 100, 1)], [(500, 50, 2), (600, 100, 1)], splice_cost_m2=cost))
    assert (plan.layouts[0].reels[0].stock, plan.objective) == (reel, objective)


def test_repeating_bars_are_one_layout_with_the_splices_of_each():
    (layout,) = solved(problem([(500, 100, 7)], [(500, 75, None)])).layouts
    assert (layout.count, layout.splices_m) == (7, [[75], [50], [25]])


def test_a_large_book_gets_a_complete_first_plan():
    case = trimline.load_problem(make_problem(1, 1500))
    plan = certify(case, first_plan(case))
    assert not plan.unplanned
    assert plan.figures["trim_ratio"] < 0.05


@pytest.mark.parametrize("settings", [{"max_splices": -1}, {"splice_cost_m2": -1}, {"divisable": True}])
def test_a_bad_setting_is_named(settings):
    with pytest.raises(trimline.InputError, match=f"settings.{next(iter(settings))}"):
        problem([], [], **settings)


def test_reels_that_a_plan_leaves_go_to_the_orders_still_short():
    case = problem(
        [(500, 100, 1, {"priority": 2}), (400, 100, 2), (300, 100, 1, {"priority": 1})], [(500, 100, 3)]
    )
    search = steps.new_search(case, time_limit=600)
    search.offer(
        trimline.load_plan(
            plan_of(bar("A", ("r1", 100)), unplanned=[{"order": name, "reason": ""} for name in "BC"])
        )
    )
    top_up(Book.of(case), search)
    assert [line.planned for line in search.best.fulfilment] == [1, 1, 1]
