"""Plans in terms of single rolls and single reels, each with a number, for the solvers that count splices."""

from collections import Counter, defaultdict
from typing import NamedTuple

from trimline.skiving.book import Book
from trimline.skiving.layouts import plan_of_runs
from trimline.skiving.plan import SkivingPlan
from trimline.skiving.rack import Piece, Run


class SingleBar(NamedTuple):
    rolls: list[int]
    pieces: list[tuple[int, int]]
    """Each reel's number, and the length taken from it."""


class SingleReels:
    """`items` has the item of each roll, and `lines` the book's reel of each single reel."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self.items = [
            item for group in book.groups.values() for item in group for _ in range(book.demand[item])
        ]
        self.lines = [line for line, reel in enumerate(book.reels) for _ in range(reel.count)]

    def bars_of(self, plan: SkivingPlan) -> list[SingleBar]:
        """Reads back a plan of these solvers, in which every length names its reel."""
        book, item_of = self._book, self._book.item_of_order()
        unplaced: dict[int, list[int]] = defaultdict(list)
        for roll, item in enumerate(self.items):
            unplaced[item].append(roll)
        holding: dict[tuple[str, int], list[int]] = defaultdict(list)
        for reel, line in reversed(list(enumerate(self.lines))):
            holding[book.reels[line].stock.id, book.reels[line].length].append(reel)
        bars = []
        for layout in (run for run in plan.layouts for _ in range(run.count)):
            bars.append(SingleBar([unplaced[item_of[name]].pop() for name in layout.rolls], []))
            for piece in layout.reels:
                length, on_reel = map(book.lengths.steps, (piece.length_m, piece.from_reel_m or 0))
                reel = holding[piece.stock, on_reel].pop()
                holding[piece.stock, on_reel - length].append(reel)
                bars[-1].pieces.append((reel, length))
        return bars

    def plan(self, bars: list[SingleBar]) -> SkivingPlan:
        """Runs the widest bars first, each from its widest reel."""
        book, runs = self._book, []
        on_reels = [book.reels[line].length for line in self.lines]
        sized = [(book.bar(Counter(self.items[roll] for roll in bar.rolls)), bar.pieces) for bar in bars]
        for bar, taken in sorted(sized, reverse=True):
            pieces = []
            for reel, length in sorted(taken, reverse=True):
                pieces.append(Piece(self.lines[reel], length, on_reels[reel]))
                on_reels[reel] -= length
            runs.append(Run(bar, 1, tuple(pieces)))
        return plan_of_runs(book, runs)
