"""Verifies a plates plan from the problem and the plan alone."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from trimline.core.plan import Fulfilment
from trimline.core.verdict import Verdict, overdrawn_stock
from trimline.plates.plan import PlatesPlan
from trimline.plates.problem import PlatesProblem
from trimline.plates.verify.boxes import BreachError, Z
from trimline.plates.verify.layout import SawnSlab, saw
from trimline.plates.verify.worth import Terms, terms_of

_COUNTS = ("slabs", "leftovers", "cuts", "thickness_cuts")
_TIES = ("opened", "unfilled", "broken")
"""Less stock opened, where a leftover counts a hundredth; more trim filled; the leftovers more whole."""


def verify(problem: PlatesProblem, plan: PlatesPlan) -> Verdict:
    """Saws every layout on paper, and adds up what it costs and gives."""
    orders = {order.id: order for order in problem.orders}
    stock = terms_of(problem, {layout.stock for layout in plan.layouts})
    violations = []
    used: Counter[str] = Counter()
    made: Counter[str] = Counter()
    totals: dict[str, float] = defaultdict(float)
    for index, layout in enumerate(plan.layouts):
        if layout.stock not in stock:
            violations.append(f'layouts[{index}].stock: there is no stock line "{layout.stock}"')
            continue
        try:
            sawn = saw(orders, stock[layout.stock], layout)
        except BreachError as breach:
            violations.append(f"layouts[{index}].{breach}")
            continue
        used[layout.stock] += layout.count
        for piece in layout.pieces:
            made[piece.order] += layout.count
        optional = [orders[piece.order].optional for piece in layout.pieces]
        for name, amount in _account(stock[layout.stock], sawn, optional).items():
            totals[name] += layout.count * amount
    if violations:
        return Verdict(violations)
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
    objective, ties = totals.pop("objective", 0.0), tuple(totals.pop(name, 0.0) for name in _TIES)
    figures = _figures(totals, weighed=all(terms.thickness_mm for terms in stock.values()))
    return Verdict(violations, objective, figures, fulfilment, used, ties, [*_notes(problem, stock)])


def _account(terms: Terms, sawn: SawnSlab, optional: Sequence[bool]) -> dict[str, float]:
    settings, volume = terms.settings, terms.box.volume
    in_pieces = sum(piece.volume for piece in sawn.pieces)
    in_optional = sum(piece.volume for piece, spare in zip(sawn.pieces, optional, strict=True) if spare)
    in_leftovers = sum(leftover.volume for leftover in sawn.leftovers)
    lost = volume - in_pieces - in_leftovers
    thickness_cuts = sum(stroke.axis == Z for stroke in sawn.strokes)
    leftover_value = sum(map(terms.value, sawn.leftovers))
    objective = terms.cost + settings.cost_per_slab + settings.cost_per_cut * len(sawn.strokes)
    objective += settings.cost_per_thickness_cut * thickness_cuts
    # An optional piece is credited as the best leftover would be. Where none would be, it counts as scrap.
    credited = settings.keep_leftovers and terms.least_mm("thickness") <= (terms.thickness_mm or -1)
    uncredited = 0 if credited else in_optional
    if settings.keep_leftovers:
        objective += terms.price(lost + uncredited) * (1 - terms.factor) - leftover_value
        objective -= terms.price(in_optional - uncredited) * terms.factor
    shares = {"stock": volume, "product": in_pieces, "leftover": in_leftovers, "scrap": lost}
    size = terms.box.volume / 1e18
    return {
        "objective": objective,
        "opened": size * (0.01 if terms.slab.leftover else 1),
        "unfilled": -uncredited / 1e18,
        "broken": size * (1 - sum((leftover.volume / volume) ** 2 for leftover in sawn.leftovers)),
        "slabs": 1,
        "slab_cost": terms.cost,
        **{f"{name}_kg": terms.weight_kg(share) for name, share in shares.items()},
        **{f"{name}_m2": terms.area_m2(share) for name, share in shares.items()},
        "slab_weight_kg": terms.weight_kg(volume),
        "piece_weight_kg": terms.weight_kg(in_pieces),
        "leftover_weight_kg": terms.weight_kg(in_leftovers),
        "scrap_weight_kg": terms.weight_kg(lost - sawn.sawdust),
        "kerf_weight_kg": terms.weight_kg(sawn.sawdust),
        "leftovers": len(sawn.leftovers),
        "leftover_value": leftover_value,
        "cuts": len(sawn.strokes),
        "thickness_cuts": thickness_cuts,
    }


def _figures(totals: dict[str, float], *, weighed: bool) -> dict[str, int | float]:
    """In weights, or in areas if a sheet has no weight."""
    unit, other = ("_kg", "_m2") if weighed else ("_m2", "_kg")
    opened, _, kept, lost = (totals[name + unit] for name in ("stock", "product", "leftover", "scrap"))
    figures = {name: round(amount) if name in _COUNTS else amount for name, amount in totals.items()}
    return {
        "slabs": 0,
        **{name: amount for name, amount in figures.items() if not name.endswith(other)},
        "trim_ratio": lost and lost / opened,
        "scrap_ratio": lost and lost / max(opened - kept, lost),
    }


def _notes(problem: PlatesProblem, stock: dict[str, Terms]) -> Iterator[str]:
    if any(not terms.thickness_mm and terms.slab.cost is None for terms in stock.values()):
        yield "A sheet with no thickness and no cost is charged its area in square metres."
    if any(terms.discount < 1 for terms in stock.values()) and problem.settings.keep_leftovers:
        yield "Where a slab costs less than its weight is worth, its leftovers are valued at that price."
    if any(order.thickness_tolerance_mm for order in problem.orders):
        yield "Thickness tolerances are not used: every piece is cut to its ordered thickness."
