"""Chooses the reels for given roll-bars, and so turns bars into a plan."""

from collections import Counter

import numpy as np

from trimline.skiving.book import Bars, Book
from trimline.skiving.layouts import plan_of_pyramid, plan_of_runs
from trimline.skiving.plan import SkivingPlan
from trimline.skiving.rack import Rack, Run, bars_in, new_rack, supply

_MOST_CELLS = 30_000_000


def join_greedily(book: Book, bars: Bars) -> SkivingPlan:
    """Narrowest reels first, which is optimal for divisible reels and free splices. Surplus is taken out."""
    return plan_as_picked(book, supply(new_rack(book), book.without_surplus(bars)))


def plan_as_picked(book: Book, runs: list[Run]) -> SkivingPlan:
    """The plan of runs that were taken from one rack."""
    if book.splices_matter:
        return plan_of_runs(book, runs)
    bars, rack = bars_in(runs), Rack(book)
    supply(rack, bars)
    lengths = [reel.supply - left for reel, left in zip(book.reels, rack.left, strict=True)]
    if not book.divisible:
        lengths = [
            -(-length // reel.length) * reel.length for length, reel in zip(lengths, book.reels, strict=True)
        ]
    return plan_of_pyramid(book, bars, lengths)


def join_whole(book: Book, bars: Bars, counts: list[int]) -> SkivingPlan:
    """The plan of bars without surplus on these counts of whole reels, which must cover them."""
    return plan_of_pyramid(
        book, bars, [count * reel.length for count, reel in zip(counts, book.reels, strict=True)]
    )


def lengths_needed(book: Book, bars: Bars) -> list[int]:
    """The roll pyramid: for each reel, the length of the bars that it is the narrowest to fit."""
    needed = [0] * len(book.reels)
    for bar, count in bars.items():
        needed[book.first_reels[book.class_of(bar.width)]] += bar.length * count
    return needed


def covers(book: Book, needed: list[int], counts: list[int]) -> bool:
    spare = 0
    for index in reversed(range(len(needed))):
        spare += counts[index] * book.reels[index].length - needed[index]
        if spare < 0:
            return False
    return True


def whole_reel_cells(book: Book, needed: list[int]) -> int:
    """The work in `cheapest_whole_reels`."""
    return (sum(needed) + 1) * sum(reel.count.bit_length() for reel in book.reels)


def cheapest_whole_reels(book: Book, needed: list[int]) -> list[int] | None:
    """The counts of whole reels that cover a roll pyramid at least cost; None if too large, or if none do.

    This is the paper's second integer program, solved by dynamic programming over the length joined so far.
    """
    if whole_reel_cells(book, needed) > _MOST_CELLS:
        return None
    total = sum(needed)
    # cost[t]: the least area of the reels so far that cover their share of the pyramid and reach length t.
    cost = np.full(total + 1, np.inf)
    cost[0] = 0.0
    choices, floor = [], 0
    for index in reversed(range(len(book.reels))):
        reel = book.reels[index]
        left, bundle = min(reel.count, -(-total // reel.length)), 1
        while left:
            copies = min(bundle, left)
            length = min(copies * reel.length, total)
            joined = np.concatenate((np.full(length, cost[0]), cost[: total + 1 - length]))
            joined += copies * reel.length * reel.price
            choices.append((index, copies, length, floor, joined < cost))
            np.minimum(cost, joined, out=cost)
            left, bundle = left - copies, 2 * bundle
        floor += needed[index]
        cost[:floor] = cost[floor]
    if not np.isfinite(cost[total]):
        return None
    counts: Counter[int] = Counter()
    for index, copies, length, floor, taken in reversed(choices):
        if taken[total]:
            counts[index] += copies
            total -= length
        total = max(total, floor)
    return [counts[index] for index in range(len(book.reels))]
