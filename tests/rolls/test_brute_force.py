"""Small random problems against an exhaustive search: each rule alone, and all together."""

import random
from collections import Counter

import numpy as np
import pytest

import trimline
from tests.rolls.brute_force import brute_force, filled, legal_settings, shortfall
from tests.rolls.problems import RULES, pieces_cut, random_problem, solve
from trimline.rolls.solve import tuning
from trimline.rolls.solve.bounds.candidates import all_patterns
from trimline.rolls.solve.bounds.pricing import Pricer
from trimline.rolls.solve.bounds.residual import Residual
from trimline.rolls.solve.bounds.shop import new_columns
from trimline.rolls.solve.model import model_of

SEEDS = range(12)
MIXES = [(), *((rule,) for rule in RULES), ("min_run", "run_multiple", "windings"), RULES]
each_mix = pytest.mark.parametrize("rules", MIXES, ids=lambda rules: "+".join(rules) or "plain")
pytestmark = pytest.mark.parametrize("seed", SEEDS)


def judged(document, plan):
    """A plan in the terms of `brute_force`."""
    made, stock = (
        [pieces_cut(plan)[order["id"]] for order in document["orders"]],
        {line["id"]: line for line in document["stock"]},
    )
    used = [
        (layout.count * stock[layout.stock]["width_mm"], stock[layout.stock].get("leftover"))
        for layout in plan.layouts
    ]
    opened = sum(width for width, leftover in used if not leftover), sum(width for width, _ in used)
    return (
        shortfall(document, made),
        plan.objective,
        *opened,
        -filled(document, made),
        plan.figures["knife_settings"],
    )


@each_mix
def test_the_cost_is_least_and_proven(seed, rules):
    document = random_problem(seed, *rules)
    plan, best = solve(document), brute_force(document)
    if any(best[0]):
        assert plan.status == "partial"
    else:
        assert (plan.status, plan.objective, plan.bound) == ("optimal", best[1], pytest.approx(best[1]))


@pytest.mark.parametrize("rules", [(), ("max_widths",), ("optional",)], ids=str)
def test_ties_go_to_less_new_stock_then_to_optional_orders_then_to_fewer_settings(seed, rules):
    document = random_problem(seed, *rules)
    assert judged(document, solve(document)) == brute_force(document)


@pytest.mark.parametrize("rules", [(), RULES], ids=["plain", "all"])
def test_settings_are_traded_against_stock_at_their_price(seed, rules):
    document = random_problem(seed, *rules, setup_cost=25)
    plan, best = solve(document), brute_force(document)
    assert (plan.status, plan.objective) == (
        ("partial", plan.objective) if any(best[0]) else ("optimal", best[1])
    )


@pytest.mark.parametrize(
    "rules", [(), ("max_widths", "min_run", "run_multiple", "windings")], ids=["plain", "winder"]
)
def test_short_stock_serves_as_much_as_it_can_in_order_of_priority(seed, rules):
    document = random_problem(seed, *rules, short=True)
    plan, best = solve(document), brute_force(document)
    assert judged(document, plan)[0] == best[0]
    assert plan.bound == pytest.approx(plan.objective)


@pytest.mark.parametrize("rules", [(), ("max_widths", "windings", "eligibility")], ids=["plain", "winder"])
def test_listing_finds_every_legal_setting(seed, rules):
    document = random_problem(seed, *rules)
    model = model_of(trimline.load_problem(document))
    listed = Counter(
        model.lines[line].stock.id for line, *_ in set(map(model.setting, all_patterns(model, 10**4)))
    )
    assert listed == Counter(line["id"] for line in document["stock"] for _ in legal_settings(document, line))


@pytest.mark.parametrize("rooms", [7, 20_000])
def test_pricing_is_exact_on_a_fine_or_a_coarse_table(seed, rooms, monkeypatch):
    model = model_of(trimline.load_problem(random_problem(seed, "max_widths", "windings")))
    whole, generator = Residual.whole(model), random.Random(seed)
    patterns = [one for one in all_patterns(model, 10**4) if (model.made(Counter([one])) <= whole.most).all()]
    monkeypatch.setattr(tuning, "FIRST_TABLE_ROOMS", rooms)
    prices = np.array([generator.uniform(-0.3, 1) for _ in model.sizes])
    yields = Pricer(model).find(new_columns(100, 1000), whole, prices, 0 * model.costs)
    for line, most in enumerate(yields):
        assert most == pytest.approx(
            max([0, *(prices[list(one.pieces)].sum() for one in patterns if one.line == line)])
        )
