"""The state that the steps of one solve share: options, the clock and the best verified plan."""

import math
import threading
from collections import defaultdict
from typing import Generic

from trimline.checking import certify, with_bound
from trimline.core.errors import UnverifiedPlanError
from trimline.core.kind import PlanT
from trimline.core.plan import Plan
from trimline.core.problem import Problem, urgency_tiers
from trimline.kinds import kind_named
from trimline.optimise.deadline import Deadline


class Search(Generic[PlanT]):
    """Solvers `offer` each better plan as they find it, so the solve can be stopped at any moment.

    `time_limit` is that of the whole solve, also where the pipeline runs one step of it. Work is budgeted
    from it in counted steps rather than by the clock, so that a solve that ends early is repeatable.
    """

    def __init__(
        self,
        problem: Problem,
        deadline: Deadline,
        *,
        time_limit: float,
        seed: int = 0,
        method: str = "default",
        workers: int = 1,
    ) -> None:
        self.deadline = deadline
        self.time_limit = time_limit
        self.seed = seed
        self.method = method
        self.workers = workers
        self._problem = problem
        self._sign = 1 if kind_named(problem.kind).sense == "min" else -1
        self._best: PlanT | None = None
        self._lock = threading.RLock()

    @property
    def has_plan(self) -> bool:
        return self._best is not None

    @property
    def best(self) -> PlanT:
        """The best plan so far. There always is one once the kind's `first_plan` has been offered."""
        if self._best is None:
            raise LookupError("no plan has been offered yet")
        return self._best

    def offer(self, plan: PlanT) -> bool:
        """Verifies `plan`, and keeps it unless the best so far is strictly better. Says whether it did.

        Less unplanned material wins, the most urgent orders first, and then the objective. Of two equal
        plans the later one is kept, which lets a solver apply its own tie-breaks.
        """
        plan = certify(self._problem, plan)
        with self._lock:
            earlier = self._best
            keep = earlier is None or not _before(self._rank(earlier), self._rank(plan))
            winner, loser = (plan, earlier) if keep or earlier is None else (earlier, plan)
            self._best = winner
            if loser is not None and loser.bound is not None and _missing(loser) == _missing(winner):
                self.prove(loser.bound)
        return keep

    def prove(self, bound: float) -> None:
        """Records a bound on all plans that make at least what the best one does of the unplanned orders."""
        with self._lock:
            best = self.best
            tighter = best.bound is None or self._sign * bound > self._sign * best.bound
            if not tighter or not math.isfinite(bound):
                return
            bounded = with_bound(best, float(bound))
            if bounded.bound is None:
                raise UnverifiedPlanError(f"the bound {bound} is beaten by a plan of {best.objective}")
            self._best = bounded

    def _rank(self, plan: Plan) -> list[float]:
        orders = self._problem.orders
        share_missing = {
            line.order: 1 - line.planned / line.ordered for line in plan.fulfilment if not line.met
        }
        shortfall: dict[int, float] = defaultdict(float)
        for order, tier in zip(orders, urgency_tiers(orders), strict=True):
            share = share_missing.get(order.id)
            shortfall[tier] += share * self._problem.order_size(order) if share else 0.0
        return [*(shortfall[tier] for tier in sorted(shortfall)), self._sign * (plan.objective or 0.0)]


def _missing(plan: Plan) -> dict[str, float | None]:
    return {line.order: line.missing for line in plan.unplanned}


def _before(first: list[float], second: list[float]) -> bool:
    """Lexicographic order, blind to rounding noise."""
    for left, right in zip(first, second, strict=True):
        if not math.isclose(left, right, rel_tol=1e-9, abs_tol=1e-9):
            return left < right
    return False
