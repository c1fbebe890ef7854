"""Depth-first branch and bound on a dense tableau, for programs with few rows and many columns.

Every variable is at least zero, and each branch adds one row. A level of the stack is a whole tableau, from
which the columns that cannot beat the cutoff are dropped, so the deep nodes take microseconds. Row 0 is the
objective and column 0 the constants: variable `basic[r]` is `rates[r, 0] + rates[r, 1:] @ free variables`.

The things branched on are sums of columns that must be whole. A sum with a `price` counts something that is
paid for by the piece, such as knife settings: it may be rounded up by paying for the difference.
"""

import math
from typing import NamedTuple

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.compiled import kernel, subroutine

ROWS, COLUMNS, SUM, STAGE = range(4)
"""The fields of a level in `Stack.levels`."""
DEPTH, LEAF_ROWS = range(2)
"""The fields of `Stack.counters`."""
BOUND, LEAF_VALUE = range(2)
"""The fields of `Stack.results`: the best value left unexplored, and that of the solution in `Stack.leaf`."""

_FRESH, _SOLVED, _ONE_CHILD_DONE, _DONE = range(4)
_WHOLE = 1e-6
_PIVOT = 1e-9


class Sums(NamedTuple):
    """Column j adds `weight[k]` to sum `target[k]`, for k from `first[j]` up to `first[j + 1]`.

    A column's two `gates` are sums that are at least one if it is used at all: the first without a price, the
    second with one. Sum 0 stands for no gate.
    """

    first: Ints
    target: Ints
    weight: Floats
    priority: Floats
    price: Floats
    gates: Ints


class Stack(NamedTuple):
    """A variable is named by its column; the top-up of sum s by `-2 - s`; a slack by -1."""

    rates: Floats
    basic: Ints
    free: Ints
    levels: Ints
    split: Floats
    totals: Floats
    entry_costs: Floats
    counters: Ints
    results: Floats
    leaf: Floats


@kernel
def explore(stack: Stack, sums: Sums, cutoff: float, work: int) -> int:
    """Goes on for about `work` multiplications, or until the depth is -1. Gives the work that is left."""
    levels, counters = stack.levels, stack.counters
    while work > 0 and counters[DEPTH] >= 0:
        depth, cutoff = counters[DEPTH], max(cutoff, stack.results[BOUND])
        level = levels[depth]
        if level[STAGE] == _FRESH:
            level[STAGE] = _DONE
            work -= 500 + 6 * level[ROWS] * level[COLUMNS]
            outcome = _dual_simplex(stack.rates[depth], stack.basic[depth], stack.free[depth], level, cutoff)
            if outcome > 0 and _choose_sum(stack, sums, depth) and depth + 1 < len(levels):
                level[STAGE] = _SOLVED
            elif outcome:
                stack.results[BOUND] = max(stack.results[BOUND], stack.rates[depth, 0, 0])
        elif level[STAGE] == _DONE or stack.rates[depth, 0, 0] <= cutoff:
            counters[DEPTH] -= 1
        else:
            _find_entry_costs(stack, sums, depth)
            _branch(stack, sums, depth, level[STAGE] == _SOLVED, cutoff)
            level[STAGE] += 1
            counters[DEPTH] += 1
    return work


@subroutine
def _dual_simplex(rates: Floats, basic: Ints, free: Ints, level: Ints, cutoff: float) -> int:
    """1 at an optimum above the cutoff, 0 if there is none, and -1 if it gives up."""
    rows, columns = level[ROWS], level[COLUMNS]
    for _ in range(50 * rows):
        if rates[0, 0] <= cutoff:
            return 0
        row, worst = 0, -1e-8
        for other in range(1, rows):
            if rates[other, 0] < worst:
                row, worst = other, rates[other, 0]
        if not row:
            return 1
        column, least, pivot, costs = 0, 1e300, rates[row], rates[0]
        for other in range(1, columns):
            # The small constant favours a large pivot among equal ratios.
            if pivot[other] > _PIVOT and 1e-9 - costs[other] < least * pivot[other]:
                column, least = other, (1e-9 - costs[other]) / pivot[other]
        if not column:
            return 0
        inverse = 1 / pivot[column]
        for other in range(columns):
            pivot[other] *= -inverse
        pivot[column] = inverse
        for changed in range(rows):
            target, factor = rates[changed], rates[changed, column]
            if changed != row and abs(factor) > 1e-13:
                target[column] = 0.0
                for other in range(columns):
                    target[other] += factor * pivot[other]
        basic[row], free[column] = free[column], basic[row]
    return -1


