import math

import numba
import numpy as np

from trimline.rolls.solve.bounds import simplex


@numba.njit
def solved(program):
    simplex.sift(program, np.array([2]), 10)
    return simplex.optimise(program, 10**6)


def test_a_pattern_that_left_the_basis_while_it_was_barred_can_be_run_again():
    """One row, with its surplus, its shortage, and a pattern that makes one piece."""
    program = simplex.new_program(1, np.array([0]), 1, 1, 1e-9)
    columns = program.columns
    columns.filled[0], columns.starts[3], columns.rows[2], columns.entries[2] = 3, 3, 0, 1
    simplex.adopt(program, np.array([2]))
    program.costs[:], program.uppers[:] = (0, 20, -1), (math.inf, math.inf, 0)
    assert solved(program) == simplex.OPTIMAL
    assert program.basis.tolist() == [0]

    program.sides[0], program.costs[2], program.uppers[2] = 2, 1, math.inf
    assert solved(program) == simplex.OPTIMAL
    assert (program.basis.tolist(), program.values.tolist()) == ([2], [2])
