"""The problem as the solvers see it: whole numbers, with orders of equal width merged into one item.

A kerf is added to every piece and to every capacity, so that n pieces pay for n − 1 cuts.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trimline.core.fields import SIZE_DECIMALS, exact
from trimline.core.problem import urgency_tiers
from trimline.optimise.integers import Grid
from trimline.rolls.problem import Quantity, RollsProblem, RollStock

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

UNLIMITED = 2**62


class Pattern(NamedTuple):
    """A knife setting: a source, and its pieces as item numbers in rising order, so the widest first."""

    source: int
    pieces: tuple[int, ...]


Cutting = Counter[Pattern]
"""How many times each pattern is run."""


@dataclass(frozen=True)
class Source:
    """A stock line that can be cut. The sizes in a pattern add up to between `min_fill` and `capacity`."""

    line: RollStock
    capacity: int
    min_fill: int
    max_pieces: int
    cost: float
    available: int


@dataclass(frozen=True)
class Claim:
    """An order's call on the pieces of its item."""

    order: str
    tier: int
    quantity: Quantity


@dataclass(frozen=True)
class Model:
    """Items, the widest first, each with its claims, the most urgent first."""

    sizes: Ints
    claims: list[list[Claim]]
    sources: list[Source]
    setup_cost: float
    leftover_room: int
    """The unused capacity from which an offcut is a leftover."""

    @cached_property
    def least(self) -> Ints:
        return np.array([sum(claim.quantity.least for claim in item) for item in self.claims], np.int64)

    @cached_property
    def most(self) -> Ints:
        return np.array([sum(claim.quantity.most for claim in item) for item in self.claims], np.int64)

    @cached_property
    def costs(self) -> Floats:
        return np.array([source.cost for source in self.sources], np.float64)

    @cached_property
    def capacities(self) -> Ints:
        return np.array([source.capacity for source in self.sources], np.int64)

    @cached_property
    def available(self) -> Ints:
        return np.array([source.available for source in self.sources], np.int64)

    @cached_property
    def min_fills(self) -> Ints:
        return np.array([source.min_fill for source in self.sources], np.int64)

    @cached_property
    def max_pieces(self) -> Ints:
        return np.array([source.max_pieces for source in self.sources], np.int64)

    @cached_property
    def leftover_widths(self) -> Floats:
        """The width of each source that is a leftover, and 0 for the others."""
        return np.array([source.line.width_mm * source.line.leftover for source in self.sources], np.float64)

    @cached_property
    def tiers(self) -> list[int]:
        return sorted({claim.tier for item in self.claims for claim in item})

    @cached_property
    def repetition(self) -> float:
        """The share of the pieces that repeat a width. Near 0, no pattern can be run twice."""
        return 1 - int(np.count_nonzero(self.least)) / max(1, int(self.least.sum()))

    @cached_property
    def has_min_fill(self) -> bool:
        """If not, dropping a piece never spoils a pattern, so demand need only be covered."""
        return any(source.min_fill for source in self.sources)

    @cached_property
    def cost_step(self) -> float:
        """Every plan's stock cost is a multiple of this."""
        costs = [exact(cost) for cost in set(self.costs.tolist())]
        scale = math.lcm(*(cost.denominator for cost in costs))
        return float(Fraction(math.gcd(*(int(cost * scale) for cost in costs)), scale))

    def round_up(self, bound: float) -> float:
        """The least stock cost that a bound with some numerical noise allows."""
        safe = max(0.0, bound * (1 - 1e-9))
        if not self.cost_step or not safe / self.cost_step < 1e15:
            return safe
        return float(math.ceil(safe / self.cost_step - 1e-6) * exact(self.cost_step))

    def room(self, pattern: Pattern) -> int:
        """The capacity that a pattern leaves unused."""
        return self.sources[pattern.source].capacity - sum(map(self._size_list.__getitem__, pattern.pieces))

    @cached_property
    def _size_list(self) -> list[int]:
        return [int(size) for size in self.sizes]

    def made(self, cutting: Cutting) -> Ints:
        made = [0] * len(self.sizes)
        for pattern, runs in cutting.items():
            for item in pattern.pieces:
                made[item] += runs
        return np.array(made, np.int64)

    def used(self, cutting: Cutting) -> Ints:
        used = np.zeros(len(self.sources), np.int64)
        for pattern, runs in cutting.items():
            used[pattern.source] += runs
        return used

    def cost(self, cutting: Cutting) -> float:
        """The cost of the stock alone, without rounding noise, so that equal costs compare equal."""
        return float(f"{self.used(cutting) @ self.costs:.14g}")

    def reused(self, cutting: Cutting) -> float:
        """The width of leftover stock that is used up."""
        return round(float(self.used(cutting) @ self.leftover_widths), 6)

    def kept(self, cutting: Cutting) -> int:
        """The room that comes back as leftovers."""
        rooms = ((self.room(pattern), runs) for pattern, runs in cutting.items())
        return sum(room * runs for room, runs in rooms if room >= self.leftover_room)

    def is_met(self, cutting: Cutting) -> bool:
        return bool((self.made(cutting) >= self.least).all())

    def shortfall(self, cutting: Cutting) -> list[int]:
        """The material missing from each tier of urgency."""
        missing = dict.fromkeys(self.tiers, 0)
        for size, item, left in zip(self._size_list, self.claims, self.made(cutting).tolist(), strict=True):
            for claim in item:
                missing[claim.tier] += size * max(0, claim.quantity.least - left)
                left = max(0, left - claim.quantity.least)
        return list(missing.values())

    def rationed(self, cutting: Cutting) -> "Model":
        """The model that asks for no more than `cutting` makes."""
        claims = []
        for item, left in zip(self.claims, self.made(cutting).tolist(), strict=True):
            served = []
            for claim in item:
                least = min(left, claim.quantity.least)
                served.append(replace(claim, quantity=replace(claim.quantity, least=least)))
                left -= least
            claims.append(served)
        return replace(self, claims=claims)


