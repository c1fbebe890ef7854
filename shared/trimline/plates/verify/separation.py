"""Finds guillotine cuts that free every piece and leftover of a layout that lists no cuts."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, islice

from trimline.plates.verify.boxes import Box, BreachError, Stroke, X, Y, Z, bands

_PAIRS_SEARCHED = 200_000


def find_cuts(usable: Box, names: Mapping[Box, str], first_axis: int, kerf: int) -> list[Stroke]:
    """Cuts in sawing order. No choice needs undoing: what a cut leaves of a cuttable layout is cuttable."""
    strokes: list[Stroke] = []
    waiting = [(usable, list(names), first_axis)]
    while waiting:
        part, boxes, preferred = waiting.pop()
        if boxes == [part]:
            continue
        for axis in (preferred, X + Y - preferred, Z):
            groups = bands(boxes, axis, kerf)
            slices = [_slice_around(part, group, axis) for group in groups]
            if slices != [part]:
                break
        else:
            raise BreachError(_why_stuck(boxes, names, kerf))
        strokes += _cuts_between(part, slices, axis, kerf)
        following = Y if axis == X else X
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
