"""The rules on a whole plan, and its figures."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from trimline.core.plan import Fulfilment
from trimline.core.verdict import Verdict
from trimline.rounds.plan import Purchase, RoundsPlan
from trimline.rounds.problem import RoundsProblem
from trimline.rounds.verify.buying import Buying, false_purchases
from trimline.rounds.verify.circles import diameter_of
from trimline.rounds.verify.runs import Run, runs_of
from trimline.rounds.verify.unwinding import Unwinding


def supply_of(problem: RoundsProblem, runs: Sequence[Run]) -> Buying | Unwinding:
    """Where the coil for these runs comes from."""
    supply = problem.settings.supply
    return (
        Unwinding(problem, runs)
        if supply == "stock" or (problem.stock and not supply)
        else Buying(problem, runs)
    )


def verify(problem: RoundsProblem, plan: RoundsPlan) -> Verdict:
    """The rules that the plan breaks, and its figures."""
    runs, violations = runs_of(problem, plan)
    if violations or (violations := (supply := supply_of(problem, runs)).faults):
        return Verdict(violations)
    area = punched = sum(run.layout.width_mm * run.layout.length_m for run in runs) / 1000
    purchases, opened = [], []
    if isinstance(supply, Buying):
        purchases = supply.purchases()
        area = sum(coil.width_mm * coil.length_m for coil in purchases) / 1000
        violations += supply.bought_for_optional_orders()
    else:
        opened = list(supply.opened())
        violations += supply.overdrawn()
    violations += (*_too_many_widths(problem, supply), *false_purchases(plan.purchases, purchases))
    blanks, setups = sum(run.blank_area for run in runs), _setup_costs(problem, supply)
    figures = {
        "trim_ratio": 1 - blanks / area if area else 0.0,
        "blank_area_m2": blanks,
        "punched_length_m": sum(run.layout.length_m for run in runs),
        "widths": max((len(coils) for coils in _widths_used(supply)), default=0),
        **({"unused_twin_m2": max(0.0, area - punched)} if problem.settings.supply == "twins" else {}),
        **({"coil_area_m2": area, "setups": len(setups)} if any(setups) else {}),
        **_weights(problem, supply, purchases),
    }
    for coil in purchases:
        figures[_caption(coil)] = figures.get(_caption(coil), 0.0) + coil.length_m
    made = defaultdict(int, {run.order.id: run.made for run in runs})
    fulfilment = [
        Fulfilment(
            order=it.id, unit="pieces", ordered=it.count, planned=made[it.id], met=made[it.id] >= it.count
        )
        for it in problem.orders
    ]
    new = sum(count * line.width_mm * line.length_m / 1000 for line, count, _ in opened if not line.leftover)
    ties = (
        -sum(run.blank_area for run in runs if run.order.optional),
        new,
        sum(rest > 0 for *_, rest in opened),
    )
    used = {line.id: count for line, count, _ in opened}
    return Verdict(
        violations, area + sum(setups), figures, fulfilment, used, ties, restated={"purchases": purchases}
    )


def _too_many_widths(problem: RoundsProblem, supply: Buying | Unwinding) -> Iterator[str]:
    most = problem.settings.max_widths
    for steel, held in supply.widths_held().items():
        if most is not None and held > most:
            place = f"thickness {steel.thickness:g} mm" if steel.thickness else "layouts"
            note = " (a slit coil counts as two or more)" if problem.settings.supply == "twins" else ""
            yield f"{place}: {held} widths are held{note}, but max_widths is {most}"


def _widths_used(supply: Buying | Unwinding) -> Iterator[set[float]]:
    widths: dict[object, set[float]] = defaultdict(set)
    for (steel, _), runs in supply.coils.items():
        widths[steel].update(run.layout.width_mm for run in runs)
    return iter(widths.values())


def _setup_costs(problem: RoundsProblem, supply: Buying | Unwinding) -> list[float]:
    """Orders that ask for one size and steel share a set-up on each width, at the dearest of their costs."""
    costs: dict[object, float] = defaultdict(float)
    for coil, runs in supply.coils.items():
        for run in (run for run in runs if not run.order.optional):
            order = run.order
            asked = run.ordered_steel, order.thickness_tolerance_mm, frozenset(order.only_stock or ())
            setup = coil, run.layout.width_mm, diameter_of(order), asked
            cost = problem.settings.setup_cost_m2 if order.setup_cost_m2 is None else order.setup_cost_m2
            costs[setup] = max(costs[setup], cost)
    return list(costs.values())


def _weights(
    problem: RoundsProblem, supply: Buying | Unwinding, purchases: Sequence[Purchase]
) -> dict[str, float]:
    settings = problem.settings
    gauges = {steel: steel.thickness or settings.thickness_mm or 0.0 for steel, _ in supply.coils}
    if not gauges or not all(gauges.values()):
        return {}
    kg_m2 = {steel: gauge * settings.density_kg_m3 / 1000 for steel, gauge in gauges.items()}
    product = sum(run.blank_area * kg_m2[steel] for (steel, _), runs in supply.coils.items() for run in runs)
    stock, leftover = sum(coil.weight_kg or 0.0 for coil in purchases), 0.0
    if isinstance(supply, Unwinding):
        for line, count, rest in supply.opened():
            kg_m = line.width_mm / 1000 * kg_m2[supply.steel_of(line)]
            stock, leftover = stock + count * line.length_m * kg_m, leftover + rest * kg_m
    scrap = max(0.0, stock - product - leftover)
    weights = {"stock_kg": stock, "product_kg": product, "leftover_kg": leftover, "scrap_kg": scrap}
    return {**weights, "scrap_ratio": scrap / (scrap + product or 1)}


def _caption(coil: Purchase) -> str:
    """A figure's name that reads "Buy 308 + 942 mm" in a summary. Programs should read `purchases`."""
    widths = "_+_".join(f"{width:.10g}" for width in coil.widths_mm)
    gauge = f"_×_{coil.thickness_mm:.10g}" if coil.thickness_mm else ""
    return f"buy_{f'{coil.grade}_' if coil.grade else ''}{widths}{gauge}_mm_m"
