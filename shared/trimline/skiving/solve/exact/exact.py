"""Branch and bound over the bars that a better plan could use, in turns of a counted number of nodes."""

from typing import NamedTuple

from trimline.optimise.deadline import Deadline
from trimline.optimise.scip import optimise
from trimline.skiving.plan import SkivingPlan
from trimline.skiving.solve.bounds.enumeration import list_bars
from trimline.skiving.solve.bounds.generation import Relaxation
from trimline.skiving.solve.exact.cutting_model import CuttingModel, ask_least_cost
from trimline.skiving.solve.exact.pyramid import PyramidModel
from trimline.skiving.solve.exact.splices import SpliceModel

_FIRST_BARS = 1500
_MOST_BARS = 24_000
_NODES = 600


class Result(NamedTuple):
    plan: SkivingPlan | None
    bound: float = 0.0


class ExactSearch:
    """A turn goes on with the last tree, unless a better plan or more bars call for a new one."""

    def __init__(self, relaxation: Relaxation, seed: int) -> None:
        self._relaxation, self._seed = relaxation, seed
        self._most_bars = _FIRST_BARS + 5 * len(relaxation.book.items)
        self._cutting: CuttingModel | None = None
        self._relaxation_solved = False
        self._unlisted_bound = 0.0
        self.exhausted = False
        """True once further turns would learn nothing."""
        self.lists_all = False

    @property
    def promising(self) -> bool:
        """Whether the tree, rather than annealing, is likely to settle the problem."""
        book = self._relaxation.book
        return self.lists_all and (SpliceModel.suits(book) or (book.divisible and not book.splices_matter))

    def turn(self, best: SkivingPlan, number: int, deadline: Deadline, *, alone: bool = False) -> Result:
        """Takes turn `number`, counted from 0. Unless it works `alone` it leaves time for annealing."""
        objective, spent = best.objective or 0.0, 0
        if self._cutting is None or objective < self._cutting.model.getPrimalbound() * (1 - 1e-9):
            self._cutting = self._build(best, deadline)
            ask_least_cost(self._cutting, best)
        else:
            spent = self._cutting.model.getNTotalNodes()
        cutting = self._cutting
        if alone or self.promising:
            nodes, share = _NODES << min(number, 3), 1.0 if number else 0.6
        else:
            # The tree of whole reels closes only if there are few sizes of roll.
            nodes = max(10, min(_NODES, 15_000 // len(cutting.book.items) ** 2)) << min(number, 2)
            share = 0.2
        outcome = optimise(cutting.model, deadline.share(share), nodes=spent + nodes)
        plan = cutting.plan(deadline) if outcome.found else None
        if outcome.optimal or outcome.infeasible:
            self._move_on(cutting)
        elif not outcome.found:
            self._cutting = None
        return Result(plan, min(outcome.bound or 0.0, self._unlisted_bound))

    def _build(self, best: SkivingPlan, deadline: Deadline) -> CuttingModel:
        book, prices = self._relaxation.book, self._relaxation.prices
        if self._relaxation_solved:
            self._unlisted_bound = float("inf")
            return SpliceModel(book, self._seed)
        reach = (best.objective or 0.0) * (1 + 1e-9) - prices.bound
        listing = list_bars(book, prices, reach, self._most_bars, deadline)
        self.lists_all = listing.reach >= reach
        self._unlisted_bound = prices.bound + listing.reach
        generated = () if self.lists_all else self._relaxation.columns
        return PyramidModel(book, [*listing.bars, *generated, *book.bars_of(best)], self._seed)

    def _move_on(self, solved: CuttingModel) -> None:
        self._cutting = None
        if not self.lists_all and self._most_bars < _MOST_BARS:
            self._most_bars *= 2
        elif isinstance(solved, PyramidModel) and SpliceModel.suits(solved.book):
            self._relaxation_solved = True
        else:
            self.exhausted = True
