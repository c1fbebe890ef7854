"""An exhaustive solver for tiny problems, written from the docs alone."""

import itertools
from collections import Counter, defaultdict
from fractions import Fraction


def least(order):
    return (
        0 if order.get("optional") else order["count"] - int(order["count"] * order.get("under_tolerance", 0))
    )


def most(order):
    return order.get("max_count", order["count"] + int(order["count"] * order.get("over_tolerance", 0)))


def legal_settings(document, line):
    """For each knife setting that the stock line allows, the copies of each order in every layout of it."""
    terms, orders = document["settings"] | line, document["orders"]
    kerf, trim = (Fraction(str(terms.get(name, 0))) for name in ("kerf_mm", "edge_trim_mm"))
    settings = defaultdict(list)
    for copies in itertools.product(*(range(most(order) + 1) for order in orders)):
        pieces = [order for order, each in zip(orders, copies, strict=True) for _ in range(each)]
        widths = sorted(order["width_mm"] for order in pieces)
        if (
            terms.get("min_used_width_mm", 0)
            <= sum(widths) + kerf * (len(widths) - 1)
            <= line["width_mm"] - 2 * trim
            and len(widths) <= terms.get("max_pieces", 99)
            and len(set(widths)) <= terms.get("max_widths", 99)
            and not all(order.get("optional") for order in pieces)
            and all(line["id"] in order.get("only_stock", [line["id"]]) for order in pieces)
            and all(order.get("length_m", 0) <= line.get("length_m", 999) for order in pieces)
            and all(
                len({order[name] for order in pieces if name in order}) < 2
                for name in ("outer_diameter_mm", "length_m")
            )
        ):
            settings[tuple(widths)].append(copies)
    return settings


def _added(made, copies, limits):
    total = tuple(map(int.__add__, made, copies))
    return None if any(map(int.__gt__, total, limits)) else total


def _outputs(layouts, terms, limits):
    """Everything that a legal number of runs of one setting can make."""
    made, runs = {(0,) * len(limits)}, 0
    while made := {total for one in made for copies in layouts if (total := _added(one, copies, limits))}:
        runs += 1
        if runs >= terms.get("min_run", 1) and runs % terms.get("run_multiple", 1) == 0:
            yield from ((runs, one) for one in made)


def brute_force(document):
    """The least (width short by priority, cost, new stock, stock, minus optional width, settings)."""
    orders, setup = document["orders"], document["settings"].get("setup_cost", 0)
    limits = [most(order) for order in orders]
    states = {(0,) * len(orders): (0, 0, 0, 0)}
    for line in document["stock"]:
        width = line["width_mm"]
        each = line.get("cost", width), width * (not line.get("leftover")), width
        reached = {(made, 0): value for made, value in states.items()}
        for layouts in legal_settings(document, line).values():
            outputs = list(_outputs(layouts, document["settings"] | line, limits))
            for ((made, used), value), (runs, more) in itertools.product(list(reached.items()), outputs):
                if (total := _added(made, more, limits)) and used + runs <= line.get("count", 99):
                    cost, fresh, opened = (
                        have + runs * step for have, step in zip(value, each, strict=False)
                    )
                    key, after = (
                        (total, (used + runs) * ("count" in line)),
                        (cost + setup, fresh, opened, value[3] + 1),
                    )
                    reached[key] = min(after, reached.get(key, after))
        for (made, _), value in reached.items():
            states[made] = min(value, states.get(made, value))
    return min(
        (shortfall(document, made), *value[:3], -filled(document, made), value[3])
        for made, value in states.items()
    )


def filled(document, made):
    return sum(
        order["width_mm"] * have
        for order, have in zip(document["orders"], made, strict=True)
        if order.get("optional")
    )


def shortfall(document, made):
    missing = Counter()
    for order, have in zip(document["orders"], made, strict=True):
        missing[-order.get("priority", 0)] += order["width_mm"] * max(0, least(order) - have)
    return [missing[tier] for tier in sorted(missing)]
