"""Column generation, twice: over relaxed loads of a slab for a bound, and over true patterns for plans."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.budget import Budget
from trimline.optimise.columns import Bound, Priced, generate_columns, last_round
from trimline.optimise.diving import WHOLE, dive, roundings
from trimline.optimise.master import LpSolution, Master
from trimline.optimise.pool import Pool
from trimline.plates.solve import tuning
from trimline.plates.solve.bounds.pricing import Pricer
from trimline.plates.solve.bounds.relaxation import Certificate, Relaxation
from trimline.plates.solve.model import Model
from trimline.plates.solve.model.pattern import Pattern, Solution, without_surplus


def money_scale(relaxation: Relaxation) -> float:
    """About the cost of the dearest slab."""
    views = map(relaxation.model.view, relaxation.lines * relaxation.model.ways)
    return max(abs(view.fixed_cost) + view.face_cost for view in views) or 1.0


def shortage_costs(model: Model) -> Floats:
    """For each order, the penalty on a missing piece, in units of `money_scale`."""
    urgency = tuning.URGENCY_RANGE ** (1 - model.tiers / model.tiers.max()) if model.tiers.any() else 1
    least, largest = tuning.SHORTAGE_COSTS
    return np.asarray((least + largest * model.urge / model.urge[model.required > 0].max()) * urgency)


class _Column(NamedTuple):
    row: int
    cost: float
    load: Floats


class _Program:
    """A row for each order and then for each line. Its budget is in nominal seconds.

    With `surplus`, a piece too many is credited with its least charge, which steadies the duals.
    """

    def __init__(self, relaxation: Relaxation, *, surplus: bool) -> None:
        self._relaxation, self._model, self._scale = relaxation, relaxation.model, money_scale(relaxation)
        self._orders = len(self._model.orders)
        self._pricer = cache(partial(Pricer, self._model, demand=self._model.demand))
        self._master, self._columns = Master([(0, 0)] * (self._orders + len(relaxation.lines))), 0
        for order, penalty in enumerate(shortage_costs(self._model).tolist()):
            self._first = 1 + self._master.add_column(penalty, [(order, 1.0)])
            if surplus and not self._model.optional[order]:
                credit = float(relaxation.least_charge[order]) / self._scale
                self._first = 1 + self._master.add_column(-credit, [(order, -1.0)])
        self._require(self._model.demand, self._model.supply)

    def solve(self, budget: Budget) -> LpSolution | None:
        """The optimum over the columns so far."""
        rows = self._orders + len(self._relaxation.lines)
        budget.spend(2e-4 + 4e-8 * rows * (self._columns + 2 * rows) + 1e-7 * self._relaxation.charge.size)
        return self._master.solve(budget.deadline)

    def _require(self, wanted: Ints, left: Ints) -> None:
        self._wanted, self._left = wanted, left[self._relaxation.lines]
        least = np.r_[wanted * ~self._model.optional, np.full(len(self._left), -math.inf)]
        for row, most in enumerate(np.r_[wanted, self._left].tolist()):
            self._master.set_row_sides(row, float(least[row]), most)

    def _pricers(self, row: int) -> list[Pricer]:
        ways = self._model.ways
        return [self._pricer(int(self._relaxation.lines[row]) * ways + way) for way in range(ways)]

    def _column(self, pattern: Pattern, cost: float) -> _Column:
        row = int(np.searchsorted(self._relaxation.lines, pattern.view // self._model.ways))
        return _Column(row, cost, np.bincount(pattern.orders(), minlength=self._orders).astype(float))

    def _reduced_cost(self, column: _Column, duals: Floats) -> float:
        earned = column.load @ duals[: self._orders] + duals[self._orders + column.row]
        return column.cost / self._scale - float(earned)

    def _enter(self, column: _Column) -> None:
        entries = [(order, float(column.load[order])) for order in np.flatnonzero(column.load).tolist()]
        self._master.add_column(column.cost / self._scale, [*entries, (self._orders + column.row, 1.0)])
        self._columns += 1


class BoundProgram(_Program):
    """A slab earns no more than its area allows, nor, with two stages, than its shelves allow."""

    def __init__(self, relaxation: Relaxation, patterns: Iterable[Pattern], best: Certificate) -> None:
        super().__init__(relaxation, surplus=True)
        self._best = best
        for row, _, load in (self._column(pattern, 0.0) for pattern in patterns):
            self._enter(self._relaxed(row, load))

    def improve(self, budget: Budget, enough: float) -> Certificate:
        """A certificate at least as good, and any shortage that it shows. Stops once it proves `enough`."""
        relaxation, required = self._relaxation, self._model.required
        start = Bound(self._value(self._best), np.array(self._best.prices) / self._scale)
        for latest in generate_columns(self, budget, smoothing=tuning.SMOOTHING, start=start):
            objective = latest.optimum.objective * self._scale
            if relaxation.bound(self._best, required) >= min(enough, objective - 1e-6 * abs(objective)):
                break
        if math.isinf(enough):
            prices = np.maximum(self._best.prices - relaxation.least_charge, 0) * (required > 0)
            relaxation.mark_short(prices, self._best_loads(prices * relaxation.fits, 0.0, budget)[0])
        return self._best

    def price(self, duals: Floats, budget: Budget) -> Priced[_Column]:
        """Each line's best load."""
        relaxation, prices = self._relaxation, duals[: self._orders] * self._scale * (self._wanted > 0)
        profits, loads = self._best_loads(prices - relaxation.charge, relaxation.base, budget)
        self._best = max(self._best, found := relaxation.certificate(prices, profits), key=self._value)
        return Priced([self._relaxed(row, load) for row, load in enumerate(loads)], self._value(found))

    def add(self, columns: Sequence[_Column], optimum: LpSolution) -> int:
        """Adds those that pay."""
        paying = [one for one in columns if self._reduced_cost(one, optimum.duals) < -tuning.LEAST_SAVING]
        for column in paying:
            self._enter(column)
        return len(paying)

    def _best_loads(self, profits: Floats, base: Floats | float, budget: Budget) -> tuple[Floats, Floats]:
        earned, loads = self._relaxation.fill_by_area(profits, self._wanted)
        paying = np.flatnonzero(earned > np.maximum(base, 0)).tolist()
        for row in paying if self._model.settings.stages == 2 else ():
            shelved = (pricer.most_profit(profits[row], budget) for pricer in self._pricers(row))
            if (best := max(shelved, key=lambda option: option[0]))[0] < earned[row]:
                earned[row], loads[row] = best
        return earned, loads

    def _value(self, certificate: Certificate) -> float:
        return certificate.value(self._model.required, self._model.demand) / self._scale

    def _relaxed(self, row: int, load: Floats) -> _Column:
        charges = self._relaxation.charge[row, load > 0] @ load[load > 0]
        return _Column(row, float(self._relaxation.base[row] + charges), load)


