"""The solver and each of its bounds against brute force, for every rule alone and for mixtures of them."""

import math
import random
from functools import cache
from itertools import islice

import pytest

import trimline
from benchmarks.books.coil_days import SHAPES, groups, yard
from tests.coil.brute_force import RULES, best_value, ruled_problem
from trimline import steps
from trimline.coil.solve import tuning
from trimline.coil.solve.bounds.areas import area_bound
from trimline.coil.solve.bounds.branching import branch_and_price
from trimline.coil.solve.bounds.findings import Question
from trimline.coil.solve.bounds.linear import Linear, linear_bound
from trimline.coil.solve.convert import new_incumbent
from trimline.coil.solve.exact.campaign import Campaign
from trimline.coil.solve.exact.enumeration import list_families
from trimline.coil.solve.exact.proofs import search_tree, solve_families
from trimline.coil.solve.model.rules import Model
from trimline.optimise.budget import Budget
from trimline.optimise.deadline import Deadline

pytestmark = pytest.mark.slow
NOISE = 0.02


def mixture(seed):
    chance = random.Random(seed)
    rules = chance.sample(sorted(RULES), 4) + ["least_loss"] * (seed % 2)
    return seed, tuple(dict.fromkeys(rules))


CASES = [(seed, ()) for seed in range(12)]
CASES += [(20 + 3 * number + turn, (rule,)) for number, rule in enumerate(RULES) for turn in range(3)]
CASES += [mixture(seed) for seed in range(100, 130)]
every_case = pytest.mark.parametrize("case", CASES, ids=lambda case: "-".join([str(case[0]), *case[1]]))


@cache
def optimum(case):
    return best_value(ruled_problem(*case))


def question(document, known=-math.inf):
    model = Model(trimline.load_problem(document))
    return Question(model, model.wanted, lambda: known, Budget(Deadline(600)))


def priced_bounds(asked, rounds=150):
    """Also those of the early rounds, at which a solve may be cut short."""
    linear = linear_bound(asked, Linear(asked.model, asked.required, 0))
    return [
        [finding.bound for finding in islice(proof, rounds)]
        for proof in (linear, branch_and_price(asked, []))
    ]


def solved(document):
    """By the general solver, with a count of work in place of the clock."""
    problem = trimline.load_problem(document)
    search = steps.new_search(problem, time_limit=10, spent=-600)
    search.offer(steps.first_plan(problem))
    if (model := Model(problem)).wanted.any():
        campaign = Campaign(new_incumbent(model, search), [], "test")
        if not campaign.draft():
            campaign.improve(seconds=1.5)
    return search.best


@every_case
def test_the_solver_agrees_with_brute_force(case):
    plan, best = solved(ruled_problem(*case)), optimum(case)
    if best is None:
        assert plan.status == "partial"
    else:
        sign = -1 if "least_loss" in case[1] else 1
        assert not plan.unplanned
        assert sign * plan.objective == pytest.approx(best, abs=NOISE)
        assert sign * plan.bound >= best - NOISE


@every_case
def test_no_bound_is_beaten(case):
    """The known value is well short of the optimum, so that no proof can lean on it."""
    best = -math.inf if optimum(case) is None else optimum(case)
    asked = question(ruled_problem(*case), best - 3000)
    if not asked.model.wanted.any():
        assert best == -math.inf
        return
    bounds = [area_bound(asked.model, asked.required), *(min(one) for one in priced_bounds(asked))]
    for prove in (search_tree, solve_families) if (families := list_families(asked.model, 10_000)) else ():
        bounds += [finding.bound for finding in islice(prove(asked, families), 20)]
    assert min(bounds) >= best - NOISE


def test_bounds_hold_on_a_coarse_grid_with_searches_cut_short(monkeypatch):
    for name in ("LINEAR", "WHOLE_COILS"):
        monkeypatch.setattr(tuning, name, getattr(tuning, name)._replace(buckets=2, cells=13, steps=1))
    tightened = 0
    for case in CASES[::2]:
        if (best := optimum(case)) is not None:
            asked = question(ruled_problem(*case), best - 3000)
            bound = min(min(one) for one in priced_bounds(asked, 30))
            assert bound >= best - NOISE, case
            tightened += bound < area_bound(asked.model, asked.required) - 1
    assert tightened >= 10


@pytest.mark.parametrize("shape", [*SHAPES, "lines"])
def test_no_bound_passes_a_planted_plan(shape):
    document, planted = (
        yard(3, 8, gauges=1) if shape == "lines" else groups(3, [(5, 4)], SHAPES[shape], whole_coils=False)
    )
    loss = trimline.check(document, planted).plan.objective
    for bounds in priced_bounds(question(document), 12):
        assert -loss - NOISE <= min(bounds) < math.inf
