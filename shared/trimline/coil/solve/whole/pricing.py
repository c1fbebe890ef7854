"""The kernel that puts reduced costs on the bench, for each way's best pattern.

Invariant: no pattern of a way costs less than the floor that is given for it.
"""

from typing import NamedTuple

from trimline.coil.solve.whole.filling import Bench, fill, put_item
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
        if fill(bench, span, -way_costs[way]) < -way_costs[way]:
            for item in range(tally.items):
                strips[span.first + item] = bench.items[item].chosen
        floors[way] = way_costs[way] + tally.floor
        way += 1
    return way
