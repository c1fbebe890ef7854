"""What cutting a plates plan takes from the stock, and what it gives back."""

from collections import Counter

from trimline.core.kind import Leftover, StockMovement
from trimline.plates.plan import PlatesPlan
from trimline.plates.problem import PlatesProblem
from trimline.plates.verify.boxes import Box, box_at, box_of
from trimline.plates.verify.worth import terms_of

_NOT_INHERITED = ("id", "count", "cost", "leftover", "blocked")


def stock_movement(problem: PlatesProblem, plan: PlatesPlan) -> StockMovement:
    """A leftover keeps its parent's steel, grain and terms, and is never dearer than its share of it."""
    stock = terms_of(problem, {layout.stock for layout in plan.layouts})
    grade = problem.stock_default("grade")
    used: Counter[str] = Counter()
    kept: Counter[tuple[str, Box]] = Counter()
    for layout in plan.layouts:
        used[layout.stock] += layout.count
        for part in layout.leftovers:
            width, height, thickness = box_of(part, stock[layout.stock].box).sides_mm
            kept[layout.stock, box_at((0, 0, 0), (width, height, thickness))] += layout.count
    leftovers = []
    for (parent, box), count in kept.items():
        terms, (width, height, thickness) = stock[parent], box.sides_mm
        line = {"grade": grade} if grade else {}
        line |= {name: term for name, term in terms.slab.to_dict().items() if name not in _NOT_INHERITED}
        line.update(width_mm=width, height_mm=height)
        value = terms.cost * box.volume / terms.box.volume
        if terms.thickness_mm:
            line["thickness_mm"], value = thickness, terms.value(box)
        cheaper = terms.discount < 1 or terms.is_offcut(box)
        if cheaper if terms.thickness_mm else terms.slab.cost is not None:
            line["cost"] = value
        leftovers.append(Leftover(parent, count, line, value))
    return StockMovement(dict(used), leftovers)
