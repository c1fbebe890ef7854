"""Finds the most valuable rows, of stacks on a shelf or of shelves on a slab, within the demand.

It is a knapsack whose items share pieces, searched depth first as by Horowitz and Sahni. Members are sorted
by value for their size, so the room left times the next one's rate bounds all that can still be gained.
"""

from typing import NamedTuple

import numpy as np

from trimline.optimise.arrays import Floats, Ints, Record, Table, column, new_table
from trimline.optimise.compiled import kernel, subroutine
from trimline.plates.problem import MOST_PIECES_ON_A_SLAB
from trimline.plates.solve import tuning


class _Member(Record):
    extent: float
    reach: float
    value: float
    rate: float
    start: int
    end: int
    """Its pieces are those in this range of the list of all members' uses."""


class Rows(NamedTuple):
    """One row for each anchor: its value, its pieces of each order, and the copies of its members."""

    values: Floats
    loads: Ints
    members: Ints
    copies: Ints
    steps: int

    def of(self, row: int) -> list[int]:
        """A row's members, each as often as it is used."""
        return list(self.members[row].repeat(self.copies[row]).tolist())


def best_rows(
    sizes: Floats, reaches: Floats, values: Floats, loads: Ints, room: float, wanted: Ints, anchors: int
) -> Rows:
    """For each of the members worth most for their area, the best row in which none reaches further."""
    usable = np.flatnonzero((values > 0) & (sizes <= room) & (loads <= wanted).all(axis=1))
    usable = usable[np.argsort(-values[usable] / sizes[usable], kind="stable")]
    sizes, reaches, values, loads = sizes[usable], reaches[usable], values[usable], loads[usable]
    owners, orders = np.nonzero(loads)
    starts, members = np.searchsorted(owners, np.arange(len(usable) + 1)), new_table(_Member, len(usable))
    fields = (sizes, reaches, values, values / sizes, starts[:-1], starts[1:])
    for name, field in zip(_Member.__annotations__, fields, strict=True):
        column(members, name)[:] = field
    chosen = np.argsort(-values / sizes / reaches, kind="stable")[:anchors]
    picks = np.zeros((2, len(chosen), tuning.MOST_KINDS_IN_A_ROW), np.int64)
    found, made = np.zeros(len(chosen)), np.zeros((len(chosen), len(wanted)), np.int64)
    scratch = np.zeros((4, len(usable) + tuning.MOST_KINDS_IN_A_ROW), np.int64)
    uses = np.column_stack([orders, loads[owners, orders]])
    steps = _search(members, uses, chosen, room, wanted.copy(), scratch, picks, found, made)
    return Rows(found, made, usable[picks[0]], picks[1], steps)


@subroutine
def _draw(member: _Member, uses: Ints, wanted: Ints, copies: int) -> None:
    for use in range(member.start, member.end):
        wanted[uses[use, 0]] -= copies * uses[use, 1]


@kernel
def _search(
    members: Table[_Member],
    uses: Ints,
    anchors: Ints,
    room: float,
    wanted: Ints,
    scratch: Ints,
    picks: Ints,
    found: Floats,
    made: Ints,
) -> int:
    low, taken, copies, resume, all_steps = scratch[0], scratch[1], scratch[2], scratch[3], 0
    for row in range(len(anchors)):
        anchor, count = members[anchors[row]], 0
        for index in range(len(members)):
            low[count] = index
            count += members[index].reach <= anchor.reach and members[index].extent + anchor.extent <= room
        taken[0], copies[0], depth, at, steps = anchors[row], 1, 1, 0, 0
        free, value = room - anchor.extent, anchor.value
        _draw(anchor, uses, wanted, 1)
        while depth:
            steps += 1
            if value > found[row]:
                found[row] = value
                for level in range(picks.shape[2]):
                    picks[0, row, level], picks[1, row, level] = taken[level], copies[level] * (level < depth)
            going = at < count and depth < picks.shape[2] and steps < tuning.STEPS_A_ROW
            if going and value + free * members[low[at]].rate > found[row] * (1 + 1e-9):
                member, at = members[low[at]], at + 1
                more = int(min(free / member.extent, MOST_PIECES_ON_A_SLAB)) if member.extent <= free else 0
                for use in range(member.start, member.end if more else 0):
                    more = min(more, wanted[uses[use, 0]] // uses[use, 1])
                taken[depth], copies[depth], resume[depth] = low[at - 1], more, at
                depth += more > 0
            else:
                member, at, more = members[taken[depth - 1]], resume[depth - 1], -1
                copies[depth - 1] -= 1
                depth -= copies[depth - 1] == 0
            if more:
                free, value = free - more * member.extent, value + more * member.value
                _draw(member, uses, wanted, more)
        for level in range(picks.shape[2]):
            _draw(members[picks[0, row, level]], uses, made[row], -picks[1, row, level])
        all_steps += steps + len(members)
    return all_steps
