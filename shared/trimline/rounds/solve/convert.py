"""Solutions as plan documents and back, and the best solution of each model so far."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from trimline.core.plan import Unplanned
from trimline.optimise.incumbent import Incumbent
from trimline.optimise.search import Search, comes_before
from trimline.rounds.plan import CoilLength, Lattice, RoundsLayout, RoundsPlan
from trimline.rounds.problem import RoundsProblem
from trimline.rounds.reasons import Coil, shortage_reason, unfit_reason
from trimline.rounds.solve import tuning
from trimline.rounds.solve.model import Model, Solution, models_of
from trimline.rounds.solve.model.lattices import densest_lattices
from trimline.rounds.solve.model.yard import MICROMETRES, Yard, yards_of
from trimline.rounds.solve.sequence import running_order

_SMALLEST_OPTIONAL_M = 1e-5
"""With less coil to a blank, the rounding of a length could make one blank too many."""


@dataclass(eq=False)
class Standing:
    """One model's best solution. `bound` is on the `Model.cost` of all that punch as much of every order."""

    model: Model
    best: Solution
    incumbent: "RoundsIncumbent | None" = None
    bound: float = 0.0
    short: bool = False
    """Whether it is proved that the stock cannot cover the orders."""
    cost: float = field(init=False)

    def __post_init__(self) -> None:
        self.cost = self.model.cost(self.best)

    @property
    def complete(self) -> bool:
        """Whether every order is punched in full."""
        return bool((self.best.counts == self.model.counts).all())

    @property
    def gap(self) -> float:
        """As a share of the cost."""
        return 1 - self.bound / self.cost if self.cost else 0.0

    @property
    def finished(self) -> bool:
        """Whether nothing is left to gain."""
        return self.complete and self.gap <= 1.01 * tuning.CLOSED_GAP

    def offer(self, solution: Solution | None) -> None:
        """Keeps `solution` if it leaves less unplanned, the most urgent first, or else costs less."""
        if solution and comes_before(
            self._rank(solution, cost := self.model.cost(solution)), self._rank(self.best, self.cost)
        ):
            self.bound *= bool((solution.counts >= self.best.counts).all())
            self.best, self.cost = solution, cost
            self._changed()

    def prove(self, bound: float) -> None:
        """Records a bound."""
        self.bound = max(self.bound, bound)

    def blame(self) -> None:
        """Records a proof that the stock is short."""
        self.short = True
        self._changed()

    def _rank(self, solution: Solution, cost: float) -> list[float]:
        model = self.model
        return [
            *model.shortfall(solution),
            cost + model.least_setups(solution.counts),
            model.is_substitute(solution).sum(),
        ]

    def _changed(self) -> None:
        if self.incumbent:
            self.incumbent.note_change()


class RoundsIncumbent(Incumbent[list[Standing], RoundsPlan]):
    """The models are independent, so each has a `Standing`, and the plan is that of them all."""

    def __init__(self, problem: RoundsProblem, search: Search[RoundsPlan]) -> None:
        layouts = {layout.order: layout for layout in search.best.layouts}
        made = {line.order: min(line.planned, line.ordered) for line in search.best.fulfilment}
        standings = [Standing(it, _solution_of(it, layouts, made), self) for it in models_of(problem)]
        super().__init__(search, standings, lambda _: (), lambda best: plan_of(problem, best))

    @property
    def bound(self) -> float:
        """The sum of the models' own."""
        total = 0.0
        for it in self.best:
            rounded = it.cost < it.bound <= it.cost * (1 + tuning.CLOSED_GAP)
            total += (it.cost if rounded else it.bound) + it.model.least_setups(it.best.counts)
        return total

    def note_change(self) -> None:
        """Publishes it, unless verifying has lately taken its share of the time."""
        self._published = None
        self.offer(self.best)


