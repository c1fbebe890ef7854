"""A simplex method for the lengths: it maximises a sum of concave, piecewise linear functions.

The columns are the section lengths and the rows are sums of them. Segment k of a variable runs from
`points[k]` to `points[k + 1]`; a hard limit is a segment too steep to enter. Any point within the hard limits
is a start, so a small change to a layout takes few pivots. The method is that of Fourer, "A simplex algorithm
for piecewise-linear programming" (1985).
"""

from trimline.coil.solve.search.annealing.records import Tableau, Variable
from trimline.optimise.compiled import inlined, routine

WALL = 1e30
_ZERO = 1e-10


@routine
def shape(
    variable: Variable, low: float, bend: float, high: float, before: float, after: float, value: float
) -> None:
    """A variable between hard limits, whose slope changes from `before` to `after` at `bend`."""
    points, slopes = variable.points, variable.slopes
    points[0], points[1], slopes[0] = -WALL, low, WALL
    last = 1
    if low < bend < high:
        slopes[1], points[2] = before, bend
        last = 2
    slopes[last] = before if bend >= high else after
    points[last + 1], points[last + 2], slopes[last + 1] = high, WALL, -WALL
    variable.value = value
    variable.below = variable.above = last if value > bend else 1


@routine
def locate(variable: Variable) -> None:
    """Finds the segment that a variable's value lies in."""
    segment = 0
    while variable.value > variable.points[segment + 1]:
        segment += 1
    variable.below = variable.above = segment


@routine
def maximise(tableau: Tableau, tolerance: float) -> None:
    """Leaves each variable at its best value. Every step keeps the hard limits, and none loses."""
    for row in range(tableau.rows):
        tableau.basic[row] = tableau.columns + row
    for column in range(tableau.columns):
        tableau.free[column] = column
        variable = tableau.variables[column]
        if variable.value <= variable.points[variable.below]:
            variable.below -= 1
        if variable.value >= variable.points[variable.above + 1]:
            variable.above += 1
    for _ in range(20 + 3 * (tableau.rows + tableau.columns)):
        column, direction, gain = _steepest(tableau)
        if gain <= tolerance:
            return
        row = _advance(tableau, column, direction, gain - tolerance)
        if row >= 0:
            _pivot(tableau, row, column)


@inlined
def _steepest(tableau: Tableau) -> tuple[int, float, float]:
    gradient, rates = tableau.gradient, tableau.rates
    for column in range(tableau.columns):
        gradient[column] = 0.0
    for row in range(tableau.rows):
        basic = tableau.variables[tableau.basic[row]]
        slope = basic.slopes[basic.above]
        for column in range(tableau.columns):
            gradient[column] += slope * rates[row, column]
    best, direction, gain = 0, 0.0, 0.0
    for column in range(tableau.columns):
        variable = tableau.variables[tableau.free[column]]
        upward = gradient[column] + variable.slopes[variable.above]
        downward = -gradient[column] - variable.slopes[variable.below]
        if upward > gain:
            best, direction, gain = column, 1.0, upward
        if downward > gain:
            best, direction, gain = column, -1.0, downward
    return best, direction, gain


@inlined
def _advance(tableau: Tableau, column: int, direction: float, gain: float) -> int:
    """Moves a free variable, past bends, while that gains. Returns the row that stops it, or -1 if itself."""
    moving = tableau.variables[tableau.free[column]]
    moving.below = moving.above = moving.above if direction > 0 else moving.below
    while True:
        step = (moving.points[moving.above + (direction > 0)] - moving.value) * direction
        stop, stop_rate = -1, direction
        for row in range(tableau.rows):
            rate = direction * tableau.rates[row, column]
            if abs(rate) > _ZERO:
                basic = tableau.variables[tableau.basic[row]]
                distance = (basic.points[basic.above + (rate > 0)] - basic.value) / rate
                if distance < step:
                    step, stop, stop_rate = distance, row, rate
        if step > 0:
            moving.value += step * direction
            for row in range(tableau.rows):
                tableau.variables[tableau.basic[row]].value += step * direction * tableau.rates[row, column]
        bent = tableau.variables[tableau.free[column] if stop < 0 else tableau.basic[stop]]
        point = bent.above + (stop_rate > 0)
        gain -= abs(stop_rate) * (bent.slopes[point - 1] - bent.slopes[point])
        if not gain > 0:
            bent.value, bent.below, bent.above = bent.points[point], point - 1, point
            return stop
        bent.below = bent.above = point - (stop_rate < 0)


@inlined
def _pivot(tableau: Tableau, row: int, column: int) -> None:
    rates = tableau.rates
    inverse = 1.0 / rates[row, column]
    for other in range(tableau.columns):
        rates[row, other] *= -inverse
    rates[row, column] = inverse
    for changed in range(tableau.rows):
        factor = rates[changed, column]
        if changed != row and factor != 0.0:
            rates[changed, column] = 0.0
            for other in range(tableau.columns):
                rates[changed, other] += factor * rates[row, other]
    tableau.basic[row], tableau.free[column] = tableau.free[column], tableau.basic[row]
