"""A problem in whole numbers, with equal rolls merged, and the reels sorted by width and into lots.

A lot is the reels of one paper that the same orders may use. Most parts of a problem have one.
"""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from trimline.core.eligibility import Eligibility, stock_preference
from trimline.core.problem import folded, urgency_tiers
from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.integers import Grid
from trimline.skiving.problem import ReelStock, RollOrder, SkivingProblem
from trimline.skiving.reasons import Shelf
from trimline.skiving.solve import tuning
from trimline.skiving.solve.model.solution import Pattern, PatternCounts, Run, Solution, patterns_in


class Claim(NamedTuple):
    """Rolls wanted by one order, whose rank is `tier` when stock is short."""

    order: RollOrder
    tier: int
    rolls: int


@dataclass(frozen=True)
class Item:
    """A size of roll, and the claims on it, the most urgent first. Optional orders have items apart."""

    width: int
    length: int
    optional: bool
    lots: frozenset[int]
    area_m2: float
    claims: tuple[Claim, ...]


@dataclass(frozen=True)
class Reel:
    """A stock line. `room` is its width within the edge trim, and `price` the area of one step of its length.

    `count` is finite: it is cut down to the most that any sensible plan could start.
    """

    stock: ReelStock
    lot: int
    room: int
    length: int
    count: int
    price: float


class Group(NamedTuple):
    """The items that can share a bar on one lot, the widest first."""

    lot: int
    length: int
    items: list[int]


