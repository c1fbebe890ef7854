import pytest

import trimline
from benchmarks.books.rounds import make_problem
from tests.rounds.problems import paper_problem, problem, solved
from trimline import steps
from trimline.rounds.solve.bounds.priced import Patterns

SUPPLIES = ("any", "twins", "stock")
STOCK = [(1000, 500, None), (700, 500, None)]


def reasons(plan):
    return {line.order: line.reason for line in plan.unplanned}


@pytest.mark.parametrize("supply", SUPPLIES)
@pytest.mark.parametrize("orders", [[], [(100, 0)]])
def test_nothing_to_punch_is_an_empty_optimal_plan(supply, orders):
    plan = solved(problem(orders, STOCK, supply=supply))
    assert (plan.status, plan.objective, plan.layouts) == ("optimal", 0, [])


@pytest.mark.parametrize("supply", SUPPLIES)
@pytest.mark.parametrize(
    "orders", [[(990, 10**9), (20, 1)], [(0.01, 10**9), (33.333333, 7)], [(0.01, 1)], [(100, 1)] * 3]
)
def test_extreme_sizes_and_counts_are_planned(supply, orders):
    assert solved(problem(orders, STOCK, supply=supply, max_widths=3, gap_mm=0.000001)).status == "optimal"


@pytest.mark.parametrize("supply", SUPPLIES)
def test_a_blank_that_fits_nothing_is_explained_and_the_rest_is_planned(supply):
    plan = solved(
        problem([(1498, 5), (100, 50)], STOCK, supply=supply, standard_width_mm=1000, edge_trim_mm=5)
    )
    assert [layout.order for layout in plan.layouts] == ["R2"]
    assert reasons(plan)["R1"].startswith("1,498 mm across; the widest")
    assert reasons(plan)["R1"].endswith("leaves 990 mm after edge trim")


@pytest.mark.parametrize(
    ("orders", "stock", "settings", "reason"),
    [
        ([(100, 9)], [(500, 9, 0)], {}, "no coil is in stock"),
        ([(100, 9, {"thickness_mm": 2})], STOCK, {}, "2 mm thick; no coil in stock has that"),
        ([(100, 9)], [(500, 9, 1, {"thickness_mm": 2})], {}, "it states no thickness"),
        ([(100, 30)], [(100, 1, 2)], {}, "needs 3 m of the 100 mm coil; the stock holds 2 m"),
        ([(100, 15), (100, 20, {"priority": 1})], [(100, 2, 1)], {}, "which other orders share"),
        ([(100, 30)], [(100, 2, 1), (101, 2, 1)], {}, "an order is punched from one width"),
        ([(200, 1), (100, 90)], [(100, 9, 1), (200, 0.2, 1)], {"max_widths": 1}, "max_widths (1) allows no"),
    ],
)
def test_a_shortage_names_its_cause(orders, stock, settings, reason):
    assert reason in reasons(solved(problem(orders, stock, **settings)))["R1"]


def test_no_part_of_an_order_is_planned_on_a_sliver_shorter_than_its_blank():
    plan = solved(problem([(100, 900), (1000, 2, {"priority": 1})], [(1000, 2.05, 1)]))
    assert [line.planned for line in plan.fulfilment] == [0, 2]


def test_the_earlier_due_date_gets_short_stock():
    orders = [(100, 15, {"due": "2030-02-01"}), (100, 15, {"due": "2030-01-01"})]
    assert [line.planned for line in solved(problem(orders, [(100, 2, 1)])).fulfilment] == [5, 15]


@pytest.mark.parametrize("supply", ["any", "twins"])
def test_each_thickness_is_planned_apart(supply):
    books = {1: [(110, 900), (240, 700), (310, 500)], 2.5: [(150, 800), (420, 300)]}
    settings = {"supply": supply, "max_widths": 2, "gap_mm": 3}
    orders = [(*order, {"thickness_mm": thickness}) for thickness, book in books.items() for order in book]
    plan = solved(problem(orders, **settings))
    apart = sum(solved(problem(book, **settings)).objective for book in books.values())
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(apart))
    assert {coil.thickness_mm for coil in plan.purchases} == set(books)


