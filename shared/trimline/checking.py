"""Verifies any plan from the two documents alone."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from trimline.core.certifier import Certifier, false_figures
from trimline.core.errors import InputError
from trimline.core.kind import PlanT
from trimline.core.plan import Layout, Plan
from trimline.core.problem import Problem
from trimline.documents import Source, load_plan, load_problem
from trimline.kinds import kind_named


@dataclass(frozen=True)
class Check:
    """What `check` found. `plan` has every figure recomputed, and is None if the layouts break a rule."""

    violations: tuple[str, ...]
    plan: Plan | None

    @property
    def ok(self) -> bool:
        """Whether the plan can be cut, and all that it states is true."""
        return not self.violations


def check(problem: Problem | Source, plan: Plan | Source) -> Check:
    """Verifies any plan, a hand-edited one too, from the two documents alone.

    A stated objective, status or list of unplanned orders must be true of the layouts. A stated bound cannot
    be proved again from the documents, but the plan must not beat it.
    """
    problem, plan = load_problem(problem), load_plan(plan)
    if plan.kind != problem.kind:
        raise InputError(f'kind: the plan is "{plan.kind}" but the problem is "{problem.kind}"')
    found = certifier_of(problem).appraise(plan)
    if found.violations or found.plan is None:
        return Check(tuple(found.violations), None)
    return Check((*false_figures(plan, found.plan), *_false_status(plan, found.plan)), found.plan)


def restate(problem: Problem, layouts: Sequence[Layout | Mapping[str, Any]]) -> Check:
    """The plan that these layouts make, and the rules that they break. Orders may be left short.

    Unlike `check`, it gives the figures also when only a rule on the whole plan is broken.
    """
    found = certifier_of(problem).appraise(load_plan({"kind": problem.kind, "layouts": list(layouts)}))
    return Check(tuple(found.violations), found.plan)


def certify(problem: Problem, plan: PlanT) -> PlanT:
    """A solver's plan with the verifier's status and figures. Raises `UnverifiedPlanError` on any fault."""
    certified: PlanT = certifier_of(problem).certify(plan)[0]
    return certified


def certifier_of(problem: Problem) -> Certifier[Any, Any]:
    """The problem with its kind, which everything further on takes from here."""
    return Certifier(kind_named(problem.kind), problem)


def _false_status(stated: Plan, true: Plan) -> Iterator[str]:
    modest = stated.status == "feasible" and true.status == "optimal"
    if "status" in stated.model_fields_set and stated.status != true.status and not modest:
        yield f'status: stated as "{stated.status}", but the plan is "{true.status}"'
