"""Decides which proof to run, runs it in slices, and hands its findings to the search."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from trimline.coil.book import Floats
from trimline.coil.coils import Coil, Pattern
from trimline.coil.findings import Finding, Proof, Question
from trimline.coil.incumbent import Draft
from trimline.coil.solve.bounds.area_bound import required_areas
from trimline.coil.solve.bounds.enumeration import Family, list_families
from trimline.coil.solve.bounds.generation import can_generate, generate
from trimline.coil.solve.exact.exact import search_tree, solve_families
from trimline.coil.solve.exact.pooled import can_be_cut
from trimline.coil.solve.search.layout_search import LayoutSearch
from trimline.coil.solve.search.neighbourhood import Partners
from trimline.optimise.turns import Action, Task

_SETTLED_AFTER = 8
"""A partial plan gets a bound once this many tasks in a row have failed to better it."""
TREE_SLICES_FIRST = 45
_SQUARED_SIZE_PER_SECOND = 500
"""Column generation is not begun where it could only take time from the search."""
_MOST_PATTERNS, _PATTERNS_PER_SECOND = 12_000, 1200


class Prover:
    """The first question is about complete plans; if there is none, the next about the best partial one."""

    def __init__(self, layouts: LayoutSearch, patterns: Sequence[Pattern]) -> None:
        self.book, self.layouts, self.incumbent = layouts.book, layouts, layouts.incumbent
        self.starts: list[list[Coil]] = []
        """Answers of the pooled models that wait to be polished."""
        self.running = False
        self._patterns = patterns
        self._draft = self.incumbent.draft
        self._required: Floats | None = None
        self._proof: Proof | None = None

    @cached_property
    def families(self) -> list[Family] | None:
        return list_families(
            self.book, min(_MOST_PATTERNS, int(_PATTERNS_PER_SECOND * self.incumbent.search.time_limit))
        )

    @property
    def idle(self) -> bool:
        return self._proof is None and not self.running and not self.starts

    def task(self, slices: int = 1) -> Task | None:
        """The next slices, if there are any to run now."""
        if self.running:
            return None
        self._draft = self.incumbent.draft
        if self._proof is None:
            self._ask()
        proof, required = self._proof, self._required
        if proof is None or required is None:
            return None
        self.running, deadline = True, self.incumbent.search.deadline

        def work() -> Action:
            findings: list[Finding] = []
            for finding in proof:
                findings.append(finding)
                decisive = finding.coils or finding.bound == -math.inf
                if decisive or len(findings) == slices or deadline.expired():
                    return lambda: self._apply(findings, required, ended=False)
            return lambda: self._apply(findings, required, ended=True)

        return work

    def _ask(self) -> None:
        book, search = self.book, self.incumbent.search
        required = book.orders.enough * book.plannable
        if not (self._draft.meets(required) or (self.families and self._required is None)):
            if self.layouts.fruitless < _SETTLED_AFTER:
                return
            required = required_areas(book, self._draft.totals)
        if self._required is not None and np.allclose(required, self._required, rtol=1e-9, atol=0):
            return

        def known_profit() -> float:
            return self._draft.totals.profit if self._draft.meets(required) else -math.inf

        self._required = required
        bound = search.best.bound if self._draft.meets(required) else None
        question = Question(
            book, required, known_profit, search.deadline, search.seed, math.inf if bound is None else bound
        )
        self._proof = self._answer(question)

    def _answer(self, question: Question) -> Proof:
        """A tree that is slow to finish makes way for column generation, whose bound comes sooner."""
        tree = search_tree(question, self.families) if self.families else iter(())
        for _, finding in zip(range(TREE_SLICES_FIRST), tree, strict=False):
            yield finding
        if unfinished := next(tree, None):
            yield unfinished
        open_question = unfinished or not self.families
        size = len(self.book.orders) + len(self.book.mothers) // 4
        in_time = size**2 <= _SQUARED_SIZE_PER_SECOND * self.incumbent.search.time_limit
        if open_question and in_time and question.known_profit() > -math.inf and can_generate(self.book):
            yield from generate(question, self._draft.coils, self._patterns)
        yield from tree
        if self.families:
            yield from solve_families(question, self.families)

    def _apply(self, findings: list[Finding], required: Floats, ended: bool) -> None:
        self.running = False
        if ended or findings[-1].bound == -math.inf:
            self._proof = None
        for finding in findings:
            self._take(finding, required)

    def _take(self, finding: Finding, required: Floats) -> None:
        if finding.coils:
            if can_be_cut(self.book, finding.coils):
                self.layouts.consider(Draft.of(self.book, finding.coils))
            self.starts.append(finding.coils)
        if finding.patterns:
            self.layouts.partners = Partners(finding.patterns)
        if finding.loss_price is not None:
            self.layouts.loss_price = finding.loss_price
        if math.isfinite(finding.bound):
            self.incumbent.prove(required, finding.bound)
