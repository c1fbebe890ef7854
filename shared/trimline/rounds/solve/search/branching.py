"""Depth-first branch and bound over ranges of one shape's widths, and over the sides of the largest orders.

A node is bounded with every side at the top of its range. Invariant: `Work.sides` holds the sides of the
fixed orders of the node on top of the stack, but for the last, since its ancestors set them.
"""

from typing import NamedTuple

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.compiled import kernel, subroutine
from trimline.rounds.solve.search.sides import Choice, Coils, Work, bought, bound, keep, load_table, widest
from trimline.rounds.solve.tuning import ORDER_BRANCHING


class Tree(NamedTuple):
    """The stack of nodes, a row each. The last row is the node in hand."""

    lowest: Ints
    highest: Ints
    weights: Floats
    fixed: Ints
    last_sides: Ints
    follows: Ints
    """For each side, one that may be taken to be no wider, since they could be swapped; or -1."""
    apart: Ints
    """1 if it may even be taken to be narrower, since two coils that are slit alike are one."""
    mates: Ints
    """For each order, the one before it that could share its set-up; or -1."""
    setups: Floats


@subroutine
def _copy_node(tree: Tree, source: int, target: int, weights: Floats) -> None:
    tree.fixed[target], tree.last_sides[target] = tree.fixed[source], tree.last_sides[source]
    for side in range(len(weights)):
        tree.lowest[target, side], tree.highest[target, side] = (
            tree.lowest[source, side],
            tree.highest[source, side],
        )
        tree.weights[target, side] = weights[side]


@subroutine
def _tighten(coils: Coils, tree: Tree, lowest: Ints, highest: Ints) -> bool:
    """Narrows the ranges to what fits, with a coil's last side taking the rest. Says if anything is left."""
    follows = tree.follows
    for side in range(len(lowest)):
        if follows[side] >= 0:
            lowest[side] = max(lowest[side], lowest[follows[side]] + tree.apart[side])
        if lowest[side] > highest[side]:
            return False
    for side in range(len(lowest) - 1, -1, -1):
        highest[side] = min(highest[side], widest(coils, lowest, side))
        if highest[side] < lowest[side]:
            return False
        if follows[side] >= 0:
            highest[follows[side]] = min(highest[follows[side]], highest[side] - tree.apart[side])
    for coil in range(len(coils.starts) - 1):
        last = coils.starts[coil + 1] - 1
        lowest[last] = min(highest[last], max(lowest[last], widest(coils, highest, last)))
    return True


@subroutine
def _extra_setups(tree: Tree, sides: Ints, count: int) -> float:
    """What the first `count` orders cost in set-ups beyond one for each size. More orders never cost less."""
    extra = 0.0
    for order in range(count):
        mate, anywhere, beside = tree.mates[order], 0.0, 0.0
        while mate >= 0:
            anywhere = max(anywhere, tree.setups[mate])
            beside = max(beside, tree.setups[mate] * (sides[mate] == sides[order]))
            mate = tree.mates[mate]
        extra += min(tree.setups[order], anywhere) - min(tree.setups[order], beside)
    return extra


@subroutine
def _loosest_side(coils: Coils, work: Work, lowest: Ints, highest: Ints) -> tuple[int, float]:
    """The widest range of the coil whose ranges flatter the bound most, and by how much; else -1."""
    slack = work.trial
    for coil in range(len(coils.starts) - 1):
        slack[coil] = 0.0
    for order in range(len(work.sides)):
        side = work.sides[order]
        best, worst = work.table[side, order], coils.lengths[lowest[side], order] / coils.strips[side]
        slack[coils.coils[side]] += work.weights[side] * min(worst - best, best)
    loosest, most, reach = -1, -1.0, 0.0
    for side in range(len(lowest) - 1):
        coil, span = coils.coils[side], coils.widths[highest[side]] - coils.widths[lowest[side]]
        if span and coils.coils[side + 1] == coil and (slack[coil], span) > (most, reach):
            loosest, most, reach = side, slack[coil], span
    return loosest, most


@kernel
def branch(coils: Coils, work: Work, tree: Tree, best: Choice, top: int, nodes: int, gap: float) -> int:
    """Searches so many nodes for a choice that is `gap` below the `best`. Returns the stack's height."""
    node, orders = len(tree.fixed) - 1, len(work.sides)
    lowest, highest, weights, sides = tree.lowest[node], tree.highest[node], work.weights, work.sides
    while top and nodes:
        top, nodes = top - 1, nodes - 1
        for side in range(len(weights)):
            weights[side] = tree.weights[top, side]
        _copy_node(tree, top, node, weights)
        fixed = tree.fixed[node]
        if fixed:
            sides[fixed - 1] = tree.last_sides[node]
        if not _tighten(coils, tree, lowest, highest):
            continue
        load_table(coils, work, highest)
        cutoff = best.length[0] * (1 - gap) - _extra_setups(tree, sides, fixed)
        reached = bought(coils, work) if fixed == orders else bound(coils, work, fixed, cutoff)
        if reached >= cutoff:
            continue
        loosest, slack = _loosest_side(coils, work, lowest, highest)
        length = bought(coils, work) + _extra_setups(tree, sides, orders) if loosest < 0 else np.inf
        if length < best.length[0]:
            keep(best, highest, sides, length)
        next_cost = work.least[fixed] if fixed < orders else 0.0
        if loosest >= 0 and slack >= ORDER_BRANCHING * next_cost:
            _copy_node(tree, node, top, weights)
            _copy_node(tree, node, top + 1, weights)
            tree.highest[top, loosest] = (lowest[loosest] + highest[loosest]) // 2
            tree.lowest[top + 1, loosest] = tree.highest[top, loosest] + 1
            top += 2
            continue
        for turn in range(len(weights) if fixed < orders else 0):
            side = (sides[fixed] + 1 + turn) % len(weights)  # The cheapest is pushed last.
            if reached + work.table[side, fixed] * weights[side] - next_cost < cutoff:
                _copy_node(tree, node, top, weights)
                tree.fixed[top], tree.last_sides[top] = fixed + 1, side
                top += 1
    return top
