"""Whole solves: each rule at work, and empty, huge, finely measured and under-stocked problems."""

from itertools import groupby

import pytest

import trimline
from benchmarks.books.skiving import make_problem, planted_problem
from tests.skiving.problems import bar, drafted, problem, solved
from tests.skiving.problems import plan as plan_of
from trimline.checking import certify
from trimline.skiving.kind import KIND
from trimline.skiving.solve.construct import topped_up
from trimline.skiving.solve.convert import solution_of
from trimline.skiving.solve.model import Model, patterns_in
from trimline.skiving.solve.steps import first_plan


@pytest.mark.parametrize("method", KIND.methods)
@pytest.mark.parametrize("stock", [[], [(500, 100, 2)]])
def test_no_orders_cost_nothing(stock, method):
    plan = solved(problem([], stock), method=method)
    assert (plan.status, plan.objective, plan.layouts) == ("optimal", 0, [])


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


def test_reels_that_a_plan_leaves_go_to_the_orders_still_short():
    orders = [(500, 100, 1, {"priority": 2}), (400, 100, 2), (300, 100, 1, {"priority": 1})]
    model = Model.of(problem(orders, [(500, 100, 3)]))
    start = solution_of(model, trimline.load_plan(plan_of(bar("A", ("r1", 100)))))
    assert model.made_by(patterns_in(topped_up(model, start))) == [1, 1, 1]


@pytest.mark.parametrize(
    ("cost", "reel", "objective", "kept"), [(0, "r1", 50, 1), (4, "r1", 54, 1), (9, "r2", 55, 0)]
)
def test_dear_dividing_makes_a_wider_reel_of_just_the_length_pay(cost, reel, objective, kept):
    plan = solved(problem([(500, 100, 1)], [(500, 130, 1), (550, 100, 1)], divide_cost_m2=cost))
    assert (plan.layouts[0].reels[0].stock, plan.objective, len(plan.leftovers)) == (reel, objective, kept)


def test_optional_rolls_fill_the_trim_but_open_no_reel():
    orders = [(480, 100, 2), (520, 100, 9, {"optional": True}), (20, 100, 9, {"optional": True})]
    plan = solved(problem(orders, [(1000, 100, None)]))
    assert [line.planned for line in plan.fulfilment] == [2, 0, 2]
    assert (plan.status, plan.figures["trim_ratio"], plan.figures["reels_used"]) == ("optimal", 0, 1)


def test_the_patterns_are_chosen_so_that_optional_rolls_fit():
    orders = [(400, 100, 2), (300, 100, 2), (400, 100, 1, {"optional": True})]
    assert solved(problem(orders, [(1000, 100, 2)])).fulfilment[2].planned == 1


@pytest.mark.parametrize(
    "settings", [{}, {"divisible": False}, {"max_splices": 1}, {"divide_cost_m2": 5}], ids=str
)
def test_the_order_due_first_runs_first_at_no_cost(settings):
    def planned(*dues):
        orders = [(width, 100, 2, due) for width, due in zip((900, 700, 500), dues, strict=True)]
        return solved(problem(orders, [(900, 130, 2), (700, 110, 2), (500, 150, 2)], **settings))

    dated = planned({"due": "2030-03-01"}, {}, {"due": "2030-01-01"})
    assert [name for name, _ in groupby(layout.rolls[0] for layout in dated.layouts)] == ["C", "A", "B"]
    assert dated.objective == pytest.approx(planned({}, {}, {}).objective)


def test_rolls_of_one_size_go_first_to_the_order_due_first():
    orders = [(500, 100, 2, {"priority": 5, "due": "2030-03-01"}), (500, 100, 1, {"due": "2030-01-01"})]
    assert [layout.rolls for layout in solved(problem(orders, [(500, 300, 1)])).layouts] == [["B"], ["A"]]


@pytest.mark.parametrize(
    ("stock", "reel"),
    [
        ([(500, 900, 1), (500, 100, 1)], "r2"),
        ([(500, 100, 1, {"received": "2030-02-01"}), (500, 100, 1, {"received": "2029-02-01"})], "r2"),
        ([(500, 100, 1, {"grade": "B"}), (500, 100, 1)], "r2"),
        ([(500, 100, 1, {"grade": "B"}), (510, 100, 1)], "r1"),
        ([(500, 100, 1, {"blocked": True}), (510, 100, 1)], "r2"),
    ],
)
def test_ties_go_to_less_older_and_ordered_stock(stock, reel):
    plan = solved(problem([(500, 100, 1, {"grade": "A"})], stock, grade="A", substitutes={"A": ["B"]}))
    assert plan.layouts[0].stock_ids() == [reel]


def test_grades_are_planned_as_parts_of_one_plan():
    orders = [(250, 100, 1, {"grade": grade}) for grade in "AB"]
    plan = solved(problem(orders, [(500, 70, 2, {"grade": grade}) for grade in "AB"]))
    assert (plan.status, len(plan.parts), len(plan.leftovers)) == ("optimal", 2, 2)


@pytest.mark.parametrize("named", [(), (70,)])
@pytest.mark.parametrize("settings", [{}, {"max_splices": 2}], ids=str)
def test_the_rest_is_planned_around_kept_layouts(settings, named):
    case = problem([(500, 50, 1), (500, 100, 2)], [(500, 70, 9), (520, 70, 9)], **settings)
    plan = solved(case, keep=plan_of(bar("A", ("r1", 50, *named))))
    assert (plan.layouts[0].rolls, plan.unplanned) == (["A"], [])


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 2, 4, 7])
def test_tight_stock_gets_a_full_plan_from_every_method(seed):
    plan = solved(planted_problem(seed)[0], method=KIND.methods[1 + seed % 2])
    assert not plan.unplanned
