"""The best solution so far in a solver's own terms, and its way to the search's verified plan."""

import time
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from trimline.core.kind import PlanT
from trimline.optimise.search import Search, comes_before

SolutionT = TypeVar("SolutionT")

_REST = 10
"""After publishing, it waits this many times as long, so that verifying takes a tenth of the time at most."""


class Incumbent(Generic[SolutionT, PlanT]):
    """Ranks solutions cheaply, and verifies only now and then. Call `publish` before a step ends.

    `rank` gives the shortfall of each tier of urgency, then the cost, then any tie-breaks; less is better.
    It is not safe to call from two threads: with `take_turns`, call it in a task's action.
    """

    def __init__(
        self,
        search: Search[PlanT],
        first: SolutionT,
        rank: Callable[[SolutionT], Sequence[float]],
        to_plan: Callable[[SolutionT], PlanT],
        published: PlanT | None = None,
    ) -> None:
        """If `first` was read from a verified plan, giving that as `published` spares verifying it again."""
        self.search, self.best, self.best_rank = search, first, rank(first)
        self._rank, self._to_plan = rank, to_plan
        self._bounds: dict[Callable[[SolutionT], bool] | None, float] = {}
        self._tightest = max if search.certifier.aim.sense == "min" else min
        self._published = published
        self._quiet_until = 0.0

    def offer(self, solution: SolutionT) -> bool:
        """Keeps `solution` if it is strictly better. Says whether it did."""
        better = comes_before(rank := self._rank(solution), self.best_rank)
        if better:
            self.best, self.best_rank, self._published = solution, rank, None
        if self._published is None and time.monotonic() >= self._quiet_until:
            self.publish()
        return better

    def prove(self, bound: float, covers: Callable[[SolutionT], bool] | None = None) -> None:
        """Records a bound on the plan's objective.

        If it holds only among plans that make some amount of the orders, `covers` says whether a solution
        makes that much. Without it, the bound is for every plan.
        """
        self._bounds[covers] = self._tightest(bound, self._bounds.get(covers, bound))
        self.publish()

    @property
    def bound(self) -> float | None:
        """The tightest bound recorded that covers the best solution."""
        holding = (bound for covers, bound in self._bounds.items() if covers is None or covers(self.best))
        return self._tightest(holding, default=None)

    @property
    def proven(self) -> bool:
        """Whether the search's plan, brought up to date, is complete and optimal."""
        self.publish()
        return self.search.best.status == "optimal"

    def publish(self) -> None:
        """Offers the best solution and its bound to the search, which verifies them."""
        if self._published is None:
            started = time.monotonic()
            self._published = self.search.submit(self._to_plan(self.best))
            self._quiet_until = started + (1 + _REST) * (time.monotonic() - started)
        if (bound := self.bound) is not None:
            self.search.prove(bound, beside=self._published)
