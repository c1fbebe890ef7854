"""Checks a slitting plan against its problem, and recomputes the objective and every figure."""

import math
from collections.abc import Iterator

from trimline.coil.plan import CoilLayout, CoilPlan
from trimline.coil.problem import CoilOrder, CoilProblem, CoilStock
from trimline.coil.verify.accounts import Accounts, Weights, upper_kg
from trimline.coil.verify.layouts import layout_faults
from trimline.coil.verify.notes import notes
from trimline.coil.verify.reading import WEIGHT_SLACK_KG, Run, Yard
from trimline.coil.verify.schedule import Slot, hour_faults, late_orders, slots
from trimline.core.plan import Fulfilment
from trimline.core.provenance import Provenance
from trimline.core.units import number
from trimline.core.verdict import Verdict, overdrawn_stock

_SHARE_SLACK = 1e-9


def verify(problem: CoilProblem, plan: CoilPlan) -> Verdict:
    """The rules that the layouts break, and what they achieve."""
    yard, runs, violations = Yard(problem), [], []
    for position, layout in enumerate(plan.layouts):
        if isinstance(run := yard.run(layout), str):
            violations.append(f"layouts[{position}]: {run}")
        else:
            runs.append(run)
            violations += [f"layouts[{position}]{fault}" for fault in layout_faults(run)]
    if violations:
        return Verdict(violations)
    accounts, times = Accounts(yard, runs), slots(runs)
    violations += overdrawn_stock(problem.stock, accounts.coils)
    violations += _area_faults(yard, accounts)
    violations += _weight_faults(problem, accounts)
    violations += hour_faults(problem, runs, times)
    setups = sum(slot.setups for slot in times)
    late, late_notes = late_orders(problem, runs, times)
    weighed = list(zip(runs, accounts.weights, times, strict=True))
    fresh_kg = math.fsum(run.layout.count * kg.whole for run, kg, _ in weighed if not run.stock.leftover)
    surplus_kg = accounts.product_kg - accounts.sold_kg
    ties = fresh_kg, accounts.stock_kg, accounts.coils_with_end, surplus_kg, setups
    return Verdict(
        violations,
        accounts.objective(),
        accounts.figures(setups),
        [_fulfilment(order, accounts.made_kg.get(order.id, 0.0)) for order in problem.orders],
        used=dict(accounts.coils),
        ties=tuple(round(tie, 2) for tie in ties),
        notes=[*notes(problem, runs), *late_notes],
        restated={"layouts": [_restated(*one) for one in weighed], "late": late},
    )


def _restated(run: Run, weights: Weights, slot: Slot) -> CoilLayout:
    sections = []
    for section in run.layout.sections:
        strips = [round(run.weight_kg(width, section.length_m), 3) for width in run.widths(section)]
        sections.append(section.model_copy(update={"strip_weights_kg": strips}))
    amounts = {
        "weight_kg": weights.whole,
        "product_kg": weights.product,
        "leftover_kg": weights.leftover,
        "scrap_kg": weights.scrap,
    }
    return run.layout.model_copy(
        update={
            "sections": sections,
            **{name: round(amount, 3) for name, amount in amounts.items()},
            "start_minute": slot.start_minute and round(slot.start_minute, 6),
            "end_minute": slot.end_minute and round(slot.end_minute, 6),
        }
    )


def _area_faults(yard: Yard, accounts: Accounts) -> Iterator[str]:
    for line in yard.problem.stock:
        used = accounts.stock_m2.get(line.id, 0.0)
        if line.max_area_m2 is not None and used > line.max_area_m2 * (1 + _SHARE_SLACK):
            limit = f"max_area_m2 is {number(line.max_area_m2)}"
        elif line.min_area_m2 and accounts.coils and used < _least_use_m2(yard, line) * (1 - _SHARE_SLACK):
            limit = f"min_area_m2 is {number(line.min_area_m2)}"
        else:
            continue
        yield f'stock "{line.id}": the plan uses {number(used)} m², but {limit}'


def _least_use_m2(yard: Yard, line: CoilStock) -> float:
    """A line need give no more than it holds, and nothing if no firm order could come from it."""
    provenance = Provenance(yard.problem)
    if line.blocked or not any(
        not order.optional and order.width_mm <= line.width_mm and not provenance.mismatch(order, line)
        for order in yard.problem.orders
    ):
        return 0.0
    held = math.inf if line.count is None else line.count * line.width_mm / 1000 * yard.steel(line).length_m
    return min(line.min_area_m2 or 0.0, held)


def _weight_faults(problem: CoilProblem, accounts: Accounts) -> Iterator[str]:
    for order in problem.orders:
        made = accounts.made_kg.get(order.id, 0.0)
        if order.optional and made > upper_kg(order) + WEIGHT_SLACK_KG:
            limit = f"it is optional, and takes at most {number(upper_kg(order))} kg"
        elif order.max_weight_kg is not None and made > order.max_weight_kg + WEIGHT_SLACK_KG:
            limit = f"max_weight_kg is {number(order.max_weight_kg)}"
        else:
            continue
        yield f'order "{order.id}": the plan makes {number(made)} kg, but {limit}'
    cap, sold = problem.settings.max_loss_ratio, accounts.sold_kg
    if cap is not None and (loss := accounts.stock_kg - sold) > (cap + _SHARE_SLACK) * sold:
        yield (
            f"layouts: trim and overproduction are {loss / sold:.4%} of what is sold, "
            f"but max_loss_ratio allows {cap:.4%}"
        )


def _fulfilment(order: CoilOrder, made_kg: float) -> Fulfilment:
    under = order.tolerance if order.under_tolerance is None else order.under_tolerance
    least, made = order.weight_kg * (1 - under), round(made_kg, 6)
    met = made >= least - min(WEIGHT_SLACK_KG, 1e-4 * least) - 1e-12 * least
    return Fulfilment(order=order.id, unit="kg", ordered=order.weight_kg, planned=made, met=met)
