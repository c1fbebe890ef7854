import math

import pytest

from tests.rounds import problems
from tests.rounds.problems import paper_problem, problem, random_orders, seeded, solved
from trimline.rounds.supplies.free import FreeWidths
from trimline.rounds.supplies.twins import Twins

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
        monkeypatch.setattr("trimline.rounds.supplies.free._PRICING_STEPS", 0)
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
