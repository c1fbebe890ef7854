"""Step one: solves the linear relaxation, proves its bound, and passes its bars on."""

from collections.abc import Iterable, Sequence

from trimline.core.fields import Document
from trimline.optimise.deadline import Deadline
from trimline.optimise.search import Search
from trimline.skiving.book import MOST_ROLLS_ACROSS, Bar, Book
from trimline.skiving.plan import SkivingPlan
from trimline.skiving.problem import SkivingProblem
from trimline.skiving.solve.bounds.generation import Relaxation
from trimline.skiving.solve.bounds.strip_bound import strip_bound

_MOST_ROWS = 8000
_MOST_ROLLS_PASSED_ON = 20_000
_PRICING_ROUNDS = 2000
_STRIP_BOUND_WORK = 30_000
"""Microseconds for each second of the time limit."""


class Patterns(Document):
    """Each bar as (item, copies) pairs, in the numbering of the problem's `Book`."""

    bars: Sequence[Sequence[tuple[int, int]]] = ()

    def of(self, book: Book) -> list[Bar]:
        return [book.bar(rolls) for rolls in self.bars]


def can_price(book: Book) -> bool:
    """False if there is nothing to make, or so much that only the greedy plan is within reach."""
    return (
        any(book.demand)
        and len(book.items) + len(book.reels) <= _MOST_ROWS
        and all(min(item.demand, book.rooms[-1] // item.width) <= MOST_ROLLS_ACROSS for item in book.items)
    )


def relax(book: Book, bars: Iterable[Bar], search: Search[SkivingPlan], deadline: Deadline) -> Relaxation:
    """The solved relaxation. Its bound is proved if the best plan makes just the book's demand."""
    relaxation = Relaxation(book, [*bars, *book.bars_of(search.best)])
    relaxation.solve(deadline, _PRICING_ROUNDS)
    if book.is_met_by(search.best):
        prove(search, relaxation.prices.bound)
    return relaxation


def prove(search: Search[SkivingPlan], bound: float) -> None:
    """Records a bound, which rounding may have lifted a hair above the best plan."""
    objective = search.best.objective or 0.0
    search.prove(objective if objective < bound < objective * (1 + 1e-5) else bound)


def prove_simple_bounds(book: Book, search: Search[SkivingPlan]) -> None:
    """The rolls' own area and the paper's bound, for what the best plan makes."""
    planned = book.cut_down_to(search.best)
    prove(search, search.best.figures["roll_area_m2"])
    if can_price(planned):
        prove(search, strip_bound(planned, _STRIP_BOUND_WORK * search.time_limit, search.deadline.share(0.2)))


def generate(problem: SkivingProblem, search: Search[SkivingPlan]) -> Patterns:
    book = Book.of(problem)
    prove_simple_bounds(book, search)
    if not can_price(book):
        return Patterns()
    relaxation = relax(book, (), search, search.deadline.share(0.3))
    bars, size = [], 0
    for bar in dict.fromkeys([*relaxation.in_use, *reversed(relaxation.columns)]):
        size += len(bar.rolls)
        if size <= _MOST_ROLLS_PASSED_ON:
            bars.append(bar.rolls)
    return Patterns(bars=bars)
