"""The linear program over sections on which the bounds and the dive are built. It minimises lost value.

It has the orders' balances and the limits on a whole plan. A subclass says where sections may lie. Its bound
does not wait for convergence: a plan's sections cannot cost more in all than the orders sell for, and pricing
finds the most that any section gains for each unit of its cost (Farley, 1990).
"""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimline.coil.solve import tuning
from trimline.coil.solve.bounds.knapsack import Credit
from trimline.coil.solve.bounds.pricing import Column, Place, Pricer
from trimline.coil.solve.model.records import (
    LEAST_END,
    MICROMETRE,
    MOST_COILS,
    NANOMETRES,
    Mother,
    Pattern,
    best_end_price,
)
from trimline.coil.solve.model.rules import Model
from trimline.coil.solve.model.solution import Tally
from trimline.optimise.arrays import Floats, dtype_of
from trimline.optimise.budget import Budget
from trimline.optimise.columns import Priced
from trimline.optimise.master import LpSolution, Master

ONE = np.array([1.0, 0.0, 0.0, 0.0])
"""The linear form of a constant."""
Entries = list[tuple[int, float]]


def area_of(length: Floats) -> Floats:
    """The linear form of the area of so much of the coil's length."""
    return np.array([0.0, 0.0, length[0], length[1]])


def run_of(mother: Mother) -> Floats:
    """The linear form of the section's own length."""
    return np.array([0.0, 1 / mother.kg_m2, 0.0, 0.0])


