"""Small problems for the tests, and an exhaustive solver to hold the real one against."""

import itertools
import random
from collections import Counter
from fractions import Fraction

import trimline

# Table 1 of Martínez-Alfaro and Valenzuela-Rendón (2009), in millimetres.
PAPER_MILL = [
    (550, 6), (1450, 6), (500, 8), (1500, 2), (1350, 6), (800, 11), (1050, 6), (900, 5), (1000, 5), (550, 24),
    (510, 105), (700, 8), (700, 8), (690, 5), (720, 5), (595, 16), (870, 4), (870, 6), (645, 24), (830, 4),
    (685, 47), (790, 8), (690, 8), (790, 8), (830, 7), (915, 23), (850, 11), (810, 30), (240, 12), (1000, 13),
    (640, 37), (1810, 5), (1810, 18), (2010, 14), (1956, 16), (2000, 117), (2010, 63), (1810, 35),
]  # fmt: skip


def problem(orders, stock, **settings):
    """Orders are (width, count) or their fields, named a, b, ...; stock is widths or fields, named s0, ..."""
    orders = [line if isinstance(line, dict) else {"width_mm": line[0], "count": line[1]} for line in orders]
    stock = [line if isinstance(line, dict) else {"width_mm": line} for line in stock]
    return {
        "kind": "rolls",
        "settings": settings,
        "orders": [{"id": chr(97 + at) if at < 26 else f"o{at}"} | line for at, line in enumerate(orders)],
        "stock": [{"id": f"s{at}"} | line for at, line in enumerate(stock)],
    }


def solve(document, **options):
    """The limit is far more than any test needs, so that no result depends on the clock."""
    return trimline.solve(document, time_limit=120, **options)


def plan_with(*layouts):
    """Each layout is (stock, count, pieces)."""
    fields = ("stock", "count", "pieces")
    lines = [dict(zip(fields, (stock, count, list(pieces)), strict=True)) for stock, count, pieces in layouts]
    return {"kind": "rolls", "layouts": lines}


def pieces_cut(plan):
    made = Counter()
    for layout in plan.layouts:
        for order in layout.pieces:
            made[order] += layout.count
    return made


def stock_used(plan):
    used = Counter()
    for layout in plan.layouts:
        used[layout.stock] += layout.count
    return used


def random_problem(seed, *, short=False, **settings):
    """Up to four widths and three stock lines, with every kind of limit now and then."""
    generator = random.Random(seed)

    def sometimes(chance, **fields):
        return fields if generator.random() < chance else {}

    orders = []
    for width in generator.sample(range(12, 58), generator.randint(2, 4)):
        count = generator.randint(1, 5)
        order = {"width_mm": width, "count": count} | sometimes(0.25, max_count=count + 2)
        orders.append(order | sometimes(0.6 * short, priority=generator.randint(0, 2)))
    stock = [
        {"width_mm": generator.randint(65, 120)}
        | sometimes(0.5, cost=generator.randint(1, 9) * 10.5)
        | sometimes(1 if short else 0.7 * bool(line), count=generator.randint(1, 2))
        | sometimes(0.3, max_pieces=generator.randint(2, 3))
        | sometimes(0.3, edge_trim_mm=1.5)
        | sometimes(0.4 * bool(line or short), min_used_width_mm=generator.randint(40, 60))
        | sometimes(0.3, leftover=True)
        for line in range(generator.randint(1, 3))
    ]
    return problem(orders, stock, **sometimes(0.4, kerf_mm=generator.choice((0.5, 2))), **settings)


def legal_patterns(document, line):
    """The copies of each order in every layout that the stock line allows."""
    terms = document["settings"] | line
    kerf, trim = (Fraction(str(terms.get(name, 0))) for name in ("kerf_mm", "edge_trim_mm"))
    orders = document["orders"]
    for copies in itertools.product(*(range(order.get("max_count", order["count"]) + 1) for order in orders)):
        used = (
            sum(each * (order["width_mm"] + kerf) for each, order in zip(copies, orders, strict=True)) - kerf
        )
        fits = terms.get("min_used_width_mm", 0) <= used <= line["width_mm"] - 2 * trim
        if fits and 0 < sum(copies) <= terms.get("max_pieces", 99):
            yield copies


def brute_force(document):
    """The least (material short by priority, cost, minus the leftover width used, settings) of any plan."""
    orders, setup = document["orders"], document["settings"].get("setup_cost", 0)
    most = [order.get("max_count", order["count"]) for order in orders]
    states = {(0,) * len(orders): (0, 0, 0)}
    for line in document["stock"]:
        limited = "count" in line
        price, reuse = line.get("cost", line["width_mm"]), line["width_mm"] * line.get("leftover", False)
        reached = {(made, 0): value for made, value in states.items()}
        for copies in legal_patterns(document, line):
            for (made, used), (cost, kept, settings) in list(reached.items()):
                for runs in range(1, line.get("count", 99) - used + 1):
                    more = tuple(have + runs * each for have, each in zip(made, copies, strict=True))
                    if any(map(int.__gt__, more, most)):
                        break
                    key = more, (used + runs) * limited
                    value = cost + runs * price + setup, kept - runs * reuse, settings + 1
                    reached[key] = min(value, reached.get(key, value))
        for (made, _), value in reached.items():
            states[made] = min(value, states.get(made, value))
    return min((shortfall(document, made), *value) for made, value in states.items())


def shortfall(document, made):
    missing = Counter()
    for order, have in zip(document["orders"], made, strict=True):
        missing[-order.get("priority", 0)] += order["width_mm"] * max(0, order["count"] - have)
    return [missing[tier] for tier in sorted(missing)]
