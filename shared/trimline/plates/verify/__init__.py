"""Verifies a plates plan from the problem and the plan alone."""

from collections import Counter, defaultdict

from trimline.core.plan import Fulfilment
from trimline.core.verdict import Verdict, overdrawn_stock
from trimline.plates.plan import PlatesPlan
from trimline.plates.problem import PlatesProblem, Slab
from trimline.plates.verify.boxes import BreachError, Z
from trimline.plates.verify.layout import SawnSlab, saw
from trimline.plates.verify.worth import factor, value, weight_kg

_COUNTS = ("slabs", "leftovers", "cuts", "thickness_cuts")


def verify(problem: PlatesProblem, plan: PlatesPlan) -> Verdict:
    orders = {order.id: order for order in problem.orders}
    stock = {slab.id: slab for slab in problem.stock}
    violations = []
    used: Counter[str] = Counter()
    made: Counter[str] = Counter()
    totals: dict[str, float] = defaultdict(float)
    for index, layout in enumerate(plan.layouts):
        if layout.stock not in stock:
            violations.append(f'layouts[{index}].stock: there is no stock line "{layout.stock}"')
            continue
        try:
            sawn = saw(problem, orders, stock[layout.stock], layout)
        except BreachError as breach:
            violations.append(f"layouts[{index}].{breach}")
            continue
        used[layout.stock] += layout.count
        for piece in layout.pieces:
            made[piece.order] += layout.count
        for name, amount in _account(problem, stock[layout.stock], sawn).items():
            totals[name] += layout.count * amount
    violations += overdrawn_stock(problem.stock, used)
    violations += [
        f'order "{order.id}": the plan cuts {made[order.id]:,}, but the count is {order.count:,}'
        for order in problem.orders
        if made[order.id] > order.count
    ]
    fulfilment = [
        Fulfilment(
            order=name, unit="pieces", ordered=order.count, planned=made[name], met=made[name] >= order.count
        )
        for name, order in orders.items()
    ]
    objective = totals.pop("objective", 0.0)
    return Verdict(violations, objective, _figures(totals), fulfilment)


def _account(problem: PlatesProblem, slab: Slab, sawn: SawnSlab) -> dict[str, float]:
    settings, terms, volume = problem.settings, problem.terms(slab), sawn.slab.volume
    in_pieces = sum(piece.volume for piece in sawn.pieces)
    in_leftovers = sum(leftover.volume for leftover in sawn.leftovers)
    lost = volume - in_pieces - in_leftovers
    thickness_cuts = sum(stroke.axis == Z for stroke in sawn.strokes)
    slab_cost = value(volume, terms) if slab.cost is None else slab.cost
    leftover_value = sum(value(leftover.volume, terms) for leftover in sawn.leftovers)
    scrap_charge = weight_kg(lost, terms) * terms.price_per_kg * (1 - factor(volume, terms))
    work = (
        settings.cost_per_slab
        + settings.cost_per_cut * len(sawn.strokes)
        + settings.cost_per_thickness_cut * thickness_cuts
    )
    return {
        "objective": slab_cost + work + (scrap_charge - leftover_value if settings.keep_leftovers else 0),
        "slabs": 1,
        "slab_cost": slab_cost,
        "slab_weight_kg": weight_kg(volume, terms),
        "piece_weight_kg": weight_kg(in_pieces, terms),
        "leftover_weight_kg": weight_kg(in_leftovers, terms),
        "scrap_weight_kg": weight_kg(lost - sawn.sawdust, terms),
        "kerf_weight_kg": weight_kg(sawn.sawdust, terms),
        "leftovers": len(sawn.leftovers),
        "leftover_value": leftover_value,
        "cuts": len(sawn.strokes),
        "thickness_cuts": thickness_cuts,
    }


def _figures(totals: dict[str, float]) -> dict[str, int | float]:
    figures = {name: round(amount) if name in _COUNTS else amount for name, amount in totals.items()}
    lost = totals["scrap_weight_kg"] + totals["kerf_weight_kg"]
    return {"slabs": 0, **figures, "trim_ratio": lost / totals["slab_weight_kg"] if lost else 0.0}
