"""Shares out stock that is too short: as much as it can for the most urgent orders, then for the next."""

from collections.abc import Sequence

from trimline.optimise.deadline import Deadline
from trimline.rolls.incumbent import Incumbent
from trimline.rolls.model import Pattern
from trimline.rolls.solve.exact.selection import Selection

_NODES = 200


def serve_by_urgency(incumbent: Incumbent, patterns: Sequence[Pattern], deadline: Deadline) -> None:
    model = incumbent.model
    for position, tier in enumerate(model.tiers):
        missing = model.shortfall(incumbent.best)
        if deadline.expired():
            return
        if not missing[position]:
            continue
        selection = Selection(model, [*incumbent.best, *patterns], incumbent.search.seed)
        selection.minimise_shortfall(
            tier, dict(zip(model.tiers[:position], missing, strict=False)), incumbent.best
        )
        cutting, _ = selection.solve(deadline.share(0.5), _NODES)
        if cutting is not None:
            incumbent.offer(cutting)
