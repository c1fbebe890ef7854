"""Orders the settings, and the pieces in each, for few knife moves and few open orders."""

import math
from collections import Counter
from itertools import takewhile

import numpy as np

from trimline.optimise.arrays import Ints
from trimline.optimise.compiled import kernel
from trimline.rolls.layouts import Run
from trimline.rolls.model import Cutting, Pattern

_MAX_SEARCHED = 600
_MOVES_PER_OPEN_ORDER = 3.0
_MOVES_PER_STOCK_CHANGE = 2
_LOOKAHEAD = 50


def in_running_order(cutting: Cutting, steps: int, seed: int) -> list[Run]:
    patterns = sorted(cutting)
    if steps and 2 < len(patterns) <= _MAX_SEARCHED:
        patterns = [patterns[position] for position in _good_order(patterns, steps, seed)]
    return [
        (arranged, cutting[pattern]) for pattern, arranged in zip(patterns, _arranged(patterns), strict=True)
    ]


def _good_order(patterns: list[Pattern], steps: int, seed: int) -> Ints:
    items = np.unique(np.concatenate([pattern.pieces for pattern in patterns]))
    copies = np.array(
        [np.bincount(items.searchsorted(pattern.pieces), minlength=len(items)) for pattern in patterns]
    )
    sources = np.array([pattern.source for pattern in patterns])
    shared = np.array([np.minimum(copies[:, row > 0], row[row > 0]).sum(axis=1) for row in copies])
    # The pieces that two settings share can keep their knives, so the order should put those side by side.
    kept = np.where(sources[:, None] == sources, shared, -_MOVES_PER_STOCK_CHANGE).astype(np.int64)
    rows, members = np.nonzero(copies)
    starts = rows.searchsorted(np.arange(len(patterns) + 1))
    order = np.arange(len(patterns))
    trials = min(100 * len(patterns) ** 2, steps // (len(members) + len(patterns)))
    _anneal(order, kept, starts, np.ascontiguousarray(members), copies.astype(bool).sum(axis=0), trials, seed)
    return order


@kernel
def _anneal(order: Ints, kept: Ints, starts: Ints, members: Ints, uses: Ints, trials: int, seed: int) -> None:
    """Reverses or rotates stretches of the order, and leaves the best that it met in `order`."""
    np.random.seed(seed)
    count = len(order)
    current, trial, seen = order.copy(), order.copy(), np.zeros(len(uses), np.int64)
    energy = lowest = math.inf
    for step in range(trials):
        first = int(np.random.random() * count)
        length = int(np.random.random() * (count - first)) + 1 if step else 1
        shift = int(np.random.random() * 3) - 1
        for place in range(count):
            trial[place] = current[place]
        for place in range(length):
            trial[first + place] = current[
                first + ((place + shift) % length if shift else length - 1 - place)
            ]
        score, opened, peak = 0.0, 0, 0
        for place in range(count):
            pattern, closed = trial[place], 0
            for member in range(starts[pattern], starts[pattern + 1]):
                item = members[member]
                opened += seen[item] == 0
                seen[item] += 1
                finished = seen[item] == uses[item]
                closed += finished
                seen[item] *= not finished
            score += 2.0 * opened / count - (kept[trial[place - 1], pattern] if place else 0)
            peak, opened = max(peak, opened), opened - closed
        score += _MOVES_PER_OPEN_ORDER * peak
        if score <= energy - 0.6 * (1 - step / trials) * math.log(1 - np.random.random()):
            energy, current, trial = score, trial, current
            if energy < lowest:
                lowest = energy
                for place in range(count):
                    order[place] = current[place]


def _arranged(patterns: list[Pattern]) -> list[Pattern]:
    """Each setting starts as the one before it did, and goes on with the pieces that will stay longest."""
    counts = [Counter(pattern.pieces) for pattern in patterns]
    standing: dict[int, tuple[int, ...]] = {}
    arranged = []
    for position, pattern in enumerate(patterns):
        placed: Counter[int] = Counter()
        pieces = []
        for item in standing.get(pattern.source, ()):
            if placed[item] == counts[position][item]:
                break
            placed[item] += 1
            pieces.append(item)
        ahead = counts[position + 1 : position + _LOOKAHEAD]
        rest = [
            (-_stay(item, copy, ahead), item)
            for item, copies in counts[position].items()
            for copy in range(placed[item], copies)
        ]
        standing[pattern.source] = (*pieces, *(item for _, item in sorted(rest)))
        arranged.append(Pattern(pattern.source, standing[pattern.source]))
    return arranged


def _stay(item: int, copy: int, ahead: list[Counter[int]]) -> int:
    return len(list(takewhile(lambda counts: counts[item] > copy, ahead)))
