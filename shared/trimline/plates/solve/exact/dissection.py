"""The most that the leftovers around a subset of pieces can gain, over all the ways of sawing one slab.

A part is cut in two with pieces on both sides, on its stage's axis; or loses a strip with no piece, on either
axis; or goes on to the next stage. Those are all the cuts that the verifier accepts. The search remembers
each part, and gives up one whose free area cannot gain what is asked of it.

With each leftover's class fixed, the gain is linear in a cut's position, so one side is as narrow as it can
be. That is a whole number of `unit`s, unless it holds a leftover that only just reaches its class. Where that
may be, the span between two whole positions is halved until a bound rules it out. The bound gives the span to
neither side and credits it in full, while both sides get it as *slack* for weighing their leftovers.

A *rough* search goes first. It keeps to whole units with a unit of slack, and values all free area at least
as the lightest class, so that few positions matter. What it cannot gain, the true search cannot.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from trimline.optimise.arrays import Flags, Floats, Ints, Record, Table, new_table
from trimline.optimise.budget import Budget
from trimline.optimise.compiled import kernel, routine, subroutine
from trimline.optimise.integers import Grid
from trimline.plates.problem import MAX_WEIGHT_CLASSES
from trimline.plates.solve import tuning
from trimline.plates.solve.exact.single_slab import SingleSlab
from trimline.plates.solve.exact.subsets import Front
from trimline.plates.solve.model.sawing import Part, Saw
from trimline.plates.solve.model.view import best_rates, view_of

_NEXT_STAGE = -1
_Sides = tuple[int, int, int, int]
"""Along and across, and the slack on each."""


class _Terms(Record):
    """The view in fine steps, and the counters. If `strict`, the finest span gives a cut, and no bound."""

    unit: int
    strict: bool
    kerf: float
    least_along: float
    least_across: float
    cut_cost: float
    tolerance: float
    noise: float
    areas: Annotated[Floats, MAX_WEIGHT_CLASSES]
    rates: Annotated[Floats, MAX_WEIGHT_CLASSES]
    work: int
    vacancies: int
    slot: int


class _Known(Record):
    """A part's best gain, by a cut with the pieces `near` before it; with `position` 0, only a bound."""

    key: int
    slack: int
    gain: float
    near: int
    axis: int
    position: int


class _Tables(NamedTuple):
    """`least[stage, axis, subset, side]` is the units that the pieces need on `axis`, given the other."""

    terms: Table[_Terms]
    least: NDArray[np.int16]
    areas: Floats
    single: Flags
    starts: Ints
    parts: Ints
    known: Table[_Known]


@subroutine
def _ceiling(terms: _Terms, pieces_area: float, sides: _Sides, more_slack: int) -> tuple[float, float, float]:
    """The most that a part's free area can gain, at which rate, and the area it lacks for a better one."""
    along, across, slack_along, slack_across = sides
    reach = (along + slack_along + more_slack) * (across + slack_across + more_slack) - pieces_area
    weight_class = 0
    while reach < terms.areas[weight_class]:
        weight_class += 1
    rate, lacking = terms.rates[weight_class], terms.areas[weight_class - 1] - reach if weight_class else 1e18
    return (along * across - pieces_area) * rate, rate, lacking


@subroutine
def _strip_gain(terms: _Terms, sides: _Sides, rough: int) -> float:
    along, across, kerf = sides[0], sides[1], terms.kerf
    _, rate, _ = _ceiling(terms, kerf * (sum(sides) - kerf), sides, 0)
    kept = along >= terms.least_along and across >= terms.least_across
    worth = kept * max(along - kerf, 0.0) * max(across - kerf, 0.0) * rate - terms.cut_cost
    return float(max(worth, rough * along * across * terms.rates[-1]))


@subroutine
def _is_settled(
    terms: _Terms, sides: _Sides, gains: tuple[float, float], frees: tuple[float, float], asked: float
) -> bool:
    """Whether no cut within a span beats those at its ends, if its sides gain at most `gains`.

    So it is if neither can hold more than light leftovers. If one can, on its free area, it is best left
    narrow only for a class whose leftovers make worse use of room than a light strip does.
    """
    slack = (sides[0] + sides[2] + terms.unit) * (sides[1] + sides[3] + terms.unit) - sides[0] * sides[1]
    lightest, doubtful, least_heavy = terms.rates[-1], terms.rates[-1], math.inf
    for weight_class in range(MAX_WEIGHT_CLASSES):
        area, better = terms.areas[weight_class], terms.rates[weight_class]
        if better > lightest:
            least_heavy = min(least_heavy, (area - slack) * better - terms.cut_cost)
            if (area - slack) * better < sides[0] * sides[1] * lightest:
                doubtful = max(doubtful, better)
    free = frees[0] if gains[0] > gains[1] else frees[1]
    return max(gains) < least_heavy or (min(gains) < least_heavy and min(gains) + free * doubtful <= asked)


@subroutine
def _slice(sides: _Sides, axis: int, extent: int, span: int) -> _Sides:
    if axis:
        return sides[0], extent, sides[2], sides[3] + span
    return extent, sides[1], sides[2] + span, sides[3]


