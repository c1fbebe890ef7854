"""Branch and bound in turns of a counted number of nodes: for the least cost, or for the most rolls."""

import math
from abc import ABC, abstractmethod

from trimline.optimise.deadline import Deadline
from trimline.optimise.scip import optimise
from trimline.skiving.solve import tuning
from trimline.skiving.solve.bounds.enumeration import EVERY, list_patterns
from trimline.skiving.solve.bounds.generation import Relaxation
from trimline.skiving.solve.exact.cutting import Cutting, Finding, ask_least_cost, make_most
from trimline.skiving.solve.exact.pyramid import PyramidCutting
from trimline.skiving.solve.exact.singles import SingleCutting
from trimline.skiving.solve.exact.webs import WebCutting
from trimline.skiving.solve.model import Solution, patterns_in


class Tree(ABC):
    """It begins with the pyramids of the best bars, then lists more, and then turns to single reels."""

    def __init__(self, relaxation: Relaxation, seed: int) -> None:
        self.model, self.relaxation, self._seed = relaxation.model, relaxation, seed
        self._most_patterns = tuning.FIRST_PATTERNS + 5 * len(self.model.items)
        self._by_singles, self._unlisted_bound, self._turns = False, -math.inf, 0
        self.exhausted = False
        """True once further turns would learn nothing."""
        self.lists_all = False
        self.settled = False
        """True once it is proved that no tier of urgency can get more."""

    @property
    def promising(self) -> bool:
        """Whether the tree, rather than annealing, is likely to settle the problem."""
        easy = not self.model.divide_cost and not self.model.splices_matter
        return self.lists_all and (easy or SingleCutting.suits(self.model))

    @abstractmethod
    def turn(self, best: Solution, deadline: Deadline, *, alone: bool) -> Finding:
        """Unless it works `alone` it leaves time for annealing."""

    def _build(self, best: Solution, cutoff: float, deadline: Deadline) -> Cutting:
        """A model of all the plans below `cutoff`, or of those below `_unlisted_bound` if that is less."""
        model, prices = self.model, self.relaxation.prices
        if self._by_singles:
            self._unlisted_bound, self.lists_all = math.inf, True
            return SingleCutting(model, self._seed)
        reach = min(EVERY, cutoff * (1 + 1e-9) - prices.bound)
        listing = list_patterns(model, prices, reach, self._most_patterns, deadline)
        self.lists_all = listing.reach >= reach
        self._unlisted_bound = math.inf if self.lists_all else prices.bound + listing.reach
        generated = () if self.lists_all else (pattern for pattern, _ in self.relaxation.columns)
        return PyramidCutting(model, [*listing.patterns, *generated, *patterns_in(best)], self._seed)

    def _move_on(self) -> None:
        if not self._by_singles and SingleCutting.suits(self.model):
            self._by_singles, self._turns = True, 0
        elif not self.lists_all and self._most_patterns < tuning.MOST_PATTERNS:
            self._most_patterns *= 2
        else:
            self.exhausted = True


class CostTree(Tree):
    """A turn goes on with the last tree, unless a better plan or more bars call for a new one."""

    _cutting: Cutting | None = None
    _cutoff, _short_turns = math.inf, 0

    def turn(self, best: Solution, deadline: Deadline, *, alone: bool) -> Finding:
        """Seeks a full plan that is cheaper than `best`, or any if that is not one."""
        cost, spent = self.model.cost(best) if self.model.is_met_by(best) else math.inf, 0
        if cost == math.inf:
            self._short_turns += 1
            if self._short_turns % 2:
                return self._by_webs(1 << min(self._short_turns // 2, 4), deadline.share(0.4))
        if self._cutting is None or cost < min(self._cutoff, self._cutting.scip.getPrimalbound()) * (
            1 - 1e-9
        ):
            self._cutting, self._cutoff = self._build(best, cost, deadline), cost
            ask_least_cost(self._cutting, cost * (1 - 1e-9))
        else:
            spent = self._cutting.scip.getNTotalNodes()
        cutting, turn, self._turns = self._cutting, self._turns, self._turns + 1
        if alone or self.promising:
            nodes, share = tuning.NODES << min(turn, 3), 1.0 if turn and alone else 0.5
        else:
            # The tree of whole reels closes only if there are few sizes of roll.
            nodes, share = (
                max(10, min(tuning.NODES, 15_000 // len(self.model.items) ** 2)) << min(turn, 2),
                0.2,
            )
        outcome = optimise(cutting.scip, deadline.share(share), nodes=spent + nodes)
        least = self._cutoff if outcome.infeasible else -math.inf if outcome.bound is None else outcome.bound
        bound = min(least, self._cutoff, self._unlisted_bound)
        found = cutting.solution() if outcome.found else None
        if outcome.optimal or outcome.infeasible:
            self._cutting = None
            self._move_on()
        elif not cutting.scip.getNTotalNodes():
            self._cutting = None
        return Finding(found, bound=bound, short=bound == math.inf)

    def _by_webs(self, scale: int, deadline: Deadline) -> Finding:
        model, relaxation = self.model, self.relaxation
        listed = list_patterns(
            model, relaxation.prices, EVERY, scale * tuning.WEB_PATTERNS, deadline
        ).patterns
        patterns = [*listed, *(pattern for pattern, _ in relaxation.columns)]
        cutting = WebCutting(model, patterns, scale * tuning.WEBS, self._seed + scale)
        ask_least_cost(cutting, math.inf)
        cutting.scip.setParam("limits/solutions", 1)
        found = optimise(cutting.scip, deadline, nodes=scale * tuning.NODES).found
        return Finding(cutting.solution() if found else None)


class ServingTree(Tree):
    """For short stock."""

    def turn(self, best: Solution, deadline: Deadline, *, alone: bool) -> Finding:
        """Seeks more of the orders than `best` makes."""
        cutting, nodes = self._build(best, math.inf, deadline), tuning.NODES << min(self._turns, 20)
        best, proven = make_most(cutting, best, nodes, deadline if alone else deadline.share(0.6))
        self._turns += 1
        self.settled = self.exhausted = proven and self.lists_all
        if not self.settled and (proven or (self.model.splices_matter and not self._by_singles)):
            self._move_on()
        return Finding(best, short=self.settled and not self.model.is_met_by(best))
