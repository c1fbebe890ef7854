"""The reels that are left while a plan is built bar by bar."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from trimline.skiving.book import Bar, Book

_NEAREST_CHOICES = 30
_RECENT_PART_REELS = 8
_MOST_PIECES = 1000
_BATCHES = 8


class Piece(NamedTuple):
    """A length of one of the book's reels, from a reel with `on_reel` on it; 0 stands for the whole line."""

    reel: int
    length: int
    on_reel: int = 0


class Run(NamedTuple):
    """A bar, made `times` over from the same pieces."""

    bar: Bar
    times: int
    pieces: tuple[Piece, ...]


class Rack:
    """Treats each stock line as one long strip, which is all there is to know if splices are free."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self.left = [reel.supply for reel in book.reels]
        self.stocked = list(range(len(book.reels)))

    def wide_enough(self, width: int) -> Iterator[int]:
        """The reels with any length left that fit `width`, from the narrowest."""
        reels, stocked = self.book.reels, self.stocked
        first = bisect_left(stocked, width, key=lambda reel: reels[reel].room)
        return map(stocked.__getitem__, range(first, len(stocked)))

    def pick(self, width: int, length: int, wanted: int = 1) -> tuple[Piece, ...]:
        """Cheap pieces for one bar, of which `wanted` are to be made; none if it cannot be made."""
        pieces = []
        for reel in self.wide_enough(width):
            pieces.append(Piece(reel, min(length, self.left[reel])))
            length -= pieces[-1].length
            if not length:
                return tuple(pieces)
        return ()

    def cost(self, pieces: tuple[Piece, ...]) -> float:
        return sum(self.book.reels[piece.reel].price * piece.length for piece in pieces)

    def take(self, pieces: tuple[Piece, ...], most: int) -> int:
        """Takes the pieces as often as they are there, up to `most` times, and returns how often."""
        times = min(most, *(self.left[piece.reel] // piece.length for piece in pieces))
        self._use_up(pieces, times)
        return times

    def _use_up(self, pieces: tuple[Piece, ...], times: int) -> None:
        for piece in pieces:
            self.left[piece.reel] -= times * piece.length
            if not self.left[piece.reel]:
                del self.stocked[bisect_left(self.stocked, piece.reel)]


class SpliceRack(Rack):
    """Knows each reel's own length, so that it can price splices and keep to their limit.

    Many equal bars are made in shrinking batches, so that one batch can use up the part reels of another.
    """

    def __init__(self, book: Book) -> None:
        super().__init__(book)
        self.on_reels = [Counter({reel.length: reel.count}) for reel in book.reels]
        self.most_pieces = _MOST_PIECES if book.max_splices is None else book.max_splices + 1

    def pick(self, width: int, length: int, wanted: int = 1) -> tuple[Piece, ...]:
        batch = max(1, wanted // (2 * _BATCHES))
        nearest = islice(self._choices(width, batch), _NEAREST_CHOICES)
        pieces = self._pick_among(Counter(dict(nearest)), length)
        if not pieces and super().pick(width, length):
            pieces = self._pick_among(Counter(dict(self._choices(width, batch, every=True))), length)
        if not pieces and batch > 1:
            return self.pick(width, length, batch)
        return pieces

    def cost(self, pieces: tuple[Piece, ...]) -> float:
        return super().cost(pieces) + self.book.splice_cost * (len(pieces) - 1)

    def take(self, pieces: tuple[Piece, ...], most: int) -> int:
        wanted = Counter((piece.reel, piece.on_reel) for piece in pieces)
        batch = max(1, most // _BATCHES)
        times = min(batch, *(self.on_reels[reel][on] // count for (reel, on), count in wanted.items()))
        for piece in pieces:
            on_reels = self.on_reels[piece.reel]
            on_reels[piece.on_reel] -= times
            if piece.on_reel > piece.length:
                on_reels[piece.on_reel - piece.length] += times
            if not on_reels[piece.on_reel]:
                del on_reels[piece.on_reel]
        self._use_up(pieces, times)
        return times

    def _choices(
        self, width: int, batch: int, *, every: bool = False
    ) -> Iterator[tuple[tuple[int, int], int]]:
        """New reels and recent part reels, as (line, length on it), with the batches that each serves."""
        for reel in self.wide_enough(width):
            on_reels = self.on_reels[reel]
            recent = islice(reversed(on_reels), None if every else _RECENT_PART_REELS)
            for on_reel in dict.fromkeys((self.book.reels[reel].length, *recent)):
                if on_reels[on_reel] >= batch:
                    yield (reel, on_reel), on_reels[on_reel] // batch

    def _pick_among(self, there: Counter[tuple[int, int]], length: int) -> tuple[Piece, ...]:
        """Takes the cheapest reel, metre for metre, after which the longest ones can still finish the bar."""
        pieces: list[Piece] = []
        while length:
            longest = _longest(there, self.most_pieces - len(pieces), length)
            if sum(longest) < length:
                return ()
            spare = len(longest) < self.most_pieces - len(pieces)
            least = 0 if spare else length - sum(longest[:-1])
            reel, on_reel = min(
                (choice for choice, count in there.items() if count and choice[1] >= least),
                key=lambda choice: self._rate(choice[0], choice[1], length),
            )
            there[reel, on_reel] -= 1
            pieces.append(Piece(reel, min(length, on_reel), on_reel))
            length -= pieces[-1].length
        return tuple(pieces)

    def _rate(self, index: int, on_reel: int, wanted: int) -> tuple[float, int]:
        reel = self.book.reels[index]
        paid_for = not self.book.divisible and on_reel < reel.length
        splice = self.book.splice_cost / on_reel if on_reel < wanted else 0.0
        return (0.0 if paid_for else reel.price) + splice, on_reel


def _longest(there: Counter[tuple[int, int]], most: int, length: int) -> list[int]:
    """The lengths of the longest reels: at most `most` of them, and no more than reach `length`."""
    longest: list[int] = []
    for (_, on_reel), count in sorted(there.items(), key=lambda entry: -entry[0][1]):
        taken = min(count, most - len(longest), -(-length // on_reel))
        longest += [on_reel] * taken
        length -= on_reel * taken
        if length <= 0:
            break
    return longest


def new_rack(book: Book) -> Rack:
    return SpliceRack(book) if book.splices_matter else Rack(book)


def bars_in(runs: list[Run]) -> Counter[Bar]:
    bars: Counter[Bar] = Counter()
    for run in runs:
        bars[run.bar] += run.times
    return bars


def supply(rack: Rack, bars: Counter[Bar]) -> list[Run]:
    """Gives each bar its pieces, the widest bars first. Bars that cannot be made are left out."""
    runs = []
    for bar, count in sorted(bars.items(), reverse=True):
        while count and (pieces := rack.pick(bar.width, bar.length, count)):
            runs.append(Run(bar, rack.take(pieces, count), pieces))
            count -= runs[-1].times
    return runs
