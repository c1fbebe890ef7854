"""A bound from the linear program over whole-coil patterns, by column generation.

A pattern counts towards an order only as far as the order can use it, so that half of a pattern that makes
twice too much is no bargain. Set-ups are left out of the hours, since coils may share them. The bound is
Lagrange's: it holds for any duals, whether or not the program was solved.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trimline.coil.solve.whole import tuning
from trimline.coil.solve.whole.filling import new_bench
from trimline.coil.solve.whole.model import NO_LINE, Model, Pattern
from trimline.coil.solve.whole.pricing import Cells, cheapest_fillings
from trimline.optimise.arrays import Floats, Ints, column
from trimline.optimise.budget import Budget
from trimline.optimise.columns import Bound, Priced, generate_columns
from trimline.optimise.deadline import Deadline
from trimline.optimise.master import LpSolution, Master
from trimline.optimise.pool import Pool

_SOLD, _NEEDED, _STRIPS, _CAPPED, _NOMINAL = range(5)
"""The rows that an order may have."""


@dataclass(frozen=True)
class _Extra:
    """A variable beside the patterns, with one entry in one row."""

    row: int
    entry: float
    cost: float
    upper: float


def strip_limits(model: Model) -> Ints:
    """For each offer, the most strips that a best plan could need."""
    orders, ways, offers = model.tables[:3]
    way = np.repeat(np.arange(len(ways)), column(ways, "last") - column(ways, "first"))
    order = column(offers, "order")
    width = column(orders, "width")[order]
    strip_kg = width * column(ways, "kg_per_width")[way]
    most = np.minimum(column(ways, "room")[way] // width, column(ways, "most_strips")[way])
    most = np.minimum(most, np.floor(column(orders, "cap")[order] / strip_kg))
    surplus_helps = (column(ways, "least_fill")[way] > 0) | (column(orders, "over_value")[order] > 0)
    # More strips than an order can use might also give two coils the same knives, and so save a set-up.
    surplus_helps |= (column(ways, "line")[way] != NO_LINE) & (column(ways, "setup_minutes")[way] > 0)
    useful = np.minimum(most, np.ceil(column(orders, "most")[order] / strip_kg))
    return np.asarray(np.where(surplus_helps, most, useful), np.int64)


class Relaxation:
    """The program for plans that make `needs` of each order.

    With `priced` false, only what is missing costs.
    """

    def __init__(self, model: Model, needs: Floats, priced: bool = True) -> None:
        self.model, self._needs, self._priced = model, needs, priced
        orders, ways, offers = model.tables[:3]
        self._bench = new_bench(model.tables, tuning.PRICING_STATES)
        most = strip_limits(model)
        self.starts = np.concatenate([[0], np.cumsum(most)])
        offer = np.repeat(np.arange(len(offers)), most)
        way = np.repeat(np.arange(len(ways)), column(ways, "last") - column(ways, "first"))[offer]
        self._order = order = column(offers, "order")[offer]
        strips = np.arange(len(offer)) - self.starts[offer] + 1
        strip_kg = column(orders, "width")[order] * column(ways, "kg_per_width")[way]
        made, heaviest = strips * strip_kg, np.full(len(orders), 1e-9)
        np.maximum.at(heaviest, order, strip_kg)
        fewest, upper = np.ceil(needs / heaviest - 1e-9), column(orders, "most")
        caps, nominal_price = column(orders, "cap"), priced * column(orders, "nominal_price")
        margin = priced * (column(orders, "value") - column(orders, "over_value"))
        self._entries = np.array(
            [
                np.minimum(made, upper[order]),
                np.minimum(made, needs[order]),
                np.minimum(strips, fewest[order]),
                made,
                made,
            ]
        )
        self._cell_costs = priced * (
            column(offers, "charge")[offer] - column(orders, "over_value")[order] * made
        )
        self._way_costs = priced * column(ways, "cost")
        self._sides: list[tuple[float, float]] = [(-math.inf, count) for count in model.counts.tolist()]
        self._sides += [(-math.inf, minutes + 1e-6) for minutes in model.tables.line_minutes.tolist()]
        self._rows = np.full((5, len(orders)), -1)
        self._extras: list[_Extra] = []
        self._stand_ins: list[_Extra] = []
        missing = tuning.MISSING_PRICE * model.value if priced else 1.0
        for at in range(len(orders)):
            if margin[at] > 0:
                self._extras.append(_Extra(self._row(_SOLD, at, 0, math.inf), -1, -margin[at], upper[at]))
            if needs[at] > 0:
                self._stand_ins.append(
                    _Extra(self._row(_NEEDED, at, needs[at], math.inf), 1, missing, math.inf)
                )
            if fewest[at] > 1:
                row = self._row(_STRIPS, at, fewest[at], math.inf)
                self._stand_ins.append(_Extra(row, 1, missing * heaviest[at], math.inf))
            if caps[at] < math.inf:
                self._row(_CAPPED, at, -math.inf, caps[at])
            if nominal_price[at] > 0:
                row = self._row(_NOMINAL, at, -math.inf, orders[at].nominal)
                self._extras.append(_Extra(row, -1, nominal_price[at], math.inf))
        self._pool: Pool[Pattern] = Pool()
        self._master = Master(self._sides)
        for extra in (*self._extras, *self._stand_ins):
            self._master.add_column(extra.cost, [(extra.row, extra.entry)], upper=extra.upper)
        self.bound = Bound()

    def _row(self, kind: int, order: int, lower: float, upper: float) -> int:
        self._rows[kind, order] = len(self._sides)
        self._sides.append((float(lower), float(upper)))
        return len(self._sides) - 1

    def _column(self, pattern: Pattern) -> tuple[float, list[tuple[int, float]]] | None:
        """A pattern's cost and entries; None if it has more strips of an order than could be of use."""
        way = self.model.tables.ways[pattern.way]
        orders, strips = np.array(pattern.strips).T
        offers = way.first + np.searchsorted(self.model.orders_of(pattern.way), orders)
        if ((cells := self.starts[offers] + strips - 1) >= self.starts[offers + 1]).any():
            return None
        rows = self._rows[:, orders]
        entries = [(int(way.stock), 1.0)]
        entries += zip(rows[rows >= 0].tolist(), self._entries[:, cells][rows >= 0].tolist(), strict=True)
        if way.line != NO_LINE:
            entries.append((len(self.model.counts) + int(way.line), float(way.run_minutes)))
        return float(self._way_costs[pattern.way] + self._cell_costs[cells].sum()), entries

    def tighten(self, known: Sequence[Pattern], deadline: Deadline, enough: float = math.inf) -> float:
        """Generates columns from the `known` ones, until the bound is `enough` or can rise no more."""
        self._add(known, None)
        if self.bound.duals is None:
            duals = self._first_duals()
            first = self.price(duals, Budget(deadline))
            self.bound = Bound(first.bound, duals)
            self._add(first.columns, None)
        close = tuning.RELAXATION_GAP * self.model.value * float(self._needs.sum()) * self._priced
        small = len(self.model.tables.coils) <= tuning.FOCUS_COILS[0]
        for state in generate_columns(self, Budget(deadline), smoothing=tuning.SMOOTHING, start=self.bound):
            self.bound = state.bound
            if self.bound.value >= min(enough, state.optimum.objective - close * (not small)):
                break
        return self.bound.value

    def _first_duals(self) -> Floats:
        """Every kilogram at the least that one can cost, which gives the bound of the edge trim at once."""
        orders, ways = self.model.tables[:2]
        price = (self._way_costs / column(ways, "room") / column(ways, "kg_per_width")).min()
        sold = np.minimum(price, column(orders, "value") - column(orders, "over_value"))
        duals = np.zeros(len(self._sides) + 1)
        duals[self._rows[_SOLD]], duals[self._rows[_NEEDED]] = sold, price - sold
        return duals[:-1]

    def solve(self, budget: Budget) -> LpSolution | None:
        """The optimum over the columns so far."""
        return self._master.solve(budget.deadline)

    def add(self, columns: Sequence[Pattern], optimum: LpSolution) -> int:
        """Adds the patterns that would improve `optimum`, and gives how many."""
        return self._add(columns, optimum.duals)

    def _add(self, patterns: Sequence[Pattern], duals: Floats | None) -> int:
        known = len(self._pool)
        for pattern in patterns:
            if pattern not in self._pool and (found := self._column(pattern)):
                cost, entries = found
                if duals is None or cost - sum(duals[row] * entry for row, entry in entries) < -1e-7:
                    self._pool.add([pattern])
                    self._master.add_column(cost, entries)
        return len(self._pool) - known

    def _reduced(self, duals: Floats) -> tuple[Cells, Floats, float]:
        """The reduced costs of cells and of ways, and the bound's terms that depend on no pattern."""
        lower, upper = np.array(self._sides).T
        duals = np.where(np.isfinite(lower), np.maximum(duals, 0), np.minimum(duals, 0))
        duals[: len(self.model.counts)] = 0
        for extra in self._extras:
            if extra.upper == math.inf:
                duals[extra.row] = max(duals[extra.row], -extra.cost)
        constant = float(duals @ np.where(np.isfinite(lower), lower, upper))
        for extra in self._extras:
            if extra.upper < math.inf:
                constant += extra.upper * min(0.0, extra.cost - extra.entry * duals[extra.row])
        padded, ways = np.append(duals, 0.0), self.model.tables.ways
        cells = self._cell_costs - (padded[self._rows][:, self._order] * self._entries).sum(axis=0)
        line = column(ways, "line")
        hours = np.where(line == NO_LINE, 0.0, padded[len(self.model.counts) + line])
        return Cells(self.starts, cells), self._way_costs - hours * column(ways, "run_minutes"), constant

    def price(self, duals: Floats, budget: Budget) -> Priced[Pattern]:
        """Each way's best pattern under these duals, and the bound that they prove."""
        tables, way, (cells, way_costs, constant) = self.model.tables, 0, self._reduced(duals)
        floors, strips = np.zeros(len(tables.ways)), np.zeros(len(tables.offers), np.int64)
        while way < len(floors):
            if budget.deadline.expired():
                return Priced([])
            way = cheapest_fillings(
                tables, self._bench, cells, way_costs, way, floors, strips, tuning.CALL_WORK
            )
        by_stock = np.zeros(len(self.model.counts))
        np.minimum.at(by_stock, column(tables.ways, "stock"), floors)
        chosen, patterns = np.flatnonzero(strips), defaultdict(list)
        for way, order, count in zip(
            np.searchsorted(column(tables.ways, "last"), chosen, "right").tolist(),
            column(tables.offers, "order")[chosen].tolist(),
            strips[chosen].tolist(),
            strict=True,
        ):
            patterns[way].append((order, count))
        columns = [Pattern(way, tuple(pairs)) for way, pairs in patterns.items()]
        return Priced(columns, constant + float(by_stock @ self.model.counts))

    def credits(self) -> tuple[Floats, Floats]:
        """By the best duals: each cell's credit for what it adds to its order, and each order's own term."""
        duals = np.zeros(len(self._sides)) if self.bound.duals is None else self.bound.duals
        prices = np.append(np.maximum(duals, 0), 0.0)[self._rows[:_CAPPED]]
        lower = np.append(np.array(self._sides)[:, 0], 0.0)[self._rows[:_CAPPED]]
        orders = self.model.tables.orders
        margin = column(orders, "value") - column(orders, "over_value")
        constants = (prices * lower).sum(axis=0) + column(orders, "most") * np.minimum(
            0, prices[_SOLD] - margin
        )
        return (prices[:, self._order] * self._entries[:_CAPPED]).sum(axis=0), constants
