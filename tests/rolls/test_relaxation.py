"""Column generation and the listing of candidates, against programs that hold every pattern."""

import random
from collections import Counter

import pytest

import trimline
from tests.rolls.problems import problem
from trimline.optimise.deadline import Deadline
from trimline.rolls.model import build_model
from trimline.rolls.solve.bounds import program, relaxation
from trimline.rolls.solve.bounds.candidates import list_candidates
from trimline.rolls.solve.bounds.listing import all_patterns
from trimline.rolls.solve.bounds.residual import Residual, Valuation
from trimline.rolls.solve.exact.selection import Selection
from trimline.rolls.solve.search.greedy import complete_greedily

pytestmark = pytest.mark.parametrize("seed", range(6))


def model_of(seed):
    generator = random.Random(seed)
    orders = [(width, generator.randint(1, 4)) for width in generator.sample(range(170, 560), 13)]
    stock = [1000, {"width_mm": 820, "cost": 790, "count": 3}][: 1 + seed % 2]
    return build_model(trimline.load_problem(problem(orders, stock, max_pieces=4)))


def relax(model):
    linear = relaxation.Relaxation(model, complete_greedily(model, Counter()))
    return linear, linear.solve(
        Residual.whole(model), Deadline(120), Valuation.by_material(model), precise=True
    )


def cheapest(model, patterns, most):
    selection = Selection(model, patterns, 0)
    selection.meet_demand(most)
    selection.minimise_cost(float("inf"))
    return model.cost(selection.solve(Deadline(120))[0])


def test_generated_columns_reach_the_optimum_of_all_patterns_in_a_program_kept_small(seed, monkeypatch):
    model = model_of(seed)
    listed, expected = relax(model)
    monkeypatch.setattr(relaxation, "LISTED_PATTERNS", 0)
    monkeypatch.setattr(program, "_SPARE_COLUMNS", 0)
    monkeypatch.setattr(program, "_COLUMNS_PER_ROW", 2)
    generated, found = relax(model)
    assert (listed.complete, generated.complete) == (True, False)
    assert found.bound == pytest.approx(expected.point.value)
    assert found.point.value == pytest.approx(expected.point.value)


def test_the_candidates_within_the_gap_still_hold_an_optimal_plan(seed, monkeypatch):
    model = model_of(seed)
    every = all_patterns(model, model.most, 10**4)
    optimum = cheapest(model, every, model.most.tolist())
    monkeypatch.setattr(relaxation, "LISTED_PATTERNS", 0)
    linear, relaxed = relax(model)
    residual = Residual.whole(model).within_cost(optimum)
    candidates = list_candidates(
        linear, residual, relaxed.valuation, optimum, random.Random(0), Deadline(120)
    )
    assert len(candidates.patterns) < len(every)
    assert cheapest(model, candidates.patterns, candidates.most) == optimum
