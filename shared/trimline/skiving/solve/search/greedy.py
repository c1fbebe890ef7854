"""A plan at once, at any size: the widest roll first, with whatever fills a reel best beside it."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby

from trimline.skiving.book import MOST_ROLLS_ACROSS, Bars, Book
from trimline.skiving.rack import Rack, Run, bars_in, new_rack, supply

_TRIALS_IN_ALL = 20_000


class _Waiting:
    """Rolls still to place. For each length, the items are listed from the narrowest."""

    def __init__(self, book: Book, counts: Iterable[tuple[int, int]]) -> None:
        self.items = book.items
        self.left = {item: count for item, count in counts if count}
        self.by_length: dict[int, list[int]] = defaultdict(list)
        for item in sorted(self.left, reverse=True):
            self.by_length[self.items[item].length].append(item)

    def fill(self, copies: dict[int, int], length: int, room: int) -> int:
        """Adds the widest rolls that fit to `copies`, and returns the room that is left."""
        items = self.by_length[length]
        end = len(items)
        while end := bisect_left(items, room + 1, hi=end, key=lambda item: self.items[item].width):
            end -= 1
            item, there = items[end], copies.get(items[end], 0)
            more = min(room // self.items[item].width, min(self.left[item], MOST_ROLLS_ACROSS) - there)
            if more > 0:
                copies[item] = there + more
                room -= more * self.items[item].width
        return room

    def remove(self, item: int, count: int) -> None:
        if self.left.get(item):
            self.left[item] = max(0, self.left[item] - count)
            if not self.left[item]:
                items = self.by_length[self.items[item].length]
                del items[bisect_left(items, -item, key=lambda other: -other)]


def greedy_runs(book: Book, rack: Rack, demand: Sequence[int]) -> list[Run]:
    """Makes as much of `demand` as it can from what is on the rack."""
    waiting = _Waiting(book, enumerate(demand))
    return _place(book, rack, waiting, waiting)


def runs_by_urgency(book: Book, bars: Bars) -> list[Run]:
    """For short stock: makes `bars`, and then serves what each tier of orders lacks before the next."""
    rack = new_rack(book)
    runs = supply(rack, bars)
    made = book.made_by(bars_in(runs))
    everything = _Waiting(book, ((item, wanted - made[item]) for item, wanted in enumerate(book.demand)))
    claims = sorted(
        (claim.tier, index, claim.count) for index, item in enumerate(book.items) for claim in item.claims
    )
    due: dict[int, int] = defaultdict(int)
    for _, tier in groupby(claims, key=lambda claim: claim[0]):
        owed = {}
        for _, item, count in tier:
            due[item] += count
            owed[item] = max(0, due[item] - book.demand[item] + everything.left.get(item, 0))
        runs += _place(book, rack, _Waiting(book, owed.items()), everything)
    return runs


def _place(book: Book, rack: Rack, urgent: _Waiting, everything: _Waiting) -> list[Run]:
    """Places the `urgent` rolls, and fills the width that they leave from `everything`."""
    runs = []
    for lead in sorted(urgent.left):
        length = book.items[lead].length
        while urgent.left[lead] and (copies := _best_bar(book, rack, urgent, lead)):
            width = book.bar(copies).width
            most = min(urgent.left[item] // count for item, count in copies.items())
            pieces = rack.pick(width, length, most)
            everything.fill(copies, length, min(book.reels[piece.reel].room for piece in pieces) - width)
            most = min(most, *(everything.left[item] // count for item, count in copies.items()))
            runs.append(Run(book.bar(copies), rack.take(pieces, most), pieces))
            for waiting in {urgent, everything}:
                for item, count in copies.items():
                    waiting.remove(item, count * runs[-1].times)
    return runs


def _best_bar(book: Book, rack: Rack, waiting: _Waiting, lead: int) -> dict[int, int]:
    """The bar with a `lead` roll that wastes least, among those for a spread of reel widths."""
    item, stocked = book.items[lead], rack.stocked
    first = bisect_left(stocked, item.width, key=lambda reel: book.reels[reel].room)
    trials = max(2, int(_TRIALS_IN_ALL / book.expected_runs / (8 if book.splices_matter else 1)))
    stride = max(1, -(-(len(stocked) - first) // min(trials, 60)))
    best, best_yield = {}, 0.0
    for position in range(first, len(stocked), stride):
        room, copies = book.reels[stocked[position]].room, {lead: 1}
        width = room - waiting.fill(copies, item.length, room - item.width)
        if not (pieces := rack.pick(width, item.length)):
            break
        if (bar_yield := width / rack.cost(pieces)) > best_yield:
            best, best_yield = copies, bar_yield
    return best or ({lead: 1} if rack.pick(item.width, item.length) else {})
