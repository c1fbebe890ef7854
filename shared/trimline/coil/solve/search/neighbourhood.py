"""Chooses the part of a plan to lay out afresh: a few orders that might share coils, and their coils."""

import random
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from trimline.coil.solve.model.records import Coil, Pattern
from trimline.coil.solve.search.annealing.records import MAX_COILS, MAX_ORDERS, MAX_SECTIONS

_SPARE_PLACES = 6
Partners = Mapping[int, Sequence[Pattern]]
"""For each order, the mixed patterns with it that a relaxation favours."""


def partners_in(patterns: Iterable[Pattern]) -> Partners:
    """The patterns by order."""
    partners: dict[int, list[Pattern]] = defaultdict(list)
    for pattern in patterns:
        for order, _ in pattern if len(pattern) > 1 else ():
            partners[order].append(pattern)
    return partners


class Neighbourhood:
    """Grows from some orders through the coils that they are on, to the orders on those, and so on."""

    def __init__(self, coils: Sequence[Coil], taken: set[int], generator: random.Random) -> None:
        self.orders: set[int] = set()
        self.positions: set[int] = set()
        self._coils, self._taken, self._generator = coils, taken, generator
        self._sections = 0
        self._positions_of: dict[int, list[int]] = defaultdict(list)
        for position, coil in enumerate(coils):
            for order in coil.orders:
                self._positions_of[order].append(position)

    def grow(self, seeds: Sequence[int], candidates: Sequence[int], partners: Partners, size: int) -> None:
        """To about `size` orders. Orders that another neighbourhood has taken are left alone."""
        generator, queue = self._generator, list(seeds)
        for _ in range(8 * size):
            if not queue and len(self.orders) >= min(size, len(candidates)):
                return
            if not queue:
                known = partners.get(generator.choice(sorted(self.orders))) if self.orders else None
                if known and generator.random() < 0.6:
                    queue = [order for order, _ in generator.choice(known)]
                else:
                    queue = [generator.choice(candidates)]
            order = queue.pop(generator.randrange(len(queue)))
            if order not in self._taken and len(self.orders | {order}) <= min(size + 3, MAX_ORDERS):
                self.orders.add(order)
                queue += self._free_coils_of(order, size + 3)

    def _free_coils_of(self, order: int, most_orders: int) -> list[int]:
        """Returns the orders that this brings in."""
        before = set(self.orders)
        positions = [position for position in self._positions_of[order] if position not in self.positions]
        self._generator.shuffle(positions)
        for position in positions:
            coil = self._coils[position]
            orders = self.orders | coil.orders
            if (
                len(orders) <= (min(most_orders, MAX_ORDERS) if self.positions else MAX_ORDERS)
                and not coil.orders & self._taken
                and len(self.positions) < MAX_COILS - _SPARE_PLACES
                and self._sections + len(coil.cuts) <= MAX_SECTIONS - _SPARE_PLACES
            ):
                self.orders = orders
                self.positions.add(position)
                self._sections += len(coil.cuts)
        return sorted(self.orders - before)
