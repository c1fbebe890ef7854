"""The first plan, and step two: the chosen method's heuristics."""

import math
from collections import Counter

from trimline.optimise.deadline import Deadline
from trimline.optimise.search import Search
from trimline.skiving.book import Book
from trimline.skiving.joining import plan_as_picked
from trimline.skiving.plan import SkivingPlan
from trimline.skiving.problem import SkivingProblem
from trimline.skiving.rack import bars_in, new_rack
from trimline.skiving.solve.bounds.pool import Patterns, can_price, prove_simple_bounds, relax
from trimline.skiving.solve.exact.whole_reels import join_best
from trimline.skiving.solve.search.diving import dive
from trimline.skiving.solve.search.greedy import greedy_runs, runs_by_urgency
from trimline.skiving.solve.search.sequential import sequential_runs, sequential_work
from trimline.skiving.solve.search.value_correction import sequential, value_correction

_FIRST_PLAN_WORK = 300_000


def first_plan(problem: SkivingProblem) -> SkivingPlan:
    """The sequential plan where that is quick, so that `--method sequential` gives nothing but its own."""
    book = Book.of(problem)
    runs = []
    if can_price(book) and sequential_work(book) <= _FIRST_PLAN_WORK:
        runs = sequential_runs(book, Deadline(math.inf))
    if book.made_by(bars_in(runs)) != book.demand:
        runs = greedy_runs(book, new_rack(book), book.demand)
    if book.made_by(bars_in(runs)) != book.demand and len({order.urgency for order in problem.orders}) > 1:
        runs = runs_by_urgency(book, Counter())
    return plan_as_picked(book, runs)


def is_settled(search: Search[SkivingPlan]) -> bool:
    """Whether the bound leaves nothing at all to gain, which is stricter than the status `optimal`."""
    return search.best.gap is not None and search.best.gap <= 1e-8


def draft(problem: SkivingProblem, patterns: Patterns, search: Search[SkivingPlan]) -> bool:
    """The default begins with the very value correction of that method, and so is never worse than it."""
    book = Book.of(problem)
    if not can_price(book) or (is_settled(search) and book.is_met_by(search.best)):
        return True
    (sequential if search.method == "sequential" else value_correction)(book, search)
    if search.method == "default":
        search.offer(plan_as_picked(book, greedy_runs(book, new_rack(book), book.demand)))
        relaxation = relax(book, patterns.of(book), search, search.deadline.share(0.3))
        search.offer(
            join_best(book, dive(relaxation, search.deadline.share(0.7)), search.deadline.share(0.3))
        )
    if search.best.bound is None:
        prove_simple_bounds(book, search)
    return search.method != "default" or (is_settled(search) and book.is_met_by(search.best))
