"""The relaxation over whole coils, with rounding cuts on the pieces in which each order is made.

A coil with one section is a column exactly as it is cut. Coils with several are counted by band of mothers:
each has two sections or more, which must fit and fill its length, with at most one longer than half. An order
in just one section of a coil is a piece, with its scatter and its credit in the cuts. An order in several is
shared: its strips are pooled by band, and make up separate pieces of two sections or more each.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimline.coil.solve import tuning
from trimline.coil.solve.bounds.knapsack import Credit
from trimline.coil.solve.bounds.pricing import Column, Place
from trimline.coil.solve.bounds.program import ONE, Entries, Program, run_of
from trimline.coil.solve.bounds.rounding import Rounding, first_roundings, violated_roundings
from trimline.coil.solve.model.records import Coil
from trimline.coil.solve.model.rules import Model
from trimline.coil.solve.model.solution import Tally
from trimline.optimise.arrays import Floats, Ints, dtype_of
from trimline.optimise.master import LpSolution

_AT_MOST, _AT_LEAST, _EQUAL = (-math.inf, 0.0), (0.0, math.inf), (0.0, 0.0)
ANY_COUNT = (-1.0, math.inf)
"""The sides of a sum that is not held. SoPlex fails when a row without sides is given some."""


@dataclass(frozen=True)
class _Sharing:
    """A band's rows for each order: its shared weight, the sections that it lies in, and their load."""

    heaviest: float
    weights: Ints
    sections: Ints
    loads: Ints


@dataclass
class _Demand:
    """An order's cuts with their rows, and the weight of the piece that each of its columns makes."""

    touches: int
    cuts: dict[Rounding, int] = field(default_factory=dict)
    pieces: dict[int, float] = field(default_factory=dict)
    shared: set[float] = field(default_factory=set)


