"""Step three: branch and bound and annealing take ever longer turns, until the bound is met."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count
from typing import Protocol

from trimline.optimise.deadline import Deadline
from trimline.optimise.search import Search
from trimline.skiving.book import Book
from trimline.skiving.plan import SkivingPlan
from trimline.skiving.problem import SkivingProblem
from trimline.skiving.solve.bounds.generation import Relaxation
from trimline.skiving.solve.bounds.pool import Patterns, can_price, prove, prove_simple_bounds, relax
from trimline.skiving.solve.exact.exact import ExactSearch, Result
from trimline.skiving.solve.exact.shortage import reduce_shortage, top_up
from trimline.skiving.solve.exact.splices import SpliceModel
from trimline.skiving.solve.exact.whole_reels import join_best
from trimline.skiving.solve.search.diving import dive
from trimline.skiving.solve.search.draft import is_settled

_MOST_ANNEALERS = 8
_MOST_ITEMS_IN_A_TREE = {True: 80, False: 30}
"""Past this annealing does better. The key says whether reels are divisible and splices free."""
_WORK_A_ROLL = 30_000
_WHOLE_BOUND_WORK = 50_000
"""Microseconds for each second of the time limit."""


class _Improver(Protocol):
    def improve(self, plan: SkivingPlan, work: int, deadline: Deadline) -> SkivingPlan: ...


def improve(problem: SkivingProblem, patterns: Patterns, search: Search[SkivingPlan]) -> None:
    book = Book.of(problem)
    if search.method != "default" or not can_price(book):
        return
    bars = patterns.of(book)
    if book.is_met_by(search.best):
        _take_turns(relax(book, bars, search, search.deadline.share(0.4)), search, search.deadline)
        return
    reduce_shortage(book, bars, search, search.deadline.share(0.6))
    prove_simple_bounds(book, search)
    if can_price(planned := book.cut_down_to(search.best)):
        bars = [bar for bar in bars if all(copies <= planned.demand[item] for item, copies in bar.rolls)]
        deadline = search.deadline.share(0.9)
        relaxation = relax(planned, bars, search, deadline.share(0.4))
        search.offer(join_best(planned, dive(relaxation, deadline.share(0.3)), deadline.share(0.2)))
        _take_turns(relaxation, search, deadline)
    top_up(book, search)
    if search.best.bound is None:
        prove_simple_bounds(book, search)


def _take_turns(relaxation: Relaxation, search: Search[SkivingPlan], deadline: Deadline) -> None:
    book = relaxation.book
    exact = ExactSearch(relaxation, search.seed)
    tree_helps = len(book.items) <= _MOST_ITEMS_IN_A_TREE[book.divisible and not book.splices_matter]
    # Small problems end in these first turns, before any kernel is loaded.
    for _ in range(2 if SpliceModel.suits(book) else 1):
        if tree_helps and not is_settled(search) and not exact.exhausted:
            _record(search, exact.turn(search.best, 0, deadline))
    if deadline.expired() or _is_done(search, exact, 0):
        return
    improvers = _improvers(book, search)
    with ThreadPoolExecutor(min(search.workers, 1 + len(improvers))) as pool:
        for turn in count(1):
            best, work = search.best, _WORK_A_ROLL * min(sum(book.demand), 400) << min(turn - 1, 2)
            tasks: list[Callable[[], Result]] = []
            annealing = improvers
            if not exact.exhausted and (tree_helps or not improvers):
                tasks.append(partial(exact.turn, best, turn, deadline, alone=not improvers))
                if exact.promising:
                    annealing, work = improvers[: max(1, search.workers - 1)], work // 2
            tasks += (partial(_anneal, improver, best, work, deadline) for improver in annealing)
            # Results are recorded in a fixed order, so that the outcome does not depend on the threads.
            for result in pool.map(lambda task: task(), tasks):
                _record(search, result)
            if turn == 1 and not book.divisible and not is_settled(search):
                _prove_whole_reel_bound(relaxation, search)
            if not tasks or deadline.expired() or _is_done(search, exact, turn):
                return


def _is_done(search: Search[SkivingPlan], exact: ExactSearch, turn: int) -> bool:
    """Within the tolerance of `optimal`, only a tree that could close the gap is worth a few more turns."""
    if is_settled(search):
        return True
    near = search.best.gap is not None and search.best.gap < 0.99e-4
    return near and (not exact.lists_all or exact.exhausted or 2 ** (turn + 2) > search.time_limit)


def _improvers(book: Book, search: Search[SkivingPlan]) -> list[_Improver]:
    from trimline.skiving.solve.search.annealing import Annealer  # Loading Numba is slow.
    from trimline.skiving.solve.search.resplicing import Resplicer

    improver = Resplicer if book.splices_matter else Annealer
    workers = min(search.workers, _MOST_ANNEALERS) if improver.suits(book) else 0
    return [improver(book, search.seed * _MOST_ANNEALERS + worker) for worker in range(workers)]


def _anneal(improver: _Improver, plan: SkivingPlan, work: int, deadline: Deadline) -> Result:
    return Result(improver.improve(plan, work, deadline.share(0.98)))


def _prove_whole_reel_bound(relaxation: Relaxation, search: Search[SkivingPlan]) -> None:
    from trimline.skiving.solve.bounds.whole_bound import whole_reel_bound

    work, deadline = _WHOLE_BOUND_WORK * search.time_limit, search.deadline.share(0.15)
    prove(search, whole_reel_bound(relaxation.book, relaxation.prices.values, work, deadline))


def _record(search: Search[SkivingPlan], result: Result) -> None:
    if result.plan is not None:
        search.offer(result.plan)
    prove(search, result.bound)
