"""Plans and bounds against exhaustive search, on seeded tiny problems."""

import math
import random
from itertools import product

import numpy as np
import pytest

import trimline
from benchmarks.books.skiving import planted_problem
from tests.skiving.brute_force import area_by_tier, least_cost, most_area_by_tier
from tests.skiving.problems import problem, solved, tiny_case
from trimline.checking import certify
from trimline.optimise.budget import Budget
from trimline.optimise.deadline import Deadline
from trimline.skiving.solve.bounds.enumeration import list_patterns
from trimline.skiving.solve.bounds.generation import Relaxation
from trimline.skiving.solve.bounds.prices import price
from trimline.skiving.solve.bounds.strip_bound import strip_bound
from trimline.skiving.solve.bounds.whole_bound import whole_reel_bound
from trimline.skiving.solve.construct import first_solution
from trimline.skiving.solve.convert import plan_of
from trimline.skiving.solve.exact.joining import cheapest_whole_reels, join
from trimline.skiving.solve.model import Model, patterns_in
from trimline.skiving.solve.model.singles import singles_of
from trimline.skiving.solve.search.annealing import annealed
from trimline.skiving.solve.search.resplicing import respliced

NEVER = Deadline(math.inf)
PYRAMIDS = [{}, {"divisible": False}, {"optional": True}, {"optional": True, "divisible": False}]
SETTINGS = [
    *PYRAMIDS,
    {"splice_cost_m2": 0.03},
    {"max_splices": 0},
    {"max_splices": 1, "splice_cost_m2": 0.01, "divisible": False},
    {"divide_cost_m2": 0.06},
    {"tied": True},
    {"graded": True},
    {"graded": True, "tied": True, "max_splices": 1, "divisible": False},
    {"tied": True, "divisible": False},
    {"tied": True, "optional": True, "divide_cost_m2": 0.06, "optional_credit_ratio": 1},
    {"tied": True, "optional": True, "divide_cost_m2": 0.04, "max_splices": 1, "splice_cost_m2": 0.01},
]


def complete_cases(count, **settings):
    """Cases whose first solution is complete, each as its model, that solution and the optimum."""
    found = []
    for seed in range(1000):
        model = Model.of(case := tiny_case(seed, reels=5, **settings))
        if not plan_of(model, first := first_solution(model)).unplanned:
            found.append((model, first, least_cost(case, [order.count for order in case.orders])))
        if len(found) == count:
            return found
    raise AssertionError("too few complete cases")


def relaxed(model):
    relaxation = Relaxation(model, [])
    relaxation.generate(NEVER)
    return relaxation


@pytest.mark.parametrize("settings", SETTINGS, ids=str)
@pytest.mark.parametrize("seed", range(10))
def test_the_default_makes_the_most_that_can_be_made_at_the_least_cost(seed, settings):
    case = tiny_case(seed, reels=4 + seed % 2, priorities=seed % 3 == 0, **settings)
    plan = solved(case)
    counts = [int(line.planned) for line in plan.fulfilment]
    assert area_by_tier(case, counts) == most_area_by_tier(case)
    assert plan.objective == pytest.approx(least_cost(case, counts))
    assert plan.bound == pytest.approx(plan.objective, rel=1e-4)
    assert not any("in the time" in line.reason for line in plan.unplanned)


@pytest.mark.parametrize("settings", SETTINGS, ids=str)
def test_annealing_alone_finds_the_optimum(settings):
    source = random.Random(0)
    for model, first, optimum in complete_cases(3, **settings):
        solutions = [
            join(model, annealed(model, patterns_in(first), 10_000, source, NEVER), NEVER)
            if settings in PYRAMIDS
            else respliced(model, singles_of(model, first), 30_000, source, NEVER, mending=False)
            for _ in range(10)
        ]
        plans = [certify(model.problem, plan_of(model, solution)) for solution in solutions]
        assert not any(plan.unplanned for plan in plans)
        assert min(plan.objective for plan in plans) == pytest.approx(optimum)


