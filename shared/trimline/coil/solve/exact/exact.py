"""Solves a problem with few orders outright: by the tree search, then by SCIP if a gap is left."""

import math
from collections import Counter
from collections.abc import Sequence

from trimline.coil.findings import Finding, Proof, Question
from trimline.coil.solve.bounds.enumeration import Family
from trimline.coil.solve.exact.families import FamilyModel
from trimline.coil.solve.exact.pooled import split
from trimline.coil.solve.exact.tree import Tree, TreeModel
from trimline.optimise.scip import optimise

CLOSED_GAP = 1e-6
"""In coil costs."""

_SLICE_WORK = 10**8
_FIRST_DROP, _DROP_GROWTH, _LAST_DROP = 0.02, 1.4, 100.0
_MOST_SCIP_PATTERNS = 700
_SLICE_NODES = 12_000
"""Divided by the number of patterns."""
_MOST_REFINEMENTS, _MOST_SINGLES = 6, 12


def search_tree(question: Question, families: Sequence[Family]) -> Proof:
    """Depth-first search bounds nothing until it ends, so it is run with ever lower cutoffs."""
    book, unit = question.book, question.book.money_unit
    model = TreeModel(book, families, question.required)
    if not model.usable:
        return
    tree = Tree(model)
    tree.explore(-math.inf, 1)
    root = tree.root_value
    drop = max(_FIRST_DROP, _DROP_GROWTH * (root - question.known_bound) / unit)
    while True:
        tree.restart()
        level = root - drop * unit if drop < _LAST_DROP else -math.inf
        seen = cutoff = -math.inf
        while not tree.finished:
            cutoff = max(cutoff, level, question.known_profit() + CLOSED_GAP * unit / 2)
            tree.explore(cutoff, _SLICE_WORK)
            coils = split(book, tree.solution()) if tree.best_value > seen else []
            seen = tree.best_value
            yield Finding(max(cutoff, seen) if tree.finished else root, coils)
        if max(cutoff, seen) > level or level == -math.inf:
            return
        drop *= _DROP_GROWTH


def solve_families(question: Question, families: Sequence[Family]) -> Proof:
    """Gives the coils of a family pools of their own for as long as pooling them flatters the bound."""
    book, patterns = question.book, sum(len(family.patterns) for family in families)
    singles: Counter[Family] = Counter()
    for _ in range(_MOST_REFINEMENTS if patterns <= _MOST_SCIP_PATTERNS else 0):
        pooled = FamilyModel(book, families, singles, question.required, question.seed)
        # The known plan starts the search as its cutoff: only a better one is of interest.
        cutoff = question.known_profit() + CLOSED_GAP * book.money_unit / 2
        if cutoff > -math.inf:
            pooled.model.setObjlimit(cutoff)
        while True:
            nodes = pooled.model.getNTotalNodes() + 1 + _SLICE_NODES // (100 + patterns)
            outcome = optimise(pooled.model, question.deadline, nodes=nodes)
            if outcome.infeasible:
                yield Finding(cutoff)
                return
            bound = math.inf if outcome.bound is None else max(outcome.bound, cutoff)
            if outcome.optimal:
                break
            if pooled.model.getStatus() != "totalnodelimit":
                return
            yield Finding(bound)
        pools = pooled.solution()
        yield Finding(bound, split(book, pools))
        crowded = [pool for pool in pools if pool.count > 1 and singles[pool.family] < _MOST_SINGLES]
        if not crowded:
            return
        for pool in crowded:
            singles[pool.family] = min(singles[pool.family] + pool.count, _MOST_SINGLES)
