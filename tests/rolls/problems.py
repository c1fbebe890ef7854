"""Small problems for the tests."""

import random
import warnings
from collections import Counter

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
    with warnings.catch_warnings():
        warnings.simplefilter("error", trimline.SolverWarning)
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


RULES = ("max_widths", "min_run", "run_multiple", "tolerances", "windings", "eligibility", "optional")


def random_problem(seed, *rules, short=False, **settings):
    """Up to four orders and three stock lines, with the named `rules`, and other limits now and then."""
    generator = random.Random(f"{seed} {rules}")

    def sometimes(chance, **fields):
        return fields if generator.random() < chance else {}

    def ruled(rule, chance, **choices):
        fields = {name: generator.choice(values) for name, values in choices.items()}
        return sometimes(chance * (rule in rules), **fields)

    orders = []
    widths = generator.sample(range(12, 58), generator.randint(2, 4))
    if rules and generator.random() < 0.4:
        widths[-1] = widths[0]
    for position, width in enumerate(widths):
        count = generator.randint(1, 5)
        order = {"width_mm": width, "count": count} | sometimes(0.6 * short, priority=generator.randint(0, 2))
        play = ruled("tolerances", 0.6, under_tolerance=(0, 0.5)) | ruled(
            "tolerances", 0.6, over_tolerance=(0.5,)
        )
        order |= play or sometimes(0.4 if rules else 0.25, max_count=count + 2)
        order |= ruled("windings", 0.6, outer_diameter_mm=(900, 1200)) | ruled(
            "windings", 0.4, length_m=(50, 80)
        )
        order |= ruled("eligibility", 0.4, only_stock=(["s0"], ["s0", "s1"]))
        orders.append(order | ruled("optional", 0.5 * bool(position), optional=(True,)))
    stock = [
        {"width_mm": generator.randint(65, 120)}
        | sometimes(0.5, cost=generator.randint(1, 9) * 10.5)
        | sometimes(1 if short else 0.7 * bool(line), count=generator.randint(1, 3 if rules else 2))
        | sometimes(0.3, max_pieces=generator.randint(2, 3))
        | sometimes(0.3, edge_trim_mm=1.5)
        | sometimes(0.4 * bool(line or short), min_used_width_mm=generator.randint(40, 60))
        | sometimes(0.3, leftover=True)
        | ruled("windings", 0.3 * bool(line), length_m=(60,))
        | ruled("max_widths", 0.3, max_widths=(1, 2))
        | ruled("min_run", 0.3, min_run=(1, 2, 3))
        | ruled("run_multiple", 0.3, run_multiple=(1, 2, 3))
        for line in range(generator.randint(1, 3))
    ]
    settings |= ruled("max_widths", 0.9, max_widths=(1, 2)) | ruled("min_run", 0.9, min_run=(2, 3))
    settings |= ruled("run_multiple", 0.9, run_multiple=(2,)) | sometimes(
        0.4, kerf_mm=generator.choice((0.5, 2))
    )
    return problem(orders, stock, **settings)
