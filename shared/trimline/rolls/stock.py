"""What cutting a plan takes from the stock, and the offcuts that it returns."""

from collections import Counter

from trimline.core.kind import Leftover, StockMovement
from trimline.core.problem import Stock
from trimline.rolls.plan import RollsPlan
from trimline.rolls.problem import RollsProblem, RollStock
from trimline.rolls.verify.ruler import Ruler


def stock_movement(problem: RollsProblem, plan: RollsPlan) -> StockMovement:
    """An offcut is as long as the rolls beside it or, if they do not say, as its parent."""
    ruler = Ruler(problem)
    used: Counter[str] = Counter()
    offcuts: Counter[tuple[str, float, float | None]] = Counter()
    for layout in plan.layouts:
        used[layout.stock] += layout.count
        if width := ruler.leftover_mm(layout):
            length = next(iter(ruler.named(layout.pieces, "length_m")), ruler.stock[layout.stock].length_m)
            offcuts[layout.stock, width, length] += layout.count
    leftovers = [
        _leftover(ruler.stock[name], width, length, count) for (name, width, length), count in offcuts.items()
    ]
    return StockMovement(dict(used), leftovers)


def _leftover(parent: RollStock, width_mm: float, length_m: float | None, count: int) -> Leftover:
    """An offcut costs its share of the parent. It is too small to inherit a least width or a least run."""
    value = width_mm if parent.cost is None else parent.cost * width_mm / parent.width_mm
    own = {*Stock.model_fields, "min_used_width_mm", "min_run", "run_multiple"}
    line = parent.model_dump(exclude=own, exclude_none=True) | parent.inheritance()
    line |= {"width_mm": width_mm, "leftover": True} | ({"length_m": length_m} if length_m else {})
    return Leftover(parent.id, count, line | ({} if parent.cost is None else {"cost": value}), value)
