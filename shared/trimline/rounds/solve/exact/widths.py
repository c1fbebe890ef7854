"""The least coil for given amounts: over free widths, over the stock, or over a fixed set of twins."""

import numpy as np
from numpy.typing import NDArray
from pyscipopt import quicksum

from trimline.optimise.deadline import Deadline
from trimline.optimise.scip import optimise, warm_start
from trimline.rounds.solve.bounds.book import Book, Choice
from trimline.rounds.solve.bounds.lattices import Floats, Ints
from trimline.rounds.solve.exact.assignment import AssignmentModel

OPTIMAL_GAP = 9e-5
"""Just inside the 0.01% at which a plan is called optimal."""

_POLISHING_NODES = 300


def free_widths(
    costs: Floats, allowed: NDArray[np.bool_], most: int, start: Ints, seed: int, deadline: Deadline
) -> tuple[Ints, float | None]:
    """The columns to hold, and a bound on choices from the `allowed` cells."""
    model = AssignmentModel(allowed, seed, integer=False)
    model.require_one_width()
    model.limit_widths(most)
    model.minimise(costs)
    warm_start(model.scip, model.start_values(start))
    outcome = optimise(model.scip, deadline, gap=1e-7)
    return np.unique(model.chosen_widths() if outcome.found else start), outcome.bound


def stock_widths(
    book: Book, lengths: Floats, start: Choice, seed: int, deadline: Deadline
) -> tuple[Choice, float | None]:
    """The best widths for the counts in `start`, which take `lengths`, and a bound."""
    punched = start.counts > 0
    model = AssignmentModel(
        np.isfinite(lengths) & (lengths <= book.capacities + 1e-6) & punched[:, None], seed
    )
    model.require_one_width()
    model.limit_widths(book.max_widths)
    for width in model.widths:
        if book.capacities[width] < lengths[model.orders_on(width), width].sum():
            model.limit_length(width, model.load(width, lengths), float(book.capacities[width]) + 1e-6)
    model.minimise(lengths * book.widths / 1000)
    warm_start(model.scip, model.start_values(start.widths))
    outcome = optimise(model.scip, deadline, gap=OPTIMAL_GAP)
    if outcome.optimal and not deadline.expired() and model.scip.getStatus() != "optimal":
        outcome = optimise(
            model.scip, deadline, gap=1e-7, nodes=model.scip.getNTotalNodes() + _POLISHING_NODES
        )
    if not outcome.found:
        return start, None
    return Choice(np.maximum(model.chosen_widths(), 0), start.counts), outcome.bound


def balance_twins(book: Book, start: Choice, seed: int, deadline: Deadline) -> Choice:
    """The best assignment to the twins that `start` already buys."""
    columns = np.union1d(start.widths, len(book.widths) - 1 - start.widths)
    lengths = book.lengths(columns)
    model = AssignmentModel(np.isfinite(lengths), seed)
    model.require_one_width()
    loads, bought = book.loads(start)[columns], []
    for narrow in range((len(columns) + 1) // 2):
        wide = len(columns) - 1 - narrow
        length, strips = model.scip.addVar(), 2 if narrow == wide else 1
        for twin in {narrow, wide}:
            model.scip.addCons(model.load(twin, lengths) <= strips * length)
        bought.append((length, float(max(loads[narrow], loads[wide])) / strips))
    model.scip.setObjective(quicksum(length for length, _ in bought))
    warm_start(model.scip, [*model.start_values(np.searchsorted(columns, start.widths)), *bought])
    if not optimise(model.scip, deadline, gap=OPTIMAL_GAP / 4, nodes=_POLISHING_NODES).found:
        return start
    return Choice(columns[model.chosen_widths()], start.counts)
