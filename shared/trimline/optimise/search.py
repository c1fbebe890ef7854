"""The state that the steps of one solve share: options, the clock and the best verified plan."""

import math
import random
import threading
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, Generic

from trimline.core.certifier import Certifier
from trimline.core.errors import UnverifiedPlanError
from trimline.core.kind import PlanT
from trimline.core.plan import Plan
from trimline.core.problem import urgency_tiers
from trimline.optimise.deadline import Deadline


class Search(Generic[PlanT]):
    """Solvers `offer` each better plan as they find it, so the solve can be stopped at any moment.

    `time_limit` is that of the whole solve, also where the pipeline runs one step of it. Work is budgeted
    from it in counted steps rather than by the clock, so that a solve that ends early is repeatable.
    """

    def __init__(
        self,
        certifier: Certifier[Any, PlanT],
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
        self.certifier = certifier
        self._problem = certifier.problem
        self._tiers = urgency_tiers(self._problem.orders)
        self._sign = 1 if certifier.aim.sense == "min" else -1
        self._best_rank: list[float] = []
        self._best: PlanT | None = None
        self._lock = threading.RLock()

    def random(self, purpose: str) -> random.Random:
        """The random numbers for one purpose, which depend on the seed and on nothing else."""
        return random.Random(f"{self.seed}/{purpose}")

    @property
    def has_plan(self) -> bool:
        """Whether any plan has been offered."""
        return self._best is not None

    @property
    def best(self) -> PlanT:
        """The best plan so far. There always is one once the kind's `first_plan` has been offered."""
        if self._best is None:
            raise LookupError("no plan has been offered yet")
        return self._best

    def offer(self, plan: PlanT) -> bool:
        """Verifies `plan`, and keeps it unless the best so far is strictly better. Says whether it did.

        Less unplanned material wins, the most urgent orders first, then the objective, then fewer
        substitutes, the verdict's `ties` and older stock. Of two equal plans the later one is kept.
        """
        return self._consider(plan)[1]

    def submit(self, plan: PlanT) -> PlanT:
        """Offers `plan`, and gives it back as verified, whether it was kept or not."""
        return self._consider(plan)[0]

    def _consider(self, plan: PlanT) -> tuple[PlanT, bool]:
        plan, ties = self.certifier.certify(plan)
        rank = [*self._rank(plan), *ties]
        with self._lock:
            loser = self._best
            if keep := loser is None or not comes_before(self._best_rank, rank):
                self._best, self._best_rank = plan, rank
            else:
                loser = plan
            if loser is not None and loser.bound is not None:
                self.prove(loser.bound, beside=loser)
        return plan, keep

    def prove(self, bound: float, *, beside: Plan | None = None) -> None:
        """Records a bound on all plans that make at least what the best one does of the unplanned orders.

        A bound that was proved `beside` another verified plan counts only if that leaves the same unplanned.
        """
        with self._lock:
            best = self.best
            tighter = best.bound is None or self._sign * bound > self._sign * best.bound
            if not tighter or not math.isfinite(bound) or (beside and _missing(beside) != _missing(best)):
                return
            bounded = self.certifier.with_bound(best, float(bound))
            if bounded.bound is None:
                raise UnverifiedPlanError(f"the bound {bound} is beaten by a plan of {best.objective}")
            self._best = bounded

    def _rank(self, plan: Plan) -> list[float]:
        orders = self._problem.orders
        share_missing = {
            line.order: 1 - line.planned / line.ordered for line in plan.fulfilment if not line.met
        }
        shortfall: dict[int, float] = defaultdict(float)
        for order, tier in zip(orders, self._tiers, strict=True):
            share = share_missing.get(order.id)
            shortfall[tier] += share * self._problem.order_size(order) if share else 0.0
        return [*(shortfall[tier] for tier in sorted(shortfall)), self._sign * (plan.objective or 0.0)]


def _missing(plan: Plan) -> dict[str, float | None]:
    return {line.order: line.missing for line in plan.unplanned}


def comes_before(first: Sequence[float], second: Sequence[float]) -> bool:
    """Lexicographic order, blind to rounding noise."""
    for left, right in zip(first, second, strict=False):
        if not math.isclose(left, right, rel_tol=1e-9, abs_tol=1e-9):
            return left < right
    return False
