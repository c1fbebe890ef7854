"""A pattern says which shapes share a stack, a shelf and a slab. Positions follow from it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from trimline.plates.instance import Instance, Ints

Stack = tuple[int, ...]
Shelf = tuple[Stack, ...]


class Pattern(NamedTuple):
    """With two stages every stack holds one shape. Build patterns with `pattern_of`."""

    view: int
    shelves: tuple[Shelf, ...]

    def orders(self) -> Iterator[int]:
        """The order of each piece."""
        return (shape // 2 for shelf in self.shelves for stack in shelf for shape in stack)


Cutting = Counter[Pattern]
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


def take_up(instance: Instance, wishes: Iterable[tuple[Pattern, int]], start: Cutting) -> Cutting:
    """`start` and the patterns in turn, each up to its count, within the stock and without surplus pieces."""
    cutting = start.copy()
    wanted, left = instance.demand - pieces_made(instance, start), slabs_left(instance, start)
    for pattern, wish in wishes:
        line = pattern.view // instance.ways
        while wish > 0 and left[line] and (pattern := without_surplus(pattern, wanted)).shelves:
            count = book(pattern, min(wish, int(left[line])), wanted)
            cutting[pattern] += count
            left[line] -= count
            wish -= count
    return cutting


def book(pattern: Pattern, most: int, wanted: Ints) -> int:
    """Deducts as many copies of the pattern from `wanted` as it has use for, up to `most`. Says how many."""
    uses = Counter(pattern.orders())
    count = int(min(most, *(wanted[order] // used for order, used in uses.items())))
    for order, used in uses.items():
        wanted[order] -= count * used
    return count


def pieces_made(instance: Instance, cutting: Cutting) -> Ints:
    made = [0] * len(instance.demand)
    for pattern, count in cutting.items():
        for order in pattern.orders():
            made[order] += count
    return np.array(made, np.int64)


def slabs_left(instance: Instance, cutting: Cutting) -> Ints:
    left = instance.supply.copy()
    for pattern, count in cutting.items():
        left[pattern.view // instance.ways] -= count
    return left
