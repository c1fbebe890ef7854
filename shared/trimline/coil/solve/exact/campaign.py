"""Shares the time of a step between annealing, recombination and proofs, and says when to stop."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import chain

import numpy as np

from trimline.coil.solve import tuning
from trimline.coil.solve.bounds.areas import area_bound
from trimline.coil.solve.bounds.branching import branch_and_price
from trimline.coil.solve.bounds.findings import Finding, Proof, Question
from trimline.coil.solve.bounds.linear import Linear, linear_bound
from trimline.coil.solve.convert import CoilIncumbent
from trimline.coil.solve.exact.enumeration import Family, list_families
from trimline.coil.solve.exact.proofs import search_tree, solve_families
from trimline.coil.solve.model.records import Coil, Pattern
from trimline.coil.solve.model.solution import Solution
from trimline.coil.solve.search.dive import dived
from trimline.coil.solve.search.layouts import LayoutSearch
from trimline.coil.solve.search.neighbourhood import partners_in
from trimline.coil.solve.search.recombination import ClusterPool, recombine
from trimline.core.certifier import OPTIMAL_GAP
from trimline.optimise.arrays import Floats
from trimline.optimise.budget import Budget
from trimline.optimise.turns import Action, Task, take_turns


class Campaign:
    """The first question for the proofs is about complete plans; if there is none, the best partial one."""

    def __init__(self, incumbent: CoilIncumbent, patterns: Sequence[Pattern], purpose: str) -> None:
        self.model, self.incumbent, self.search = incumbent.model, incumbent, incumbent.search
        self.layouts = LayoutSearch(incumbent, partners_in(patterns), self.search.random(purpose))
        self._budget, self._known = Budget(self.search.deadline), incumbent.best
        self._starts: list[Sequence[Coil]] = []
        self._asked: Floats | None = None
        self._proof: Proof | None = None
        self._proving = self._recombining = self._past_root = self._past_exact = False
        self._proof_work = 0.0

    @property
    def proven(self) -> bool:
        """Whether every order that fits anything is met, and no plan is better by enough to matter."""
        best, ceiling, model = self.incumbent.best, self.incumbent.ceiling, self.model
        gap, optimal = ceiling - best.value, OPTIMAL_GAP * min(abs(best.value), abs(ceiling))
        allowed = min(optimal, 20 * tuning.CLOSED_GAP * model.unit)
        if self.layouts.fruitless > tuning.SETTLED_AFTER + len(model.orders):
            allowed = max(optimal, tuning.NEGLIGIBLE_GAP * model.unit / model.coil_kg * best.tally.made.sum())
        return (self.incumbent.closed or gap <= allowed) and best.complete

    def draft(self) -> bool:
        """A good plan soon: by the tree search if the orders are few, then a dive and annealing."""
        search, model, alone = self.search, self.model, self.search.method == "heuristic"
        seconds = (
            search.time_limit / 2
            if alone
            else min(tuning.DRAFT_SHARE * search.time_limit, tuning.DRAFT_SECONDS)
        )
        if (
            not alone
            and 0 < sum(len(one.patterns) for one in self._families or ()) <= tuning.OPENING_PATTERNS
        ):
            self._open_with_proof(min(tuning.OPENING_SHARE * search.time_limit, tuning.OPENING_SECONDS))
        if not self.proven and model.can_be_priced:
            budget = Budget(search.deadline.share(0.85), tuning.DIVE_TIME * search.time_limit)
            self._take_up(dived(model, self.incumbent.best.coils, budget, search.seed))

        def next_task() -> Task | None:
            stalled = self.layouts.fruitless > tuning.SETTLED_AFTER + len(model.orders) and not alone
            done = self.proven or stalled or self.layouts.spent >= seconds * search.workers
            return self._polishing_task() or (None if done else self.layouts.task())

        take_turns(next_task, search.workers, search.deadline)
        self._finish()
        return self.proven or alone

    def improve(self, seconds: float = math.inf) -> None:
        """Until the plan is proven, or so much work is done. One that is proven partial may also stall."""
        most = tuning.SQUARED_ORDERS_RECOMBINED * self.search.time_limit
        if self.model.dear_scatter and len(self.model.orders) ** 2 <= most:
            self.layouts.pool = ClusterPool(self.model)
        until = self.layouts.spent + seconds
        take_turns(
            lambda: self._improving_task() if self.layouts.spent < until else None,
            self.search.workers,
            self.search.deadline,
        )
        self._finish()

    def _open_with_proof(self, seconds: float) -> None:
        """The exact methods alone. What they find is polished at once, since that mostly ends the solve."""
        while self._proof_work < seconds and not self.proven and not self._past_exact:
            if not (task := self._polishing_task() or self._proof_task(0.0)):
                return
            task()()

    def _improving_task(self) -> Task | None:
        layouts, workers, orders = self.layouts, self.search.workers, len(self.model.orders)
        if self.proven:
            return None
        share = self._proof_share()
        work = tuning.SLICE_SECONDS * (3 * workers - 1 if workers > 1 else 1) * share
        task = self._polishing_task()
        if task or (self._proof_work <= share * layouts.spent and (task := self._proof_task(work))):
            return task
        if layouts.pool and layouts.pool.ripe and not self._recombining:
            return self._recombining_task(layouts.pool)
        patience = 10 + tuning.PATIENCE * orders**2 * min(self.search.time_limit / 60, 1.0)
        if self.incumbent.proven_short and not self.incumbent.best.complete and layouts.fruitless > patience:
            return self._proof_task(work) if self._proof_work < layouts.spent * share + 1 else None
        return layouts.task()

    def _proof_share(self) -> float:
        """The proof's work for each second of annealing."""
        orders = len(self.model.orders)
        branching = self._past_root and orders > tuning.MOST_ORDERS_LISTED
        if self.layouts.fruitless > (tuning.STALLED_AFTER * orders**2 if branching else 2 * orders):
            return tuning.STALLED_PROOF_SHARE
        return tuning.BRANCHING_SHARE if branching else 1.0

    def _polishing_task(self) -> Task | None:
        return self.layouts.polishing(self._starts.pop()) if self._starts else None

    def _recombining_task(self, pool: ClusterPool) -> Task:
        start, clusters, self._recombining = self.layouts.leading, pool.take(), True

        def work() -> Action:
            found = recombine(start, clusters, self.search.seed, self.search.deadline)

            def apply() -> None:
                self._recombining = False
                self.layouts.consider(found)

            return apply

        return work

    @cached_property
    def _families(self) -> list[Family] | None:
        most = min(tuning.MOST_PATTERNS, int(tuning.PATTERNS_PER_SECOND * self.search.time_limit))
        return list_families(self.model, most)

    def _proof_task(self, seconds: float) -> Task | None:
        """About so many seconds of the proof at hand, if there is one and it is not running."""
        if self._proving or self.search.deadline.expired():
            return None
        self._known = self.incumbent.best
        if self._proof is None:
            self._ask()
        proof, required, budget = self._proof, self._asked, self._budget
        if proof is None or required is None:
            return None
        self._proving = True

        def work() -> Action:
            findings, until, ended = [], budget.spent + seconds, True
            for finding in proof:
                findings.append(finding)
                if finding.coils or finding.bound == -math.inf or budget.spent >= until or budget.over:
                    ended = finding.bound == -math.inf
                    break
            return lambda: self._apply(findings, required, ended)

        return work

    def _ask(self) -> None:
        required, best = self.model.wanted, self._known
        if not best.complete and (self._asked is not None or self.incumbent.proven_short):
            if self.layouts.fruitless < tuning.SETTLED_AFTER:
                return
            required = best.achieved
        if self._asked is not None and np.allclose(required, self._asked, rtol=1e-9, atol=0):
            return

        def known() -> float:
            return self._known.value if self._known.makes(required) else -math.inf

        ceiling = self.incumbent.ceiling if best.makes(required) else math.inf
        self._asked, self._proof = (
            required,
            self._answer(Question(self.model, required, known, self._budget, self.search.seed, ceiling)),
        )

    def _answer(self, question: Question) -> Proof:
        """A tree that is slow to finish makes way for a while to pricing, whose bounds come sooner."""
        model, families = self.model, self._families
        tree = search_tree(question, families) if families else iter(())
        scip = solve_families(question, families) if families else iter(())
        priced = self._priced(question) if model.can_be_priced else iter(())
        started = self._budget.spent
        for finding in tree:
            yield finding
            if self._budget.spent > started + tuning.TREE_FIRST_SECONDS:
                for finding in priced:
                    yield finding
                    if self._budget.spent > started + 1.3 * tuning.TREE_FIRST_SECONDS:
                        break
                break
        yield from chain(tree, scip)
        self._past_exact = True
        yield from priced

    def _priced(self, question: Question) -> Proof:
        """The linear relaxation, unless the first step has solved it, and then the whole-coil one."""
        model, ceiling = self.model, question.ceiling
        if question.required is not model.wanted or ceiling >= area_bound(model, question.required):
            for finding in linear_bound(
                question, Linear(model, question.required, question.seed, self._known)
            ):
                ceiling = min(ceiling, finding.bound)
                yield finding
        near = (
            ceiling - question.known()
            < tuning.CHEAP_KNIVES_GAP * model.unit / model.coil_kg * question.required.sum()
        )
        in_time = len(model.orders) ** 2 <= tuning.SQUARED_ORDERS_PER_SECOND * self.search.time_limit
        if in_time and (
            model.mothers[0].scatter or not near or len(model.orders) <= tuning.MOST_ORDERS_LISTED
        ):
            yield from branch_and_price(question, self._known.coils)

    def _apply(self, findings: list[Finding], required: Floats, ended: bool) -> None:
        self._proving, self._proof_work = False, self._budget.spent
        self._proof = None if ended else self._proof
        self._past_root = not ended and not any(finding.patterns for finding in findings)
        for finding in findings:
            if finding.coils:
                self._take_up(Solution(self.model, finding.coils))
            self.incumbent.limit(required, finding.bound)
        if patterns := [finding.patterns for finding in findings if finding.patterns]:
            self.layouts.partners = partners_in(patterns[-1])
        self.incumbent.offer(self.incumbent.best)

    def _take_up(self, solution: Solution) -> None:
        if all(map(self.model.can_cut, solution.coils)):
            self.layouts.consider(solution)
        self._starts.append(solution.coils)

    def _finish(self) -> None:
        """A proven plan has met its value, but perhaps not yet the ties."""
        incumbent = self.incumbent
        if (
            self.proven
            and not self.search.deadline.expired()
            and (task := self.layouts.polishing(incumbent.best.coils))
        ):
            task()()
        incumbent.limit(incumbent.best.achieved, area_bound(self.model, incumbent.best.achieved))
        incumbent.publish()
