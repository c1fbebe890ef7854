"""Verifies a plan: its layouts by the kind's verifier, and what it claims against what they give."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from trimline.core.errors import InputError, UnverifiedPlanError
from trimline.core.kind import PlanT
from trimline.core.plan import Plan, Status, Unplanned
from trimline.core.problem import Problem
from trimline.core.verdict import Verdict
from trimline.documents import Source, load_plan, load_problem
from trimline.kinds import kind_named

OPTIMAL_GAP = 1e-4
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Check:
    """What `check` found. `plan` has every figure recomputed, and is None if the layouts break a rule."""

    violations: tuple[str, ...]
    plan: Plan | None

    @property
    def ok(self) -> bool:
        return not self.violations


def check(problem: Problem | Source, plan: Plan | Source) -> Check:
    """Verifies any plan, a hand-edited one too, from the two documents alone.

    A stated objective, status or list of unplanned orders must be true of the layouts. A stated bound cannot
    be proved again from the documents, but the plan must not beat it.
    """
    problem, plan = load_problem(problem), load_plan(plan)
    if plan.kind != problem.kind:
        raise InputError(f'kind: the plan is "{plan.kind}" but the problem is "{problem.kind}"')
    verdict = kind_named(problem.kind).verify(problem, plan)
    if verdict.violations:
        return Check(tuple(verdict.violations), None)
    restated = _restate(problem, plan, verdict)
    return Check((*_false_figures(plan, restated), *_false_status(plan, restated)), restated)


def certify(problem: Problem, plan: PlanT) -> PlanT:
    """A solver's plan with the verifier's status and figures. Raises `UnverifiedPlanError` on any fault."""
    verdict = kind_named(problem.kind).verify(problem, plan)
    restated = _restate(problem, plan, verdict)
    faults = verdict.violations or list(_false_figures(plan, restated))
    if faults:
        raise UnverifiedPlanError("; ".join(faults[:5]))
    return restated


def with_bound(plan: PlanT, bound: float | None) -> PlanT:
    """A verified plan with `bound`, and the gap and status that follow. A bound it beats is dropped."""
    objective = plan.objective or 0.0
    gap = None
    status: Status = "feasible"
    if bound is not None:
        slack = bound - objective if kind_named(plan.kind).sense == "max" else objective - bound
        if slack < 0:
            bound, slack = (objective if _same(bound, objective) else None), 0.0
    if bound is not None:
        gap = slack / max(abs(objective), abs(bound)) if slack > 1e-9 else 0.0
        if slack <= OPTIMAL_GAP * min(abs(objective), abs(bound)) + 1e-9:
            status = "optimal"
    return plan.model_copy(
        update={"bound": bound, "gap": gap, "status": "partial" if plan.unplanned else status}
    )


def _same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=_ROUNDING, abs_tol=_ROUNDING)


def _restate(problem: Problem, plan: PlanT, verdict: Verdict) -> PlanT:
    reasons = {line.order: line.reason for line in plan.unplanned}
    unplanned = [
        Unplanned(
            order=line.order,
            reason=reasons.get(line.order, "the layouts make too little of it"),
            missing=round(line.ordered - line.planned, 6),
            unit=line.unit,
        )
        for line in verdict.fulfilment
        if not line.met
    ]
    figures = {
        "name": problem.name,
        "objective": verdict.objective,
        "figures": verdict.figures,
        "fulfilment": verdict.fulfilment,
        "unplanned": unplanned,
    }
    return with_bound(plan.model_copy(update=figures), plan.bound)


def _false_figures(stated: Plan, true: Plan) -> Iterator[str]:
    objective = true.objective or 0.0
    if stated.objective is not None and not _same(stated.objective, objective):
        yield f"objective: stated as {stated.objective:.10g}, but the layouts give {objective:.10g}"
    if stated.bound is not None and true.bound is None:
        yield f"bound: {stated.bound:.10g} is no bound, since the plan reaches {objective:.10g}"
    listed = {line.order for line in stated.unplanned}
    for line in true.unplanned:
        if line.order not in listed:
            yield f'order "{line.order}": {line.missing:g} {line.unit} short, and not listed as unplanned'
    for order in sorted(listed - {line.order for line in true.unplanned}):
        yield f'unplanned: "{order}" is listed, but is not an order that the layouts leave short'


def _false_status(stated: Plan, true: Plan) -> Iterator[str]:
    modest = stated.status == "feasible" and true.status == "optimal"
    if "status" in stated.model_fields_set and stated.status != true.status and not modest:
        yield f'status: stated as "{stated.status}", but the plan is "{true.status}"'
