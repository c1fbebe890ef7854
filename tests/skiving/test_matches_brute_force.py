"""Plans and bounds against exhaustive search, on seeded tiny problems."""

import math
import random
from itertools import product

import numpy as np
import pytest

from tests.skiving.brute_force import area_by_tier, least_cost, most_area_by_tier
from tests.skiving.problems import problem, solved, tiny_case
from trimline.checking import certify
from trimline.optimise.deadline import Deadline
from trimline.skiving.book import Book
from trimline.skiving.joining import cheapest_whole_reels, covers
from trimline.skiving.solve.bounds.enumeration import list_bars
from trimline.skiving.solve.bounds.generation import Relaxation
from trimline.skiving.solve.bounds.prices import bar_values, price
from trimline.skiving.solve.bounds.strip_bound import strip_bound
from trimline.skiving.solve.bounds.whole_bound import whole_reel_bound
from trimline.skiving.solve.search.annealing import Annealer
from trimline.skiving.solve.search.draft import first_plan
from trimline.skiving.solve.search.resplicing import Resplicer

NEVER = Deadline(math.inf)
SETTINGS = [
    {},
    {"divisible": False},
    {"splice_cost_m2": 0.03},
    {"max_splices": 0},
    {"max_splices": 1, "splice_cost_m2": 0.01, "divisible": False},
]


def complete_cases(count, **settings):
    """Cases whose first plan is complete, each with its book, that plan and the optimum."""
    found = []
    for seed in range(1000):
        case = tiny_case(seed, reels=6, **settings)
        first = certify(case, first_plan(case))
        if not first.unplanned:
            found.append((Book.of(case), first, least_cost(case, [order.count for order in case.orders])))
        if len(found) == count:
            return found
    raise AssertionError("too few complete cases")


@pytest.mark.parametrize("settings", SETTINGS, ids=str)
@pytest.mark.parametrize("seed", range(12))
def test_the_default_makes_the_most_that_can_be_made_at_the_least_cost(seed, settings):
    case = tiny_case(seed, reels=4 + seed % 2, priorities=seed % 3 == 0, **settings)
    plan = solved(case)
    counts = [int(line.planned) for line in plan.fulfilment]
    assert area_by_tier(case, counts) == most_area_by_tier(case)
    assert plan.objective == pytest.approx(least_cost(case, counts))
    assert plan.bound == pytest.approx(plan.objective, rel=1e-4)


@pytest.mark.parametrize("settings", SETTINGS, ids=str)
def test_annealing_alone_finds_the_optimum(settings):
    for book, first, optimum in complete_cases(5, **settings):
        improver = (Resplicer if book.splices_matter else Annealer)(book, seed=0)
        plans = [certify(book.problem, improver.improve(first, 10_000, NEVER)) for _ in range(10)]
        assert not any(plan.unplanned for plan in plans)
        assert min(plan.objective for plan in plans) == pytest.approx(optimum)


def test_no_prices_give_a_bound_above_the_optimum():
    draw = np.random.default_rng(0)
    for book, _, optimum in complete_cases(10):
        for _ in range(20):
            values = draw.uniform(0.5, 1.5, len(book.items)) * [item.area_m2 for item in book.items]
            assert 0 < price(book, values, bar_values(book, values)).bound <= optimum + 1e-9
        assert 0 < strip_bound(book, 1e6, NEVER) <= optimum + 1e-9


def test_the_whole_reel_bound_lies_between_the_relaxation_and_the_optimum():
    gains = []
    for book, _, optimum in complete_cases(10, divisible=False):
        relaxation = Relaxation(book, [])
        relaxation.solve(NEVER, 100)
        bound = whole_reel_bound(book, relaxation.prices.values, 1e5, NEVER)
        assert relaxation.prices.bound - 1e-9 <= bound <= optimum + 1e-9
        gains.append(bound / relaxation.prices.bound)
    assert max(gains) > 1.02


@pytest.mark.parametrize("most", [5, 40, 10_000])
@pytest.mark.parametrize("fine", [0, 0.000137])
def test_a_listing_holds_every_bar_within_its_reach(most, fine):
    draw = random.Random(most)
    orders = [(draw.randint(100, 400) + fine * index, 10, draw.randint(1, 3)) for index in range(6)]
    book = Book.of(problem(orders, [(width, 15, 3) for width in (500, 730, 910, 1200)]))
    relaxation = Relaxation(book, [])
    relaxation.solve(NEVER, 100)
    prices = relaxation.prices
    listing = list_bars(book, prices, 1.0, most, NEVER)
    assert 0 < len(listing.bars) <= most
    for copies in list(product(*(range(demand + 1) for demand in book.demand)))[1:]:
        bar = book.bar(enumerate(copies))
        reel_class = book.class_of(bar.width)
        if bar.width > book.rooms[-1]:
            continue
        if bar.length * prices.rates[reel_class] - prices.values @ copies < listing.reach - 1e-9:
            listed = [dict(other.rolls) for other in listing.bars if book.class_of(other.width) == reel_class]
            assert any(all(rolls.get(item, 0) >= count for item, count in bar.rolls) for rolls in listed)


@pytest.mark.parametrize("seed", range(20))
def test_the_cheapest_whole_reels_cover_a_pyramid(seed):
    draw = random.Random(seed)
    stock = [(100 + 20 * index, draw.randint(2, 9), draw.randint(1, 3)) for index in range(5)]
    book = Book.of(problem([(50, 1, 100)], stock))
    needed = [draw.choice((0, 0, 5, 8)) for _ in stock]

    def area(counts):
        return sum(count * reel.length * reel.price for count, reel in zip(counts, book.reels, strict=True))

    choices = product(*(range(reel.count + 1) for reel in book.reels))
    areas = [area(counts) for counts in choices if covers(book, needed, counts)]
    counts = cheapest_whole_reels(book, needed)
    if areas:
        assert covers(book, needed, counts)
        assert area(counts) == pytest.approx(min(areas))
    else:
        assert counts is None
