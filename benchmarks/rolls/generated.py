"""Seeded books. The solver was tuned on seeds below 100, so the suites report those from 100 on."""

import math
import random
from collections import Counter
from collections.abc import Callable
from typing import Any

from benchmarks.rolls.instances import Document, problem_of


def packing(capacity: int, widths: list[int]) -> Document:
    """Bin packing: the fewest rolls of one size."""
    return problem_of([{"id": "roll", "width_mm": capacity, "cost": 1}], Counter(widths).items())


def falkenauer(generator: random.Random) -> Document:
    """His uniform class, or his triplets, which fill every roll."""
    if generator.random() < 0.5:
        return packing(
            150, [generator.randint(20, 100) for _ in range(generator.choice((120, 250, 500, 1000)))]
        )
    widths = []
    for _ in range(generator.choice((20, 40, 83, 167))):
        second = generator.randint(250, (1000 - (first := generator.randint(380, 490))) // 2)
        widths += [first, second, 1000 - first - second]
    return packing(1000, widths)


def scholl(generator: random.Random) -> Document:
    """The first two sets of Scholl, Klein and Jürgens, in their proportions."""
    count = generator.choice((50, 100, 200, 500))
    if generator.random() < 0.6:
        least = generator.choice((1, 20, 30))
        return packing(
            generator.choice((100, 120, 150)), [generator.randint(least, 100) for _ in range(count)]
        )
    mean, spread = 1000 / generator.choice((3, 5, 7, 9)), generator.choice((0.2, 0.5, 0.9))
    return packing(1000, [round(mean * generator.uniform(1 - spread, 1 + spread)) for _ in range(count)])


def schwerin(generator: random.Random) -> Document:
    """After Schwerin and Wäscher."""
    return packing(1000, [generator.randint(150, 200) for _ in range(generator.choice((100, 120)))])


RECIPES: dict[str, Callable[[random.Random], Document]] = {
    recipe.__name__: recipe for recipe in (falkenauer, scholl, schwerin)
}
"""Books by the published recipes of three families. Wäscher's and Hard28 were picked out, not generated."""


def tight_mill(seed: int, widths: int) -> Document:
    """Shaped like Goulimis's random instances: exact counts, and a few hundredths of a reel to waste."""
    generator = random.Random(seed)
    while True:
        demand = [
            (125 * width, generator.randint(1, 31)) for width in generator.sample(range(160, 452), widths)
        ]
        reels = sum(width * count for width, count in demand) / 140_000
        if 0.02 < math.ceil(reels) - reels < 0.15:
            limits = {"max_pieces": 10, "max_widths": 6, "min_used_width_mm": 100_000}
            return problem_of([{"id": "reel", "width_mm": 140_000, "cost": 1}], demand, **limits)


def planted_winder(seed: int) -> tuple[Document, Document]:
    """10 to 30 orders under every rule, and the plan that they were made from, which trims under 1%.

    Half of the books have no more stock than that plan uses.
    """
    generator = random.Random(seed)
    deckle, orders = generator.choice((2500, 3200, 4200, 5400, 6500)), generator.randint(10, 30)
    rules = {"max_widths": generator.randint(2, 4), "min_run": generator.randint(2, 5)}
    rules |= {"run_multiple": generator.choice((1, 1, 2, 3)), "max_pieces": generator.randint(6, 10)}
    diameters = [1000, 1200, 1450][: generator.randint(1, 3)]
    made: Counter[tuple[int, int]] = Counter()
    layouts: list[Document] = []
    while len(made) < orders:
        diameter = generator.choice(diameters)
        known = [width for width, wound in made if wound == diameter]
        widths = [
            generator.choice(known)
            if known and generator.random() < 0.45
            else 5 * generator.randint(60, deckle // 12)
            for _ in range(generator.randint(2, rules["max_widths"]))
        ]
        pieces = widths + generator.choices(widths, k=generator.randint(0, rules["max_pieces"] - len(widths)))
        new = {(width, diameter) for width in widths} - made.keys()
        if 0 <= deckle - 20 - sum(pieces) <= deckle / 100 and len(made) + len(new) <= 30:
            runs = (
                math.ceil((rules["min_run"] + generator.randint(0, 12)) / rules["run_multiple"])
                * rules["run_multiple"]
            )
            made.update([(width, diameter) for width in pieces] * runs)
            layouts.append(
                {"stock": "winder", "count": runs, "pieces": [f"{width}-{diameter}" for width in pieces]}
            )
    plays: list[dict[str, Any]] = [
        {},
        {"over_tolerance": 0.1},
        {"under_tolerance": 0.05},
        {"tolerance": 0.05},
    ]
    plays = plays[: generator.choice((1, 2, 4, 4))]
    lines = [
        {"id": f"{width}-{diameter}", "width_mm": width, "count": count, "outer_diameter_mm": diameter}
        | {"due": f"2030-01-{generator.randint(1, 4) * 7:02}", **generator.choice(plays)}
        for (width, diameter), count in made.items()
    ]
    stock = {"id": "winder", "width_mm": deckle} | (
        {"count": sum(one["count"] for one in layouts)} if seed % 2 else {}
    )
    settings = {"edge_trim_mm": 10, "min_used_width_mm": generator.choice((0, int(0.85 * deckle))), **rules}
    problem = {"kind": "rolls", "settings": settings, "stock": [stock], "orders": lines}
    return problem, {"kind": "rolls", "layouts": layouts}


def planted_stock(seed: int) -> Document:
    """5 to 40 widths in three priorities, from just the stock that a plan with little trim uses."""
    generator = random.Random(seed)
    decks = generator.sample(range(1500, 4000, 50), generator.randint(1, 3))
    widths = [generator.randint(1500, 12_000) for _ in range(generator.randint(5, 40))]
    made: Counter[int] = Counter()
    used: Counter[int] = Counter()
    for _ in range(len(widths)):
        deck, runs = generator.choice(decks), generator.randint(1, 5)
        trials = (generator.choices(widths, k=generator.randint(1, 7)) for _ in range(60))
        pieces = max((one for one in (*trials, widths[:1]) if sum(one) <= 10 * deck), key=sum)
        made.update(pieces * runs)
        used[deck] += runs
    orders = [
        {"id": str(width), "width_mm": width / 10, "count": count, "priority": generator.randint(0, 2)}
        for width, count in made.items()
    ]
    stock = [{"id": str(deck), "width_mm": deck, "count": count} for deck, count in used.items()]
    return {"kind": "rolls", "stock": stock, "orders": orders}


def many_orders(seed: int, orders: int, decimals: int) -> Document:
    """A huge book: with two decimals, most of its widths differ."""
    generator = random.Random(seed)
    demand = [(round(generator.uniform(200, 2600), decimals), generator.randint(1, 9)) for _ in range(orders)]
    return problem_of([{"id": "reel", "width_mm": 5800}], demand, max_pieces=8)
