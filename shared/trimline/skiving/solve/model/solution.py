"""What the solver's plans are made of."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple


class Pattern(NamedTuple):
    """A roll-bar: rolls side by side, as sorted (item, copies) pairs, and the lots that suit them all."""

    width: int
    length: int
    rolls: tuple[tuple[int, int], ...]
    lots: frozenset[int]


class Piece(NamedTuple):
    """A length of one of the model's reels, from a reel with `on_reel` on it.

    Where splices do not matter `on_reel` is 0, and the piece goes on from where the line's last one stopped.
    """

    reel: int
    length: int
    on_reel: int = 0


class Run(NamedTuple):
    """A pattern, made `times` over from the same pieces."""

    pattern: Pattern
    times: int
    pieces: tuple[Piece, ...]


Solution = list[Run]
"""Runs that the reels allow in this order, and that make no more than the demand."""
PatternCounts = Counter[Pattern]
"""A roll pyramid: bars that have no reels yet."""


def patterns_in(solution: Iterable[Run]) -> PatternCounts:
    """How often each pattern is made."""
    patterns: PatternCounts = Counter()
    for run in solution:
        patterns[run.pattern] += run.times
    return patterns
