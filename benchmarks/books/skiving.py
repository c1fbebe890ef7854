"""Seeded skiving problems by the recipe of Chen, Song, Ouelhadj and Cui (their section 7.1)."""

import random
from itertools import pairwise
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


def planted_problem(seed: int) -> tuple[dict[str, Any], dict[str, Any]]:
    """A problem with hardly more reels than one plan needs, and that plan.

    Each bar's reels are at most 30 mm too wide, and add up to just its length. The rules vary with the seed.
    """
    draw = random.Random(f"planted {seed}")
    lengths = draw.sample((1000, 1500, 2438.4, 3000), draw.randint(1, 2))
    trim, most_pieces, graded = draw.choice((0, 5, 6.35)), draw.randint(2, 4), draw.random() < 0.25
    sizes = [(draw.randrange(200, 600, 5), draw.choice(lengths)) for _ in range(draw.randint(3, 16))]
    orders: dict[str, dict[str, Any]] = {}
    reels: list[dict[str, Any]] = []
    layouts = []
    for _ in range(draw.randint(3, 20)):
        length, count, grade = draw.choice(sizes)[1], draw.choice((1, 1, 2)), draw.choice("AB")
        widths = draw.choices([width for width, other in sizes if other == length], k=draw.randint(1, 4))
        rolls = []
        for width in widths:
            asked = {"grade": grade} if graded and draw.random() < 0.5 else {}
            rolls.append(name := f"{width}x{length:g}{asked.get('grade', '')}")
            orders.setdefault(name, {"id": name, "width_mm": width, "length_m": length, "count": 0, **asked})
            orders[name]["count"] += count
        marks = [0, *sorted(draw.sample(range(50, int(length), 50), draw.randrange(most_pieces))), length]
        pieces = []
        for start, end in pairwise(marks):
            pieces.append({"stock": f"reel-{len(reels) + 1}", "length_m": round(end - start, 6)})
            across = round(sum(widths) + 2 * trim + draw.choice((0, 0, 10, 20, 30)), 6)
            size = {"width_mm": across, "length_m": pieces[-1]["length_m"], "count": count}
            reels.append({"id": pieces[-1]["stock"], **size, **({"grade": grade} if graded else {})})
        layouts.append({"count": count, "rolls": rolls, "reels": pieces})
    for order in orders.values() if draw.random() < 0.3 else ():
        order["priority"] = draw.randint(0, 2)
    settings = {
        "edge_trim_mm": trim,
        "divisible": draw.random() < 0.6,
        "max_splices": draw.choice((None, most_pieces - 1, most_pieces)),
        "splice_cost_m2": draw.choice((0, 0, 10)),
        "divide_cost_m2": draw.choice((0, 0, 50)),
    }
    problem = {"kind": "skiving", "settings": settings, "orders": list(orders.values()), "stock": reels}
    return problem, {"kind": "skiving", "layouts": layouts}
