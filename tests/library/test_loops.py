"""The pieces that every kind's solver is made of."""

import itertools
import math
import random
import threading
from typing import Annotated

import numpy as np
import pytest

from trimline.optimise.arrays import Floats, Record, Table, column, new_record, new_table
from trimline.optimise.budget import Budget
from trimline.optimise.columns import Priced, generate_columns
from trimline.optimise.cooling import cooling
from trimline.optimise.deadline import Deadline
from trimline.optimise.dice import below, new_dice
from trimline.optimise.diving import dive, roundings
from trimline.optimise.master import Master
from trimline.optimise.pool import Pool
from trimline.optimise.turns import take_turns


def endless(work=math.inf):
    return Budget(Deadline(math.inf), work)


def test_what_a_share_spends_its_parent_spends_too():
    budget = endless(100)
    share = budget.share(0.25)
    share.spend(25)
    assert (share.over, budget.over, budget.left) == (True, False, 75)


def test_cooling_falls_from_hot_to_cold_within_its_work():
    temperatures, works = zip(*cooling(8, 0.5, 1000, Deadline(math.inf), stage_work=10), strict=True)
    assert (temperatures[0], temperatures[-1], sum(works)) == pytest.approx((8, 0.5, 1000))
    assert list(temperatures) == sorted(temperatures, reverse=True)
    assert not list(cooling(8, 0.5, 1000, Deadline(0), stage_work=10))


@pytest.mark.filterwarnings("ignore:overflow")
def test_dice_repeat_from_a_seed_and_reach_every_face():
    first, second = (new_dice(random.Random(3)) for _ in range(2))
    throws = [below(first, 6) for _ in range(100)]
    assert throws == [below(second, 6) for _ in range(100)]
    assert set(throws) == set(range(6))


class Cutting:
    """The fewest rolls for some demands, priced by looking at every pattern."""

    def __init__(self, demands, patterns):
        self.demands, self.patterns, self.pool = np.array(demands), patterns, Pool()
        self.master = Master([(demand, math.inf) for demand in demands])

    def take(self, patterns):
        for pattern in (new := self.pool.add(patterns)):
            self.master.add_column(1.0, [(row, float(count)) for row, count in enumerate(pattern) if count])
        return len(new)

    def solve(self, budget):
        return self.master.solve(budget.deadline)

    def price(self, duals, budget):
        best = max(self.patterns, key=lambda pattern: duals @ pattern)
        return Priced([best], duals @ self.demands / (duals @ best))

    def add(self, columns, optimum):
        return self.take([pattern for pattern in columns if optimum.duals @ pattern > 1 + 1e-9])


@pytest.mark.parametrize("smoothing", [0, 0.8])
@pytest.mark.parametrize("seed", range(8))
def test_generated_columns_reach_the_optimum_over_all_and_no_bound_passes_it(seed, smoothing):
    rng = random.Random(seed)
    widths, demands = np.array(rng.sample(range(15, 60), 5)), [rng.randint(1, 30) for _ in range(5)]
    patterns = [one for one in itertools.product(range(5), repeat=5) if 0 < widths @ one <= 100]
    whole, growing = Cutting(demands, patterns), Cutting(demands, patterns)
    whole.take(patterns)
    growing.take([pattern for pattern in patterns if sum(pattern) == 1])
    optimum = whole.solve(endless()).objective
    rounds = list(generate_columns(growing, endless(), smoothing=smoothing))
    assert all(one.bound.value <= optimum + 1e-6 for one in rounds)
    assert rounds[-1].converged
    assert (rounds[-1].optimum.objective, rounds[-1].bound.value) == pytest.approx((optimum, optimum))


@pytest.mark.parametrize(("discrepancies", "ends"), [(0, ["000"]), (1, ["000", "001", "010", "100"])])
def test_a_dive_strays_from_the_best_child_only_so_often(discrepancies, ends):
    def branch(node, _):
        return [node + "0", node + "1"] if len(node) < 3 else []

    assert list(dive("", branch, endless(), discrepancies=discrepancies)) == ends


def test_rounding_fixes_whole_runs_before_fractions():
    assert roundings([("a", 2.5), ("b", 0.9999999), ("c", 0.4)]) == [{"a": 2, "b": 1}]
    assert roundings([("a", 0.2), ("b", 0.7), ("c", 0)], most=3) == [{"b": 1}, {"a": 1}]


def test_results_are_taken_in_the_order_of_their_tasks_whichever_ends_first():
    second_done, numbers, taken = threading.Event(), iter(range(10)), []

    def next_task():
        def task():
            second_done.wait() if number == 0 else second_done.set()
            return lambda: taken.append(number)

        return None if (number := next(numbers, None)) is None else task

    take_turns(next_task, 2, Deadline(math.inf))
    assert taken == list(range(10))


class Strip(Record):
    width: int


class Coil(Record):
    whole: bool
    made: Annotated[Floats, (2, 3)]
    strips: Annotated[Table[Strip], 4]


def test_records_are_read_and_written_by_name():
    coil = new_record(Coil)
    coil.strips[2].width, coil.made[1, 2] = 7, 1.5
    assert (column(coil.strips, "width").tolist(), coil.made.sum(), coil.whole) == ([0, 0, 7, 0], 1.5, False)
    assert len(new_table(Coil, 5)) == 5
