"""What the search for a lower cost aims at: the demand, its cheapest solution, and the bound."""

import math

from trimline.optimise.search import Search
from trimline.rolls.plan import RollsPlan
from trimline.rolls.problem import RollsProblem
from trimline.rolls.solve import tuning
from trimline.rolls.solve.bounds.residual import Residual, fewest_settings, plain_valuations
from trimline.rolls.solve.construct import complete
from trimline.rolls.solve.convert import new_incumbent
from trimline.rolls.solve.model import Solution, model_of
from trimline.rolls.solve.search.repair import restocked, with_shortages_filled, without_surplus


class Goal:
    """`demand` is the whole `model` until that is given up, and then what can be served of it.

    `cheapest` and `bound` leave set-ups out, unlike the incumbent. `is_short` is proven: the whole model
    cannot be met.
    """

    def __init__(self, problem: RollsProblem, search: Search[RollsPlan]) -> None:
        self.problem, self.search, self.is_short = problem, search, False
        self.model = self.demand = model_of(problem)
        self._start()
        if not search.best.unplanned and not self.model.setup_cost:
            self.bound = search.best.bound or 0.0
        if not self.proven:
            self._prove_plainly()

    def _start(self) -> None:
        self.incumbent = new_incumbent(self.problem, self.search, lambda: self.is_short)
        self.cheapest, self.bound = self.incumbent.best, 0.0
        self._weigh()

    def _weigh(self) -> None:
        self.met, self.cost = self.demand.is_met(self.cheapest), self.model.cost(self.cheapest)

    def _prove_plainly(self) -> None:
        self.prove(max(cut.bound(Residual.whole(self.demand)) for cut in plain_valuations(self.demand)))

    @property
    def target(self) -> float:
        """The most that a better solution can cost."""
        return self.cost - max(self.model.cost_step, tuning.NEGLIGIBLE * self.cost) if self.met else math.inf

    @property
    def proven(self) -> bool:
        """Whether the demand is met at the least cost of stock."""
        noise = max(self.model.cost_step / 2, 1.01 * tuning.NEGLIGIBLE * self.cost)
        return self.met and self.cost - self.bound <= noise

    @property
    def is_open(self) -> bool:
        """Whether a search for the demand could still gain."""
        return not self.proven and (self.met or not self.is_short)

    def offer(self, solution: Solution | None) -> None:
        """Takes any solution, with surplus or with pieces missing, unless it overdraws the stock."""
        if solution is None or (self.model.used(solution) > self.model.available).any():
            return
        model = self.model
        given = without_surplus(model, solution)
        solution = restocked(model, given)
        if not self.demand.is_met(solution):
            solution = complete(model, solution)
        if not model.is_met(solution):
            solution = with_shortages_filled(model, solution)
        # A repair can part twins that kept the run rules together.
        if not model.keeps_counts(solution) and not model.keeps_counts(solution := given):
            return
        self.incumbent.offer(solution)
        if solution is self.incumbent.best or self._rank(solution) < self._rank(self.cheapest):
            self.cheapest = solution if not model.setup_cost else min(solution, self.cheapest, key=self._rank)
            self._weigh()
            if self.proven:
                self.incumbent.publish()

    def prove(self, bound: float) -> None:
        """Records a bound on the cost of the stock for the demand. An infinite one says that it is short."""
        if bound == math.inf:
            self.is_short |= not self.met
        elif (bound := self.model.round_up(bound)) > self.bound or not self.bound:
            self.bound = min(bound, self.cost) if self.met else bound
            self.prove_total(self.bound + self.model.setup_cost * fewest_settings(self.demand))

    def prove_total(self, bound: float) -> None:
        """Records a bound that includes the set-up costs."""
        self.incumbent.prove(self.model.money * bound, self.demand.is_met)

    def rule_out(self, target: float) -> None:
        """Records that no solution meets the demand within `target`."""
        self.prove(target + self.model.cost_step / 2)

    def ration(self) -> None:
        """Settles for what the best plan makes, so that the cost of that can be lowered and bounded."""
        self.incumbent.publish()
        self._start()
        self.demand = self.model.rationed(self.cheapest)
        self._weigh()
        self._prove_plainly()

    def _rank(self, solution: Solution) -> tuple[list[float], float]:
        return self.model.shortfall(solution), self.model.cost(solution)
