"""Mixed-integer rounding cuts on the pieces in which an order is made: one piece for each mother coil.

An order of 2.3 coils cannot come from 2.3 coils: it takes three pieces, and the last is no use unless it
makes up the 0.3. For any `step`, and `rest` the part of the amount beyond its whole steps, the pieces obey

    amount <= sum(credit(piece)) + whole steps * (step - rest)

The cut for an order's least weight has that constant for its amount. The cut for its most limits the weight
sold, which keeps the relaxation from selling a large piece of a small order by taking a fraction of it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

_LEAST_VIOLATION = 2e-3


@dataclass(frozen=True)
class Rounding:
    """One cut. If it `limits_sales`, its amount is the weight sold."""

    step: float
    amount: float
    limits_sales: bool

    @cached_property
    def rest(self) -> float:
        """The amount beyond its whole steps, and at most one step."""
        return min(self.step, self.amount - max(0, math.ceil(self.amount / self.step - 1e-9) - 1) * self.step)

    @cached_property
    def allowance(self) -> float:
        """What the whole steps add to the credit."""
        return round((self.amount - self.rest) / self.step) * (self.step - self.rest)

    def credit(self, piece: float) -> float:
        """Of one piece."""
        return piece // self.step * self.rest + min(piece % self.step, self.rest)

    def peaks(self, largest_piece: float) -> list[float]:
        """The pieces at which the credit stops rising."""
        return [
            self.rest + steps * self.step
            for steps in range(math.ceil((largest_piece - self.rest) / self.step))
        ]


def first_roundings(least: float, most: float, largest_piece: float) -> list[Rounding]:
    """The cuts that give an order its least number of coils."""
    if not largest_piece:
        return []
    step = largest_piece * (1 + 1e-9)
    return [Rounding(step, amount, sales) for amount, sales in ((least, False), (most, True)) if amount > 0]


def violated_roundings(
    least: float, most: float, sold: float, shares: Sequence[tuple[float, float]], largest_piece: float
) -> list[Rounding]:
    """The most violated cut of each sort, given each piece in use and its share. One of them is the step."""
    steps, found = sorted({piece for piece, _ in shares if most > piece > largest_piece / 8}), []
    for amount, wanted, limits_sales in ((least, least, False), (most, sold, True)):
        worst, best = _LEAST_VIOLATION, None
        for cut in (
            Rounding(step, amount, limits_sales)
            for step in (*steps, largest_piece * (1 + 1e-9))
            if amount * step
        ):
            lacking = wanted - cut.allowance - sum(cut.credit(piece) * share for piece, share in shares)
            if (violation := lacking / (cut.rest + 0.05 * cut.step)) > worst:
                worst, best = violation, cut
        found += [best] if best else []
    return found
