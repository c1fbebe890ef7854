"""Takes pieces off a sawn slab and finds places for them, in compiled code. The slab always stays legal."""

from trimline.optimise.arrays import Floats, Ints, Table
from trimline.optimise.compiled import routine, subroutine
from trimline.optimise.dice import below, uniform
from trimline.plates.solve import tuning
from trimline.plates.solve.model.view import gain
from trimline.plates.solve.search.records import (
    NEW_SHELF,
    NEW_STACK,
    ON_STACK,
    Shape,
    Slab,
    Stair,
    State,
    Stock,
)

NOWHERE = 1e300


@routine
def sift(
    state: State,
    shapes: Table[Shape],
    stock: Stock,
    charges: Floats,
    slab: Slab,
    row: Ints,
    chance: float,
    taken: Ints,
) -> None:
    """Takes pieces by `chance`, at times a shelf, all that does not fit, and optional ones left alone."""
    doomed = below(state.dice, slab.pieces) if uniform(state.dice) < tuning.SHELF_CHANCE else -1
    while doomed > 0 and row[doomed] & 3 != NEW_SHELF:
        doomed -= 1
    kept, mark, most, clearing = 0, NEW_SHELF, state.taken + tuning.MOST_TAKEN, False
    floor = height = before = width = tall = urge = 0.0
    for at in range(slab.pieces):
        index, begins = row[at] >> 2, row[at] & 3
        shape, mark = shapes[index], max(mark, begins)
        if begins == NEW_SHELF:
            clearing, floor, height, before, width, tall = at == doomed, floor + height, 0.0, 0.0, 0.0, 0.0
        elif begins == NEW_STACK:
            before, width, tall = before + width, 0.0, 0.0
        fits = (before + shape.along <= stock.length) & (floor + tall + shape.across <= stock.depth)
        chosen = (state.taken < most) & (clearing | (uniform(state.dice) < chance))
        if chosen or not (fits & (charges[index, 0] < NOWHERE)):
            taken[state.taken] = index >> 1
            state.taken += 1
            slab.free_area += shape.along * shape.across
        else:
            row[kept] = 4 * index + mark
            kept, mark, width, tall = kept + 1, ON_STACK, max(width, shape.along), tall + shape.across
            height, urge = max(height, tall), urge + shape.urge
    while kept and not urge:
        kept -= 1
        taken[state.taken] = row[kept] >> 3
        state.taken += 1
    slab.pieces = kept


@subroutine
def _measure(shapes: Table[Shape], pieces: int, row: Ints, shelves: Table[Stair]) -> int:
    """Describes each shelf, and an empty one whose `gain` is their total height. Returns their number."""
    count, at, floor = 0, 0, 0.0
    while True:
        shelf, first = shelves[count], at
        used = height = width = tall = 0.0
        while at < pieces and (at == first or row[at] & 3 != NEW_SHELF):
            shape = shapes[row[at] >> 2]
            if row[at] & 3 != ON_STACK:
                used, width, tall = used + width, 0.0, 0.0
            width, tall, at = max(width, shape.along), tall + shape.across, at + 1
            height = max(height, tall)
        shelf.size, shelf.reach, shelf.end, shelf.gain = height, used + width, at, floor
        if at == first:
            return count
        count, floor = count + 1, floor + height


@subroutine
def _credit(stock: Stock, along: float, across: float) -> float:
    return gain(stock, along, across) + stock.guide * (along * across) * (along * across)


@subroutine
def _loss(stock: Stock, top: float, shelf: Stair, width: float, tall: float, shape: Shape) -> float:
    """About what the gaps lose when the shape goes on a stack that is `width` by `tall`, or 0 by 0 if new."""
    height, end = shelf.size, stock.length - shelf.reach
    wider, higher = max(width, shape.along), max(height, tall + shape.across)
    if wider - width > end or higher - height > top:
        return NOWHERE
    loss = _credit(stock, end, height) - _credit(stock, end - wider + width, higher)
    loss -= _credit(stock, wider, higher - tall - shape.across)
    if higher > height:
        loss += _credit(stock, stock.length, top) - _credit(stock, stock.length, top - higher + height)
        loss -= _credit(stock, shelf.reach - width, higher - height)
    if width > 0:
        loss += _credit(stock, width, height - tall)
        loss -= _credit(stock, abs(width - shape.along), shape.across if width > shape.along else tall)
    return loss


@routine
def find_place(
    state: State,
    shapes: Table[Shape],
    stock: Stock,
    charges: Floats,
    slab: Slab,
    row: Ints,
    order: int,
    shelves: Table[Stair],
) -> bool:
    """Whether the slab has a better place for the order than the state's. Some are overlooked, by chance."""
    count = _measure(shapes, slab.pieces, row, shelves)
    top, before = stock.depth - shelves[count].gain, state.place_change
    for index in range(2 * order, 2 * order + 2):
        shape, cost = shapes[index], charges[index, 0] + state.fuss * charges[index, 1]
        cost += stock.guide * shape.along * shape.across * (2 * slab.free_area - shape.along * shape.across)
        if not count:
            cost += stock.fixed_cost - gain(stock, stock.length, top)
        for level in range(count + 1 if cost < NOWHERE else 0):
            shelf = shelves[level]
            at, width, tall, mark = shelf.end, 0.0, 0.0, NEW_STACK if level < count else NEW_SHELF
            position, more = at, state.stacking and level < count
            while shape.across <= shelf.size + top:
                change = cost + _loss(stock, top, shelf, width, tall, shape)
                blink = state.blink + tuning.NEW_SHELF_BLINK * (mark == NEW_SHELF)
                if change < state.place_change and uniform(state.dice) < blink:
                    change = NOWHERE / 8
                if change < state.place_change:
                    state.place_change, state.place_position = change, position
                    state.place_entry = 4 * index + mark
                if not more:
                    break
                position, width, tall, mark = at, 0.0, 0.0, ON_STACK
                while at == position or row[at] & 3 == ON_STACK:
                    at -= 1
                    under = shapes[row[at] >> 2]
                    width, tall = max(width, under.along), tall + under.across
                more = row[at] & 3 != NEW_SHELF
    state.work += 8 + slab.pieces * (3 if state.stacking else 1)
    return state.place_change < before


@subroutine
def insert(state: State, slab: Slab, row: Ints) -> None:
    """Puts the piece in the state's place."""
    for at in range(slab.pieces, state.place_position, -1):
        row[at] = row[at - 1]
    row[state.place_position] = state.place_entry
    slab.pieces, slab.changed = slab.pieces + 1, True
