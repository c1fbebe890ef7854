"""Finds the sections that gain most under some duals, over all patterns and all lengths.

Length is measured as `load`: kilograms for each metre of width. A pattern's gain is piecewise linear in the
load, so it peaks where the value of one of its orders bends downwards, or at an end of the loads allowed.
Those are the only loads tried, each with the strips that bend there as the pattern's anchor.

Loads are taken in buckets. For each, a knapsack table over cells of width bounds what the other orders can
add at any load in it. A depth-first search then works with exact widths, values and rules, and is pruned by
the table. Invariant: no section gains more for its size than the rate returned, even if a search is cut off.
"""

import math
from typing import Annotated

from trimline.coil.solve.model.records import NANOMETRES
from trimline.optimise.arrays import Floats, Ints, Record, Table
from trimline.optimise.compiled import inlined, kernel, routine

DEEPEST = 40
"""The most different orders in a section that is found."""
_OUT = -1e30
_HAIR = 1 + 1e-11


class Item(Record):
    """An order. A piece of it earns `price` a kilogram and its credit in the cuts, less `charge`.

    One of `goal` kilograms or more earns a `bonus`. If the order may be shared with other sections of its
    coil, it can earn by the three `shared_` terms instead.
    """

    order: int
    width: int
    most_strips: int
    shortest: float
    longest: float
    limit: float
    price: float
    charge: float
    goal: float
    bonus: float
    shared_price: float
    shared_load: float
    shared_charge: float
    first_cut: int
    last_cut: int


class Credit(Record):
    """A rounding cut, and what it pays for each kilogram of credit to a piece, and to a shared section."""

    step: float
    rest: float
    price: float
    shared_price: float


class Bed(Record):
    """Where a section may lie. It costs `terms` times 1, the load, the coil's width, and their product."""

    place: int
    widest: int
    usable: int
    least: float
    most: float
    repeat: float
    fixed_size: float
    load_size: float
    terms: Annotated[Floats, 4]


class Option(Record):
    """Strips of the item at `stage`. `hope` bounds their value in the bucket at hand."""

    stage: int
    first: int
    strips: int
    width: int
    cells: int
    hope: float


class Found(Record):
    """A section. Strips of a shared order are negative."""

    rate: float
    place: int
    load: float
    width: int
    repeats: float
    count: int
    orders: Annotated[Ints, DEEPEST]
    strips: Annotated[Ints, DEEPEST]


class Level(Record):
    """A pattern so far: its last `option`, the `next` one to try, and what it leaves free."""

    option: int
    next: int
    value: float
    room: int
    cells: int
    knives: int
    longest: float


class Grid(Record):
    """The rules that a group of beds shares, and the state of the search.

    `slack` is the most side trim, and `play` how much narrower the coil may be rolled. What fills `room`
    metres of width at a load is worth at most `scale` times the table, plus `drift` times the room.
    """

    cell: int
    most_strips: int
    slack: int
    slack_cells: int
    play: int
    exact_repeats: int
    proportional: bool
    typical_price: float
    tolerance: float
    most_steps: int
    most_work: float
    live: int
    scale: float
    drift: float
    rate: float
    doubt: float
    doubtful_load: float
    work: float
    levels: Annotated[Table[Level], DEEPEST]
    best: Found


@kernel
def best_sections(
    grids: Table[Grid],
    items: Table[Item],
    credits: Table[Credit],
    beds: Table[Bed],
    buckets: Floats,
    tables: Floats,
    options: Table[Option],
    found: Table[Found],
) -> None:
    """Leaves in `found` the best section for each item as anchor, and then the best for each bed."""
    grid = grids[0]
    for bucket in range(len(buckets)):
        low, high = buckets[bucket, 0], buckets[bucket, 1]
        _list_options(grid, items, credits, options, low, high)
        _fill_tables(grid, beds, tables, options, low, high)
        for stage in range(len(items)):
            item = items[stage]
            for strips in range(item.most_strips, 0, -1):
                load, ends = _next_bend(grid, item, credits, strips, low / _HAIR**2), True
                while ends or load <= high:
                    for position in range(len(beds) * (2 if ends else 1)):
                        bed = beds[position % len(beds)]
                        at = (bed.most if position < len(beds) else bed.least) if ends else load
                        inside = bed.least < at < bed.most or (
                            ends and (position < len(beds) or at < bed.most)
                        )
                        if inside and low <= at <= high:
                            grid.scale = at / low if grid.proportional else 1.0
                            grid.drift = grid.typical_price * (at - low) / NANOMETRES
                            mine, its = found[stage], found[len(items) + position % len(beds)]
                            _try(
                                grid, items, credits, tables, options, bed, stage, strips, at, ends, mine, its
                            )
                    load, ends = load if ends else _next_bend(grid, item, credits, strips, load), False


