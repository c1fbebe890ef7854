"""Small changes to a whole cutting: no surplus, the cheapest stock that fits, and gaps filled."""

from bisect import bisect_left
from collections import Counter

import numpy as np

from trimline.rolls.model import Cutting, Model, Pattern


def without_surplus(model: Model, cutting: Cutting) -> Cutting:
    """Drops the pieces beyond what the orders allow, from as few patterns as it can."""
    cutting = Counter(cutting)
    surplus = model.made(cutting) - model.most
    for item in np.flatnonzero(surplus > 0).tolist():
        left = int(surplus[item])
        while left:
            pattern = min((pattern for pattern in cutting if item in pattern.pieces), key=cutting.__getitem__)
            pieces = list(pattern.pieces)
            pieces.remove(item)
            runs = min(left, cutting[pattern])
            _move(cutting, pattern, Pattern(pattern.source, tuple(pieces)), runs)
            left -= runs
    return cutting


def restocked(model: Model, cutting: Cutting) -> Cutting:
    """Moves each pattern to cheaper stock that holds it, or to a leftover that costs the same."""
    if len(model.sources) == 1:
        return cutting
    cutting = Counter(cutting)
    spare = model.available - model.used(cutting)
    order = np.lexsort((-model.leftover_widths, model.costs))
    terms = list(zip(model.costs.tolist(), (-model.leftover_widths).tolist(), strict=True))
    for pattern in list(cutting):
        fill = model.sources[pattern.source].capacity - model.room(pattern)
        holds = (
            (model.min_fills <= fill) & (fill <= model.capacities) & (len(pattern.pieces) <= model.max_pieces)
        )
        for source in order[(holds & (spare > 0))[order]].tolist():
            if terms[source] >= terms[pattern.source] or not cutting[pattern]:
                break
            runs = min(cutting[pattern], int(spare[source]))
            _move(cutting, pattern, Pattern(source, pattern.pieces), runs)
            spare[source] -= runs
            spare[pattern.source] += runs
    return cutting


def topped_up(model: Model, cutting: Cutting) -> Cutting:
    """Fills the room in patterns with pieces that are short, then with those that a tolerance allows.

    Only a shortage is worth another knife setting, and pieces beyond the nominal count never cost a leftover.
    """
    cutting = Counter(cutting)
    made = model.made(cutting).tolist()
    calls: list[tuple[int, int, int]] = []
    for item, claims in enumerate(model.claims):
        total = 0
        for claim in claims:
            total += claim.quantity.least
            if total > made[item]:
                calls.append((claim.tier, item, total))
    for _, item, total in sorted(calls):
        made[item] += _fill_shortage(model, cutting, item, total - made[item])
    nominal = [sum(claim.quantity.nominal for claim in claims) for claims in model.claims]
    for wanted, spare_leftovers in ((nominal, False), (model.most.tolist(), True)):
        items = [item for item, count in enumerate(wanted) if count > made[item]]
        sizes = (-model.sizes[items]).tolist()
        for pattern in sorted(cutting, key=model.room, reverse=True) if items else ():
            room, runs, pieces = model.room(pattern), cutting[pattern], list(pattern.pieces)
            if spare_leftovers and room >= model.leftover_room:
                continue
            for position in range(bisect_left(sizes, -room), len(items)):
                item, knives = items[position], model.sources[pattern.source].max_pieces - len(pieces)
                copies = min(knives, room // -sizes[position], (wanted[item] - made[item]) // runs)
                pieces += [item] * copies
                room += copies * sizes[position]
                made[item] += copies * runs
            _move(cutting, pattern, Pattern(pattern.source, tuple(sorted(pieces))), runs)
    return cutting


def _fill_shortage(model: Model, cutting: Cutting, item: int, missing: int) -> int:
    size, added = int(model.sizes[item]), 0
    while added < missing:
        roomy = (
            pattern
            for pattern in cutting
            if model.room(pattern) >= size and len(pattern.pieces) < model.sources[pattern.source].max_pieces
        )
        if (pattern := next(roomy, None)) is None:
            break
        runs = min(missing - added, cutting[pattern])
        _move(cutting, pattern, Pattern(pattern.source, tuple(sorted((*pattern.pieces, item)))), runs)
        added += runs
    return added


def _move(cutting: Cutting, old: Pattern, new: Pattern, runs: int) -> None:
    cutting[old] -= runs
    if not cutting[old]:
        del cutting[old]
    if new.pieces:
        cutting[new] += runs
