"""Says in a planner's words why an order is left short."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from trimline.core.fields import SIZE_DECIMALS, exact
from trimline.core.plan import Unplanned
from trimline.core.units import number
from trimline.rolls.model import limits_of
from trimline.rolls.plan import RollLayout
from trimline.rolls.problem import RollsProblem

_LINES_NAMED = 3


def _mm(width: Fraction) -> str:
    return f"{number(max(float(width), 0.0), SIZE_DECIMALS)} mm"


def unplanned_orders(problem: RollsProblem, layouts: Sequence[RollLayout]) -> list[Unplanned]:
    made: Counter[str] = Counter()
    used: Counter[str] = Counter()
    for layout in layouts:
        used[layout.stock] += layout.count
        for piece in layout.pieces:
            made[piece] += layout.count
    short = [order for order in problem.orders if made[order.id] < problem.quantity(order).least]
    if not short:
        return []
    causes = _Causes(problem, used)
    unplanned = []
    for order in short:
        reason = causes.of(exact(order.width_mm))
        if made[order.id]:
            reason = f"only {made[order.id]:,} of {problem.quantity(order).least:,} pieces: {reason}"
        unplanned.append(Unplanned(order=order.id, reason=reason))
    return unplanned


class _Causes:
    def __init__(self, problem: RollsProblem, used: Counter[str]) -> None:
        lines = [(line, limits_of(problem, line)) for line in problem.stock]
        self._lines = sorted(lines, key=lambda pair: -pair[1].usable_width)
        self._spare = [limits for line, limits in self._lines if line.count != used[line.id]]

    def of(self, width: Fraction) -> str:
        if not self._lines:
            return "there is no stock"
        widest = self._lines[0][1]
        if width > widest.usable_width:
            room = "leaves {} after edge trim" if widest.edge_trim else "is {}"
            return f"{_mm(width)} wide; the widest stock {room.format(_mm(widest.usable_width))}"
        if not self._spare or width > self._spare[0].usable_width:
            return self._used_up(width)
        spare = self._spare[0]
        if spare.min_used_width > width:
            return (
                f"{_mm(width)} wide; no layout was found in which it and the pieces still to cut reach "
                f"the least used width of {_mm(spare.min_used_width)} within {_mm(spare.usable_width)}"
            )
        return "the search ended before it found a place for it"

    def _used_up(self, width: Fraction) -> str:
        wide = [line for line, limits in self._lines[: _LINES_NAMED + 1] if limits.usable_width >= width]
        names = [f'{line.count:,} of "{line.id}"' for line in wide[:_LINES_NAMED]]
        more = ", and others" if len(wide) > _LINES_NAMED else ""
        return f"the stock that is wide enough for {_mm(width)} has run out ({', '.join(names)}{more})"