@routine
def _values(item: Item, credits: Table[Credit], strips: int, load: float) -> tuple[float, float]:
    """Of the strips as a piece, and as part of a shared one."""
    weight = strips * item.width / NANOMETRES * load
    if load * _HAIR < item.shortest or weight > item.limit * _HAIR:
        return _OUT, _OUT
    alone = item.price * weight - item.charge + (item.bonus if weight * _HAIR >= item.goal else 0.0)
    shared = item.shared_price * weight + item.shared_load * load - item.shared_charge
    for index in range(item.first_cut, item.last_cut):
        cut = credits[index]
        steps = math.floor(weight / cut.step)
        credit = steps * cut.rest + min(weight - steps * cut.step, cut.rest)
        alone, shared = alone + cut.price * credit, shared + cut.shared_price * credit
    return alone, shared


@routine
def _value(item: Item, credits: Table[Credit], strips: int, load: float) -> float:
    alone, shared = _values(item, credits, strips, load)
    return max(alone, shared)


@routine
def _next_bend(grid: Grid, item: Item, credits: Table[Credit], strips: int, load: float) -> float:
    """The least load above this at which the strips' value, net of repeats, bends downwards."""
    load, width = load * _HAIR, strips * item.width / NANOMETRES
    if load < item.shortest:
        return item.shortest
    bend = item.limit / width
    if load >= bend:
        return -_OUT
    if load * width < item.goal:
        bend = min(bend, item.goal / width)
    if load < grid.exact_repeats * item.longest:
        bend = min(bend, (math.floor(load / item.longest) + 1) * item.longest)
    for index in range(item.first_cut, item.last_cut):
        cut = credits[index]
        bend = min(
            bend, (cut.rest + (math.floor((load * width - cut.rest) / cut.step) + 1) * cut.step) / width
        )
    return max(bend, load)


@routine
def _repeats(grid: Grid, load: float, longest: float) -> float:
    """Rounded up only while they are few, which keeps the bends few and the bound valid."""
    repeats = load / longest
    return max(1.0, repeats if repeats > grid.exact_repeats else math.ceil(repeats - 1e-9))


@inlined
def _list_options(
    grid: Grid, items: Table[Item], credits: Table[Credit], options: Table[Option], low: float, high: float
) -> None:
    """Strips that are worth nothing can only help to keep a limit on trim."""
    grid.live = 0
    for stage in range(len(items)):
        item, first = items[stage], grid.live
        for strips in range(1, item.most_strips + 1):
            width, hope, load = strips * item.width, _OUT, low
            while True:
                value = _value(item, credits, strips, load) - grid.typical_price * width / NANOMETRES * (
                    load - low
                )
                hope = max(hope, value * low / load if grid.proportional else value)
                if load >= high:
                    break
                load = min(_next_bend(grid, item, credits, strips, load), high)
            needless = hope + grid.typical_price * width / NANOMETRES * (high - low) <= 0
            if hope > 1e-9 * _OUT and not (needless and grid.slack_cells < 0):
                option = options[grid.live]
                option.stage, option.first, option.strips = stage, first, strips
                option.width, option.cells, option.hope = width, width // grid.cell, hope
                grid.live += 1


@inlined
def _fill_tables(
    grid: Grid, beds: Table[Bed], tables: Floats, options: Table[Option], low: float, high: float
) -> None:
    """`tables[s, k, c]` is the most that the items before stage s make of k knives and c cells."""
    saving, layers, cells = 0.0, tables.shape[1], tables.shape[2]
    for bed in beds:
        saving = max(saving, bed.terms[2] + bed.terms[3] * low, bed.terms[2] + bed.terms[3] * high)
    for layer in range(layers):
        for cell in range(cells):
            unused = saving * min((cell + 1) * grid.cell, grid.play) / NANOMETRES
            tables[0, layer, cell] = _OUT if 0 <= grid.slack_cells < cell else unused
    index = 0
    for stage in range(len(tables) - 1):
        for layer in range(layers):
            source, target = tables[stage, layer], tables[stage + 1, layer]
            for cell in range(cells):
                target[cell] = source[cell]
        while index < grid.live and options[index].stage == stage:
            option, index = options[index], index + 1
            knives, hope = option.strips if layers > 1 else 0, option.hope
            for layer in range(knives, layers):
                source, target = tables[stage, layer - knives], tables[stage + 1, layer, option.cells :]
                for cell in range(len(target)):
                    gained = source[cell] + hope
                    target[cell] = gained if gained > target[cell] else target[cell]
    work = 0.04 * layers * cells * (grid.live + 2 * len(tables))
    grid.work, grid.most_work = grid.work + work, grid.work + work + 100 * grid.most_steps


