"""Dynamic programming over the subsets of a small order book.

A subset is a number with one digit for each order, its count. Stacks, shelves and slabs are all rows of
smaller things, so one kernel builds each of them: for every subset, the rows that no other row beats.
"""

import math
from typing import NamedTuple

import numpy as np

from trimline.optimise.arrays import Floats, Ints, Record, Table, column, new_table
from trimline.optimise.compiled import assign, kernel
from trimline.plates.solve import tuning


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
        wholes, self.parts, self.rests = wholes[by_whole], parts[by_whole], (wholes - parts)[by_whole]
        self.starts: Ints = np.searchsorted(wholes, np.arange(len(self.counts) + 1))
        # Some member of a row holds a piece of the subset's first order, so only such parts need be tried.
        first = (self.counts > 0).argmax(axis=1)
        leading = self.counts[self.parts, first[wholes]] > 0
        self.leading_parts: Ints = self.parts[leading]
        self.leading_starts: Ints = np.searchsorted(wholes[leading], np.arange(len(self.counts) + 1))

    @staticmethod
    def pairs(demand: Ints) -> int:
        """The number of subsets of subsets, which the work grows with."""
        return math.prod((count + 1) * (count + 2) // 2 for count in demand.tolist())


class Members(NamedTuple):
    """What a row can be made of, sorted by subset: the `size` that each takes, and one other measure."""

    subset: Ints
    size: Floats
    other: Floats


class _Row(Record):
    """A member, and the row of the others."""

    extent: float
    other: float
    member: int
    rest: int


class Front:
    """The rows of each subset, which are those from `starts[subset]` on. Row 0 is the empty one."""

    def __init__(self, table: Table[_Row], starts: Ints) -> None:
        self.size, self.other, self._member, self._rest = (
            column(table, name)[: starts[-1]].copy() for name in _Row.__annotations__
        )
        self.starts, self.subset = starts, np.arange(len(starts) - 1).repeat(np.diff(starts))

    def as_members(self) -> Members:
        """The rows, the empty one apart, turned to be members of a row that runs across them."""
        return Members(self.subset[1:], self.other[1:], self.size[1:])

    def members(self, row: int) -> list[int]:
        """Their positions among those that the front was built from."""
        found = []
        while row:
            found.append(int(self._member[row]))
            row = self._rest[row]
        return found


def front_of(subsets: Subsets, members: Members, room: float, *, adding: bool, work: float) -> Front | None:
    """The rows within `room`, or None if that takes over `work` steps. Less is better in both measures.

    Sizes add up. The other measure adds up too if `adding`, and is otherwise that of the largest member.
    """
    count = len(subsets.counts)
    table, starts = new_table(_Row, min(256 * count, tuning.MOST_ROWS)), np.zeros(count + 1, np.int64)
    members = members._replace(subset=np.searchsorted(members.subset, np.arange(count + 1)))
    built = _build(
        subsets.leading_starts, subsets.leading_parts, *members, room, adding, int(work), table, starts
    )
    return Front(table, starts) if built else None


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
    table: Table[_Row],
    starts: Ints,
) -> bool:
    starts[1] = end = 1
    for subset in range(1, len(starts) - 1):
        first = end
        for part in parts[part_starts[subset] : part_starts[subset + 1]]:
            for member in range(member_starts[part], member_starts[part + 1]):
                for rest in range(starts[subset - part], starts[subset - part + 1]):
                    size, other, at = table[rest].extent + sizes[member], table[rest].other, first
                    other = other + others[member] if adding else max(other, others[member])
                    if size > room:
                        continue
                    while at < end and (table[at].extent > size or table[at].other > other):
                        at += 1
                    work -= 2 + at - first
                    if at < end:
                        continue
                    for at in range(end - 1, first - 1, -1):
                        if size <= table[at].extent and other <= table[at].other:
                            end -= 1
                            assign(table[at], table[end])
                    if end == len(table) or work < 0:
                        return False
                    row, end = table[end], end + 1
                    row.extent, row.other, row.member, row.rest = size, other, member, rest
        starts[subset + 1] = end
    return True
