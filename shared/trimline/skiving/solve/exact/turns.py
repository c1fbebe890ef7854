"""Hands out the turns of one tree, and runs of annealing from the best solution so far, to the workers."""

import math
from collections.abc import Callable
from functools import partial

from trimline.optimise.budget import Budget
from trimline.optimise.deadline import Deadline
from trimline.optimise.turns import Action, Task, take_turns
from trimline.skiving.solve import tuning
from trimline.skiving.solve.construct import topped_up
from trimline.skiving.solve.convert import SkivingIncumbent
from trimline.skiving.solve.exact.cutting import Finding
from trimline.skiving.solve.exact.joining import join
from trimline.skiving.solve.exact.singles import SingleCutting
from trimline.skiving.solve.exact.trees import CostTree, Tree
from trimline.skiving.solve.model import Solution, patterns_in
from trimline.skiving.solve.model.singles import SingleBar, is_small, singles_of

CLOSED_GAP = 1e-8
"""Nothing at all is left to gain, which is stricter than the status `optimal`."""
_OPTIMAL_GAP = 0.99e-4


class Turns:
    """Small problems end in the tree's first turns, before any kernel is loaded, which is slow."""

    def __init__(self, tree: Tree, incumbent: SkivingIncumbent) -> None:
        self.tree, self._incumbent, self._model, self._search = tree, incumbent, tree.model, incumbent.search
        self._workers = min(self._search.workers, tuning.MOST_WORKERS)
        self._tree_turns = self._runs = self._runs_owed = 0
        self._knows_whole_reels = self._model.divide_cost < math.inf

    @property
    def is_over(self) -> bool:
        """Whether more turns could find nothing."""
        return self.tree.settled or (self.tree.exhausted and not self._can_anneal())

    def is_done(self) -> bool:
        """Whether the cost is settled, or the best solution has moved on to other amounts than the tree's.

        Within the tolerance of `optimal`, only a tree that could close the gap is worth a few more turns.
        """
        model, gap, tree = self._model, self._incumbent.gap, self.tree
        tired = not tree.lists_all or tree.exhausted or 2 ** (self._tree_turns + 1) > self._search.time_limit
        near = gap < _OPTIMAL_GAP and tired and bool(self._tree_turns or not self._tree_helps())
        return gap <= CLOSED_GAP or near or model.cut_down_to(self._incumbent.best).required != model.required

    def take(self, deadline: Deadline, done: Callable[[], bool]) -> None:
        """Until `done`. Few tasks wait at a time, so that each starts from a recent solution."""
        stopped, out = done(), {"tree": 0, "annealing": 0}

        def apply(name: str, finding: Finding) -> None:
            nonlocal stopped
            out[name] -= 1
            self._tree_turns += name == "tree"
            if not stopped:
                self._record(finding, deadline)
                stopped = done()

        def task(name: str, work: Callable[[], Finding]) -> Task:
            def run() -> Action:
                return partial(apply, name, Finding() if stopped else work())

            out[name] += 1
            return run

        def next_task() -> Task | None:
            best, anneals = self._incumbent.best, self._can_anneal()
            full = self._model.is_met_by(best)
            opening = self._tree_turns < 1 + (full and SingleCutting.suits(self._model))
            if stopped:
                return None
            if self._tree_helps() and not out["tree"] and (opening or not anneals or self._runs_owed <= 0):
                self._runs_owed = max(1, self._workers - self.tree.promising)
                return task("tree", partial(self.tree.turn, best, deadline, alone=not anneals))
            if not anneals or (opening and self._tree_helps()) or out["annealing"] >= 2 * self._workers - 1:
                return None
            self._runs, self._runs_owed = self._runs + 1, self._runs_owed - 1
            return task("annealing", partial(self._anneal, best, self._runs, self.tree.promising, deadline))

        take_turns(next_task, self._workers, deadline)

    def _tree_helps(self) -> bool:
        model = self._model
        hard = (model.divide_cost or model.splices_matter) and model.is_met_by(self._incumbent.best)
        few = len(model.items) <= (tuning.MOST_ITEMS_IN_A_HARD_TREE if hard else tuning.MOST_ITEMS_IN_A_TREE)
        return not self.tree.exhausted and (few or not self._can_anneal())

    def _can_anneal(self) -> bool:
        model = self._model
        few = (
            sum(model.required) <= tuning.MOST_ROLLS_ANNEALED and len(model.lots) <= tuning.MOST_LOTS_ANNEALED
        )
        return few and is_small(model, self._incumbent.best)

    def _anneal(self, best: Solution, run: int, brief: bool, deadline: Deadline) -> Finding:
        """Where a pyramid's cost is known, it moves rolls only. Else it chooses each bar's reels too.

        A full plan is sought by turns from the best solution and from a full pyramid.
        """
        from trimline.skiving.solve.search.annealing import annealed
        from trimline.skiving.solve.search.resplicing import respliced

        model, deadline = self._model, deadline.share(0.98)
        source = self._search.random(f"{type(self.tree).__name__} {sum(model.required)} {run}")
        work = tuning.WORK_A_ROLL * min(sum(model.required), tuning.MOST_ROLLS_WORKED)
        work = work << min((run - 1) // self._workers, 2) >> brief
        bars, full = singles_of(model, best), model.is_met_by(best)
        mending = not full and isinstance(self.tree, CostTree)
        is_pyramid = not model.splices_matter and model.divide_cost in (0, math.inf)
        if not model.mixed and ((mending and run % 2) or (full and is_pyramid)):
            patterns = annealed(model, patterns_in(best), work, source, deadline.share(1 if full else 0.5))
            if not model.splices_matter:
                return Finding(join(model, patterns, deadline))
            bars = [SingleBar(pattern, {}) for pattern in patterns.elements()]
        return Finding(respliced(model, bars, work, source, deadline, mending=mending))

    def _record(self, finding: Finding, deadline: Deadline) -> None:
        incumbent, model = self._incumbent, self._model
        if finding.solution is not None:
            incumbent.offer(topped_up(incumbent.model, finding.solution))
        if finding.short:
            incumbent.blame("stock" if model.max_splices is None else "splices")
        incumbent.prove_for(model, finding.bound)
        if self._runs and not self._knows_whole_reels and model.is_met_by(incumbent.best):
            from trimline.skiving.solve.bounds.whole_bound import whole_reel_bound

            self._knows_whole_reels = True
            budget = Budget(deadline.share(0.15), tuning.PATH_WORK * self._search.time_limit)
            incumbent.prove_for(model, whole_reel_bound(model, self.tree.relaxation.prices.values, budget))
