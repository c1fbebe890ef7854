"""What cutting a plates plan takes from the stock, and what it gives back."""

from collections import Counter

from trimline.core.kind import Leftover, StockMovement
from trimline.plates.plan import PlatesPlan
from trimline.plates.problem import PlatesProblem
from trimline.plates.verify.boxes import box_at
from trimline.plates.verify.worth import value

_NOT_INHERITED = ("id", "count", "cost", "leftover")


def stock_movement(problem: PlatesProblem, plan: PlatesPlan) -> StockMovement:
    """A leftover keeps its parent's grain and terms: price, density, weight classes and least sides."""
    stock = {slab.id: slab for slab in problem.stock}
    used: Counter[str] = Counter()
    kept: Counter[tuple[str, float, float, float]] = Counter()
    for layout in plan.layouts:
        used[layout.stock] += layout.count
        for part in layout.leftovers:
            kept[layout.stock, part.width_mm, part.height_mm, part.thickness_mm] += layout.count
    leftovers = []
    for (parent, width, height, thickness), count in kept.items():
        line = {name: term for name, term in stock[parent].to_dict().items() if name not in _NOT_INHERITED}
        line.update(width_mm=width, height_mm=height, thickness_mm=thickness)
        volume = box_at((0, 0, 0), (width, height, thickness)).volume
        leftovers.append(Leftover(parent, count, line, value(volume, problem.terms(stock[parent]))))
    return StockMovement(dict(used), leftovers)
