"""Mixed-integer rounding cuts on the pieces in which an order is made: one piece for each mother coil.

An order of 2.3 coils cannot come from 2.3 coils: it takes three pieces, and the last is no use unless it
makes up the 0.3. For any `step`, and `rest` the part of the amount beyond its whole steps, the pieces obey

    amount <= sum(credit(piece)) + whole steps * (step - rest)

The cut for an order's least area has that constant for its amount. The cut for its most area limits the area
sold, which keeps the relaxation from selling a large piece of a small order by taking a fraction of it.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from trimline.coil.book import Floats

_LEAST_VIOLATION = 2e-3


@dataclass(frozen=True)
class Rounding:
    step: float
    amount: float
    limits_sales: bool

    @cached_property
    def whole_steps(self) -> int:
        return max(0, math.ceil(self.amount / self.step - 1e-9) - 1)

    @cached_property
    def rest(self) -> float:
        return min(self.step, self.amount - self.whole_steps * self.step)

    @cached_property
    def allowance(self) -> float:
        return self.whole_steps * (self.step - self.rest)

    def credit(self, pieces: Floats) -> Floats:
        steps = np.floor(pieces / self.step)
        credit: Floats = steps * self.rest + np.minimum(pieces - steps * self.step, self.rest)
        return credit

    def peaks(self, largest_piece: float) -> Floats:
        """The pieces at which the credit stops rising."""
        return np.arange(self.rest, largest_piece, self.step, dtype=float)


def first_roundings(least: float, most: float, largest_piece: float) -> list[Rounding]:
    """The cuts that give an order its least number of coils."""
    if not largest_piece:
        return []
    step = largest_piece * (1 + 1e-9)
    return [Rounding(step, amount, sales) for amount, sales in ((least, False), (most, True)) if amount > 0]


def violated_roundings(
    least: float, most: float, sold: float, pieces: Floats, shares: Floats, largest_piece: float
) -> list[Rounding]:
    """The most violated cut of each sort, with one of the pieces in use as its step."""
    steps = np.unique(pieces[pieces > largest_piece / 8]).tolist()
    found = []
    for amount, wanted, limits_sales in ((least, least, False), (most, sold, True)):
        cuts = [Rounding(step, amount, limits_sales) for step in steps if step < amount]
        violations = [
            (wanted - cut.allowance - float(cut.credit(pieces) @ shares)) / (cut.rest + 0.05 * cut.step)
            for cut in cuts
        ]
        if cuts and max(violations) > _LEAST_VIOLATION:
            found.append(cuts[int(np.argmax(violations))])
    return found