@dataclass(frozen=True, eq=False)
class Model:
    """`items` go from the widest, without orders of which no roll can be made. `reels` go from the narrowest.

    The solver treats an optional roll as one that is wanted, but costs only its credit if it is missing.
    """

    problem: SkivingProblem
    eligibility: Eligibility
    shelves: Sequence[Shelf]
    """For each order, the stock that it may use."""
    lengths: Grid
    items: list[Item]
    demand: list[int]
    reels: list[Reel]
    papers: list[int]
    """For each lot, the number of its grade, thickness and grammage. Only reels of one paper are joined."""

    @classmethod
    def of(cls, problem: SkivingProblem) -> "Model":
        """The whole problem."""
        rules, widths = Eligibility(problem), Grid.of(order.width_mm for order in problem.orders)
        lengths = Grid.of(line.length_m for lines in (problem.orders, problem.stock) for line in lines)
        order_lots, lots, papers = _lots(problem, rules)
        on = {held: Shelf(problem, [line for lot in held for line in lots[lot]]) for held in set(order_lots)}
        claims: dict[tuple[int, int, bool, frozenset[int]], list[Claim]] = defaultdict(list)
        for order, tier, held in zip(problem.orders, urgency_tiers(problem.orders), order_lots, strict=True):
            if not on[held].refusal(order):
                size = widths.steps(order.width_mm), lengths.steps(order.length_m)
                claims[*size, order.optional, held].append(Claim(order, tier, order.count))
        items = [
            Item(*key, widths.size(key[0]) / 1000 * lengths.size(key[1]), tuple(sorted(all_, key=_tier)))
            for key, all_ in sorted(claims.items(), key=lambda entry: entry[0][:2], reverse=True)
        ]
        bars: Counter[int] = Counter()
        for item in items:
            bars[item.length] += 0 if item.optional else sum(claim.rolls for claim in item.claims)
        reels, fine = [], Grid(1).steps
        total, most = sum(length * count for length, count in bars.items()), bars.total()
        for lot, line in ((lot, line) for lot, lines in enumerate(lots) for line in lines if most):
            room = (fine(line.width_mm) - 2 * fine(problem.settings.edge_trim_mm)) // widths.millionths
            length = lengths.steps(line.length_m)
            count = min(line.count or 2**63, total // length + most)
            if room >= items[-1].width:
                reels.append(Reel(line, lot, room, length, count, line.width_mm / 1000 * lengths.size(1)))
        reels.sort(key=lambda reel: (reel.stock.width_mm, stock_preference(reel.stock), -reel.length))
        widest = reels[-1].room if reels else 0
        demand = [
            min(sum(claim.rolls for claim in item.claims), bars[item.length] * (widest // item.width))
            for item in items
        ]
        return cls(problem, rules, [on[held] for held in order_lots], lengths, items, demand, reels, papers)

    # The rules

    def pattern(self, copies: Mapping[int, int]) -> Pattern:
        """The bar with these copies of items, which are of one length and not all zero."""
        rolls = tuple(sorted((item, count) for item, count in copies.items() if count))
        first = self.items[rolls[0][0]]
        lots = (
            first.lots.intersection(*(self.items[item].lots for item, _ in rolls))
            if self.mixed
            else first.lots
        )
        return Pattern(sum(self.widths[item] * count for item, count in rolls), first.length, rolls, lots)

    def is_legal(self, pattern: Pattern) -> bool:
        """Whether some lot suits all its rolls, and they are not all optional."""
        return bool(pattern.lots) and not all(self.items[item].optional for item, _ in pattern.rolls)

    def on_each_paper(self, pattern: Pattern) -> list[Pattern]:
        """The pattern with only the lots of one paper, for each that suits it."""
        if len(pattern.lots) == 1:
            return [pattern]
        by_paper = groupby(sorted(pattern.lots, key=self.papers.__getitem__), self.papers.__getitem__)
        return [pattern._replace(lots=frozenset(lots)) for _, lots in by_paper]

    @cached_property
    def divide_cost(self) -> float:
        """What it costs to put the end of a reel back in stock. An end that is worth less is scrap."""
        return self.problem.settings.divide_cost_m2 if self.problem.settings.divisible else math.inf

    @cached_property
    def splice_cost(self) -> float:
        """For each splice."""
        return float(self.problem.settings.splice_cost_m2)

    @cached_property
    def max_splices(self) -> int | None:
        """In one bar."""
        return self.problem.settings.max_splices

    @cached_property
    def splices_matter(self) -> bool:
        """If not, a stock line is as good as one long strip."""
        return self.splice_cost > 0 or self.max_splices is not None

    @cached_property
    def credits(self) -> list[float]:
        """What each item's rolls take off the objective."""
        ratio = self.problem.settings.optional_credit_ratio
        return [ratio * item.area_m2 * item.optional for item in self.items]

    def ends(self, solution: Solution) -> Counter[tuple[int, int]]:
        """How many started reels of each line end with each length on them, which may be none."""
        ends: Counter[tuple[int, int]] = Counter()
        taken: Counter[int] = Counter()
        for run in solution:
            for reel, length, on_reel in run.pieces:
                if on_reel:
                    ends[reel, on_reel - length] += run.times
                    ends[reel, on_reel] -= run.times * (on_reel < self.reels[reel].length)
                else:
                    taken[reel] += run.times * length
        return +ends + Counter((reel, -length % self.reels[reel].length) for reel, length in taken.items())

    def rank(self, solution: Solution) -> list[float]:
        """The area missing in each tier of urgency, then the objective, then two tie-breaks."""
        made, missing, optional = self.made_by(patterns_in(solution)), [0.0] * self._tiers, 0.0
        for item, left in zip(self.items, made, strict=True):
            optional += left * item.area_m2 * item.optional
            for claim in () if item.optional else item.claims:
                missing[claim.tier] += max(0, claim.rolls - left) * item.area_m2
                left = max(0, left - claim.rolls)
        cost = -self.problem.settings.optional_credit_ratio * optional
        for run in solution:
            area = sum(self.reels[piece.reel].price * piece.length for piece in run.pieces)
            cost += run.times * (area + self.splice_cost * (len(run.pieces) - 1))
        ends = [(self.reels[reel].price * left, count) for (reel, left), count in self.ends(solution).items()]
        cost += sum(min(self.divide_cost, area) * count for area, count in ends)
        return [*missing, cost, -optional, sum(area * count for area, count in ends)]

    def cost(self, solution: Solution) -> float:
        """The objective."""
        return self.rank(solution)[self._tiers]

    # Demand

    def made_by(self, patterns: PatternCounts) -> list[int]:
        """The rolls of each item."""
        made = [0] * len(self.items)
        for pattern, count in patterns.items():
            for item, copies in pattern.rolls:
                made[item] += copies * count
        return made

    @cached_property
    def required(self) -> list[int]:
        """The demand, without optional rolls."""
        return [0 if item.optional else wanted for item, wanted in zip(self.items, self.demand, strict=True)]

    @cached_property
    def required_area(self) -> float:
        """Of those rolls, which no plan costs less than."""
        return sum(item.area_m2 * count for item, count in zip(self.items, self.required, strict=True))

    def is_met_by(self, solution: Solution) -> bool:
        """Whether it makes all the required rolls."""
        return all(map(int.__ge__, self.made_by(patterns_in(solution)), self.required))

    def cut_down_to(self, solution: Solution) -> "Model":
        """The same items and reels, requiring only what `solution` makes."""
        counts = zip(self.items, self.demand, self.made_by(patterns_in(solution)), strict=True)
        return replace(self, demand=[wanted if item.optional else made for item, wanted, made in counts])

    def trimmed(self, runs: Sequence[Run]) -> Solution:
        """Takes out the rolls that exceed the demand, and the bars that this leaves illegal."""
        surplus = [
            made - wanted for made, wanted in zip(self.made_by(patterns_in(runs)), self.demand, strict=True)
        ]
        waiting, kept = sorted(runs), []
        while waiting:
            pattern, times, pieces = waiting.pop()
            item, copies = next((roll for roll in pattern.rolls if surplus[roll[0]] > 0), (None, 0))
            if item is None:
                kept += [Run(self.pattern(dict(pattern.rolls)), times, pieces)] * self.is_legal(pattern)
                continue
            removed = min(copies, surplus[item])
            changed = min(times, surplus[item] // removed)
            surplus[item] -= removed * changed
            if times > changed:
                waiting.append(Run(pattern, times - changed, pieces))
            if any((rest := {**dict(pattern.rolls), item: copies - removed}).values()):
                waiting.append(Run(self.pattern(rest), changed, pieces))
        return kept

    def without_surplus(self, patterns: PatternCounts) -> PatternCounts:
        """The same for bars that have no reels yet."""
        return patterns_in(self.trimmed([Run(pattern, count, ()) for pattern, count in (+patterns).items()]))

    @cached_property
    def penalties(self) -> list[list[tuple[float, int]]]:
        """For each item, what heuristics charge for a missing roll and for how many, the dearest first."""
        ratio = min(tuning.TIER_RATIO, tuning.TIER_RANGE ** (1 / max(1, self._tiers - 1)))
        dearest = max((self.reels[-1].price * it.length + self.splice_cost) / it.area_m2 for it in self.items)
        penalties: list[list[tuple[float, int]]] = [[] for _ in self.items]
        for item, left, credit, charges in zip(self.items, self.demand, self.credits, penalties, strict=True):
            for claim in item.claims:
                weight = tuning.SHORTFALL_PENALTY * dearest * ratio ** (self._tiers - 1 - claim.tier)
                charges.append((credit if item.optional else weight * item.area_m2, min(left, claim.rolls)))
                left -= charges[-1][1]
        return penalties

    # Tables

    @cached_property
    def lots(self) -> list[list[int]]:
        """The reels of each lot, from the narrowest."""
        lots: list[list[int]] = [[] for _ in self.papers]
        for index, reel in enumerate(self.reels):
            lots[reel.lot].append(index)
        return lots

    @cached_property
    def mixed(self) -> bool:
        """Whether some orders are barred from some reels."""
        return len(self.lots) > 1

    @cached_property
    def widths(self) -> list[int]:
        """Of the items."""
        return [item.width for item in self.items]

    @cached_property
    def rooms(self) -> list[int]:
        """The different rooms, rising. A bar's class is the position of the narrowest room that it fits."""
        return sorted({reel.room for reel in self.reels})

    def class_of(self, width: int) -> int:
        """See `rooms`."""
        return bisect_left(self.rooms, width)

    @cached_property
    def first_reels(self) -> Ints:
        """For each lot and class, the first reel that is wide enough; -1 if none is."""
        rooms = np.array([reel.room for reel in self.reels])
        return np.array([np.array([*lot, -1])[np.searchsorted(rooms[lot], self.rooms)] for lot in self.lots])

    @cached_property
    def groups(self) -> list[Group]:
        """All that have any demand."""
        groups = defaultdict(list)
        for index, item in enumerate(self.items):
            for lot in sorted(item.lots) if self.demand[index] else ():
                groups[lot, item.length].append(index)
        return [Group(*key, items) for key, items in groups.items()]

    @cached_property
    def total_length(self) -> int:
        """Of a bar for each required roll. No sensible plan is longer."""
        return sum(item.length * wanted for item, wanted in zip(self.items, self.required, strict=True))

    @cached_property
    def supplies(self) -> Floats:
        """The length of each reel's line that a plan could use."""
        return np.array([float(min(reel.length * reel.count, self.total_length)) for reel in self.reels])

    @cached_property
    def longest(self) -> int:
        """The length of the longest roll."""
        return max(item.length for item in self.items)

    @cached_property
    def length_unit(self) -> float:
        """Steps in the unit of length of an integer program: one, unless that makes the numbers too large."""
        return max(1.0, self.longest / tuning.LENGTH_RANGE)

    @cached_property
    def expected_runs(self) -> float:
        """Roughly how many times a constructive plan chooses a bar, from which its work is budgeted."""
        batches = sum(4 * wanted.bit_length() for wanted in self.required) if self.splices_matter else 0
        return min(sum(self.required) / 2.5, 2 * len(self.items) + len(self.reels) + batches) + 1

    @cached_property
    def can_price(self) -> bool:
        """False if there is nothing to make, or so much that only the first plan is within reach."""
        across = (
            min(wanted, self.rooms[-1] // it.width)
            for it, wanted in zip(self.items, self.demand, strict=True)
        )
        return (
            any(self.required)
            and len(self.items) + len(self.reels) <= tuning.MOST_ROWS
            and max(across) <= tuning.MOST_ROLLS_ACROSS
            and len(self.groups) * len(self.rooms) <= tuning.MOST_TABLES
        )

    @cached_property
    def _tiers(self) -> int:
        return 1 + max((item.claims[-1].tier for item in self.items), default=0)


def _tier(claim: Claim) -> int:
    return claim.tier


def _lots(
    problem: SkivingProblem, rules: Eligibility
) -> tuple[list[frozenset[int]], list[list[ReelStock]], list[int]]:
    """The lots that each order may use, the lines of each lot, and the number of each lot's paper."""
    wishes = list(zip(rules.order_classes, (order.grammage_g_m2 for order in problem.orders), strict=True))
    blank = problem.settings.grammage_g_m2 or next((grammage for _, grammage in wishes if grammage), None)
    alike: dict[int, dict[object, list[ReelStock]]] = defaultdict(lambda: defaultdict(list))
    for stock_class, line in zip(rules.stock_classes, problem.stock, strict=True):
        if line.count != 0:
            paper = folded(rules.grade_of(line) or ""), rules.thickness_of(line), line.grammage_g_m2 or blank
            alike[stock_class][paper].append(line)
    users = defaultdict(list)
    for wish, order in dict(zip(wishes, problem.orders, strict=True)).items():
        for stock_class in sorted(rules.usable[wish[0]]):
            for kind, lines in alike[stock_class].items():
                if problem.has_grammage(order, lines[0]):
                    users[stock_class, kind].append(wish)
    lots: dict[tuple[object, tuple[object, ...]], list[ReelStock]] = defaultdict(list)
    for (stock_class, kind), sharers in users.items():
        lots[kind, tuple(sharers)] += alike[stock_class][kind]
    held, numbers = defaultdict(list), {kind: number for number, (kind, _) in enumerate(lots)}
    for lot, (_, shared_by) in enumerate(lots):
        for sharer in shared_by:
            held[sharer].append(lot)
    frozen = {wish: frozenset(held[wish]) for wish in set(wishes)}
    return [frozen[wish] for wish in wishes], list(lots.values()), [numbers[kind] for kind, _ in lots]
