"""The model as kernels see it, and its patterns as the columns of a matrix."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import astuple
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from trimline.optimise.arrays import Flags, Floats, Ints, Record, Table, dtype_of
from trimline.optimise.compiled import kernel, subroutine
from trimline.rolls.solve.model import Model, Pattern, Space, holds, legal_runs, place

for _rule in (holds, place, legal_runs):
    subroutine(_rule)


class Terms(Record):
    """What a line costs and how it runs. `opened` is its width, and `fresh` that unless it is a leftover."""

    cost: float
    min_run: int
    multiple: int
    opened: float
    fresh: float


class Shop(NamedTuple):
    """Source n is line `lines[n]`, and takes the items that row `views[n]` of `admits` marks."""

    sizes: Ints
    twins: Flags
    spaces: Table[Space]
    terms: Table[Terms]
    lines: Ints
    views: Ints
    admits: Flags


def shop_of(model: Model) -> tuple[Shop, Ints]:
    """The shop, whose sources are sorted by view and then the widest first, and each source's place in it."""
    numbers: dict[frozenset[int], int] = {}
    views = np.array([numbers.setdefault(source.groups, len(numbers)) for source in model.sources], np.int64)
    lines = np.array([source.line for source in model.sources], np.int64)
    order = np.lexsort((-model.capacities[lines], views))
    groups = model.groups.tolist()
    terms = [
        (
            line.cost,
            line.min_run,
            line.multiple,
            line.stock.width_mm,
            line.stock.width_mm * (not line.stock.leftover),
        )
        for line in model.lines
    ]
    shop = Shop(
        model.sizes,
        model.twins,
        cast(Table[Space], np.array([astuple(line.space) for line in model.lines], dtype_of(Space))),
        cast(Table[Terms], np.array(terms, dtype_of(Terms))),
        lines[order],
        views[order],
        np.array([[group in view for group in groups] for view in numbers], np.bool_),
    )
    return shop, np.argsort(order)


class Columns(NamedTuple):
    """A sparse matrix of `filled[0]` columns, with a row for each item and then for each line.

    Column n has the entries from `starts[n]` to `starts[n + 1]`. That of a pattern's line comes last.
    """

    starts: NDArray[np.uint32]
    rows: NDArray[np.uint32]
    entries: Floats
    rooms: Ints
    filled: Ints


def new_columns(columns: int, entries: int) -> Columns:
    """An empty matrix with room for so much."""
    starts, rows = np.zeros(columns + 1, np.uint32), np.empty(entries, np.uint32)
    return Columns(starts, rows, np.empty(entries), np.zeros(columns, np.int64), np.zeros(1, np.int64))


def append(columns: Columns, model: Model, patterns: Iterable[Pattern]) -> None:
    """Adds as many of the patterns as there is room for."""
    first, items = int(columns.filled[0]), len(model.sizes)
    start = int(columns.starts[first])
    rows: list[int] = []
    entries: list[int] = []
    ends, rooms = list[int](), list[int]()
    for pattern in patterns:
        copies = Counter(pattern.pieces)
        if first + len(ends) == len(columns.rooms) or start + len(rows) + len(copies) >= len(columns.rows):
            break
        rows += [*copies, items + pattern.line]
        entries += [*copies.values(), 1]
        ends.append(start + len(rows))
        rooms.append(model.room(pattern))
    columns.filled[0] = last = first + len(ends)
    columns.rows[start : start + len(rows)], columns.entries[start : start + len(rows)] = rows, entries
    columns.starts[first + 1 : last + 1], columns.rooms[first:last] = ends, rooms


def pattern_at(columns: Columns, column: int, items: int) -> Pattern:
    """The pattern that a column stands for."""
    start, end = columns.starts[column : column + 2].tolist()
    *rows, line = columns.rows[start:end].tolist()
    copies = zip(rows, columns.entries[start:end].tolist(), strict=False)
    return Pattern(line - items, tuple([item for item, each in copies for _ in range(int(each))]))


@subroutine
def dot(columns: Columns, column: int, vector: Floats) -> float:
    """The product of a column and a vector over the rows."""
    total = 0.0
    for entry in range(columns.starts[column], columns.starts[column + 1]):
        total += vector[columns.rows[entry]] * columns.entries[entry]
    return total


@kernel
def weigh(columns: Columns, first: int, vector: Floats, products: Floats) -> None:
    """The products of `vector` with the columns from `first` on."""
    for position in range(len(products)):
        products[position] = dot(columns, first + position, vector)


@kernel
def keep(columns: Columns, first: int, kept: Flags) -> None:
    """Drops the columns from `first` on that are not marked, and closes the gaps."""
    count, end, start = first, int(columns.starts[first]), int(columns.starts[first])
    for position in range(len(kept)):
        stop = int(columns.starts[first + position + 1])
        if kept[position]:
            for entry in range(start, stop):
                columns.rows[end], columns.entries[end] = columns.rows[entry], columns.entries[entry]
                end += 1
            columns.rooms[count] = columns.rooms[first + position]
            count += 1
            columns.starts[count] = end
        start = stop
    columns.filled[0] = count