def build_model(problem: RollsProblem) -> Model:
    """Leaves out the orders that fit no stock, and the stock that no order fits."""
    kerf = exact(problem.settings.kerf_mm)
    limits = [(line, limits_of(problem, line)) for line in problem.stock if line.count != 0]
    limits = [(line, limit) for line, limit in limits if limit.min_used_width <= limit.usable_width]
    widest = float(max((limit.usable_width for _, limit in limits), default=0))
    claims: dict[float, list[Claim]] = defaultdict(list)
    for order, tier in zip(problem.orders, urgency_tiers(problem.orders), strict=True):
        if order.width_mm <= widest and (quantity := problem.quantity(order)).most:
            claims[order.width_mm].append(Claim(order.id, tier, quantity))
    widths = sorted(claims, reverse=True)
    grid = Grid.of(width + problem.settings.kerf_mm for width in widths)
    sizes = [grid.steps(width + problem.settings.kerf_mm) for width in widths]
    step = Fraction(grid.millionths, 10**SIZE_DECIMALS)
    sources = []
    for line, limit in limits:
        capacity = math.floor((limit.usable_width + kerf) / step)
        min_fill = math.ceil((limit.min_used_width + kerf) / step)
        if sizes and max(sizes[-1], min_fill) <= capacity:
            available = UNLIMITED if line.count is None else min(line.count, UNLIMITED)
            min_fill = min_fill if min_fill > sizes[-1] else 0
            sources.append(
                Source(
                    line,
                    capacity,
                    min_fill,
                    limit.max_pieces,
                    line.width_mm if line.cost is None else line.cost,
                    available,
                )
            )
    largest = max((source.capacity for source in sources), default=0)
    kept = [position for position, size in enumerate(sizes) if size <= largest]
    min_leftover = problem.settings.min_leftover_mm
    return Model(
        sizes=np.array([sizes[position] for position in kept], np.int64),
        claims=[sorted(claims[widths[position]], key=lambda claim: claim.tier) for position in kept],
        sources=sources,
        setup_cost=problem.settings.setup_cost,
        leftover_room=UNLIMITED if min_leftover is None else math.floor((exact(min_leftover) + kerf) / step),
    )


@dataclass(frozen=True)
class Limits:
    usable_width: Fraction
    edge_trim: Fraction
    min_used_width: Fraction
    max_pieces: int


def limits_of(problem: RollsProblem, line: RollStock) -> Limits:
    trim, least = (exact(problem.term(line, name)) for name in ("edge_trim_mm", "min_used_width_mm"))
    knives = min(problem.term(line, "max_pieces") or 10_000, 10_000)
    return Limits(exact(line.width_mm) - 2 * trim, trim, least, knives)
