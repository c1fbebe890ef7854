"""Chooses how the free space of a pattern is divided into remnants, and saws it so.

A slab is a row of shelves, a shelf a row of stacks, a stack a row of pieces. Each row is sorted with its
longest member first, so the free space beside it is a staircase. Going down the stairs, the space beside
equally long members can stay in one piece, and a strip can be taken off along all that is left of the row.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import groupby
from typing import NamedTuple

from trimline.plates.problem import PlatesSettings
from trimline.plates.solve import tuning
from trimline.plates.solve.model.pattern import Pattern, Stack
from trimline.plates.solve.model.sawing import ACROSS, UP, Part, Saw
from trimline.plates.solve.model.view import View, gain, worth


@dataclass(frozen=True, eq=False)
class _Block:
    """A piece, stack, shelf or slab: it takes `size` of its row and reaches `reach` across it.

    Its own members run along its reach. `solid` is its thickness if it has no gaps and is all of one
    thickness below the slab's, and otherwise 0.
    """

    size: float
    reach: float
    solid: float
    runs: tuple[tuple["_Block", ...], ...] = ()
    order: int = -1


class _Take(Enum):
    """How a run of equally long members leaves its row."""

    SINGLY = auto()
    TOGETHER = auto()
    FACED = auto()
    """Together, and cut to thickness before they are parted."""
    WITH_THE_END = auto()
    """Singly, and the last member takes the end of the row with it."""


class _Division(NamedTuple):
    """`steps` say for each run whether a strip comes off before it, and how it is taken."""

    gain: float
    steps: tuple[tuple[bool, _Take], ...]


class Remnants:
    """The best division of one pattern. `sides` has the along, across and thickness of each shape."""

    def __init__(
        self, settings: PlatesSettings, view: View, sides: Sequence[Sequence[float]], pattern: Pattern
    ) -> None:
        self._view, self._sides, self._merges = view, sides, settings.merge_leftovers
        self._scale = abs(view.fixed_cost) or 1.0
        self._detour = tuning.DETOUR_TRACE * self._scale * (settings.first_cut != "any")
        self._divisions: dict[tuple[_Block, float, float], _Division] = {}
        stacks = {stack: self._stack(stack) for stack in set().union(*pattern.shelves)}
        shelves = {shelf: _row([stacks[stack] for stack in shelf]) for shelf in set(pattern.shelves)}
        self._slab = _row([shelves[shelf] for shelf in pattern.shelves])
        self.gain = self._divide(self._slab, view.depth, view.length, ACROSS).gain
        """From the remnants, less their cuts. It has a trace of what breaks ties."""

    def sawn(self) -> Saw:
        """The slab, taken apart."""
        saw = Saw(self._view)
        self._saw(saw, self._slab, saw.whole, ACROSS)
        return saw

    def _stack(self, shapes: Stack) -> _Block:
        pieces = []
        for shape in shapes:
            size, reach, thickness = self._sides[shape ^ (len(shapes) > 1)]
            pieces.append(_Block(size, reach, thickness * (thickness < self._view.thickness), (), shape // 2))
        return _row(pieces) if len(pieces) > 1 else pieces[0]

    def _divide(self, block: _Block, length: float, ceiling: float, axis: int) -> _Division:
        """The best way to take the members from a part that is `length` on `axis`, and `ceiling` across."""
        if known := self._divisions.get(key := (block, length, ceiling)):
            return known
        states = {ceiling: _Division(0.0, ())}
        for run in block.runs:
            reach, last = run[0].reach, run is block.runs[-1]
            detour = self._detour * (block is self._slab and run is block.runs[0])
            starts = [(height, *state, False) for height, state in states.items()]
            stripped = [
                (so_far + self._gain(length, height - reach, axis) - detour, steps)
                for height, so_far, steps, _ in starts
                if self._merges and height > reach
            ]
            if stripped:
                starts.append((reach, *max(stripped, key=lambda option: option[0]), True))
            states = {}
            for height, so_far, steps, strip_first in starts:
                more, take = self._best_take(run, length * last, height, axis, detour)
                if height not in states or so_far + more > states[height].gain:
                    states[height] = _Division(so_far + more, (*steps, (strip_first, take)))
            if len(states) > tuning.MOST_CEILINGS:
                del states[sorted(states)[-2]]
            length -= sum(member.size for member in run)
        return self._divisions.setdefault(key, max(states.values(), key=lambda state: state.gain))

    def _best_take(
        self, run: tuple[_Block, ...], to_the_end: float, ceiling: float, axis: int, detour: float
    ) -> tuple[float, _Take]:
        """`to_the_end` is the length left for the last run, whose gain includes the row's end; else 0."""
        size, reach, final = sum(member.size for member in run), run[0].reach, run[-1]
        end, singly = self._gain(to_the_end - size, ceiling, axis), self._insides(run, ceiling, axis)
        options = [(sum(singly) + end, _Take.SINGLY)]
        if self._merges and len(run) > 1:
            beside = self._gain(size, ceiling - reach, axis) + end - detour * (size == self._view.depth)
            if ceiling > reach:
                options.append((beside + sum(self._insides(run, reach, axis)), _Take.TOGETHER))
            if final.solid:
                options.append((beside + self._face_gain(size, reach, final.solid, axis), _Take.FACED))
        if self._merges and to_the_end > size and final.runs:
            widened = self._inside(final, to_the_end - size + final.size, ceiling, axis)
            options.append((sum(singly[:-1]) + widened - detour * (len(run) == 1), _Take.WITH_THE_END))
        return max(options, key=lambda option: option[0])

    def _insides(self, run: tuple[_Block, ...], ceiling: float, axis: int) -> list[float]:
        found = {member: self._inside(member, member.size, ceiling, axis) for member in dict.fromkeys(run)}
        return [found[member] for member in run]

    def _inside(self, member: _Block, size: float, ceiling: float, axis: int) -> float:
        if member.runs:
            return self._divide(member, ceiling, size, 1 - axis).gain
        face = self._face_gain(size, member.reach, member.solid, axis) if member.solid else 0.0
        return face + self._gain(size, ceiling - member.reach, axis)

    def _gain(self, size: float, reach: float, axis: int) -> float:
        if size <= 0 or reach <= 0:
            return 0.0
        share = size * reach / (self._view.length * self._view.depth)
        trace = self._scale * (tuning.WHOLENESS_TRACE * share * share - tuning.REMNANT_TRACE)
        return (gain(self._view, reach, size) if axis == ACROSS else gain(self._view, size, reach)) + trace

    def _face_gain(self, size: float, reach: float, thickness: float, axis: int) -> float:
        view, (along, across) = self._view, (reach, size) if axis == ACROSS else (size, reach)
        kept = max(worth(view, along, across, view.thickness - thickness - view.kerf), 0.0)
        return kept - view.face_cost - self._scale * tuning.REMNANT_TRACE

    def _saw(self, saw: Saw, block: _Block, part: Part, axis: int) -> None:
        """Makes the cuts of this stage first, and then goes into what they free."""
        steps = self._divide(block, part.sides[axis], part.sides[1 - axis], axis).steps
        freed: list[tuple[Sequence[_Block], Part, _Take]] = []
        for run, (strip_first, take) in zip(block.runs, steps, strict=True):
            if strip_first:
                part = saw.trim(part, 1 - axis, run[0].reach)
            groups = [(member,) for member in run] if take in (_Take.SINGLY, _Take.WITH_THE_END) else [run]
            for position, group in enumerate(groups, 1):
                with_the_end = take is _Take.WITH_THE_END and position == len(groups)
                size = part.sides[axis] if with_the_end else sum(member.size for member in group)
                near, part = saw.cut(part, axis, size)
                freed.append((group, near, take))
        saw.put_aside(part)
        for members, near, take in freed:
            if len(members) > 1:
                near = saw.trim(near, 1 - axis, members[0].reach)
            if take is _Take.FACED:
                near = saw.trim(near, UP, members[0].solid + self._view.kerf)
            self._part(saw, members, near, axis)

    def _part(self, saw: Saw, members: Sequence[_Block], rest: Part, axis: int) -> None:
        parts = []
        for member in members[:-1]:
            near, rest = saw.cut(rest, axis, member.size)
            parts.append(near)
        for member, part in zip(members, [*parts, rest], strict=True):
            if member.runs and part.sides[UP] < saw.whole.sides[UP]:
                self._part(saw, member.runs[0], part, 1 - axis)
            elif member.runs:
                self._saw(saw, member, part, 1 - axis)
            else:
                part = saw.trim(part, 1 - axis, member.reach)
                part = saw.trim(part, UP, member.solid + self._view.kerf) if member.solid else part
                saw.pieces.append((member.order, part))


def _row(members: list[_Block]) -> _Block:
    members.sort(key=lambda member: (-member.reach, member.solid, -member.size))
    runs = tuple(tuple(run) for _, run in groupby(members, lambda member: (member.reach, member.solid)))
    solid = members[0].solid if len(runs) == 1 else 0.0
    return _Block(members[0].reach, sum(member.size for member in members), solid, runs)
