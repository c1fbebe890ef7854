"""The objective and the figures of a plan."""

from collections import Counter
from collections.abc import Mapping

from trimline.core.plan import Fulfilment
from trimline.core.verdict import Verdict
from trimline.skiving.plan import SkivingPlan
from trimline.skiving.problem import SkivingProblem
from trimline.skiving.verify.unwinding import MILLION, SQUARE_METRE, Unwinding, Web, millionths


def measure(problem: SkivingProblem, plan: SkivingPlan, unwinding: Unwinding) -> Verdict:
    """A verdict without violations. Rolls beyond an order's count are trim."""
    orders, settings = {order.id: order for order in problem.orders}, problem.settings
    made: Counter[str] = Counter()
    sold, optional, product_kg = 0, 0, 0.0
    for layout, web in zip(plan.layouts, unwinding.webs, strict=True):
        grammage = mean_grammage(unwinding, web) or 0
        for name, copies in Counter(layout.rolls).items():
            order = orders[name]
            wanted = max(0, min(copies * layout.count, order.count - made[name]))
            area = wanted * millionths(order.width_mm) * millionths(order.length_m)
            made[name] += copies * layout.count
            sold, optional = sold + area, optional + area * order.optional
            product_kg += area / SQUARE_METRE * grammage / 1000
    used = {name: use.started for name, use in unwinding.uses.items()}
    opened = {(name, millionths(unwinding.stock[name].length_m)): count for name, count in used.items()}
    kept, splices = unwinding.leftovers(), sum(web.splices for web in unwinding.webs)
    charged = _area(unwinding, opened) - _area(unwinding, kept)
    figures: dict[str, int | float] = {
        "trim_ratio": (charged - sold) / charged if charged else 0.0,
        "utilisation_ratio": sold / charged if charged else 0.0,
        "reel_area_m2": charged / SQUARE_METRE,
        "roll_area_m2": sold / SQUARE_METRE,
        "leftover_area_m2": _area(unwinding, kept) / SQUARE_METRE,
        "reels_used": sum(used.values()),
        "roll_bars": sum(layout.count for layout in plan.layouts),
        "splices": splices,
    }
    if settings.divide_cost_m2:
        figures["reels_divided"] = kept.total()
    if optional:
        figures["optional_area_m2"] = optional / SQUARE_METRE
    if used and all(unwinding.grammage(unwinding.stock[name]) for name in used):
        figures |= _weights(_weight(unwinding, opened), product_kg, _weight(unwinding, kept))
    fulfilment = [
        Fulfilment(
            order=name, unit="pieces", ordered=order.count, planned=made[name], met=made[name] >= order.count
        )
        for name, order in orders.items()
    ]
    objective = (charged - settings.optional_credit_ratio * optional) / SQUARE_METRE
    objective += splices * settings.splice_cost_m2 + kept.total() * settings.divide_cost_m2
    new = {reel: count for reel, count in opened.items() if not unwinding.stock[reel[0]].leftover}
    opening = (_area(unwinding, reels) / SQUARE_METRE for reels in (new, opened))
    return Verdict(
        [], objective, figures, fulfilment, used, (-optional / SQUARE_METRE, *opening, kept.total())
    )


def mean_grammage(unwinding: Unwinding, web: Web) -> float | None:
    """Along one bar; None unless that of each reel is known."""
    parts = [(unwinding.grammage(draw.stock) or 0.0, draw.length) for draw in web.draws]
    total = sum(grammage * length for grammage, length in parts) / sum(length for _, length in parts)
    return total if min(parts)[0] else None


def _area(unwinding: Unwinding, reels: Mapping[tuple[str, int], int]) -> int:
    return sum(
        count * length * millionths(unwinding.stock[name].width_mm) for (name, length), count in reels.items()
    )


def _weight(unwinding: Unwinding, reels: Mapping[tuple[str, int], int]) -> float:
    lines = ((unwinding.stock[name], count * length / MILLION) for (name, length), count in reels.items())
    return sum(metres * line.width_mm * (unwinding.grammage(line) or 0) / 1e6 for line, metres in lines)


def _weights(stock: float, product: float, leftover: float) -> dict[str, float]:
    scrap = max(0.0, stock - product - leftover)
    weights = {"stock_kg": stock, "product_kg": product, "leftover_kg": leftover, "scrap_kg": scrap}
    return {**weights, "scrap_ratio": scrap / (scrap + product or 1)}