@inlined
def _try(
    grid: Grid,
    items: Table[Item],
    credits: Table[Credit],
    tables: Floats,
    options: Table[Option],
    bed: Bed,
    stage: int,
    strips: int,
    load: float,
    as_last: bool,
    mine: Found,
    its: Found,
) -> None:
    """Searches for a section with this anchor that betters the anchor's best, or the bed's.

    At a bed's own loads every order gets its turn, so the anchor is taken `as_last` in the pattern.
    """
    item, root = items[stage], grid.levels[0]
    root.room, root.knives, root.longest = (
        bed.usable - strips * item.width,
        grid.most_strips - strips,
        item.longest,
    )
    grid.work += 2
    if root.room < 0:
        return
    root.cells, root.value = root.room // grid.cell, _value(item, credits, strips, load)
    cost = bed.terms[0] + bed.terms[1] * load + bed.widest / NANOMETRES * (bed.terms[2] + bed.terms[3] * load)
    size, above = bed.fixed_size + bed.load_size * load, stage if as_last else len(items)
    need = cost + size * min(mine.rate, its.rate) + grid.tolerance
    top = root.value + grid.scale * tables[above, min(root.knives, tables.shape[1] - 1), root.cells]
    top += grid.drift * root.room - bed.repeat * _repeats(grid, load, item.longest)
    if top <= need:
        return
    start, beyond = 0, grid.live
    while start < beyond:
        middle = (start + beyond) // 2
        start, beyond = (middle + 1, beyond) if options[middle].stage < above else (start, middle)
    grid.best.orders[0], grid.best.strips[0], grid.best.count = stage, strips, 0
    ceiling = top
    # Aiming high first keeps the search from climbing through many poor patterns.
    for share in (0.02, 0.2, 1.0):
        root.next = start
        aim = top - share * (top - need)
        ended = grid.work < grid.most_work and _search(grid, items, credits, tables, options, bed, load, aim)
        if not ended and ceiling - cost > grid.doubt * size:
            grid.doubt, grid.doubtful_load = (ceiling - cost) / size, load
        ceiling = aim
        if not ended or grid.best.count:
            break
    if grid.best.count:
        rate = (grid.best.rate - cost) / size
        grid.rate = max(grid.rate, rate)
        _keep(grid.best, items, credits, mine if rate > mine.rate else its, bed.place, load, rate)


@routine
def _search(
    grid: Grid,
    items: Table[Item],
    credits: Table[Credit],
    tables: Floats,
    options: Table[Option],
    bed: Bed,
    load: float,
    need: float,
) -> bool:
    """Leaves in `grid.best` the best pattern worth over `need`. False if it ran out of steps."""
    best, depth, steps, fresh, last_layer = grid.best, 0, 0, True, tables.shape[1] - 1
    saving = max(bed.terms[2] + bed.terms[3] * load, 0.0) / NANOMETRES
    while depth >= 0:
        level = grid.levels[depth]
        repeats, spared = _repeats(grid, load, level.longest), min(level.room, grid.play)
        value = level.value - bed.repeat * repeats
        if (
            fresh
            and level.room - spared <= grid.slack
            and value + saving * spared > need + 1e-3 * grid.tolerance
        ):
            best.rate = value + saving * spared
            need = best.rate + grid.tolerance
            best.count, best.repeats, best.width = depth + 1, repeats, bed.widest - (spared if saving else 0)
            for place in range(1, depth + 1):
                option = options[grid.levels[place].option]
                best.orders[place], best.strips[place] = option.stage, option.strips
        fresh, lacking = False, (need - value - grid.drift * level.room) / grid.scale
        layer = min(level.knives, last_layer)
        while level.next and not fresh:
            level.next, steps = level.next - 1, steps + 1
            option = options[level.next]
            if tables[option.stage + 1, layer, level.cells] <= lacking:
                break
            if option.width > level.room or option.strips > level.knives or option.stage == best.orders[0]:
                continue
            rest = tables[
                option.stage, min(level.knives - option.strips, last_layer), level.cells - option.cells
            ]
            if rest + option.hope > lacking:
                if depth + 1 == DEEPEST or steps > grid.most_steps:
                    grid.work += steps
                    return False
                item, child, steps = items[option.stage], grid.levels[depth + 1], steps + 5
                gain = _value(item, credits, option.strips, load)
                fresh = rest + (gain - grid.drift * option.width) / grid.scale > lacking
                child.option, child.next, child.value = level.next, option.first, level.value + gain
                child.room, child.cells = level.room - option.width, level.cells - option.cells
                child.knives, child.longest = level.knives - option.strips, min(level.longest, item.longest)
        depth += 1 if fresh else -1
    grid.work += steps
    return True


@inlined
def _keep(
    best: Found, items: Table[Item], credits: Table[Credit], kept: Found, place: int, load: float, rate: float
) -> None:
    kept.rate, kept.place, kept.load = rate, place, load
    kept.count, kept.width, kept.repeats = best.count, best.width, best.repeats
    for index in range(best.count):
        item, strips = items[best.orders[index]], best.strips[index]
        alone, shared = _values(item, credits, strips, load)
        kept.orders[index], kept.strips[index] = item.order, -strips if shared > alone else strips