@subroutine
def _choose_sum(stack: Stack, sums: Sums, depth: int) -> bool:
    """Picks the broken sum of highest priority. If all are whole, keeps the solution if it is the best."""
    rates, basic, level, totals = stack.rates[depth], stack.basic[depth], stack.levels[depth], stack.totals
    for row in range(1, level[ROWS]):
        if basic[row] < -1:
            totals[-2 - basic[row]] += rates[row, 0]
        elif basic[row] >= 0:
            for entry in range(sums.first[basic[row]], sums.first[basic[row] + 1]):
                totals[sums.target[entry]] += sums.weight[entry] * rates[row, 0]
    best = 0.0
    for row in range(1, level[ROWS]):
        for entry in range(sums.first[max(basic[row], 0)], sums.first[max(basic[row] + 1, 0)]):
            index = sums.target[entry]
            total, totals[index] = totals[index], 0.0
            part = total - math.floor(total)
            score = sums.priority[index] + (0.5 - 0.5 * part if sums.price[index] else min(part, 1 - part))
            if _WHOLE < part < 1 - _WHOLE and score > best:
                best, level[SUM], stack.split[depth] = score, index, total
    for row in range(1, level[ROWS]):
        totals[max(-2 - basic[row], 0)] = 0.0
    if not best and rates[0, 0] > stack.results[LEAF_VALUE]:
        stack.results[LEAF_VALUE], stack.counters[LEAF_ROWS] = rates[0, 0], level[ROWS]
        for row in range(level[ROWS]):
            stack.leaf[row, 0], stack.leaf[row, 1] = basic[row], rates[row, 0]
    return best > 0


@subroutine
def _weight(sums: Sums, variable: int, index: int) -> float:
    for entry in range(sums.first[max(variable, 0)], sums.first[max(variable + 1, 0)]):
        if sums.target[entry] == index:
            return float(sums.weight[entry])
    return 1.0 if variable == -2 - index else 0.0


@subroutine
def _branch(stack: Stack, sums: Sums, depth: int, upward: bool, cutoff: float) -> None:
    """Copies a level to the next, with a row that rounds its chosen sum up or down."""
    rates, child, level = stack.rates[depth], stack.rates[depth + 1], stack.levels[depth]
    rows, index, sign = level[ROWS], level[SUM], 1.0 if upward else -1.0
    limit = math.floor(stack.split[depth]) + upward
    free, child_free, sources = stack.free[depth], stack.free[depth + 1], stack.free[-1]
    columns, room, costs = 1, rates[0, 0] - cutoff, stack.entry_costs
    sources[0], child[rows, 0] = 0, -sign * limit
    for column in range(1, level[COLUMNS]):
        variable = free[column]
        if variable >= 0 and max(costs[sums.gates[variable, 0]], costs[sums.gates[variable, 1]]) >= room:
            continue
        weight = _weight(sums, variable, index)
        if weight and not limit:
            continue
        sources[columns], child_free[columns], child[rows, columns] = column, free[column], sign * weight
        columns += 1
    for row in range(rows):
        stack.basic[depth + 1, row] = stack.basic[depth, row]
        weight = sign * _weight(sums, stack.basic[depth, row], index)
        source, target, added = rates[row], child[row], child[rows]
        for column in range(columns):
            target[column] = source[sources[column]]
        for column in range(columns if weight else 0):
            added[column] += weight * target[column]
    if upward and sums.price[index]:
        for row in range(rows):
            child[row, columns] = 0.0
        child[0, columns], child[rows, columns], child_free[columns] = -sums.price[index], 1.0, -2 - index
        columns += 1
    stack.basic[depth + 1, rows] = -1
    below = stack.levels[depth + 1]
    below[ROWS], below[COLUMNS], below[STAGE] = rows + 1, columns, _FRESH


@subroutine
def _find_entry_costs(stack: Stack, sums: Sums, depth: int) -> None:
    """For each gate, the least that the objective loses if its sum is one rather than zero."""
    costs, level = stack.entry_costs, stack.levels[depth]
    for column in range(1, level[COLUMNS]):
        for gate in range(2 if stack.free[depth, column] >= 0 else 0):
            index = sums.gates[stack.free[depth, column], gate]
            costs[index] = sums.price[index] if gate else 1e300
    for column in range(1, level[COLUMNS]):
        for gate in range(2 if stack.free[depth, column] >= 0 else 0):
            index = sums.gates[stack.free[depth, column], gate]
            costs[index] = min(costs[index], -stack.rates[depth, 0, column])
    for row in range(1, level[ROWS]):
        for gate in range(2 if stack.basic[depth, row] >= 0 else 0):
            costs[sums.gates[stack.basic[depth, row], gate]] = 0.0
    for above in range(depth + 1):
        costs[stack.levels[above, SUM]] = 0.0
    costs[0] = 0.0