@subroutine
def _entry(terms: _Terms, known: Table[_Known], key: int, slack: int) -> _Known:
    """A part's entry, or the vacant one in which it belongs."""
    slot = ((key + slack * 0x9E3779B97F4A7) * 0x2545F4914F6CDD1D >> 40) & (len(known) - 1)
    while known[slot].key != 0 and (known[slot].key != key or known[slot].slack != slack):
        slot = (slot + 1) & (len(known) - 1)
    terms.slot = slot
    return known[slot]


@routine
def _search(  # noqa: C901 - a compiled function can recur only by calling itself
    tables: _Tables, rough: int, stage: int, subset: int, sides: _Sides, floor: float
) -> float:
    terms, least, areas = tables.terms[0], tables.least, tables.areas
    along, across, unit, lightest = sides[0], sides[1], terms.unit, terms.rates[-1]
    bound, rate, _ = _ceiling(terms, areas[subset], sides, 0)
    if rough and rate == lightest:
        return bound
    stage = len(least) - 1 if tables.single[subset] else stage
    key = ((subset * 8 + stage * 2 + rough) << 42) + (along << 21) + across
    slack = (sides[2] << 21) + sides[3]
    entry, terms.work = _entry(terms, tables.known, key, slack), terms.work - 3
    bound = entry.gain if entry.key else bound
    if entry.position or bound <= floor:
        return bound
    if not rough and rate > lightest:
        whole = (
            along - along % unit,
            across - across % unit,
            unit + sides[2] + -sides[2] % unit,
            unit + sides[3] + -sides[3] % unit,
        )
        credit = (along * across - whole[0] * whole[1]) * rate
        bound = min(bound, credit + _search(tables, 1 - rough, stage, subset, whole, floor - credit))
    if terms.work <= 0 or terms.vacancies <= 0 or bound <= floor:
        return bound if bound <= floor else math.inf
    entry = _entry(terms, tables.known, key, slack)
    terms.vacancies -= entry.key == 0
    entry.key, entry.slack, entry.gain, best, move = key, slack, bound, -math.inf, (0, 0, 0)
    if rough or (tables.single[subset] and along * across == areas[subset]):
        best, move = (along * across - areas[subset]) * lightest, (subset, 0, along)
    if stage + 1 < len(least) and least[stage + 1, 0, subset, across // unit] * unit <= along:
        best, move = max(best, _search(tables, rough, stage + 1, subset, sides, floor)), (0, 0, _NEXT_STAGE)
    options = tables.starts[subset + 1] - tables.starts[subset] + 1
    for turn in range(options if rough or rate == lightest else 2 * options):  # Whole positions, then spans.
        option, spanning = turn % options - 2, turn >= options
        near = subset if option < 0 else tables.parts[tables.starts[subset] + option]
        far, axis, widest, terms.work = subset - near, (1 + stage + min(option, 0)) % 2, unit, terms.work - 1
        extent, side = sides[axis], sides[1 - axis]
        position = least[stage, axis, near, side // unit] * unit
        last = extent - max(least[stage, axis, far, side // unit] * unit, unit if rough or spanning else 1)
        while position + spanning <= last and best < math.inf:
            step = min(unit - position % unit, (extent - position - 1) % unit + 1, widest)
            span, asked, terms.work = step * spanning, max(floor, best), terms.work - 2
            nearer = _slice(sides, axis, position, span)
            further = _slice(sides, axis, extent - position - span, span)
            before, near_rate, lacking = _ceiling(terms, areas[near], nearer, unit * (1 - rough))
            after, far_rate, _ = _ceiling(terms, areas[far], further, unit * (1 - rough))
            frees = position * side - areas[near], (extent - position - span) * side - areas[far]
            same_class = min(lacking / (side + sides[3 - axis] + unit), last - position)
            credit, slope = span * side * rate, side * max(near_rate - far_rate, 0.0) + 1e-300
            if before + after + credit <= asked:  # The sum is linear until the near side gains a class.
                jump = int(min(same_class, (asked - (before + after + credit)) / slope)) // unit * unit
                step, before = max(step, jump), before + slope * jump
            elif rough and far_rate == lightest and (position < last or not far):
                position = last if far else extent  # A side with only light leftovers is best left tight.
                continue
            elif spanning and _is_settled(terms, sides, (before, after), frees, asked - credit):
                before = -math.inf
            else:
                finest = span <= max(sides[2], sides[3], 1) or credit <= terms.tolerance
                if finest and terms.strict and not slack:
                    nearer = _slice(sides, axis, position, 0)
                    further = _slice(sides, axis, extent - position, 0)
                    credit = 0.0
                first, second = (near, nearer), (far, further)
                first, second = (first, second) if before < after or not far else (second, first)
                after = (
                    _search(tables, rough, stage, *second, math.inf)
                    if far
                    else _strip_gain(terms, further, rough)
                )
                before = _search(tables, rough, stage, *first, asked - after - credit)
                if far and asked < before + after + credit < math.inf:
                    after = _search(tables, rough, stage, *second, asked - before - credit)
                if spanning and asked + terms.noise < before + after + credit < math.inf:
                    if _is_settled(terms, sides, (before, after), (0.0, 0.0), -math.inf):
                        before = -math.inf
                    elif not finest:
                        widest = span // 2
                        continue
            if before + after + credit > best + terms.noise:
                best, move = before + after + credit, (near, axis, position)
            position += max(step, int(same_class) // unit * unit) if rough and near_rate == lightest else step
            widest = min(2 * widest, unit)
    if best < math.inf:
        entry.gain = best if best > floor + terms.noise else min(best, floor)
        entry.near, entry.axis, entry.position = move if entry.gain > floor else (0, 0, 0)
    return entry.gain if best < math.inf else best


@kernel
def _best_gain(tables: _Tables, stage: int, subset: int, sides: _Sides, floor: float) -> float:
    """The best gain if it is over `floor`, and otherwise a bound that is not. Infinite once out of work."""
    return _search(tables, 0 * stage, stage, subset, sides, floor)


class Dissection:
    """For subsets whose pieces are as thick as the slab. All sizes are multiples of `unit` model steps."""

    def __init__(
        self, slab: SingleSlab, fronts: list[Front], unit: int, tolerance: float, *, strict: bool
    ) -> None:
        subsets, model, line = slab.subsets, slab.model, slab.view.line
        fine = math.gcd(model.grid.millionths, tuning.FINE_STEPS)
        grid, gauge = Grid(model.grid.millionths // fine), model.gauge[line] * fine
        view = view_of(model.settings, grid, model.problem.stock[line], gauge, line, slab.view.turned)
        self._subsets, self._view, self._sides = subsets, view, (int(view.length), int(view.depth), 0, 0)
        least = np.full(
            (len(fronts), 2, len(subsets.counts), 1 + max(self._sides) // (unit * fine)), 2**14, np.int16
        )
        for stage, front in enumerate(fronts):
            along, across = (np.array([front.other, front.size][:: -1 if stage % 2 else 1]) // unit).astype(
                np.int16
            )
            np.minimum.at(least[stage, 0], (front.subset, across), along)
            np.minimum.at(least[stage, 1], (front.subset, along), across)
        table, rounded = new_table(_Terms, 1), math.ceil if strict else math.floor
        terms, unit = table[0], unit * fine
        terms.unit, terms.strict, terms.kerf, terms.cut_cost = unit, strict, view.kerf, view.cut_cost
        terms.least_along, terms.least_across = (
            unit * rounded(side / unit) for side in (view.least_along, view.least_across)
        )
        terms.tolerance = tolerance
        terms.noise = 1e-13 * view.recovery * view.length * view.depth * view.thickness
        terms.areas[:] = [volume / view.thickness or -math.inf for volume in view.volumes]
        terms.rates[:] = best_rates(view) * view.thickness
        areas, single = subsets.counts @ model.area[subsets.orders] * fine**2, subsets.counts.sum(axis=1) == 1
        least, splits = np.minimum.accumulate(least, axis=3), (subsets.leading_starts, subsets.leading_parts)
        self._tables = _Tables(table, least, areas, single, *splits, new_table(_Known, 0))

    def best_gain(self, subset: int, floor: float, budget: Budget) -> float:
        """As `_best_gain` has it, for the whole slab."""
        terms, found = self._tables.terms[0], math.inf
        while found == math.inf and not budget.over:
            if terms.vacancies <= 0:
                size = min(max(8 * len(self._tables.known), 2**14), tuning.MOST_PARTS_KNOWN)
                self._tables = self._tables._replace(known=new_table(_Known, size))
                terms.vacancies = size * 3 // 4
            terms.work = tuning.DISSECTION_SLICE
            found = _best_gain(self._tables, 0, subset, self._sides, floor)
            budget.spend(tuning.DISSECTION_SLICE - terms.work + 500)
        return found

    def sawn(self, subset: int) -> Saw:
        """The slab sawn for the gain that a strict `best_gain` has just found."""
        saw, subsets = Saw(self._view), self._subsets

        def take_apart(stage: int, subset: int, part: Part) -> None:
            _best_gain(self._tables, stage, subset, (int(part.sides[0]), int(part.sides[1]), 0, 0), math.inf)
            entry = self._tables.known[self._tables.terms[0].slot]
            if entry.position == _NEXT_STAGE:
                take_apart(stage + 1, subset, part)
            elif entry.position == part.sides[entry.axis]:
                saw.pieces.append((int(subsets.orders[subsets.counts[subset].argmax()]), part))
            elif entry.near == subset:
                take_apart(stage, subset, saw.trim(part, int(entry.axis), float(entry.position)))
            else:
                near, far = saw.cut(part, int(entry.axis), float(entry.position))
                take_apart(stage, int(entry.near), near)
                take_apart(stage, subset - int(entry.near), far)

        take_apart(0, subset, saw.whole)
        return saw
