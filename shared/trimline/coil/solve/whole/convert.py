"""Solutions to layouts, and back."""

import math
from collections import Counter, defaultdict

from trimline.coil.plan import CoilLayout, CoilPlan, Section
from trimline.coil.reasons import unplanned_orders
from trimline.coil.solve.sequence import running_order
from trimline.coil.solve.whole.model import Model, Pattern, Solution


def to_plan(model: Model, solution: Solution, proven_short: bool = False) -> CoilPlan:
    """The plan, in running order and with its reasons."""
    coils = Counter(model.patterns(solution))
    layouts = running_order(model.problem, [_layout(model, *alike) for alike in coils.items()])
    return CoilPlan(layouts=layouts, unplanned=unplanned_orders(model.problem, layouts, proven_short))


def _layout(model: Model, pattern: Pattern, count: int) -> CoilLayout:
    route, orders = model.routes[pattern.way], model.problem.orders
    section = Section(
        strips=[orders[order].id for order, strips in pattern.strips for _ in range(strips)],
        length_m=round(route.slit_m, 6),
        repeats=max(route.repeats(orders[order])[0] for order, _ in pattern.strips),
    )
    return CoilLayout(
        stock=route.stock.id,
        count=count,
        width_mm=route.mother.width_mm,
        length_m=route.mother.length_m,
        sections=[section],
        line=route.slitter.id,
    )


def to_solution(model: Model, plan: CoilPlan) -> Solution:
    """The layouts of a verified plan that slit a whole coil with one setting. The others are left out."""
    positions = {order.id: position for position, order in enumerate(model.problem.orders)}
    ways = defaultdict(list)
    for way, route in enumerate(model.routes):
        ways[route.stock.id, route.slitter.id].append(way)
    patterns = []
    for layout in plan.layouts:
        section = layout.sections[0]
        strips = tuple(sorted(Counter(positions[name] for name in section.strips).items()))
        whole = (
            Pattern(way, strips)
            for way in ways[layout.stock, layout.line]
            if math.isclose(section.length_m, model.routes[way].slit_m, abs_tol=2e-3)
        )
        if pattern := next(filter(model.is_legal, whole), None):
            patterns += [pattern] * layout.count
    return model.solution(patterns)
