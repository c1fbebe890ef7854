"""The kernels that put reduced costs on the bench: for each way's best pattern, or for all its good ones.

Invariant: no pattern of a way costs less than the floor that is given for it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trimline.coil.solve.whole.filling import Bench, choose, fill, is_legal, put_item
from trimline.coil.solve.whole.model import Tables, Way
from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.compiled import kernel, subroutine


class Cells(NamedTuple):
    """The costs of one strip and more of each offer, from its start to the next offer's."""

    starts: Ints
    costs: Floats


@subroutine
def _lay_out(tables: Tables, bench: Bench, cells: Cells, way: Way) -> None:
    bench.tally[0].items = 0
    for offer in range(way.first, way.last):
        position, start = tables.offers[offer].order, cells.starts[offer]
        order, most = tables.orders[position], cells.starts[offer + 1] - start
        first = put_item(bench, position, order.width, order.firm, most)
        for strips in range(most):
            bench.costs[first + 1 + strips] = cells.costs[start + strips]


@kernel
def cheapest_fillings(
    tables: Tables,
    bench: Bench,
    cells: Cells,
    way_costs: Floats,
    way: int,
    floors: Floats,
    strips: Ints,
    work: int,
) -> int:
    """From `way` on, for so much work, sets each way's floor and the strips of its offers.

    Gives the next way.
    """
    tally = bench.tally[0]
    tally.work = 0
    while way < len(floors) and tally.work < work:
        span = tables.ways[way]
        _lay_out(tables, bench, cells, span)
        if fill(bench, span, -way_costs[way], way < 0) < -way_costs[way]:
            for item in range(tally.items):
                strips[span.first + item] = bench.items[item].chosen
        floors[way] = way_costs[way] + tally.floor
        way += 1
    return way


@kernel
def list_fillings(
    tables: Tables,
    bench: Bench,
    cells: Cells,
    way: int,
    ceiling: float,
    costs: Floats,
    strips: NDArray[np.int16],
) -> int:
    """Lists every legal filling of a way below the ceiling.

    Gives how many, or -1 if there is no room for all.
    """
    tally, span, found = bench.tally[0], tables.ways[way], 0
    _lay_out(tables, bench, cells, span)
    fill(bench, span, ceiling, way >= 0)
    if tally.floor < ceiling:
        return -1
    for position in range(tally.states):
        state = bench.states[position]
        if state.cost < ceiling and is_legal(span, state.width, state.strips, state.firm):
            if found == len(costs):
                return -1
            choose(bench, position)
            costs[found] = state.cost
            for item in range(tally.items):
                strips[found, item] = bench.items[item].chosen
            found += 1
    return found
