"""Saws a slab cut by cut, and accounts for all of it."""

from collections.abc import Mapping, Sequence

from trimline.plates.verify.boxes import PER_MM, Box, BreachError, Stroke

_ADVICE = '; after moving pieces by hand, delete "cuts" and they are found again'


def replay(
    usable: Box, strokes: Sequence[Stroke], names: Mapping[Box, str], kerf: int
) -> tuple[list[Box], int]:
    """The scrap that the cuts leave beside the named boxes, and the volume that the blade takes."""
    parts = {usable}
    sawdust = 0
    for index, (part, axis, at) in enumerate(strokes):
        if part not in parts:
            raise BreachError(
                f"cuts[{index}]: does not run from edge to edge: "
                f"the cuts before it leave no part of {part.describe()}"
            )
        start, end = part.low[axis], part.high[axis]
        if not start - kerf < at < end:
            raise BreachError(
                f"cuts[{index}]: at {at / PER_MM:.10g} mm it misses its part, {part.describe()}"
            )
        parts.remove(part)
        if start < at:
            parts.add(part.between(axis, start, at))
        if at + kerf < end:
            parts.add(part.between(axis, at + kerf, end))
        if kerf:
            sawdust += part.between(axis, max(start, at), min(end, at + kerf)).volume
    for box, name in names.items():
        if box not in parts:
            raise BreachError(f"{name}: the cuts leave no part of {box.describe()}{_ADVICE}")
    if sum(part.volume for part in parts) + sawdust != usable.volume:
        raise BreachError("cuts: pieces, leftovers, scrap and kerf do not add up to the slab")
    return sorted(parts - names.keys()), sawdust
