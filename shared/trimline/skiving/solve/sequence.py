"""The running order, and the choice among reels that serve equally well. Neither ever raises the cost."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date

from trimline.core.eligibility import stock_preference
from trimline.skiving.solve.model import Model, Pattern, Solution, patterns_in
from trimline.skiving.solve.model.rack import Rack
from trimline.skiving.solve.model.singles import (
    SingleBar,
    SingleReel,
    is_small,
    singles_of,
    solution_of_singles,
)


def running_order(model: Model, solution: Solution) -> Solution:
    """The earliest due first, and otherwise the paper's pyramid. Bars with the same knives stay together."""
    if not model.splices_matter and not model.mixed:
        solution = _pyramid(model, solution)
    places = _places(model, solution)
    if is_small(model, solution):
        bars = _on_preferred_reels(model, singles_of(model, solution))
        return solution_of_singles(model, sorted(bars, key=lambda bar: places[bar.pattern]))
    return solution if model.splices_matter else sorted(solution, key=lambda run: places[run.pattern])


def shares(model: Model, solution: Solution) -> list[list[tuple[date, int, str]]]:
    """For each item, the rolls that each order gets by urgency, as (due, rolls, id) from the first due."""
    all_shares: list[list[tuple[date, int, str]]] = []
    for item, left in zip(model.items, model.made_by(patterns_in(solution)), strict=True):
        granted = []
        for order, _, wanted in item.claims:
            if rolls := min(left, wanted):
                granted.append((date.max if order.optional else order.due or date.max, rolls, order.id))
                left -= rolls
        all_shares.append(sorted(granted, key=lambda share: share[0]))
    return all_shares


class _WideEnd(Rack):
    def suited(self, pattern: Pattern) -> Iterator[int]:
        return reversed(self.stocked)


def _pyramid(model: Model, solution: Solution) -> Solution:
    """Joins the same reels from the widest down. Ends that would be scrap are used before narrower reels."""
    lengths = [0] * len(model.reels)
    for run in solution:
        for piece in run.pieces:
            lengths[piece.reel] += run.times * piece.length
    for reel, end in model.ends(solution):
        lengths[reel] += end * (model.reels[reel].price * end <= model.divide_cost)
    return _WideEnd(model, lengths).supply(patterns_in(solution))


def _places(model: Model, solution: Solution) -> dict[Pattern, int]:
    """A pattern is due when an order is that the patterns before it leave short."""
    patterns, made = patterns_in(solution), [0] * len(model.items)
    makers: dict[int, list[Pattern]] = defaultdict(list)
    for pattern in sorted(patterns):
        for item, _ in pattern.rolls:
            makers[item].append(pattern)
    dues: dict[Pattern, date] = {}
    owed: Counter[int] = Counter()
    wishes = (
        (due, item, rolls) for item, all_ in enumerate(shares(model, solution)) for due, rolls, _ in all_
    )
    for due, item, rolls in sorted(wishes):
        owed[item] += rolls
        while made[item] < owed[item]:
            if (pattern := makers[item].pop()) not in dues:
                dues[pattern] = due
                for other, copies in pattern.rolls:
                    made[other] += copies * patterns[pattern]
    widest_first = sorted(patterns, reverse=True)
    return {pattern: place for place, pattern in enumerate(sorted(widest_first, key=dues.__getitem__))}


def _on_preferred_reels(model: Model, bars: list[SingleBar]) -> list[SingleBar]:
    """Swaps each reel for a free one as wide: of the ordered grade, a leftover, shorter, or else older."""
    reels = model.reels
    orders = {order.id: position for position, order in enumerate(model.problem.orders)}
    lines = {line.id: position for position, line in enumerate(model.problem.stock)}
    users: dict[SingleReel, list[SingleBar]] = defaultdict(list)
    for bar in bars:
        for single in bar.pieces:
            users[single].append(bar)
    alike: dict[float, list[int]] = defaultdict(list)
    for index, reel in enumerate(reels):
        alike[reel.stock.width_mm].append(index)
    started = Counter(reel for reel, _ in users)
    for number, (single, served) in enumerate(users.items(), 1):
        length, present = sum(bar.pieces[single] for bar in served), single[0]
        items = {
            item for bar in served for item, _ in bar.pattern.rolls if model.problem.settings.substitutes
        }
        ranks, alone = {}, all(len(bar.pieces) == 1 for bar in served)
        for index in (present, *alike[reels[present].stock.width_mm]):
            reel = reels[index]
            free = index == present or started[index] < reel.count
            free &= alone or model.papers[reel.lot] == model.papers[reels[present].lot]
            if free and reel.length >= length and all(reel.lot in bar.pattern.lots for bar in served):
                asked = (orders[claim.order.id] for item in items for claim in model.items[item].claims)
                substitutes = sum(model.eligibility.is_substitute(it, lines[reel.stock.id]) for it in asked)
                is_new, received = stock_preference(reel.stock)
                end = min(model.divide_cost, reel.price * (reel.length - length))
                ranks[index] = (end, substitutes, is_new, reel.length, received)
        if (best := min(ranks, key=ranks.__getitem__)) != present:
            started.update({best: 1, present: -1})
            for bar in served:
                bar.pieces[best, -number] = bar.pieces.pop(single)
    return bars
