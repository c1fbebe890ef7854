"""Problems for the tests, and answers by brute force that share no code with the solvers."""

import functools
import itertools
import math
import random

import trimline

PAPER_SETTINGS = {"gap_mm": 3, "edge_trim_mm": 4, "head_travel_mm": 425, "standard_width_mm": 1250}
# Table 2 of Fleischer (2013): each radius with its count.
PAPER_BOOK = {
    **{50: 12000, 55: 4500, 60: 6000, 70: 6500, 75: 10000, 90: 2500, 100: 12000, 110: 14000},
    **{120: 110000, 122.5: 35000, 125: 65000, 130: 13500, 140: 4000, 150: 24000, 160: 14000},
    **{175: 10000, 180: 2500, 200: 8000, 225: 10000, 250: 2000},
}


def problem(orders, stock=(), **settings):
    """An order is (diameter, count) and a stock line (width, length, count); a dictionary may follow."""

    def lines(prefix, names, rows):
        return [
            {"id": f"{prefix}{number}", **dict(zip(names, row, strict=False)), **dict(*row[len(names) :])}
            for number, row in enumerate(rows, 1)
        ]

    return {
        "kind": "rounds",
        "orders": lines("R", ("diameter_mm", "count"), orders),
        "stock": lines("C", ("width_mm", "length_m", "count"), stock),
        "settings": settings,
    }


def paper_problem(**settings):
    orders = [(2 * radius, count) for radius, count in PAPER_BOOK.items()]
    return problem(orders, **PAPER_SETTINGS, **settings)


def solved(document, **options):
    """The limit is never reached: these problems are all proven."""
    plan = trimline.solve(document, time_limit=600, **options)
    assert trimline.check(document, plan.to_dict()).ok
    return plan


def random_press(chance):
    return {
        "gap_mm": chance.choice([0, 0.5, 1]),
        "edge_trim_mm": chance.choice([0, 0.4, 1]),
        "head_travel_mm": chance.choice([None, 6, 11.5]),
        "head_change_loss_m": chance.choice([0, 0, 0.2]),
        "part_shifted_rows": chance.random() < 0.7,
    }


def random_orders(chance, orders, largest=17):
    return [(round(chance.uniform(3, largest), 1), chance.randint(20, 600)) for _ in range(orders)]


def seeded(seed):
    chance = random.Random(seed)
    return chance, random_press(chance)


def metres_per_round(diameter, width, press):
    """Table 1 of the paper as printed, for every row count."""
    gap, travel = press.get("gap_mm", 0), press.get("head_travel_mm")
    radius = (diameter + gap) / 2
    usable = width - 2 * max(press.get("edge_trim_mm", 0) - gap / 2, 0)
    usable = usable if travel is None else min(usable, 2 * (travel + radius))
    best = math.inf
    for rounds in range(1, int(usable / (2 * radius) + 1e-9) + 1):
        if usable < (2 * rounds + 1) * radius - 1e-9:
            shift = usable - 2 * rounds * radius if press.get("part_shifted_rows", True) else 0
        else:
            shift = (usable - 2 * radius) / (2 * rounds - 1)
        cases = [(2 * rounds, shift)]
        if rounds > 1:
            cases.append((2 * rounds - 1, (usable - 2 * radius) / (2 * rounds - 2)))
        for in_window, shift in cases:
            height = 2 * math.sqrt(4 * radius**2 - min(shift, math.sqrt(3) * radius) ** 2)
            best = min(best, height / in_window / 1000)
    return best


def length_table(orders, widths, press):
    loss = press.get("head_change_loss_m", 0)
    return {
        width: [count * metres_per_round(diameter, width, press) + loss for diameter, count, *_ in orders]
        for width in widths
    }


def least_free_area(orders, standard, most, press):
    table = length_table(orders, range(1, standard + 1), press)
    return min(
        sum(min(table[width][order] * width for width in widths) for order in range(len(orders))) / 1000
        for widths in itertools.combinations(table, most)
    )


