"""What cutting some of a plan's layouts takes, makes and leaves."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from pydantic import BaseModel

from trimline import Plan, Problem
from trimline.core.kind import Leftover
from trimline.core.units import Units
from trimline.kinds import kind_named
from trimline.report.pieces import leftover_key
from trimline_services.store.errors import ConflictError

WEIGHTS = ("stock_kg", "product_kg", "scrap_kg")


@dataclass(frozen=True)
class Outcome:
    """Pieces for each stock line, amounts for each order, leftovers by `leftover_key`, and `WEIGHTS`."""

    used: dict[str, int] = field(default_factory=dict)
    made: dict[str, float] = field(default_factory=dict)
    leftovers: dict[str, Leftover] = field(default_factory=dict)
    weights: dict[str, float] = field(default_factory=dict)


class LeftoverChange(BaseModel):
    """So many more, or fewer, pieces of the leftover `key`. With a `line`, that is their actual size."""

    key: str
    change: int
    parent: str
    value: float
    line: dict[str, object] | None = None


class Deviation(BaseModel):
    """How one confirmed layout differed from the plan: as it was reported, and as it bears on the books."""

    reported: dict[str, object] = {}
    made: dict[str, float] = {}
    leftovers: list[LeftoverChange] = []
    weights: dict[str, float] = {}


class Outcomes:
    """Asks the kind's verifier, since reels and coils can run on from one layout into the next."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem, self.plan, self.kind = problem, plan, kind_named(plan.kind)
        self.runs = [layout.runs for layout in plan.layouts]
        self._known = {(0,) * len(self.runs): Outcome()}

    def of(self, counts: Sequence[int]) -> Outcome:
        """When each layout has been cut so many times."""
        key = tuple(counts) or (0,) * len(self.runs)
        if key not in self._known:
            self._known[key] = self._work_out(key)
        return self._known[key]

    def products(self, index: int, order: str) -> tuple[int, float | None]:
        """The pieces that one run of a layout makes for an order, and their weight if it is known."""
        return self._products[index].get(order, (0, None))

    @cached_property
    def _products(self) -> list[dict[str, tuple[int, float | None]]]:
        totals: list[dict[str, tuple[int, float | None]]] = []
        for job in self.kind.jobs(self.problem, self.plan, Units()):
            totals.append({})
            for one in job.products:
                count, weight = totals[-1].get(one.order, (0, None))
                weight = one.weight_kg and (weight or 0) + one.count * one.weight_kg
                totals[-1][one.order] = count + one.count, weight
        return totals

    def _work_out(self, counts: tuple[int, ...]) -> Outcome:
        part, fulfilment, figures = self.plan, list(self.plan.fulfilment), self.plan.figures
        if list(counts) != self.runs:
            part = self.kind.plan_of(
                [
                    layout if count == layout.runs else layout.model_copy(update={"count": count})
                    for layout, count in zip(self.plan.layouts, counts, strict=True)
                    if count
                ]
            )
            verdict = self.kind.verify(self.problem, part)
            if verdict.violations and not verdict.figures:
                words = "these layouts cannot have been cut without others that run before them"
                raise ConflictError(f"{words}: {verdict.violations[0].partition(': ')[2]}")
            fulfilment, figures = verdict.fulfilment, verdict.figures
        movement = self.kind.stock_movement(self.problem, part)
        return Outcome(
            movement.used,
            {line.order: line.planned for line in fulfilment},
            {leftover_key(one): one for one in movement.leftovers},
            {name: figures[name] for name in WEIGHTS if name in figures},
        )
