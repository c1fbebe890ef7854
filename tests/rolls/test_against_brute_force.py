"""Small random problems, with patterns both listed and generated, against an exhaustive search."""

import random
from collections import Counter

import numpy as np
import pytest

import trimline
from tests.rolls.problems import brute_force, legal_patterns, pieces_cut, random_problem, shortfall, solve
from trimline.optimise.deadline import Deadline
from trimline.rolls.model import build_model
from trimline.rolls.solve.bounds import pricing, relaxation
from trimline.rolls.solve.bounds.listing import all_patterns
from trimline.rolls.solve.bounds.residual import Residual

SEEDS = range(24)


@pytest.fixture(autouse=True)
def generate_patterns_on_odd_seeds(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(relaxation, "LISTED_PATTERNS", 0)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_cost_is_least_then_leftovers_go_first_then_the_settings_are_fewest(seed):
    document = random_problem(seed)
    plan = solve(document)
    stock = {line["id"]: line for line in document["stock"]}
    used = [(layout.count, stock[layout.stock]) for layout in plan.layouts]
    reused = sum(count * line["width_mm"] for count, line in used if line.get("leftover"))
    assert (plan.objective, -reused, plan.figures["knife_settings"]) == brute_force(document)[1:]
    assert plan.status == "optimal"


@pytest.mark.parametrize("seed", SEEDS)
def test_settings_are_traded_against_stock_at_their_price(seed):
    document = random_problem(seed, setup_cost=25)
    plan = solve(document)
    assert (plan.status, plan.objective) == ("optimal", brute_force(document)[1])


@pytest.mark.parametrize("seed", SEEDS)
def test_short_stock_serves_as_much_as_it_can_in_order_of_priority(seed):
    document = random_problem(seed, short=True)
    plan = solve(document)
    made = [pieces_cut(plan)[order["id"]] for order in document["orders"]]
    assert (shortfall(document, made), plan.objective) == brute_force(document)[:2]
    assert plan.bound == pytest.approx(plan.objective)


@pytest.mark.parametrize("seed", SEEDS)
def test_listing_finds_every_legal_pattern(seed):
    document = random_problem(seed)
    model = build_model(trimline.load_problem(document))
    listed = Counter(
        model.sources[pattern.source].line.id for pattern in all_patterns(model, model.most, 10**4)
    )
    assert listed == Counter(line["id"] for line in document["stock"] for _ in legal_patterns(document, line))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("rooms", [7, 20_000])
def test_pricing_is_exact_on_a_fine_or_a_coarse_table(seed, rooms, monkeypatch):
    monkeypatch.setattr(pricing, "_MAX_ROOMS", rooms)
    model = build_model(trimline.load_problem(random_problem(seed)))
    whole, generator = Residual.whole(model), random.Random(seed)
    prices = np.array([generator.uniform(-0.3, 1) for _ in model.sizes])
    worth = {
        pattern: prices[list(pattern.pieces)].sum() for pattern in all_patterns(model, whole.most, 10**4)
    }
    floors = np.zeros(len(model.sources))
    _, valuation = pricing.Pricer().best(whole, prices, floors, 5)
    for source, most in enumerate(valuation.yields):
        values = [value for pattern, value in worth.items() if pattern.source == source]
        assert most == pytest.approx(max([0, *values]))
    listed = pricing.Pricer().all_above(whole, prices, floors, 10**4, Deadline(120))
    valuable = {pattern for pattern, value in worth.items() if value > 0}
    assert set(listed) == valuable if model.has_min_fill else set(listed) <= valuable
