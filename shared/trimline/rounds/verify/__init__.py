"""Checks a plan from the problem alone. Nothing here is shared with the solvers."""

from collections import Counter

from trimline.core.plan import Fulfilment
from trimline.core.verdict import Verdict
from trimline.rounds.plan import Purchase, RoundsLayout, RoundsPlan
from trimline.rounds.problem import RoundsOrder, RoundsProblem
from trimline.rounds.verify.circles import lattice_faults, rounds_made
from trimline.rounds.verify.densest import lattice_of
from trimline.rounds.verify.supply import Usage, false_purchases, purchases_for, supply_faults, usage_of

_Geometry = tuple[float, ...]
"""All that the check of a lattice depends on, so that orders of one size need only one check."""


def verify(problem: RoundsProblem, plan: RoundsPlan) -> Verdict:
    orders = {order.id: order for order in problem.orders}
    violations: list[str] = []
    made: dict[str, int] = {}
    legal: set[_Geometry] = set()
    for position, layout in enumerate(plan.layouts):
        faults = _punch(problem, orders.get(layout.order), layout, made, legal)
        violations += [f"layouts[{position}]: {fault}" for fault in faults]
    if violations:
        return Verdict(violations)
    usage = usage_of(problem, plan)
    if violations := list(supply_faults(problem, usage)):
        return Verdict(violations)
    purchases = purchases_for(problem, usage)
    area = sum(coil.width_mm * coil.length_m for coil in purchases) / 1000 if purchases else _area(usage)
    to_buy = {_caption(coil): coil.length_m for coil in purchases}
    return Verdict(
        violations=list(false_purchases(plan.purchases, purchases)),
        objective=area,
        figures={**_figures(problem, made, usage, area), **to_buy},
        fulfilment=[_fulfilment(order, made.get(order.id, 0)) for order in problem.orders],
    )


def _punch(
    problem: RoundsProblem,
    order: RoundsOrder | None,
    layout: RoundsLayout,
    made: dict[str, int],
    legal: set[_Geometry],
) -> list[str]:
    """The faults of one layout. If it has none, the rounds that it makes are entered in `made`."""
    if order is None:
        return [f'there is no order "{layout.order}"']
    if order.id in made:
        return [f'order "{order.id}" already has a layout; each order is punched in one run']
    made[order.id] = 0
    lattice = lattice_of(layout, order, problem.settings)
    if lattice is None:
        return [f"a {order.across_mm:g} mm blank and its edge margins do not fit {layout.width_mm:g} mm"]
    distances = (lattice.offset_mm, lattice.spacing_mm, lattice.shift_mm, lattice.pitch_mm)
    geometry = (order.across_mm, layout.width_mm, *lattice.rounds_per_row, *distances)
    if geometry not in legal and (
        faults := lattice_faults(lattice, layout.width_mm, order, problem.settings)
    ):
        return faults
    legal.add(geometry)
    made[order.id] = rounds_made(lattice, layout.length_m, problem.settings)
    return [] if made[order.id] else [f"{layout.length_m:g} m is too short to make one blank"]


def _area(usage: Usage) -> float:
    return sum(width * length for (_, width), length in usage.items()) / 1000


def _figures(problem: RoundsProblem, made: dict[str, int], usage: Usage, area: float) -> dict[str, float]:
    blanks = sum(min(made.get(order.id, 0), order.count) * order.blank_area_m2 for order in problem.orders)
    figures = {
        "trim_ratio": 1 - blanks / area if area else 0.0,
        "blank_area_m2": blanks,
        "punched_length_m": sum(usage.values()),
        "widths": max(Counter(thickness for thickness, _ in usage).values(), default=0),
    }
    if problem.supply == "twins":
        figures["unused_twin_m2"] = max(0.0, area - _area(usage))
    return figures


def _caption(coil: Purchase) -> str:
    """A figure's name that reads "Buy 308 + 942 mm" in a summary."""
    widths = "_+_".join(f"{width:.10g}" for width in coil.twins_mm or [coil.width_mm])
    return f"buy_{widths}{f'_×_{coil.thickness_mm:.10g}' if coil.thickness_mm else ''}_mm_m"


def _fulfilment(order: RoundsOrder, made: int) -> Fulfilment:
    return Fulfilment(
        order=order.id, unit="pieces", ordered=order.count, planned=made, met=made >= order.count
    )
