"""What a sound plan of rolls achieves."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate

from trimline.core.fields import SIZE_DECIMALS
from trimline.rolls.plan import RollLayout
from trimline.rolls.verify.ruler import PER_MM, Ruler


def figures_of(ruler: Ruler, layouts: Sequence[RollLayout]) -> dict[str, int | float]:
    """The counts and widths, and the weights if those of all layouts are known."""
    taken = sum(layout.count * ruler.stock[layout.stock].width_mm for layout in layouts)
    sold = sum(layout.count * ruler.sold(layout) for layout in layouts) / PER_MM
    kept = sum(layout.count * ruler.leftover_mm(layout) for layout in layouts)
    trim = max(0.0, round(taken - sold - kept, SIZE_DECIMALS))
    return {
        "stock_used": sum(layout.count for layout in layouts),
        "knife_settings": len(set(map(ruler.setting, layouts))),
        "knife_moves": _knife_moves(ruler, layouts),
        "max_open_orders": _max_open_orders(layouts),
        "trim_mm": trim,
        "leftover_mm": round(float(kept), SIZE_DECIMALS),
        "trim_ratio": trim / taken if taken else 0.0,
        **_weights(ruler, layouts),
    }


def _weights(ruler: Ruler, layouts: Sequence[RollLayout]) -> dict[str, float]:
    product = kept = scrap = 0.0
    for layout in layouts:
        if not (per_mm := ruler.kg_per_mm(layout.pieces, layout.stock)):
            return {}
        leftover = ruler.leftover_mm(layout)
        rolls = (ruler.roll_kg(name) or per_mm * ruler.orders[name].width_mm for name in layout.pieces)
        product += layout.count * sum(rolls)
        kept += layout.count * per_mm * leftover
        lost = ruler.stock[layout.stock].width_mm - ruler.sold(layout) / PER_MM - leftover
        scrap += layout.count * per_mm * max(0.0, lost)
    if not layouts:
        return {}
    weights = {
        "stock_kg": product + kept + scrap,
        "product_kg": product,
        "leftover_kg": kept,
        "scrap_kg": scrap,
    }
    return {name: round(kg, 6) for name, kg in weights.items()} | {"scrap_ratio": scrap / (product + scrap)}


def _knife_moves(ruler: Ruler, layouts: Sequence[RollLayout]) -> int:
    """Knives to place where the last layout on the same stock line had none."""
    standing: dict[str, set[int]] = {}
    moves = 0
    for layout in layouts:
        knives = set(ruler.knives(layout))
        moves += len(knives.difference(standing.get(layout.stock, ())))
        standing[layout.stock] = knives
    return moves


def _max_open_orders(layouts: Sequence[RollLayout]) -> int:
    """An order is open from the first layout that cuts it to the last."""
    places = [(order, position) for position, layout in enumerate(layouts) for order in layout.pieces]
    started, ended = Counter(dict(reversed(places)).values()), Counter(dict(places).values())
    return max(accumulate(started.get(at, 0) - ended.get(at - 1, 0) for at in range(len(layouts))), default=0)