def plan_of(problem: RoundsProblem, standings: Sequence[Standing]) -> RoundsPlan:
    """In running order. The verifier adds the figures and the purchases."""
    runs = [layout for it in standings for layout in _with_optional(it.model, it.best)]
    layouts = {layout.order: layout for layout in running_order(problem, runs)}
    places = {name: place for place, name in enumerate(layouts)}
    reasons = _unfit_reasons(problem, {order.id for it in standings for order in it.model.orders})
    for it in standings:
        if yard := it.model.yard:
            for name, coils in _coils(it.model, yard, it.best, places):
                layouts[name] = layouts[name].model_copy(update={"coils": coils})
            reasons |= _shortage_reasons(problem, it, yard)
    unplanned = [Unplanned(order=order, reason=reason) for order, reason in reasons.items()]
    return RoundsPlan(layouts=list(layouts.values()), unplanned=unplanned)


def _solution_of(model: Model, layouts: dict[str, RoundsLayout], made: dict[str, float]) -> Solution:
    """A run that names none of the yard's coils is dropped, to be planned anew."""
    own = [layouts.get(order.id) for order in model.orders]
    counts = np.array([made[order.id] for order in model.orders], np.int64)
    if model.yard:
        lines = {
            line.id: it
            for lot, it in zip(model.yard.lots, model.yard.columns.tolist(), strict=True)
            for line in lot
        }
        columns = np.array([lines[it.coils[0].stock] if it and it.coils else -1 for it in own])
        return Solution(np.maximum(columns, 0), counts * (columns >= 0))
    # Bought coil never runs short, so an order that a plan leaves out starts on the widest.
    solution = Solution(
        np.searchsorted(model.widths, [it.width_mm if it else model.widths[-1] for it in own]), model.counts
    )
    slittings = [
        tuple(np.searchsorted(model.widths, sorted(it.strips_mm)).tolist()) if it and it.strips_mm else twins
        for it, twins in zip(own, model.slittings(solution), strict=True)
    ]
    return solution._replace(slittings=slittings)


def _layout(model: Model, name: str, slitting: Sequence[int], column: int, **fields: Any) -> RoundsLayout:
    strips = model.widths[list(slitting)].tolist() if len(slitting) > 2 else None
    return RoundsLayout(order=name, width_mm=float(model.widths[column]), strips_mm=strips, **fields)


def _layouts(model: Model, solution: Solution) -> Iterator[RoundsLayout]:
    lattices = densest_lattices(model.diameters, model.widths[solution.columns], model.settings)
    lengths, slittings = model.chosen_lengths(solution).tolist(), model.slittings(solution)
    documents: dict[tuple[int, float], Lattice] = {}
    for at in np.flatnonzero(solution.counts).tolist():
        column, order = int(solution.columns[at]), model.orders[at]
        lattice = documents[column, order.across_mm] = documents.get(
            (column, order.across_mm)
        ) or lattices.document(at)
        yield _layout(model, order.id, slittings[at], column, length_m=lengths[at], lattice=lattice)


def _with_optional(model: Model, solution: Solution) -> list[RoundsLayout]:
    """Where a coil runs on one strip, narrowing that at no cost leaves a twin for optional orders."""
    if not model.optional or model.supply != "twins":
        return list(_layouts(model, solution))
    loads, columns, slittings = (
        model.loads(solution),
        solution.columns.copy(),
        list(model.slittings(solution)),
    )
    spare, last, lengths = model.max_widths - sum(map(len, loads)), len(model.widths) - 1, model.lengths()
    for slitting, strips in loads.items():
        if len(strips) == 1 and len(set(slitting)) == len(slitting) <= 2 <= len(slitting) + spare:
            orders = [at for at, it in enumerate(slittings) if it == slitting]
            totals = lengths[orders].sum(axis=0)
            if (column := int(np.argmax(totals <= totals[columns[orders[0]]]))) < last:
                columns[orders], spare = column, spare - (len(slitting) == 1)
                slittings = [
                    tuple(sorted((column, last - column))) if it == slitting else it for it in slittings
                ]
    narrowed = Solution(columns, solution.counts, slittings)
    solution = max(
        solution, narrowed, key=lambda it: sum(run.width_mm * run.length_m for run in _optional(model, it))
    )
    return [*_layouts(model, solution), *_optional(model, solution)]


