"""Turns the solver's coils into a plan and back, and keeps the search's plan and bound in step with them."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from trimline.coil.plan import CoilLayout, CoilPlan, Section
from trimline.coil.reasons import unplanned_orders
from trimline.coil.solve import tuning
from trimline.coil.solve.model.reading import nanometres
from trimline.coil.solve.model.records import Coil, Cut
from trimline.coil.solve.model.rules import Model
from trimline.coil.solve.model.solution import Solution
from trimline.coil.solve.sequence import running_order
from trimline.optimise.arrays import Floats
from trimline.optimise.incumbent import Incumbent
from trimline.optimise.search import Search


def to_plan(model: Model, coils: Sequence[Coil], *, proven_short: bool = False) -> CoilPlan:
    """Like coils become one layout. `proven_short` says that a bound rules out a complete plan."""
    problem = model.problem
    counts: Counter[Coil] = Counter()
    for coil in coils:
        counts[replace(coil, count=1, cuts=tuple(sorted(coil.cuts)))] += coil.count
    layouts = running_order(problem, [_layout(model, coil, count) for coil, count in counts.items()])
    return CoilPlan(layouts=layouts, unplanned=unplanned_orders(problem, layouts, proven_short))


def _layout(model: Model, coil: Coil, count: int) -> CoilLayout:
    orders, mother = model.problem.orders, model.mothers[coil.mother]
    sections = [
        Section(
            strips=[orders[order].id for order, strips in cut.pattern for _ in range(strips)],
            length_m=cut.length,
            repeats=cut.repeats,
        )
        for cut in coil.cuts
    ]
    return CoilLayout(
        stock=model.problem.stock[mother.line].id,
        line=model.slitters[mother.slitter],
        count=count,
        width_mm=coil.width / 1e6,
        length_m=coil.length,
        sections=sections,
    )


def to_solution(model: Model, plan: CoilPlan) -> Solution:
    """The coils of a verified plan."""
    problem = model.problem
    orders = {order.id: position for position, order in enumerate(problem.orders)}
    mothers: dict[tuple[str, str | None], list[int]] = {}
    for position, mother in enumerate(model.mothers):
        mothers.setdefault((problem.stock[mother.line].id, model.slitters[mother.slitter]), []).append(
            position
        )
    coils = []
    for layout in plan.layouts:
        width, (ranged, *named) = nanometres(layout.width_mm), mothers[layout.stock, layout.line]
        position = next((one for one in named if model.mothers[one].widest == width), ranged)
        cuts = tuple(
            Cut(
                tuple(sorted(Counter(map(orders.__getitem__, part.strips)).items())),
                part.length_m,
                part.repeats,
            )
            for part in layout.sections
        )
        coils.append(Coil(position, layout.count, width, layout.length_m, cuts))
    return Solution(model, coils)


class CoilIncumbent(Incumbent[Solution, CoilPlan]):
    """Takes only legal solutions, and bounds in the solver's own sense: more value is better."""

    def __init__(self, model: Model, search: Search[CoilPlan]) -> None:
        super().__init__(search, to_solution(model, search.best), lambda solution: solution.rank, self._plan)
        self.model, self.proven_short = model, False
        self._published = search.best
        self._sign = 1 if search.certifier.aim.sense == "max" else -1
        self._ceilings: dict[bytes, tuple[Floats, float]] = {}
        if search.best.bound is not None:
            self.limit(self.best.achieved, self._sign * search.best.bound)

    def _plan(self, solution: Solution) -> CoilPlan:
        return to_plan(self.model, solution.coils, proven_short=self.proven_short)

    def offer(self, solution: Solution) -> bool:
        """Keeps `solution` if it is legal and better."""
        return solution.legal and super().offer(solution)

    def limit(self, required: Floats, value: float) -> None:
        """Records that no plan which makes the `required` weights has more `value`; -inf if there is none."""
        if not required.any():
            value = max(value, 0.0)  # The empty plan is legal, whatever the least use of stock.
        if value == -math.inf:
            if not self.proven_short and not self.best.complete:
                self.proven_short, self._published = True, None
        elif value < self._ceilings.get(required.tobytes(), (required, math.inf))[1]:
            self._ceilings[required.tobytes()] = required, value

    @property
    def ceiling(self) -> float:
        """The most value that a plan can have which makes as much as the best one."""
        holding = (value for required, value in self._ceilings.values() if self.best.makes(required))
        return min(holding, default=math.inf)

    @property
    def closed(self) -> bool:
        """Whether the best solution has met its bound."""
        return self.ceiling - self.best.value <= tuning.CLOSED_GAP * self.model.unit

    @property
    def bound(self) -> float | None:
        """In the plan's sense. Lengths are rounded, so a bound within a hair of the plan is its own."""
        objective, ceiling = self.search.best.objective or 0.0, self.ceiling
        gap = (ceiling - self._sign * objective) / self.model.unit
        if -tuning.ROUNDING_GAP <= gap <= tuning.CLOSED_GAP:
            return objective
        return self._sign * ceiling if ceiling < math.inf else None


def new_incumbent(model: Model, search: Search[CoilPlan]) -> CoilIncumbent:
    """One that starts from the search's best plan and its bound."""
    return CoilIncumbent(model, search)
