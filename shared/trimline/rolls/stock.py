"""What cutting a plan takes from the stock, and the offcuts that it returns."""

from collections import Counter

from trimline.core.kind import Leftover, StockMovement
from trimline.rolls.plan import RollsPlan
from trimline.rolls.problem import RollsProblem, RollStock
from trimline.rolls.verify import Ruler


def stock_movement(problem: RollsProblem, plan: RollsPlan) -> StockMovement:
    ruler = Ruler(problem)
    used: Counter[str] = Counter()
    offcuts: Counter[tuple[str, float]] = Counter()
    for layout in plan.layouts:
        used[layout.stock] += layout.count
        if width := ruler.leftover_mm(layout):
            offcuts[layout.stock, width] += layout.count
    leftovers = [_leftover(ruler.stock[parent], width, count) for (parent, width), count in offcuts.items()]
    return StockMovement(dict(used), leftovers)


def _leftover(parent: RollStock, width_mm: float, count: int) -> Leftover:
    """An offcut costs its share of the parent. It is too narrow to inherit a least used width."""
    value = width_mm if parent.cost is None else parent.cost * width_mm / parent.width_mm
    inherited = parent.model_dump(include={"length_m", "max_pieces", "edge_trim_mm"}, exclude_none=True)
    priced = {} if parent.cost is None else {"cost": value}
    return Leftover(parent.id, count, {"width_mm": width_mm, **inherited, **priced, "leftover": True}, value)
