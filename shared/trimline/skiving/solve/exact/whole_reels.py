"""The paper's second integer program: the cheapest whole reels that cover a roll pyramid."""

from pyscipopt import Expr

from trimline.optimise.deadline import Deadline
from trimline.optimise.scip import new_model, optimise
from trimline.skiving.book import Bars, Book
from trimline.skiving.joining import cheapest_whole_reels, covers, join_greedily, join_whole, lengths_needed
from trimline.skiving.plan import SkivingPlan

_NODES = 500


def join_best(book: Book, bars: Bars, deadline: Deadline, hint: list[int] | None = None) -> SkivingPlan:
    """The plan of `bars`, less any surplus. `hint` has counts of whole reels that should cover them."""
    if book.divisible or book.splices_matter:
        return join_greedily(book, bars)
    bars = book.without_surplus(bars)
    needed = lengths_needed(book, bars)
    counts = cheapest_whole_reels(book, needed) or hint or _solve(book, needed, deadline)
    if counts and covers(book, needed, counts):
        return join_whole(book, bars, counts)
    return join_greedily(book, bars)


def _solve(book: Book, needed: list[int], deadline: Deadline) -> list[int] | None:
    """For lengths too fine or too long for dynamic programming."""
    if deadline.expired():
        return None
    model, spare, counts = new_model(), Expr(), []
    for reel, length in zip(reversed(book.reels), reversed(needed), strict=True):
        counts.append(model.addVar(vtype="I", ub=reel.count, obj=reel.price * reel.length))
        spare += reel.length / book.length_unit * counts[-1]
        if length:
            passed_on = model.addVar()
            model.addCons(spare - passed_on == length / book.length_unit)
            spare = 1.0 * passed_on
    if not optimise(model, deadline, nodes=_NODES).found:
        return None
    return [round(model.getVal(count)) for count in reversed(counts)]
