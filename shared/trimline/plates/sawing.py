"""Saws a pattern on paper, which gives its layout: positions, leftovers and the cuts in order."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from trimline.plates.instance import Instance
from trimline.plates.pattern import Pattern
from trimline.plates.plan import Cuboid, Cut, Layout, Piece
from trimline.plates.remnants import Block, Remnants, Take

_ALONG, _ACROSS, _UP = 0, 1, 2


class _Part(NamedTuple):
    """A corner and three sides, along the shelves, across them and upwards. Each side includes a kerf."""

    corner: tuple[int, ...]
    sides: tuple[int, ...]


def layout_of(instance: Instance, pattern: Pattern) -> Layout:
    remnants = Remnants(instance, pattern)
    view = remnants.view
    saw = _Saw(instance, remnants)
    whole = _Part((instance.trim, instance.trim, 0), (view.length, view.depth, view.thickness + view.kerf))
    saw.take_row(remnants.slab, whole, _ACROSS)
    stock = instance.problem.stock[view.line].id
    return Layout(stock=stock, pieces=saw.pieces, leftovers=saw.leftovers, cuts=saw.cuts)


class _Saw:
    def __init__(self, instance: Instance, remnants: Remnants) -> None:
        self._instance, self._remnants, self._view = instance, remnants, remnants.view
        self._axes: Sequence[Literal["x", "y", "z"]] = (
            ("y", "x", "z") if self._view.turned else ("x", "y", "z")
        )
        self.pieces: list[Piece] = []
        self.leftovers: list[Cuboid] = []
        self.cuts: list[Cut] = []

    def take_row(self, block: Block, part: _Part, axis: int) -> None:
        """Makes the cuts of this stage first, and then goes into what they free."""
        other = 1 - axis
        steps = self._remnants.divide(
            block, part.sides[axis], part.sides[other], upright=axis == _ACROSS
        ).steps
        freed: list[tuple[Sequence[Block], _Part, Take]] = []
        for run, (strip_first, take) in zip(block.runs, steps, strict=True):
            if strip_first:
                part = self._trim(part, other, run[0].reach)
            singly = take in (Take.SINGLY, Take.WITH_THE_END)
            groups = [(member,) for member in run] if singly else [run]
            for position, group in enumerate(groups, 1):
                with_the_end = take is Take.WITH_THE_END and position == len(groups)
                size = part.sides[axis] if with_the_end else sum(member.size for member in group)
                near, part = self._cut(part, axis, size)
                freed.append((group, near, take))
        self._put_aside(part)
        for members, near, take in freed:
            if len(members) == 1:
                self._take_member(members[0], near, axis)
                continue
            near = self._trim(near, other, members[0].reach)
            if take is Take.FACED:
                near = self._trim(near, _UP, members[0].solid + self._view.kerf)
            self._part_evenly(members, near, axis)

    def _part_evenly(self, members: Sequence[Block], part: _Part, axis: int) -> None:
        parts = []
        for member in members:
            near, part = self._cut(part, axis, member.size)
            parts.append(near)
        for member, near in zip(members, parts, strict=True):
            self._take_member(member, near, axis)

    def _take_member(self, member: Block, part: _Part, axis: int) -> None:
        faced = part.sides[_UP] < self._view.thickness + self._view.kerf
        if member.runs and faced:
            self._part_evenly(member.runs[0], part, 1 - axis)
        elif member.runs:
            self.take_row(member, part, 1 - axis)
        else:
            part = self._trim(part, 1 - axis, member.reach)
            if member.solid:
                part = self._trim(part, _UP, member.solid + self._view.kerf)
            place = self._measure(part)
            del place["z_mm"], place["thickness_mm"]
            self.pieces.append(Piece(order=self._instance.problem.orders[member.order].id, **place))

    def _trim(self, part: _Part, axis: int, size: int) -> _Part:
        near, far = self._cut(part, axis, size)
        self._put_aside(far)
        return near

    def _cut(self, part: _Part, axis: int, size: int) -> tuple[_Part, _Part]:
        corner, near, far = list(part.corner), list(part.sides), list(part.sides)
        corner[axis], near[axis], far[axis] = corner[axis] + size, size, far[axis] - size
        if far[axis]:
            at = self._instance.grid.size(corner[axis] - self._view.kerf)
            self.cuts.append(Cut(axis=self._axes[axis], at_mm=at, **self._measure(part)))
        return _Part(part.corner, tuple(near)), _Part(tuple(corner), tuple(far))

    def _put_aside(self, part: _Part) -> None:
        along, across, upwards = part.sides
        if self._view.worth(along, across, upwards - self._view.kerf) is not None:
            self.leftovers.append(Cuboid(**self._measure(part)))

    def _measure(self, part: _Part) -> dict[str, float]:
        size, kerf = self._instance.grid.size, self._view.kerf
        x, y = (_ACROSS, _ALONG) if self._view.turned else (_ALONG, _ACROSS)
        return {
            "x_mm": size(part.corner[x]),
            "y_mm": size(part.corner[y]),
            "z_mm": size(part.corner[_UP]),
            "width_mm": size(part.sides[x] - kerf),
            "height_mm": size(part.sides[y] - kerf),
            "thickness_mm": size(part.sides[_UP] - kerf),
        }
