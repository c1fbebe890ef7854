"""Dynamic programming over the subsets of a small order book.

A subset is a number with one digit for each order, its count. Stacks, shelves and slabs are all rows of
smaller things, so one kernel builds each of them: for every subset, the rows that no other row beats.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.compiled import kernel

SIZE, OTHER, MEMBER, REST = range(4)


class Subsets:
    """`counts[s]` is subset s by `orders`, and `parts[starts[s]:starts[s + 1]]` are its own subsets."""

    def __init__(self, demand: Ints) -> None:
        self.orders: Ints = np.flatnonzero(demand)
        radices = demand[self.orders] + 1
        self.weights: Ints = np.cumprod(radices) // radices
        self.counts: Ints = np.arange(radices.prod())[:, None] // self.weights % radices
        wholes = parts = np.zeros(1, np.int64)
        for radix, weight in zip(radices, self.weights, strict=True):
            whole, part = np.tril_indices(radix)
            wholes, parts = (
                np.add.outer(weight * digit, lower).ravel()
                for digit, lower in ((whole, wholes), (part, parts))
            )
        by_whole = np.argsort(wholes, kind="stable")
        self.wholes: Ints = wholes[by_whole]
        self.parts: Ints = parts[by_whole]
        self.starts: Ints = np.searchsorted(self.wholes, np.arange(len(self.counts) + 1))
        # Some member of a row holds a piece of the subset's first order, so only such parts need be tried.
        first = (self.counts > 0).argmax(axis=1)
        leading = self.counts[self.parts, first[self.wholes]] > 0
        self.leading_parts: Ints = self.parts[leading]
        self.leading_starts: Ints = np.searchsorted(self.wholes[leading], np.arange(len(self.counts) + 1))

    @staticmethod
    def pairs(demand: Ints) -> int:
        """The number of subsets of subsets, which the work grows with."""
        return math.prod((count + 1) * (count + 2) // 2 for count in demand.tolist())


class Members(NamedTuple):
    """What a row can be made of, sorted by subset: the `size` that each takes, and one other measure."""

    subset: Ints
    size: Floats
    other: Floats


@dataclass(frozen=True)
class Rows:
    """`table[starts[subset]:starts[subset + 1]]` are a subset's rows. Each is a member and a shorter row."""

    table: Floats
    starts: Ints

    @property
    def subset(self) -> Ints:
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

    def as_members(self) -> Members:
        """The rows, the empty one apart, turned to be members of a row that runs across them."""
        return Members(self.subset[1:], self.table[1:, OTHER].copy(), self.table[1:, SIZE].copy())

    def members(self, row: int) -> list[int]:
        found = []
        while row:
            found.append(int(self.table[row, MEMBER]))
            row = int(self.table[row, REST])
        return found


def best_rows(subsets: Subsets, members: Members, room: int, *, adding: bool, work: int) -> Rows | None:
    """The rows within `room`, or None if that takes over `work` steps. Less is better in both measures.

    Sizes add up. The other measure adds up too if `adding`, and is otherwise that of the largest member.
    """
    count = len(subsets.counts)
    table, starts = np.zeros((min(256 * count, 600_000), 4)), np.zeros(count + 1, np.int64)
    member_starts = np.searchsorted(members.subset, np.arange(count + 1))
    pairs = (subsets.leading_starts, subsets.leading_parts)
    if not _build(
        *pairs, member_starts, members.size, members.other, float(room), adding, work, table, starts
    ):
        return None
    return Rows(table[: starts[-1]].copy(), starts)


@kernel
def _build(
    part_starts: Ints,
    parts: Ints,
    member_starts: Ints,
    sizes: Floats,
    others: Floats,
    room: float,
    adding: bool,
    work: int,
    table: Floats,
    starts: Ints,
) -> bool:
    starts[1] = end = 1
    for subset in range(1, len(starts) - 1):
        first = end
        for pair in range(part_starts[subset], part_starts[subset + 1]):
            part = parts[pair]
            for member in range(member_starts[part], member_starts[part + 1]):
                for rest in range(starts[subset - part], starts[subset - part + 1]):
                    size, other = table[rest, SIZE] + sizes[member], table[rest, OTHER]
                    other = (
                        other + others[member]
                        if adding
                        else other
                        if other > others[member]
                        else others[member]
                    )
                    if size > room:
                        continue
                    at = first
                    while at < end and (table[at, SIZE] > size or table[at, OTHER] > other):
                        at += 1
                    work -= 2 + at - first
                    if at < end:
                        continue
                    while at > first:
                        at -= 1
                        if size <= table[at, SIZE] and other <= table[at, OTHER]:
                            end -= 1
                            for column in range(4):
                                table[at, column] = table[end, column]
                    if end == len(table):
                        return False
                    table[end, SIZE], table[end, OTHER], table[end, MEMBER], table[end, REST] = (
                        size,
                        other,
                        member,
                        rest,
                    )
                    end += 1
            if work < 0:
                return False
        starts[subset + 1] = end
    return True
