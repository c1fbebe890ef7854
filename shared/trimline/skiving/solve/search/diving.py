"""Rounds the linear relaxation a few bars at a time, generating bars for what is left after each step."""

import math
from collections import Counter

from trimline.optimise.deadline import Deadline
from trimline.skiving.book import Bar, Bars, Book
from trimline.skiving.joining import covers, lengths_needed
from trimline.skiving.rack import Rack, bars_in, supply
from trimline.skiving.solve.bounds.generation import Relaxation
from trimline.skiving.solve.search.greedy import greedy_runs

_PRICING_ROUNDS = 8
_ROUNDED_SHARE = 0.1


def dive(relaxation: Relaxation, deadline: Deadline) -> Bars:
    """Bars for the book's demand, or as much of it as the reels allow. Leaves the relaxation as it was."""
    book = relaxation.book
    fixed: Bars = Counter()
    left = list(book.demand)
    while any(left) and (used := relaxation.solve(deadline, _PRICING_ROUNDS, left)):
        open_bars = {bar: times - fixed[bar] for bar, times in used.items() if times - fixed[bar] > 1e-6}
        if not (chosen := _round(book, open_bars, fixed, left)):
            break
        for bar in chosen:
            relaxation.require(bar, fixed[bar])
    for bar in fixed:
        relaxation.require(bar, 0)
    rack = Rack(book)
    bars = bars_in(supply(rack, book.without_surplus(fixed)))
    left = [wanted - made for wanted, made in zip(book.demand, book.made_by(bars), strict=True)]
    return bars + bars_in(greedy_runs(book, rack, left))


def _round(book: Book, open_bars: dict[Bar, float], fixed: Bars, left: list[int]) -> list[Bar]:
    """Fixes the whole bars, or failing that the nearest to whole. Updates `fixed` and `left`."""
    chosen = {bar: math.floor(times + 1e-6) for bar, times in open_bars.items() if times > 1 - 1e-6}
    if not chosen:
        chosen = _nearest(book, open_bars, fixed, left)
    for bar, count in chosen.items():
        fixed[bar] += count
        for item, copies in bar.rolls:
            left[item] = max(0, left[item] - copies * count)
    return list(chosen)


def _nearest(book: Book, open_bars: dict[Bar, float], fixed: Bars, left: list[int]) -> dict[Bar, int]:
    def surplus(bar: Bar) -> int:
        return sum(max(0, copies - left[item]) for item, copies in bar.rolls)

    chosen: Bars = Counter()
    touched: set[int] = set()
    for bar in sorted(open_bars, key=lambda bar: (surplus(bar) > 0, -open_bars[bar])):
        items = {item for item, _ in bar.rolls}
        if items & touched or not any(left[item] for item in items):
            continue
        if _enough_reels(book, fixed + chosen + Counter([bar])):
            chosen[bar] = 1
            touched |= items
        if len(chosen) >= max(1, _ROUNDED_SHARE * sum(open_bars.values())):
            break
    return chosen


def _enough_reels(book: Book, bars: Bars) -> bool:
    return covers(book, lengths_needed(book, bars), [reel.count for reel in book.reels])
