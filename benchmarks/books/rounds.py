"""Seeded order books of round blanks: many small orders and a few large ones, as in Fleischer's table 2."""

import math
import random
from typing import Any

_STOCK_WIDTHS_MM = (625, 750, 850, 915, 1000, 1100, 1250)
_COIL_LENGTHS_M = (400, 600, 800)


def make_problem(seed: int, orders: int, supply: str = "stock", max_widths: int = 4) -> dict[str, Any]:
    """Up to 1,041 orders all differ in size. The stock, if it is the supply, covers them amply."""
    chance = random.Random(seed)
    sizes = [half_millimetres / 2 for half_millimetres in range(160, 1201)]
    diameters = chance.sample(sizes, orders) if orders <= len(sizes) else chance.choices(sizes, k=orders)
    counts = [100 * math.ceil(chance.lognormvariate(4.2, 1.0)) for _ in diameters]
    area_m2 = sum(count * (diameter / 1000) ** 2 for diameter, count in zip(diameters, counts, strict=True))
    return {
        "format": 1,
        "kind": "rounds",
        "name": f"rounds-{supply}-{orders}-seed-{seed}",
        "settings": {
            "gap_mm": 3,
            "edge_trim_mm": 4,
            "head_travel_mm": 425,
            "standard_width_mm": 1250,
            "max_widths": max_widths,
            "supply": supply,
        },
        "stock": _stock(chance, area_m2, orders) if supply == "stock" else [],
        "orders": [
            {"id": f"R{number}", "diameter_mm": diameter, "count": count}
            for number, (diameter, count) in enumerate(zip(diameters, counts, strict=True), 1)
        ],
    }


def _stock(chance: random.Random, area_m2: float, orders: int) -> list[dict[str, Any]]:
    lines = []
    for width in _STOCK_WIDTHS_MM:
        length = chance.choice(_COIL_LENGTHS_M)
        share = 1.6 if width == _STOCK_WIDTHS_MM[-1] else chance.uniform(0.15, 0.4) + 1 / max(orders, 1)
        count = math.ceil(share * area_m2 / (width / 1000 * length))
        lines.append({"id": f"C{width}", "width_mm": width, "length_m": length, "count": count})
    return lines
