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
