"""Orders, mothers and coils as the solver holds them.

Amounts are kilograms and lengths are metres. Widths are whole nanometres, so that their sums are exact. The
solver always maximises a value: under `least_loss` a kilogram of steel costs 1 and sells for 1.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from trimline.optimise.arrays import Record

NANOMETRES = 1e9
"""In a metre."""
MICROMETRE, LEAST_END = 1e-6, 1e-3
NO_LIMIT = 1e30
MOST_STRIPS = 2000
MOST_COILS = 10**9
"""Of one stock line. Repeats have the same limit, which is the largest count that a plan can hold."""

Pattern = tuple[tuple[int, int], ...]
"""Pairs of an order and its number of strips, sorted by order."""


@dataclass
class Order(Record):
    """The solver aims for the `least` weight; after lengths are rounded, `enough` still meets the order.

    It is sold at `price` up to `most`, and at `surplus_price` from there to the hard `limit`. Each kilogram
    over `nominal` is charged for as well. An order that is not `firm` is optional, and its least is zero.
    """

    width: int
    enough: float
    least: float
    nominal: float
    most: float
    limit: float
    price: float
    surplus_price: float
    over_nominal_price: float
    tier: int
    firm: bool


@dataclass
class Mother(Record):
    """A stock line on one slitter, in one range of widths, with all the rules and prices that follow.

    `lost` is the head and tail. An end of `least_end` metres and `least_end_width` goes back to stock: it
    earns `end_price` and costs `end_charge`. `material` and `end_price` are per m², `machine` per metre.
    """

    line: int
    slitter: int
    gauge: int
    kg_m2: float
    leftover: bool
    narrowest: int
    widest: int
    shortest: float
    longest: float
    largest_area: float
    edges: int
    narrowest_strip: int
    most_strips: int
    most_trim: int
    most_sections: int
    least_section: float
    lost: float
    rewinds: bool
    metre_minutes: float
    setup_minutes: float
    knife: float
    repeat: float
    material: float
    machine: float
    end_price: float
    end_charge: float
    least_end: float
    least_end_width: int
    full_length: float
    scatter: float = 0.0
    short_coil: float = 0.0
    gathering: float = 0.0
    end_step: float = NO_LIMIT
    end_steps: int = 1


def coil_cost(mother: Mother, width: int, length: float, run: float) -> float:
    """What a coil costs, less what its end earns, when `run` metres are slit. Kernels call it too."""
    end, breadth = length - mother.lost - run, width / NANOMETRES
    cost = (mother.material * breadth + mother.machine) * length
    cost += mother.short_coil * (1 - length / mother.full_length)
    if end >= mother.least_end and width >= mother.least_end_width:
        steps = min(int(breadth * end / mother.end_step + 1e-7), mother.end_steps - 1)
        cost += mother.end_charge - mother.end_price * breadth * end - mother.gathering * steps * steps
    return cost


def best_end_price(mother: Mother) -> float:
    """The most that a square metre of end can earn, the reward for gathering included."""
    return mother.end_price + mother.gathering * (mother.end_steps - 1) / mother.end_step * (1 + 1e-6)


class Cut(NamedTuple):
    """A section of a mother coil."""

    pattern: Pattern
    length: float
    repeats: int


@dataclass(frozen=True)
class Coil:
    """`count` mother coils cut alike, at the size to which they are rolled."""

    mother: int
    count: int
    width: int
    length: float
    cuts: tuple[Cut, ...] = ()

    @cached_property
    def orders(self) -> frozenset[int]:
        """Those that it carries."""
        return frozenset(order for cut in self.cuts for order, _ in cut.pattern)

    @cached_property
    def run(self) -> float:
        """The length of its sections."""
        return sum(cut.length for cut in self.cuts)

    @property
    def area(self) -> float:
        """Of all `count` coils."""
        return self.count * self.width / NANOMETRES * self.length
