"""Reads a problem's documents into the solver's records."""

import math
from collections.abc import Iterator
from typing import Any

from trimline.coil.problem import WEIGHT_SLACK_KG, CoilOrder, CoilProblem, CoilStock, Slitter
from trimline.coil.solve.model.records import LEAST_END, MOST_STRIPS, NO_LIMIT, Mother, Order
from trimline.core.eligibility import Eligibility
from trimline.core.problem import urgency_tiers


def nanometres(millimetres: float) -> int:
    """A width in the solver's unit. No limit becomes a width that no coil has."""
    return round(min(millimetres, 1e12) * 1e6)


def read_orders(problem: CoilProblem, eligibility: Eligibility) -> list[Order]:
    """Prices per m² become prices per kg by the first stock line that an order may use."""
    first: dict[int, tuple[int, float]] = {}
    cheapest: dict[int, float] = {}
    for position, (line, kind) in enumerate(zip(problem.stock, eligibility.stock_classes, strict=True)):
        first.setdefault(kind, (position, problem.mother(line).kg_m2))
        cheapest[kind] = min(problem.material_price_m2(line), cheapest.get(kind, math.inf))
    steels = [
        (min(first[kind] for kind in kinds)[1], min(cheapest[kind] for kind in kinds))
        if kinds
        else (1.0, 0.0)
        for kinds in eligibility.usable
    ]
    orders = zip(problem.orders, urgency_tiers(problem.orders), eligibility.order_classes, strict=True)
    return [_order(problem, order, tier, *steels[kind]) for order, tier, kind in orders]


def _order(problem: CoilProblem, order: CoilOrder, tier: int, kg_m2: float, material_m2: float) -> Order:
    prices, least, most = problem.settings.prices, order.least_kg * (not order.optional), order.most_kg
    price, surplus, over_nominal = 1.0, 0.0, 0.0
    if problem.settings.goal == "profit":
        price = min(prices.product_m2, material_m2 if order.optional else math.inf) / kg_m2
        surplus = 0.0 if order.optional else prices.overproduction_m2 / kg_m2
        over_nominal = (
            prices.over_nominal_kg if order.over_nominal_price is None else order.over_nominal_price
        )
    return Order(
        width=nanometres(order.width_mm),
        enough=least - 0.9 * min(WEIGHT_SLACK_KG, 1e-4 * least) - 5e-13 * least,
        least=min(least * (1 + 1e-9), order.weight_kg, most),
        nominal=order.weight_kg,
        most=most,
        limit=min(order.cap_kg, NO_LIMIT),
        price=price,
        surplus_price=surplus,
        over_nominal_price=over_nominal,
        tier=tier,
        firm=not order.optional,
    )


def read_mothers(problem: CoilProblem, slitters: list[str | None]) -> Iterator[Mother]:
    """For each stock line and slitter: one for its range of widths, then one for each that orders name."""
    named = sorted({nanometres(width) for order in problem.orders for width in order.mother_widths_mm or ()})
    gauges: dict[tuple[float, float], int] = {}
    by_weight = any(
        order.min_coil_kg
        or order.max_coil_kg
        or order.max_outer_diameter_mm
        or order.min_kg_per_mm
        or order.max_kg_per_mm
        for order in problem.orders
    )
    end_step, hours = problem.end_step_m2, problem.settings.line_hours
    for position, line in enumerate(problem.stock):
        coil = problem.mother(line)
        gauge = gauges.setdefault((coil.kg_m2, coil.thickness_mm), len(gauges)) if by_weight else 0
        for rules in problem.slitters(line) if line.count != 0 and not line.blocked else ():
            area = math.inf if line.max_area_m2 is None else line.max_area_m2 * (1 + 1e-10)
            largest = min((rules.max_coil_kg + 0.9 * WEIGHT_SLACK_KG) / coil.kg_m2, area, NO_LIMIT)
            low = nanometres(max(line.narrowest_mm, rules.min_width_mm))
            high = nanometres(
                min(line.width_mm, rules.max_width_mm, 1000 * largest / (coil.shortest_m or 1e-9))
            )
            if low > high or largest < 1e-9 or hours.get(rules.id or "") == 0:
                continue
            terms = _rules(rules) | _prices(problem, line, rules, end_step)
            for narrowest, widest in [
                (low, high),
                *((one, one) for one in named if low <= one <= high > low),
            ]:
                yield Mother(
                    line=position,
                    slitter=slitters.index(rules.id),
                    gauge=gauge,
                    kg_m2=coil.kg_m2,
                    leftover=line.leftover,
                    narrowest=narrowest,
                    widest=widest,
                    shortest=coil.shortest_m,
                    longest=max(coil.shortest_m, min(coil.length_m, 1e9 * largest / narrowest)),
                    largest_area=largest,
                    full_length=coil.length_m,
                    **terms,
                )


def _rules(rules: Slitter) -> dict[str, Any]:
    return {
        "edges": 2 * nanometres(rules.edge_trim_mm),
        "narrowest_strip": nanometres(rules.min_strip_mm),
        "most_strips": min(rules.max_strips or MOST_STRIPS, MOST_STRIPS),
        "most_trim": nanometres(rules.max_trim_mm),
        "most_sections": rules.max_sections or 10**9,
        "least_section": rules.min_section_m,
        "lost": rules.lost_m,
        "rewinds": rules.rewind,
        "metre_minutes": 1 / (rules.speed_m_min or math.inf),
        "setup_minutes": rules.setup_minutes,
    }


def _prices(problem: CoilProblem, line: CoilStock, rules: Slitter, end_step: float) -> dict[str, Any]:
    settings, prices = problem.settings, problem.settings.prices
    if settings.goal == "least_loss":
        kg_m2, goes_back = problem.mother(line).kg_m2, line.width_mm >= settings.min_leftover_width_mm
        return {
            "knife": settings.setting_charge_kg,
            "repeat": 0.0,
            "material": kg_m2,
            "machine": 0.0,
            "end_price": kg_m2 * goes_back,
            "end_charge": settings.end_charge_kg * goes_back,
            "least_end": max(LEAST_END, math.ceil(1000 * settings.min_leftover_length_m - 1e-7) / 1000)
            - 5e-10,
            "least_end_width": nanometres(settings.min_leftover_width_mm),
        }
    knife, repeat = problem.section_prices(line)
    return {
        "knife": knife,
        "repeat": repeat,
        "material": problem.material_price_m2(line),
        "machine": prices.machine_hour / 60 / (rules.speed_m_min or prices.speed_m_min),
        "end_price": prices.end_leftover_m2,
        "end_charge": prices.end_loss_coil,
        "least_end": LEAST_END,
        "least_end_width": 0,
        "scatter": prices.scatter,
        "short_coil": prices.short_coil,
        "gathering": prices.end_loss_gathering,
        "end_step": end_step,
        "end_steps": settings.end_loss_steps,
    }
