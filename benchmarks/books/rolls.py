"""Seeded order books for a paper mill's winder."""

import random
from typing import Any


def make_problem(seed: int, orders: int) -> dict[str, Any]:
    """Widths in steps of 5 mm, some ordered twice; most counts are exact, and a few have a tolerance."""
    generator = random.Random(seed)
    deckle = generator.choice((2500, 3200, 4200, 5400))
    lines: list[dict[str, Any]] = []
    for position in range(orders):
        width = 5 * generator.randint(70, min(400, deckle // 9))
        if lines and generator.random() < 0.1:
            width = generator.choice(lines)["width_mm"]
        count = max(1, round(generator.lognormvariate(2.7, 0.8)))
        tolerance = {"tolerance": 0.1} if generator.random() < 0.2 else {}
        lines.append({"id": f"R{position + 1}", "width_mm": width, "count": count, **tolerance})
    stock: list[dict[str, Any]] = [{"id": "winder-1", "width_mm": deckle}]
    if generator.random() < 0.3:
        stock.append({"id": "winder-2", "width_mm": deckle - 400, "count": 4 * orders, "max_pieces": 5})
    return {
        "format": 1,
        "kind": "rolls",
        "name": f"rolls-{orders}-{seed}",
        "settings": {"edge_trim_mm": 10, "max_pieces": 8, "min_leftover_mm": 400},
        "stock": stock,
        "orders": lines,
    }
