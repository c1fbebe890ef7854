"""The steps of a rounds solve. Each takes the books, one for each thickness, in turn."""

from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

from trimline.optimise.search import Search
from trimline.optimise.solver import Solver
from trimline.rounds.plan import RoundsPlan
from trimline.rounds.planning import plan_of
from trimline.rounds.problem import RoundsOrder, RoundsProblem, RoundsSettings, Supply
from trimline.rounds.solve.bounds.book import books_of
from trimline.rounds.solve.bounds.lattices import Floats
from trimline.rounds.solve.bounds.priced import Patterns, PricedBook
from trimline.rounds.solve.search.filling import first_choice
from trimline.rounds.standings import Standing, Standings
from trimline.rounds.supplies.free import FreeWidths
from trimline.rounds.supplies.held import HeldCoils
from trimline.rounds.supplies.task import Task, densest_area
from trimline.rounds.supplies.twins import Twins

_MOST_OF_THE_CLOCK = 0.7
"""Counted work stops here on a slow machine, to leave the later steps some time."""


class _Steps(Protocol):
    def price(self) -> Floats: ...
    def draft(self, prices: Floats, /) -> None: ...
    def improve(self, prices: Floats, /) -> None: ...


_SUPPLIES: dict[Supply, Callable[[Task], _Steps]] = {"any": FreeWidths, "twins": Twins, "stock": HeldCoils}


def first_plan(problem: RoundsProblem) -> RoundsPlan:
    books = books_of(problem)
    return plan_of(problem, books, [first_choice(book) for book in books])


def price(problem: RoundsProblem, search: Search[RoundsPlan]) -> Patterns:
    standings = _resume(problem, Patterns(books=[]), search)
    priced = []
    for task in _turns(standings.books, search):
        standing, prices = task.standing, _steps(task).price()
        priced.append(PricedBook(bound=standing.bound if standing.complete else 0.0, prices=prices.tolist()))
    standings.publish()
    return Patterns(books=priced)


def draft(problem: RoundsProblem, patterns: Patterns, search: Search[RoundsPlan]) -> bool:
    standings = _resume(problem, patterns, search)
    prices = _open_prices(standings, patterns)
    for task in _turns(list(prices), search):
        _steps(task).draft(prices[task.standing])
    standings.publish()
    return all(standing.finished for standing in standings.books)


def improve(problem: RoundsProblem, patterns: Patterns, search: Search[RoundsPlan]) -> None:
    standings = _resume(problem, patterns, search)
    prices = _open_prices(standings, patterns)
    # The small books finish early, and leave their time to the large ones and to those cut short.
    waiting = sorted(prices, key=lambda standing: len(standing.book.orders))
    while waiting and not search.deadline.expired():
        cut_short = []
        for task in _turns(waiting, search, timed=True):
            _steps(task).improve(prices[task.standing])
            if task.deadline.expired():
                cut_short.append(task.standing)
        waiting = cut_short
    standings.publish()


def warm_up(new_search: Callable[[RoundsProblem], Search[RoundsPlan]]) -> None:
    orders = [RoundsOrder(id=str(size), diameter_mm=size, count=100) for size in (110.0, 170.0, 290.0)]
    problem = RoundsProblem(orders=orders, settings=RoundsSettings(supply="twins", max_widths=2))
    search = new_search(problem)
    search.offer(first_plan(problem))
    patterns = price(problem, search)
    draft(problem, patterns, search)
    improve(problem, patterns, search)


def _resume(problem: RoundsProblem, patterns: Patterns, search: Search[RoundsPlan]) -> Standings:
    standings = Standings(problem, search)
    for standing in standings.books:
        standing.bound = densest_area(standing.book, standing.choice.counts)
    for standing, priced in zip(standings.books, patterns.books, strict=False):
        if standing.complete:
            standing.bound = max(standing.bound, priced.bound)
    return standings


def _open_prices(standings: Standings, patterns: Patterns) -> dict[Standing, Floats]:
    pairs = zip(standings.books, patterns.books, strict=False)
    return {standing: np.array(priced.prices) for standing, priced in pairs if not standing.finished}


def _turns(standings: list[Standing], search: Search[RoundsPlan], *, timed: bool = False) -> Iterator[Task]:
    """Each book with a budget in proportion to its orders, and if `timed` that share of the clock too."""
    total = waiting = sum(len(standing.book.orders) for standing in standings)
    for standing in standings:
        if search.deadline.expired():
            return
        orders = len(standing.book.orders)
        deadline = search.deadline.share(orders / waiting if timed else _MOST_OF_THE_CLOCK)
        yield Task(standing, deadline, search.time_limit * orders / total, search.seed)
        waiting -= orders


def _steps(task: Task) -> _Steps:
    return _SUPPLIES[task.book.supply](task)


SOLVER = Solver(
    patterns_type=Patterns,
    first_plan=first_plan,
    patterns=price,
    heuristic=draft,
    milp=improve,
    warm_up=warm_up,
)
