"""A linear relaxation of the whole problem, whose columns are sections.

A coil with one section is a column exactly as it is cut. Coils with several are pooled by band of mothers:
their sections must average two to a coil and fit its length, with at most one longer than half. An order in
just one section of a coil is a piece, with its scatter and its credit in the rounding cuts. An order in
several is `shared`: its strips are pooled too, and make up separate piece columns of two sections or
more each.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from trimline.coil.book import MOST_COILS, NANOMETRES, Book, Floats, Ints
from trimline.coil.coils import LEAST_END, Pattern
from trimline.coil.solve.bounds.area_bound import end_price, largest_piece
from trimline.coil.solve.bounds.rounding import Rounding, first_roundings, violated_roundings
from trimline.optimise.master import LpSolution, Master

SCALE = 1000.0
"""Square metres to the unit of a row."""
_MOST_PENALTY = 100
_FREE = (-math.inf, math.inf)
_AT_MOST, _AT_LEAST, _EQUAL = (-math.inf, 0.0), (0.0, math.inf), (0.0, 0.0)


class Column(NamedTuple):
    """A section on a coil of `width` metres, `pooled` if the coil has others. Shared strips are negative."""

    mother: int
    pooled: bool
    width: float
    length: float
    pattern: Pattern


@dataclass(frozen=True)
class Band:
    """Mothers of like size, and the rows that pool their coils. The `shared_` rows are by order."""

    mothers: Ints
    longest: float
    fits: int
    fills: int
    pairs: int
    halves: int
    shared_area: Ints
    shared_pairs: Ints
    shared_length: Ints


@dataclass
class Demand:
    """An order's cuts with their rows, and the columns that make a piece of it."""

    least: float
    largest_piece: float
    sold_columns: list[int] = field(default_factory=list)
    roundings: dict[Rounding, int] = field(default_factory=dict)
    piece_columns: list[int] = field(default_factory=list)
    pieces: list[float] = field(default_factory=list)
    shared_pieces: set[float] = field(default_factory=set)


