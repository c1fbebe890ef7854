"""Improves a plan by annealing, in rounds of counted work that each cool down from the best plan so far."""

import random
from collections import Counter, defaultdict

import numpy as np

from trimline.optimise.arrays import Ints
from trimline.optimise.deadline import Deadline
from trimline.skiving.book import Bars, Book
from trimline.skiving.plan import SkivingPlan
from trimline.skiving.solve.exact.whole_reels import join_best
from trimline.skiving.solve.search.annealing_kernel import Shop, State, anneal
from trimline.skiving.solve.search.cooling import starting_heat, temperatures

_CELLS_A_REEL = 300
_CACHE_SLOTS = 1 << 19
_MOST_ROLLS = 5000
_LUCKS = (0.01, 0.01, 0.02, 10.0)
"""A run's `luck`, in widest bars. Most runs screen their moves; a few price all, so none is out of reach."""
_LEAST_HEAT_WHOLE = 0.006
_LEAST_HEAT_DIVISIBLE = 0.002


class Annealer:
    def __init__(self, book: Book, seed: int) -> None:
        self._book = book
        self._random = random.Random(seed)
        self._items = [
            item for group in book.groups.values() for item in group for _ in range(book.demand[item])
        ]
        self._shop = self._make_shop()
        self._cache = np.zeros(_CACHE_SLOTS, np.int64), np.zeros(_CACHE_SLOTS)

    @staticmethod
    def suits(book: Book) -> bool:
        return sum(book.demand) <= _MOST_ROLLS

    def improve(self, plan: SkivingPlan, work: int, deadline: Deadline) -> SkivingPlan:
        """The best plan met in one cooling from `plan`, which meets the book's demand exactly."""
        bars = self._book.bars_of(plan)
        state, bar_of = self._start(bars)
        least = _LEAST_HEAT_DIVISIBLE if self._book.divisible else _LEAST_HEAT_WHOLE
        hot, best = starting_heat(least, plan.figures["reel_area_m2"], bars.total(), self._random), 1e29
        widest_bar = self._book.reels[-1].price * max(self._book.groups)
        shop = self._shop._replace(luck=self._random.choice(_LUCKS) * widest_bar)
        for heat, share in temperatures(hot, work, deadline):
            best = anneal(shop, state, bar_of, best, heat, share, self._random.getrandbits(62))
        rolls: dict[int, Counter[int]] = defaultdict(Counter)
        for item, bar in zip(self._items, state.best_bars.tolist(), strict=True):
            rolls[bar][item] += 1
        return join_best(self._book, Counter(map(self._book.bar, rolls.values())), deadline)

    def _make_shop(self) -> Shop:
        book = self._book
        total = sum(item.demand * item.length for item in book.items)
        longest = max(min(reel.length, total) for reel in book.reels)
        # Fine lengths are rounded to cells, so costs here only guide the search.
        cell = 1.0 if book.divisible else max(1.0, longest / _CELLS_A_REEL)
        reel_lengths = [max(1, round(min(reel.length, total) / cell)) for reel in book.reels]
        prices = [
            reel.price if book.divisible else reel.price * reel.length / cells
            for reel, cells in zip(book.reels, reel_lengths, strict=True)
        ]
        sizes = [sum(book.demand[item] for item in group) for group in book.groups.values()]
        ends = np.cumsum(sizes)
        return Shop(
            widths=np.array([book.items[item].width for item in self._items]),
            lengths=np.array([max(1, round(book.items[item].length / cell)) for item in self._items]),
            firsts=np.repeat(ends - sizes, sizes),
            ends=np.repeat(ends, sizes),
            rooms=np.array([reel.room for reel in book.reels]),
            reel_lengths=np.array(reel_lengths),
            reel_counts=np.array([min(reel.count, total // reel.length + 1) for reel in book.reels]),
            prices=np.array(prices),
            keys=np.array([self._random.getrandbits(63) for _ in book.reels]),
            window=0 if book.divisible else 2 * max(reel_lengths),
            luck=0.0,
        )

    def _start(self, bars: Bars) -> tuple[State, Ints]:
        shop, unplaced = self._shop, defaultdict(list)
        for roll, item in enumerate(self._items):
            unplaced[item].append(roll)
        heads, nexts, bar_reels, bar_of = (np.full(len(self._items), -1, np.int64) for _ in range(4))
        needed = np.zeros(len(shop.rooms), np.int64)
        for bar in bars.elements():
            rolls = [unplaced[item].pop() for item, copies in bar.rolls for _ in range(copies)]
            slot = rolls[0]
            heads[slot], nexts[rolls[:-1]], bar_of[rolls] = slot, rolls[1:], slot
            bar_reels[slot] = np.searchsorted(shop.rooms, bar.width)
            needed[bar_reels[slot]] += shop.lengths[slot]
        return State(heads, nexts, bar_reels, needed, bar_of.copy(), *self._cache), bar_of
