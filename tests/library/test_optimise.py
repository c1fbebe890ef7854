import itertools
import math
import random

import numpy as np
import pytest
from pyscipopt import quicksum

from trimline.optimise import scip
from trimline.optimise.deadline import Deadline
from trimline.optimise.integers import Grid
from trimline.optimise.knapsack import KnapsackTable
from trimline.optimise.master import Master


def test_grid_makes_decimal_sums_exact():
    grid = Grid.of([33.3, 99.9])
    assert 3 * grid.steps(33.3) == grid.steps(99.9)
    assert grid.size(3) == 99.9
    assert grid.steps(133.1) == 3


def test_cancelling_a_deadline_ends_those_within_it_and_interrupts_work():
    outer = Deadline(1000)
    inner = outer.share(0.5)
    interrupted = []
    with inner.interrupting(lambda: interrupted.append(True)):
        assert not inner.expired()
        outer.cancel()
    outer.cancel()
    assert inner.expired()
    assert interrupted == [True]


def test_an_inner_deadline_never_outlasts_the_outer():
    assert Deadline(1000).within(5000).left() <= 1000


@pytest.mark.parametrize("seed", range(20))
def test_knapsack_agrees_with_brute_force_at_every_capacity(seed):
    rng = random.Random(seed)
    values = np.array([rng.uniform(-1, 9) for _ in range(4)])
    sizes = np.array([rng.randint(1, 9) for _ in range(4)])
    limits = np.array([rng.randint(0, 4) for _ in range(4)])
    choices = np.array(list(itertools.product(*(range(limit + 1) for limit in limits))))
    table = KnapsackTable(values, sizes, limits, 25)
    for capacity in range(26):
        best = (choices @ values)[choices @ sizes <= capacity].max()
        packing = table.packing(capacity)
        assert table.best[capacity] == pytest.approx(best)
        assert packing @ values == pytest.approx(best)
        assert packing @ sizes <= capacity
        assert (packing <= limits).all()


def test_master_gives_the_dual_of_a_row_with_one_variable():
    master = Master([(4, math.inf)])
    master.add_column(3.0, [(0, 2.0)])
    solution = master.solve(Deadline(1000))
    assert (solution.objective, solution.duals[0]) == pytest.approx((6, 1.5))


def test_an_infeasible_master_gives_no_solution():
    master = Master([(4, math.inf)])
    master.add_column(1.0, [(0, 1.0)], upper=3)
    assert master.solve(Deadline(1000)) is None


def covering_model(least):
    model = scip.new_model()
    chosen = [model.addVar(vtype="B", obj=cost) for cost in (2, 3, 4)]
    model.addCons(quicksum(chosen) >= least)
    return model, chosen


def test_only_a_feasible_warm_start_is_taken():
    model, chosen = covering_model(2)
    assert not scip.warm_start(model, [(chosen[0], 1)])
    assert scip.warm_start(model, [(chosen[1], 1), (chosen[2], 1)])
    outcome = scip.optimise(model, Deadline(1000))
    assert outcome.optimal
    assert outcome.bound == pytest.approx(5)


def test_scip_claims_nothing_without_a_solution():
    infeasible = scip.optimise(covering_model(4)[0], Deadline(1000))
    late = scip.optimise(covering_model(2)[0], Deadline(0))
    assert (infeasible.found, infeasible.infeasible, infeasible.bound) == (False, True, None)
    assert (late.found, late.infeasible, late.bound) == (False, False, None)
