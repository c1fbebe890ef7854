"""Improves a plan in which splices have a cost or a limit."""

import random

import numpy as np

from trimline.optimise.arrays import Ints
from trimline.optimise.deadline import Deadline
from trimline.skiving.book import Book
from trimline.skiving.plan import SkivingPlan
from trimline.skiving.single_reels import SingleBar, SingleReels
from trimline.skiving.solve.search.cooling import starting_heat, temperatures
from trimline.skiving.solve.search.resplicing_kernel import FIRST_PIECE, PIECES, WIDTH, Floor, resplice

_MOST_ROLLS = 2000
_MOST_REELS = 20_000
_SPARE_PIECES = 2
_LEAST_HEAT = 0.006


class Resplicer:
    """Rolls that the plan leaves out are tried too, at a penalty that rises with their urgency."""

    @staticmethod
    def suits(book: Book) -> bool:
        return sum(book.demand) <= _MOST_ROLLS and sum(reel.count for reel in book.reels) <= _MOST_REELS

    def __init__(self, book: Book, seed: int) -> None:
        self._book, self._random = book, random.Random(seed)
        self._singles = SingleReels(book)
        rolls = [book.items[item] for item in self._singles.items]
        reels = [book.reels[line] for line in self._singles.lines]
        penalties = book.shortfall_penalties()
        sizes = [sum(book.demand[item] for item in group) for group in book.groups.values()]
        ends = np.cumsum(sizes)
        self._floor = Floor(
            widths=np.array([roll.width for roll in rolls]),
            lengths=np.array([roll.length for roll in rolls]),
            firsts=np.repeat(ends - sizes, sizes),
            ends=np.repeat(ends, sizes),
            # The last rolls of an item are placed first, so they stand for its most urgent claims.
            penalties=np.array(
                [
                    penalties[claim.order.id]
                    for group in book.groups.values()
                    for item in group
                    for claim in reversed(book.items[item].claims)
                    for _ in range(claim.count)
                ]
            ),
            rooms=np.array([reel.room for reel in reels]),
            reel_lengths=np.array([reel.length for reel in reels]),
            prices=np.array([reel.price for reel in reels]),
            splice_cost=float(book.splice_cost),
            divisible=book.divisible,
        )

    def improve(self, plan: SkivingPlan, work: int, deadline: Deadline) -> SkivingPlan:
        """The best plan met in one cooling from `plan`."""
        bars = self._singles.bars_of(plan)
        state = self._encode(bars)
        record, best = state.copy(), np.inf
        hot = starting_heat(_LEAST_HEAT, plan.objective or 1.0, len(bars), self._random)
        move_work = 2 + len(self._floor.rooms) / 20 + len(state) / 600
        for heat, share in temperatures(hot, work, deadline):
            moves, seed = 1 + int(share / move_work), self._random.getrandbits(31)
            best = resplice(self._floor, state, record, best, heat, moves, seed)
        return self._singles.plan(self._decode(record))

    def _encode(self, bars: list[SingleBar]) -> Ints:
        floor, limit = self._floor, self._book.max_splices
        pieces = max((len(bar.pieces) for bar in bars), default=1) + _SPARE_PIECES
        pieces = pieces if limit is None else min(pieces, limit + 1)
        bar_of, left = np.full(len(floor.widths), -1, np.int64), floor.reel_lengths.copy()
        rows = np.zeros((len(bar_of), FIRST_PIECE + 2 * pieces), np.int64)
        for bar in bars:
            bar_of[bar.rolls], row = bar.rolls[0], rows[bar.rolls[0]]
            row[WIDTH], row[PIECES] = floor.widths[bar.rolls].sum(), len(bar.pieces)
            row[FIRST_PIECE : FIRST_PIECE + 2 * len(bar.pieces)] = np.ravel(bar.pieces)
            for reel, length in bar.pieces:
                left[reel] -= length
        return np.concatenate((bar_of, left, rows.ravel()))

    def _decode(self, state: Ints) -> list[SingleBar]:
        rolls, reels = len(self._floor.widths), len(self._floor.rooms)
        bars = []
        for bar, row in enumerate(state[rolls + reels :].reshape(rolls, -1)):
            if row[WIDTH]:
                pieces = row[FIRST_PIECE : FIRST_PIECE + 2 * row[PIECES]].reshape(-1, 2).tolist()
                members = np.flatnonzero(state[:rolls] == bar).tolist()
                bars.append(SingleBar(members, [(reel, length) for reel, length in pieces]))
        return bars
