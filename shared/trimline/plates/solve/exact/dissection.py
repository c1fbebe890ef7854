"""The most that the leftovers around a subset of pieces can gain, over all the ways of sawing one slab.

A part is cut in two with pieces on both sides, on its stage's axis; or loses a strip with no piece, on either
axis; or goes on to the next stage. Those are all the cuts that the verifier accepts. The search tries every
position on a grid, remembers each part, and gives up one whose free area cannot beat what is asked of it.

Cuts off the grid gain no more. Shift a plan's cuts by a random fraction of a step and round them down: the
pieces still fit, and each leftover keeps its area on average, though a side may lose almost a step. So with
`slack`, which weighs a leftover for its class as if each side were a step longer, the gain is a true bound.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from trimline.optimise.arrays import Floats, Ints, Record, Table, new_table
from trimline.optimise.budget import Budget
from trimline.optimise.compiled import kernel, subroutine
from trimline.plates.problem import MAX_WEIGHT_CLASSES
from trimline.plates.solve import tuning
from trimline.plates.solve.exact.single_slab import SingleSlab
from trimline.plates.solve.exact.subsets import Front
from trimline.plates.solve.model.sawing import Part, Saw
from trimline.plates.solve.model.view import best_rates

_NEXT_STAGE = -1


class _Terms(Record):
    """The view in steps of the search's grid, and the search's counters."""

    length: int
    depth: int
    kerf: float
    least_along: float
    least_across: float
    slack: int
    cut_cost: float
    areas: Annotated[Floats, MAX_WEIGHT_CLASSES]
    rates: Annotated[Floats, MAX_WEIGHT_CLASSES]
    work: int
    vacancies: int
    slot: int


class _Known(Record):
    """A part's best gain and first cut; or, with a `position` of 0, only a bound on the gain.

    The cut leaves the pieces `near` before `position` on `axis`.
    """

    key: int
    gain: float
    near: int
    axis: int
    position: int


class _Tables(NamedTuple):
    """`least[stage, axis, subset, side]` is the least that the pieces need on `axis`, given the other side."""

    terms: Table[_Terms]
    least: Ints
    areas: Ints
    starts: Ints
    parts: Ints
    known: Table[_Known]


@subroutine
def _rate(terms: _Terms, area: float) -> float:
    weight_class = 0
    while area < terms.areas[weight_class]:
        weight_class += 1
    return float(terms.rates[weight_class])


@subroutine
def _strip_gain(terms: _Terms, along: int, across: int) -> float:
    if along < terms.least_along or across < terms.least_across:
        return 0.0
    longest, widest = min(along + terms.slack, terms.length), min(across + terms.slack, terms.depth)
    rate = _rate(terms, (longest - terms.kerf) * (widest - terms.kerf))
    return max(0.0, max(along - terms.kerf, 0.0) * max(across - terms.kerf, 0.0) * rate - terms.cut_cost)


@subroutine
def _ceiling(terms: _Terms, pieces_area: int, along: int, across: int) -> float:
    free = along * across - pieces_area
    return free * _rate(terms, free + terms.slack * (along + across + 1.0))


@kernel
def _best_gain(tables: _Tables, stage: int, subset: int, along: int, across: int, floor: float) -> float:
    """The best gain if it is over `floor`, and otherwise a bound that is not. Infinite once out of work."""
    terms, least, areas, known = tables.terms[0], tables.least, tables.areas, tables.known
    single = tables.starts[subset + 1] - tables.starts[subset] == 1 and tables.parts[tables.starts[subset]] == subset
    stage = len(least) - 1 if single else stage
    key = ((subset * 4 + stage) << 28) + (along << 14) + across
    slot = (key * 0x2545F4914F6CDD1D >> 24) & (len(known) - 1)
    while known[slot].key != 0 and known[slot].key != key:
        slot = (slot + 1) & (len(known) - 1)
    entry, terms.slot = known[slot], slot
    if entry.key == 0:
        if terms.vacancies <= 0 or floor == math.inf:
            return _ceiling(terms, areas[subset], along, across) if floor == math.inf else math.inf
        entry.key, entry.gain, terms.vacancies = key, _ceiling(terms, areas[subset], along, across), terms.vacancies - 1
    if entry.position or entry.gain <= floor:
        return entry.gain
    if terms.work <= 0:
        return math.inf
    best, move = -math.inf, (0, 0, 0)
    if single and along * across == areas[subset]:
        best, move = 0.0, (subset, 0, along)
    if stage + 1 < len(least) and least[stage + 1, 0, subset, across] <= along:
        best, move = _best_gain(tables, stage + 1, subset, along, across, floor), (0, 0, _NEXT_STAGE)
    for option in range(-2, tables.starts[subset + 1] - tables.starts[subset] - 1):
        near = subset if option < 0 else tables.parts[tables.starts[subset] + option]
        far, axis = subset - near, option + 2 if option < 0 else 1 - stage % 2
        extent, side = (across, along) if axis else (along, across)
        first, last = least[stage, axis, near, side], extent - max(least[stage, axis, far, side], 1)
        terms.work -= 2 + max(0, last - first)
        for position in range(first, last + 1):
            near_along, near_across = (side, position) if axis else (position, side)
            far_along, far_across = (side, extent - position) if axis else (extent - position, side)
            asked, before = max(floor, best), _ceiling(terms, areas[near], near_along, near_across)
            after = _ceiling(terms, areas[far], far_along, far_across) if far else _strip_gain(terms, far_along, far_across)
            if far and before + after > asked:
                before = _best_gain(tables, stage, near, near_along, near_across, math.inf)
                after = _best_gain(tables, stage, far, far_along, far_across, asked - before)
                terms.work -= 20
            if before + after > asked and after < math.inf:
                before = _best_gain(tables, stage, near, near_along, near_across, asked - after)
                terms.work -= 10
            if before + after > best + 1e-12 * abs(before + after) or before + after == math.inf:
                best, move = before + after, (near, axis, position)
        if best == math.inf:
            return best
    entry.gain, terms.slot = best, slot
    if best > floor:
        entry.near, entry.axis, entry.position = move
    return best


class Dissection:
    """For subsets whose pieces are as thick as the slab, on a grid of `unit` steps of the model's."""

    def __init__(self, slab: SingleSlab, fronts: list[Front], unit: float, *, slack: bool) -> None:
        view, subsets, model = slab.view, slab.subsets, slab.model
        self._slab, self._unit, self._sides = slab, unit, (int(view.length / unit), int(view.depth / unit))
        least = np.full((len(fronts), 2, len(subsets.counts), 1 + max(self._sides)), 2**14, np.int16)
        for stage, front in enumerate(fronts):
            sides = np.array([front.other, front.size][:: -1 if stage % 2 else 1]) // unit
            along, across = sides.astype(np.int16)
            np.minimum.at(least[stage, 0], (front.subset, across), along)
            np.minimum.at(least[stage, 1], (front.subset, along), across)
        terms, rounded, cube = new_table(_Terms, 1), math.floor if slack else math.ceil, unit * unit * view.thickness
        terms[0].length, terms[0].depth, terms[0].kerf = *self._sides, view.kerf / unit
        terms[0].least_along, terms[0].least_across = rounded(view.least_along / unit), rounded(view.least_across / unit)
        terms[0].slack, terms[0].cut_cost = slack, view.cut_cost
        terms[0].areas[:], terms[0].rates[:] = np.divide(view.volumes, cube), best_rates(view) * cube
        terms[0].areas[terms[0].areas == 0] = -math.inf
        areas = np.rint(subsets.counts @ model.area[subsets.orders] / unit**2).astype(np.int64)
        least = np.minimum.accumulate(least, axis=3)
        self._tables = _Tables(terms, least, areas, subsets.leading_starts, subsets.leading_parts, new_table(_Known, 0))

    def best_gain(self, subset: int, floor: float, budget: Budget) -> float:
        """As `_best_gain` has it, for the whole slab."""
        terms, found = self._tables.terms[0], math.inf
        while found == math.inf and not budget.over:
            if terms.vacancies <= 0:
                size = min(max(8 * len(self._tables.known), 2**12), tuning.MOST_PARTS_KNOWN)
                self._tables, terms.vacancies = self._tables._replace(known=new_table(_Known, size)), size * 3 // 4
            terms.work = tuning.DISSECTION_SLICE
            found = _best_gain(self._tables, 0, subset, *self._sides, floor)
            budget.spend(tuning.DISSECTION_SLICE - terms.work + 500)
        return found

    def sawn(self, subset: int) -> Saw:
        """The slab sawn for the gain that `best_gain` has just found."""
        saw, subsets = Saw(self._slab.view), self._slab.subsets

        def take_apart(stage: int, subset: int, part: Part) -> None:
            along, across = (int(side / self._unit) for side in part.sides[:2])
            _best_gain(self._tables, stage, subset, along, across, math.inf)
            entry = self._tables.known[self._tables.terms[0].slot]
            if entry.position == _NEXT_STAGE:
                take_apart(stage + 1, subset, part)
            elif entry.position == (along, across)[entry.axis]:
                saw.pieces.append((int(subsets.orders[subsets.counts[subset].argmax()]), part))
            elif entry.near == subset:
                take_apart(stage, subset, saw.trim(part, int(entry.axis), float(entry.position * self._unit)))
            else:
                near, far = saw.cut(part, int(entry.axis), float(entry.position * self._unit))
                take_apart(stage, int(entry.near), near)
                take_apart(stage, subset - int(entry.near), far)

        take_apart(0, subset, saw.whole)
        return saw
