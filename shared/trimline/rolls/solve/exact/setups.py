"""Trades stock against knife settings exactly, where the problem is small enough to list every pattern."""

from trimline.optimise.deadline import Deadline
from trimline.rolls.incumbent import Incumbent
from trimline.rolls.layouts import cutting_of
from trimline.rolls.solve.bounds.listing import all_patterns
from trimline.rolls.solve.bounds.relaxation import LISTED_PATTERNS
from trimline.rolls.solve.exact.selection import Selection
from trimline.rolls.solve.search.finishing import publish_in_order


def trade_setups(incumbent: Incumbent, deadline: Deadline) -> None:
    model, search = incumbent.demand, incumbent.search
    patterns = all_patterns(model, model.most, LISTED_PATTERNS)
    if patterns is None or deadline.expired():
        return
    selection = Selection(model, patterns, search.seed)
    selection.minimise_cost_with_setups(cutting_of(model, search.best))
    cutting, outcome = selection.solve(deadline)
    if cutting is not None and (model.made(cutting) <= model.most).all():
        total = model.cost(cutting) + model.setup_cost * len(cutting)
        if total < (search.best.objective or 0.0) * (1 - 1e-9):
            publish_in_order(incumbent, cutting)
    if outcome.bound is not None:
        incumbent.prove_total(outcome.bound * selection.unit)
