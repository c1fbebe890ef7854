"""The column generation loop, for a minimisation, with Wentges's smoothing of the duals.

Duals swing widely from round to round. Pricing between them and the duals that proved the best bound so far
gives better columns and a useful bound early. Where that finds nothing, the true duals are priced, so the
loop still ends only at the optimum.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from trimline.optimise.arrays import Floats
from trimline.optimise.budget import Budget
from trimline.optimise.master import LpSolution

ColumnT = TypeVar("ColumnT")

_CLOSED = 1e-9


@dataclass(frozen=True)
class Priced(Generic[ColumnT]):
    """The best columns under some duals, and the bound that those duals prove if pricing was exact."""

    columns: Sequence[ColumnT]
    bound: float = -math.inf
    duals: Floats | None = None
    """The duals behind the bound, if they are not those that were priced: scaled to be feasible, say."""


class ColumnModel(Protocol[ColumnT]):
    """What a kind supplies. It spends its work from the budget."""

    def solve(self, budget: Budget) -> LpSolution | None:
        """The optimum over the columns so far; None if there is none, or no time."""

    def price(self, duals: Floats, budget: Budget) -> Priced[ColumnT]:
        """The best columns under any duals, which need not be the optimum's."""

    def add(self, columns: Sequence[ColumnT], optimum: LpSolution) -> int:
        """Adds those that are new and would improve `optimum`. Gives how many."""


@dataclass(frozen=True)
class Bound:
    """A proven `value`, and the duals that prove it."""

    value: float = -math.inf
    duals: Floats | None = None


@dataclass(frozen=True)
class Round:
    """Where generation stands. `optimum` does not yet have this round's columns."""

    optimum: LpSolution
    bound: Bound
    converged: bool


def generate_columns(
    model: ColumnModel[ColumnT], budget: Budget, *, smoothing: float = 0.0, start: Bound | None = None
) -> Iterator[Round]:
    """Each round, until no column pays or the budget is over. Stop iterating once the bound is good enough.

    `smoothing` is the weight of the best duals so far, which are at first those of `start`. Rows may be added
    between rounds.
    """
    best = start or Bound()
    while not budget.deadline.expired() and (optimum := model.solve(budget)) is not None:
        added = 0
        if optimum.objective - best.value > _CLOSED * abs(optimum.objective):
            for duals in _trial_duals(optimum.duals, best.duals, smoothing):
                priced = model.price(duals, budget)
                if priced.bound > best.value:
                    best = Bound(priced.bound, duals if priced.duals is None else priced.duals)
                if added := model.add(priced.columns, optimum):
                    break
        yield Round(optimum, best, converged=not added and not budget.deadline.expired())
        if not added or budget.over:
            return


def last_round(rounds: Iterator[Round]) -> Round | None:
    """Runs generation to its end."""
    last = None
    for last in rounds:  # noqa: B007
        pass
    return last


def _trial_duals(current: Floats, centre: Floats | None, smoothing: float) -> Iterator[Floats]:
    if smoothing and centre is not None and len(centre) <= len(current):
        smoothed = (1 - smoothing) * current
        smoothed[: len(centre)] += smoothing * centre
        yield smoothed
    yield current
