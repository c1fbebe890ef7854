"""Plans around layouts that the planner has decided on."""

from trimline.checking import certifier_of
from trimline.core.errors import InputError
from trimline.core.plan import Plan
from trimline.core.problem import Problem


class Kept:
    """Layouts that stand as they are and run first. `rest` is the problem that they leave."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        if plan.kind != problem.kind:
            raise InputError(f'keep: the plan is "{plan.kind}" but the problem is "{problem.kind}"')
        self._certifier = certifier_of(problem)
        self._plan = self._verified(self._certifier.kind.plan_of(plan.layouts), "keep")
        self.rest = problem.after(self._plan, self._certifier.kind.stock_movement(problem, self._plan).used)

    def whole(self, rest: Plan) -> Plan:
        """The kept layouts and a plan for the rest, as one verified plan.

        It has no bound, since that of the rest says nothing of plans without the kept layouts.
        """
        layouts = [*self._plan.layouts, *rest.layouts]
        plan = self._certifier.kind.plan_of(layouts, unplanned=rest.unplanned)
        return self._verified(plan, "keep: the rest cannot be planned beside the kept layouts")

    def _verified(self, plan: Plan, place: str) -> Plan:
        found = self._certifier.appraise(plan)
        if found.violations or found.plan is None:
            raise InputError(*(f"{place}: {violation}" for violation in found.violations))
        verified: Plan = found.plan
        return verified
