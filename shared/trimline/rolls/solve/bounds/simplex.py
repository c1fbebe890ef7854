"""A compiled simplex method for the small linear programs that dives and beams solve by the thousand.

Every row says `columns · runs − surplus = least`. The inverse of the basis is kept whole, which for a few
hundred rows is many times quicker than calling a library. A solve starts from any basis: the dual method
(steepest edge) makes it feasible, and the primal method (Harris's Devex) optimal. Only the `active` columns
take part, and `sift` chooses them by reduced cost. Nothing here is trusted: bounds rest on pricing alone.
"""

import math
from typing import NamedTuple

import numpy as np

from trimline.optimise.arrays import Floats, Ints, Record, new_record
from trimline.optimise.compiled import inlined, routine, subroutine
from trimline.rolls.solve import tuning
from trimline.rolls.solve.bounds.shop import Columns, dot, new_columns

LOW, HIGH, BASIC = 0, 1, 2
"""A column is at 0, at its upper bound, or in the basis. One held to 0 is `LOW`, since it may be freed."""
OPTIMAL, INFEASIBLE, UNFINISHED = 0, 1, 2
_LEAST_PIVOT, _FEASIBLE, _OVERSHOOT = 1e-6, 1e-7, 5e-8
_SAMPLES = 96


class Tally(Record):
    """The first `fixed` columns are no patterns. If `is_worn`, the inverse must be rebuilt."""

    fixed: int
    active: int
    pivots: int
    is_worn: bool
    work: int
    tolerance: float


class Program(NamedTuple):
    """Column n < rows is the surplus of row n. The arrays from `reduced` on go by place in `active`."""

    columns: Columns
    tally: Tally
    costs: Floats
    uppers: Floats
    states: Ints
    basis: Ints
    former: Ints
    inverse: Floats
    active: Ints
    sample: Floats
    sides: Floats
    values: Floats
    duals: Floats
    direction: Floats
    scratch: Floats
    reduced: Floats
    weights: Floats
    slopes: Floats
    gaps: Floats


def new_program(rows: int, shortages: Ints, patterns: int, entries: int, tolerance: float) -> Program:
    """A surplus for each row, a shortage for each of the rows `shortages`, and room for patterns."""
    fixed = rows + len(shortages)
    size, columns, tally = fixed + patterns, new_columns(fixed + patterns, fixed + entries), new_record(Tally)
    columns.filled[0], columns.starts[: fixed + 1] = fixed, np.arange(fixed + 1)
    columns.rows[:rows], columns.rows[rows:fixed] = np.arange(rows), shortages
    columns.entries[:rows], columns.entries[rows:fixed] = -1, 1
    tally.fixed, tally.tolerance = fixed, tolerance
    states = np.zeros(size, np.int64)
    states[:rows] = BASIC
    costs, uppers = np.zeros((2, size))
    by_row, by_place = np.zeros((5, rows)), np.empty((4, size))
    basis, active = np.arange(rows), np.empty(size, np.int64)
    return Program(
        columns,
        tally,
        costs,
        uppers,
        states,
        basis,
        basis.copy(),
        -np.eye(rows),
        active,
        np.empty(_SAMPLES),
        *by_row,
        *by_place,
    )


@subroutine
def _subtract(target: Floats, factor: float, source: Floats) -> None:
    for position in range(len(target)):
        target[position] -= factor * source[position]


@routine
def _aim(program: Program, column: int) -> None:
    """Sets `direction` to a column in terms of the basis."""
    for row in range(len(program.basis)):
        program.direction[row] = dot(program.columns, column, program.inverse[row])


@routine
def _exchange(program: Program, row: int, column: int, step: float, leaves_at: int) -> None:
    """Moves the column that was aimed at by `step`, and puts it in the basis at `row`."""
    inverse, direction, rows = program.inverse, program.direction, len(program.basis)
    scale = 1 / direction[row]
    _subtract(program.values, step, direction)
    program.values[row] = step + (program.uppers[column] if program.states[column] == HIGH else 0.0)
    for position in range(rows):
        inverse[row, position] *= scale
    touched = 4
    for other in range(rows):
        if other != row and abs(direction[other]) > 1e-11:
            _subtract(inverse[other], direction[other], inverse[row])
            touched += 1
    program.states[program.basis[row]], program.states[column] = leaves_at, BASIC
    program.basis[row] = column
    program.tally.pivots += 1
    program.tally.is_worn |= abs(scale) > 1e4 or program.tally.pivots > tuning.PIVOTS_PER_ROW * (rows + 100)
    program.tally.work += touched * (rows + 20) // 4


