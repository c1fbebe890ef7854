"""Scores a sawn slab, in compiled code.

Its *cost* is what the plan would pay, with the commonest merges of remnants. Its *energy* adds a guide that
falls with the square of each gap, and so draws the search towards few large ones. The guide is what empties
a slab where leftovers are worth nothing.
"""

from collections.abc import MutableSequence, Sequence

from trimline.optimise.arrays import Ints
from trimline.optimise.compiled import routine, subroutine
from trimline.plates.solve.search.records import NEW_SHELF, ON_STACK, Shape, Slab, Stair, Stock


@subroutine
def _worth(stock: Stock, along: float, across: float, thickness: float) -> float:
    if along < stock.least_along or across < stock.least_across or thickness < stock.least_thickness:
        return 0.0
    volume = (along - stock.kerf) * (across - stock.kerf) * thickness
    weight_class = 0
    while volume < stock.volumes[weight_class]:
        weight_class += 1
    return volume * stock.rates[weight_class]


@subroutine
def gain(stock: Stock, along: float, across: float) -> float:
    if along <= 0 or across <= 0:
        return 0.0
    return _worth(stock, along, across, stock.thickness) - stock.cut_cost


@subroutine
def piece_cost(stock: Stock, shape: Shape) -> float:
    cost = stock.cut_cost - stock.scrap_rate * shape.volume
    if stock.thickness > shape.thickness:
        on_top = _worth(stock, shape.along, shape.across, stock.thickness - shape.thickness - stock.kerf)
        cost += stock.face_cost - on_top
    return cost


@subroutine
def _add_stair(
    stairs: MutableSequence[Stair], start: int, end: int, size: float, reach: float, merge: bool
) -> int:
    """Adds a member to the row in `stairs[start:end]`, longest first, and returns the row's new end."""
    at = start
    while at < end and stairs[at].reach > reach:
        at += 1
    stair = stairs[at]
    if merge and at < end and stair.reach == reach:
        stair.size += size
        return end
    index = end
    while index > at:
        stairs[index] = stairs[index - 1]
        index -= 1
    stair.size, stair.reach = size, reach
    return end + 1


@subroutine
def _staircase(stock: Stock, stairs: Sequence[Stair], start: int, end: int, length: float) -> float:
    """The gain from the space beside a row and after it, with strips taken off wherever they pay.

    `stairs[start]` stands for the ceiling. Each stair holds the gain so far if the last strip came off there.
    The row of shelves is the one that starts at 0.
    """
    stairs[start].gain = 0.0
    stairs[end].size, stairs[end].reach = length, 0.0
    for index in range(start + 1, end + 1):
        stair, best, earlier = stairs[index], -1e300, start
        while earlier < index:
            ceiling = stairs[earlier]
            beside = ceiling.reach - stair.reach
            strip = gain(stock, length, beside) if start else gain(stock, beside, length)
            best = max(best, ceiling.gain + strip)
            ceiling.gain += gain(stock, stair.size, beside) if start else gain(stock, beside, stair.size)
            earlier = max(earlier + 1, index - 3) if stock.merges else index
        stair.gain = best
        length -= stair.size
    return stairs[end].gain


@routine
def score(
    shapes: Sequence[Shape], stock: Stock, slab: Slab, row: Ints, stairs: MutableSequence[Stair]
) -> None:
    """The shelves use the first half of `stairs`, and the stacks of one shelf the second."""
    cost, top, whole = stock.fixed_cost, stock.depth, stock.length * stock.depth
    free, squares, with_ends, without_ends = whole, 0.0, 0.0, 0.0
    half, shelves, at = len(stairs) // 2, 1, 0
    while at < slab.pieces:
        used, height, stacks = 0.0, 0.0, half + 1
        while at < slab.pieces and (used == 0 or row[at] & 3 != NEW_SHELF):
            first, width, tall = at, 0.0, 0.0
            while at < slab.pieces and (at == first or row[at] & 3 == ON_STACK):
                width = max(width, shapes[row[at] >> 2].along)
                at += 1
            while first < at:
                shape = shapes[row[first] >> 2]
                cost += piece_cost(stock, shape) - gain(stock, width - shape.along, shape.across)
                free, tall, first = free - shape.along * shape.across, tall + shape.across, first + 1
            used, height = used + width, max(height, tall)
            stacks = _add_stair(stairs, half + 1, stacks, width, tall, stock.merges)
        for index in range(half + 1, stacks):
            squares += (stairs[index].size * (height - stairs[index].reach)) ** 2.0
        squares += ((stock.length - used) * height) ** 2.0
        top, stairs[half].reach = top - height, height
        if stock.values_remnants:
            with_ends += _staircase(stock, stairs, half, stacks, stock.length)
        if stock.merges_shelf_ends:
            without_ends += _staircase(stock, stairs, half, stacks, used)
            shelves = _add_stair(stairs, 1, shelves, height, used, True)
    gains, stairs[0].reach = with_ends + gain(stock, stock.length, top), stock.length
    if stock.merges_shelf_ends:
        gains = max(gains, without_ends + _staircase(stock, stairs, 0, shelves, stock.depth))
    squares += (stock.length * top) ** 2.0 + free * free
    slab.cost = cost - gains if slab.pieces else 0.0
    slab.energy = slab.cost + stock.guide * (2 * whole * whole - squares)
    slab.free_area = free
