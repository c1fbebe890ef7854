"""Lists every pattern of a small problem, a piece at a time for all patterns at once."""

import numpy as np

from trimline.rolls.model import Ints, Model, Pattern

_MAX_PIECES = 60


def all_patterns(model: Model, most: Ints, limit: int) -> list[Pattern] | None:
    """Every pattern with at most `most[i]` of item i, or None if there are more than about `limit`."""
    patterns: list[Pattern] = []
    items = np.flatnonzero(most > 0)
    if len(items) > limit // 10 or len(model.sources) > limit // 10:
        return None
    for position, source in enumerate(model.sources):
        pieces = np.empty((1, 0), np.int64)
        room, last, repeats = np.array([source.capacity]), np.array([-1]), np.array([0])
        while len(pieces) and pieces.shape[1] < source.max_pieces:
            again = (items == last[:, None]) & (repeats[:, None] < most[items])
            rows, columns = np.nonzero(
                ((items > last[:, None]) | again) & (model.sizes[items] <= room[:, None])
            )
            if len(rows) > 10 * limit or pieces.shape[1] > _MAX_PIECES:
                return None
            last, repeats = items[columns], np.where(again[rows, columns], repeats[rows] + 1, 1)
            pieces, room = np.column_stack((pieces[rows], last)), room[rows] - model.sizes[last]
            full = pieces[source.capacity - room >= source.min_fill]
            if len(patterns) + len(full) > limit:
                return None
            patterns += [Pattern(position, tuple(row)) for row in full.tolist()]
    return patterns