def least_twins_area(orders, standard, most, press):
    """Tries every way to group the orders by coil, and for each group every slit and every split."""
    table = length_table(orders, range(1, standard + 1), press)

    def slit(group):
        best = sum(table[standard // 2][order] for order in group) / 2 if standard % 2 == 0 else math.inf
        for narrow in range(1, standard // 2 + 1):
            for sides in itertools.product((0, 1), repeat=len(group)):
                loads = [0, 0]
                for order, side in zip(group, sides, strict=True):
                    loads[side] += table[standard - narrow if side else narrow][order]
                best = min(best, max(loads))
        return best

    def least(rest, widths):
        if not rest:
            return 0
        best = sum(table[standard][order] for order in rest) if widths else math.inf
        for group in slit_lengths if widths >= 2 else ():
            if group <= rest:
                best = min(best, slit_lengths[group] + least(rest - group, widths - 2))
        return best

    everyone = range(len(orders))
    groups = (group for size in everyone for group in itertools.combinations(everyone, size + 1))
    slit_lengths = {frozenset(group): slit(group) for group in groups}
    return least(frozenset(everyone), most) * standard / 1000


def least_stock_area(orders, capacities, most, press):
    """Infinite if the stock cannot hold every order."""
    table, best = length_table(orders, capacities, press), math.inf
    for widths in itertools.product(capacities, repeat=len(orders)):
        loads = dict.fromkeys(widths, 0)
        for order, width in enumerate(widths):
            loads[width] += table[width][order]
        if len(loads) <= most and all(load <= capacities[width] + 1e-9 for width, load in loads.items()):
            best = min(best, sum(width * load for width, load in loads.items()) / 1000)
    return best


def most_by_urgency(orders, capacities, most, press):
    """The greatest list of counts, where each order is more urgent than the next."""
    best = []
    for widths in itertools.product(capacities, repeat=len(orders)):
        if len(set(widths)) > most:
            continue
        room, counts = dict(capacities), []
        for (diameter, count, *_), width in zip(orders, widths, strict=True):
            each, loss = metres_per_round(diameter, width, press), press["head_change_loss_m"]
            held = min(count, math.floor((room[width] - loss) / each + 1e-9))
            counts.append(held if held == count or held * each >= diameter / 1000 - 1e-12 else 0)
            room[width] -= counts[-1] * each + loss if counts[-1] else 0
        best = max(best, counts)
    return best


def setups(orders, places):
    """Each size that names the same stock costs its dearest order on each of its places."""
    costs = {}
    for (diameter, _, *more), place in zip(orders, places, strict=True):
        fields = dict(*more)
        key = diameter, frozenset(fields.get("only_stock", ())), place
        costs[key] = max(costs.get(key, 0), fields.get("setup_cost_m2", 0))
    return sum(costs.values())


def least_slit_cost(orders, standard, most, strips, press):
    """Tries every slitting for every group of orders, and every way to share the groups out."""
    table = length_table(orders, range(1, standard + 1), press)

    @functools.cache
    def on_one_coil(group, count):
        best = math.inf
        for slitting in itertools.combinations_with_replacement(table, count):
            if sum(slitting) == standard or (count > 2 and standard - count < sum(slitting) < standard):
                for widths in itertools.product(set(slitting), repeat=len(group)):
                    loads = dict.fromkeys(widths, 0)
                    for order, width in zip(group, widths, strict=True):
                        loads[width] += table[width][order] / slitting.count(width)
                    cost = max(loads.values()) * standard / 1000
                    best = (
                        min(best, cost + setups([orders[it] for it in group], widths))
                        if cost < best
                        else best
                    )
        return best

    def least(rest, widths):
        costs = (
            on_one_coil((rest[0], *others), count)
            + least(tuple(sorted({*rest[1:]} - {*others})), widths - count)
            for size in range(len(rest))
            for others in itertools.combinations(rest[1:], size)
            for count in range(1, min(strips, widths) + 1)
        )
        return min(costs, default=math.inf) if rest else 0

    return least(tuple(range(len(orders))), most)


def least_named_stock_cost(orders, stock, most, press):
    """A width holds its orders if every set of them fits the lines that they may use between them."""
    table, best = length_table(orders, {width for width, *_ in stock}, press), math.inf
    named = [dict(*order[2:]).get("only_stock") for order in orders]

    def holds(width, members):
        lines = [(f"C{number}", length) for number, (own, length, _) in enumerate(stock, 1) if own == width]
        return all(
            sum(table[width][it] for it in some)
            <= 1e-9
            + sum(length for name, length in lines if any(name in (named[it] or [name]) for it in some))
            for size in range(len(members))
            for some in itertools.combinations(members, size + 1)
        )

    for widths in itertools.product(table, repeat=len(orders)):
        cost = sum(table[width][order] * width for order, width in enumerate(widths)) / 1000 + setups(
            orders, widths
        )
        groups = {width: [order for order, own in enumerate(widths) if own == width] for width in widths}
        if cost < best and len(groups) <= most and all(itertools.starmap(holds, groups.items())):
            best = cost
    return best
