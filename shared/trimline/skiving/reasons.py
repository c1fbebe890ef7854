"""Why an order is left short, in a planner's words."""

import heapq
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Literal

from trimline.core.units import number
from trimline.optimise.integers import Grid
from trimline.skiving.problem import ReelStock, RollOrder, SkivingProblem

Shortage = Literal["stock", "splices"]
"""What has been proved to rule out a full plan: the stock alone, or the stock within `max_splices`."""

_millionths = Grid(1).steps
_UNLIMITED = 2**63


class Shelf:
    """The lines that some orders may use. For each width: the length that is as wide, and its longest bar."""

    def __init__(self, problem: SkivingProblem, lines: Sequence[ReelStock]) -> None:
        self._problem, self._limit = problem, problem.settings.max_splices
        self._lines = sorted(lines, key=lambda line: line.width_mm)
        trim = 2 * _millionths(problem.settings.edge_trim_mm)
        self._rooms = [_millionths(line.width_mm) - trim for line in self._lines]
        self._totals: list[tuple[int, int]] = []
        self._taken: tuple[object, list[int]] = None, []
        longest: list[tuple[int, int]] = []
        held = reach = joined = 0
        for line in reversed(self._lines):
            length, count = _millionths(line.length_m), line.count or _UNLIMITED
            heapq.heappush(longest, (length, count))
            held, reach, joined = held + length * count, reach + length * count, joined + count
            while self._limit is not None and joined > self._limit + 1:
                length, count = heapq.heappop(longest)
                dropped = min(count, joined - self._limit - 1)
                reach, joined = reach - length * dropped, joined - dropped
                if dropped < count:
                    heapq.heappush(longest, (length, count - dropped))
            self._totals.append((held, reach))
        self._totals.reverse()

    def refusal(self, order: RollOrder) -> str | None:
        """Why not one roll of the order can be made, if that is so."""
        if not self._rooms:
            if not any(line.count != 0 for line in self._problem.stock):
                return "there are no reels in stock"
            grammage = f" of {number(order.grammage_g_m2)} g/m²" if order.grammage_g_m2 else ""
            return f"there are no reels{grammage} in stock that it may be cut from"
        width, length = _millionths(order.width_mm), _millionths(order.length_m)
        if width > self._rooms[-1]:
            widest = _shown(max(0, self._rooms[-1]))
            return f"{_shown(width)} mm wide; the widest stock leaves {widest} mm after edge trim"
        held, reach = self._totals[bisect_left(self._rooms, width)]
        if reach >= length:
            return None
        reels = f"the reels wide enough for {_shown(width)} mm"
        if held < length:
            return f"{_shown(length)} m long; {reels} join to only {_shown(held)} m"
        return f"{_shown(length)} m long; {self._within()} {reels} reach {_shown(reach)} m"

    def reason(self, order: RollOrder, taken_m: Mapping[str, float], shortage: Shortage | None) -> str:
        """For an order that a plan leaves short, which takes these lengths of the stock lines."""
        if refusal := self.refusal(order):
            return refusal
        within = "" if self._limit is None else f" {self._within()}"
        first = bisect_left(self._rooms, _millionths(order.width_mm))
        held = self._totals[first][0]
        if shortage is None or (shortage == "stock" and held >= _UNLIMITED):
            return f"no plan that makes all of it{within} was found in the time; a longer limit may find one"
        if shortage == "splices":
            return f"{self._within()} the reels cannot make all the rolls that are ordered"
        if self._taken[0] is not taken_m:
            lengths = (_millionths(taken_m.get(line.id, 0)) for line in reversed(self._lines))
            self._taken = taken_m, list(accumulate(lengths))[::-1]
        return (
            f"not enough stock: the plan uses {_shown(self._taken[1][first])} m of the {_shown(held)} m on "
            f"the reels wide enough for {number(order.width_mm, 6)} mm, and another roll needs "
            f"{number(order.length_m, 6)} m{within}"
        )

    def _within(self) -> str:
        return f"with at most {self._limit:,} splice{'s' * (self._limit != 1)} in a roll (max_splices)"


def _shown(millionths: int) -> str:
    return number(Grid(1).size(millionths), 6)
