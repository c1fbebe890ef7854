"""The cheapest cutting so far, kept in step with the search's best plan."""

import math

from trimline.optimise.search import Search
from trimline.rolls.layouts import Run, cutting_of, plan_of
from trimline.rolls.model import Cutting, Model, build_model
from trimline.rolls.plan import RollsPlan
from trimline.rolls.problem import RollsProblem
from trimline.rolls.solve.search.greedy import complete_greedily
from trimline.rolls.solve.search.repair import restocked, topped_up, without_surplus

_NEGLIGIBLE = 4e-6
"""The share of the cost below which a saving is lost in SCIP's tolerances."""


class Incumbent:
    """`demand` is the whole `model` until stock proves short, and then what can be served of it.

    `bound` is on the cost of the stock that meets `demand`.
    """

    def __init__(self, problem: RollsProblem, search: Search[RollsPlan]) -> None:
        self._problem, self.search = problem, search
        self.model = self.demand = build_model(problem)
        self.best = cutting_of(self.model, search.best)
        self.bound = 0.0
        if self.met and search.best.bound is not None and not self.model.setup_cost:
            self.bound = search.best.bound

    @property
    def met(self) -> bool:
        return self.demand.is_met(self.best)

    @property
    def cost(self) -> float:
        return self.model.cost(self.best)

    @property
    def target(self) -> float:
        """The most that a better cutting can cost."""
        if not self.met:
            return math.inf
        return self.cost - max(self.model.cost_step, _NEGLIGIBLE * self.cost)

    @property
    def proven(self) -> bool:
        return self.met and self.cost - self.bound <= max(
            self.model.cost_step / 2, 1.01 * _NEGLIGIBLE * self.cost
        )

    def offer(self, cutting: Cutting) -> None:
        """Takes any cutting that keeps to the stock, with surplus or with pieces missing."""
        model = self.model
        cutting = restocked(model, without_surplus(model, cutting))
        if not self.demand.is_met(cutting):
            cutting = complete_greedily(model, cutting)
        if not model.is_met(cutting):
            cutting = topped_up(model, cutting)
        if self._rank(cutting) < self._rank(self.best):
            self.best = cutting
            self.publish(sorted(cutting.items()))

    def publish(self, runs: list[Run]) -> None:
        self.search.offer(plan_of(self._problem, self.model, runs))
        self.prove(self.bound)

    def prove(self, bound: float) -> None:
        if bound < math.inf:
            self.bound = max(self.bound, self.model.round_up(bound))
            self.prove_total(self.bound + self.model.setup_cost * fewest_settings(self.demand))

    def prove_total(self, bound: float) -> None:
        """Records a bound that includes the set-up costs."""
        if self.demand.is_met(cutting_of(self.model, self.search.best)):
            self.search.prove(bound)

    def prove_target_impossible(self, target: float) -> None:
        self.prove(target + self.model.cost_step / 2)

    def ration(self) -> None:
        """Settles for what the best plan makes, so that the cost of that can be lowered and bounded."""
        self.best = cutting_of(self.model, self.search.best)
        self.demand = self.model.rationed(self.best)
        self.bound = 0.0

    def _rank(self, cutting: Cutting) -> tuple[list[int], float, float, int]:
        return (
            self.model.shortfall(cutting),
            self.model.cost(cutting),
            -self.model.reused(cutting),
            len(cutting),
        )


def fewest_settings(model: Model) -> int:
    """A lower bound: the settings must hold one piece of every width that is due."""
    sizes = model.sizes[model.least > 0].tolist()
    if not sizes:
        return 0
    widest = int(model.capacities.max())
    by_knives = -(-len(sizes) // int(model.max_pieces.max()))
    return int(max(-(-sum(sizes) // widest), by_knives, sum(2 * size > widest for size in sizes)))
