"""Seeded order books of a steel stockholder: blocks in a few gauges, and a yard of slabs and leftovers."""

import random
from itertools import pairwise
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


def make_tight(seed: int) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """A book cut from its own stock with next to no trim, and the layouts that were planted.

    Each of one to four stock lines is divided at random into shelves, stacks and pieces, and repeated up to
    six times. In two books of three, some pieces are then made a little smaller.
    """
    generator = random.Random(f"tight {seed}")
    stages, kerf, play = (
        generator.choice((2, 3, 3)),
        generator.choice((0, 0, 3)),
        generator.choice((0, 8, 25)),
    )
    keeps, first_cut = generator.random() < 0.5, generator.choice(("width", "any"))
    settings = {"stages": stages, "kerf_mm": kerf, "keep_leftovers": keeps, "first_cut": first_cut}
    orders: list[dict[str, Any]] = []
    stock, layouts = [], []

    def divided(length: int, most: int) -> list[tuple[int, int]]:
        """Where each of up to `most` parts starts, and its size."""
        weights = [generator.uniform(1, 5) for _ in range(generator.randint(1, min(most, 1 + length // 200)))]
        starts = [round((length + kerf) * sum(weights[:at]) / sum(weights)) for at in range(len(weights) + 1)]
        return [(start, end - start - kerf) for start, end in pairwise(starts)]

    for line in range(generator.randint(1, 4)):
        width, height = generator.randint(800, 2500), generator.randint(600, 1500)
        count, pieces = generator.choice((1, 1, 1, 2, 3, 5, 6)), []
        stock.append(
            {"id": f"s{line}", "width_mm": width, "height_mm": height, "thickness_mm": 20, "count": count}
        )
        for floor, tall in divided(height, 5):
            for x, wide in divided(width, 4):
                for y, high in divided(tall, 1 if stages == 2 else 3):
                    trims = (
                        min(generator.choice((0, 0, generator.randint(0, play))), side // 4)
                        for side in (wide, high)
                    )
                    sides = {"width_mm": wide - next(trims), "height_mm": high - next(trims)}
                    name, rotate = f"o{len(orders)}", generator.random() < 0.7
                    orders.append({"id": name, **sides, "thickness_mm": 20, "count": count, "rotate": rotate})
                    pieces.append({"order": name, "x_mm": x, "y_mm": floor + y, **sides})
        layouts.append({"stock": f"s{line}", "count": count, "pieces": pieces})
    generator.shuffle(orders)
    return _problem(f"tight-{seed}", orders, stock) | {"settings": settings}, layouts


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
