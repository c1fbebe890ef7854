"""Finds the patterns that are worth most under given prices, or all that are worth enough.

A depth-first walk places items, the widest first, and is bounded by a knapsack table. The table may be on a
coarser grid than the sizes, and knows only some of the limits. It then overestimates, while the walk stays
exact.
"""

import math
from typing import NamedTuple

import numpy as np

from trimline.optimise.arrays import Floats, Ints, Record, Table, new_record, new_table
from trimline.optimise.compiled import assign, inlined, kernel, routine, subroutine
from trimline.rolls.problem import MAX_PIECES
from trimline.rolls.solve import tuning
from trimline.rolls.solve.bounds.residual import Residual
from trimline.rolls.solve.bounds.shop import Columns, Shop, shop_of
from trimline.rolls.solve.model import UNLIMITED, Model, Space, holds, place

BEST, EVERY, MAXIMAL = 0, 1, 2
"""Which patterns are kept: the best with each widest item, every one, or those that can take no more."""
_IMPOSSIBLE = -1e30


class _Query(Record):
    """Patterns must bear `runs` runs. The fields from `items` on describe the table, and count the work."""

    mode: int
    runs: int
    knives: int
    waste: int
    pooled: bool
    may_drop: bool
    rooms: int
    steps: int
    items: int
    layers: int
    shift: int
    stride: int
    cells: int
    walked: int


class _Item(Record):
    row: int
    size: int
    limit: int
    value: float


class _Level(Record):
    """The space and the value before `copies` of `item` are placed."""

    space: Space
    value: float
    item: int
    copies: int


class _Memory(NamedTuple):
    query: _Query
    items: Table[_Item]
    path: Table[_Level]
    table: Floats


