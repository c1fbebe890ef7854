"""The pooled model of a problem with few orders, in the form that the tree search takes.

A column is one coil of a family run from end to end with one pattern, or with none; a real coil is a blend of
these. The sums that must be whole are the numbers of coils (in all, by mother, by order and by family), and
the ends, knife settings and repeats of each family. Least lengths, the limit on sections and set-up time are
left out, which keeps the bound.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from trimline.coil.solve.bounds.areas import least_touches
from trimline.coil.solve.exact import tree_search
from trimline.coil.solve.exact.enumeration import Family
from trimline.coil.solve.exact.tree_search import Stack, Sums
from trimline.coil.solve.model.records import (
    LEAST_END,
    MOST_COILS,
    NANOMETRES,
    NO_LIMIT,
    Coil,
    Pattern,
    best_end_price,
)
from trimline.coil.solve.model.rules import Model
from trimline.optimise.arrays import Floats

_MOST_LEVELS, _MOST_ENTRIES = 120, 50_000_000
"""Below the last level the search keeps a node's value as its bound."""
_COILS, _BY_MOTHER, _TOUCHES, _BY_ORDER, _BY_PAIR, _BY_FAMILY, _KNIVES, _REPEATS = range(8, 0, -1)


@dataclass(frozen=True)
class _Column:
    """`run` metres of the pattern, which take `coils` of a coil. With no pattern it is an end, or scrap."""

    family: Family
    pattern: Pattern
    run: float
    coils: float = 1.0
    repeats: float = 0.0
    scrapped: bool = False

    @property
    def length(self) -> float:
        return self.run + self.coils * self.family.mother.lost


def _columns_of(model: Model, family: Family) -> Iterator[_Column]:
    mother = family.mother
    shortest, longest = max(mother.shortest - mother.lost, 0.0), family.longest - mother.lost
    for run in sorted({shortest, longest}) if mother.rewinds else ():
        yield _Column(family, (), run)
        if mother.least_end > LEAST_END and mother.end_charge:
            yield _Column(family, (), run, scrapped=True)
    for pattern in family.patterns:
        product = model.window(mother, pattern)[1]
        if shortest < longest:
            yield from (_Column(family, pattern, run, 1.0, run / product) for run in (shortest, longest))
            continue
        # A run to the very end may take a repeat more than one that stops a little short of it.
        repeats = math.ceil(longest / product - 1e-9)
        yield _Column(family, pattern, longest, 1.0, repeats)
        if mother.repeat and 1 < repeats > longest / product + 1e-9:
            short_run = (repeats - 1) * product
            yield _Column(family, pattern, short_run, short_run / longest, repeats - 1)


class TreeModel:
    """Money is in units of a coil's cost and weights in coils, which keeps the tableau's numbers near one."""

    def __init__(self, model: Model, families: Sequence[Family], required: Floats) -> None:
        self.model = model
        self.columns = [column for family in families for column in _columns_of(model, family)]
        self.root, self.sums = self._tableau(required), self._sums()

    @property
    def usable(self) -> bool:
        """The search starts from no coils at all, so none may earn money without selling anything."""
        return bool((self.root[0, 1:] <= 1e-12).all())

    def _tableau(self, required: Floats) -> Floats:
        """After the coils come each order's weight short of its most, and its weight over nominal."""
        model, orders, scale, columns = self.model, self.model.order_table, self.model.coil_kg, self.columns
        size, most = len(orders), orders["most"] / scale
        made, carried = np.zeros((size, len(columns))), np.zeros((size, len(columns)))
        for position, column in enumerate(columns):
            carried[list(column.family.orders), position] = column.coils
            load = column.run * column.family.mother.kg_m2 / NANOMETRES / scale
            for order, strips in column.pattern:
                made[order, position] = strips * model.orders[order].width * load
        margin, each, none = orders["price"] - orders["surplus_price"], np.eye(size), np.zeros((size, size))
        gains = orders["surplus_price"] @ made - [self._cost(column) / scale for column in columns]
        rows = [
            np.r_[margin @ most, gains, -margin, -orders["over_nominal_price"]] * scale / model.unit,
            np.c_[-most, made, each, none],
            np.c_[most - required / scale, 0 * made, -each, none],
            np.c_[-least_touches(model, required), carried, none, none],
            np.c_[orders["nominal"] / scale, -made, none, each][orders["over_nominal_price"] > 0],
            np.c_[(orders["limit"] + 1e-3) / scale, -made, none, none][orders["limit"] < NO_LIMIT],
        ]
        mothers = model.mother_table[[column.family.position for column in columns]]
        areas = np.array([column.family.width / NANOMETRES * column.length for column in columns])
        if model.loss_cap is not None:
            sold = 1 + model.loss_cap
            rows.append(
                np.r_[sold * most.sum(), -areas * mothers["kg_m2"] / scale, [-sold] * size, [0] * size]
            )
        coils = np.array([column.coils for column in columns])
        slit = [column.length if column.pattern else column.length - column.run for column in columns]
        limits = [
            (minutes / 60, slit * mothers["metre_minutes"] * (mothers["slitter"] == slitter) / 60)
            for slitter, minutes in enumerate(model.minutes)
        ]
        for line in range(len(model.line_coils)):
            own = mothers["line"] == line
            limits.append((model.line_coils[line], coils * own))
            limits.append((model.most_area[line] / 1000, areas * own / 1000))
            limits.append((-model.least_area[line] / 1000 or math.inf, -areas * own / 1000))
        rows += [np.r_[limit, -uses, np.zeros(2 * size)] for limit, uses in limits if limit < MOST_COILS]
        return np.vstack(rows)

    def _cost(self, column: _Column) -> float:
        mother, width = column.family.mother, column.family.width / NANOMETRES
        cost = (mother.material * width + mother.machine) * column.length
        cost += mother.scatter * len(column.family.orders) * column.coils
        cost += mother.short_coil * (column.coils - column.length / mother.full_length)
        if not column.pattern and not column.scrapped:
            cost -= best_end_price(mother) * width * column.run
        return cost + sum(weight * price for _, weight, price in self._paid_sums(column))

    def _paid_sums(self, column: _Column) -> list[tuple[int, float, float]]:
        """The priority, weight and price of the column's knife settings and repeats, or of its end."""
        mother = column.family.mother
        if not column.pattern:
            return [] if column.scrapped else [(_KNIVES, 1.0, mother.end_charge)]
        if self.model.window(mother, column.pattern)[1] >= column.family.longest:
            return [(_KNIVES, 1.0, mother.knife + mother.repeat)]
        return [(_KNIVES, 1.0, mother.knife), (_REPEATS, column.repeats, mother.repeat)]

    def _sums(self) -> Sums:
        indices: dict[tuple[int, Hashable, float], int] = {(0, None, 0.0): 0}
        first, index, weights, gates = [0], [], [], []
        numbers = {
            family: number for number, family in enumerate({column.family: 0 for column in self.columns})
        }
        for column in self.columns:
            family, number, coils = column.family, numbers[column.family], column.coils
            entries: list[tuple[int, Hashable, float, float]] = [(_BY_FAMILY, number, coils, 0.0)]
            for priority, weight, price in self._paid_sums(column):
                entries += [(priority, (number, column.pattern), weight, price)] * (price > 0)
            knives = len(entries) > 1 and entries[1][0] == _KNIVES
            entries += [(_COILS, 0, coils, 0.0), (_BY_MOTHER, family.position, coils, 0.0)]
            entries.append((_TOUCHES, 0, len(family.orders) * coils, 0.0))
            for order in family.orders:
                entries += [(_BY_ORDER, order, coils, 0.0), (_BY_PAIR, (order, family.position), coils, 0.0)]
            own = [
                indices.setdefault((priority, name, price), len(indices))
                for priority, name, _, price in entries
            ]
            index += own
            weights += [weight for _, _, weight, _ in entries]
            first.append(len(index))
            gates.append((own[0], own[1] if knives else 0))
        extra = 2 * len(self.model.orders)
        return Sums(
            first=np.array(first + [len(index)] * extra, np.int64),
            target=np.array(index, np.int64),
            weight=np.array(weights, float),
            priority=np.array([priority for priority, _, _ in indices], float),
            price=np.array([price / self.model.unit for _, _, price in indices], float),
            gates=np.array(gates + [(0, 0)] * extra, np.int64),
        )


