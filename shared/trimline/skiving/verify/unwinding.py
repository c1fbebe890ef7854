"""Follows a plan reel by reel, in whole millionths of a metre, to find its splices and its part reels."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

from trimline.core.fields import SIZE_DECIMALS, exact
from trimline.skiving.plan import ReelLength, RollBar, SkivingPlan
from trimline.skiving.problem import ReelStock, SkivingProblem

MILLION: int = 10**SIZE_DECIMALS
SQUARE_METRE = 1000 * MILLION**2


@lru_cache(maxsize=1 << 16)
def millionths(size: float) -> int:
    """A size as a whole number, so that sums are compared exactly."""
    return round(exact(size) * MILLION)


class Segment(NamedTuple):
    """An unbroken length in one bar, from a reel that had `on_reel` on it."""

    stock: ReelStock
    length: int
    on_reel: int


class Draw(NamedTuple):
    """A length that begins `start` into a stock line's reels, and `step` later in each next bar."""

    stock: ReelStock
    length: int
    start: int
    step: int
    reel: int
    """The length of a new reel."""

    def splices_in(self, bar: int) -> int:
        """How often a reel runs out within this length of one bar."""
        return ((self.start + bar * self.step) % self.reel + self.length - 1) // self.reel

    def splices_over(self, bars: int) -> int:
        """The same for the first `bars` together."""
        if bars == 1:
            return self.splices_in(0)
        last = _sum_of_floors(bars, self.step, self.start + self.length - 1, self.reel)
        return last - _sum_of_floors(bars, self.step, self.start, self.reel)

    def segments(self, bar: int) -> Iterator[Segment]:
        """The single reels that one bar takes this length from."""
        on_reel, wanted = self.reel - (self.start + bar * self.step) % self.reel, self.length
        while wanted > 0:
            yield Segment(self.stock, min(wanted, on_reel), on_reel)
            on_reel, wanted = self.reel, wanted - on_reel


