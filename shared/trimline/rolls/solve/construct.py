"""The first plan: first fit decreasing, with each pattern repeated as often as it can be. Quick at any size.

A book of very many widths is packed evenly instead, lest it run out of the narrow ones that close gaps.
"""

from bisect import bisect_left
from collections import Counter, defaultdict, deque
from dataclasses import replace
from itertools import islice

import numpy as np

from trimline.optimise.arrays import Ints
from trimline.rolls.solve import tuning
from trimline.rolls.solve.model import UNLIMITED, Line, Model, Pattern, Solution, Source, Space, holds, place


class _Shelf:
    """Pieces still to cut, by item."""

    def __init__(self, model: Model, pieces: dict[int, int]) -> None:
        self.pieces, self._views = pieces, dict[frozenset[int], list[int]]()
        self.queue = deque(sorted(pieces))
        self._by_group = defaultdict(list)
        for item in self.queue:
            self._by_group[int(model.groups[item])].append(item)

    def items(self, source: Source) -> list[int]:
        """Those that the source admits, the widest first. Whoever meets one that is done deletes it."""
        if (items := self._views.get(source.groups)) is None:
            items = sorted(item for group in source.groups for item in self._by_group.get(group, ()))
            self._views[source.groups] = items
        return items


_GOLDEN = 0.6180339887
"""Steps of this size round a circle spread evenly, with no random numbers."""
_Picks = list[tuple[_Shelf, int, int]]


def complete(model: Model, start: Solution) -> Solution:
    """`start`, and as much of the rest as fits. If that is not all, the urgent orders go first."""
    plain = _Packer(model, start, by_urgency=False).pack()
    if model.is_met(plain) or len(model.tiers) < 2:
        return plain
    urgent_first = _Packer(model, start, by_urgency=True).pack()
    return min(plain, urgent_first, key=lambda option: (model.shortfall(option), model.cost(option)))


def _takes_variety(line: Line) -> bool:
    """Whether the line lets every piece of a pattern differ."""
    space = replace(line.space, room=UNLIMITED)
    for size in range(min(space.knives, tuning.MISFITS_TRIED), 0, -1):
        if not holds(space, size, 1):
            return False
        place(space, size, 1)
    return True


