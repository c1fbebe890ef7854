"""Lists every pattern of a problem with few orders, less those that another pattern is sure to beat.

A pattern with room for one more strip of an order that it already holds is screened out: the strip would sell
or be overproduction, and neither is worth less than trim, unless the order limits or charges for its weight.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, islice

import numpy as np

from trimline.coil.solve import tuning
from trimline.coil.solve.model.records import MOST_STRIPS, NANOMETRES, NO_LIMIT, Coil, Cut, Mother, Pattern
from trimline.coil.solve.model.rules import Model


@dataclass(frozen=True, eq=False)
class Family:
    """The coils of one mother and width that carry exactly these orders, and the patterns open to them.

    Where scatter is free, one family has all the patterns, and a coil need not carry each of its orders.
    """

    position: int
    mother: Mother
    width: int
    orders: frozenset[int]
    patterns: tuple[Pattern, ...]

    @property
    def longest(self) -> float:
        """The longest that such a coil may be."""
        return max(
            self.mother.shortest, min(self.mother.longest, self.mother.largest_area * NANOMETRES / self.width)
        )

    def split(self, model: Model, count: int, lengths: dict[Pattern, float]) -> list[Coil]:
        """Makes `count` coils of each pattern's total length: whole ones, then each rest on the emptiest.

        They are a start for the annealer: a section may not fit its coil, or not divide into legal lengths.
        """

        def cut(pattern: Pattern, length: float) -> Cut:
            return Cut(
                pattern, length, max(1, math.ceil(length / model.window(self.mother, pattern)[1] - 1e-7))
            )

        coils, rests, full = [], [], self.longest - self.mother.lost
        for pattern, length in lengths.items():
            if whole := int(length / full + 1e-7):
                coils.append(model.smallest_coil(self.position, whole, [cut(pattern, full)]))
            if length - whole * full > 1e-6 * full or not whole:
                rests.append(cut(pattern, length - whole * full))
        others = min(max(count - sum(coil.count for coil in coils), 1), len(rests))
        loads: list[list[Cut]] = [[] for _ in range(others)]
        for rest in sorted(rests, key=lambda rest: -rest.length):
            min(loads, key=lambda load: sum(other.length for other in load)).append(rest)
        return [
            model.rounded(one)
            for one in coils + [model.smallest_coil(self.position, 1, load) for load in loads]
        ]


def list_families(model: Model, most_patterns: int) -> list[Family] | None:
    """Every coil of a best plan is in one of them. None if they would hold more than `most_patterns`."""
    if len(model.orders) > tuning.MOST_ORDERS_LISTED or len(model.mothers) > most_patterns:
        return None
    families: list[Family] = []
    for position, mother in enumerate(model.mothers):
        orders = np.flatnonzero(model.takes(mother)).tolist()
        fillings = _fillings(model, orders, mother.widest - mother.edges, mother.most_strips)
        visits = list(islice(fillings, tuning.MOST_FILLINGS))
        # With these terms a coil may be worth rolling to a width that no pattern needs.
        odd = mother.gathering or model.least_area[mother.line] or mother.narrowest < mother.least_end_width
        if len(visits) == tuning.MOST_FILLINGS or (
            mother.narrowest < mother.widest and (odd or mother.material < mother.end_price)
        ):
            return None
        for family in _families_of(model, position, [pattern for pattern in visits if pattern]):
            families.append(family)
            most_patterns -= len(family.patterns)
            if most_patterns < 0 or any(strips >= MOST_STRIPS for _, strips in family.patterns[-1]):
                return None
    return families


def _fillings(model: Model, orders: list[int], room: int, knives: int) -> Iterator[Pattern]:
    if not orders:
        yield ()
        return
    order, width = orders[0], model.orders[orders[0]].width
    for strips in range(min(room // width, knives) + 1):
        for rest in _fillings(model, orders[1:], room - strips * width, knives - strips):
            yield ((order, strips), *rest) if strips else rest


def _families_of(model: Model, position: int, patterns: Sequence[Pattern]) -> Iterator[Family]:
    mother = model.mothers[position]
    spans = {pattern: _widths_served(model, mother, pattern) for pattern in patterns}
    for width in sorted({max(mother.narrowest, low) for low, _ in spans.values()}):
        kept = {
            pattern: frozenset(order for order, _ in pattern)
            for pattern, (low, high) in spans.items()
            if low <= width < high and (window := model.window(mother, pattern))[0] <= window[1]
        }
        present = sorted(frozenset().union(*kept.values()))
        groups: list[tuple[frozenset[int], tuple[Pattern, ...]]]
        groups = [(held, (pattern,)) for pattern, held in kept.items()]
        if mother.most_sections > 1 and not mother.scatter:
            groups = [(frozenset(present), tuple(kept))]
        elif mother.most_sections > 1:
            subsets = (
                frozenset(one) for size in range(len(present)) for one in combinations(present, size + 1)
            )
            groups = [
                (orders, tuple(one for one, held in kept.items() if held <= orders)) for orders in subsets
            ]
        for orders, own in groups if width / NANOMETRES * mother.shortest <= mother.largest_area else ():
            needed = width == mother.narrowest or any(spans[pattern][0] == width for pattern in own)
            covered = frozenset().union(*(kept[pattern] for pattern in own)) == orders
            if needed and covered and any(model.orders[order].firm for order in orders):
                yield Family(position, mother, width, orders, own)


def _widths_served(model: Model, mother: Mother, pattern: Pattern) -> tuple[int, int]:
    """The narrowest coil that the pattern fits, and the narrowest on which it is screened out or barred."""
    width, orders = model.width_of(pattern), [model.orders[order] for order, _ in pattern]
    full = sum(strips for _, strips in pattern) == mother.most_strips
    free = [
        mother.edges + one.width
        for one in orders
        if not (full or one.over_nominal_price or one.limit < NO_LIMIT)
    ]
    return width + mother.edges, width + min([mother.most_trim + 1, *free])
