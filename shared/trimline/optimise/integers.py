"""Exact decimal sizes as small integers."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from trimline.core.fields import SIZE_DECIMALS

_FINEST: int = 10**SIZE_DECIMALS


@dataclass(frozen=True)
class Grid:
    """The coarsest step on which a set of sizes all lie, so that sums of them are compared exactly."""

    millionths: int

    @classmethod
    def of(cls, sizes: Iterable[float]) -> "Grid":
        """The coarsest grid that all these sizes lie on."""
        return cls(math.gcd(*(round(size * _FINEST) for size in sizes)) or _FINEST)

    def steps(self, size: float) -> int:
        """Whole steps in `size`: exact for the grid's own sizes, and rounded down for a capacity."""
        return round(size * _FINEST) // self.millionths

    def size(self, steps: int) -> float:
        """The size of so many steps."""
        return int(steps) * self.millionths / _FINEST