class Relaxation:
    """Minimises the loss of profit. Row i is the balance of order i."""

    def __init__(self, book: Book, least: Floats, bands: list[Ints]) -> None:
        self.book, self.master = book, Master([_EQUAL] * len(book.orders))
        self.columns: dict[Column, int] = {}
        self._penalties: dict[int, float] = {}
        self.cap_row = self._add_rows(1, _FREE if book.loss_cap is None else _AT_MOST)[0]
        self._add_artificial(5 * book.money_unit * SCALE / book.coil_area, [(self.cap_row, -1.0)])
        self.count_rows = self._limit_rows(np.where(book.line_coils < MOST_COILS, book.line_coils, math.inf))
        self.area_rows = self._limit_rows(book.line_area / SCALE)
        self.bands = [self._add_band(mothers) for mothers in bands]
        self._band_of = {mother: band for band in self.bands for mother in band.mothers.tolist()}
        self.demands = [self._add_demand(order, float(least[order])) for order in range(len(least))]
        for order, demand in enumerate(self.demands):
            self._add_shared_pieces(order, [0.0, demand.largest_piece])
            for cut in first_roundings(demand.least, book.orders.most[order], demand.largest_piece):
                self._add_rounding(order, cut)

    def _add_rows(self, count: int, sides: tuple[float, float]) -> Ints:
        return np.array([self.master.add_row((), *sides) for _ in range(count)], np.int64)

    def _add_artificial(self, cost: float, entries: list[tuple[int, float]]) -> int:
        """Any cost keeps the bound valid. A low one keeps the duals near their final values."""
        column = self.master.add_column(cost, entries)
        self._penalties[column] = cost
        return column

    def stiffen(self, solution: LpSolution) -> bool:
        """Makes the artificial columns dearer if the solution uses any. Says whether it did."""
        used = (solution.values[list(self._penalties)] > 1e-6).any()
        if not used or min(self._penalties.values()) > _MOST_PENALTY * self.book.money_unit:
            return False
        for column in self._penalties:
            self._penalties[column] *= 10
            self.master.set_cost(column, self._penalties[column])
        return True

    def promising_columns(self, solution: LpSolution, count: int) -> list[Column]:
        """Those of least reduced cost in the solution, which must be the latest."""
        costs = np.array(self.master.lp.getRedcost()) - solution.values
        return sorted(self.columns, key=lambda column: costs[self.columns[column]])[:count]

    def _limit_rows(self, limits: Floats) -> Ints:
        """A row for each stock line with a limit, and -1 for the others."""
        rows = [self.master.add_row((), -math.inf, limit) if limit < math.inf else -1 for limit in limits]
        return np.array(rows, np.int64)

    def _add_band(self, members: Ints) -> Band:
        book, orders = self.book, len(self.book.orders)
        fits, halves = self._add_rows(2, _AT_MOST).tolist()
        fills, pairs = self._add_rows(2, _AT_LEAST).tolist()
        longest, width = book.mothers.longest[members], book.mothers.narrowest[members] / NANOMETRES
        least_share = float((book.mothers.shortest[members] / longest).min())
        self.master.add_column(0.0, [(fits, -1.0), (halves, -1.0), (fills, -least_share), (pairs, -2.0)])
        # Pricing skips strips that are worth nothing, so a section of such strips needs a column of its own.
        self.master.add_column(book.prices.knife_change + book.prices.repeat, [(pairs, 1.0)])
        end_cost = ((book.prices.material_m2 - end_price(book)) * width + book.prices.machine_m) * longest
        self.master.add_column(
            end_cost.min(), [(fills, 1.0), (self.cap_row, (width * longest).min() / SCALE)]
        )
        shared = (self._add_rows(orders, sides) for sides in (_EQUAL, _AT_LEAST, _AT_MOST))
        return Band(members, float(longest.max()), fits, fills, pairs, halves, *shared)

    def _add_demand(self, order: int, least: float) -> Demand:
        orders, prices = self.book.orders, self.book.prices
        demand = Demand(least, largest_piece(self.book, order))
        nominal, extra = orders.nominal[order], orders.over_nominal_price[order]
        entries = [(order, -1.0), (self.cap_row, -1 - (self.book.loss_cap or 0))]
        for price, low, high in (
            (prices.product_m2, least, nominal),
            (prices.product_m2 - extra, 0.0, orders.most[order] - nominal),
        ):
            demand.sold_columns.append(
                self.master.add_column(-price * SCALE, entries, low / SCALE, high / SCALE)
            )
        self.master.add_column((extra - prices.overproduction_m2) * SCALE, [(order, -1.0)])
        # A piece from nowhere keeps the program feasible until pricing has found real ones.
        piece = min(orders.most[order], demand.largest_piece)
        cost = self.book.money_unit * (0.5 + 1.5 * piece / self.book.coil_area)
        demand.piece_columns.append(self._add_artificial(cost, [(order, piece / SCALE)]))
        demand.pieces.append(piece)
        return demand

    def _add_rounding(self, order: int, cut: Rounding) -> None:
        demand = self.demands[order]
        entries = list(
            zip(demand.piece_columns, (cut.credit(np.array(demand.pieces)) / SCALE).tolist(), strict=True)
        )
        entries += [(column, -1.0) for column in demand.sold_columns if cut.limits_sales]
        lower = (0.0 if cut.limits_sales else cut.amount) - cut.allowance
        demand.roundings[cut] = self.master.add_row(entries, lower / SCALE, math.inf)
        self._add_shared_pieces(order, cut.peaks(demand.largest_piece).tolist())

    def _add_shared_pieces(self, order: int, pieces: Iterable[float]) -> None:
        """Only the sizes at which a cut's credit bends are needed: any other is a blend of those."""
        demand = self.demands[order]
        for piece in sorted(set(pieces) - demand.shared_pieces):
            demand.shared_pieces.add(piece)
            for band in self.bands:
                entries = [(band.shared_pairs[order], -2.0), (band.shared_length[order], -1.0)]
                entries += [(band.shared_area[order], -piece / SCALE), *self._piece_entries(order, piece)]
                demand.piece_columns.append(self.master.add_column(self.book.prices.scatter, entries))
                demand.pieces.append(piece)

    def _piece_entries(self, order: int, piece: float) -> list[tuple[int, float]]:
        credits = [
            (row, (piece // cut.step * cut.rest + min(piece % cut.step, cut.rest)) / SCALE)
            for cut, row in self.demands[order].roundings.items()
        ]
        return [(order, piece / SCALE), *credits]

    def add(self, column: Column) -> bool:
        """False if the column is there already."""
        if column in self.columns:
            return False
        book, band, length = self.book, self._band_of[column.mother], column.length
        longest = min(book.orders.longest[order] for order, _ in column.pattern)
        cost, entries = self._coil_terms(column, band)
        cost += book.prices.knife_change + book.prices.repeat * math.ceil(length / longest - 1e-9)
        pieces = {}
        for order, strips in column.pattern:
            area = abs(strips) * int(book.orders.width[order]) / NANOMETRES * length
            if strips > 0:
                pieces[order] = area
                entries += self._piece_entries(order, area)
            else:
                entries += [(band.shared_area[order], area / SCALE), (band.shared_pairs[order], 1.0)]
                entries.append((band.shared_length[order], length / band.longest))
        index = self.columns[column] = self.master.add_column(
            cost + book.prices.scatter * len(pieces), entries
        )
        for order, area in pieces.items():
            self.demands[order].piece_columns.append(index)
            self.demands[order].pieces.append(area)
        return True

    def _coil_terms(self, column: Column, band: Band) -> tuple[float, list[tuple[int, float]]]:
        mother, line = np.array([column.mother]), self.book.mothers.line[column.mother]
        terms = coil_terms(self.book, mother, np.array([column.length]), column.pooled)
        per_width, fixed, paid, share = (term.item() for term in terms)
        area = column.width * paid / SCALE
        entries = [(self.cap_row, area), (self.area_rows[line], area), (self.count_rows[line], share)]
        if column.pooled:
            entries += [
                (band.fits, share),
                (band.fills, share),
                (band.pairs, 1.0),
                (band.halves, share > 0.5),
            ]
        return per_width * column.width + fixed, [
            (row, value) for row, value in entries if row >= 0 and value
        ]

    def separate(self, solution: LpSolution) -> int:
        """Adds the rounding cuts that the solution breaks, and returns their number."""
        found = []
        for order, demand in enumerate(self.demands):
            columns = np.array(demand.piece_columns)
            used = np.flatnonzero(solution.values[columns[columns < len(solution.values)]] > 1e-7)
            sold = float(solution.values[demand.sold_columns].sum()) * SCALE
            pieces, shares = np.array(demand.pieces)[used], solution.values[columns[used]]
            cuts = violated_roundings(
                demand.least, self.book.orders.most[order], sold, pieces, shares, demand.largest_piece
            )
            found += [(order, cut) for cut in cuts if cut not in demand.roundings]
        for order, cut in found:
            self._add_rounding(order, cut)
        return len(found)


def coil_terms(
    book: Book, mothers: Ints, lengths: Floats, pooled: bool
) -> tuple[Floats, Floats, Floats, Floats]:
    """For each length (row) and mother: the cost for each metre of width, the rest of the cost, the length
    paid for, and the share of a coil taken. A pooled section pays for its own length only."""
    prices, cut = book.prices, lengths[:, None]
    shortest, longest = book.mothers.shortest[mothers], book.mothers.longest[mothers]
    paid = np.maximum(cut, 0 * shortest if pooled else shortest)
    per_width = prices.material_m2 * paid - end_price(book) * (paid - cut)
    fixed = prices.machine_m * paid
    if pooled:
        return per_width, fixed, paid, cut / longest
    # The charge for a short coil counts only as far as it would not pay to roll an end just to avoid it.
    end_cost = (prices.material_m2 - end_price(book)) * book.mothers.narrowest[mothers] / NANOMETRES
    fixed += np.minimum(prices.short_coil / longest, end_cost + prices.machine_m) * (longest - paid)
    fixed += prices.end_loss_coil * (paid - cut > 1.001 * LEAST_END)
    return per_width, fixed, paid, np.ones_like(paid)
