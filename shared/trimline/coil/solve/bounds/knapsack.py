"""The best pattern for each of many section lengths: a multiple-choice knapsack over the coil's width."""

from typing import NamedTuple

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.compiled import kernel, subroutine

_BISECTIONS = 12


class Choices(NamedTuple):
    """Order i takes at most one of the options from `first[i]` up to `first[i + 1]`, or none.

    An option is `cells` wide and takes `knives` of the `most_knives`, both zero where strips are not counted.
    A mother holds `least_cells` for its base cost, and up to `most_cells` if it is rolled wider.
    """

    first: Ints
    cells: Ints
    knives: Ints
    most_knives: int
    least_cells: Ints
    most_cells: Ints


def best_patterns(
    choices: Choices, values: Floats, repeat_costs: Floats, base_costs: Floats, cell_costs: Floats
) -> tuple[Floats, Ints, Ints]:
    """For each length (row): the best gain above zero, its mother, and each order's option or -1.

    A pattern pays the `repeat_costs` of its last order, so they must not fall from one order to the next.
    """
    lengths, orders = repeat_costs.shape
    gains, mothers = np.zeros(lengths), np.zeros(lengths, np.int64)
    taken = np.full((lengths, orders), -1, np.int64)
    tables = np.zeros((orders + 1, choices.most_knives + 1, int(choices.most_cells.max()) + 1))
    floors, stages = np.zeros(orders), np.zeros(orders + 1, np.int64)
    _solve(
        choices, values, repeat_costs, base_costs, cell_costs, tables, floors, stages, gains, mothers, taken
    )
    return gains, mothers, taken


@kernel
def _solve(
    choices: Choices,
    values: Floats,
    repeat_costs: Floats,
    base_costs: Floats,
    cell_costs: Floats,
    tables: Floats,
    floors: Floats,
    stages: Ints,
    gains: Floats,
    mothers: Ints,
    taken: Ints,
) -> None:
    for row in range(len(values)):
        price = _screen(choices, values[row], base_costs[row], cell_costs[row], repeat_costs[row, 0], floors)
        if price < 0:
            continue
        stage = best_stage = best_cells = read = 0
        for order in range(len(floors)):
            if _extend(choices, values[row], order, price, floors[order], tables[stage], tables[stage + 1]):
                stage += 1
                stages[stage] = order
            last = order + 1 == len(floors) or repeat_costs[row, order + 1] > repeat_costs[row, order]
            for mother in range(base_costs.shape[1] if last and stage > read else 0):
                cost = base_costs[row, mother] + repeat_costs[row, order]
                for cells in range(choices.least_cells[mother], choices.most_cells[mother] + 1):
                    gain = tables[stage, choices.most_knives, cells] - cost
                    if gain > gains[row]:
                        gains[row], mothers[row], best_stage, best_cells = gain, mother, stage, cells
                    cost += cell_costs[row, mother]
            read = stage if last else read
        _trace(choices, values[row], tables, stages, best_stage, best_cells, taken[row])


@subroutine
def _screen(
    choices: Choices, values: Floats, base_costs: Floats, cell_costs: Floats, fixed: float, floors: Floats
) -> float:
    """Prices the width by bisection. Returns the price, or -1 if the bound it gives rules out any gain.

    Net of that price, an option must be worth more than its order's floor to be in a pattern that gains.
    """
    low, high, price, bound = 0.0, 0.0, 0.0, 0.0
    for option in range(len(values)):
        if values[option] > high * (choices.cells[option] + 1):
            high = values[option] / (choices.cells[option] + 1)
    for _ in range(_BISECTIONS):
        price, bound, spare = (low + high) / 2, -1e300, 0
        for mother in range(len(base_costs)):
            extra = (choices.most_cells[mother] - choices.least_cells[mother]) * (price > cell_costs[mother])
            worth = (
                price * (choices.least_cells[mother] + extra)
                - base_costs[mother]
                - cell_costs[mother] * extra
            )
            if worth - fixed > bound:
                bound, spare = worth - fixed, choices.least_cells[mother] + extra
        for order in range(len(floors)):
            best, cells = 0.0, 0
            for option in range(choices.first[order], choices.first[order + 1]):
                if values[option] - price * choices.cells[option] > best:
                    best, cells = values[option] - price * choices.cells[option], choices.cells[option]
            floors[order] = best
            bound += best
            spare -= cells
        if bound <= 0:
            return -1.0
        low, high = (low, price) if spare > 0 else (price, high)
    for order in range(len(floors)):
        floors[order] -= bound
    return price


@subroutine
def _extend(
    choices: Choices, values: Floats, order: int, price: float, floor: float, before: Floats, after: Floats
) -> bool:
    """Adds an order to the table of best values by knives and cells, if any of its options is worth it."""
    extended, best = False, 0.0
    for option in range(choices.first[order], choices.first[order + 1]):
        value, cells, knives = values[option], choices.cells[option], choices.knives[option]
        if value <= best or value - price * cells <= floor or cells >= before.shape[1]:
            continue
        for layer in range(0 if extended else len(before)):
            for cell in range(before.shape[1]):
                after[layer, cell] = before[layer, cell]
        extended, best = True, value
        for layer in range(knives, len(before)):
            source, target = before[layer - knives], after[layer, cells:]
            for cell in range(len(target)):
                gained = source[cell] + value
                target[cell] = gained if gained > target[cell] else target[cell]
    return extended


@subroutine
def _trace(
    choices: Choices, values: Floats, tables: Floats, stages: Ints, last: int, cells: int, taken: Ints
) -> None:
    knives = choices.most_knives
    for stage in range(last, 0, -1):
        order, best = stages[stage], tables[stage - 1, knives, cells]
        for option in range(choices.first[order], choices.first[order + 1]):
            if choices.cells[option] <= cells and choices.knives[option] <= knives:
                rest = tables[stage - 1, knives - choices.knives[option], cells - choices.cells[option]]
                if rest + values[option] > best:
                    best, taken[order] = rest + values[option], option
        if taken[order] >= 0:
            knives -= choices.knives[taken[order]]
            cells -= choices.cells[taken[order]]
