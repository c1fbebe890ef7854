"""A problem as the solvers see it: whole-number sizes, equal rolls merged, and reels sorted by width."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from trimline.core.problem import urgency_tiers
from trimline.optimise.integers import Grid
from trimline.skiving.plan import SkivingPlan
from trimline.skiving.problem import ReelStock, RollOrder, SkivingProblem

MOST_ROLLS_ACROSS = 10_000
"""No bar holds more rolls of one size, since a plan lists every roll."""


@dataclass(frozen=True)
class Claim:
    """Rolls wanted by one order, whose rank is `tier` when stock is short."""

    order: RollOrder
    tier: int
    count: int


@dataclass(frozen=True)
class Item:
    """A size of roll, and the claims on it, the most urgent first."""

    width: int
    length: int
    claims: tuple[Claim, ...]

    @cached_property
    def demand(self) -> int:
        return sum(claim.count for claim in self.claims)

    @property
    def area_m2(self) -> float:
        order = self.claims[0].order
        return order.width_mm / 1000 * order.length_m


@dataclass(frozen=True)
class Reel:
    """A stock line. `room` is its width within the edge trim, and `price` the area of one step of its length.

    `count` is finite: it is cut down to the most that any sensible plan could start.
    """

    stock: ReelStock
    room: int
    length: int
    count: int
    price: float

    @property
    def supply(self) -> int:
        return self.length * self.count


class Bar(NamedTuple):
    """Rolls side by side, as sorted (item, copies) pairs."""

    width: int
    length: int
    rolls: tuple[tuple[int, int], ...]


Bars = Counter[Bar]


@dataclass(frozen=True)
class Book:
    """`items` leaves out the orders that fit no reel. `reels` go from the narrowest, leftovers first."""

    problem: SkivingProblem
    lengths: Grid
    items: list[Item]
    reels: list[Reel]

    @classmethod
    def of(cls, problem: SkivingProblem) -> "Book":
        widths = Grid.of(order.width_mm for order in problem.orders)
        stock = [line for line in problem.stock if line.count != 0]
        trim = 2 * Grid(1).steps(problem.settings.edge_trim_mm)
        rooms = {line.id: (Grid(1).steps(line.width_mm) - trim) // widths.millionths for line in stock}
        widest = max(rooms.values(), default=0)
        lengths = Grid.of(size for lines in (problem.orders, stock) for size in (x.length_m for x in lines))
        claims: dict[tuple[int, int], list[Claim]] = defaultdict(list)
        tiers = urgency_tiers(problem.orders)
        for order, tier in sorted(zip(problem.orders, tiers, strict=True), key=lambda pair: pair[1]):
            if (width := widths.steps(order.width_mm)) <= widest:
                claims[width, lengths.steps(order.length_m)].append(Claim(order, tier, order.count))
        items = [Item(*size, tuple(claims[size])) for size in sorted(claims, reverse=True)]
        rolls = sum(item.demand for item in items)
        total = sum(item.demand * item.length for item in items)
        reels = []
        for line in sorted(stock, key=lambda line: (line.width_mm, not line.leftover, -line.length_m)):
            if items and rooms[line.id] >= items[-1].width:
                length = lengths.steps(line.length_m)
                enough = total // length + rolls
                count = enough if line.count is None else min(line.count, enough)
                reels.append(
                    Reel(line, rooms[line.id], length, count, line.width_mm / 1000 * lengths.size(1))
                )
        return cls(problem, lengths, items, reels)

    @property
    def divisible(self) -> bool:
        return self.problem.settings.divisible

    @property
    def splice_cost(self) -> float:
        return self.problem.settings.splice_cost_m2

    @property
    def max_splices(self) -> int | None:
        return self.problem.settings.max_splices

    @property
    def splices_matter(self) -> bool:
        return self.splice_cost > 0 or self.max_splices is not None

    @cached_property
    def demand(self) -> list[int]:
        return [item.demand for item in self.items]

    @cached_property
    def rooms(self) -> list[int]:
        """The different rooms, rising. A bar's class is the position of the narrowest room that it fits."""
        return sorted({reel.room for reel in self.reels})

    @cached_property
    def first_reels(self) -> list[int]:
        """For each class, the first reel that is wide enough."""
        rooms = [reel.room for reel in self.reels]
        return [bisect_left(rooms, room) for room in self.rooms]

    @cached_property
    def groups(self) -> dict[int, list[int]]:
        """The items of each roll length, the widest first."""
        groups = defaultdict(list)
        for index, item in enumerate(self.items):
            groups[item.length].append(index)
        return dict(groups)

    @cached_property
    def length_unit(self) -> float:
        """Steps in the unit of length of an integer program: one, unless that makes the numbers too large."""
        return max(1.0, max(self.groups, default=1) / 100_000)

    @cached_property
    def expected_runs(self) -> float:
        """Roughly how many times a constructive plan chooses a bar, from which its work is budgeted."""
        batches = sum(4 * demand.bit_length() for demand in self.demand) if self.splices_matter else 0
        return min(sum(self.demand) / 2.5, 2 * len(self.items) + len(self.reels) + batches) + 1

    def class_of(self, width: int) -> int:
        return bisect_left(self.rooms, width)

    def bar(self, copies: Mapping[int, int] | Iterable[tuple[int, int]]) -> Bar:
        """The bar with these copies of items, which are of one length and not all zero."""
        rolls = tuple(sorted((item, count) for item, count in dict(copies).items() if count))
        width = sum(self.items[item].width * count for item, count in rolls)
        return Bar(width, self.items[rolls[0][0]].length, rolls)

    def shortfall_penalties(self) -> dict[str, float]:
        """What heuristics charge for an order's missing roll: well above its cost, and more if urgent."""
        tiers = sorted({claim.tier for item in self.items for claim in item.claims}, reverse=True)
        ratio = min(30.0, 1000 ** (1 / max(1, len(tiers) - 1)))
        weights = {tier: ratio**rank for rank, tier in enumerate(tiers)}
        dearest = max(
            (self.reels[-1].price * item.length + self.splice_cost) / item.area_m2 for item in self.items
        )
        return {
            claim.order.id: 10 * dearest * weights[claim.tier] * item.area_m2
            for item in self.items
            for claim in item.claims
        }

    def is_met_by(self, plan: SkivingPlan) -> bool:
        return self.made_by(self.bars_of(plan)) == self.demand

    def item_of_order(self) -> dict[str, int]:
        return {claim.order.id: index for index, item in enumerate(self.items) for claim in item.claims}

    def bars_of(self, plan: SkivingPlan) -> Bars:
        item_of = self.item_of_order()
        bars: Bars = Counter()
        for layout in plan.layouts:
            bars[self.bar(Counter(item_of[name] for name in layout.rolls))] += layout.count
        return bars

    def made_by(self, bars: Bars) -> list[int]:
        made = [0] * len(self.items)
        for bar, count in bars.items():
            for item, copies in bar.rolls:
                made[item] += copies * count
        return made

    def cut_down_to(self, plan: SkivingPlan) -> "Book":
        """The same items and reels, with only the demand that a verified plan meets."""
        planned = {line.order: round(line.planned) for line in plan.fulfilment}
        items = [
            replace(
                item, claims=tuple(replace(claim, count=planned[claim.order.id]) for claim in item.claims)
            )
            for item in self.items
        ]
        return replace(self, items=items)

    def without_surplus(self, bars: Bars) -> Bars:
        """Takes out the rolls that exceed the demand."""
        surplus = [made - wanted for made, wanted in zip(self.made_by(bars), self.demand, strict=True)]
        waiting, kept = sorted((+bars).items()), Counter[Bar]()
        while waiting:
            bar, count = waiting.pop()
            item, copies = next((roll for roll in bar.rolls if surplus[roll[0]] > 0), (None, 0))
            if item is None:
                kept[bar] += count
                continue
            removed = min(copies, surplus[item])
            changed = min(count, surplus[item] // removed)
            surplus[item] -= removed * changed
            rest = {**dict(bar.rolls), item: copies - removed}
            if count > changed:
                waiting.append((bar, count - changed))
            if any(rest.values()):
                waiting.append((self.bar(rest), changed))
        return kept
