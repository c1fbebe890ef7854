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
from trimline.optimise.arrays import Floats, dtype_of
from trimline.optimise.master import LpSolution

_AT_MOST, _AT_LEAST, _EQUAL = (-math.inf, 0.0), (0.0, math.inf), (0.0, 0.0)
_BY_PIECE, _BY_SECTION = 0, 1
ANY_COUNT = (-1.0, math.inf)
"""The sides of a sum that is not held. SoPlex fails when a row without sides is given some."""


@dataclass(frozen=True)
class _Band:
    """Its rows for each order: the coils that carry it; its shared weight, sections, and their load."""

    heaviest: float
    touches: list[int]
    weights: list[int]
    sections: list[int]
    loads: list[int]


@dataclass
class _Demand:
    """An order's sums, its cuts with their rows, and the weight that each of its columns makes.

    The cuts hold for its sections as well as for its pieces, and without both a pool could pass off one
    section as several pieces. So `cuts` and `weights` have first those by piece, then those by section.
    """

    sums: tuple[int, int]
    cuts: tuple[dict[Rounding, int], ...] = field(default_factory=lambda: ({}, {}))
    weights: tuple[dict[int, float], ...] = field(default_factory=lambda: ({}, {}))
    shared: set[float] = field(default_factory=set)


class CoilProgram(Program):
    """`sums` has the rows that count something whole, with their sides: there a search may branch."""

    def __init__(self, model: Model, required: Floats, seed: int, bands: int, *, branching: bool) -> None:
        super().__init__(model, required, Tally(model), tuning.WHOLE_COILS, seed)
        self.sums: dict[int, tuple[float, float]] = {}
        self._places_of: dict[tuple[int, bool], list[int]] = {}
        self._branching, self._sharing, self._bands = branching, bool(model.mothers[0].scatter), list[_Band]()
        self._coils, self._sections, self._touches = (self._add_sum() for _ in range(3))
        self._demands = [_Demand((self._add_sum(), self._add_sum(self._sharing))) for _ in model.orders]
        widths = model.mother_table["widest"]
        for members in np.array_split(np.argsort(widths, kind="stable"), min(bands, len(widths))):
            self._add_band(members.tolist())
        for order in np.flatnonzero(model.largest_pieces).tolist():
            if required[order]:
                column, piece = self.add_shortfall(order)
                for weights in self._demands[order].weights:
                    weights[column] = piece
            largest = model.largest_pieces.item(order)
            self._add_shared_pieces(order, [0.0, largest])
            for cut in first_roundings(required[order], model.orders[order].most, largest):
                self._add_cut(order, cut, _BY_PIECE)

    def _add_sum(self, wanted: bool = True) -> int:
        if not (self._branching and wanted):
            return -1
        self.sums[row := self.add_row(*ANY_COUNT)] = ANY_COUNT
        for sign in (-1.0, 1.0):
            self.add_artificial(self.model.unit, [(row, sign)])
        return row

    def _add_band(self, members: list[int]) -> None:
        model, mothers = self.model, [self.model.mothers[position] for position in members]
        counts = {row: ONE for row in (self._coils, self._add_sum()) if row >= 0}
        pooled = [position for position in members if model.mothers[position].most_sections > 1]
        if self._sharing:
            sides = (_EQUAL, _AT_LEAST, _AT_MOST)
            rows = ([self.add_row(*side) for _ in model.orders if pooled] for side in sides)
            heaviest = max((one.longest - one.lost) * one.kg_m2 for one in mothers)
            self._bands.append(_Band(heaviest, [self._add_sum() for _ in model.orders], *rows))
        for place in (place for position in members for place in self.whole_places(position)):
            self._add_place(place, counts, several=False)
        if not pooled:
            return
        fits, halves, fills, pairs = (
            self.add_row(*side) for side in (_AT_MOST, _AT_MOST, _AT_LEAST, _AT_LEAST)
        )
        least_share = min(max(one.shortest - one.lost, 0) / (one.longest - one.lost) for one in mothers)
        # A band of one mother counts these coils against its stock; a larger one can only count their shares.
        stock = self.count_rows[mothers[0].line] if len(mothers) == 1 else -1
        entries = [(fits, -1.0), (halves, -1.0), (fills, -least_share), (pairs, -2.0)]
        self.add_variable(0.0, entries + [(row, 1.0) for row in (*counts, stock, self._add_sum())])
        for position in pooled:
            mother = model.mothers[position]
            share = run_of(mother) / (run := mother.longest - mother.lost)
            for least, most, long in ((0.0, run / 2, 0.0), (run / 2, run - mother.least_section, 1.0)):
                (place := self.shared_place(position, least, most)).entries.pop(stock, None)
                self._add_place(
                    place, {fits: share, fills: share, pairs: ONE, halves: long * ONE}, several=True
                )
            if mother.rewinds or model.least_area[mother.line]:
                self.add_idle_coils(position, [(fills, 1.0), (fits, 1.0)], counted=False)

    def _add_place(self, place: Place, entries: dict[int, Floats], *, several: bool) -> None:
        """A band has two sorts of place: for coils of one section, and for those of several."""
        place.entries |= entries | ({self._sections: ONE} if self._branching else {})
        if self._sharing and (several or self._branching):
            place.sort = 2 * (len(self._bands) - 1) + several
        if place.least <= place.most:
            self._places_of.setdefault((place.position, several), []).append(len(self.places))
            self.places.append(place)

    def _add_cut(self, order: int, cut: Rounding, by: int) -> None:
        demand, scale = self._demands[order], self.model.coil_kg
        entries = [
            (column, cut.credit(weight) / scale) for column, weight in demand.weights[by].items() if weight
        ]
        entries += [(column, -1.0) for column in self.sold[order] if cut.limits_sales]
        lower = (0.0 if cut.limits_sales else cut.amount) - cut.allowance
        demand.cuts[by][cut], self.moved = self.add_row(lower / scale, math.inf, entries), True
        if by == _BY_PIECE:
            self._add_shared_pieces(order, cut.peaks(self.model.largest_pieces.item(order)))

    def _add_shared_pieces(self, order: int, pieces: Iterable[float]) -> None:
        """Only the weights at which a cut's credit bends are needed: any other is a blend of those."""
        demand = self._demands[order]
        for piece in sorted(set(pieces) - demand.shared):
            demand.shared.add(piece)
            cost, entries = self._as_piece(order, piece)
            for band in (band for band in self._bands if band.weights):
                own = [(band.sections[order], -2.0), (band.loads[order], -1.0), (band.touches[order], 1.0)]
                own.append((band.weights[order], -piece / self.model.coil_kg))
                demand.weights[_BY_PIECE][self.add_variable(cost, entries + own)] = piece

    def _credits(self, order: int, weight: float, by: int) -> Entries:
        demand, scale = self._demands[order], self.model.coil_kg
        return [
            (demand.sums[by], 1.0),
            *((row, cut.credit(weight) / scale) for cut, row in demand.cuts[by].items()),
        ]

    def _as_piece(self, order: int, weight: float) -> tuple[float, Entries]:
        cost, entries = super().piece_terms(order, weight)
        return cost, [*entries, (self._touches, 1.0), *self._credits(order, weight, _BY_PIECE)]

    def piece_terms(self, position: int, weight: float) -> tuple[float, Entries]:
        """With the piece's credit in each cut, and its place in the sums."""
        cost, entries = self._as_piece(position, weight)
        return cost, entries + self._credits(position, weight, _BY_SECTION)

    def terms(self, column: Column) -> tuple[float, Entries]:
        """With the entries in the band's own rows."""
        (cost, entries), sort = super().terms(column), self.places[column.place].sort
        for order, strips in column.pattern if sort >= 0 else ():
            band, weight = self._bands[sort // 2], self.weight(column, order, strips)
            if strips > 0:
                entries.append((band.touches[order], 1.0))
            else:
                entries += [(band.sections[order], 1.0), (band.loads[order], column.load / band.heaviest)]
                entries += [
                    (band.weights[order], weight / self.model.coil_kg),
                    *self._credits(order, weight, _BY_SECTION),
                ]
        return cost, entries

    def add(self, columns: Sequence[Column], optimum: LpSolution | None = None) -> int:
        """Also notes the weights that they make, for later cuts."""
        added = super().add(columns, optimum)
        for column in (column for column in columns if column in self.columns):
            for order, strips in column.pattern:
                for weights in self._demands[order].weights[strips < 0 :]:
                    weights[self.columns[column]] = self.weight(column, order, strips)
        return added

    def start_from(self, coils: Iterable[Coil]) -> None:
        """Adds the sections of real coils, and two shared ones of each order to steady its duals."""
        model, sections = self.model, []
        for coil in coils:
            held = [order for cut in coil.cuts for order, _ in cut.pattern] * self._sharing
            for pattern, length, _ in coil.cuts:
                signed = tuple(
                    (order, -strips if held.count(order) > 1 else strips) for order, strips in pattern
                )
                sections.append((coil.mother, len(coil.cuts) > 1, signed, length))
        shorter = (one for one in self.places if one.sort > 0 and one.sort % 2 and one.least < one.most / 2)
        for place in {place.sort: place for place in shorter}.values():
            shortest = model.windows(place.mother)[0].tolist()
            for order, strips in enumerate(model.most_strips(place.mother).tolist()):
                lengths = [max(shortest[order], length) for length in (place.least, place.most) if strips]
                sections += [(place.position, True, ((order, -strips),), length) for length in lengths]
        self.add(
            [
                self.column_at(index, pattern, length)
                for position, several, pattern, length in sections
                for index in self._places_of.get((position, several), ())
                if self.places[index].least - 1e-6 <= length <= self.places[index].most + 1e-6
            ]
        )

    def take_over(self, rough: "CoilProgram", optimum: LpSolution) -> None:
        """Starts from the binding cuts and the best columns of a program with fewer bands, just solved."""
        for order, demand in enumerate(rough._demands):
            for cut, row in demand.cuts[_BY_PIECE].items():
                if optimum.duals[row] > 1e-9 and cut not in self._demands[order].cuts[_BY_PIECE]:
                    self._add_cut(order, cut, _BY_PIECE)
        places = {
            old: new
            for key, own in self._places_of.items()
            for old, new in zip(rough._places_of[key], own, strict=True)
        }
        costs = rough.master.reduced_costs()
        best = sorted(rough.columns, key=lambda column: costs[rough.columns[column]])[
            : tuning.TAKEN_OVER * len(self._demands)
        ]
        self.add([column._replace(place=places[column.place]) for column in best])

    def worth(self, duals: Floats) -> tuple[dict[int, dict[str, Any]], NDArray[Any]]:
        """With the cuts that bind, the sums, and each band's own rows."""
        plain, scale, duals = super().worth(duals)[0][-1], self.model.coil_kg, np.append(duals, 0.0)
        prices = (duals / scale).tolist()
        binding = [
            [
                (cut.step, cut.rest, prices[row], prices[row] * (by == _BY_SECTION))
                for by, cuts in enumerate(demand.cuts)
                for cut, row in cuts.items()
                if prices[row] > 1e-12
            ]
            for demand in self._demands
        ]
        ends, sums = np.cumsum([0, *map(len, binding)]), duals[np.array([one.sums for one in self._demands])]
        charge = plain["charge"] - sums.sum(axis=1) - duals[self._touches]
        worth = {-1: plain | {"first_cut": ends[:-1], "last_cut": ends[1:], "charge": charge}}
        for number, band in enumerate(self._bands):
            worth[2 * number] = own = worth[-1] | {"charge": charge - duals[band.touches]}
            if band.weights:
                shared = {
                    "shared_price": duals[band.weights] / scale,
                    "shared_load": duals[band.loads] / band.heaviest,
                }
                worth[2 * number + 1] = (
                    own | shared | {"shared_charge": -duals[band.sections] - sums[:, _BY_SECTION]}
                )
        return worth, np.array([cut for cuts in binding for cut in cuts], dtype_of(Credit))

    def separate(self, optimum: LpSolution) -> int:
        """Adds the rounding cuts that the optimum breaks. Gives how many."""
        model, found = self.model, []
        used = {at: optimum.values.item(at) for at in np.flatnonzero(optimum.values > 1e-7).tolist()}
        for order, demand in enumerate(self._demands):
            sold = sum(used.get(column, 0.0) for column in self.sold[order]) * model.coil_kg
            amounts = self.required.item(order), model.orders[order].most, sold
            for by, weights in enumerate(demand.weights[: 1 + self._sharing]):
                shares = [(weights[at], used[at]) for at in sorted(weights.keys() & used.keys())]
                cuts = violated_roundings(*amounts, shares, model.largest_pieces.item(order))
                if fresh := [(order, cut, by) for cut in cuts if cut not in demand.cuts[by]]:
                    found += fresh
                    break
        for order, cut, by in found:
            self._add_cut(order, cut, by)
        return len(found)

    def renumber(self, moved: dict[int, int]) -> None:
        """Also in each order's own lists."""
        super().renumber(moved)
        for demand in self._demands:
            demand.weights = tuple(
                {moved[at]: kg for at, kg in old.items() if at in moved} for old in demand.weights
            )

    def branch_to(self, sides: dict[int, tuple[float, float]]) -> None:
        """Holds these sums within their sides, and frees the others."""
        for row, old in self.sums.items():
            if (new := sides.get(row, ANY_COUNT)) != old:
                self.master.set_row_sides(row, *new)
                self.sums[row], self.moved = new, True