def test_the_plan_says_which_coils_to_buy():
    plan = solved(paper_problem(supply="twins", max_widths=3))
    assert [coil.twins_mm for coil in plan.purchases] == [[332, 918], None]
    assert sum(coil.length_m for coil in plan.purchases) * 1.25 == pytest.approx(plan.objective)
    assert plan.figures["buy_332_+_918_mm_m"] == pytest.approx(plan.purchases[0].length_m)


def test_twins_of_a_standard_in_inches_add_up_to_it():
    plan = solved(problem([(300, 1000), (900, 340)], supply="twins", standard_width_mm=1219.2, max_widths=2))
    assert plan.status == "optimal"
    assert sum(plan.purchases[0].twins_mm) == pytest.approx(1219.2)


def test_the_head_change_loss_is_added_to_each_run():
    plan = solved(problem([(100, 10), (100, 20)], [(100, 50, 1)], head_change_loss_m=3))
    assert [layout.length_m for layout in plan.layouts] == [4, 5]


def test_a_short_run_takes_a_narrower_coil_than_a_long_run_of_its_size():
    plan = solved(problem([(100, 5), (100, 10**6)], head_change_loss_m=20, edge_trim_mm=5))
    assert plan.layouts[0].width_mm == 110 < plan.layouts[1].width_mm


@pytest.mark.parametrize("supply", SUPPLIES)
def test_a_plan_scores_the_same_without_its_optional_fields(supply):
    document = make_problem(3, 8, supply)
    plan = solved(document)
    layouts = [layout.model_dump(exclude={"lattice"}) for layout in plan.layouts]
    assert trimline.check(document, {"kind": "rounds", "layouts": layouts, "objective": plan.objective}).ok


@pytest.mark.parametrize("supply", SUPPLIES)
def test_steps_in_separate_processes_give_the_plan_of_one_solve(supply):
    document = trimline.load_problem(make_problem(5, 12, supply))

    def resumed(search):
        fresh = steps.new_search(document, time_limit=600)
        fresh.offer(trimline.load_plan(search.best.to_dict()))
        return fresh

    search = steps.new_search(document, time_limit=600)
    patterns = Patterns.model_validate_json(steps.enumerate_patterns(document, search).model_dump_json())
    if not steps.draft_plan(document, patterns, search := resumed(search)):
        steps.improve_plan(document, patterns, search := resumed(search))
    assert search.best.to_dict() == solved(document).to_dict()


@pytest.mark.parametrize("supply", SUPPLIES)
def test_no_time_at_all_still_gives_a_whole_plan(supply):
    document = trimline.load_problem(make_problem(1, 30, supply))
    search = steps.new_search(document, time_limit=1, spent=1)
    patterns = steps.enumerate_patterns(document, search)
    steps.draft_plan(document, patterns, search)
    steps.improve_plan(document, patterns, search)
    assert not search.best.unplanned
    assert 0 < search.best.bound < search.best.objective


@pytest.mark.parametrize("supply", ["any", "twins"])
def test_a_thinned_table_of_widths_keeps_the_bound_valid(supply, monkeypatch):
    least = solved(paper_problem(supply=supply, max_widths=3)).objective
    monkeypatch.setattr("trimline.rounds.supplies.task.MOST_CELLS", 800)
    plan = solved(paper_problem(supply=supply, max_widths=3))
    assert plan.bound < least < plan.objective


@pytest.mark.parametrize(
    ("order", "message"),
    [
        ({}, "needs radius_mm or diameter_mm"),
        ({"radius_mm": 50, "diameter_mm": 50}, "diameter_mm is not twice radius_mm"),
        ({"radius_mm": 0.001}, "at least 0.01 mm across"),
        ({"radius": 50}, 'did you mean "radius_mm"'),
    ],
)
def test_a_bad_size_is_refused_with_its_place(order, message):
    with pytest.raises(trimline.InputError, match=rf'orders\[0\].*\(id "A"\).*{message}'):
        trimline.load_problem({"kind": "rounds", "orders": [{"id": "A", "count": 1, **order}]})
