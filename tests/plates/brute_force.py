"""Tries every plan of the paper's model, and lets the verifier price each slab."""

import math
from functools import cache
from itertools import combinations, product

from tests.plates.problems import check_layout, part, piece


def partitions(things):
    if not things:
        yield []
        return
    for rest in partitions(things[1:]):
        yield [(things[0],), *rest]
        for index, group in enumerate(rest):
            yield [*rest[:index], (things[0], *group), *rest[index + 1 :]]


def least_cost(problem):
    """Of a complete plan in two stages with unmerged remnants; infinite if there is none."""
    amounts = [range(order.count * (not order.optional), order.count + 1) for order in problem.orders]
    books = [
        [index for index, count in enumerate(counts) for _ in range(count)] for counts in product(*amounts)
    ]

    @cache
    def slab_cost(line, group):
        return min(_slab_costs(problem, problem.stock[line], group), default=math.inf)

    return min(
        (
            sum(map(slab_cost, lines, groups))
            for pieces in books
            for groups in partitions(pieces)
            for lines in product(range(len(problem.stock)), repeat=len(groups))
            if all(
                slab.count is None or lines.count(line) <= slab.count
                for line, slab in enumerate(problem.stock)
            )
        ),
        default=math.inf,
    )


def _slab_costs(problem, slab, group):
    orders = [problem.orders[index] for index in group]
    counts = [
        order.model_copy(update={"count": group.count(index)}) for index, order in enumerate(problem.orders)
    ]
    alone = problem.model_copy(update={"orders": counts})
    turns = {"width": [False], "height": [True], "any": [False, True]}[problem.settings.first_cut]
    shortest = problem.settings.min_leftover_mm
    ways = [
        [(order, order.width_mm, order.height_mm)] + [(order, order.height_mm, order.width_mm)] * order.rotate
        for order in orders
    ]
    for turned, placed in product(turns, product(*ways)):
        for shelves in partitions(placed):
            pieces, remnants = _lay_out(problem.settings, slab, shelves, turned)
            least = (slab.min_leftover_width_mm or shortest, shortest, shortest)
            kept = [
                remnant
                for remnant in remnants * problem.settings.keep_leftovers
                if all(
                    remnant[side] >= max(limit, 1e-6)
                    for side, limit in zip(("width_mm", "height_mm", "thickness_mm"), least, strict=True)
                )
            ]
            checked = check_layout(alone, pieces, kept, stock=slab.id)
            if checked.ok:
                yield checked.plan.objective


def _lay_out(settings, slab, shelves, turned):
    kerf, trim, thickness = settings.kerf_mm, settings.edge_trim_mm, slab.thickness_mm
    way = -1 if turned else 1
    length, depth = (slab.width_mm - trim, slab.height_mm - trim)[::way]

    def place(along, across, wide, high):
        return *(along, across)[::way], *(wide, high)[::way]

    pieces, remnants, floor = [], [], trim
    for shelf in shelves:
        sizes = [(order, *(width, height)[::way]) for order, width, height in shelf]
        start, tallest = trim, max(high for *_, high in sizes)
        for order, wide, high in sizes:
            pieces.append(piece(order.id, *place(start, floor, wide, high)))
            remnants.append(part(*place(start, floor + high + kerf, wide, tallest - high - kerf), thickness))
            top = (order.thickness_mm or thickness) + kerf
            remnants.append(part(*place(start, floor, wide, high), thickness - top, z=top))
            start += wide + kerf
        remnants.append(part(*place(start, floor, length - start, tallest), thickness))
        floor += tallest + kerf
    return pieces, [*remnants, part(*place(trim, floor, length - trim, depth - floor), thickness)]


def most_leftover_value(width, height, sides, stages, value):
    """Over all guillotine cuts at whole positions, the first across the height.

    `sides` are those of pieces that do not rotate, and `value` gives that of a leftover by its two sides.
    """

    @cache
    def best(pieces, wide, high, stage):
        if not pieces:
            return value(wide, high)
        if len(pieces) == 1 and sides[min(pieces)] == (wide, high):
            return 0.0
        options = [best(pieces, wide, high, stage + 1)] if stage + 1 < stages else []
        for count in range(1, len(pieces) + 1):
            for near in map(frozenset, combinations(pieces, count)):
                far = pieces - near
                for at in range(1, high if not far or stage % 2 == 0 else 0):
                    options.append(best(near, wide, at, stage) + best(far, wide, high - at, stage))
                for at in range(1, wide if not far or stage % 2 == 1 else 0):
                    options.append(best(near, at, high, stage) + best(far, wide - at, high, stage))
        return max(options, default=-math.inf)

    return best(frozenset(range(len(sides))), width, height, 0)
