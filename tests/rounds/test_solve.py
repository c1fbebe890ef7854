import pytest

import trimline
from benchmarks.books.rounds import make_problem
from tests.rounds.problems import paper_problem, problem, solved
from trimline import steps
from trimline.rounds.solve.steps import Patterns

SUPPLIES = ("any", "twins", "stock")
STOCK = [(1000, 500, None), (700, 500, None)]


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
    layouts = [layout.model_dump(exclude={"lattice", "coils"}) for layout in plan.layouts]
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
    monkeypatch.setattr("trimline.rounds.solve.tuning.MOST_CELLS", 800)
    plan = solved(paper_problem(supply=supply, max_widths=3))
    assert plan.bound < least < plan.objective


def test_three_strips_beat_twins_for_three_narrow_sizes():
    orders, settings = [(300, 1000), (400, 750), (550, 545)], {"supply": "twins", "max_widths": 3}
    twins, triple = (solved(problem(orders, **settings, max_strips=strips)) for strips in (2, 3))
    assert triple.objective < 0.95 * twins.objective
    assert [coil.strips_mm for coil in triple.purchases] == [[300, 400, 550]]


@pytest.mark.parametrize(("cost", "widths"), [(0.01, 2), (50, 1)])
def test_a_dear_setup_keeps_a_size_on_one_width(cost, widths):
    plan = solved(
        problem([(100, 5), (100, 10**6)], head_change_loss_m=20, edge_trim_mm=5, setup_cost_m2=cost)
    )
    assert (plan.status, plan.objective_name, plan.figures["setups"]) == ("optimal", "coil_cost_m2", widths)
    assert plan.objective == pytest.approx(plan.figures["coil_area_m2"] + widths * cost)


@pytest.mark.parametrize(("supply", "made"), [("twins", 90), ("any", 0), ("stock", 0)])
def test_an_optional_order_fills_only_an_idle_twin(supply, made):
    orders = [(900, 10), (100, 500, {"optional": True})]
    settings = {"supply": supply, "standard_width_mm": 1000, "max_widths": 2, "head_travel_mm": 0}
    plan = solved(problem(orders, [(900, 50, 1)], **settings))
    assert (plan.status, plan.fulfilment[1].planned, plan.figures["punched_length_m"]) == (
        "optimal",
        made,
        9 + made / 10,
    )


@pytest.mark.parametrize("supply", SUPPLIES)
def test_the_order_due_first_runs_first_and_a_size_stays_together(supply):
    dues = {"2030-03-01": 100, "2030-02-01": 410, "2030-01-01": 100, "2030-01-15": 230}
    plan = solved(
        problem([(size, 900, {"due": due}) for due, size in dues.items()], STOCK, supply=supply, max_widths=1)
    )
    assert [layout.order for layout in plan.layouts] == ["R3", "R1", "R4", "R2"]


@pytest.mark.parametrize(
    ("first", "second"),
    [({"grade": "B"}, {}), ({"received": "2030-01-01"}, {"received": "2029-01-01"}), ({"blocked": True}, {})],
)
def test_ties_go_to_the_ordered_grade_and_the_older_coil(first, second):
    stock = [(100, 9, 1, first), (100, 9, 1, second)]
    plan = solved(problem([(100, 20, {"grade": "A"})], stock, grade="A", substitutes={"A": ["0", "B"]}))
    assert plan.layouts[0].stock_ids() == ["C2"]


@pytest.mark.parametrize("limit", [None, 1])
def test_each_grade_is_punched_from_its_own_coil(limit):
    orders = [(100, 20, {"grade": "A"}), (100, 20, {"grade": "B"}), (100, 20)]
    plan = solved(
        problem(orders, [(100, 2, 1, {"grade": "B"}), (200, 9, 1, {"grade": "A"})], max_widths=limit)
    )
    assert {layout.order: layout.stock_ids() for layout in plan.layouts} == {
        "R1": ["C2"],
        "R2": ["C1"],
        "R3": ["C2"],
    }


def test_each_grade_is_bought_apart():
    plan = solved(problem([(100, 20, {"grade": grade, "thickness_mm": 2}) for grade in "AB"], max_widths=1))
    assert [coil.grade for coil in plan.purchases] == ["A", "B"]
    assert plan.figures["stock_kg"] == pytest.approx(sum(coil.weight_kg for coil in plan.purchases))


@pytest.mark.parametrize(("supply", "limit"), [("any", 2), ("twins", 3), ("stock", 1), ("stock", None)])
def test_the_rest_is_planned_around_a_kept_run(supply, limit):
    kept = {"kind": "rounds", "layouts": [{"order": "R1", "width_mm": 700, "length_m": 2}]}
    plan = solved(
        problem([(100, 50), (330, 900), (245, 900)], STOCK, supply=supply, max_widths=limit), keep=kept
    )
    assert (plan.layouts[0].length_m, plan.unplanned) == (2, [])
