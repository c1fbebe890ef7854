"""Seeded order books of a steel stockholder: blocks in a few gauges, and a yard of slabs and leftovers."""

import random
from typing import Any

_GAUGES_MM = (20, 25, 30, 40, 50, 60)
_FORMATS_MM = ((2000, 1000), (2500, 1250), (3000, 1500))
_SETTINGS = {"kerf_mm": 3, "min_leftover_mm": 20, "price_per_kg": 1.2, "cost_per_slab": 10}


def make_problem(seed: int, orders: int) -> dict[str, Any]:
    """A book that the stock always covers: full slabs in each gauge, and some leftovers."""
    generator = random.Random(seed)
    gauges = generator.sample(_GAUGES_MM, min(len(_GAUGES_MM), 1 + orders // 12))
    lines = [
        _order(generator, number, gauges, generator.choice((1, 1, 2, 2, 3, 4, 6))) for number in range(orders)
    ]
    stock = [
        {
            "id": f"slab-{width}x{height}x{gauge}",
            "width_mm": width,
            "height_mm": height,
            "thickness_mm": gauge,
        }
        | {"count": 2 + orders}
        for gauge in gauges
        for width, height in _FORMATS_MM[:2]
    ]
    stock += [_leftover(generator, number, gauges) for number in range(1 + orders // 3)]
    return _problem(f"plates-{seed}", lines, stock)


def make_yard(seed: int, pieces: int = 1000, sizes: int = 200, slabs: int = 500) -> dict[str, Any]:
    """A large book on a yard in which every slab is different, and four in five are leftovers."""
    generator = random.Random(seed)
    counts = [1] * sizes
    for _ in range(pieces - sizes):
        counts[generator.randrange(sizes)] += 1
    gauges = list(_GAUGES_MM)
    lines = [_order(generator, number, gauges, count) for number, count in enumerate(counts)]
    stock = [(_leftover if number % 5 else _odd_slab)(generator, number, gauges) for number in range(slabs)]
    return _problem(f"yard-{seed}", lines, stock)


def _problem(name: str, orders: list[dict[str, Any]], stock: list[dict[str, Any]]) -> dict[str, Any]:
    return {
        "format": 1,
        "kind": "plates",
        "name": name,
        "settings": dict(_SETTINGS),
        "orders": orders,
        "stock": stock,
    }


def _order(generator: random.Random, number: int, gauges: list[int], count: int) -> dict[str, Any]:
    return {
        "id": f"P{number + 1}",
        "width_mm": 5 * round(generator.triangular(16, 180, 50)),
        "height_mm": 5 * round(generator.triangular(10, 120, 30)),
        "thickness_mm": generator.choice(gauges) - generator.choice((0,) * 9 + (2,)),
        "count": count,
        "rotate": generator.random() < 0.8,
    }


def _odd_slab(generator: random.Random, number: int, gauges: list[int]) -> dict[str, Any]:
    return {
        "id": f"slab-{number + 1}",
        "width_mm": generator.randint(1800, 3000),
        "height_mm": generator.randint(900, 1500),
        "thickness_mm": generator.choice(gauges),
        "count": 1,
    }


def _leftover(generator: random.Random, number: int, gauges: list[int]) -> dict[str, Any]:
    return {
        "id": f"rest-{number + 1}",
        "width_mm": generator.randint(120, 1200),
        "height_mm": generator.randint(80, 700),
        "thickness_mm": generator.choice(gauges),
        "count": 1,
        "leftover": True,
    }
