"""The pooled model of a problem with few orders, in the form that the tree search takes.

A column is one coil of a family run from end to end with one pattern, or with none; a real coil is a blend of
these. The sums that must be whole are the numbers of coils (in all, by mother, by order and by family), and
each pattern's knife settings and repeats. Least lengths and the price of a coil with an end are left out,
which keeps the bound.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from trimline.coil.book import MOST_COILS, NANOMETRES, Book, Floats
from trimline.coil.coils import Pattern, product_lengths
from trimline.coil.solve.bounds.area_bound import end_price, largest_piece
from trimline.coil.solve.bounds.enumeration import Family
from trimline.coil.solve.exact import tree_search
from trimline.coil.solve.exact.pooled import PooledCoils
from trimline.coil.solve.exact.tree_search import Stack, Sums

_MOST_LEVELS, _MOST_ENTRIES = 120, 50_000_000
"""Below the last level the search keeps a node's value as its bound."""
_COILS, _BY_MOTHER, _TOUCHES, _BY_ORDER, _BY_PAIR, _BY_FAMILY, _KNIVES, _REPEATS = range(8, 0, -1)


@dataclass(frozen=True)
class _Column:
    """`length` metres of the pattern, which take `coils` of a coil and `repeats` repeats."""

    family: Family
    pattern: Pattern
    length: float
    coils: float = 1.0
    repeats: float = 0.0


def _columns_of(book: Book, family: Family) -> Iterator[_Column]:
    shortest, longest = (
        float(limit[family.mother]) for limit in (book.mothers.shortest, book.mothers.longest)
    )
    yield from (_Column(family, (), length) for length in sorted({shortest, longest}))
    for pattern in family.patterns:
        product = product_lengths(book, pattern)[1]
        if shortest < longest:
            yield from (
                _Column(family, pattern, length, 1.0, length / product) for length in (shortest, longest)
            )
            continue
        # A run to the very end may take a repeat more than one that stops a little short of it.
        repeats = math.ceil(longest / product - 1e-9)
        yield _Column(family, pattern, longest, 1.0, repeats)
        if 1 < repeats > longest / product + 1e-9:
            short_run = (repeats - 1) * product
            yield _Column(family, pattern, short_run, short_run / longest, repeats - 1)