class CoilProgram(Program):
    """`sums` has the rows that count something whole, with their sides: there a search may branch."""

    def __init__(self, model: Model, required: Floats, seed: int, bands: int, *, branching: bool) -> None:
        super().__init__(model, required, Tally(model), tuning.WHOLE_COILS, seed)
        self.sums: dict[int, tuple[float, float]] = {}
        self._places_of: dict[tuple[int, bool], list[int]] = {}
        self._branching, self._sharing = branching, list[_Sharing]()
        self._coils, self._sections, self._touches = (self._add_sum() for _ in range(3))
        self._demands = [_Demand(self._add_sum()) for _ in model.orders]
        widths = model.mother_table["widest"]
        for members in np.array_split(np.argsort(widths, kind="stable"), min(bands, len(widths))):
            self._add_band(members.tolist())
        for order in np.flatnonzero(model.largest_pieces).tolist():
            if required[order]:
                self._demands[order].pieces.update([self.add_shortfall(order)])
            largest = model.largest_pieces.item(order)
            self._add_shared_pieces(order, [0.0, largest])
            for cut in first_roundings(required[order], model.orders[order].most, largest):
                self._add_cut(order, cut)

    def _add_sum(self) -> int:
        if not self._branching:
            return -1
        self.sums[row := self.add_row(*ANY_COUNT)] = ANY_COUNT
        for sign in (-1.0, 1.0):
            self.add_artificial(self.model.unit, [(row, sign)])
        return row

    def _add_band(self, members: list[int]) -> None:
        model, mothers = self.model, [self.model.mothers[position] for position in members]
        counts = {row: ONE for row in (self._coils, self._add_sum()) if row >= 0}
        sections = {self._sections: ONE} if self._branching else {}
        for place in (place for position in members for place in self.whole_places(position)):
            place.entries |= counts | sections
            self._add_place(place, several=False)
        if not (members := [position for position in members if model.mothers[position].most_sections > 1]):
            return
        fits, halves, fills, pairs = (
            self.add_row(*sides) for sides in (_AT_MOST, _AT_MOST, _AT_LEAST, _AT_LEAST)
        )
        least_share = min(max(one.shortest - one.lost, 0) / (one.longest - one.lost) for one in mothers)
        # A band of one mother counts these coils against its stock; a larger one can only count their shares.
        stock = self.count_rows[mothers[0].line] if len(mothers) == 1 else -1
        entries = [(fits, -1.0), (halves, -1.0), (fills, -least_share), (pairs, -2.0), (stock, 1.0)]
        self.add_variable(0.0, entries + [(row, 1.0) for row in counts])
        for position in members:
            mother = model.mothers[position]
            run = mother.longest - mother.lost
            share = run_of(mother) / run
            for least, most, long in ((0.0, run / 2, 0.0), (run / 2, run - mother.least_section, 1.0)):
                place = self.shared_place(position, least, most)
                place.entries |= sections | {fits: share, fills: share, pairs: ONE, halves: long * ONE}
                place.entries.pop(stock, None)
                place.band = len(self._sharing) if mother.scatter else -1
                self._add_place(place, several=True)
            if mother.rewinds or model.least_area[mother.line]:
                self.add_idle_coils(position, [(fills, 1.0), (fits, 1.0)], counted=False)
        if mothers[0].scatter:
            rows = (
                np.array([self.add_row(*sides) for _ in model.orders])
                for sides in (_EQUAL, _AT_LEAST, _AT_MOST)
            )
            self._sharing.append(
                _Sharing(max((one.longest - one.lost) * one.kg_m2 for one in mothers), *rows)
            )

    def _add_place(self, place: Place, *, several: bool) -> None:
        if place.least <= place.most:
            self._places_of.setdefault((place.position, several), []).append(len(self.places))
            self.places.append(place)

    def _add_cut(self, order: int, cut: Rounding) -> None:
        demand, scale = self._demands[order], self.model.coil_kg
        entries = [(column, cut.credit(piece) / scale) for column, piece in demand.pieces.items() if piece]
        entries += [(column, -1.0) for column in self.sold[order] if cut.limits_sales]
        lower = (0.0 if cut.limits_sales else cut.amount) - cut.allowance
        demand.cuts[cut], self.moved = self.add_row(lower / scale, math.inf, entries), True
        self._add_shared_pieces(order, cut.peaks(self.model.largest_pieces.item(order)))

    def _add_shared_pieces(self, order: int, pieces: Iterable[float]) -> None:
        """Only the weights at which a cut's credit bends are needed: any other is a blend of those."""
        demand = self._demands[order]
        for piece in sorted(set(pieces) - demand.shared):
            demand.shared.add(piece)
            cost, entries = self.piece_terms(order, piece)
            for band in self._sharing:
                own = [(band.sections[order], -2.0), (band.loads[order], -1.0)]
                own.append((band.weights[order], -piece / self.model.coil_kg))
                demand.pieces[self.add_variable(cost, entries + own)] = piece

    def piece_terms(self, position: int, weight: float) -> tuple[float, Entries]:
        """With the piece's credit in each cut, and its place in the sums."""
        (cost, entries), demand = super().piece_terms(position, weight), self._demands[position]
        entries += [(row, cut.credit(weight) / self.model.coil_kg) for cut, row in demand.cuts.items()]
        return cost, [*entries, (demand.touches, 1.0), (self._touches, 1.0)] if self._branching else entries

    def terms(self, column: Column) -> tuple[float, Entries]:
        """With the entries of shared orders."""
        cost, entries = super().terms(column)
        for order, strips in column.pattern:
            if strips < 0:
                band = self._sharing[self.places[column.place].band]
                entries += [(band.sections[order], 1.0), (band.loads[order], column.load / band.heaviest)]
                entries.append((band.weights[order], self.weight(column, order, strips) / self.model.coil_kg))
        return cost, entries

    def add(self, columns: Sequence[Column], optimum: LpSolution | None = None) -> int:
        """Also notes the pieces that they make, for later cuts."""
        added = super().add(columns, optimum)
        for column in columns:
            for order, strips in column.pattern if column in self.columns else ():
                if strips > 0:
                    self._demands[order].pieces[self.columns[column]] = self.weight(column, order, strips)
        return added

    def start_from(self, coils: Iterable[Coil]) -> None:
        """Adds the sections of real coils, and two shared ones of each order to steady its duals."""
        model, sections = self.model, []
        for coil in coils:
            held = [order for cut in coil.cuts for order, _ in cut.pattern]
            for pattern, length, _ in coil.cuts:
                signed = tuple(
                    (order, -strips if held.count(order) > 1 else strips) for order, strips in pattern
                )
                sections += [(coil.mother, len(coil.cuts) > 1, signed if self._sharing else pattern, length)]
        firsts = {
            place.band: place for place in self.places if place.band >= 0 and place.least < place.most / 2
        }
        for place in firsts.values():
            shortest = model.windows(place.mother)[0].tolist()
            for order, strips in enumerate(model.most_strips(place.mother).tolist()):
                lengths = (
                    (max(shortest[order], place.least), max(shortest[order], place.most)) if strips else ()
                )
                sections += [(place.position, True, ((order, -strips),), length) for length in lengths]
        self.add(
            [
                self.column_at(index, pattern, length)
                for position, several, pattern, length in sections
                for index in self._places_of.get((position, several), ())
                if self.places[index].least - 1e-6 <= length <= self.places[index].most + 1e-6
            ]
        )

    def worth(self, duals: Floats) -> tuple[dict[int, dict[str, Any]], NDArray[Any]]:
        """With the cuts that bind, the sums, and each band's shared rows."""
        worth, scale = super().worth(duals)[0], self.model.coil_kg
        prices = (duals / scale).tolist()
        binding = [
            [(cut.step, cut.rest, prices[row]) for cut, row in demand.cuts.items() if prices[row] > 1e-12]
            for demand in self._demands
        ]
        ends = np.cumsum([0, *map(len, binding)])
        fields = worth[-1] = worth[-1] | {"first_cut": ends[:-1], "last_cut": ends[1:]}
        if self._branching:
            fields["charge"] -= duals[[demand.touches for demand in self._demands]] + duals[self._touches]
        for number, band in enumerate(self._sharing):
            shared = {"shared_price": duals[band.weights] / scale, "shared_charge": -duals[band.sections]}
            worth[number] = fields | shared | {"shared_load": duals[band.loads] / band.heaviest}
        return worth, np.array([cut for cuts in binding for cut in cuts], dtype_of(Credit))

    def separate(self, optimum: LpSolution) -> int:
        """Adds the rounding cuts that the optimum breaks. Gives how many."""
        model, found = self.model, []
        used = {
            column: optimum.values.item(column) for column in np.flatnonzero(optimum.values > 1e-7).tolist()
        }
        for order, demand in enumerate(self._demands):
            shares = [
                (demand.pieces[column], used[column]) for column in sorted(demand.pieces.keys() & used.keys())
            ]
            sold = sum(used.get(column, 0.0) for column in self.sold[order]) * model.coil_kg
            limits = self.required.item(order), model.orders[order].most
            cuts = violated_roundings(*limits, sold, shares, model.largest_pieces.item(order))
            found += [(order, cut) for cut in cuts if cut not in demand.cuts]
        for order, cut in found:
            self._add_cut(order, cut)
        return len(found)

    def renumber(self, moved: dict[int, int]) -> None:
        """Also the columns that make pieces."""
        super().renumber(moved)
        for demand in self._demands:
            demand.pieces = {moved[at]: piece for at, piece in demand.pieces.items() if at in moved}

    def branch_to(self, sides: dict[int, tuple[float, float]]) -> None:
        """Holds these sums within their sides, and frees the others."""
        for row, old in self.sums.items():
            if (new := sides.get(row, ANY_COUNT)) != old:
                self.master.set_row_sides(row, *new)
                self.sums[row], self.moved = new, True
