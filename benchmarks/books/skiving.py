"""Seeded skiving problems by the recipe of Chen, Song, Ouelhadj and Cui (their section 7.1)."""

import random
from typing import Any

ROLL_LENGTHS_M = (5000, 7500, 10000)


def make_problem(seed: int, orders: int) -> dict[str, Any]:
    """Wide reels hold 1.3 to 1.7 times the area ordered, and narrow ones 0.4 to 0.6 times."""
    draw = random.Random(seed)
    rolls: list[dict[str, Any]] = [
        {
            "id": f"roll-{number}",
            "width_mm": draw.randrange(150, 651, 5),
            "length_m": draw.choice(ROLL_LENGTHS_M),
            "count": draw.randint(1, 8),
        }
        for number in range(1, orders + 1)
    ]
    reels: list[dict[str, Any]] = []
    ordered = sum(map(_area, rolls))
    for share, narrowest, widest in ((draw.uniform(1.3, 1.7), 650, 1400), (draw.uniform(0.4, 0.6), 400, 645)):
        wanted = share * ordered
        while wanted > 0:
            reel = {
                "id": f"reel-{len(reels) + 1}",
                "width_mm": draw.randrange(narrowest, widest + 1, 5),
                "length_m": draw.randrange(3000, 13001, 100),
                "count": draw.randint(1, 4),
            }
            reels.append(reel)
            wanted -= _area(reel)
    return {
        "format": 1,
        "kind": "skiving",
        "name": f"skiving-{orders}-orders-seed-{seed}",
        "settings": {"edge_trim_mm": 5, "divisible": True},
        "orders": rolls,
        "stock": reels,
    }


def paper_problem(seed: int) -> dict[str, Any]:
    """The recipe with its own number of orders, 10 to 20."""
    return make_problem(seed, random.Random(f"orders {seed}").randint(10, 20))


def _area(line: dict[str, Any]) -> float:
    return float(line["width_mm"] * line["length_m"] * line["count"])