class TreeModel:
    """Money is in units of a coil's cost and areas in coils, which keeps the tableau's numbers near one."""

    def __init__(self, book: Book, families: Sequence[Family], required: Floats) -> None:
        self.book = book
        self.columns = [column for family in families for column in _columns_of(book, family)]
        self.root = self._tableau(required)
        self.sums = self._sums()

    @property
    def usable(self) -> bool:
        """The search starts from no coils at all, so none may earn money without selling anything."""
        return bool((self.root[0, 1:] <= 0).all())

    def _tableau(self, required: Floats) -> Floats:
        """After the coils come each order's area short of its most, and its area over nominal."""
        book, orders, prices, unit = self.book, self.book.orders, self.book.prices, self.book.coil_area
        size, count = len(orders), len(self.columns)
        made, carried = np.zeros((size, count)), np.zeros((size, count))
        for position, column in enumerate(self.columns):
            carried[list(column.family.orders), position] = column.coils
            for order, strips in column.pattern:
                made[order, position] = strips * orders.width[order] / NANOMETRES * column.length / unit
        areas = np.array([column.family.width / NANOMETRES * column.length / unit for column in self.columns])
        lines = book.mothers.line[[column.family.mother for column in self.columns]]
        coils = np.array([column.coils for column in self.columns])
        margin, each, none = (
            prices.product_m2 - prices.overproduction_m2,
            np.eye(size),
            np.zeros((size, size)),
        )
        gains = prices.overproduction_m2 * made.sum(axis=0) - [
            self._cost(column) / unit for column in self.columns
        ]
        profit = [margin * orders.most.sum() / unit, *gains, *[-margin] * size, *-orders.over_nominal_price]
        pieces = np.array([largest_piece(book, order) or math.inf for order in range(size)])
        rows = [
            np.array([profit]) * unit / book.money_unit,
            np.c_[-orders.most / unit, made, each, none],
            np.c_[(orders.most - required) / unit, 0 * made, -each, none],
            np.c_[-np.ceil(required / pieces - 1e-9), carried, none, none],
            np.c_[orders.nominal / unit, -made, none, each][orders.over_nominal_price > 0],
        ]
        rest = np.zeros(2 * size)
        if book.loss_cap is not None:
            sold = 1 + book.loss_cap
            rows.append(np.r_[sold * orders.most.sum() / unit, -areas, [-sold] * size, rest[size:]])
        for line in np.unique(lines):
            if book.line_coils[line] < MOST_COILS:
                rows.append(np.r_[book.line_coils[line], -coils * (lines == line), rest])
            if book.line_area[line] < math.inf:
                rows.append(np.r_[book.line_area[line] / unit, -areas * (lines == line), rest])
        return np.vstack(rows)

    def _cost(self, column: _Column) -> float:
        prices, width = self.book.prices, column.family.width / NANOMETRES
        longest = self.book.mothers.longest[column.family.mother]
        cost = (prices.material_m2 * width + prices.machine_m) * column.length
        cost += prices.scatter * len(column.family.orders) * column.coils
        cost += prices.short_coil * (column.coils - column.length / longest)
        if not column.pattern:
            return float(cost - end_price(self.book) * width * column.length)
        return float(cost + sum(weight * price for _, weight, price in self._paid_sums(column)))

    def _paid_sums(self, column: _Column) -> list[tuple[int, float, float]]:
        """Each with its priority, the column's weight in it, and its price."""
        prices, longest = self.book.prices, product_lengths(self.book, column.pattern)[1]
        if longest >= self.book.mothers.longest[column.family.mother]:
            return [(_KNIVES, 1.0, prices.knife_change + prices.repeat)]
        return [(_KNIVES, 1.0, prices.knife_change), (_REPEATS, column.repeats, prices.repeat)]

    def _sums(self) -> Sums:
        indices: dict[tuple[int, Hashable, float], int] = {(0, None, 0.0): 0}
        first, index, weights, gates = [0], [], [], []
        numbers = {
            family: number for number, family in enumerate({column.family: 0 for column in self.columns})
        }
        for column in self.columns:
            family, number, coils = column.family, numbers[column.family], column.coils
            entries: list[tuple[int, Hashable, float, float]] = [(_BY_FAMILY, number, coils, 0.0)]
            for priority, weight, price in self._paid_sums(column) if column.pattern else ():
                entries += [(priority, (number, column.pattern), weight, price)] * (price > 0)
            knives = len(entries) > 1 and entries[1][0] == _KNIVES
            entries += [(_COILS, 0, coils, 0.0), (_BY_MOTHER, family.mother, coils, 0.0)]
            entries.append((_TOUCHES, 0, len(family.orders) * coils, 0.0))
            for order in family.orders:
                entries += [(_BY_ORDER, order, coils, 0.0), (_BY_PAIR, (order, family.mother), coils, 0.0)]
            own = [
                indices.setdefault((priority, name, price), len(indices))
                for priority, name, _, price in entries
            ]
            index += own
            weights += [weight for _, _, weight, _ in entries]
            first.append(len(index))
            gates.append((own[0], own[1] if knives else 0))
        extra = 2 * len(self.book.orders)
        return Sums(
            first=np.array(first + [len(index)] * extra, np.int64),
            target=np.array(index, np.int64),
            weight=np.array(weights, float),
            priority=np.array([priority for priority, _, _ in indices], float),
            price=np.array([price / self.book.money_unit for _, _, price in indices], float),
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
        return bool(self._stack.counters[tree_search.DEPTH] < 0)

    @property
    def root_value(self) -> float:
        return float(self._stack.rates[0, 0, 0]) * self.model.book.money_unit

    @property
    def best_value(self) -> float:
        """Once the search has finished, no solution in it is above both this and the cutoff."""
        return float(self._stack.results[tree_search.BOUND]) * self.model.book.money_unit

    def explore(self, cutoff: float, work: int) -> None:
        scaled = cutoff / self.model.book.money_unit
        tree_search.explore(self._stack, self.model.sums, scaled, work)

    def solution(self) -> list[PooledCoils]:
        """The best one found, if any."""
        counts: dict[Family, float] = defaultdict(float)
        lengths: dict[Family, dict[Pattern, float]] = defaultdict(lambda: defaultdict(float))
        for variable, amount in self._stack.leaf[: self._stack.counters[tree_search.LEAF_ROWS]].tolist():
            if 0 <= variable < len(self.model.columns) and amount > 1e-7:
                column = self.model.columns[int(variable)]
                counts[column.family] += amount * column.coils
                if column.pattern:
                    lengths[column.family][column.pattern] += amount * column.length
        return [PooledCoils(family, round(counts[family]), dict(own)) for family, own in lengths.items()]