@routine
def _invert(program: Program) -> None:
    """Inverts the basis afresh. A column that would make it singular is left out."""
    rows, taken, basis = len(program.basis), program.scratch, program.former
    for row in range(rows):
        basis[row], program.states[program.basis[row]] = program.basis[row], LOW
    for row in range(rows):
        program.inverse[row, :] = 0.0
        program.inverse[row, row], program.basis[row], program.states[row], taken[row] = -1.0, row, BASIC, 0
    for column in basis:
        if column < rows:
            taken[column] = 1
    for column in basis:
        if column >= rows:
            _aim(program, column)
            best, largest = -1, _LEAST_PIVOT
            for row in range(rows):
                if not taken[row] and abs(program.direction[row]) > largest:
                    best, largest = row, abs(program.direction[row])
            if best >= 0:
                _exchange(program, best, column, 0.0, LOW)
                taken[best] = 1
    program.tally.pivots, program.tally.is_worn = 0, False


@subroutine
def adopt(program: Program, basis: Ints) -> None:
    """Takes on a basis, to be inverted before the next solve."""
    for column in program.basis:
        program.states[column] = LOW
    for row in range(len(basis)):
        program.basis[row], program.states[basis[row]] = basis[row], BASIC
    program.tally.is_worn = True


@routine
def _price(program: Program) -> None:
    """Sets the duals, and the reduced costs of the active columns."""
    program.duals[:] = 0.0
    for row in range(len(program.basis)):
        if program.costs[program.basis[row]]:
            _subtract(program.duals, -program.costs[program.basis[row]], program.inverse[row])
    for position in range(program.tally.active):
        column = program.active[position]
        program.reduced[position] = program.costs[column] - dot(program.columns, column, program.duals)
        program.weights[position] = 1.0
    program.tally.work += len(program.basis) ** 2 // 4 + 6 * program.tally.active


