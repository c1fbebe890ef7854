"""The running order: whatever is due first is finished first, and each knife setting is made once."""

from collections import Counter, defaultdict
from datetime import date
from itertools import takewhile

from trimline.rolls.solve import tuning
from trimline.rolls.solve.model import Claim, Model, Pattern, Solution

Stage = list[list[Pattern]]
"""Knife settings that are needed by one due date, each as its patterns. They may run in any order."""


def shares(claims: list[Claim], pieces: int) -> list[tuple[Claim, int]]:
    """An item's pieces by order, the earliest due first.

    Every order gets its least before any gets its nominal count, and that before any gets more.
    """
    if len(claims) == 1:
        return [(claims[0], pieces)]
    given = [0] * len(claims)
    for level in ("least", "nominal", "most"):
        for position, claim in enumerate(claims if pieces else ()):
            more = min(pieces, getattr(claim.quantity, level) - given[position])
            given[position] += more
            pieces -= more
    return sorted((pair for pair in zip(claims, given, strict=True) if pair[1]), key=lambda pair: pair[0].due)


def stages(model: Model, solution: Solution) -> list[Stage]:
    """For each due date in turn, the further settings that finish its orders in few runs."""
    dated = [item for item, claims in enumerate(model.claims) for claim in claims if claim.due < date.max]
    waiting: dict[tuple[int, ...], list[Pattern]] = defaultdict(list)
    holding: dict[int, list[Pattern]] = defaultdict(list)
    for pattern in sorted(solution):
        waiting[model.setting(pattern)].append(pattern)
        for item in set(pattern.pieces) if dated else ():
            holding[item].append(pattern)
    due: dict[date, Counter[int]] = defaultdict(Counter)
    made = model.made(solution).tolist() if dated else []
    for item in dict.fromkeys(dated):
        holding[item].sort(key=lambda pattern: (pattern.pieces.count(item), -solution[pattern]))
        for claim, share in shares(model.claims[item], made[item]):
            due[claim.due][item] += share
    owed: Counter[int] = Counter()
    found: list[Stage] = []
    for day in sorted(due.keys() - {date.max}):
        owed.update(due[day])
        found.append([])
        # An item with no choice of settings goes first, since its settings may serve the others too.
        for item in sorted(due[day], key=lambda item: len(holding[item])):
            while owed[item] > 0:
                if patterns := waiting.pop(model.setting(holding[item].pop()), None):
                    found[-1].append(patterns)
                    for pattern in patterns:
                        for piece in pattern.pieces:
                            owed[piece] -= solution[pattern]
    return list(filter(None, [*found, list(waiting.values())]))


def arranged(model: Model, patterns: list[Pattern]) -> list[Pattern]:
    """Each pattern starts as the one before it did, and goes on with the widths that will stay longest."""
    counts = [Counter(model.setting(pattern)[1:]) for pattern in patterns]
    standing: dict[int, list[int]] = {}
    result = []
    for position, pattern in enumerate(patterns):
        placed: Counter[int] = Counter()
        sizes = []
        for size in standing.get(pattern.line, ()):
            if placed[size] == counts[position][size]:
                break
            placed[size] += 1
            sizes.append(size)
        ahead = counts[position + 1 : position + tuning.SETTINGS_LOOKED_AHEAD]
        rest = [
            (_stay(size, copy, ahead), size)
            for size, copies in counts[position].items()
            for copy in range(placed[size], copies)
        ]
        standing[pattern.line] = sizes + [size for _, size in sorted(rest, reverse=True)]
        items = defaultdict(list)
        for item in pattern.pieces:
            items[model.size_list[item]].append(item)
        result.append(Pattern(pattern.line, tuple(items[size].pop() for size in standing[pattern.line])))
    return result


def _stay(size: int, copy: int, ahead: list[Counter[int]]) -> int:
    return len(list(takewhile(lambda counts: counts.get(size, 0) > copy, ahead)))
