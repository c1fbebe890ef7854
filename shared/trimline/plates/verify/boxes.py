"""Exact geometry: boxes measured in whole millionths of a millimetre."""

from collections.abc import Iterable
from typing import NamedTuple

from trimline.core.fields import SIZE_DECIMALS
from trimline.core.units import Units
from trimline.plates.plan import Cuboid

PER_MM: int = 10**SIZE_DECIMALS
X, Y, Z = 0, 1, 2


class BreachError(Exception):
    """A layout breaks a rule. The message starts with the place in the layout, if there is one."""


class Box(NamedTuple):
    """Two opposite corners."""

    low: tuple[int, ...]
    high: tuple[int, ...]

    def side(self, axis: int) -> int:
        """Its extent on one axis."""
        return self.high[axis] - self.low[axis]

    @property
    def volume(self) -> int:
        """In cubic millionths."""
        low, high = self
        return (high[X] - low[X]) * (high[Y] - low[Y]) * (high[Z] - low[Z])

    @property
    def sides_mm(self) -> list[float]:
        """Width, height and thickness."""
        return [self.side(axis) / PER_MM for axis in (X, Y, Z)]

    def holds(self, other: "Box") -> bool:
        """Whether the other lies within it."""
        return all(
            self.low[axis] <= other.low[axis] and other.high[axis] <= self.high[axis] for axis in (X, Y, Z)
        )

    def between(self, axis: int, start: int, end: int) -> "Box":
        """This box, but from `start` to `end` on one axis."""
        low, high = list(self.low), list(self.high)
        low[axis], high[axis] = start, end
        return Box(tuple(low), tuple(high))

    def describe(self) -> str:
        """Its size and place, for a message."""
        corner = ", ".join(f"{position / PER_MM:.10g}" for position in self.low)
        return f"{Units().size(*self.sides_mm)} at ({corner})"


class Stroke(NamedTuple):
    """A cut through `part`, whose kerf starts at `at` on `axis`."""

    part: Box
    axis: int
    at: int


def whole(millimetres: float) -> int:
    """In millionths."""
    return round(millimetres * PER_MM)


def box_at(corner_mm: tuple[float, float, float], sides_mm: tuple[float, float, float]) -> Box:
    """The box with this lowest corner."""
    x, y, z = whole(corner_mm[X]), whole(corner_mm[Y]), whole(corner_mm[Z])
    return Box((x, y, z), (x + whole(sides_mm[X]), y + whole(sides_mm[Y]), z + whole(sides_mm[Z])))


def box_of(part: Cuboid, slab: Box) -> Box:
    """A part of the slab. One with no thickness reaches to the top face."""
    box = box_at((part.x_mm, part.y_mm, part.z_mm), (part.width_mm, part.height_mm, part.thickness_mm or 0))
    return box if part.thickness_mm else box.between(Z, box.low[Z], slab.high[Z])


def bands(boxes: Iterable[Box], axis: int, kerf: int) -> list[list[Box]]:
    """The smallest groups that cuts across `axis` can part from each other, in order along it."""
    groups: list[list[Box]] = []
    reach = 0
    for box in sorted(boxes, key=lambda box: box.low[axis]):
        if not groups or box.low[axis] >= reach + kerf:
            groups.append([])
            reach = box.high[axis]
        groups[-1].append(box)
        reach = max(reach, box.high[axis])
    return groups