class Tree:
    """A search for solutions of the model above a cutoff."""

    def __init__(self, model: TreeModel) -> None:
        self.model = model
        (rows, columns), sums = model.root.shape, len(model.sums.price)
        fitting = (
            levels
            for levels in range(_MOST_LEVELS, 0, -1)
            if levels * (rows + levels) * columns < _MOST_ENTRIES
        )
        levels = next(fitting, 1)
        self._stack = Stack(
            rates=np.empty((levels, rows + levels, columns + levels)),
            basic=np.full((levels, rows + levels), -1, np.int64),
            free=np.empty((levels + 1, columns + levels), np.int64),
            levels=np.zeros((levels, 4), np.int64),
            split=np.zeros(levels),
            totals=np.zeros(sums),
            entry_costs=np.zeros(sums),
            counters=np.zeros(2, np.int64),
            results=np.full(2, -np.inf),
            leaf=np.zeros((rows + levels, 2)),
        )
        self.restart()

    def restart(self) -> None:
        """Back to the root, in the same memory."""
        stack, (rows, columns) = self._stack, self.model.root.shape
        stack.rates[0, :rows, :columns] = self.model.root
        stack.basic[0], stack.free[0, :columns] = -1, np.arange(-1, columns - 1)
        stack.levels[0], stack.counters[:], stack.results[:] = (rows, columns, 0, 0), 0, -np.inf

    @property
    def finished(self) -> bool:
        """Whether the search has ended."""
        return bool(self._stack.counters[tree_search.DEPTH] < 0)

    @property
    def root_value(self) -> float:
        """The bound before any branching."""
        return float(self._stack.rates[0, 0, 0]) * self.model.model.unit

    @property
    def best_value(self) -> float:
        """Once the search has finished, no solution in it is above both this and the cutoff."""
        return float(self._stack.results[tree_search.BOUND]) * self.model.model.unit

    def explore(self, cutoff: float, work: int) -> int:
        """Goes on for about `work` multiplications. Gives how many it took."""
        return work - tree_search.explore(self._stack, self.model.sums, cutoff / self.model.model.unit, work)

    def solution(self) -> list[Coil]:
        """The best one found, if any, as a start for the annealer."""
        counts: dict[Family, float] = defaultdict(float)
        lengths: dict[Family, dict[Pattern, float]] = defaultdict(lambda: defaultdict(float))
        for variable, amount in self._stack.leaf[: self._stack.counters[tree_search.LEAF_ROWS]].tolist():
            if 0 <= variable < len(self.model.columns) and amount > 1e-7:
                column = self.model.columns[int(variable)]
                counts[column.family] += amount * column.coils
                if column.pattern:
                    lengths[column.family][column.pattern] += max(amount * column.run, 1e-6)
        model = self.model.model
        return [coil for one, own in lengths.items() for coil in one.split(model, round(counts[one]), own)]