class _Packer:
    def __init__(self, model: Model, start: Solution, *, by_urgency: bool) -> None:
        self._model = model
        self._solution, self._turn = Counter(start), 0.0
        self._is_even = [model.is_loose and _takes_variety(line) for line in model.lines]
        self._negated_sizes: list[int] = (-model.sizes).tolist()
        self._available = model.available - model.used(start)
        self._lines_of = np.array([source.line for source in model.sources], np.int64)
        fresh = np.array([not line.stock.leftover for line in model.lines])
        keys = (-model.capacities, fresh, (model.costs / model.capacities).round(12))
        cheapest_first = np.lexsort([key[self._lines_of] for key in keys]).tolist()
        self._sources: dict[int, list[int]] = defaultdict(list)
        for source in cheapest_first:
            for group in model.sources[source].groups:
                self._sources[group].append(source)
        self._arrays: dict[int, Ints] = {}
        made = model.made(start)
        self._spare: list[int] = (model.most - made).tolist()
        tiers: dict[int, Counter[int]] = defaultdict(Counter)
        for item in np.flatnonzero(made < model.least).tolist():
            left = int(made[item])
            for claim in model.claims[item]:
                if (left := left - claim.quantity.least) < 0:
                    tiers[claim.tier if by_urgency else 0][item] -= left
                    left = 0
        self._shelves = deque(_Shelf(model, tiers[tier]) for tier in sorted(tiers))
        self._fillers = _Shelf(model, {} if model.is_loose else dict(enumerate(self._spare)))

    def pack(self) -> Solution:
        while self._shelves:
            shelf = self._shelves[0]
            if not shelf.queue:
                self._shelves.popleft()
            elif shelf.pieces[shelf.queue[0]] <= 0 or not self._cut(shelf.queue[0]):
                shelf.pieces[shelf.queue.popleft()] = 0
        return self._solution

    def _fitting(self, item: int) -> list[int]:
        """The cheapest few sources that could cut an item."""
        model, group = self._model, int(self._model.groups[item])
        if len(sources := self._sources[group]) <= tuning.SOURCES_TRIED:
            return sources
        if group not in self._arrays:
            self._arrays[group] = np.array(sources)
        lines = self._lines_of[self._arrays[group]]
        fitting = (self._available[lines] > 0) & (model.capacities[lines] >= model.sizes[item])
        return [sources[position] for position in np.flatnonzero(fitting)[: tuning.SOURCES_TRIED]]

    def _cut(self, leader: int) -> bool:
        model = self._model
        options: list[tuple[bool, float, int, Source, int, _Picks]] = []
        for source in map(model.sources.__getitem__, self._fitting(leader)):
            line, available = model.lines[source.line], int(self._available[source.line])
            if available < line.min_run or line.space.room < model.size_list[leader]:
                continue
            for alone in (False, True)[: 1 + (line.min_run > 1)]:
                picks, fill = self._fill(source, leader, alone=alone)
                if picks and picks[0][1] == leader:
                    runs, strands = self._runs(line, available, picks)
                    options.append((strands, round(line.cost / fill, 12), len(options), source, runs, picks))
        if not options:
            return False
        *_, source, runs, picks = min(options)
        for shelf, item, copies in picks:
            shelf.pieces[item] -= copies * runs
            self._spare[item] -= copies * runs
        self._available[source.line] -= runs
        pieces = sorted([item for _, item, copies in picks for _ in range(copies)])
        self._solution[Pattern(source.line, tuple(pieces))] += runs
        return True

    def _runs(self, line: Line, available: int, picks: _Picks) -> tuple[int, bool]:
        """How often to run a pattern, and whether that leaves too few of an item for another run."""
        taken: dict[int, int] = {}
        for shelf, item, copies in picks:
            taken[item] = taken.get(item, 0) + copies
            available = min(available, shelf.pieces[item] // copies, self._spare[item] // taken[item])
        longest = max(line.min_run, line.runs(available))
        if line.min_run == 1:
            return longest, False
        for runs in islice(range(longest, line.min_run - 1, -line.multiple), tuning.RUNS_TRIED):
            if not any(
                shelf is not self._fillers
                and shelf.pieces[item] > copies * runs
                and self._spare[item] - taken[item] * runs < line.min_run
                for shelf, item, copies in picks
            ):
                return runs, False
        return longest, True

    def _fill(self, source: Source, leader: int, *, alone: bool) -> tuple[_Picks, int]:
        """No picks if the pattern is not full enough. A lone piece is a last resort under run rules."""
        line, negated = self._model.lines[source.line], self._negated_sizes
        space, shortest = Space(**vars(line.space)), line.min_run
        picks: _Picks = []
        taken: dict[int, int] = {}
        for shelf in (*islice(self._shelves, tuning.TIERS_TRIED), self._fillers):
            if space.room <= space.max_room and (shelf is self._fillers or (alone and picks)):
                break
            items, item, misses = shelf.items(source), -1, 0
            if not picks and self._is_even[source.line] and len(items) > tuning.EVEN_ITEMS:
                picks = self._evenly(shelf, items, leader, space)
                taken = {item: 1 for _, item, _ in picks}
                continue
            while space.knives and misses < tuning.MISFITS_TRIED and not (alone and picks):
                at = bisect_left(items, max(item + 1, bisect_left(negated, -space.room)))
                if at == len(items):
                    break
                item = items[at]
                if shelf.pieces[item] <= 0:
                    del items[at]
                    continue
                wanted = 1 if alone else -(-shelf.pieces[item] // shortest)
                spare = self._spare[item] // shortest - taken.get(item, 0)
                copies = min(wanted, spare, space.knives, space.room // -negated[item])
                if copies > 0 and holds(space, -negated[item], copies):
                    place(space, -negated[item], copies)
                    picks.append((shelf, item, copies))
                    taken[item] = taken.get(item, 0) + copies
                else:
                    misses += 1
        return picks if space.room <= space.max_room else [], line.space.room - space.room

    def _evenly(self, shelf: _Shelf, items: list[int], leader: int, space: Space) -> _Picks:
        """The leader, pieces from all over the book, and last two that close the gap. One of each."""
        sizes, negated, chosen, item = self._model.size_list, self._negated_sizes, [], leader
        for _ in range(space.knives + tuning.MISFITS_TRIED):
            if item not in chosen and holds(space, sizes[item], 1):
                place(space, sizes[item], 1)
                chosen.append(item)
            while shelf.pieces[items[-1]] <= 0:
                items.pop()
            room, middle, narrowest = space.room, sizes[items[len(items) // 2]], sizes[items[-1]]
            if not space.knives or room < narrowest:
                break
            self._turn = (self._turn + _GOLDEN) % 1
            if space.knives > 1 and room > max(1.4 * middle, 2 * narrowest):
                low = max(narrowest, room - (space.knives - 1) * middle)
                room = min(room - narrowest, int(low + self._turn * (min(room, sizes[leader]) - low)))
            at = bisect_left(items, bisect_left(negated, -room))
            while at < len(items) - 1 and (shelf.pieces[items[at]] <= 0 or items[at] in chosen):
                if items[at] in chosen:
                    at += 1
                else:
                    del items[at]
            if (item := items[min(at, len(items) - 1)]) in chosen:
                break
        return [(shelf, item, 1) for item in chosen]
