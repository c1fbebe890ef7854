"""The rules of the saw: pieces stand on shelves, and unmerged leftovers are the remnants of those shelves."""

from collections.abc import Iterator, Mapping, Sequence

from trimline.plates.problem import PlatesSettings
from trimline.plates.verify.boxes import Box, BreachError, X, Y, Z, bands, whole

_FIRST_AXES = {"width": (Y,), "height": (X,), "any": (Y, X)}


def shelf_axes(pieces: Sequence[Box], settings: PlatesSettings) -> list[int]:
    """The axes along which shelves may follow each other, so that the stages part all the pieces."""
    kerf = whole(settings.kerf_mm)
    return [axis for axis in _FIRST_AXES[settings.first_cut] if _parted(pieces, axis, settings.stages, kerf)]


def _parted(pieces: Sequence[Box], axis: int, stages: int, kerf: int) -> bool:
    if len(pieces) == 1 or not stages:
        return len(pieces) == 1
    return all(_parted(group, X + Y - axis, stages - 1, kerf) for group in bands(pieces, axis, kerf))


def check_unmerged(
    usable: Box,
    pieces: Sequence[Box],
    leftovers: Mapping[Box, str],
    axes: Sequence[int],
    settings: PlatesSettings,
) -> None:
    """Each leftover must be one whole remnant of the shelves, whichever way they are read."""
    breaches = []
    for axis in axes:
        try:
            remnants = set(_remnants(usable, pieces, axis, settings.stages, whole(settings.kerf_mm)))
        except BreachError as breach:
            breaches.append(breach)
            continue
        strays = [name for box, name in leftovers.items() if box not in remnants]
        if not strays:
            return
        breaches.append(BreachError(f"{strays[0]}: is not one whole remnant, and merge_leftovers is false"))
    raise breaches[0]


def _remnants(part: Box, pieces: Sequence[Box], axis: int, stages: int, kerf: int) -> Iterator[Box]:
    """What is left after the last band of each stage, after trimming, and on top of each piece."""
    start = part.low[axis]
    for group in bands(pieces, axis, kerf):
        if group[0].low[axis] != start:
            raise BreachError(
                "pieces: with merge_leftovers false they must be pushed together, towards x = 0 and y = 0"
            )
        end = max(piece.high[axis] for piece in group)
        if stages:
            yield from _remnants(part.between(axis, start, end), group, X + Y - axis, stages - 1, kerf)
        else:
            yield group[0].between(Z, group[0].high[Z] + kerf, part.high[Z])
        start = end + kerf
    yield part.between(axis, start, part.high[axis])