class Program:
    """Weights are in typical coils. Row 0 is empty: its dual holds the objective, so a blend has one too."""

    def __init__(
        self, model: Model, required: Floats, taken: Tally, effort: tuning.Effort, seed: int
    ) -> None:
        """`required` is the least of each order that is still to be made beside the coils `taken`."""
        self.model, self.required, self.effort, self.seed = model, required, effort, seed
        self.master, self.rows, self.width = Master(), 0, 0
        self.places: list[Place] = []
        self.columns: dict[Column, int] = {}
        self.penalties: dict[int, float] = {}
        self.limits = model.order_table["limit"]
        self.rate = self.doubt = math.inf
        self._crowded: float = effort.columns * len(required) + 300
        self.money, self.moved = model.unit / 1e4, False
        self.add_row(-math.inf, math.inf)
        self.balances = np.array([self.add_row(0.0, 0.0) for _ in model.orders])
        self.cap_row = -1
        if model.loss_cap is not None:
            sold = np.minimum(taken.made, model.order_table["most"]).sum()
            self.cap_row = self.add_row(
                -math.inf, ((1 + model.loss_cap) * sold - taken.stock_kg) / model.coil_kg
            )
            self.add_artificial(5 * model.unit, [(self.cap_row, -1.0)])
        coils = np.where(model.line_coils < MOST_COILS, model.line_coils - taken.line_coils, np.inf)
        self.count_rows = self._limit_rows(0 * taken.line_area, coils)
        self.area_rows = self._limit_rows(
            (model.least_area - taken.line_area) / 1000, (model.most_area - taken.line_area) / 1000
        )
        self.hour_rows = self._limit_rows(0 * taken.minutes, (model.minutes - taken.minutes) / 60)
        self.sold = [self._add_sales(order, taken.made.item(order)) for order in range(len(required))]

    def add_row(self, lower: float, upper: float, entries: Iterable[tuple[int, float]] = ()) -> int:
        """Gives its index."""
        self.rows += 1
        return self.master.add_row(entries, lower, upper)

    def add_variable(self, cost: float, entries: Entries, lower: float = 0.0, upper: float = math.inf) -> int:
        """A new column. Entries in one row are summed, as the LP solver needs, and row -1 is none."""
        self.width += 1
        merged: dict[int, float] = {}
        for row, value in entries:
            merged[row] = merged.get(row, 0.0) + value
        kept = [(row, value) for row, value in merged.items() if row >= 0 and value]
        return self.master.add_column(cost / self.money, kept, lower, upper)

    def add_artificial(self, cost: float, entries: Entries) -> int:
        """Any cost keeps the bound valid. A low one keeps the duals near their final values."""
        self.penalties[column := self.add_variable(cost, entries)] = cost
        return column

    def faults(self, optimum: LpSolution) -> float:
        """How much the optimum leans on artificial columns."""
        return float(optimum.values[list(self.penalties)].sum())

    def stiffen(self, optimum: LpSolution) -> bool:
        """Makes the artificial columns dearer if the optimum uses any. Says whether it did."""
        if self.faults(optimum) < 1e-7 or min(self.penalties.values()) > 100 * self.model.unit:
            return False
        for column in self.penalties:
            self.penalties[column] *= 10
            self.master.set_cost(column, self.penalties[column] / self.money)
        return True

    def _limit_rows(self, lower: Floats, upper: Floats) -> list[int]:
        rows = []
        for least, most in zip(lower.tolist(), upper.tolist(), strict=True):
            limited = least > 0 or most < math.inf
            rows.append(self.add_row(least if least > 0 else -math.inf, max(most, 0.0)) if limited else -1)
            if least > 0:
                self.add_artificial(10 * self.model.unit, [(rows[-1], 1.0)])
        return rows

    def _add_sales(self, position: int, made: float) -> tuple[int, int]:
        """The weight sold up to the nominal one, and above it; then the overproduction."""
        order, scale, row = self.model.orders[position], self.model.coil_kg, self.balances.item(position)
        tops = (min(order.nominal, order.most), order.most, order.limit)
        nominal, most, limit = (max(top - made, 0.0) / scale if top < 1e29 else math.inf for top in tops)
        entries = [(row, -1.0), (self.cap_row, -1 - (self.model.loss_cap or 0))]
        extra, least = order.over_nominal_price, min(self.required[position] / scale, nominal)
        if limit < math.inf:
            self.add_artificial(5 * self.model.unit, entries[:1])
        self.add_variable((extra - order.surplus_price) * scale, entries[:1], 0.0, limit - most)
        return (
            self.add_variable(-order.price * scale, entries, least, nominal),
            self.add_variable((extra - order.price) * scale, entries, 0.0, most - nominal),
        )

    def place(self, position: int, least: float, most: float, rolled: Floats, coils: Floats) -> Place:
        """A place that takes `coils` of a coil and pays for the length `rolled`, with nothing for an end."""
        mother, area = self.model.mothers[position], area_of(rolled)
        entries = {
            self.cap_row: area * mother.kg_m2 / self.model.coil_kg,
            self.count_rows[mother.line]: coils,
            self.area_rows[mother.line]: area / 1000,
            self.hour_rows[mother.slitter]: (run_of(mother) * (most > 0) + mother.lost * coils)
            * mother.metre_minutes
            / 60,
        }
        cost = mother.material * area + mother.machine * rolled + mother.knife * ONE * (most > 0)
        least = max(least, mother.least_section, MICROMETRE)
        return Place(
            position, mother, least, most, cost, {row: form for row, form in entries.items() if row >= 0}
        )

    def shared_place(self, position: int, least: float, most: float) -> Place:
        """A section that pays only for its own share of a coil, as if others took the rest."""
        mother = self.model.mothers[position]
        share = run_of(mother) / (mother.longest - mother.lost)
        return self.place(position, least, most, share * mother.longest, share)

    def whole_places(self, position: int) -> list[Place]:
        """A coil with a single section: slit to its end, or with an end that goes back or is scrapped."""
        mother = self.model.mothers[position]
        run, paid, most = run_of(mother), mother.shortest - mother.lost, mother.longest - mother.lost
        places = [(self.place(position, paid, most, run + mother.lost * ONE, ONE), run + mother.lost * ONE)]
        for length in {mother.shortest, mother.longest} if mother.rewinds else ():
            top, rolled = length - mother.lost, length * ONE
            back = self.place(position, 0.0, top - (mother.least_end if top == most else 0), rolled, ONE)
            back.cost += mother.end_charge * ONE - best_end_price(mother) * area_of(top * ONE - run)
            places.append((back, rolled))
            if mother.least_end > LEAST_END:
                low = top - mother.least_end if mother.narrowest >= mother.least_end_width else 0.0
                places.append((self.place(position, low, top, rolled, ONE), rolled))
        for place, rolled in places:
            place.cost += mother.short_coil * (ONE - rolled / mother.full_length)
        return [place for place, _ in places if place.least <= place.most]

    def add_idle_coils(self, position: int, entries: Entries, *, counted: bool = True) -> None:
        """Columns for the ends of coils whose sections pay their own share, in whole coils."""
        mother = self.model.mothers[position]
        place = self.place(position, 0.0, 0.0, mother.longest * ONE, ONE)
        if not counted:
            place.entries.pop(self.count_rows[mother.line], None)
        for width in {mother.narrowest / NANOMETRES, mother.widest / NANOMETRES}:
            basis = np.array([1.0, 0.0, width, 0.0])
            earned = max(
                best_end_price(mother) * width * (mother.longest - mother.lost) - mother.end_charge, 0.0
            )
            own = [(row, float(form @ basis)) for row, form in place.entries.items()]
            self.add_variable(float(place.cost @ basis) - earned, own + entries)

    def add_shortfall(self, position: int, weight: float = 1.0) -> tuple[int, float]:
        """A piece from nowhere, which keeps the program feasible. Gives its column and its kilograms."""
        model = self.model
        piece = min(
            model.orders[position].most, model.largest_pieces.item(position), 2 * self.required[position]
        )
        cost, entries = self.piece_terms(position, piece)
        return self.add_artificial(
            cost + weight * model.unit * (0.5 + 1.5 * piece / model.coil_kg), entries
        ), piece

    def piece_terms(self, position: int, weight: float) -> tuple[float, Entries]:
        """The cost and entries of so much of an order on one coil."""
        return self.model.mothers[0].scatter, [(position + 1, weight / self.model.coil_kg)]

    def terms(self, column: Column) -> tuple[float, Entries]:
        """The cost and entries of a section, without those of shared orders."""
        place, width = self.places[column.place], column.width / NANOMETRES
        rows, forms = self._forms[column.place]
        cost, *values = (forms @ (1.0, column.load, width, width * column.load)).tolist()
        cost, entries = cost + place.mother.repeat * column.repeats, list(zip(rows, values, strict=True))
        for order, strips in column.pattern:
            if strips > 0:
                charge, own = self.piece_terms(order, self.weight(column, order, strips))
                cost, entries = cost + charge, entries + own
        return cost, entries

    def weight(self, column: Column, order: int, strips: int) -> float:
        """Of some strips of a section."""
        return abs(strips) * self.model.orders[order].width / NANOMETRES * column.load

    def column_at(self, index: int, pattern: Pattern, length: float) -> Column:
        """A pattern at a place, on a coil that is no wider than it needs."""
        mother, plain = self.places[index].mother, tuple((order, abs(strips)) for order, strips in pattern)
        repeats = length / self.model.window(mother, plain)[1]
        repeats = max(1.0, repeats if repeats > self.effort.repeats else math.ceil(repeats - 1e-9))
        width = max(mother.narrowest, self.model.width_of(plain) + mother.edges)
        return Column(index, length * mother.kg_m2, width, repeats, pattern)

    def running(self, optimum: LpSolution) -> list[tuple[Column, float]]:
        """The sections that an optimum uses, and how often."""
        values = optimum.values.tolist()
        return [
            (one, values[at]) for one, at in self.columns.items() if at < len(values) and values[at] > 1e-9
        ]

    @cached_property
    def _forms(self) -> list[tuple[list[int], Floats]]:
        return [
            (list(place.entries), np.array([place.cost, *place.entries.values()])) for place in self.places
        ]

    @cached_property
    def _stacked(self) -> tuple[NDArray[Any], Floats, NDArray[Any]]:
        """All places' forms, with the row of each; a cost's is -1."""
        rows = np.array([row for own, _ in self._forms for row in (-1, *own)])
        return rows, np.vstack([forms for _, forms in self._forms]), np.flatnonzero(rows < 0)

    @cached_property
    def pricer(self) -> Pricer:
        """It is made once all the places are there."""
        return Pricer(self.model, self.places, self.limits > 0, self.effort, self.seed)

    def worth(self, duals: Floats) -> tuple[dict[int, dict[str, Any]], NDArray[Any]]:
        """What pieces of each order earn under these duals, by sort of place, and the cuts that pay them."""
        none = np.zeros(len(self.balances))
        fields = {"price": duals[self.balances] / self.model.coil_kg, "limit": self.limits}
        fields |= {"charge": none + self.model.mothers[0].scatter, "shared_charge": none + 1e35}
        return {-1: fields}, np.zeros(0, dtype_of(Credit))

    def solve(self, budget: Budget) -> LpSolution | None:
        """The optimum over the columns so far."""
        optimum, self.moved = self.master.solve(budget.deadline, dual=self.moved), False
        pivots = self.master.iterations
        if optimum and len(self.columns) > self._crowded:
            self._thin_out()
            optimum = self.master.solve(budget.deadline)
        budget.spend(tuning.PIVOT_SECONDS * (self.rows + self.width / 10) * (pivots + 20))
        if optimum is None:
            return None
        duals = optimum.duals * self.money
        duals[0] = optimum.objective * self.money
        return LpSolution(duals[0], optimum.values, duals)

    def price(self, duals: Floats, budget: Budget) -> Priced[Column]:
        """The best sections under these duals, and the bound that they prove."""
        if not self.places:
            self.rate = self.doubt = 0.0
            return Priced([], float(duals[0]))
        (rows, forms, starts), takings = self._stacked, self._takings
        costs = np.add.reduceat(forms * np.where(rows < 0, 1.0, -duals[rows])[:, None], starts)
        columns, self.rate, self.doubt = self.pricer.price(costs, *self.worth(duals), budget)
        budget.spend(tuning.COLUMN_SECONDS * len(columns))
        if self.doubt and not (self.doubt < math.inf and self.model.earns_only_by_sales):
            return Priced(columns)
        return Priced(
            columns, (float(duals[0]) - self.doubt * takings) / (1 + self.doubt) - 5e-8 * abs(takings)
        )

    @cached_property
    def _takings(self) -> float:
        """A plan's value and the sizes of its sections come to at most this."""
        model, orders = self.model, self.model.order_table
        sales = np.maximum(orders["price"] - model.surplus_price, 0) @ (
            orders["most"] * (model.largest_pieces > 0)
        )
        return float(sales - model.mothers[0].scatter * np.count_nonzero(self.required))

    def add(self, columns: Sequence[Column], optimum: LpSolution | None = None) -> int:
        """Adds those that are new and, if an optimum is given, would improve it. Gives how many."""
        duals, known = [*optimum.duals.tolist(), 0.0] if optimum else None, len(self.columns)
        for column in columns:
            if column not in self.columns:
                cost, entries = self.terms(column)
                if (
                    not duals
                    or cost - sum(duals[row] * value for row, value in entries) < -1e-8 * self.model.unit
                ):
                    self.columns[column] = self.add_variable(cost, entries)
        return len(self.columns) - known

    def _thin_out(self) -> None:
        """Every pivot pays for every column, so a crowded program loses the less promising half of them."""
        costs, indices = self.master.reduced_costs(), np.array(list(self.columns.values()))
        kept = np.ones(self.width, bool)
        kept[indices[costs[indices] > max(float(np.median(costs[indices])), 1e-3)]] = False
        self.master.delete_columns(np.flatnonzero(~kept).tolist())
        self.renumber({old: new for new, old in enumerate(np.flatnonzero(kept).tolist())})
        # Growing a little each time rules out cycling.
        self._crowded = max(self._crowded * 1.01, 1.3 * len(self.columns))

    def renumber(self, moved: dict[int, int]) -> None:
        """Follows the columns that are left to their new indices."""
        self.columns = {column: moved[at] for column, at in self.columns.items() if at in moved}
        self.width = len(moved)
