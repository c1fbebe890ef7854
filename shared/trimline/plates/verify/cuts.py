"""Replays a layout's cuts, counts their stages, and finds them where a layout lists none."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, islice

from trimline.plates.verify.boxes import PER_MM, Box, BreachError, Stroke, X, Y, Z, bands

_PAIRS_SEARCHED = 200_000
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


def stages_taken(usable: Box, strokes: Sequence[Stroke], pieces: Sequence[Box], kerf: int) -> tuple[int, int]:
    """If the first stage cuts across x, and if across y. Only cuts with pieces on both sides count."""
    stages = dict.fromkeys(pieces, (0, 0))
    for part, axis, at in reversed(strokes):
        sides = part.between(axis, part.low[axis], at), part.between(axis, at + kerf, part.high[axis])
        if len(held := [stages[side] for side in sides if side in stages]) == 2:
            along = max(1, held[0][axis], held[1][axis])
            stages[part] = (along, along + 1) if axis == X else (along + 1, along)
        elif held:
            stages[part] = held[0]
    return stages[usable]


def find_cuts(
    usable: Box, names: Mapping[Box, str], pieces: Sequence[Box], first_axis: int, kerf: int
) -> list[Stroke]:
    """Cuts in sawing order. No choice needs undoing: what a cut leaves of a cuttable layout is cuttable.

    A new stage starts only when neither the present one nor taking off a leftover gets any further.
    """
    strokes: list[Stroke] = []
    waiting, wanted = [(usable, list(names), first_axis)], set(pieces)
    while waiting:
        part, boxes, stage = waiting.pop()
        if boxes == [part]:
            continue
        turned = X + Y - stage
        for axis, following in ((stage, stage), (turned, stage), (Z, stage), (turned, turned)):
            groups = bands(boxes, axis, kerf)
            held = [at for at, group in enumerate(groups) if not wanted.isdisjoint(group)]
            if held and axis != following:
                inner = slice(held[0], held[-1] + 1)
                groups[inner] = [[box for group in groups[inner] for box in group]]
            if (slices := [_slice_around(part, group, axis) for group in groups]) != [part]:
                break
        else:
            raise BreachError(_why_stuck(boxes, names, kerf))
        strokes += _cuts_between(part, slices, axis, kerf)
        waiting += [(piece, group, following) for piece, group in zip(slices, groups, strict=True)][::-1]
    return strokes


def _slice_around(part: Box, group: Sequence[Box], axis: int) -> Box:
    return part.between(axis, group[0].low[axis], max(box.high[axis] for box in group))


def _cuts_between(part: Box, slices: Sequence[Box], axis: int, kerf: int) -> Iterator[Stroke]:
    start, end = part.low[axis], part.high[axis]
    for wanted in slices:
        if start < wanted.low[axis]:
            yield Stroke(part.between(axis, start, end), axis, wanted.low[axis] - kerf)
        if wanted.high[axis] < end:
            yield Stroke(part.between(axis, wanted.low[axis], end), axis, wanted.high[axis])
        start = wanted.high[axis] + kerf


def _why_stuck(boxes: Sequence[Box], names: Mapping[Box, str], kerf: int) -> str:
    for first, second in islice(combinations(boxes, 2), _PAIRS_SEARCHED):
        gap = max(
            max(first.low[axis] - second.high[axis], second.low[axis] - first.high[axis])
            for axis in (X, Y, Z)
        )
        if gap < kerf:
            cause = "overlaps" if gap < 0 else "leaves no room for the kerf beside"
            return f"{names[first]}: {cause} {names[second]}"
    others = ", ".join(names[box] for box in boxes[1:6]) + (" and more" if len(boxes) > 6 else "")
    return f"{names[boxes[0]]}: no guillotine cut, from edge to edge, parts it from {others}"
