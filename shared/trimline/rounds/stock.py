"""Which coils a plan unwinds, and what is left of them.

The coils of one width and thickness are run one after another, leftovers first and then the shortest first,
so that at most one of them is left part-used.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

from trimline.core.fields import exact
from trimline.core.kind import Leftover, StockMovement
from trimline.rounds.plan import RoundsPlan
from trimline.rounds.problem import RoundsProblem, RoundsStock

Draw = tuple[RoundsStock, Fraction]
"""A stock line, and the metres that one layout takes from it."""

_SHORTEST_LEFTOVER_M = Fraction(1, 1000)
_ROUNDING_M = Fraction(1, 10**6)


@dataclass
class _Line:
    stock: RoundsStock
    taken: Fraction = Fraction(0)

    def take(self, length: Fraction) -> Fraction:
        if self.stock.count is not None:
            length = min(length, self.stock.count * exact(self.stock.length_m) - self.taken)
        self.taken += length
        return length


def draws(problem: RoundsProblem, plan: RoundsPlan) -> list[list[Draw]]:
    """For each layout of a verified plan, the stock that it runs on: none where the coil is bought."""
    queues: dict[tuple[float | None, float], list[_Line]] = defaultdict(list)
    if problem.supply == "stock":
        for line in sorted(problem.stock, key=lambda line: (not line.leftover, line.length_m)):
            queues[line.thickness_mm, line.width_mm].append(_Line(line))
    for queue in queues.values():
        queue.reverse()
    thicknesses = {order.id: order.thickness_mm for order in problem.orders}
    return [
        _unwind(queues[thicknesses[layout.order], layout.width_mm], exact(layout.length_m))
        for layout in plan.layouts
    ]


def stock_movement(problem: RoundsProblem, plan: RoundsPlan) -> StockMovement:
    taken: dict[RoundsStock, Fraction] = defaultdict(Fraction)
    for layout_draws in draws(problem, plan):
        for line, length in layout_draws:
            taken[line] += length
    used, leftovers = {}, []
    for line, length in taken.items():
        used[line.id] = max(1, math.ceil((length - _ROUNDING_M) / exact(line.length_m)))
        rest = used[line.id] * exact(line.length_m) - length
        if rest >= _SHORTEST_LEFTOVER_M:
            leftovers.append(_leftover(line, round(float(rest), 6)))
    return StockMovement(used, leftovers)


def _unwind(queue: list[_Line], length: Fraction) -> list[Draw]:
    """Takes `length` from the lines at the end of `queue`, and drops those that run out."""
    drawn: list[Draw] = []
    while queue and length > (_ROUNDING_M if drawn else 0):
        if taken := queue[-1].take(length):
            drawn.append((queue[-1].stock, taken))
        length -= taken
        if length:
            queue.pop()
    return drawn


def _leftover(parent: RoundsStock, length_m: float) -> Leftover:
    line: dict[str, object] = {"width_mm": parent.width_mm, "length_m": length_m}
    if parent.thickness_mm is not None:
        line["thickness_mm"] = parent.thickness_mm
    return Leftover(parent.id, 1, line, value=parent.width_mm / 1000 * length_m)
