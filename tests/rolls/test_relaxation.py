"""The compiled simplex, column generation and the listing of candidates, against SCIP on every pattern."""

import math
import random
from collections import Counter

import pytest

import trimline
from tests.rolls.problems import problem
from trimline.optimise.budget import Budget
from trimline.optimise.deadline import Deadline
from trimline.optimise.master import Master
from trimline.rolls.solve import tuning
from trimline.rolls.solve.bounds.candidates import all_patterns, list_candidates
from trimline.rolls.solve.bounds.relaxation import Relaxation
from trimline.rolls.solve.bounds.residual import Residual, plain_valuations
from trimline.rolls.solve.construct import complete
from trimline.rolls.solve.exact.selection import Selection
from trimline.rolls.solve.model import model_of

pytestmark = pytest.mark.parametrize("seed", range(6))


def book(seed):
    generator = random.Random(seed)
    orders = [
        {"width_mm": width, "count": (count := generator.randint(1, 4)), "max_count": count + seed // 3}
        for width in generator.sample(range(170, 560), 13)
    ]
    stock = [1000, {"width_mm": 820, "cost": 790, "count": 3}][: 1 + seed % 2]
    return model_of(
        trimline.load_problem(problem(orders, stock, max_pieces=4, min_used_width_mm=600 * (seed // 3)))
    )


def relax(relaxation, residual):
    return relaxation.relax(
        residual, Budget(Deadline(120)), plain_valuations(residual.model)[0], precise=True
    )


def linear_optimum(residual):
    model, items = residual.model, len(residual.least)
    sides = [*zip(residual.least, residual.most, strict=True), *((0, count) for count in residual.available)]
    master = Master((float(low), float(high)) for low, high in sides)
    for pattern in all_patterns(model, 10**4):
        if (model.made(Counter([pattern])) <= residual.most).all():
            master.add_column(
                model.lines[pattern.line].cost, [*Counter(pattern.pieces).items(), (items + pattern.line, 1)]
            )
    return master.solve(Deadline(120)).objective


def cheapest(model, patterns, most):
    selection = Selection(model, patterns, 0, Counter())
    selection.minimise_cost(most, math.inf)
    return model.cost(selection.solve(Deadline(120))[0])


def test_a_small_pool_reaches_the_optimum_of_all_patterns_at_the_root_and_after_each_step(seed, monkeypatch):
    monkeypatch.setattr(tuning, "POOL_PATTERNS", 0)
    monkeypatch.setattr(tuning, "POOL_PATTERNS_PER_ROW", 10)
    model = book(seed)
    relaxation, residual = Relaxation(model, ()), Residual.whole(model)
    for _ in range(3):
        assert relax(relaxation, residual).bound == pytest.approx(linear_optimum(residual))
        column, _ = max(relaxation.used(), key=lambda pair: pair[1])
        residual = residual.after(Counter([relaxation.pattern(column)]))


def test_the_candidates_within_the_gap_still_hold_an_optimal_plan(seed):
    model = book(seed)
    every = all_patterns(model, 10**4)
    optimum = cheapest(model, every, model.most.tolist())
    relaxation, whole = Relaxation(model, complete(model, Counter())), Residual.whole(model)
    valuation, budget = relax(relaxation, whole).valuation, Budget(Deadline(120))
    candidates = list_candidates(
        relaxation, whole.within_cost(optimum), valuation, optimum, random.Random(0), budget
    )
    assert len(candidates.patterns) < len(every) or not model.is_loose
    assert cheapest(model, candidates.patterns, candidates.most) == optimum
