"""Diving: fix some of what the relaxation runs, solve what is left, and back out of dead ends.

The backtracking is the limited discrepancy search of Sadykov, Vanderbeck, Pessoa, Tahiri and Uchoa. A node is
whatever a kind needs to know of what has been fixed.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from trimline.optimise.budget import Budget

NodeT = TypeVar("NodeT")
ColumnT = TypeVar("ColumnT")

WHOLE = 1e-6
"""A value this near a whole number counts as one."""


def dive(
    root: NodeT,
    branch: Callable[[NodeT, int], Sequence[NodeT]],
    budget: Budget,
    *,
    discrepancies: int = 0,
) -> Iterator[NodeT]:
    """Each node at which a descent ends, depth first: complete ones, dead ends, and the last if cut short.

    `branch(node, most)` gives up to `most` children, the most promising first, and none if the node is
    complete or hopeless. Taking the k-th child uses k - 1 of a path's `discrepancies`; with none, there is
    one descent.
    """
    stack = [(root, discrepancies)]
    while stack:
        node, spare = stack.pop()
        if budget.over:
            yield node
            return
        if children := branch(node, spare + 1)[: spare + 1]:
            stack += reversed([(child, spare - rank) for rank, child in enumerate(children)])
        else:
            yield node


def roundings(runs: Iterable[tuple[ColumnT, float]], most: int = 1) -> list[dict[ColumnT, int]]:
    """The usual steps from a fractional solution: its whole runs, or else one run of a much used column."""
    used = sorted((run for run in runs if run[1] > WHOLE), key=lambda run: -run[1])
    if whole := {column: math.floor(times + WHOLE) for column, times in used if times >= 1 - WHOLE}:
        return [whole]
    return [{column: 1} for column, _ in used[:most]]
