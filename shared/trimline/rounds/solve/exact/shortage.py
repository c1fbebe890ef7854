"""When the stock is short: punches as much of one tier of urgency as the more urgent tiers leave room for."""

import numpy as np
from pyscipopt import Variable, quicksum

from trimline.optimise.deadline import Deadline
from trimline.optimise.scip import optimise, warm_start
from trimline.rounds.solve.bounds.book import Book, Choice
from trimline.rounds.solve.bounds.lattices import Floats
from trimline.rounds.solve.exact.assignment import AssignmentModel

_GAP = 1e-5
_NODES = 1500

_Blanks = dict[tuple[int, int], Variable]


def serve_tier(
    book: Book, per_round: Floats, start: Choice, tier: int, seed: int, deadline: Deadline
) -> Choice | None:
    """A choice that leaves out the less urgent tiers. It may overrun a coil by SCIP's tolerance."""
    room = book.capacities - book.settings.head_change_loss_m
    model = AssignmentModel(
        (per_round <= room + 1e-7) & (book.tiers <= tier)[:, None] & np.isfinite(per_round), seed
    )
    model.require_one_width(optional=True)
    model.limit_widths(book.max_widths)
    blanks = _add_blanks(model, book, per_round)
    _add_lengths(model, book, per_round, blanks)
    _add_tiers(model, book, start, tier, blanks)

    widths = np.where(start.counts > 0, start.widths, -1)
    counts = [
        (blanks[pair], float(start.counts[pair[0]])) for pair in enumerate(widths.tolist()) if pair in blanks
    ]
    warm_start(model.scip, [*model.start_values(widths), *counts])
    if not optimise(model.scip, deadline, gap=_GAP, nodes=_NODES).found:
        return None
    widths = model.chosen_widths()
    made = [
        round(model.scip.getVal(blanks[pair])) if pair in blanks else 0 for pair in enumerate(widths.tolist())
    ]
    return Choice(np.maximum(widths, 0), np.minimum(made, book.counts))


def _add_blanks(model: AssignmentModel, book: Book, per_round: Floats) -> _Blanks:
    blanks = {}
    for (order, width), takes in model.takes.items():
        blanks[order, width] = model.scip.addVar(vtype="I", ub=int(book.counts[order]))
        model.scip.addCons(blanks[order, width] <= int(book.counts[order]) * takes)
        fewest = float(book.fewest_blanks(order, per_round[order, width]))
        model.scip.addCons(blanks[order, width] >= fewest * takes)
    return blanks


def _add_lengths(model: AssignmentModel, book: Book, per_round: Floats, blanks: _Blanks) -> None:
    loss = book.settings.head_change_loss_m
    for width in model.widths:
        if np.isfinite(book.capacities[width]):
            load = quicksum(
                float(per_round[order, width]) * blanks[order, width] + loss * model.takes[order, width]
                for order in model.orders_on(width)
            )
            model.limit_length(width, load, float(book.capacities[width]))


def _add_tiers(model: AssignmentModel, book: Book, start: Choice, tier: int, blanks: _Blanks) -> None:
    """Maximises the blank area of `tier`, and keeps that of each earlier one."""
    terms: list[list[object]] = [[] for _ in range(tier + 1)]
    for (order, _), variable in blanks.items():
        terms[book.tiers[order]].append(float(book.blank_areas[order]) * variable)
    reached = np.bincount(book.tiers, start.counts * book.blank_areas)
    for earlier in range(tier):
        if reached[earlier]:
            model.scip.addCons(quicksum(terms[earlier]) >= float(reached[earlier]) * (1 - 1e-12))
    model.scip.setObjective(quicksum(terms[tier]), "maximize")