@pytest.mark.parametrize("settings", [{}, {"optional": True}, {"tied": True, "optional": True}], ids=str)
def test_no_prices_give_a_bound_above_the_optimum(settings):
    draw = np.random.default_rng(0)
    for model, _, optimum in complete_cases(6, **settings):
        for _ in range(20):
            prices = price(
                model, draw.uniform(0.3, 1.5, len(model.items)) * [it.area_m2 for it in model.items]
            )
            assert prices.bound <= optimum + 1e-9
            assert not prices.short
        assert model.required_area * (not model.mixed) <= strip_bound(model, Budget(NEVER)) <= optimum + 1e-9


@pytest.mark.parametrize("optional", [False, True])
def test_the_whole_reel_bound_lies_between_the_relaxation_and_the_optimum(optional):
    gains = []
    for model, _, optimum in complete_cases(8, divisible=False, optional=optional):
        prices = relaxed(model).prices
        bound = whole_reel_bound(model, prices.values, Budget(NEVER, 1e5))
        assert prices.bound - 1e-9 <= bound <= optimum + 1e-9
        gains.append(bound / prices.bound)
    assert max(gains) > 1.02


@pytest.mark.parametrize("seed", range(12))
def test_no_bound_passes_a_planted_plan(seed):
    case, planted = planted_problem(seed)
    model = Model.of(trimline.load_problem(case))
    relaxation, cost = relaxed(model), trimline.check(case, planted).plan.objective
    assert not relaxation.short
    assert model.required_area <= relaxation.prices.bound <= cost * (1 + 1e-9)
    assert strip_bound(model, Budget(NEVER, 1e5)) <= cost * (1 + 1e-9)


@pytest.mark.parametrize("most", [5, 40, 10_000])
@pytest.mark.parametrize("fine", [0, 0.000137])
def test_a_listing_holds_every_bar_within_its_reach(most, fine):
    draw = random.Random(most)
    orders = [(draw.randint(100, 400) + fine * index, 10, draw.randint(1, 3)) for index in range(6)]
    model = Model.of(problem(orders, [(width, 15, 3) for width in (500, 730, 910, 1200)]))
    prices = relaxed(model).prices
    listing = list_patterns(model, prices, 1.0, most, NEVER)
    assert 0 < len(listing.patterns) <= most
    for copies in list(product(*(range(demand + 1) for demand in model.demand)))[1:]:
        bar = model.pattern(dict(enumerate(copies)))
        reel_class = model.class_of(bar.width)
        if bar.width > model.rooms[-1]:
            continue
        if bar.length * prices.rates[0, reel_class] - prices.values @ copies < listing.reach - 1e-9:
            listed = [
                dict(other.rolls) for other in listing.patterns if model.class_of(other.width) == reel_class
            ]
            assert any(all(rolls.get(item, 0) >= count for item, count in bar.rolls) for rolls in listed)


@pytest.mark.parametrize("seed", range(20))
def test_the_cheapest_whole_reels_cover_a_pyramid(seed):
    draw = random.Random(seed)
    stock = [(100 + 20 * index, draw.randint(2, 9), draw.randint(1, 3)) for index in range(5)]
    model = Model.of(problem([(50, 1, 100)], stock))
    needed = [draw.choice((0, 0, 5, 8)) for _ in stock]

    def area(lengths):
        return sum(length * reel.price for length, reel in zip(lengths, model.reels, strict=True))

    def covers(lengths):
        return all(sum(lengths[first:]) >= sum(needed[first:]) for first in range(len(stock)))

    choices = product(*(range(0, reel.length * reel.count + 1, reel.length) for reel in model.reels))
    areas = [area(lengths) for lengths in choices if covers(lengths)]
    lengths = cheapest_whole_reels(model, needed)
    if areas:
        assert covers(lengths)
        assert area(lengths) == pytest.approx(min(areas))
    else:
        assert lengths is None