@routine
def sift(program: Program, among: Ints, size: int) -> bool:
    """Activates about `size` of the columns `among`. Says whether any might improve the basis."""
    tally, count, improves = program.tally, 0, False
    if tally.is_worn:
        _invert(program)
    for column in range(tally.fixed):
        if program.uppers[column] > 0:
            program.active[count] = column
            count += 1
    first = count
    for column in among:
        if program.uppers[column] > 0:
            program.active[count] = column
            count += 1
    tally.active = count
    if count - first <= size:
        return True
    _price(program)
    # The threshold is a quantile of a sorted sample. Noise parts the many columns that tie.
    sample, reduced = program.sample, program.reduced
    for position in range(first, count):
        improves |= reduced[position] < -tally.tolerance
        reduced[position] += 1e-10 * (position * 7919 % 997) / 997
    for filled in range(_SAMPLES):
        value, slot = reduced[first + filled * (count - first) // _SAMPLES], filled
        while slot > 0 and sample[slot - 1] > value:
            sample[slot] = sample[slot - 1]
            slot -= 1
        sample[slot] = value
    threshold, tally.active = sample[_SAMPLES * size // (count - first)], first
    for position in range(first, count):
        if reduced[position] <= threshold or program.states[program.active[position]] == BASIC:
            program.active[tally.active] = program.active[position]
            tally.active += 1
    return improves


@inlined
def _settle(program: Program) -> float:
    """Rests each bounded column where its reduced cost wants it, and sets the values. Gives their noise."""
    columns, sides, rows, largest = program.columns, program.scratch, len(program.basis), 0.0
    for row in range(rows):
        sides[row], largest = program.sides[row], max(largest, program.sides[row])
    for position in range(program.tally.active):
        column, reduced = program.active[position], program.reduced[position]
        if column >= program.tally.fixed:
            break
        if program.states[column] != BASIC:
            stays = program.states[column] == HIGH and reduced <= program.tally.tolerance
            high = program.uppers[column] < math.inf and (stays or reduced < -program.tally.tolerance)
            program.states[column] = HIGH if high else LOW
            if high:
                sides[columns.rows[column]] -= columns.entries[column] * program.uppers[column]
    program.values[:] = 0.0
    for position in range(rows):
        if sides[position]:
            for row in range(rows):
                program.values[row] += program.inverse[row, position] * sides[position]
    program.tally.work += rows**2
    return _FEASIBLE + 1e-13 * largest


@inlined
def _worst_row(program: Program, noise: float) -> int:
    worst, steepest = -1, 0.0
    for row in range(len(program.basis)):
        excess = max(-program.values[row], program.values[row] - program.uppers[program.basis[row]])
        if excess > noise:
            norm = 0.0
            for entry in program.inverse[row]:
                norm += entry * entry
            program.tally.work += len(program.basis)
            if excess * excess > steepest * norm:
                worst, steepest = row, excess * excess / norm
    return worst


@subroutine
def _first_to_block(gaps: Floats, slopes: Floats, count: int) -> int:
    """Harris's ratio test: the steepest of the gaps that close almost first, so that no pivot is tiny."""
    step, best, steepest = math.inf, -1, _LEAST_PIVOT
    for position in range(count):
        if gaps[position] + _OVERSHOOT < step * slopes[position]:
            step = (gaps[position] + _OVERSHOOT) / slopes[position]
    for position in range(count):
        if slopes[position] > steepest and gaps[position] <= step * slopes[position]:
            best, steepest = position, slopes[position]
    return best


@inlined
def _dual(program: Program, noise: float, until: int) -> int:
    """Invariant: no reduced cost has the wrong sign. They are shifted to start so, and mended afterwards."""
    active, reduced, slopes, states = program.active, program.reduced, program.slopes, program.states
    tally, gaps, closing, is_shifted = program.tally, program.gaps, program.weights, False
    while tally.work < until and not tally.is_worn:
        row = _worst_row(program, noise)
        if row < 0:
            if is_shifted:
                _price(program)
            return OPTIMAL
        sign, vector = 1.0 if program.values[row] > 0 else -1.0, program.inverse[row]
        for position in range(tally.active):
            state = states[active[position]]
            side = 1.0 if state == LOW else -1.0 if state == HIGH else 0.0
            if not is_shifted:
                reduced[position] = side * (
                    max(side * reduced[position], 0.0) + 1e-5 * (1 + position * 0.618 % 1)
                )
            slopes[position] = slope = sign * dot(program.columns, active[position], vector)
            gaps[position] = max(side * reduced[position], 0.0)
            closing[position] = side * slope if side * slope > _LEAST_PIVOT else 0.0
        entering, is_shifted = _first_to_block(gaps, closing, tally.active), True
        tally.work += 9 * tally.active
        if entering < 0:
            return INFEASIBLE
        _subtract(reduced[: tally.active], gaps[entering] / closing[entering], slopes)
        _aim(program, active[entering])
        bound = program.uppers[program.basis[row]] if sign > 0 else 0.0
        step = (program.values[row] - bound) / program.direction[row]
        _exchange(program, row, active[entering], step, HIGH if bound > 0 else LOW)
    return UNFINISHED


@inlined
def _primal(program: Program, until: int) -> int:
    """Invariant: every value is within its bounds."""
    active, reduced, weights, states = program.active, program.reduced, program.weights, program.states
    tally, values, gaps, closing = program.tally, program.values, program.gaps, program.scratch
    tolerance = tally.tolerance
    for dual in program.duals:
        tolerance = max(tolerance, 1e-11 * abs(dual))
    while tally.work < until and not tally.is_worn:
        entering, steepest = -1, 0.0
        for position in range(tally.active):
            gain = reduced[position]
            is_steeper = gain * gain > steepest * weights[position] and abs(gain) > tolerance
            if is_steeper and states[active[position]] == (LOW if gain < 0 else HIGH):
                entering, steepest = position, gain * gain / weights[position]
        if entering < 0:
            _price(program)
            return OPTIMAL
        column, gain = active[entering], reduced[entering]
        sign, weight = 1.0 if gain < 0 else -1.0, 1.0
        _aim(program, column)
        for row in range(len(values)):
            slope, upper = sign * program.direction[row], program.uppers[program.basis[row]]
            gaps[row] = max(0.0, values[row] if slope > 0 else upper - values[row])
            closing[row], weight = abs(slope) if abs(slope) > _LEAST_PIVOT else 0.0, weight + slope * slope
        leaving = _first_to_block(gaps, closing, len(values))
        step = min(gaps[leaving] / closing[leaving] if leaving >= 0 else math.inf, program.uppers[column])
        tally.work += 9 * tally.active + 8 * len(values)
        if step == math.inf:
            return INFEASIBLE
        if step == program.uppers[column]:
            _subtract(values, sign * step, program.direction)
            states[column] = HIGH if sign > 0 else LOW
            continue
        rises = sign * program.direction[leaving] < 0 < program.uppers[program.basis[leaving]]
        _exchange(program, leaving, column, sign * step, HIGH if rises else LOW)
        vector, weights[entering] = program.inverse[leaving], 1.0
        for position in range(tally.active):
            slope = dot(program.columns, active[position], vector)
            reduced[position] -= gain * slope
            weights[position] = max(weights[position], 1 + slope * slope * weight * (position != entering))
    return UNFINISHED


@routine
def optimise(program: Program, work: int) -> int:
    """Solves over the active columns, for about `work` steps at most. Gives how it ended."""
    until = program.tally.work + work
    _price(program)
    status = _dual(program, _settle(program), until)
    return _primal(program, until) if status == OPTIMAL else status
