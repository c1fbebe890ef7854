"""The paper's first integer program: the cheapest mix of the patterns of many plans."""

from collections import Counter, defaultdict

from pyscipopt import Expr, quicksum

from trimline.optimise.deadline import Deadline
from trimline.optimise.scip import new_model, optimise, warm_start
from trimline.skiving.book import Book
from trimline.skiving.rack import Rack, Run

_NODES = 200


def recombine(book: Book, plans: list[list[Run]], deadline: Deadline) -> list[Run]:
    """A pattern is a bar with its strips. The first plan is the start; the result may hold surplus rolls."""
    model, rack = new_model(), Rack(book)
    patterns = dict.fromkeys((run.bar, run.pieces) for runs in plans for run in runs)
    times = {
        (bar, pieces): model.addVar(vtype="I", obj=rack.cost(pieces) + book.splice_cost * (len(pieces) - 1))
        for bar, pieces in patterns
    }
    made: dict[int, list[Expr]] = defaultdict(list)
    drawn: dict[int, list[Expr]] = defaultdict(list)
    for (bar, pieces), variable in times.items():
        for item, copies in bar.rolls:
            made[item].append(copies * variable)
        for piece in pieces:
            drawn[piece.reel].append(piece.length / book.length_unit * variable)
    if len(made) < sum(map(bool, book.demand)):
        return []
    for item, terms in made.items():
        model.addCons(quicksum(terms) >= book.demand[item])
    for reel, terms in drawn.items():
        model.addCons(quicksum(terms) <= book.reels[reel].supply / book.length_unit)
    start = Counter(dict.fromkeys(times, 0))
    for run in plans[0]:
        start[run.bar, run.pieces] += run.times
    warm_start(model, ((times[pattern], count) for pattern, count in start.items()))
    model.setParam("separating/maxroundsroot", 3)
    model.setParam("separating/maxrounds", 0)
    model.setParam("presolving/maxrestarts", 0)
    if not optimise(model, deadline, nodes=_NODES).found:
        return []
    counts = {pattern: round(model.getVal(variable)) for pattern, variable in times.items()}
    return [Run(bar, count, pieces) for (bar, pieces), count in counts.items() if count]
