"""A pattern says which shapes share a stack, a shelf and a slab. Positions follow from it.

A *shape* is an order lying one way: `2 * order` has its width along the shelf, `2 * order + 1` its height.
"""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from trimline.optimise.arrays import Ints

Stack = tuple[int, ...]
Shelf = tuple[Stack, ...]


class Pattern(NamedTuple):
    """With two stages every stack holds one shape. Build patterns with `pattern_of`."""

    view: int
    shelves: tuple[Shelf, ...]

    def orders(self) -> list[int]:
        """The order of each piece."""
        return [shape // 2 for shelf in self.shelves for stack in shelf for shape in stack]


Solution = Counter[Pattern]
"""How many slabs are sawn to each pattern."""


def pattern_of(view: int, shelves: Iterable[Iterable[Iterable[int]]]) -> Pattern:
    """The pattern in its one spelling, without empty stacks and shelves."""
    tidy = (tuple(sorted(filter(None, (tuple(sorted(stack)) for stack in shelf)))) for shelf in shelves)
    return Pattern(view, tuple(sorted(filter(None, tidy))))


def without_surplus(pattern: Pattern, wanted: Ints) -> Pattern:
    """The pattern with no more of any order than is wanted."""
    seen: Counter[int] = Counter()

    def is_wanted(shape: int) -> bool:
        seen[shape // 2] += 1
        return bool(seen[shape // 2] <= wanted[shape // 2])

    shelves = [[list(filter(is_wanted, stack)) for stack in shelf] for shelf in pattern.shelves]
    return pattern_of(pattern.view, shelves)


def book(pattern: Pattern, most: int, wanted: Ints) -> int:
    """Deducts as many copies of the pattern from `wanted` as it has use for, up to `most`. Says how many."""
    uses = Counter(pattern.orders())
    count = int(min(most, *(wanted[order] // used for order, used in uses.items())))
    for order, used in uses.items():
        wanted[order] -= count * used
    return count
