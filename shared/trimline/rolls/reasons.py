"""Says in a planner's words why an order is left short."""

import math
from collections import Counter
from collections.abc import Sequence

from trimline.core.eligibility import Eligibility
from trimline.core.fields import SIZE_DECIMALS
from trimline.core.plan import Unplanned
from trimline.core.units import number
from trimline.rolls.plan import RollLayout
from trimline.rolls.problem import Quantity, RollsProblem, RollStock

_LINES_NAMED = 3
_LINES_JUDGED = 50
_NO_TIME = "no plan that cuts it too was found in the time"


def unplanned_orders(
    problem: RollsProblem, layouts: Sequence[RollLayout], *, is_short: bool
) -> list[Unplanned]:
    """The stock is blamed only if `is_short`: a bound shows that no plan meets all orders."""
    made: Counter[str] = Counter()
    used: Counter[str] = Counter()
    for layout in layouts:
        used[layout.stock] += layout.count
        for piece in layout.pieces:
            made[piece] += layout.count
    causes, unplanned = None, []
    for position, order in enumerate(problem.orders):
        if (cut := made[order.id]) < (quantity := problem.quantity(order)).least:
            causes = causes or _Causes(problem, used, is_short=is_short)
            share = f"only {cut:,} of {quantity.least:,} pieces: " if cut else ""
            unplanned.append(Unplanned(order=order.id, reason=share + causes.of(position, quantity)))
    return unplanned


class _Causes:
    def __init__(self, problem: RollsProblem, used: Counter[str], *, is_short: bool) -> None:
        self._problem, self._used, self._is_short = problem, used, is_short
        self._rules = Eligibility(problem)
        self._usable = {line.id: problem.usable_width_mm(line) for line in problem.stock}
        self._widest_first = sorted(enumerate(problem.stock), key=lambda pair: -self._usable[pair[1].id])
        self._suited: dict[tuple[int, float], tuple[list[RollStock], list[RollStock], float]] = {}

    def of(self, position: int, quantity: Quantity) -> str:
        order = self._problem.orders[position]
        width, length = order.width_mm, order.length_m or 0.0
        lines, spare, longest = self._lines(position, length)
        if not lines and not longest:
            return self._rules.refusal(position)
        if not lines:
            return f"its rolls are {number(length)} m long; the longest stock is {number(longest)} m"
        if width > (widest := self._usable[lines[0].id]):
            room = "leaves {} after edge trim" if widest < lines[0].width_mm else "is {}"
            return f"{_mm(width)} wide; the widest stock {room.format(_mm(widest))}"
        wide = [line for line in lines[:_LINES_JUDGED] if self._usable[line.id] >= width]
        step = math.gcd(*(self._term(line, "run_multiple") for line in wide))
        least = max(quantity.least, min(self._term(line, "min_run") for line in wide))
        if -(-least // step) * step > quantity.most:
            amount = " to ".join(f"{count:,}" for count in sorted({quantity.least, quantity.most}))
            rule = f'stock "{wide[0].id}" runs each knife setting {self._runs(wide[0])}'
            return f"{rule}, which cannot make {amount} pieces"
        if not spare or width > self._usable[spare[0].id]:
            return self._used_up(width, wide)
        return self._limited(width, spare[0])

    def _lines(self, position: int, length: float) -> tuple[list[RollStock], list[RollStock], float]:
        """The lines that suit an order, those with a run to spare, and the longest of its material."""
        if (key := (self._rules.order_classes[position], length)) not in self._suited:
            allowed = [line for at, line in self._widest_first if self._rules.allows(position, at)]
            lines = [line for line in allowed if length <= (line.length_m or math.inf)]
            spare = [
                line
                for line in lines
                if line.count is None
                or line.count - self._used[line.id]
                >= max(self._term(line, name) for name in ("min_run", "run_multiple"))
            ]
            self._suited[key] = lines, spare, max((line.length_m or 0.0 for line in allowed), default=0.0)
        return self._suited[key]

    def _term(self, line: RollStock, name: str) -> int:
        return int(self._problem.term(line, name) or 1)

    def _runs(self, line: RollStock) -> str:
        least, multiple = self._term(line, "min_run"), self._term(line, "run_multiple")
        rules = [f"at least {least:,} times (min_run)"] * (least > 1)
        return " and ".join(rules + [f"a multiple of {multiple:,} times (run_multiple)"] * (multiple > 1))

    def _used_up(self, width: float, wide: list[RollStock]) -> str:
        names = ", ".join(f'{line.count:,} of "{line.id}"' for line in wide[:_LINES_NAMED])
        names += ", and others" * (len(wide) > _LINES_NAMED)
        if wide[0].count != self._used[wide[0].id]:
            names += f"; each knife setting runs {self._runs(wide[0])}"
        if self._is_short or not any(self._used[line.id] for line in wide):
            return f"the stock that is wide enough for {_mm(width)} has run out ({names})"
        return f"{_NO_TIME}; this one takes all that is wide enough ({names})"

    def _limited(self, width: float, line: RollStock) -> str:
        """Names the limits that can keep a piece off a line that is wide enough for it."""
        limits = []
        if (least := self._problem.term(line, "min_used_width_mm")) > width:
            limits.append(f"reach the least used width of {_mm(least)} within {_mm(self._usable[line.id])}")
            if knives := self._problem.term(line, "max_pieces"):
                limits.append(f"are at most {knives:,} pieces (max_pieces)")
        if (widths := self._problem.term(line, "max_widths")) and (limits or self._runs(line)):
            limits.append(f"have at most {widths:,} width{'s' * (widths > 1)} (max_widths)")
        if runs := self._runs(line):
            limits.append(f"run {runs}")
        if not limits:
            return _NO_TIME
        found = f"{_mm(width)} wide; no layout was found in which it and the pieces still to cut"
        return f'{found} {" and ".join(limits)} on stock "{line.id}"'


def _mm(width: float) -> str:
    return f"{number(max(width, 0.0), SIZE_DECIMALS)} mm"
