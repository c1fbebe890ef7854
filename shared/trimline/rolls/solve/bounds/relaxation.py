"""Gilmore and Gomory's linear relaxation, as a model for the column generation loop."""

import math
import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.budget import Budget
from trimline.optimise.columns import Bound, Priced, generate_columns, last_round
from trimline.optimise.compiled import kernel, routine, subroutine
from trimline.optimise.master import LpSolution
from trimline.rolls.solve import tuning
from trimline.rolls.solve.bounds import simplex
from trimline.rolls.solve.bounds.pricing import EVERY, Pricer
from trimline.rolls.solve.bounds.residual import Residual, Valuation
from trimline.rolls.solve.bounds.shop import Shop, append, keep, pattern_at, weigh
from trimline.rolls.solve.bounds.simplex import BASIC, OPTIMAL, UNFINISHED, Program
from trimline.rolls.solve.model import UNLIMITED, Model, Pattern, legal_runs


@dataclass(frozen=True)
class Relaxed:
    """`bound` holds for the residual that was solved. `reached` says that the optimum meets its target."""

    reached: bool
    bound: float
    valuation: Valuation


class Relaxation:
    """A pool of patterns, and the program over them. Costs are scaled so that the dearest line costs 1.

    Each item's demand is loosened by a tiny `play`, without which the simplex method stalls on ties.
    Each item has two shortages at a penalty: a steep one below its least, and a mild one up to what is
    wanted.
    """

    def __init__(self, model: Model, patterns: Iterable[Pattern], shop: Shop | None = None) -> None:
        self.model, self.pricer, self._items = model, Pricer(model, shop), len(model.sizes)
        self._unit, rows = float(model.costs.max()) or 1.0, self._items + len(model.lines)
        size = tuning.POOL_PATTERNS + tuning.POOL_PATTERNS_PER_ROW * rows
        pieces = min(self._items, int(model.capacities.max() // model.sizes.mean())) + 4
        self.program = simplex.new_program(
            rows, np.tile(np.arange(self._items), 2), size, size * pieces, 1e-9
        )
        self.columns, self.first = self.program.columns, rows + 2 * self._items
        self._discounts = np.zeros(len(self.program.costs))
        self._penalties = tuning.SHORTAGE_PENALTY * np.maximum(
            1, model.sizes / max(model.sizes[-1], model.sizes[0] / 100)
        )
        self._play = tuning.PLAY * (1 + np.arange(self._items) * 0.6180339887 % 1)
        self._residual, self._best = Residual.whole(model), Valuation(np.zeros(self._items), 0 * model.costs)
        self._target = self._bound = self._value = self._tolerance = 0.0
        self._short, self._restricted = True, 0
        append(self.columns, model, patterns)

    def copy(self, generator: random.Random | None = None) -> "Relaxation":
        """For another thread. With a `generator` its costs are blurred, so that it finds other optima."""
        other, count = Relaxation(self.model, (), self.pricer.shop), int(self.columns.filled[0])
        for target, source in zip(other.columns, self.columns, strict=True):
            length = max(count + 1, self.columns.starts[count])
            np.asarray(target)[:length] = np.asarray(source)[:length]
        other.program.states[:count], other.program.basis[:] = self.program.states[:count], self.program.basis
        other.program.inverse[:] = self.program.inverse
        other.program.tally.pivots, other.program.tally.is_worn = (
            self.program.tally.pivots,
            self.program.tally.is_worn,
        )
        if generator:
            other._discounts[:count] = (
                np.random.default_rng(generator.getrandbits(32)).random(count) * tuning.BLUR
            )
        return other

    def seed(self, residual: Residual) -> range:
        """Adds the patterns of few pieces, which a tight book is mostly made of. Gives their columns."""
        floors, first = np.full(len(self.model.lines), -1.0), int(self.columns.filled[0])
        room = self.columns._replace(rooms=self.columns.rooms[: (first + len(self.columns.rooms)) // 2])
        prices, knives = np.zeros(self._items), tuning.SEEDED_PIECES
        self.pricer.find(room, residual, prices, floors, EVERY, knives=knives, steps=tuning.LISTING_STEPS)
        return range(first, self.columns.filled[0])

    def relax(
        self,
        residual: Residual,
        budget: Budget,
        start: Valuation,
        target: float = math.inf,
        *,
        precise: bool = False,
    ) -> Relaxed:
        """Generates columns until the optimum is known well enough, or is known to be above `target`.

        `start` must be valid for the residual.
        """
        program, items, rows = self.program, self._items, len(self.program.basis)
        self._residual, self._target, self._restricted, self._short = residual, target, 0, True
        self._bound, self._best = start.in_money(residual)
        soft = residual.wanted - residual.least
        is_soft = bool(soft.any())
        self._tolerance = -math.inf if is_soft else 0.0 if precise else tuning.SLACK_GIVEN_UP
        program.sides[:items] = residual.wanted - self._play
        program.uppers[:items] = (
            math.inf if self.model.is_loose else residual.most - residual.wanted + 2 * self._play
        )
        program.uppers[items:rows] = np.where(residual.available < UNLIMITED, residual.available, math.inf)
        program.uppers[rows : rows + items] = np.where(residual.least > 0, math.inf, 0)
        program.uppers[rows + items : self.first] = soft
        program.costs[rows : rows + items] = self._penalties * (tuning.HARD_OVER_SOFT if is_soft else 1)
        program.costs[rows + items : self.first] = self._penalties
        if not exceeds(self._bound, target):
            centre = None if is_soft or not 0 < self._bound < math.inf else Bound(self._bound, self._duals())
            last_round(
                generate_columns(self, budget, smoothing=tuning.SMOOTHING * bool(centre), start=centre)
            )
        reached = not self._short and not exceeds(self._bound, target) and self._value <= target * (1 + 1e-7)
        return Relaxed(reached, self._bound, self._best)

    def used(self) -> list[tuple[int, float]]:
        """The columns of the last optimum, and their runs."""
        used = (self.program.basis >= self.first) & (self.program.values > tuning.NEARLY_WHOLE)
        return list(zip(self.program.basis[used].tolist(), self.program.values[used].tolist(), strict=True))

    def pattern(self, column: int) -> Pattern:
        """The pattern of a column, until the next solve."""
        return pattern_at(self.columns, column, self._items)

    def losses(self, valuation: Valuation) -> Floats:
        """What each pattern of the pool loses under a valuation in money."""
        return self._weighed(
            self.first, np.append(-valuation.prices, np.maximum(self.model.costs, valuation.yields))
        )

    def promising(self, valuation: Valuation, limit: int) -> list[Pattern]:
        """Those of the basis, and then those of the pool that lose least."""
        best = np.argsort(self.losses(valuation), kind="stable")[:limit] + self.first
        return list(
            map(
                self.pattern,
                dict.fromkeys(
                    [*self.program.basis[self.program.basis >= self.first].tolist(), *best.tolist()]
                ),
            )
        )

    def resume(self, fixed: Sequence[int]) -> None:
        """Starts from the basis of these fixed columns and the first patterns, as `promising` gave them."""
        count = len(self.program.basis) - len(fixed)
        if fixed and self.first + count <= self.columns.filled[0]:
            simplex.adopt(self.program, np.array([*fixed, *range(self.first, self.first + count)]))

    def value(self, residual: Residual, prices: Floats) -> Valuation:
        """What each line can yield under `prices`."""
        count = int(self.columns.filled[0])
        yields = self.pricer.find(self.columns, residual, prices, 0 * self.model.costs)
        self.columns.filled[0] = count
        return Valuation(prices, yields)

    def solve(self, budget: Budget) -> LpSolution | None:
        """The optimum over the pool."""
        program, residual, status = self.program, self._residual, UNFINISHED
        most, size = (
            np.append(residual.most, residual.available),
            tuning.ACTIVE_PER_ROW * len(program.basis) + 100,
        )
        arguments = (self._discounts, most, residual.waste, residual.pooled, self._unit, size)
        while status == UNFINISHED and not budget.over:
            status = _solve(program, self.pricer.shop, self._restricted, *arguments)
            budget.spend(program.tally.work + tuning.WORK_PER_CALL)
            self._restricted = int(self.columns.filled[0])
        if status != OPTIMAL:
            self._short = True
            return None
        basis, rows = program.basis, len(program.basis)
        blurred = (program.costs[basis] + self._discounts[basis]) @ program.values
        self._value = self._unit * float(blurred + program.duals[: self._items] @ self._play)
        self._short = bool(
            program.values[(basis >= rows) & (basis < rows + self._items)].sum() > tuning.NEARLY_WHOLE
        )
        if self._tolerance < 0:
            self._value = math.inf  # It has to converge, and no bound says when.
        return LpSolution(min(self._value, 1e300), program.values, program.duals.copy())

    def price(self, duals: Floats, budget: Budget) -> Priced[int]:
        """Puts the best patterns at the pool's end, unless the optimum is known well enough."""
        self._thin()
        first, residual = int(self.columns.filled[0]), self._residual
        aim = min(self._target, self.model.round_up(self._bound))
        near = self._tolerance >= 0 and self._value - self._bound <= max(
            1e-9 * self._bound, self._tolerance * (aim - self._bound)
        )
        if exceeds(self._bound, self._target) or (near and not self._short and self._bound < math.inf):
            return Priced(range(first, first))
        prices = self._unit * duals[: self._items]
        prices = np.maximum(prices, 0) if self.model.is_loose else prices
        floors = self.model.costs - self._unit * np.minimum(duals[self._items :], 0)
        before = self.pricer.work
        yields = self.pricer.find(self.columns, residual, prices, floors + 1e-9 * self._unit)
        budget.spend(self.pricer.work - before)
        bound, valuation = Valuation(prices, yields).in_money(residual)
        found = range(first, int(self.columns.filled[0]))
        if bound <= self._bound:
            return Priced(found)
        self._bound, self._best = bound, valuation
        return Priced(found, bound, self._duals()) if bound < math.inf else Priced(found)

    def add(self, columns: Sequence[int], optimum: LpSolution) -> int:
        """Keeps the best of the new patterns that would improve the optimum."""
        if not columns:
            return 0
        duals = optimum.duals.copy()
        duals[self._items :] -= self.model.costs / self._unit
        gains, batch = self._weighed(columns[0], duals), tuning.PATTERNS_PER_ROUND + self._items // 2
        least = max(2e-9, 2e-11 * float(np.abs(duals).max()))
        if len(gains) > batch:
            least = max(least, float(np.partition(gains, -batch)[-batch]))
        keep(self.columns, columns[0], gains >= least)
        return int(self.columns.filled[0]) - columns[0]

    def _duals(self) -> Floats:
        return np.append(self._best.prices, np.minimum(self.model.costs - self._best.yields, 0)) / self._unit

    def _weighed(self, first: int, vector: Floats) -> Floats:
        products = np.empty(int(self.columns.filled[0]) - first)
        weigh(self.columns, first, vector, products)
        return products

    def _thin(self) -> None:
        """A pool that is nearly full keeps its basis, and its better half."""
        program, count = self.program, int(self.columns.filled[0])
        if count < 0.8 * len(self.columns.rooms) and self.columns.starts[count] < 0.8 * len(
            self.columns.rows
        ):
            return
        losses = np.where(
            program.uppers[:count] > 0, program.costs[:count] - self._weighed(0, program.duals), math.inf
        )
        kept = (program.states[:count] == BASIC) | (np.arange(count) < self.first)
        kept[np.argsort(losses, kind="stable")[: count // 2]] = True
        keep(self.columns, 0, kept)
        program.basis[:] = (np.cumsum(kept) - 1)[program.basis]
        for array in (program.states, program.costs, program.uppers, self._discounts):
            array[:count] = np.append(array[:count][kept], np.zeros(count - kept.sum(), array.dtype))
        self._restricted = 0


def exceeds(cost: float, target: float) -> bool:
    """Whether a cost is above a target by more than noise."""
    return cost > target + 1e-9 * abs(target) + 1e-12


@subroutine
def longest_run(program: Program, shop: Shop, column: int, most: Ints, waste: int, pooled: bool) -> int:
    """How often a pattern could be run, with `most` left of each item and line."""
    columns, last = program.columns, program.columns.starts[column + 1] - 1
    runs = int(most[columns.rows[last]])
    for entry in range(columns.starts[column], last):
        left, copies = most[columns.rows[entry]], columns.entries[entry]
        if left < copies:
            return 0
        runs = min(runs, left if copies == 1 else int(left / copies))
    if columns.rooms[column] * float(runs) > waste and waste < UNLIMITED:
        runs = waste // columns.rooms[column] if waste >= 0 else 0
    terms = shop.terms[columns.rows[last] - len(shop.sizes)]
    return runs if pooled else legal_runs(runs, terms.min_run, terms.multiple)


@subroutine
def line_of(program: Program, shop: Shop, column: int) -> int:
    """The line that a pattern is cut from."""
    return int(program.columns.rows[program.columns.starts[column + 1] - 1]) - len(shop.sizes)


@routine
def solve_among(program: Program, among: Ints, size: int, rounds: int, work: int) -> int:
    """Sifts and solves in turn, until no column pays or `rounds` are done."""
    status, until = UNFINISHED, program.tally.work + work
    for _ in range(rounds):
        is_worn = program.tally.is_worn
        if not simplex.sift(program, among, size) and status == OPTIMAL and not is_worn:
            break
        status = simplex.optimise(program, until - program.tally.work)
        if not program.tally.is_worn and (status != OPTIMAL or len(among) <= size):
            break
    return status


@kernel
def _solve(
    program: Program,
    shop: Shop,
    restricted: int,
    discounts: Floats,
    most: Ints,
    waste: int,
    pooled: bool,
    unit: float,
    size: int,
) -> int:
    """The columns before `restricted` have their bounds already."""
    tally, count, alive = program.tally, program.columns.filled[0], 0
    tally.work = count
    among = np.empty(count, np.int64)
    for column in range(tally.fixed, count):
        if column >= restricted:
            program.uppers[column] = (
                math.inf if longest_run(program, shop, column, most, waste, pooled) else 0.0
            )
            program.costs[column] = shop.terms[line_of(program, shop, column)].cost / unit - discounts[column]
        among[alive] = column
        alive += program.uppers[column] > 0
    return solve_among(program, among[:alive], size, 100, tuning.WORK_PER_KERNEL)
