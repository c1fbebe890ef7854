"""Scores a sawn slab, in compiled code.

Its *cost* is what the plan would pay, with the commonest merges of remnants and a trace of what breaks ties.
Its *energy* adds a guide that falls with the square of each gap, and so draws the search towards few large
ones. The guide is what empties a slab where leftovers are worth nothing.
"""

from trimline.optimise.arrays import Floats, Ints, Table
from trimline.optimise.compiled import routine, subroutine
from trimline.plates.solve import tuning
from trimline.plates.solve.model.view import gain, worth
from trimline.plates.solve.search.records import NEW_SHELF, ON_STACK, Shape, Slab, Stair, Stock

subroutine(worth)
subroutine(gain)


@subroutine
def _add_stair(stairs: Table[Stair], start: int, end: int, size: float, reach: float, merge: bool) -> int:
    """Adds a member to the row in `stairs[start:end]`, longest first, and returns the row's new end."""
    at = start
    while at < end and stairs[at].reach > reach:
        at += 1
    if merge and at < end and stairs[at].reach == reach:
        stairs[at].size += size
        return end
    for index in range(end, at, -1):
        stairs[index].size, stairs[index].reach = stairs[index - 1].size, stairs[index - 1].reach
    stairs[at].size, stairs[at].reach = size, reach
    return end + 1


@subroutine
def _staircase(stock: Stock, stairs: Table[Stair], start: int, end: int, length: float) -> float:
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
    shapes: Table[Shape],
    stock: Stock,
    charges: Floats,
    fuss: float,
    slab: Slab,
    row: Ints,
    stairs: Table[Stair],
) -> None:
    """Sets its cost, energy and free area. Shelves use the first half of `stairs`, and stacks the second."""
    cost, top, whole = stock.fixed_cost, stock.depth, stock.length * stock.depth
    free, squares, with_ends, without_ends, dislike = whole, 0.0, 0.0, 0.0, 0.0
    half, shelves, at = len(stairs) // 2, 1, 0
    while at < slab.pieces:
        used, height, stacks = 0.0, 0.0, half + 1
        while at < slab.pieces and (used == 0 or row[at] & 3 != NEW_SHELF):
            first, width, tall = at, 0.0, 0.0
            while at < slab.pieces and (at == first or row[at] & 3 == ON_STACK):
                width = max(width, shapes[row[at] >> 2].along)
                at += 1
            for member in range(first, at):
                index = row[member] >> 2
                shape, dislike = shapes[index], dislike + charges[index, 1]
                cost += charges[index, 0] - gain(stock, width - shape.along, shape.across)
                free, tall = free - shape.along * shape.across, tall + shape.across
            used, height = used + width, max(height, tall)
            stacks = _add_stair(stairs, half + 1, stacks, width, tall, stock.merges)
        for index in range(half + 1, stacks):
            squares += (stairs[index].size * (height - stairs[index].reach)) ** 2.0
        squares += ((stock.length - used) * height) ** 2.0
        top, stairs[half].reach = top - height, height
        if stock.counts_remnants:
            with_ends += _staircase(stock, stairs, half, stacks, stock.length)
        if stock.counts_remnants and stock.merges:
            without_ends += _staircase(stock, stairs, half, stacks, used)
            shelves = _add_stair(stairs, 1, shelves, height, used, True)
    gains, stairs[0].reach = with_ends + gain(stock, stock.length, top), stock.length
    if stock.counts_remnants and stock.merges:
        gains = max(gains, without_ends + _staircase(stock, stairs, 0, shelves, stock.depth))
    broken = 2 * whole * whole - squares - (stock.length * top) ** 2.0 - free * free
    trace = tuning.DISLIKE_TRACE * dislike + tuning.BROKEN_TRACE * stock.money * broken / (whole * whole)
    slab.cost = cost - gains + trace if slab.pieces else 0.0
    slab.energy, slab.free_area = slab.cost + stock.guide * broken + fuss * dislike, free
