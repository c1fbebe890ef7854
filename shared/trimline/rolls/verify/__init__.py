"""Checks a plan against every rule and recomputes its figures, from the documents' raw fields."""

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from trimline.core.fields import exact
from trimline.core.plan import Fulfilment
from trimline.core.units import listed
from trimline.core.verdict import Verdict, overdrawn_stock
from trimline.rolls.plan import RollsPlan
from trimline.rolls.problem import RollOrder, RollsProblem
from trimline.rolls.verify.figures import figures_of
from trimline.rolls.verify.ruler import Ruler
from trimline.rolls.verify.rules import layout_faults, run_faults


def verify(problem: RollsProblem, plan: RollsPlan) -> Verdict:
    """Ties go to less new stock, less stock, more optional fill, fewer settings, fuller orders, less trim."""
    ruler = Ruler(problem)
    violations = list(layout_faults(ruler, plan.layouts))
    made: Counter[str] = Counter()
    used: Counter[str] = Counter()
    for layout in plan.layouts:
        used[layout.stock] += layout.count
        for name in layout.pieces:
            made[name] += layout.count
    violations += overdrawn_stock(problem.stock, used)
    fulfilment = []
    for order in problem.orders:
        (fewest, most), cut = ruler.allowed(order), made[order.id]
        if cut > most:
            violations.append(
                f'order "{order.id}": the plan cuts {cut:,} pieces, but at most {most:,} are wanted'
            )
        fulfilment.append(_fulfilment(ruler, order, cut, met=cut >= fewest))
    if violations:
        return Verdict(violations)
    figures = figures_of(ruler, plan.layouts)
    lines = [(ruler.stock[name], count) for name, count in used.items()]
    cost = sum(
        (exact(line.width_mm if line.cost is None else line.cost) * count for line, count in lines),
        Fraction(),
    )
    ties = (
        sum(line.width_mm * count for line, count in lines if not line.leftover),
        sum(line.width_mm * count for line, count in lines),
        -sum(order.width_mm * made[order.id] for order in problem.orders if order.optional),
        figures["knife_settings"],
        -sum(_served_mm(ruler, line, made[line.order]) for line in fulfilment),
        figures["trim_mm"],
    )
    objective = float(cost + exact(problem.settings.setup_cost) * int(figures["knife_settings"]))
    violations = list(run_faults(ruler, plan.layouts))
    return Verdict(violations, objective, figures, fulfilment, dict(used), ties, list(_notes(ruler, plan)))


def _fulfilment(ruler: Ruler, order: RollOrder, made: int, *, met: bool) -> Fulfilment:
    if order.weight_kg is not None:
        weight = made * ruler.roll_kg(order.id)
        return Fulfilment(order=order.id, unit="kg", ordered=order.weight_kg, planned=weight, met=met)
    ordered = (order.min_count or 0) if order.count is None else order.count
    return Fulfilment(order=order.id, unit="pieces", ordered=ordered, planned=made, met=met)


def _served_mm(ruler: Ruler, line: Fulfilment, made: int) -> float:
    """The width of an order's pieces, up to the amount ordered."""
    ordered = (
        line.ordered
        if line.unit == "pieces"
        else math.ceil(round(line.ordered / ruler.roll_kg(line.order), 9))
    )
    return min(made, ordered) * ruler.orders[line.order].width_mm


def _notes(ruler: Ruler, plan: RollsPlan) -> Iterator[str]:
    longer = {
        f'"{layout.stock}"': None
        for layout in plan.layouts
        if (reel := ruler.stock[layout.stock].length_m)
        and any(length < reel for length in ruler.named(layout.pieces, "length_m"))
    }
    if longer:
        yield (
            f"Stock {listed(list(longer))} is longer than the rolls cut from it. Each set counts as one "
            "piece of stock, and the rest of its length is not planned."
        )
