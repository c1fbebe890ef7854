"""Writes the solvers' bars and reels as a plan: in joining order, with splices, part reels and orders."""

import math
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby

from trimline.skiving.book import Bar, Bars, Book
from trimline.skiving.plan import PartReel, ReelLength, RollBar, SkivingPlan
from trimline.skiving.rack import Piece, Run
from trimline.skiving.reasons import unplanned_orders

_MOST_SEGMENTS = 400
"""A layout with more reels than this in its different bars names its stock lines, and no splices."""


class _Writer:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.queues = [deque(claim.order.id for claim in item.claims) for item in book.items]
        self.wanted = {claim.order.id: claim.count for item in book.items for claim in item.claims}
        self.layouts: list[RollBar] = []

    def for_orders(self, bar: Bar, times: int) -> Iterator[tuple[list[str], int]]:
        """Hands a bar's rolls to the most urgent orders; the bar splits where an order is completed."""
        while times:
            rolls = [self._next_order(item) for item, copies in bar.rolls for _ in range(copies)]
            copies_of = Counter(rolls)
            repeats = min(times - 1, *(self.wanted[name] // copies for name, copies in copies_of.items()))
            for name, copies in copies_of.items():
                self.wanted[name] -= copies * repeats
            yield rolls, repeats + 1
            times -= repeats + 1

    def _next_order(self, item: int) -> str:
        queue = self.queues[item]
        while not self.wanted[queue[0]]:
            queue.popleft()
        self.wanted[queue[0]] -= 1
        return queue[0]

    def add(
        self, rolls: list[str], count: int, pieces: Sequence[Piece], bars: Sequence[Sequence[Piece]]
    ) -> None:
        """Adds a layout of `pieces`. `bars` has the single reels of each different bar, if they are known."""
        size = self.book.lengths.size
        reels = [
            ReelLength(
                stock=self.book.reels[piece.reel].stock.id,
                length_m=size(piece.length),
                from_reel_m=size(piece.on_reel) if piece.on_reel else None,
            )
            for piece in pieces
        ]
        splices = [[size(mark) for mark in accumulate(piece.length for piece in bar[:-1])] for bar in bars]
        self.layouts.append(RollBar(count=count, rolls=rolls, reels=reels, splices_m=splices or None))

    def plan(self, part_reels: Counter[tuple[int, int]]) -> SkivingPlan:
        book = self.book
        leftovers = [
            PartReel(stock=book.reels[reel].stock.id, length_m=book.lengths.size(length), count=count)
            for (reel, length), count in part_reels.items()
            if length and count and book.divisible
        ]
        unplanned = unplanned_orders(book.problem, self.layouts)
        return SkivingPlan(layouts=self.layouts, leftovers=leftovers, unplanned=unplanned)


def plan_of_runs(book: Book, runs: Sequence[Run]) -> SkivingPlan:
    """The plan of runs that make no surplus, and whose pieces each name their reel."""
    writer = _Writer(book)
    part_reels: Counter[tuple[int, int]] = Counter()
    for (bar, pieces), same in groupby(runs, key=lambda run: (run.bar, run.pieces)):
        times = sum(run.times for run in same)
        for rolls, count in writer.for_orders(bar, times):
            writer.add(rolls, count, pieces, [pieces])
        for piece in pieces:
            part_reels[piece.reel, piece.on_reel - piece.length] += times
            if piece.on_reel < book.reels[piece.reel].length:
                part_reels[piece.reel, piece.on_reel] -= times
    return writer.plan(part_reels)


def plan_of_pyramid(book: Book, bars: Bars, lengths: Sequence[int]) -> SkivingPlan:
    """Joins these `lengths` of the book's reels from the widest down, and lays the bars along them."""
    writer, web = _Writer(book), _Web(book, lengths)
    for bar, times in sorted(bars.items(), reverse=True):
        for rolls, count in writer.for_orders(bar, times):
            while count:
                repeats, pieces, different = web.unwind(bar.length, count)
                count -= repeats
                alike = [(same, len(list(run))) for same, run in groupby(different)]
                if len(alike) == 1:
                    writer.add(rolls, repeats, different[0], different[:1])
                elif len(different) == repeats and len(alike) == len(set(different)):
                    for segments, run in alike:
                        writer.add(rolls, run, segments, [segments])
                else:
                    writer.add(rolls, repeats, pieces, different)
    return writer.plan(Counter((reel, -taken % book.reels[reel].length) for reel, taken in web.taken.items()))


class _Web:
    """The joined reels, unwound from the wide end."""

    def __init__(self, book: Book, lengths: Sequence[int]) -> None:
        self.reels = book.reels
        self.lengths = lengths
        self.waiting = [reel for reel, length in enumerate(lengths) if length]
        self.taken: Counter[int] = Counter()

    def unwind(self, length: int, most: int) -> tuple[int, list[Piece], list[tuple[Piece, ...]]]:
        """Up to `most` bars of the same stock lines: how many, their pieces, and each unlike bar's reels."""
        first = self.waiting[-1]
        repeats = max(1, min(most, (self.lengths[first] - self.taken[first]) // length))
        pieces, starts, wanted = [], [], length
        while wanted:
            reel = self.waiting[-1]
            pieces.append(Piece(reel, min(wanted, self.lengths[reel] - self.taken[reel])))
            starts.append(self.taken[reel])
            wanted -= pieces[-1].length
            self.taken[reel] += repeats * pieces[-1].length
            if self.taken[reel] == self.lengths[reel]:
                self.waiting.pop()
        reel_length = self.reels[first].length
        different = min(repeats, reel_length // math.gcd(reel_length, length))
        if (
            different * sum(1 + piece.length // self.reels[piece.reel].length for piece in pieces)
            > _MOST_SEGMENTS
        ):
            return repeats, pieces, []
        bars = [
            tuple(
                segment
                for piece, start in zip(pieces, starts, strict=True)
                for segment in self._segments(piece, start + bar * length)
            )
            for bar in range(different)
        ]
        return repeats, pieces, bars

    def _segments(self, piece: Piece, start: int) -> Iterator[Piece]:
        reel_length, end = self.reels[piece.reel].length, start + piece.length
        while start < end:
            stop = min(end, (start // reel_length + 1) * reel_length)
            yield Piece(piece.reel, stop - start)
            start = stop
