"""Finds the sections that would improve the relaxation, and by how much at most.

A pattern's gain is piecewise linear in the section's length, so only the lengths at which it bends downwards
need be tried. On a coarse grid widths are rounded down, which admits too many patterns and keeps the bound.
"""

import math
from dataclasses import dataclass

import numpy as np

from trimline.coil.book import NANOMETRES, Book, Floats, Ints
from trimline.coil.coils import LEAST_END
from trimline.coil.solve.bounds.knapsack import Choices, best_patterns
from trimline.coil.solve.bounds.relaxation import SCALE, Band, Column, Relaxation, coil_terms

_MOST_CELLS = 2400
_MOST_COUNTED_STRIPS = 8
_OUT = -1e30


@dataclass(frozen=True)
class Priced:
    """`rate` is the most that any section gains for each unit of its least cost."""

    columns: list[Column]
    rate: float


def strip_limits(book: Book, mothers: Ints) -> Ints:
    """The most strips of each order that any of these mothers takes."""
    fitting = (book.mothers.widest[mothers, None] - book.edges) // book.orders.width
    allowed = book.allowed(np.arange(len(book.orders)), mothers)
    limits: Ints = np.minimum((fitting * allowed).max(axis=0), book.max_strips)
    return limits


class Pricer:
    """Prices the sections of one band. An option is a number of strips of one order."""

    def __init__(self, relaxation: Relaxation, band: Band) -> None:
        self.relaxation, self.band, self.book = relaxation, band, relaxation.book
        orders, mothers = self.book.orders, self.book.mothers
        limits = strip_limits(self.book, band.mothers)
        self.sequence = np.array(
            [order for order in np.argsort(-orders.longest, kind="stable") if limits[order]]
        )
        counts = limits[self.sequence]
        first = np.append(0, np.cumsum(counts))
        self.order = np.repeat(self.sequence, counts)
        self.strips = np.arange(first[-1]) - np.repeat(first[:-1], counts) + 1
        self.width = self.strips * orders.width[self.order] / NANOMETRES
        usable = mothers.widest[band.mothers] - self.book.edges
        self.cell = max(math.gcd(*orders.width[self.sequence].tolist()), -(-int(usable.max()) // _MOST_CELLS))
        least_cells = np.maximum(mothers.narrowest[band.mothers] - self.book.edges, 0) // self.cell
        counted = self.book.max_strips <= _MOST_COUNTED_STRIPS
        self.choices = Choices(
            first,
            self.strips * orders.width[self.order] // self.cell,
            self.strips * counted,
            self.book.max_strips * counted,
            # A cell more of a rolled coil can be had for less than a cell's cost: the bound takes it free.
            np.minimum(
                least_cells + ((mothers.narrowest[band.mothers] - self.book.edges) % self.cell > 0),
                usable // self.cell,
            ),
            usable // self.cell,
        )

    def lengths(self, duals: Floats) -> Floats:
        book, members = self.book, self.band.mothers
        shortest, longest = book.mothers.shortest[members], book.mothers.longest[members]
        found = [longest, longest / 2, shortest, book.orders.shortest[self.sequence]]
        if book.prices.end_loss_coil:
            found.append(shortest - LEAST_END)
        for position, order in enumerate(self.sequence.tolist()):
            demand, options = self.relaxation.demands[order], self._options(position)
            found += [
                np.outer(cut.peaks(demand.largest_piece), 1 / self.width[options]).ravel()
                for cut, row in demand.roundings.items()
                if duals[row] > 1e-9
            ]
            if book.prices.repeat:
                found.append(book.orders.longest[order] * np.arange(1, self._bends(order) + 1))
        lengths = np.unique(np.concatenate(found))
        return lengths[(lengths > 0) & (lengths <= self.band.longest)]

    def _bends(self, order: int) -> int:
        return int(self.band.longest / self.book.orders.longest[order])

    def _options(self, position: int) -> slice:
        return slice(self.choices.first[position], self.choices.first[position + 1])

    def price(self, duals: Floats, lengths: Floats, most_columns: int) -> Priced:
        """Of coils with one section, then of pooled ones."""
        book, band = self.book, self.band
        areas = lengths[:, None] * self.width
        too_short = np.where(lengths[:, None] < book.orders.shortest[self.order], _OUT, 0.0)
        alone = self._piece_values(duals, areas) + too_short
        shared = duals[band.shared_area[self.order]] / SCALE * areas + duals[band.shared_pairs[self.order]]
        shared += duals[band.shared_length[self.order]] * lengths[:, None] / band.longest + too_short
        repeats = np.ceil(lengths[:, None] / book.orders.longest[self.sequence] - 1e-9)
        columns, rate = [], 0.0
        for pooled, values in ((False, alone), (True, np.maximum(alone, shared))):
            base_costs, cell_costs = self._coil_costs(duals, lengths, pooled)
            found, mothers, taken = best_patterns(
                self.choices, values, book.prices.repeat * repeats, base_costs, cell_costs
            )
            rate = max(rate, float((found / self._least_costs(lengths)).max(initial=0.0)))
            for row in _peaks(found, most_columns):
                options = taken[row][taken[row] >= 0]
                signs = np.where(values[row, options] > alone[row, options], -1, 1)
                if len(options):
                    columns.append(
                        self._column(int(mothers[row]), pooled, float(lengths[row]), options, signs)
                    )
        return Priced(columns, rate)

    def _piece_values(self, duals: Floats, areas: Floats) -> Floats:
        values: Floats = duals[self.order] / SCALE * areas - self.book.prices.scatter
        for position, order in enumerate(self.sequence.tolist()):
            options = self._options(position)
            for cut, row in self.relaxation.demands[order].roundings.items():
                if duals[row] > 1e-9:
                    values[:, options] += duals[row] / SCALE * cut.credit(areas[:, options])
        return values

    def _coil_costs(self, duals: Floats, lengths: Floats, pooled: bool) -> tuple[Floats, Floats]:
        book, band, relaxation = self.book, self.band, self.relaxation
        lines, padded = book.mothers.line[band.mothers], np.append(duals, 0.0)
        per_width, fixed, paid, share = coil_terms(book, band.mothers, lengths, pooled)
        per_width -= (duals[relaxation.cap_row] + padded[relaxation.area_rows[lines]]) / SCALE * paid
        fixed += book.prices.knife_change - padded[relaxation.count_rows[lines]] * share
        if pooled:
            fixed -= (duals[band.fits] + duals[band.fills]) * share + duals[band.pairs]
            fixed -= duals[band.halves] * (share > 0.5)
        base = fixed + per_width * book.mothers.narrowest[band.mothers] / NANOMETRES
        base[lengths[:, None] > book.mothers.longest[band.mothers]] = -_OUT
        return base, per_width * self.cell / NANOMETRES

    def _least_costs(self, lengths: Floats) -> Floats:
        prices, width = self.book.prices, self.book.mothers.narrowest[self.band.mothers].min() / NANOMETRES
        metre = (prices.material_m2 - prices.overproduction_m2) * width + prices.machine_m
        return prices.knife_change + prices.repeat + float(metre) * lengths

    def _column(self, member: int, pooled: bool, length: float, options: Ints, signs: Ints) -> Column:
        mother = int(self.band.mothers[member])
        extra = max(0, int(self.choices.cells[options].sum() - self.choices.least_cells[member]))
        width = (int(self.book.mothers.narrowest[mother]) + extra * self.cell) / NANOMETRES
        pattern = zip(self.order[options].tolist(), (signs * self.strips[options]).tolist(), strict=True)
        return Column(mother, pooled, width, length, tuple(sorted(pattern)))


def _peaks(gains: Floats, count: int) -> list[int]:
    """The best of each of `count` runs of neighbouring lengths, whose patterns tend to be alike."""
    runs = np.array_split(np.flatnonzero(gains > 0), count)
    return [int(run[gains[run].argmax()]) for run in runs if len(run)]
