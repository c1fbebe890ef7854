"""Solutions bar by bar and reel by reel. In this form the bars can be run in any order."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from trimline.skiving.solve import tuning
from trimline.skiving.solve.model.model import Model
from trimline.skiving.solve.model.solution import Pattern, Piece, Run, Solution

SingleReel = tuple[int, int]
"""One of the model's reels, and a number among those of its line."""


class SingleBar(NamedTuple):
    """One bar, with the length that it takes from each reel."""

    pattern: Pattern
    pieces: dict[SingleReel, int]


def is_small(model: Model, solution: Solution) -> bool:
    """Whether `singles_of` is quick."""
    pieces = (
        run.times * (1 + it.length // model.reels[it.reel].length) for run in solution for it in run.pieces
    )
    return sum(pieces) <= tuning.MOST_SINGLE_PIECES


def singles_of(model: Model, solution: Solution) -> list[SingleBar]:
    """The reels of each line are numbered from 0, in the order in which they are started."""
    bars, started = [], Counter[int]()
    holding: dict[tuple[int, int], list[int]] = defaultdict(list)
    unwound: Counter[int] = Counter()
    for run in (each for each in solution for _ in range(each.times)):
        pieces: Counter[SingleReel] = Counter()
        for reel, length, on_reel in run.pieces:
            full = model.reels[reel].length
            if on_reel:
                number = started[reel] if on_reel == full else holding[reel, on_reel].pop()
                started[reel] += on_reel == full
                holding[reel, on_reel - length].append(number)
                pieces[reel, number] += length
                continue
            start, end = unwound[reel], unwound[reel] + length
            for number in range(start // full, (end - 1) // full + 1):
                pieces[reel, number] += min(end, (number + 1) * full) - max(start, number * full)
            unwound[reel] = end
        bars.append(SingleBar(run.pattern, pieces))
    return bars


def solution_of_singles(model: Model, bars: Iterable[SingleBar]) -> Solution:
    """Runs the bars in this order, each from its widest reel."""
    runs: Solution = []
    taken: Counter[SingleReel] = Counter()
    for bar in bars:
        by_line: Counter[int] = Counter()
        pieces = []
        for (reel, number), length in sorted(bar.pieces.items(), key=lambda it: (-it[0][0], -taken[it[0]])):
            pieces.append(Piece(reel, length, model.reels[reel].length - taken[reel, number]))
            taken[reel, number] += length
            by_line[reel] += length
        joined = tuple(pieces if model.splices_matter else (Piece(*entry) for entry in by_line.items()))
        repeats = (
            runs.pop().times if runs and (runs[-1].pattern, runs[-1].pieces) == (bar.pattern, joined) else 0
        )
        runs.append(Run(bar.pattern, repeats + 1, joined))
    return runs
