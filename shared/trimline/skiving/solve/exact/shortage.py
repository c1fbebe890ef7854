"""Plans all that can be planned when the heuristics leave orders short, the most urgent first."""

import math

import numpy as np

from trimline.optimise.deadline import Deadline
from trimline.optimise.search import Search
from trimline.skiving.book import Bar, Book
from trimline.skiving.joining import plan_as_picked
from trimline.skiving.plan import SkivingPlan
from trimline.skiving.rack import bars_in
from trimline.skiving.solve.bounds.enumeration import list_bars
from trimline.skiving.solve.bounds.prices import Prices
from trimline.skiving.solve.exact.cutting_model import make_most
from trimline.skiving.solve.exact.pyramid import PyramidModel
from trimline.skiving.solve.exact.splices import SpliceModel
from trimline.skiving.solve.search.greedy import runs_by_urgency

_MOST_BARS = 3000
_RESPLICING_WORK = 300_000
"""For each second of the time limit."""


def reduce_shortage(book: Book, bars: list[Bar], search: Search[SkivingPlan], deadline: Deadline) -> None:
    areas = np.array([item.area_m2 for item in book.items])
    by_trim = Prices(0.0, areas, np.array([book.reels[reel].price for reel in book.first_reels]))
    listing = list_bars(book, by_trim, math.inf, _MOST_BARS, deadline)
    singles = (book.bar({item: 1}) for item in range(len(book.items)))
    model = PyramidModel(book, [*listing.bars, *bars, *singles, *book.bars_of(search.best)], search.seed)
    make_most(model, search, deadline if book.max_splices is None else deadline.share(0.3))
    top_up(book, search)
    if book.max_splices is None or book.is_met_by(search.best):
        return
    if SpliceModel.suits(book):
        make_most(SpliceModel(book, search.seed), search, deadline)
        return
    from trimline.skiving.solve.search.resplicing import Resplicer  # Loading a kernel is slow.

    if Resplicer.suits(book):
        work = int(_RESPLICING_WORK * min(search.time_limit, 60))
        search.offer(Resplicer(book, search.seed).improve(search.best, work, deadline))


def top_up(book: Book, search: Search[SkivingPlan]) -> None:
    """Makes what the unused reels still allow, as after a search that was cut short or that saved reel."""
    bars = book.bars_of(search.best)
    runs = runs_by_urgency(book, bars)
    if bars_in(runs) != bars:
        search.offer(plan_as_picked(book, runs))