class PatternProgram(_Program):
    """Chooses how often to saw each pattern of its `pool`."""

    def __init__(self, relaxation: Relaxation, patterns: Iterable[Pattern]) -> None:
        super().__init__(relaxation, surplus=not relaxation.model.counts_remnants)
        self.pool: Pool[Pattern] = Pool()
        self._priced = cache(lambda pattern: self._column(pattern, self._model.cost(pattern)))
        self._admit(patterns)

    def price(self, duals: Floats, budget: Budget) -> Priced[Pattern]:
        """Patterns that pay, for the lines that promise most."""
        relaxation, prices, found = self._relaxation, duals[: self._orders] * self._scale, list[Pattern]()
        profits, _ = relaxation.fill_by_area(prices - relaxation.charge, self._wanted)
        promise = (relaxation.base - profits) / self._scale - duals[self._orders :]
        for row in np.argsort(promise / relaxation.room, kind="stable").tolist():
            if promise[row] > -tuning.LEAST_SAVING or len(found) >= tuning.COLUMNS_A_ROUND:
                break
            for pricer in self._pricers(row) if self._left[row] and not budget.deadline.expired() else ():
                if (pattern := pricer.pattern(prices, self._wanted, budget)) and pattern not in self.pool:
                    budget.spend(1e-4 + 3e-5 * len(pattern.orders()) * self._model.counts_remnants)
                    if self._reduced_cost(self._priced(pattern), duals) < -tuning.LEAST_SAVING:
                        found.append(pattern)
        return Priced(found)

    def add(self, columns: Sequence[Pattern], optimum: LpSolution) -> int:
        """Adds what `price` found."""
        return self._admit(columns)

    def ranked(self, optimum: LpSolution, patterns: Iterable[Pattern]) -> list[Pattern]:
        """Those in use first, and then by reduced cost."""
        costs = {one: self._reduced_cost(self._priced(one), optimum.duals) for one in patterns}
        used = dict(self._runs(optimum))
        return sorted(costs, key=lambda one: (one not in used, costs[one]))

    def sift(self, waiting: Sequence[Pattern], count: int, budget: Budget) -> list[Pattern]:
        """The `count` best patterns, once the most promising of those `waiting` have joined the program."""
        for _ in range(tuning.SIFTINGS):
            if optimum := self.solve(budget):
                ranked = self.ranked(optimum, (one for one in waiting if one not in self.pool))
                self._admit(ranked[: count // tuning.SIFTINGS])
        return self.ranked(optimum, self.pool)[:count] if (optimum := self.solve(budget)) else []

    def dive(self, budget: Budget) -> Solution:
        """Fixes the whole counts of the optimum, or else a large one, and solves the rest again."""
        model, used = self._model, list[tuple[Pattern, float]]()

        def branch(fixed: Solution, most: int) -> list[Solution]:
            wanted = model.demand - model.made(fixed)
            for column, load in enumerate(self._priced(pattern).load for pattern in self.pool):
                if (load > wanted).any():
                    self._master.set_column_bounds(self._first + column, 0, 0)
            self._require(wanted, model.left(fixed))
            self._admit(without_surplus(pattern, wanted) for pattern, _ in used)
            latest = last_round(generate_columns(self, budget.share(tuning.DIVE_STEP_SHARE)))
            used[:] = self._runs(latest.optimum) if latest else []
            children = (model.take_up(step.items(), fixed) for step in roundings(used, most))
            return [child for child in children if child != fixed]

        return next(dive(Counter[Pattern](), branch, budget))

    def _runs(self, optimum: LpSolution) -> list[tuple[Pattern, float]]:
        counts = zip(self.pool, optimum.values[self._first :].tolist(), strict=False)
        return [(pattern, count) for pattern, count in counts if count > WHOLE]

    def _admit(self, patterns: Iterable[Pattern]) -> int:
        for pattern in (new := self.pool.add(filter(self._model.opens, patterns))):
            self._enter(self._priced(pattern))
        return len(new)
