"""Solves a problem with few orders outright: by the tree search, then by SCIP if a gap is left."""

import math
from collections import Counter
from collections.abc import Sequence

from trimline.coil.solve import tuning
from trimline.coil.solve.bounds.findings import Finding, Proof, Question
from trimline.coil.solve.exact.enumeration import Family
from trimline.coil.solve.exact.families import FamilyModel
from trimline.coil.solve.exact.tree import Tree, TreeModel
from trimline.optimise.scip import optimise


def search_tree(question: Question, families: Sequence[Family]) -> Proof:
    """Depth-first search bounds nothing until it ends, so it is run with ever lower cutoffs."""
    unit, model = question.model.unit, TreeModel(question.model, families, question.required)
    if not model.usable:
        return
    tree = Tree(model)
    tree.explore(-math.inf, 1)
    root, mother = tree.root_value, families[0].mother
    drop = max(
        (mother.scatter + mother.knife) / 12, 1e-4 * unit, tuning.DROP_GROWTH * (root - question.ceiling)
    )
    while True:
        tree.restart()
        level = root - drop if drop < 100 * unit else -math.inf
        seen = cutoff = -math.inf
        while not tree.finished:
            cutoff = max(cutoff, level, question.known() + tuning.CLOSED_GAP * unit / 2)
            question.budget.spend(tree.explore(cutoff, tuning.TREE_SLICE) * tuning.TREE_STEP_SECONDS + 1e-4)
            coils, seen = tree.solution() if tree.best_value > seen else [], tree.best_value
            yield Finding(max(cutoff, seen) if tree.finished else root, coils)
        if max(cutoff, seen) > level or level == -math.inf:
            return
        drop *= tuning.DROP_GROWTH


def solve_families(question: Question, families: Sequence[Family]) -> Proof:
    """Gives the coils of a family pools of their own for as long as pooling them flatters the bound."""
    model, patterns = question.model, sum(len(family.patterns) for family in families)
    singles: Counter[Family] = Counter()
    for _ in range(tuning.MOST_REFINEMENTS if patterns <= tuning.MOST_SCIP_PATTERNS else 0):
        pooled = FamilyModel(model, families, singles, question.required, question.seed)
        # The known plan starts the search as its cutoff: only a better one is of interest.
        if (cutoff := question.known() + tuning.CLOSED_GAP * model.unit / 2) > -math.inf:
            pooled.program.setObjlimit(cutoff)
        while True:
            nodes = pooled.program.getNTotalNodes() + 1 + tuning.SCIP_SLICE // (100 + patterns)
            outcome = optimise(pooled.program, question.budget.deadline, nodes=nodes)
            question.budget.spend(0.05)
            if outcome.infeasible:
                yield Finding(cutoff)
                return
            bound = math.inf if outcome.bound is None else max(outcome.bound, cutoff)
            if outcome.optimal:
                break
            if pooled.program.getStatus() != "totalnodelimit":
                return
            yield Finding(bound)
        pools = pooled.solution()
        yield Finding(
            bound, [coil for family, count, lengths in pools for coil in family.split(model, count, lengths)]
        )
        crowded = [
            (one, count) for one, count, _ in pools if count > 1 and singles[one] < tuning.MOST_SINGLES
        ]
        if not crowded:
            return
        for family, count in crowded:
            singles[family] = min(singles[family] + count, tuning.MOST_SINGLES)
