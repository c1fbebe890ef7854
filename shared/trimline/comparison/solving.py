"""Solves one book of orders for each number of widths and each way to buy."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from trimline import steps
from trimline.core.plan import Unplanned
from trimline.optimise.deadline import Deadline
from trimline.rounds.plan import RoundsPlan
from trimline.rounds.problem import RoundsProblem, Supply
from trimline.solving import run_search

_SECONDS_TO_SPARE_FOR_COMPILING = 12


@dataclass(frozen=True)
class Row:
    """The best plans with at most `max_widths` widths of each thickness."""

    max_widths: int
    free: RoundsPlan
    twins: RoundsPlan

    @property
    def price_cut(self) -> float:
        """The share off the price of a square metre at which a blank costs the same from standard coils."""
        return 1 - (1 - trim_of(self.twins)) / (1 - trim_of(self.free))


@dataclass(frozen=True)
class Comparison:
    """A row for each number of widths, from one."""

    name: str
    rows: Sequence[Row]

    @property
    def unplanned(self) -> list[Unplanned]:
        """The orders that fit no coil on offer, which are the same for any number of widths."""
        first = self.rows[0]
        return list({line.order: line for line in (*first.free.unplanned, *first.twins.unplanned)}.values())

    def to_dict(self) -> dict[str, Any]:
        """As plain JSON values."""
        rows = [
            {
                "max_widths": row.max_widths,
                "price_cut_ratio": row.price_cut,
                "any": row.free.to_dict(),
                "twins": row.twins.to_dict(),
            }
            for row in self.rows
        ]
        return {"format": 1, "name": self.name, "rows": rows}


def trim_of(plan: RoundsPlan) -> float:
    """As a share of the coil bought."""
    return plan.figures["trim_ratio"]


def compare(problem: RoundsProblem, most_widths: int, deadline: Deadline, seed: int = 0) -> Comparison:
    """Whatever the problem's own supply and limit on widths. Cancelling `deadline` keeps what is in hand."""
    free = _series(problem, "any", most_widths, deadline.share(0.4), seed)
    if most_widths > 1 and deadline.left() > _SECONDS_TO_SPARE_FOR_COMPILING:
        steps.warm_up(["rounds"])  # Or a first compilation would use up the time of one row.
    twins = _series(problem, "twins", most_widths, deadline, seed)
    rows = [Row(widths, *plans) for widths, plans in enumerate(zip(free, twins, strict=True), 1)]
    return Comparison(problem.name, rows)


def _series(
    problem: RoundsProblem, supply: Supply, most_widths: int, deadline: Deadline, seed: int
) -> list[RoundsPlan]:
    """Each solve starts from the plan before it, so more widths never give more trim."""
    plans: list[RoundsPlan] = []
    for widths in range(1, most_widths + 1):
        start = plans[-1].model_copy(update={"bound": None, "gap": None}) if plans else None
        settings = problem.settings.model_copy(update={"supply": supply, "max_widths": widths})
        variant = problem.model_copy(update={"settings": settings})
        plans.append(_solve(variant, start, deadline.share(1 / (most_widths - widths + 1)), seed))
    return plans


def _solve(problem: RoundsProblem, start: RoundsPlan | None, deadline: Deadline, seed: int) -> RoundsPlan:
    search = steps.new_search(problem, time_limit=max(deadline.left(), 1e-3), seed=seed)
    if start is not None:
        search.offer(start)
    if start is None or not deadline.expired():
        run_search(problem, search, lambda _: search.deadline.cancel() if deadline.expired() else None)
    plan: RoundsPlan = search.best
    return plan
