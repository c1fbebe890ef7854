"""The reels that are left while a plan is built bar by bar."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from trimline.skiving.solve import tuning
from trimline.skiving.solve.model.model import Model
from trimline.skiving.solve.model.solution import Pattern, PatternCounts, Piece, Run, Solution


class Rack:
    """Treats each stock line as one long strip, which is all there is to know if splices are free."""

    def __init__(self, model: Model, lengths: Sequence[int] | None = None) -> None:
        """It holds these `lengths` of the model's reels, or else all."""
        self.model = model
        self.left = list(lengths or (reel.length * reel.count for reel in model.reels))
        self._rooms = [reel.room for reel in model.reels]
        self.stocked = [reel for reel, length in enumerate(self.left) if length]

    def first_fit(self, width: int) -> int:
        """The position in `stocked` of the narrowest reel that is wide enough."""
        return bisect_left(self.stocked, bisect_left(self._rooms, width))

    def suited(self, pattern: Pattern) -> Iterator[int]:
        """The reels with any length left that the pattern may use, in the order in which to take them."""
        reels = map(self.stocked.__getitem__, range(self.first_fit(pattern.width), len(self.stocked)))
        return (reel for reel in reels if self.model.reels[reel].lot in pattern.lots)

    def pick(self, pattern: Pattern, wanted: int = 1) -> tuple[Piece, ...]:
        """Cheap pieces for one bar, of which `wanted` are to be made; none if it cannot be made."""
        picks = [self._pick(on_one, wanted) for on_one in self.model.on_each_paper(pattern)]
        return picks[0] if len(picks) == 1 else min(filter(None, picks), key=self.cost, default=())

    def _pick(self, pattern: Pattern, wanted: int) -> tuple[Piece, ...]:
        pieces, length = [], pattern.length
        for reel in self.suited(pattern):
            pieces.append(Piece(reel, min(length, self.left[reel])))
            if not (length := length - pieces[-1].length):
                return tuple(pieces)
        return ()

    def cost(self, pieces: Sequence[Piece]) -> float:
        """Of one bar, without the ends that it leaves."""
        area = sum(self.model.reels[piece.reel].price * piece.length for piece in pieces)
        return area + self.model.splice_cost * (len(pieces) - 1)

    def take(self, pattern: Pattern, pieces: tuple[Piece, ...], most: int) -> Run:
        """Makes the bar as often as its pieces are there, up to `most` times."""
        return self.remove(
            Run(pattern, min(most, *(self.left[it.reel] // it.length for it in pieces)), pieces)
        )

    def remove(self, run: Run) -> Run:
        """Takes the pieces of a run, which must be there."""
        for piece in run.pieces:
            self.left[piece.reel] -= run.times * piece.length
            if not self.left[piece.reel]:
                del self.stocked[bisect_left(self.stocked, piece.reel)]
        return run

    def supply(self, patterns: PatternCounts) -> Solution:
        """Gives each bar its pieces, the widest first. Bars that cannot be made are left out.

        With one lot, free splices and free dividing, no choice of reels costs less.
        """
        runs = []
        for pattern, count in sorted(patterns.items(), key=lambda it: (-len(it[0].lots), it), reverse=True):
            while count and (pieces := self.pick(pattern, count)):
                runs.append(self.take(pattern, pieces, count))
                count -= runs[-1].times
        return runs


class SpliceRack(Rack):
    """Knows each reel's own length, so that it can price splices and keep to their limit."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._on_reels = [Counter({reel.length: reel.count}) for reel in model.reels]
        self._most_pieces = tuning.MOST_PIECES if model.max_splices is None else model.max_splices + 1

    def _pick(self, pattern: Pattern, wanted: int) -> tuple[Piece, ...]:
        """Pieces of which there are enough for a batch of the `wanted` bars, or failing that for fewer."""
        batch = max(1, wanted // (2 * tuning.BATCHES))
        nearest = islice(self._choices(pattern, batch, tuning.RECENT_PART_REELS), tuning.NEAREST_REELS)
        pieces = self._pick_among(dict(nearest), pattern.length)
        if not pieces and super()._pick(pattern, 1):
            pieces = self._pick_among(dict(self._choices(pattern, batch, None)), pattern.length)
        return self._pick(pattern, batch) if not pieces and batch > 1 else pieces

    def take(self, pattern: Pattern, pieces: tuple[Piece, ...], most: int) -> Run:
        """Makes one batch."""
        wanted = Counter((piece.reel, piece.on_reel) for piece in pieces)
        there = (self._on_reels[reel][on_reel] // count for (reel, on_reel), count in wanted.items())
        return self.remove(Run(pattern, min(max(1, most // tuning.BATCHES), *there), pieces))

    def remove(self, run: Run) -> Run:
        """Also keeps the part reels that the run leaves."""
        for reel, length, on_reel in run.pieces:
            self._on_reels[reel][on_reel] -= run.times
            self._on_reels[reel][on_reel - length] += run.times
            for held in (on_reel, on_reel - length):
                if not held or not self._on_reels[reel][held]:
                    del self._on_reels[reel][held]
        return super().remove(run)

    def _choices(
        self, pattern: Pattern, batch: int, recent: int | None
    ) -> Iterator[tuple[tuple[int, int], int]]:
        """New reels and recent part reels, as (line, length on it), with the batches that each serves."""
        for reel in self.suited(pattern):
            on_reels = self._on_reels[reel]
            for on_reel in dict.fromkeys(
                (self.model.reels[reel].length, *islice(reversed(on_reels), recent))
            ):
                if on_reels[on_reel] >= batch:
                    yield (reel, on_reel), on_reels[on_reel] // batch

    def _pick_among(self, there: dict[tuple[int, int], int], length: int) -> tuple[Piece, ...]:
        """Takes the cheapest reel, metre for metre, after which the longest ones can still finish the bar."""
        pieces: list[Piece] = []
        while length:
            longest = _longest(there, self._most_pieces - len(pieces), length)
            if sum(longest) < length:
                return ()
            least = 0 if len(longest) < self._most_pieces - len(pieces) else length - sum(longest[:-1])
            reel, on_reel = min(
                (choice for choice, count in there.items() if count and choice[1] >= least),
                key=lambda choice: self._rate(choice[0], choice[1], length),
            )
            there[reel, on_reel] -= 1
            pieces.append(Piece(reel, min(length, on_reel), on_reel))
            length -= pieces[-1].length
        return tuple(pieces)

    def _rate(self, index: int, on_reel: int, wanted: int) -> tuple[float, int]:
        reel = self.model.reels[index]
        saved = min(reel.price, self.model.divide_cost / on_reel) if on_reel < reel.length else 0.0
        return reel.price - saved + (self.model.splice_cost / on_reel if on_reel < wanted else 0.0), on_reel


def _longest(there: dict[tuple[int, int], int], most: int, length: int) -> list[int]:
    """The lengths of the longest reels: at most `most` of them, and no more than reach `length`."""
    longest: list[int] = []
    for (_, on_reel), count in sorted(there.items(), key=lambda entry: -entry[0][1]):
        taken = min(count, most - len(longest), -(-length // on_reel))
        longest += [on_reel] * taken
        if (length := length - on_reel * taken) <= 0:
            break
    return longest


def new_rack(model: Model) -> Rack:
    """All the reels, in as much detail as the model needs."""
    return SpliceRack(model) if model.splices_matter else Rack(model)
