"""Whole coils: one knife setting each, and no rewinding."""

import random
from itertools import product

import numpy as np
import pytest

import trimline
from benchmarks.books.coil_days import SHAPES, groups, yard
from tests.coil.problems import order
from tests.coil.whole_coils import RULES, every_plan, standing, tiny_yard
from trimline import steps
from trimline.coil.solve import whole
from trimline.coil.solve.whole.campaign import Campaign
from trimline.coil.solve.whole.convert import to_plan
from trimline.coil.solve.whole.filling import new_bench
from trimline.coil.solve.whole.model import Model
from trimline.coil.solve.whole.pricing import Cells, cheapest_fillings
from trimline.coil.solve.whole.relaxation import Relaxation
from trimline.optimise.deadline import Deadline

WHOLE = {"goal": "least_loss", "thickness_mm": 1, "max_sections": 1, "rewind": False}
MIXES = [(rule,) for rule in RULES] + [tuple(random.Random(seed).sample(RULES, 5)) for seed in range(12)]


def planned(problem, walks=30, prove=True):
    """A plan from counted work alone: the clock plays no part."""
    search, model = steps.new_search(problem, time_limit=3600), Model(problem)
    search.offer(to_plan(model, model.nothing()))
    if len(model.tables.coils):
        campaign = Campaign(model, search, search.deadline, "test")
        campaign.draft(0.3 if walks <= 30 else 3, walks)
        if prove:
            campaign.improve()
    return search.best


def weighed(name, width, weight, **fields):
    return {"id": name, "width_mm": width, "weight_kg": weight, **fields}


def book(orders, stock, **settings):
    return trimline.load_problem(
        {"kind": "coil", "orders": orders, "stock": stock, "settings": WHOLE | settings}
    )


@pytest.mark.slow
@pytest.mark.parametrize("rules", MIXES, ids="+".join)
def test_the_plan_is_the_best_of_all_and_no_plan_passes_the_bound(rules, seed=0):
    problem = tiny_yard(seed, rules)
    assert whole.applies(problem)
    plans = list(every_plan(problem))
    plan = planned(problem)
    assert standing(problem, plan) == pytest.approx(min(standing(problem, one) for one in plans), abs=2e-3)
    made = {line.order: line.planned for line in plan.fulfilment if not line.met}
    sign = -1 if "profit" in rules else 1
    for other in plans if plan.bound is not None else ():
        if all(line.met or line.planned >= made.get(line.order, np.inf) for line in other.fulfilment):
            assert sign * other.objective >= sign * plan.bound - 1e-6
    assert plan.status != "feasible"


@pytest.mark.parametrize("seed", range(40))
def test_a_filling_is_the_cheapest_for_any_costs(seed):
    chance = random.Random(seed)
    orders = [
        order(f"o{at}", chance.choice((100, 150, round(chance.uniform(90, 400), 1))), 9e4, optional=at > 2)
        for at in range(5)
    ]
    rules = {"max_strips": chance.choice((3, 5, 30)), "max_trim_mm": chance.choice((15, 60, 1000))}
    tables = Model(book(orders, [weighed("c", 800, 5000)], **rules)).tables
    roomy = Model(book(orders, [weighed("c", 2000, 5000)])).tables
    way, widths = tables.ways[0], [int(one.width) for one in tables.orders]
    rows = [
        [0.0, *(chance.uniform(-1.2, 0.3) * 40 - strips * width / 1e6 * tilt for strips in range(1, 5))]
        for width, tilt in zip(widths, [chance.choice((1, 1, -0.3)) for _ in widths], strict=True)
    ]
    costs = sorted(
        sum(row[strips] for row, strips in zip(rows, counts, strict=True))
        for counts in product(range(5), repeat=5)
        if way.least_fill <= np.dot(counts, widths) <= way.room
        and sum(counts) <= way.most_strips
        and any(counts[:3])
    )
    cells = Cells(np.arange(0, 21, 4), np.array([row[1:] for row in rows]).ravel())
    floor, strips = np.zeros(1), np.zeros(5, np.int64)
    for states in (4, 5000):
        cheapest_fillings(tables, new_bench(roomy, states), cells, np.full(1, -1e4), 0, floor, strips, 10**9)
        assert floor[0] + 1e4 <= min(costs, default=1e4) + 1e-6
    assert floor[0] + 1e4 == pytest.approx(min(costs, default=1e4))
    if costs:
        assert sum(row[count] for row, count in zip(rows, strips, strict=True)) == pytest.approx(costs[0])


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
def test_a_planted_yard_with_every_rule_is_met_with_no_more_loss(shape):
    document, planted = yard(500, 6, SHAPES[shape], gauges=1)
    known, plan = trimline.check(document, planted).plan, planned(trimline.load_problem(document), 100)
    assert not plan.unplanned
    assert plan.bound <= plan.objective <= known.objective + 1e-6


@pytest.mark.parametrize("shape", SHAPES)
def test_the_relaxation_stays_below_a_planted_plan_and_finds_nothing_missing(shape):
    document, planted = groups(501, [(9, 5)], SHAPES[shape])
    model, deadline = Model(trimline.load_problem(document)), Deadline(3600)
    assert (
        0
        < model.objective(Relaxation(model, model.least).tighten([], deadline))
        <= trimline.check(document, planted).plan.objective
    )
    assert Relaxation(model, model.least, priced=False).tighten([], deadline) <= 1e-6


def test_hours_that_suffice_only_with_a_shared_set_up_are_enough():
    line = {"id": "L", "speed_m_min": 100, "setup_minutes": 30, "hours": 1}
    stock = [{"id": f"c{at}", "width_mm": 1000, "length_m": 1000 - at, "count": 1} for at in range(3)]
    orders = [order("a", 300, 14_000, tolerance=0.02), order("b", 200, 9400, tolerance=0.02)]
    plan = planned(book(orders, stock, lines=[line]), prove=False)
    assert (plan.unplanned, plan.figures["mother_coils"], plan.figures["knife_settings"]) == ([], 3, 1)


def test_among_equal_coils_the_oldest_is_opened():
    stock = [weighed(f"c{day}", 1000, 5000, received=f"2026-0{day}-01") for day in (5, 2, 7)]
    assert [layout.stock for layout in planned(book([order("a", 500, 5000)], stock)).layouts] == ["c2"]


def test_a_shortage_that_only_whole_coils_cause_is_proven_and_names_the_rules():
    orders = [order("a", 600, 1000, priority=1), order("b", 700, 1000)]
    plan = planned(book(orders, [weighed("c", 1000, 5000)]))
    assert [line.order for line in plan.unplanned] == ["b"]
    assert (
        "cannot meet every order under these rules: max_sections 1, no rewinding" in plan.unplanned[0].reason
    )


def test_it_applies_only_where_nothing_but_whole_coils_is_allowed():
    orders, stock = [order("a", 500, 5000)], [weighed("c", 1000, 5000)]
    rewinding = book(orders, stock, lines=[{"id": "A"}, {"id": "B", "rewind": True}])
    assert (whole.suits(rewinding), whole.applies(rewinding)) == (True, False)
    assert not whole.suits(book(orders, [{"id": "any", "width_mm": 1000, "length_m": 500}]))
