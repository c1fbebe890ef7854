"""A plan at once, at any size: the widest roll first, with whatever fills a reel best beside it."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import groupby

from trimline.skiving.solve import tuning
from trimline.skiving.solve.model import Model, Piece, Run, Solution, patterns_in
from trimline.skiving.solve.model.rack import Rack, new_rack


def first_solution(model: Model) -> Solution:
    """If taking the widest first leaves orders short, it takes the most urgent first instead."""
    waiting = _Waiting(model, enumerate(model.required))
    solution = _place(new_rack(model), waiting, waiting)
    if not model.is_met_by(solution) and len({claim.tier for it in model.items for claim in it.claims}) > 1:
        solution = min(solution, topped_up(model, []), key=model.rank)
    return _with_optional_rolls(model, solution)


def topped_up(model: Model, solution: Solution, rack: Rack | None = None) -> Solution:
    """Adds the missing rolls that the trim and the unused reels allow, each tier of urgency before the next.

    A `rack` must be full, and of the kind that the solution was taken from.
    """
    made = model.made_by(patterns_in(solution))
    missing = _Waiting(model, ((item, wanted - made[item]) for item, wanted in enumerate(model.required)))
    if missing.left:
        rack = rack or new_rack(model)
        solution = [rack.remove(run) for run in _fill_trim(solution, missing)]
        claims = sorted((it.tier, item, it.rolls) for item in missing.left for it in model.items[item].claims)
        due: Counter[int] = Counter()
        for _, tier in groupby(claims, key=lambda claim: claim[0]):
            owed = {}
            for _, item, rolls in tier:
                due[item] = min(due[item] + rolls, model.required[item])
                owed[item] = due[item] - model.required[item] + missing.left[item]
            solution += _place(rack, _Waiting(model, owed.items()), missing)
    return _with_optional_rolls(model, solution)


def lacks_area(model: Model) -> bool:
    """Whether the rolls from some width up have more area than the reels that they fit, which is a proof."""
    reels, spare = list(model.reels), 0
    for item, wanted in zip(model.items, model.required, strict=True):
        while reels and reels[-1].room >= item.width:
            reel = reels.pop()
            spare += reel.room * reel.length * reel.count
        if (spare := spare - item.width * item.length * wanted) < 0:
            return True
    return False


class _Waiting:
    """Rolls still to place. For each length, the items are listed from the narrowest."""

    def __init__(self, model: Model, counts: Iterable[tuple[int, int]]) -> None:
        self.model = model
        self.left = {item: count for item, count in counts if count > 0}
        self._by_length: dict[int, list[int]] = defaultdict(list)
        for item in sorted(self.left, reverse=True):
            self._by_length[model.items[item].length].append(item)

    def beside(self, copies: dict[int, int], length: int, room: int, lots: set[int]) -> dict[int, int]:
        """`copies`, and the widest rolls that fit `room` and may use all the `lots`."""
        sizes, items, copies = self.model.items, self._by_length[length], dict(copies)
        end = len(items)
        while end := bisect_left(items, room + 1, hi=end, key=self.model.widths.__getitem__):
            end -= 1
            item, there = items[end], copies.get(items[end], 0)
            more = min(room // sizes[item].width, min(self.left[item], tuning.MOST_ROLLS_ACROSS) - there)
            if more > 0 and lots <= sizes[item].lots:
                copies[item] = there + more
                room -= more * sizes[item].width
        return copies

    def on(self, pieces: Iterable[Piece], copies: dict[int, int], length: int, width: int) -> dict[int, int]:
        """`copies`, and the rolls that fit beside `width` on these pieces."""
        reels = [self.model.reels[piece.reel] for piece in pieces]
        return self.beside(copies, length, min(it.room for it in reels) - width, {it.lot for it in reels})

    def times(self, copies: dict[int, int]) -> int:
        return min(self.left[item] // count for item, count in copies.items())

    def remove(self, copies: dict[int, int], times: int) -> None:
        for item in filter(self.left.get, copies):
            self.left[item] = max(0, self.left[item] - copies[item] * times)
            if not self.left[item]:
                items = self._by_length[self.model.items[item].length]
                del items[bisect_left(items, -item, key=lambda other: -other)]


def _with_optional_rolls(model: Model, solution: Solution) -> Solution:
    if model.demand == model.required:
        return solution
    made = model.made_by(patterns_in(solution))
    optional = ((item, model.demand[item] - made[item]) for item, it in enumerate(model.items) if it.optional)
    return _fill_trim(solution, _Waiting(model, optional))


def _fill_trim(solution: Solution, waiting: _Waiting) -> Solution:
    filled = []
    for pattern, times, pieces in solution:
        while times and (added := waiting.on(pieces, {}, pattern.length, pattern.width)):
            fuller = waiting.model.pattern(Counter(dict(pattern.rolls)) + Counter(added))
            filled.append(Run(fuller, min(times, waiting.times(added)), pieces))
            waiting.remove(added, filled[-1].times)
            times -= filled[-1].times
        filled += [Run(pattern, times, pieces)] * (times > 0)
    return filled


def _place(rack: Rack, urgent: _Waiting, everything: _Waiting) -> Solution:
    """Places the `urgent` rolls, those with least choice first, and fills their trim from `everything`."""
    model, runs = rack.model, []
    for lead in sorted(urgent.left, key=lambda item: (len(model.items[item].lots), item)):
        while urgent.left[lead] and (copies := _best_bar(rack, urgent, lead)):
            pattern, most = model.pattern(copies), urgent.times(copies)
            pieces = rack.pick(pattern, most)
            copies = everything.on(pieces, copies, pattern.length, pattern.width)
            runs.append(rack.take(model.pattern(copies), pieces, min(most, everything.times(copies))))
            for waiting in {urgent, everything}:
                waiting.remove(copies, runs[-1].times)
    return runs


def _best_bar(rack: Rack, waiting: _Waiting, lead: int) -> dict[int, int]:
    """The bar with a `lead` roll that wastes least, among those for a spread of reel widths."""
    model, item = rack.model, rack.model.items[lead]
    first = rack.first_fit(item.width)
    trials = max(2, int(tuning.GREEDY_TRIALS / model.expected_runs / (8 if model.splices_matter else 1)))
    stride = max(1, -(-(len(rack.stocked) - first) // min(trials, tuning.GREEDY_WIDTHS)))
    best, best_yield = {}, 0.0
    for reel in (model.reels[index] for index in rack.stocked[first::stride]):
        if reel.lot in item.lots:
            copies = waiting.beside({lead: 1}, item.length, reel.room - item.width, {reel.lot})
            if pieces := rack.pick(pattern := model.pattern(copies)):
                if (bar_yield := pattern.width / rack.cost(pieces)) > best_yield:
                    best, best_yield = copies, bar_yield
            elif not model.mixed:
                break
    return best or ({lead: 1} if rack.pick(model.pattern({lead: 1})) else {})
