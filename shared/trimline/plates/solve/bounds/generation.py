"""Column generation, twice: over relaxed loads for a bound, and over true patterns for plans."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from trimline.optimise.deadline import Deadline
from trimline.plates.instance import Floats, Ints
from trimline.plates.pattern import Cutting, Pattern, pieces_made, slabs_left, take_up, without_surplus
from trimline.plates.planner import Planner
from trimline.plates.solve.bounds.pricing import Pricer
from trimline.plates.solve.bounds.program import Prices, Program
from trimline.plates.solve.bounds.relaxation import Certificate, Relaxation

_TOLERANCE = 1e-7
_COLUMNS_A_ROUND = 6
_SIFTINGS = 3
_SMOOTHING = 0.7
"""Wentges' smoothing: prices are taken this far from the program's duals towards the best so far."""


class _Generator:
    """`seconds` is a nominal time, counted from the work done."""

    def __init__(self, relaxation: Relaxation, deadline: Deadline, *, surplus: bool) -> None:
        self._relaxation, self._instance, self._deadline = relaxation, relaxation.instance, deadline
        self._program = Program(relaxation, surplus=surplus)
        self._tolerance = _TOLERANCE * self._program.scale
        self._pricers: dict[int, Pricer] = {}
        self._seconds = 0.0

    @property
    def seconds(self) -> float:
        return self._seconds + sum(pricer.seconds for pricer in self._pricers.values())

    def _solve(self) -> Prices | None:
        self._seconds += self._program.seconds + 1e-7 * self._relaxation.charge.size
        return self._program.solve(self._deadline)

    def _pricers_of(self, line: int) -> list[Pricer]:
        views = range(line * self._instance.ways, (line + 1) * self._instance.ways)
        for view in views:
            if view not in self._pricers:
                self._pricers[view] = Pricer(self._instance, view)
        return [self._pricers[view] for view in views]

    def _load(self, pattern: Pattern) -> Ints:
        return np.bincount(list(pattern.orders()), minlength=len(self._instance.demand))


class BoundGenerator(_Generator):
    """A slab earns no more than its area allows, nor, with two stages, than its shelves allow."""

    def __init__(self, relaxation: Relaxation, deadline: Deadline, patterns: Iterable[Pattern]) -> None:
        super().__init__(relaxation, deadline, surplus=True)
        rows = {line: row for row, line in enumerate(relaxation.lines.tolist())}
        for pattern in patterns:
            load = self._load(pattern).astype(float)
            row = rows[pattern.view // self._instance.ways]
            self._program.add(int(relaxation.lines[row]), self._cost(row, load), load)

    def improve(self, best: Certificate, seconds: float, enough: float) -> Certificate:
        """A certificate at least as good for the whole demand. Stops once it proves `enough`."""
        relaxation, demand = self._relaxation, self._instance.demand
        smoothing = _SMOOTHING
        while self.seconds < seconds and (duals := self._solve()):
            proven = relaxation.bound(best, demand)
            if proven >= min(enough, duals.objective - 1e-6 * abs(duals.objective)):
                break
            prices = (smoothing * np.array(best.prices) + (1 - smoothing) * duals.orders) * (demand > 0)
            profits, loads = self._best_loads(prices)
            best = max(best, relaxation.certificate(prices, profits), key=lambda each: each.value(demand))
            added = False
            for row, line in enumerate(relaxation.lines.tolist()):
                cost = self._cost(row, loads[row])
                if cost - loads[row] @ duals.orders - duals.lines[line] < -self._tolerance:
                    self._program.add(line, cost, loads[row])
                    added = True
            if not added and not smoothing:
                break
            smoothing = _SMOOTHING if added else 0.0
        return best

    def _best_loads(self, prices: Floats) -> tuple[Floats, Floats]:
        relaxation = self._relaxation
        profits, loads = relaxation.fill_by_area(prices, self._instance.demand)
        if self._instance.problem.settings.stages == 2:
            for row in np.flatnonzero(profits > np.maximum(relaxation.base, 0)).tolist():
                pricers = self._pricers_of(int(relaxation.lines[row]))
                shelved = (pricer.most_profit(prices - relaxation.charge[row]) for pricer in pricers)
                profit, load = max(shelved, key=lambda option: option[0])
                if profit < profits[row]:
                    profits[row], loads[row] = profit, load
        return profits, loads

    def _cost(self, row: int, load: Floats) -> float:
        return float(self._relaxation.base[row] + self._relaxation.charge[row, load > 0] @ load[load > 0])


class PatternGenerator(_Generator):
    def __init__(
        self, planner: Planner, relaxation: Relaxation, deadline: Deadline, patterns: Iterable[Pattern]
    ) -> None:
        super().__init__(relaxation, deadline, surplus=not planner.instance.values_remnants)
        self._planner = planner
        self.loads: dict[Pattern, Ints] = {}
        self._wanted, self._left = self._instance.demand, self._instance.supply
        for pattern in patterns:
            self._add(pattern)

    def optimise(self, seconds: float) -> Prices | None:
        """Generates patterns until none pays, or `self.seconds` reaches `seconds`."""
        while (duals := self._solve()) and self.seconds < seconds and self._add_best_patterns(duals):
            pass
        return duals

    def ranked(self, duals: Prices) -> list[Pattern]:
        """The patterns, those in use first and then by reduced cost."""
        used = {pattern for pattern, count in zip(self.loads, duals.counts, strict=False) if count > 1e-9}
        return sorted(
            self.loads, key=lambda pattern: (pattern not in used, self._reduced_cost(pattern, duals))
        )

    def sift(self, candidates: Iterable[Pattern], count: int) -> list[Pattern]:
        """The `count` best patterns, once the most promising candidates have joined the program."""
        waiting = [pattern for pattern in candidates if pattern not in self.loads]
        for _ in range(_SIFTINGS):
            if (duals := self._solve()) is None:
                return []
            waiting.sort(key=partial(self._reduced_cost, duals=duals))
            for pattern in waiting[: count // _SIFTINGS]:
                self._add(pattern)
            del waiting[: count // _SIFTINGS]
        duals = self._solve()
        return self.ranked(duals)[:count] if duals else []

    def dive(self, seconds: float) -> Cutting:
        """Fixes the whole counts of the optimum, or else its largest, and solves the rest again."""
        instance = self._instance
        cutting: Cutting = Cutting()
        while self._wanted.any() and (duals := self.optimise(self.seconds + (seconds - self.seconds) / 6)):
            used = [
                (pattern, count)
                for pattern, count in zip(self.loads, duals.counts, strict=True)
                if count > 1e-6
            ]
            used.sort(key=lambda column: -column[1])
            wishes = [(pattern, int(count + 1e-6)) for pattern, count in used if count > 1 - 1e-6]
            larger = take_up(instance, wishes or [(pattern, 1) for pattern, _ in used[:1]], cutting)
            if larger == cutting or self.seconds > 1.5 * seconds:
                return larger
            cutting = larger
            self._leave_out(cutting)
            for pattern, _ in used:
                self._add(without_surplus(pattern, self._wanted))
        return cutting

    def _leave_out(self, cutting: Cutting) -> None:
        """Restricts the program to the orders and stock that the cutting leaves."""
        wanted = self._instance.demand - pieces_made(self._instance, cutting)
        loads = np.array(list(self.loads.values()))
        for column in np.flatnonzero(
            (loads > wanted).any(axis=1) & (loads <= self._wanted).all(axis=1)
        ).tolist():
            self._program.forbid(column)
        self._wanted, self._left = wanted, slabs_left(self._instance, cutting)
        self._program.require(self._wanted, self._left)

    def _add_best_patterns(self, duals: Prices) -> bool:
        relaxation, added = self._relaxation, 0
        profits, _ = relaxation.fill_by_area(duals.orders, self._wanted)
        promise = relaxation.base - profits - duals.lines[relaxation.lines]
        for row in np.argsort(promise / relaxation.room, kind="stable").tolist():
            line = int(relaxation.lines[row])
            if promise[row] > -self._tolerance or added >= _COLUMNS_A_ROUND or self._deadline.expired():
                break
            for pricer in self._pricers_of(line) if self._left[line] else ():
                pattern = pricer.pattern(duals.orders, self._wanted)
                if (
                    pattern
                    and pattern not in self.loads
                    and self._reduced_cost(pattern, duals) < -self._tolerance
                ):
                    self._add(pattern)
                    added += 1
        return added > 0

    def _reduced_cost(self, pattern: Pattern, duals: Prices) -> float:
        earned = duals.orders[list(pattern.orders())].sum() + duals.lines[pattern.view // self._instance.ways]
        return self._planner.cost(pattern) - float(earned)

    def _add(self, pattern: Pattern) -> None:
        if pattern.shelves and pattern not in self.loads:
            self.loads[pattern] = load = self._load(pattern)
            self._program.add(pattern.view // self._instance.ways, self._planner.cost(pattern), load)
            self._seconds += 4e-5 + 3e-5 * load.sum() * self._instance.values_remnants
