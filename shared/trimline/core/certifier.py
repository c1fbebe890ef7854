"""Verifies the plans of one problem: their layouts by the rules, and their claims against the layouts."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Generic

from trimline.core.errors import UnverifiedPlanError
from trimline.core.kind import Kind, PlanT, ProblemT
from trimline.core.parts import Division, divide
from trimline.core.plan import PartFigures, Status, Unplanned
from trimline.core.provenance import Provenance
from trimline.core.units import listed
from trimline.core.verdict import Verdict

OPTIMAL_GAP = 1e-4
"""A plan this near its bound is called optimal."""
_ROUNDING = 1e-6
_NO_DATE = 10**6
"""A day's number beyond any real one: stock without a date counts as the newest."""


@dataclass(frozen=True)
class Appraisal(Generic[PlanT]):
    """A plan with every figure recomputed. `plan` is None if a layout is too broken to be measured."""

    violations: list[str]
    plan: PlanT | None
    ties: tuple[float, ...] = ()


class Certifier(Generic[ProblemT, PlanT]):
    """The one way from layouts to a plan's status and figures, for solvers and for `check` alike."""

    def __init__(self, kind: Kind[ProblemT, PlanT], problem: ProblemT) -> None:
        self.kind, self.problem, self.aim = kind, problem, kind.aim_of(problem)
        self._provenance = Provenance(problem)

    @cached_property
    def division(self) -> Division[ProblemT]:
        """The problem's parts."""
        return divide(self.problem)

    def appraise(self, plan: PlanT, *, by_parts: bool = True) -> Appraisal[PlanT]:
        """The rules that the layouts break, and the plan as they make it. Its claims are not judged.

        Without the figures `by_parts`, it takes half the time.
        """
        if faults := list(self._provenance.faults(plan.layouts)):
            return Appraisal(faults, None)
        verdict = self.kind.verify(self.problem, plan)
        if verdict.violations and not verdict.figures:
            return Appraisal(verdict.violations, None)
        substitutions = self._provenance.substitutions(plan.layouts)
        restated = self._restated(plan, verdict, substitutions, by_parts)
        received = ((self._provenance.stock[name].received, pieces) for name, pieces in verdict.used.items())
        newness = sum(pieces * (day.toordinal() - _NO_DATE) for day, pieces in received if day)
        return Appraisal(verdict.violations, restated, (sum(substitutions.values()), *verdict.ties, newness))

    def certify(self, plan: PlanT) -> tuple[PlanT, tuple[float, ...]]:
        """A solver's plan as appraised, and its tie-breaks. Raises `UnverifiedPlanError` on any fault."""
        found = self.appraise(plan)
        if found.plan is None or found.violations:
            raise UnverifiedPlanError("; ".join(found.violations[:5]))
        if faults := list(false_figures(plan, found.plan)):
            raise UnverifiedPlanError("; ".join(faults[:5]))
        return found.plan, found.ties

    def with_bound(self, plan: PlanT, bound: float | None) -> PlanT:
        """A verified plan with `bound`, and the gap and status that follow. A bound it beats is dropped."""
        return plan.model_copy(update=self._standing(plan.objective or 0.0, bound, bool(plan.unplanned)))

    def _standing(self, objective: float, bound: float | None, short: bool) -> dict[str, object]:
        gap = None
        status: Status = "feasible"
        if bound is not None:
            slack = bound - objective if self.aim.sense == "max" else objective - bound
            if slack < 0:
                bound, slack = (objective if _same(bound, objective) else None), 0.0
        if bound is not None:
            gap = slack / max(abs(objective), abs(bound)) if slack > 1e-9 else 0.0
            if slack <= OPTIMAL_GAP * min(abs(objective), abs(bound)) + 1e-9:
                status = "optimal"
        return {"bound": bound, "gap": gap, "status": "partial" if short else status}

    def _restated(
        self, plan: PlanT, verdict: Verdict, substitutions: dict[tuple[str, str], int], by_parts: bool
    ) -> PlanT:
        reasons = {line.order: line.reason for line in plan.unplanned}
        fulfilment = [
            line.model_copy(update={"met": True}) if self._provenance.orders[line.order].optional else line
            for line in verdict.fulfilment
        ]
        unplanned = [
            Unplanned(
                order=line.order,
                reason=reasons.get(line.order, "the layouts make too little of it"),
                missing=round(line.ordered - line.planned, 6),
                unit=line.unit,
            )
            for line in fulfilment
            if not line.met
        ]
        figures = {
            **verdict.restated,
            "name": self.problem.name,
            "objective_name": self.aim.name,
            "objective": verdict.objective,
            "figures": verdict.figures,
            "notes": [*verdict.notes, *self._notes(verdict, substitutions)],
            "parts": self._part_figures(plan, {line.order for line in unplanned}) if by_parts else [],
            "fulfilment": fulfilment,
            "unplanned": unplanned,
        }
        return self.with_bound(plan.model_copy(update=figures), plan.bound)

    def _notes(self, verdict: Verdict, substitutions: dict[tuple[str, str], int]) -> Iterator[str]:
        if repeated := [
            f'{pieces:,} of "{name}"'
            for name, pieces in verdict.used.items()
            if pieces > 1 and self._provenance.stock[name].count is None
        ]:
            yield f"Stock with no count is taken as unlimited, and the plan uses {listed(repeated)}."
        if substitutions:
            pairs = [f'"{order}" from {grade}' for order, grade in substitutions]
            yield f"A substitute grade is used to cut {listed(pairs)}."

    def _part_figures(self, plan: PlanT, short: set[str]) -> list[PartFigures]:
        if len(self.division.parts) < 2:
            return []
        stated = {tuple(part.orders): part.bound for part in plan.parts}
        rows = []
        for part, layouts in zip(
            self.division.parts, self.division.layouts_by_part(plan.layouts), strict=True
        ):
            verdict = self.kind.verify(part.problem, self.kind.plan_of(layouts))
            orders = [order.id for order in part.problem.orders]
            standing = self._standing(
                verdict.objective, stated.get(tuple(orders)), not short.isdisjoint(orders)
            )
            row = PartFigures(
                name=part.name, orders=orders, objective=verdict.objective, figures=verdict.figures
            )
            rows.append(row.model_copy(update=standing))
        return rows


def false_figures(stated: PlanT, true: PlanT) -> Iterator[str]:
    """What a plan states of its objective, bound and unplanned orders that is not so."""
    objective = true.objective or 0.0
    if stated.objective is not None and not _same(stated.objective, objective):
        yield f"objective: stated as {stated.objective:.10g}, but the layouts give {objective:.10g}"
    if stated.bound is not None and true.bound is None:
        yield f"bound: {stated.bound:.10g} is no bound, since the plan reaches {objective:.10g}"
    named = {line.order for line in stated.unplanned}
    for line in true.unplanned:
        if line.order not in named:
            yield f'order "{line.order}": {line.missing:g} {line.unit} short, and not listed as unplanned'
    for order in sorted(named - {line.order for line in true.unplanned}):
        yield f'unplanned: "{order}" is listed, but is not an order that the layouts leave short'


def _same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=_ROUNDING, abs_tol=_ROUNDING)
