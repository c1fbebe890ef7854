"""Seeded order books of round blanks: many small orders and a few large ones, as in Fleischer's table 2."""

import math
import random
from collections import Counter
from typing import Any

import numpy as np

from trimline.rounds.problem import RoundsSettings
from trimline.rounds.solve.model.lattices import densest_lattices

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


def planted_problem(seed: int) -> tuple[dict[str, Any], dict[str, Any]]:
    """A problem whose stock is at most 1% more than one plan needs, and that plan.

    With even seeds each order is planted on its best width, so that no other saves any coil.
    """
    chance = random.Random(f"planted {seed}")
    problem = make_problem(seed, chance.randint(4, 40), "any")
    widths = sorted(chance.sample(_STOCK_WIDTHS_MM, chance.randint(2, 5)))
    problem["settings"] |= {
        "supply": "stock",
        "max_widths": chance.choice((None, len(widths))),
        "head_change_loss_m": chance.choice((0, 2)),
        "setup_cost_m2": chance.choice((0, 5)),
    }
    settings, grades = RoundsSettings(**problem["settings"]), chance.choice(("A", "A", "AB"))
    layouts, needed = [], Counter[tuple[int, str]]()
    for order in problem["orders"]:
        metres = densest_lattices(
            np.array(order["diameter_mm"]), np.array(widths, float), settings
        ).metres_per_round
        at = chance.randrange(len(widths)) if seed % 2 else int(np.argmin(metres * widths))
        length, grade = (
            math.ceil(metres[at] * order["count"] + settings.head_change_loss_m),
            chance.choice(grades),
        )
        order |= {"priority": chance.randrange(1 + seed % 3), **chance.choice(({}, {"grade": grade}))}
        needed[widths[at], grade] += length
        coils = [{"stock": f"{grade}{widths[at]}", "length_m": length}]
        layouts.append({"order": order["id"], "width_mm": widths[at], "length_m": length, "coils": coils})
    spare = chance.choice((1, 1.002, 1.01))
    problem["stock"] = [
        {"id": f"{grade}{width}", "grade": grade, "width_mm": width, "length_m": length * spare, "count": 1}
        for (width, grade), length in needed.items()
    ]
    return problem, {"kind": "rounds", "layouts": layouts}