def _optional(model: Model, solution: Solution) -> Iterator[RoundsLayout]:
    """Fills the strips that are used less than their coil's longest, the most blank area first."""
    loads = model.loads(solution)
    strips = [(slitting, column) for slitting in loads for column in dict.fromkeys(slitting)]
    room = np.array(
        [(max(loads[it].values()) - loads[it][column]) * it.count(column) for it, column in strips]
    )
    diameters = np.array([order.across_mm for order in model.optional])
    widths = model.widths[[column for _, column in strips]]
    metres = densest_lattices(diameters[:, None], widths, model.settings).metres_per_round
    wanted = np.array([order.count for order in model.optional])[:, None] * (metres >= _SMALLEST_OPTIONAL_M)
    areas, setups = np.array([(it.blank_area_m2, model.setup_cost(it)) for it in model.optional]).T[
        :, :, None
    ]
    while True:
        counts = np.clip(np.floor((room - model.settings.head_change_loss_m) / metres), 0, wanted)
        at, strip = np.unravel_index(np.argmax(gains := counts * areas - setups), gains.shape)
        if gains[at, strip] <= 0:
            return
        length = float(model.run_length(metres[at, strip], int(counts[at, strip])))
        lattice = densest_lattices(diameters[[at]], widths[[strip]], model.settings).document(0)
        room[strip], wanted[at] = room[strip] - length, 0
        yield _layout(model, model.optional[at].id, *strips[strip], length_m=length, lattice=lattice)


def _coils(
    model: Model, yard: Yard, solution: Solution, places: dict[str, int]
) -> Iterator[tuple[str, list[CoilLength]]]:
    """Each lot's lines are run one after another, so that at most one of them is left part-used."""
    lengths = model.chosen_lengths(solution).tolist()
    orders = sorted(np.flatnonzero(solution.counts).tolist(), key=lambda at: places[model.orders[at].id])
    queues = [
        [[line, round(line.length_m * MICROMETRES) * (line.count or math.inf)] for line in reversed(it)]
        for it in yard.lots
    ]
    allotted = yard.allot([(model.classes[at], solution.columns[at], lengths[at]) for at in orders])
    for at, lots in zip(orders, allotted, strict=True):
        taken: Counter[str] = Counter()
        for lot, wanted in (lots or {}).items():
            queue: list[Any] = queues[lot]
            while wanted > 0:
                length = min(wanted, queue[-1][1]) if len(queue) > 1 else wanted
                taken[queue[-1][0].id] += length
                queue[-1][1], wanted = queue[-1][1] - length, wanted - length
                if not queue[-1][1] and len(queue) > 1:
                    queue.pop()
        yield (
            model.orders[at].id,
            [CoilLength(stock=name, length_m=it / MICROMETRES) for name, it in taken.items()],
        )


def _unfit_reasons(problem: RoundsProblem, planned: set[str]) -> dict[str, str]:
    unfit = {
        at: it
        for at, it in enumerate(problem.orders)
        if it.count and not it.optional and it.id not in planned
    }
    standard = problem.settings.standard_width_mm
    widest = (
        {}
        if problem.needs_stock
        else dict.fromkeys(unfit, standard if problem.supply == "twins" else standard // 1)
    )
    for yard, positions, classes in yards_of(problem) if unfit and problem.needs_stock else ():
        widest |= dict(
            zip(
                positions,
                (yard.usable * yard.widths[yard.columns]).max(axis=1)[classes].tolist(),
                strict=True,
            )
        )
    return {order.id: unfit_reason(problem, order, widest.get(at)) for at, order in unfit.items()}


def _shortage_reasons(problem: RoundsProblem, standing: Standing, yard: Yard) -> dict[str, str]:
    model, solution, reasons = standing.model, standing.best, {}
    in_use = np.isin(np.arange(len(yard.widths)), solution.columns[solution.counts > 0])
    is_open = in_use | (np.bincount(yard.steels, in_use)[yard.steels] < model.max_widths)
    lengths = np.zeros((0, 0)) if standing.complete else model.lengths()
    for at in np.flatnonzero(solution.counts < model.counts).tolist():
        held = yard.by_column(np.where(yard.usable[model.classes[at]], yard.capacities, 0))
        rows = zip(yard.widths.tolist(), lengths[at].tolist(), held.tolist(), is_open.tolist(), strict=True)
        coils = [Coil(*row) for row in rows if math.isfinite(row[1])]
        reasons[model.orders[at].id] = shortage_reason(
            problem, model.orders[at], coils, proven=standing.short
        )
    return reasons
