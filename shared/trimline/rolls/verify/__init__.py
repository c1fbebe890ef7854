"""Checks a plan against every rule and recomputes its figures, in exact arithmetic."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate

from trimline.core.fields import SIZE_DECIMALS, exact
from trimline.core.plan import Fulfilment
from trimline.core.units import number
from trimline.core.verdict import Verdict, overdrawn_stock
from trimline.rolls.plan import RollLayout, RollsPlan
from trimline.rolls.problem import RollOrder, RollsProblem

_PER_MM: int = 10**SIZE_DECIMALS


def _whole(size: float | Fraction) -> int:
    return round(size * _PER_MM)


def _mm(size: int) -> str:
    return f"{number(size / _PER_MM, SIZE_DECIMALS)} mm"


class Ruler:
    """Measures layouts in whole millionths of a millimetre, on which every size lies."""

    def __init__(self, problem: RollsProblem) -> None:
        self.stock = {line.id: line for line in problem.stock}
        self.limits = {line.id: problem.limits(line) for line in problem.stock}
        self.widths = {order.id: _whole(order.width_mm) for order in problem.orders}
        self._kerf = _whole(problem.settings.kerf_mm)
        least = problem.settings.min_leftover_mm
        self._min_leftover = None if least is None else _whole(least)

    def sold(self, layout: RollLayout) -> int:
        return sum(self.widths[order] for order in layout.pieces)

    def used(self, layout: RollLayout) -> int:
        """The pieces and the kerfs between them."""
        return self.sold(layout) + self._kerf * (len(layout.pieces) - 1)

    def usable(self, layout: RollLayout) -> int:
        return _whole(self.limits[layout.stock].usable_width)

    def leftover_mm(self, layout: RollLayout) -> float:
        """The width of the offcut, after the cut that frees it, if it is worth keeping; else 0."""
        offcut = self.usable(layout) - self.used(layout) - self._kerf
        return offcut / _PER_MM if self._min_leftover is not None and offcut >= self._min_leftover else 0.0

    def knives(self, layout: RollLayout) -> list[int]:
        """Where each piece ends, measured from the trimmed edge."""
        ends = accumulate(self.widths[order] + self._kerf for order in layout.pieces)
        return [end - self._kerf for end in ends]


def verify(problem: RollsProblem, plan: RollsPlan) -> Verdict:
    ruler = Ruler(problem)
    violations = [
        f"layouts[{position}]: {fault}"
        for position, layout in enumerate(plan.layouts)
        for fault in list(_unknown_names(ruler, layout)) or _broken_limits(ruler, layout)
    ]
    made: Counter[str] = Counter()
    used: Counter[str] = Counter()
    for layout in plan.layouts:
        used[layout.stock] += layout.count
        for order in layout.pieces:
            made[order] += layout.count
    violations += overdrawn_stock(problem.stock, used)
    violations += _surplus(problem, made)
    if violations:
        return Verdict(violations)
    figures = _figures(ruler, plan.layouts)
    cost = sum(exact(ruler.stock[name].price) * count for name, count in used.items())
    objective = cost + exact(problem.settings.setup_cost) * int(figures["knife_settings"])
    fulfilment = [_fulfilment(problem, order, made[order.id]) for order in problem.orders]
    return Verdict([], float(objective), figures, fulfilment)


def _unknown_names(ruler: Ruler, layout: RollLayout) -> Iterator[str]:
    if layout.stock not in ruler.stock:
        yield f'stock "{layout.stock}" is not in the problem'
    for order in dict.fromkeys(layout.pieces):
        if order not in ruler.widths:
            yield f'order "{order}" is not in the problem'


def _broken_limits(ruler: Ruler, layout: RollLayout) -> Iterator[str]:
    if not layout.pieces:
        yield "has no pieces"
        return
    limits, used, stock = ruler.limits[layout.stock], ruler.used(layout), f'stock "{layout.stock}"'
    if used > ruler.usable(layout):
        usable = _mm(max(0, ruler.usable(layout)))
        yield f"its pieces and kerfs take {_mm(used)}, but {stock} leaves {usable} after edge trim"
    if used < (least := _whole(limits.min_used_width)):
        yield f"uses {_mm(used)}, but the least used width of {stock} is {_mm(least)}"
    if len(layout.pieces) > limits.max_pieces:
        yield f"has {len(layout.pieces):,} pieces, but {stock} allows {limits.max_pieces:,}"


def _surplus(problem: RollsProblem, made: Counter[str]) -> Iterator[str]:
    for order in problem.orders:
        if made[order.id] > (most := problem.quantity(order).most):
            cut = made[order.id]
            yield f'order "{order.id}": the plan cuts {cut:,} pieces, but at most {most:,} are wanted'


def _fulfilment(problem: RollsProblem, order: RollOrder, made: int) -> Fulfilment:
    quantity = problem.quantity(order)
    met = made >= quantity.least
    if order.weight_kg is None:
        return Fulfilment(order=order.id, unit="pieces", ordered=quantity.nominal, planned=made, met=met)
    weight = made * problem.roll_weight_kg(order)
    return Fulfilment(order=order.id, unit="kg", ordered=order.weight_kg, planned=weight, met=met)


def _figures(ruler: Ruler, layouts: Sequence[RollLayout]) -> dict[str, int | float]:
    taken = sum(layout.count * ruler.stock[layout.stock].width_mm for layout in layouts)
    sold = sum(layout.count * ruler.sold(layout) for layout in layouts) / _PER_MM
    kept = sum(layout.count * ruler.leftover_mm(layout) for layout in layouts)
    trim = max(0.0, round(taken - sold - kept, SIZE_DECIMALS))
    settings = {(layout.stock, *sorted(ruler.widths[order] for order in layout.pieces)) for layout in layouts}
    return {
        "stock_used": sum(layout.count for layout in layouts),
        "knife_settings": len(settings),
        "knife_moves": _knife_moves(ruler, layouts),
        "max_open_orders": _max_open_orders(layouts),
        "trim_mm": trim,
        "leftover_mm": round(float(kept), SIZE_DECIMALS),
        "trim_ratio": trim / taken if taken else 0.0,
    }


def _knife_moves(ruler: Ruler, layouts: Sequence[RollLayout]) -> int:
    """Knives to place where the last layout on the same stock line had none."""
    standing: dict[str, set[int]] = {}
    moves = 0
    for layout in layouts:
        knives = set(ruler.knives(layout))
        moves += len(knives - standing.get(layout.stock, set()))
        standing[layout.stock] = knives
    return moves


def _max_open_orders(layouts: Sequence[RollLayout]) -> int:
    """An order is open from the first layout that cuts it to the last."""
    last = {order: position for position, layout in enumerate(layouts) for order in layout.pieces}
    open_orders: set[str] = set()
    most = 0
    for position, layout in enumerate(layouts):
        open_orders.update(layout.pieces)
        most = max(most, len(open_orders))
        open_orders.difference_update(order for order in layout.pieces if last[order] == position)
    return most