@dataclass(frozen=True)
class Web:
    """The joined reels behind the `count` bars of one layout."""

    count: int
    draws: list[Draw]

    @property
    def period(self) -> int:
        """After this many bars the splices fall in the same places again."""
        return math.lcm(*(draw.reel // math.gcd(draw.reel, draw.step) for draw in self.draws))

    @cached_property
    def splices(self) -> int:
        """In all the bars together."""
        return self.count * (len(self.draws) - 1) + sum(draw.splices_over(self.count) for draw in self.draws)

    @property
    def splice_ceiling(self) -> int:
        """No bar has more. A draw's own splices differ by at most one between bars, so its mean rounds up."""
        return (
            len(self.draws) - 1 + sum(-(-draw.splices_over(self.count) // self.count) for draw in self.draws)
        )

    def splices_in(self, bar: int) -> int:
        """In one bar, counted from 0."""
        return len(self.draws) - 1 + sum(draw.splices_in(bar) for draw in self.draws)

    def segments(self, bar: int) -> Iterator[Segment]:
        """One bar's single reels, in joining order."""
        for draw in self.draws:
            yield from draw.segments(bar)


@dataclass
class LineUse:
    """What has been taken from one stock line. `named_parts` is for lines taken from by `from_reel_m`."""

    taken: int = 0
    started: int = 0
    named: bool | None = None
    named_parts: Counter[int] = field(default_factory=Counter)


class Unwinding:
    """The result of running a plan whose stock ids are all known."""

    def __init__(self, problem: SkivingProblem, plan: SkivingPlan) -> None:
        self.stock = {line.id: line for line in problem.stock}
        self.uses: dict[str, LineUse] = defaultdict(LineUse)
        self.faults: list[str] = []
        self._settings = problem.settings
        self._grammage = problem.settings.grammage_g_m2 or next(
            (order.grammage_g_m2 for order in problem.orders if order.grammage_g_m2), None
        )
        self.webs = [self._run(layout, f"layouts[{index}]") for index, layout in enumerate(plan.layouts)]

    def grammage(self, line: ReelStock) -> float | None:
        """The line's own, or else the settings', or else the one that the orders name."""
        return line.grammage_g_m2 or self._grammage

    def is_kept(self, name: str, length: int) -> bool:
        """Whether this end of a reel goes back to stock: it must be worth more than dividing costs."""
        area = length * millionths(self.stock[name].width_mm)
        cost = self._settings.divide_cost_m2
        return self._settings.divisible and (not cost or area > exact(cost) * SQUARE_METRE)

    def leftovers(self) -> Counter[tuple[str, int]]:
        """The part reels that go back to stock."""
        return Counter({end: count for end, count in self.part_reels().items() if self.is_kept(*end)})

    def part_reels(self) -> Counter[tuple[str, int]]:
        """How many reels of each line end with each length left on them."""
        parts: Counter[tuple[str, int]] = Counter()
        for name, use in self.uses.items():
            last = use.started * millionths(self.stock[name].length_m) - use.taken
            for length, count in (use.named_parts if use.named else {last: 1}).items():
                if length > 0 and count > 0:
                    parts[name, length] = count
        return parts

    def _run(self, layout: RollBar, place: str) -> Web:
        per_bar: Counter[str] = Counter()
        for piece in layout.reels:
            per_bar[piece.stock] += millionths(piece.length_m)
        position = {name: self.uses[name].taken for name in per_bar}
        draws: list[Draw] = []
        for index, piece in enumerate(layout.reels):
            stock, length = self.stock[piece.stock], millionths(piece.length_m)
            self._take(piece, layout.count, f"{place}.reels[{index}]")
            reel = millionths(stock.length_m)
            if piece.from_reel_m is not None:
                draws.append(Draw(stock, length, reel - millionths(piece.from_reel_m), 0, reel))
            elif draws and draws[-1].stock is stock:
                draws[-1] = draws[-1]._replace(length=draws[-1].length + length)
            else:
                draws.append(Draw(stock, length, position[stock.id], per_bar[stock.id], reel))
            position[stock.id] += length
        if any(piece.from_reel_m for piece in layout.reels):
            self._move_part_reels(layout, place)
        return Web(layout.count, draws)

    def _take(self, piece: ReelLength, times: int, place: str) -> None:
        use, reel = self.uses[piece.stock], millionths(self.stock[piece.stock].length_m)
        named, length = piece.from_reel_m is not None, millionths(piece.length_m)
        if use.named not in (None, named):
            self.faults.append(f'{place}: give from_reel_m for every length of "{piece.stock}", or for none')
        use.named = named
        use.taken += times * length
        if piece.from_reel_m is None:
            use.started = -(-use.taken // reel)
            return
        on_reel = millionths(piece.from_reel_m)
        if length > on_reel:
            self.faults.append(f"{place}: takes {piece.length_m:,.15g} m from {piece.from_reel_m:,.15g} m")
        if on_reel == reel:
            use.started += times

    def _move_part_reels(self, layout: RollBar, place: str) -> None:
        """Each bar changes the part reels by the same amount, so the first or the last bar finds fewest."""
        change: Counter[tuple[str, int]] = Counter()
        needs = []
        for index, piece in enumerate(layout.reels):
            if piece.from_reel_m is not None:
                on_reel = millionths(piece.from_reel_m)
                if on_reel != millionths(self.stock[piece.stock].length_m):
                    change[piece.stock, on_reel] -= 1
                    needs.append((index, piece, on_reel, -change[piece.stock, on_reel]))
                change[piece.stock, on_reel - millionths(piece.length_m)] += 1
        for index, piece, on_reel, for_one_bar in needs:
            needed = for_one_bar + (layout.count - 1) * max(0, -change[piece.stock, on_reel])
            if needed > (there := self.uses[piece.stock].named_parts[on_reel]):
                self.faults.append(
                    f'{place}.reels[{index}]: needs {needed:,} × "{piece.stock}" with '
                    f"{piece.from_reel_m:,.15g} m left, but the layouts before it leave {max(0, there):,}"
                )
        for (name, length), difference in change.items():
            self.uses[name].named_parts[length] += layout.count * difference


def _sum_of_floors(terms: int, step: int, start: int, divisor: int) -> int:
    """The sum of (start + i × step) // divisor for i below `terms`, by Euclid's algorithm."""
    total = 0
    while terms:
        total += step // divisor * terms * (terms - 1) // 2 + start // divisor * terms
        step, start = step % divisor, start % divisor
        terms, start = divmod(step * terms + start, divisor)
        step, divisor = divisor, step
    return total
