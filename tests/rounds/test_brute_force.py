import math

import pytest

import trimline
from benchmarks.books.rounds import planted_problem
from tests.rounds import problems
from tests.rounds.problems import paper_problem, problem, random_orders, seeded, solved
from trimline import steps
from trimline.rounds.solve.exact.free import FreeWidths
from trimline.rounds.solve.exact.twins import Twins

LEAST_AREAS = {
    "any": [24181.7, 23486.5, 23185.1, 22989.6, 22914.0],
    "twins": [26096.9, 25098.9, 24479.8, 24370.8, 24002.0],
}


def assert_proven(plan, least):
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(least, rel=1e-5)
    assert plan.bound <= least * (1 + 1e-5)


@pytest.mark.parametrize("supply", LEAST_AREAS)
def test_the_papers_book_is_proven_and_more_widths_never_give_more_trim(supply):
    plans = [solved(paper_problem(supply=supply, max_widths=widths)) for widths in range(1, 7)]
    assert {plan.status for plan in plans} == {"optimal"}
    assert [plan.objective for plan in plans[:5]] == pytest.approx(LEAST_AREAS[supply], abs=0.051)
    trims = [plan.figures["trim_ratio"] for plan in plans]
    assert trims == sorted(trims, reverse=True)


@pytest.mark.parametrize("seed", range(16))
def test_free_widths_match_brute_force(seed, monkeypatch):
    if seed % 2:  # Weak prices and no local search leave the work to SCIP.
        monkeypatch.setattr("trimline.rounds.solve.tuning.FREE_STEPS", 0)
        monkeypatch.setattr(FreeWidths, "draft", lambda *_: None)
    chance, press = seeded(seed)
    orders, most = random_orders(chance, 9), chance.randint(1, 3)
    orders.append((orders[0][0], 3))
    plan = solved(problem(orders, supply="any", standard_width_mm=30, max_widths=most, **press))
    assert_proven(plan, problems.least_free_area(orders, 30, most, press))


@pytest.mark.parametrize("seed", range(48))
def test_twins_match_brute_force(seed, monkeypatch):
    if seed % 2:  # No local search leaves the work to the branch and bound.
        monkeypatch.setattr(Twins, "draft", lambda *_: None)
    chance, press = seeded(seed)
    orders, most = random_orders(chance, chance.randint(1, 6), largest=24), chance.randint(1, 7)
    standard = chance.choice([40, 41])
    plan = solved(problem(orders, supply="twins", standard_width_mm=standard, max_widths=most, **press))
    assert_proven(plan, problems.least_twins_area(orders, standard, most, press))


@pytest.mark.parametrize("seed", range(30))
def test_stock_matches_brute_force(seed):
    chance, press = seeded(seed)
    orders, most = random_orders(chance, 5), chance.randint(1, 4)
    capacities = {width: round(chance.uniform(1, 14), 1) for width in chance.sample(range(14, 40), 4)}
    stock = [(width, length / 2, 2) for width, length in capacities.items()]
    plan = solved(problem(orders, stock, max_widths=most, **press))
    least = problems.least_stock_area(orders, capacities, most, press)
    if math.isinf(least):
        assert plan.status == "partial"
    else:
        assert_proven(plan, least)


@pytest.mark.parametrize("seed", range(20))
def test_short_stock_goes_to_the_most_urgent_orders_as_by_brute_force(seed):
    chance, press = seeded(seed)
    orders = [(*order, {"priority": -rank}) for rank, order in enumerate(random_orders(chance, 4))]
    capacities = {width: round(chance.uniform(0.5, 3), 1) for width in chance.sample(range(12, 40), 3)}
    most = chance.randint(1, 3)
    stock = [(width, length, 1) for width, length in capacities.items()]
    plan = solved(problem(orders, stock, max_widths=most, **press))
    expected = problems.most_by_urgency(orders, capacities, most, press)
    assert [line.planned for line in plan.fulfilment] == expected


def with_setups(chance, orders):
    """Two more orders of the first one's size, and a cost for each order."""
    orders = [*orders, (orders[0][0], chance.randint(3, 30)), (orders[0][0], chance.randint(20, 600))]
    return [(*order, {"setup_cost_m2": chance.choice([0, 0.001, 0.004, 0.05])}) for order in orders]


@pytest.mark.parametrize("seed", range(24))
def test_more_strips_and_setups_match_brute_force(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(Twins, "draft", lambda *_: None)
    chance, press = seeded(seed)
    orders = random_orders(chance, 4, largest=6)
    orders = with_setups(chance, orders[:2]) if seed % 3 else orders
    limits = {"max_widths": chance.randint(3, 5), "max_strips": chance.randint(2, 4)}
    standard = chance.choice([16, 17])
    plan = solved(
        problem(orders, supply="twins", standard_width_mm=standard, **limits, **press),
        workers=1 + seed % 4 // 2,
    )
    assert_proven(plan, problems.least_slit_cost(orders, standard, *limits.values(), press))


@pytest.mark.parametrize("seed", range(10))
def test_free_widths_with_setups_match_brute_force(seed):
    chance, press = seeded(seed)
    press["head_change_loss_m"] = 0.2
    orders, most = with_setups(chance, random_orders(chance, 1, largest=8)), chance.randint(2, 3)
    plan = solved(problem(orders, supply="any", standard_width_mm=20, max_widths=most, **press))
    coils = [(width, math.inf, 1) for width in range(1, 21)]
    assert_proven(plan, problems.least_named_stock_cost(orders, coils, most, press))


@pytest.mark.parametrize("seed", range(30))
def test_stock_with_named_lines_and_setups_matches_brute_force(seed):
    chance, press = seeded(seed)
    orders, most = with_setups(chance, random_orders(chance, 3, largest=12)), chance.randint(1, 3)
    widths = chance.sample(range(14, 40), 3)
    stock = [(widths[line % 3], round(chance.uniform(0.5, 6), 1), 1) for line in range(5)]
    for order in chance.sample(orders, 2):
        order[2]["only_stock"] = [f"C{line}" for line in chance.sample(range(1, 6), 3)]
    plan = solved(problem(orders, stock, max_widths=most, **press))
    if math.isinf(least := problems.least_named_stock_cost(orders, stock, most, press)):
        assert plan.unplanned
        assert not any("in the time" in line.reason for line in plan.unplanned)
    else:
        assert_proven(plan, least)


@pytest.mark.parametrize("seed", range(8))
def test_no_bound_passes_a_planted_plan(seed):
    document, planted = planted_problem(seed)
    search = steps.new_search(loaded := trimline.load_problem(document), time_limit=600)
    search.offer(trimline.load_plan(planted))
    cost = search.best.objective
    steps.enumerate_patterns(loaded, search)
    assert 0 < search.best.bound <= cost
