"""Why an order is left short, in a planner's words."""

import heapq
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence

from trimline.core.plan import Unplanned
from trimline.core.units import number
from trimline.optimise.integers import Grid
from trimline.skiving.plan import RollBar
from trimline.skiving.problem import RollOrder, SkivingProblem

_millionths = Grid(1).steps


def unplanned_orders(problem: SkivingProblem, layouts: Sequence[RollBar]) -> list[Unplanned]:
    made: Counter[str] = Counter()
    for layout in layouts:
        for name, copies in Counter(layout.rolls).items():
            made[name] += copies * layout.count
    short = [order for order in problem.orders if made[order.id] < order.count]
    if not short:
        return []
    stock = _Stock(problem, layouts)
    return [Unplanned(order=order.id, reason=stock.reason(order)) for order in short]


class _Stock:
    """For each width in stock: the length at least that wide, how much of it is used, and the longest bar."""

    def __init__(self, problem: SkivingProblem, layouts: Sequence[RollBar]) -> None:
        self.limit = problem.settings.max_splices
        used: Counter[str] = Counter()
        for layout in layouts:
            for piece in layout.reels:
                used[piece.stock] += _millionths(piece.length_m) * layout.count
        lines = sorted((line for line in problem.stock if line.count != 0), key=lambda line: line.width_mm)
        trim = 2 * _millionths(problem.settings.edge_trim_mm)
        self.rooms = [_millionths(line.width_mm) - trim for line in lines]
        self.totals: list[tuple[int, int, int]] = []
        longest: list[tuple[int, int]] = []
        held = taken = reach = joined = 0
        for line in reversed(lines):
            length, count = _millionths(line.length_m), 2**63 if line.count is None else line.count
            held, taken = held + length * count, taken + used[line.id]
            heapq.heappush(longest, (length, count))
            reach, joined = reach + length * count, joined + count
            while self.limit is not None and joined > self.limit + 1:
                length, count = heapq.heappop(longest)
                dropped = min(count, joined - self.limit - 1)
                reach, joined = reach - length * dropped, joined - dropped
                if dropped < count:
                    heapq.heappush(longest, (length, count - dropped))
            self.totals.append((held, taken, reach))
        self.totals.reverse()

    def reason(self, order: RollOrder) -> str:
        if not self.rooms:
            return "there are no reels in stock"
        width, length = _millionths(order.width_mm), _millionths(order.length_m)
        if width > self.rooms[-1]:
            widest = _shown(max(0, self.rooms[-1]))
            return f"{_shown(width)} mm wide; the widest stock leaves {widest} mm after edge trim"
        held, taken, reach = self.totals[bisect_left(self.rooms, width)]
        reels = f"the reels wide enough for {_shown(width)} mm"
        if held < length:
            return f"{_shown(length)} m long; {reels} join to only {_shown(held)} m"
        if reach < length:
            return f"{_shown(length)} m long; with at most {self._splices()} {reels} reach {_shown(reach)} m"
        within = "" if self.limit is None else f" with at most {self._splices()}"
        return (
            f"not enough stock: the plan uses {_shown(taken)} m of the {_shown(held)} m on {reels}, "
            f"and another roll needs {_shown(length)} m{within}"
        )

    def _splices(self) -> str:
        return f"{self.limit:,} splice{'s' * (self.limit != 1)}"


def _shown(millionths: int) -> str:
    return number(Grid(1).size(millionths), 6)
