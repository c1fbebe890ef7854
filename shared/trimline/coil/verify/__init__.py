"""Checks a slitting plan against its problem, and recomputes the profit and every figure."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from trimline.coil.plan import CoilLayout, CoilPlan, Section
from trimline.coil.problem import CoilOrder, CoilProblem, CoilStock
from trimline.core.fields import exact
from trimline.core.plan import Fulfilment
from trimline.core.units import number
from trimline.core.verdict import Verdict, overdrawn_stock

# Widths are compared exactly. Lengths are often quotients, so they get a micrometre.
_LENGTH_SLACK_M = 1e-6
_AREA_SLACK = 1e-9
_LEAST_END_M = 1e-3


@dataclass
class _Totals:
    """Sums over all mother coils. `charges` is what they cost, less what their ends earn."""

    made_m2: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    stock_m2: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    stock_coils: Counter[str] = field(default_factory=Counter)
    end_m2: float = 0.0
    coils_with_end: int = 0
    sections: int = 0
    charges: float = 0.0


def verify(problem: CoilProblem, plan: CoilPlan) -> Verdict:
    orders = {order.id: order for order in problem.orders}
    stock = {line.id: line for line in problem.stock}
    violations = [
        f"layouts[{position}]{fault}"
        for position, layout in enumerate(plan.layouts)
        for fault in _layout_faults(problem, layout, orders, stock)
    ]
    if violations:
        return Verdict(violations)
    totals, end_step = _Totals(), problem.end_step_m2
    for layout in plan.layouts:
        _add_areas(totals, layout, orders)
        totals.charges += layout.count * _charges(problem, layout, stock[layout.stock], end_step)
    figures = _figures(problem, totals)
    violations += overdrawn_stock(problem.stock, totals.stock_coils)
    violations += _limit_faults(problem, totals)
    profit = _income(problem, totals) - totals.charges
    return Verdict(violations, profit, figures, _fulfilment(problem, totals))


def _layout_faults(
    problem: CoilProblem, layout: CoilLayout, orders: Mapping[str, CoilOrder], stock: Mapping[str, CoilStock]
) -> Iterator[str]:
    line = stock.get(layout.stock)
    if line is None:
        yield f': there is no stock "{layout.stock}"'
        return
    if not line.narrowest_mm <= layout.width_mm <= line.width_mm:
        widths = _span(line.narrowest_mm, line.width_mm)
        yield f': {number(layout.width_mm, 6)} mm wide, but stock "{line.id}" is {widths} mm wide'
    if not line.shortest_m - _LENGTH_SLACK_M <= layout.length_m <= line.length_m + _LENGTH_SLACK_M:
        lengths = _span(line.shortest_m, line.length_m)
        yield f': {number(layout.length_m, 6)} m long, but stock "{line.id}" is {lengths} m long'
    used = math.fsum(section.length_m for section in layout.sections)
    if used > layout.length_m + _LENGTH_SLACK_M:
        yield f": the sections take {number(used, 6)} m of a coil of {number(layout.length_m, 6)} m"
    for position, section in enumerate(layout.sections):
        for fault in _section_faults(problem, layout, section, orders):
            yield f".sections[{position}]: {fault}"


def _span(least: float, most: float) -> str:
    return number(most, 6) if least == most else f"{number(least, 6)} to {number(most, 6)}"


def _section_faults(
    problem: CoilProblem, layout: CoilLayout, section: Section, orders: Mapping[str, CoilOrder]
) -> Iterator[str]:
    strips = Counter(section.strips)
    if unknown := [name for name in strips if name not in orders]:
        yield f'there is no order "{unknown[0]}"'
        return
    most_strips = problem.settings.max_strips
    if most_strips is not None and len(section.strips) > most_strips:
        yield f"{len(section.strips):,} strips, but max_strips is {most_strips:,}"
    width = sum(count * exact(orders[name].width_mm) for name, count in strips.items())
    if width > (usable := problem.usable_width(layout.width_mm)):
        yield (
            f"the strips are {number(float(width), 6)} mm wide, but the coil leaves "
            f"{number(float(usable), 6)} mm after edge trim"
        )
    for name in strips:
        yield from _order_faults(orders[name], layout.width_mm, section.length_m / section.repeats)


def _order_faults(order: CoilOrder, mother_width: float, product_length: float) -> Iterator[str]:
    made = f'the product coils are {number(product_length, 6)} m long, but order "{order.id}" takes'
    if product_length < order.min_length_m - _LENGTH_SLACK_M:
        yield f"{made} at least {number(order.min_length_m, 6)} m"
    if order.max_length_m is not None and product_length > order.max_length_m + _LENGTH_SLACK_M:
        yield f"{made} at most {number(order.max_length_m, 6)} m"
    if order.mother_widths_mm is not None and mother_width not in order.mother_widths_mm:
        widths = " or ".join(number(width, 6) for width in order.mother_widths_mm)
        yield f'order "{order.id}" must come from a coil of {widths} mm, not {number(mother_width, 6)} mm'


def _add_areas(totals: _Totals, layout: CoilLayout, orders: Mapping[str, CoilOrder]) -> None:
    for section in layout.sections:
        for name, strips in Counter(section.strips).items():
            totals.made_m2[name] += layout.count * strips * orders[name].width_mm / 1000 * section.length_m
    totals.stock_m2[layout.stock] += layout.count * layout.width_mm / 1000 * layout.length_m
    totals.stock_coils[layout.stock] += layout.count
    totals.end_m2 += layout.count * layout.width_mm / 1000 * layout.end_m
    totals.coils_with_end += layout.count * (layout.end_m >= _LEAST_END_M)
    totals.sections += layout.count * len(layout.sections)


def _charges(problem: CoilProblem, layout: CoilLayout, line: CoilStock, end_step_m2: float) -> float:
    prices = problem.settings.prices
    end_m2 = layout.width_mm / 1000 * layout.end_m
    end_steps = min(math.floor(end_m2 / end_step_m2 + 1e-7), problem.settings.end_loss_steps - 1)
    return (
        prices.material_m2 * layout.width_mm / 1000 * layout.length_m
        + prices.machine_m * layout.length_m
        + prices.scatter * len({name for section in layout.sections for name in section.strips})
        + prices.knife_change * len(layout.sections)
        + prices.repeat * sum(section.repeats for section in layout.sections)
        + prices.short_coil * (1 - layout.length_m / line.length_m)
        + prices.end_loss_coil * (layout.end_m >= _LEAST_END_M)
        - prices.end_loss_gathering * end_steps**2
        - prices.end_leftover_m2 * end_m2
    )


def _sold_m2(problem: CoilProblem, totals: _Totals) -> float:
    return math.fsum(
        min(totals.made_m2[order.id], problem.order_size(order) * (1 + order.tolerance))
        for order in problem.orders
    )


def _income(problem: CoilProblem, totals: _Totals) -> float:
    prices, sold = problem.settings.prices, _sold_m2(problem, totals)
    income = prices.product_m2 * sold + prices.overproduction_m2 * (math.fsum(totals.made_m2.values()) - sold)
    for order in problem.orders:
        price = prices.over_nominal_kg if order.over_nominal_price is None else order.over_nominal_price
        income -= price * max(0.0, totals.made_m2[order.id] * problem.settings.kg_m2 - order.weight_kg)
    return income


def _figures(problem: CoilProblem, totals: _Totals) -> dict[str, int | float]:
    material, made = math.fsum(totals.stock_m2.values()), math.fsum(totals.made_m2.values())
    sold = _sold_m2(problem, totals)
    amounts = {
        "sales": problem.settings.prices.product_m2 * sold,
        "material_m2": material,
        "sold_m2": sold,
        "overproduction_m2": made - sold,
        "side_trim_m2": material - made - totals.end_m2,
        "end_trim_m2": totals.end_m2,
    }
    return {
        "trim_ratio": max(0.0, round(1 - made / material, 9)) if material else 0.0,
        "loss_ratio": max(0.0, round(material / sold - 1, 9)) if sold else 0.0,
        **{name: max(0.0, round(amount, 6)) for name, amount in amounts.items()},
        "mother_coils": totals.stock_coils.total(),
        "coils_with_end_loss": totals.coils_with_end,
        "knife_changes": totals.sections,
    }


def _limit_faults(problem: CoilProblem, totals: _Totals) -> Iterator[str]:
    for line in problem.stock:
        used = totals.stock_m2.get(line.id, 0.0)
        if line.max_area_m2 is not None and used > line.max_area_m2 * (1 + _AREA_SLACK):
            yield (
                f'stock "{line.id}": the plan uses {number(used)} m², '
                f"but max_area_m2 is {number(line.max_area_m2)}"
            )
    cap, sold = problem.settings.max_loss_ratio, _sold_m2(problem, totals)
    loss = math.fsum(totals.stock_m2.values()) - sold
    if cap is not None and loss > (cap + _AREA_SLACK) * sold:
        yield (
            f"layouts: trim and overproduction are {loss / sold:.4%} of the area sold, "
            f"but max_loss_ratio allows {cap:.4%}"
        )


def _fulfilment(problem: CoilProblem, totals: _Totals) -> list[Fulfilment]:
    weights = ((order, totals.made_m2[order.id] * problem.settings.kg_m2) for order in problem.orders)
    return [
        Fulfilment(
            order=order.id,
            unit="kg",
            ordered=order.weight_kg,
            planned=round(weight, 6),
            met=order.is_met_by(round(weight, 6)),
        )
        for order, weight in weights
    ]
