"""Seeded order books for coil slitting, with the prices and coil sizes of the paper's examples."""

import math
import random
from typing import Any, Literal

Supply = Literal["standard", "rolled", "yard"]

AREA_WEIGHT_KG_M2 = 11.698
YARD_COILS = 200
_PRICES = {
    "product_m2": 7.85,
    "overproduction_m2": 0,
    "material_m2": 3.925,
    "end_leftover_m2": 0.785,
    "machine_hour": 500,
    "speed_m_min": 25,
    "knife_change": 500,
    "repeat": 50,
    "scatter": 2000,
}
_STANDARD_COILS = ((1055, 1486.227), (1305, 1486.227), (1635, 1292.757))


def make_problem(seed: int, orders: int, supply: Supply = "standard") -> dict[str, Any]:
    """Strips of 60 to 1,000 mm and 2 to 150 t, small orders being the commoner, at tolerances of 1 to 10%.

    They are cut from three `standard` sizes without limit, from coils still to be `rolled`, or from a `yard`
    of 200 distinct coils, which holds enough for about 80 orders. The orders do not depend on the supply.
    """
    generator = random.Random(seed)
    lines = [_order(generator, position) for position in range(1, orders + 1)]
    return {
        "format": 1,
        "kind": "coil",
        "name": f"coil-{supply}-{orders}-{seed}",
        "settings": {
            "area_weight_kg_m2": AREA_WEIGHT_KG_M2,
            "max_strips": 30,
            "edge_trim_mm": 0,
            "prices": dict(_PRICES),
        },
        "stock": _stock(generator, supply),
        "orders": lines,
    }


def _order(generator: random.Random, position: int) -> dict[str, Any]:
    # Most strip is narrow, but every width up to the widest is ordered.
    narrow = generator.random() < 0.5
    width = _log_uniform(generator, 60, 1000) if narrow else generator.uniform(60, 1000)
    return {
        "id": f"order-{position}",
        "width_mm": round(width),
        "weight_kg": round(_log_uniform(generator, 2000, 150_000), -2),
        "tolerance": generator.choice((0.01, 0.02, 0.03, 0.05, 0.1)),
        "min_length_m": generator.choice((5, 5, 50, 100)),
        "max_length_m": round(_log_uniform(generator, 300, 2500)),
    }


def _log_uniform(generator: random.Random, least: float, most: float) -> float:
    return math.exp(generator.uniform(math.log(least), math.log(most)))


def _stock(generator: random.Random, supply: Supply) -> list[dict[str, Any]]:
    if supply == "yard":
        return [_yard_coil(generator, position) for position in range(1, YARD_COILS + 1)]
    stock: list[dict[str, Any]] = [
        {"id": f"w{width}", "width_mm": width, "length_m": length} for width, length in _STANDARD_COILS
    ]
    if supply == "rolled":
        for line in stock:
            line.update(min_width_mm=line["width_mm"] - 150, min_length_m=round(0.6 * line["length_m"]))
    return stock


def _yard_coil(generator: random.Random, position: int) -> dict[str, Any]:
    """A mother coil weighs 15 to 30 t."""
    width = generator.randint(950, 1640)
    length = generator.uniform(15_000, 30_000) / AREA_WEIGHT_KG_M2 / (width / 1000)
    return {"id": f"coil-{position}", "width_mm": width, "length_m": round(length, 1), "count": 1}


def tight_problem(seed: int) -> dict[str, Any]:
    """Two to nine numbered coils, each slit whole in up to three sections, and the orders that this makes.

    There is no other stock, so a full plan exists and has little room. Half are for `least_loss`.
    """
    generator = random.Random(f"tight/{seed}")
    narrowest, widest = generator.choice(((30, 200), (60, 450), (150, 640)))
    widths = [round(_log_uniform(generator, narrowest, widest)) for _ in range(generator.randint(3, 14))]
    made, stock = [0.0] * len(widths), []
    for position in range(generator.randint(2, 9)):
        width, length = generator.choice((1000, 1250, 1500)), generator.randint(300, 1500)
        stock.append({"id": f"coil-{position}", "width_mm": width, "length_m": length, "count": 1})
        shares = [generator.uniform(1, 3) for _ in range(generator.choice((1, 1, 2, 3)))]
        for share in shares:
            fillings = [_filling(generator, widths, width - 10) for _ in range(20)]
            for order in max(fillings, key=lambda strips: sum(widths[order] for order in strips)):
                made[order] += widths[order] / 1000 * length * share / sum(shares) * AREA_WEIGHT_KG_M2
    tolerance = generator.choice((0.005, 0.02, 0.05))
    orders = [
        {"id": f"order-{order}", "width_mm": widths[order], "weight_kg": weight / (1 - 0.8 * tolerance)}
        for order, weight in enumerate(made)
        if weight
    ]
    settings = {"area_weight_kg_m2": AREA_WEIGHT_KG_M2, "edge_trim_mm": 5}
    return {
        "kind": "coil",
        "settings": settings | {"goal": ("profit", "least_loss")[seed % 2]},
        "stock": stock,
        "orders": [order | {"tolerance": tolerance} for order in orders],
    }


def _filling(generator: random.Random, widths: list[int], room: int) -> list[int]:
    chosen, strips = generator.sample(range(len(widths)), 3), []
    while fitting := [order for order in chosen if widths[order] <= room]:
        strips.append(generator.choice(fitting))
        room -= widths[strips[-1]]
    return strips
