"""Saws a slab on paper, and keeps its pieces, its leftovers and the cuts in order."""

from typing import NamedTuple

from trimline.plates.solve.model.view import View, worth

ALONG, ACROSS, UP = 0, 1, 2


class Part(NamedTuple):
    """A corner and three sides, along the shelves, across them and upwards. Each side includes a kerf."""

    corner: tuple[float, ...]
    sides: tuple[float, ...]


class Saw:
    """`cost` is that of the slab and the cuts so far, less the gain from its leftovers."""

    def __init__(self, view: View) -> None:
        self.view, self.cost = view, view.fixed_cost + view.cut_cost
        self.whole = Part((0.0, 0.0, 0.0), (view.length, view.depth, view.thickness + view.kerf))
        self.pieces: list[tuple[int, Part]] = []
        self.leftovers: list[Part] = []
        self.cuts: list[tuple[Part, int, float]] = []

    def cut(self, part: Part, axis: int, size: float) -> tuple[Part, Part]:
        """The first `size` of a part, and the rest."""
        corner, near, far = list(part.corner), list(part.sides), list(part.sides)
        corner[axis], near[axis], far[axis] = corner[axis] + size, size, far[axis] - size
        if far[axis]:
            self.cuts.append((part, axis, corner[axis] - self.view.kerf))
            self.cost += self.view.face_cost if axis == UP else self.view.cut_cost
        return Part(part.corner, tuple(near)), Part(tuple(corner), tuple(far))

    def trim(self, part: Part, axis: int, size: float) -> Part:
        """Cuts a part down to `size`, and puts the rest aside."""
        near, far = self.cut(part, axis, size)
        self.put_aside(far)
        return near

    def put_aside(self, part: Part) -> None:
        """Keeps a remnant, unless it is scrap."""
        along, across, upwards = part.sides
        if (
            upwards > self.view.kerf
            and (kept := worth(self.view, along, across, upwards - self.view.kerf)) >= 0
        ):
            self.leftovers.append(part)
            self.cost -= kept

    def volume(self, part: Part) -> float:
        """Without its kerfs."""
        (along, across, upwards), kerf = part.sides, self.view.kerf
        return (along - kerf) * (across - kerf) * (upwards - kerf)