class Pricer:
    """Keeps the table's memory between calls, and makes it finer or coarser to balance it with the walk."""

    def __init__(self, model: Model, shop: Shop | None = None) -> None:
        self.shop, self.work = shop or shop_of(model)[0], 0
        items = len(model.sizes)
        self._widest, self._rooms = int(model.capacities.max()) + 1, float(tuning.FIRST_TABLE_ROOMS)
        crowd = int(np.searchsorted(np.cumsum((model.sizes * model.most.astype(float))[::-1]), self._widest))
        crowd = min(int(model.most[::-1][: crowd + 1].sum()), self._widest // int(model.sizes[-1]))
        binding = [
            line.space.knives + 1 for line in model.lines if line.space.knives < min(crowd, tuning.MAX_LAYERS)
        ]
        self._rows = (items + 2) * max(binding, default=1)
        self._memory = _Memory(
            new_record(_Query), new_table(_Item, items), new_table(_Level, items + 2), np.empty(0)
        )

    def find(
        self,
        columns: Columns,
        residual: Residual,
        prices: Floats,
        floors: Floats,
        mode: int = BEST,
        *,
        runs: int = 1,
        knives: int = MAX_PIECES,
        steps: int = tuning.PRICING_STEPS,
    ) -> Floats:
        """Appends patterns that are worth more than their line's floor.

        Gives, for each line, a value that no pattern exceeds. In a listing it is infinite unless all were
        seen.
        """
        query = self._memory.query
        rooms = int(
            min(self._rooms * (1 if mode == BEST else 4), self._widest, tuning.TABLE_CELLS // self._rows)
        )
        if len(self._memory.table) < (cells := self._rows * max(rooms, 2)):
            self._memory = self._memory._replace(table=np.empty(cells))
        query.mode, query.runs, query.knives, query.rooms, query.steps = (
            mode,
            runs,
            knives,
            max(rooms, 2),
            steps,
        )
        query.waste, query.pooled, query.may_drop = (
            residual.waste,
            residual.pooled,
            mode == BEST and residual.model.is_loose,
        )
        yields = np.zeros(len(floors))
        _find(self.shop, self._memory, columns, prices, residual.most, residual.available, floors, yields)
        table, walk = int(query.cells) // 2, tuning.WORK_PER_WALK_STEP * int(query.walked)
        self.work += tuning.WORK_PER_CALL + table + walk
        if mode == BEST and not table / 4 < walk < 2 * table:
            self._rooms = max(
                tuning.FIRST_TABLE_ROOMS,
                min(self._widest, self._rooms * (min(8, 1 + walk / (table + 1)) if walk > table else 0.9)),
            )
        return yields


@inlined
def _gather(
    shop: Shop, memory: _Memory, source: int, runs: int, prices: Floats, most: Ints, drop: bool
) -> int:
    """Lists the items that a source may take. Gives the most pieces that fit it together."""
    query, capacity = memory.query, shop.spaces[shop.lines[source]].room
    query.items = 0
    for row in range(len(shop.sizes)):
        limit = min(
            most[row] if query.pooled and shop.twins[row] else most[row] // runs, capacity // shop.sizes[row]
        )
        if limit > 0 and shop.admits[shop.views[source], row] and (prices[row] > 0 or not drop):
            item = memory.items[query.items]
            item.row, item.size, item.limit, item.value = row, shop.sizes[row], limit, prices[row]
            query.items += 1
    crowd = 0
    for position in range(query.items - 1, -1, -1):
        copies = min(memory.items[position].limit, capacity // memory.items[position].size)
        crowd, capacity = crowd + copies, capacity - copies * memory.items[position].size
    return crowd


@subroutine
def _take_better(target: Floats, kept: Floats, taken: Floats, value: float) -> None:
    for room in range(len(target)):
        gained = taken[room] + value
        target[room] = gained if gained > kept[room] else kept[room]


@subroutine
def _copy(target: Floats, source: Floats) -> None:
    for room in range(len(target)):
        target[room] = source[room]


@inlined
def _fill(memory: _Memory, capacity: int, max_room: int) -> None:
    """Cell (i, k, r) is the most that items i and later are worth in room r with k knives.

    At most `max_room` steps may stay unused. A table of one layer does not count knives. Row i is read only
    once a wider item has been placed, so it needs only the rooms that one leaves. Row 0 is scratch.
    """
    query, table = memory.query, memory.table
    layers, stride = query.layers, query.stride
    for layer in range(layers):
        for room in range(stride):
            table[(query.items * layers + layer) * stride + room] = 0.0 if room <= max_room else _IMPOSSIBLE
    for position in range(query.items - 1, 0, -1):
        item, rooms = (
            memory.items[position],
            ((capacity - memory.items[position - 1].size) >> query.shift) + 1,
        )
        # Bundles of 1, 2, 4, ... copies make every count up to the limit from 0-1 choices.
        left, bundle, before = item.limit, 1, position + 1
        while left > 0:
            copies = min(bundle, left)
            for layer in range(layers - 1, -1, -1):
                below = layer - copies if layers > 1 else 0
                size = min((item.size >> query.shift) * copies, rooms) if below >= 0 else rooms
                old, new = (before * layers + layer) * stride, (position * layers + layer) * stride
                taken, fresh = (
                    (before * layers + max(below, 0)) * stride,
                    new + size if before != position else 0,
                )
                _take_better(
                    table[fresh : fresh + rooms - size],
                    table[old + size :],
                    table[taken:],
                    item.value * copies,
                )
                if before != position:
                    _copy(table[new : new + size], table[old:])
                else:
                    _copy(table[new + size : new + rooms], table)
            query.cells += layers * (rooms + 20)
            left, bundle, before = left - copies, 2 * bundle, position


@subroutine
def _ceiling(memory: _Memory, item: int, knives: int, room: int) -> float:
    query = memory.query
    cell = (item * query.layers + min(knives, query.layers - 1)) * query.stride + (room >> query.shift)
    return float(memory.table[cell])


@inlined
def _first_within(memory: _Memory, wider: int, room: int) -> int:
    """The first item that fits, after one that is `wider`."""
    within = memory.query.items
    while within - wider > 1:
        middle = (wider + within) >> 1
        wider, within = (middle, within) if memory.items[middle].size > room else (wider, middle)
    return within


@inlined
def _is_maximal(memory: _Memory, depth: int) -> bool:
    """Whether no further piece is sure to fit. The last one placed is at `depth`."""
    space = memory.path[depth + 1].space
    for position in range(memory.query.items - 1, -1, -1):
        item, level = memory.items[position], memory.path[max(depth, 0)]
        if item.size > space.room:
            break
        placed = depth >= 0 and level.item == position
        if (not placed or level.copies < item.limit) and holds(space, item.size, 1):
            return False
        depth -= placed
    return True


@inlined
def _record(memory: _Memory, columns: Columns, column: int, depth: int, line_row: int) -> bool:
    if column >= len(columns.rooms) or columns.starts[column] + depth + 2 > len(columns.rows):
        return False
    end = int(columns.starts[column])
    for position in range(depth + 1):
        level = memory.path[position]
        columns.rows[end + position], columns.entries[end + position] = (
            memory.items[level.item].row,
            level.copies,
        )
    columns.rows[end + depth + 1], columns.entries[end + depth + 1] = line_row, 1
    columns.starts[column + 1], columns.filled[0] = end + depth + 2, column + 1
    columns.rooms[column] = memory.path[depth + 1].space.room
    return True


@routine
def _walk(memory: _Memory, columns: Columns, line_row: int, leader: int, floor: float, steps: int) -> float:
    """Adds patterns worth over `floor` whose widest item is `leader`, from the space at the path's start.

    Gives the floor as it ends, which a search for the best raises, or infinity if it did not see them all.
    """
    query, path, first = memory.query, memory.path, columns.filled[0]
    depth, position, most = 0, leader, MAX_PIECES
    for _ in range(steps):
        query.walked += 1
        level, space = path[depth], path[depth].space
        if depth == 0 and position != leader:
            return floor
        if depth and position < query.items and memory.items[position].size > space.room:
            position = _first_within(memory, position, space.room)
        is_open = position < query.items and space.knives > 0
        is_open = is_open and space.room - space.max_room <= space.knives * float(memory.items[position].size)
        if depth and not (
            is_open and level.value + _ceiling(memory, position, space.knives, space.room) > floor
        ):
            depth -= 1
            position, most = path[depth].item, path[depth].copies - 1
            continue
        item = memory.items[position]
        most = min(most, space.knives, item.limit)
        if most * item.size > space.room:
            most = 0 if item.size > space.room else space.room // item.size
        if most == 0:
            position, most = position + 1, MAX_PIECES
            continue
        value, room = level.value + most * item.value, space.room - most * item.size
        if value + _ceiling(memory, position + 1, space.knives - most, room) <= floor or not holds(
            space, item.size, most
        ):
            most -= 1
            continue
        level.item, level.copies, path[depth + 1].value = position, most, value
        assign(path[depth + 1].space, space)
        place(path[depth + 1].space, item.size, most)
        if value > floor and room <= space.max_room and (query.mode != MAXIMAL or _is_maximal(memory, depth)):
            if not _record(
                memory, columns, first if query.mode == BEST else columns.filled[0], depth, line_row
            ):
                break
            if query.mode == BEST:
                floor = value + 1e-11 * abs(value)
        depth, position, most = depth + 1, position + 1, MAX_PIECES
    return math.inf


@inlined
def _walk_all(memory: _Memory, columns: Columns, line_row: int, floor: float, steps: int) -> float:
    """Walks from each item in turn. Gives a value that no pattern exceeds, or infinity for a broken list."""
    query, space, top = memory.query, memory.path[0].space, 0.0
    for leader in range(query.items):
        item, ceiling, first = memory.items[leader], _IMPOSSIBLE, columns.filled[0]
        for copies in range(1, min(item.limit, space.knives, space.room // item.size) + 1):
            rest = _ceiling(memory, leader + 1, space.knives - copies, space.room - copies * item.size)
            ceiling = max(ceiling, copies * item.value + rest)
        # Aiming high first spares a search for the best from climbing through many poor patterns.
        share = 1e-4 if query.mode == BEST else 1.0
        while ceiling > floor and columns.filled[0] == first and share < 2:
            aim = floor if share == 1 else ceiling - share * (ceiling - floor)
            reached = _walk(
                memory,
                columns,
                line_row,
                leader,
                aim,
                steps if query.mode == BEST else query.steps - query.walked,
            )
            if query.mode != BEST and reached == math.inf:
                return math.inf
            ceiling = min(ceiling, reached) if query.mode == BEST else ceiling
            share = 0.3 if share < 0.3 else 1.0 if share < 1 else 2.0
        top = max(top, ceiling)
    return top


@kernel
def _find(
    shop: Shop,
    memory: _Memory,
    columns: Columns,
    prices: Floats,
    most: Ints,
    available: Ints,
    floors: Floats,
    yields: Floats,
) -> None:
    """Sources that differ only in their capacity share a table."""
    query, space, made_for = memory.query, memory.path[0].space, (-1, 0, 0, 0)
    query.cells = query.walked = 0
    for source in range(len(shop.lines)):
        line = shop.lines[source]
        runs = max(query.runs, shop.terms[line].min_run)
        if available[line] < runs or query.waste < 0:
            continue
        assign(space, shop.spaces[line])
        space.knives, space.max_room = (
            min(space.knives, query.knives),
            min(space.max_room, query.waste // runs),
        )
        key = (
            shop.views[source],
            runs,
            space.max_room if space.max_room < space.room else UNLIMITED,
            space.knives,
        )
        if key != made_for:
            crowd = _gather(shop, memory, source, runs, prices, most, query.may_drop and key[2] == UNLIMITED)
            made_for, query.shift = key, 0
            while space.room >> query.shift >= query.rooms:
                query.shift += 1
            query.stride = (space.room >> query.shift) + 1
            fits = (query.items + 1) * (space.knives + 1) * query.stride <= len(memory.table)
            query.layers = space.knives + 1 if fits and space.knives < min(crowd, tuning.MAX_LAYERS) else 1
            # On a coarse grid each piece may seem to leave up to one more step unused.
            _fill(memory, space.room, (key[2] >> query.shift) + (crowd + 1 if query.shift else 0))
        steps = max(query.steps // (query.items + 1) // len(shop.lines), 4 * query.items + 100)
        yields[line] = max(yields[line], _walk_all(memory, columns, len(prices) + line, floors[line], steps))
