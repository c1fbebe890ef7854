"""Shares the time of a step between annealing, proofs and recombination, and says when to stop."""

import math
from collections.abc import Sequence

from trimline.coil.book import Book
from trimline.coil.coils import Pattern
from trimline.coil.incumbent import Draft, Incumbent
from trimline.coil.plan import CoilPlan
from trimline.coil.proving import TREE_SLICES_FIRST, Prover
from trimline.coil.solve.exact.exact import CLOSED_GAP
from trimline.coil.solve.exact.recombination import ClusterPool, recombine
from trimline.coil.solve.search.layout_search import LayoutSearch
from trimline.coil.solve.search.neighbourhood import Partners
from trimline.optimise.search import Search
from trimline.optimise.turns import Action, Task, take_turns

_TASKS_PER_SECOND = 15
"""On one core, roughly: it turns the time limit into a count of work."""
_DRAFT_SHARE, _LONGEST_DRAFT_SECONDS = 0.25, 1.5
_OPENING_PATTERNS = 3000
_THREAD_SLICES = 6
"""Enough slices of a proof to keep one thread busy while the others work through the queue."""
_PATIENCE_PER_ORDER = 4


class Campaign:
    def __init__(self, book: Book, patterns: Sequence[Pattern], search: Search[CoilPlan], seed: int) -> None:
        self.book, self.search = book, search
        self.incumbent = Incumbent(book, search)
        self.layouts = LayoutSearch(self.incumbent, Partners(patterns), seed)
        self.prover = Prover(self.layouts, patterns)
        self._pool = ClusterPool(book)
        self._recombining = self._proof_had_turn = False

    @property
    def proven(self) -> bool:
        """Whether every order that fits anything is met, at a profit that no plan beats."""
        short = self.incumbent.draft.totals.short[self.book.plannable].any()
        # The annealer keeps a hair inside each limit, which can cost more than a closed gap.
        allowed = 20 * CLOSED_GAP if self.search.best.status == "optimal" else CLOSED_GAP
        return not short and self.incumbent.gap <= allowed

    def draft(self) -> bool:
        """A good plan soon. Few orders go to the tree search first. True if the plan is final."""
        search = self.search
        seconds = min(_DRAFT_SHARE * search.time_limit, _LONGEST_DRAFT_SECONDS)
        tasks = math.ceil(seconds * _TASKS_PER_SECOND)
        if search.method == "heuristic":
            tasks = math.ceil(search.time_limit * _TASKS_PER_SECOND / 2)
        elif 0 < sum(len(family.patterns) for family in self.prover.families or ()) <= _OPENING_PATTERNS:
            self._open_with_proof(min(max(tasks, int(2 * search.time_limit)), TREE_SLICES_FIRST))
        take_turns(lambda: self._drafting_task(tasks * search.workers), search.workers, search.deadline)
        self._finish()
        return self.proven or search.method == "heuristic"

    def improve(self) -> None:
        """Until the plan is proven, or the proofs have ended and the search has stalled, or the deadline."""
        self.layouts.on_result = self._pool.add
        take_turns(self._improving_task, self.search.workers, self.search.deadline)
        self._finish()

    def _open_with_proof(self, slices: int) -> None:
        """The tree search solves most small problems at once, and is quick to compile on a first run."""
        for _ in range(slices):
            if self.proven or self.search.deadline.expired() or not (task := self.prover.task()):
                return
            task()()

    def _drafting_task(self, most_tasks: int) -> Task | None:
        if task := self._polishing_task():
            return task
        stalled = self.layouts.fruitless > len(self.book.orders) and self.search.method != "heuristic"
        return None if self.proven or stalled or self.layouts.tasks >= most_tasks else self.layouts.task()

    def _improving_task(self) -> Task | None:
        if self.proven:
            return None
        if task := self._polishing_task():
            return task
        self._proof_had_turn = not self._proof_had_turn
        alone = self.search.workers == 1
        if (self._proof_had_turn or not alone) and (task := self.prover.task(2 if alone else _THREAD_SLICES)):
            return task
        if self._pool.ripe and not self._recombining:
            return self._recombining_task()
        if self.prover.idle and self.layouts.fruitless > self._patience():
            return self.prover.task()
        return self.layouts.task()

    def _patience(self) -> float:
        """More for a larger book, whose neighbourhoods are many, and under a longer limit."""
        return 10 + _PATIENCE_PER_ORDER * len(self.book.orders) ** 2 * self.search.time_limit / 60

    def _polishing_task(self) -> Task | None:
        return self.layouts.polishing(self.prover.starts.pop()) if self.prover.starts else None

    def _recombining_task(self) -> Task:
        draft, pool, search = self.layouts.leading, self._pool.take(), self.search
        self._recombining = True

        def work() -> Action:
            coils = recombine(draft, pool, search.seed, search.deadline)

            def apply() -> None:
                self._recombining = False
                if coils is not None:
                    self.layouts.consider(Draft.of(self.book, coils))

            return apply

        return work

    def _finish(self) -> None:
        """A proven plan has met its profit, but perhaps not yet the tie-breaks."""
        self.incumbent.publish()
        polish = self.proven and not self.search.deadline.expired()
        if polish and (task := self.layouts.polishing(self.incumbent.draft.coils)):
            task()()
            self.incumbent.publish()
