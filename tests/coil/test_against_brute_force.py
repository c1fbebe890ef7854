import math
from functools import cache

import pytest

import trimline
from benchmarks.books.coil import make_problem
from tests.coil.brute_force import best_profit
from tests.coil.problems import order, tiny_problem
from trimline.coil.book import Book
from trimline.coil.findings import Question
from trimline.coil.solve.bounds import generation, pricing
from trimline.coil.solve.bounds.area_bound import area_bound
from trimline.coil.solve.bounds.enumeration import list_families
from trimline.coil.solve.exact.exact import search_tree, solve_families
from trimline.optimise.deadline import Deadline

SEEDS = range(40)
NOISE = 0.02


@cache
def optimum(seed):
    return best_profit(tiny_problem(seed))


def questions(seeds=SEEDS):
    """Each with a known profit well short of the optimum, so that a proof cannot lean on it."""
    for seed in seeds:
        if (best := optimum(seed)) is not None:
            book = Book(trimline.load_problem(tiny_problem(seed)))
            yield best, Question(book, book.orders.enough, lambda best=best: best - 3000, Deadline(600), 0)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_solver_agrees_with_brute_force(seed):
    plan, best = trimline.solve(tiny_problem(seed), time_limit=120), optimum(seed)
    if best is None:
        assert plan.status == "partial"
    else:
        assert not plan.unplanned
        assert plan.objective == pytest.approx(best, abs=NOISE)
        assert plan.bound >= best - NOISE


def test_the_area_bound_is_never_beaten():
    for best, question in questions():
        assert area_bound(question.book, question.required) >= best - NOISE


@pytest.mark.parametrize("prove", [search_tree, solve_families])
def test_no_bound_of_the_pooled_models_is_beaten_and_most_are_met(prove):
    met = 0
    for best, question in questions():
        families = list_families(question.book, 10_000)
        bound = (
            min((finding.bound for finding in prove(question, families)), default=math.inf)
            if families
            else math.inf
        )
        assert bound >= best - NOISE
        met += bound <= best + NOISE
    assert met >= 15


@pytest.mark.parametrize("cells", [2400, 13])
def test_every_round_of_pricing_gives_a_valid_bound(monkeypatch, cells):
    """Also the early rounds, at which a solve may be cut short, and on a grid far coarser than the widths."""
    monkeypatch.setattr(generation, "_FULL_ROUND_EVERY", 0)
    monkeypatch.setattr(pricing, "_MOST_CELLS", cells)
    tightened = 0
    for best, question in questions():
        if generation.can_generate(question.book):
            bounds = [finding.bound for finding in generation.generate(question, [], [])]
            assert min(bounds) >= best - NOISE
            tightened += min(bounds) < area_bound(question.book, question.required) - 1
    assert tightened >= 20


def test_an_order_that_fits_nothing_does_not_spoil_the_priced_bound():
    document = make_problem(1, 4)
    best = trimline.solve(document, time_limit=120).objective
    document["orders"].append(order("too wide", 5000, 1000))
    book = Book(trimline.load_problem(document))
    question = Question(book, book.orders.enough * book.plannable, lambda: best - 3000, Deadline(600), 0)
    bound = min(finding.bound for finding in generation.generate(question, [], []))
    assert best - NOISE <= bound < area_bound(book, question.required)
