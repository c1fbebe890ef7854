"""Checks the coordinates of a lattice's circles, in whole numbers.

A lattice repeats, so a few circles stand for all: the ends of each row are nearest the edges, and the closest
pair is found within a row, between two rows, or between the first row and its repeat.
"""

import math
from collections.abc import Iterator
from decimal import Decimal
from itertools import combinations
from typing import NamedTuple

from trimline.core.units import number
from trimline.rounds.plan import Lattice
from trimline.rounds.problem import RoundsOrder, RoundsSettings

LENGTH_TOLERANCE_M = 1e-6
"""Lengths follow from square roots, and plans give them to six decimals."""

_DIGITS = 20
_TOLERANCE = 10 ** (_DIGITS - 7)
"""A tenth of the finest size: enough for a rounded square root, too little for any real overlap."""


class _Centre(NamedTuple):
    row: int
    place: int
    across: int
    along: int

    def __str__(self) -> str:
        return f"round {self.place + 1} of row {self.row + 1}"


def diameter_of(order: RoundsOrder) -> float:
    """In mm, whichever way the size was given."""
    return order.diameter_mm if order.diameter_mm is not None else 2 * (order.radius_mm or 0.0)


def lattice_faults(
    lattice: Lattice, width_mm: float, order: RoundsOrder, settings: RoundsSettings
) -> list[str]:
    """Where its blanks are too near an edge or each other, or out of the head's reach."""
    first, second = lattice.rounds_per_row
    if second not in (first, first - 1):
        return [f"rows of {first} and {second}: the second row must hold as many rounds, or one fewer"]
    centres = _telling_centres(lattice)
    diameter = _whole(diameter_of(order))
    return [
        *_edge_faults(centres, _whole(width_mm), diameter, settings),
        *_gap_faults(centres, diameter, _whole(settings.gap_mm)),
        *_shift_faults(lattice, diameter + _whole(settings.gap_mm), settings),
    ]


def rounds_made(lattice: Lattice, length_m: float, settings: RoundsSettings) -> int:
    """Each round takes its share of two pitches; the ends of a run count towards the head change."""
    punched_m = length_m * (1 + 1e-14) + LENGTH_TOLERANCE_M - settings.head_change_loss_m
    return max(0, math.floor(punched_m * 1000 * sum(lattice.rounds_per_row) / (2 * lattice.pitch_mm)))


def _whole(size_mm: float) -> int:
    return int(Decimal(repr(size_mm)).scaleb(_DIGITS))


def _shown(size: float) -> str:
    return f"{number(size / 10**_DIGITS, 6)} mm"


def _telling_centres(lattice: Lattice) -> list[_Centre]:
    first, second = lattice.rounds_per_row
    offset, spacing = _whole(lattice.offset_mm), _whole(lattice.spacing_mm)
    shift, pitch = _whole(lattice.shift_mm), _whole(lattice.pitch_mm)
    beside_second_row = shift // spacing
    rows = (
        (first, offset, {0, 1, beside_second_row, beside_second_row + 1, first - 1}),
        (second, offset + shift, {0, second - 1}),
        (first, offset, {0}),
    )
    return [
        _Centre(row, place, start + place * spacing, row * pitch)
        for row, (rounds, start, places) in enumerate(rows)
        for place in sorted(places)
        if place < rounds
    ]


def _edge_faults(
    centres: list[_Centre], width: int, diameter: int, settings: RoundsSettings
) -> Iterator[str]:
    outermost = max(centres, key=lambda centre: abs(2 * centre.across - width))
    from_middle = abs(outermost.across - width // 2)
    clearance = (width - diameter) // 2 - from_middle
    margin = max(_whole(settings.edge_trim_mm), _whole(settings.gap_mm) // 2)
    if clearance < margin - _TOLERANCE:
        yield f"{outermost} is {_shown(clearance)} from the edge, but the margin is {_shown(margin)}"
    travel = settings.head_travel_mm
    if travel is not None and from_middle > _whole(travel) + _TOLERANCE:
        yield f"{outermost} is {_shown(from_middle)} from the middle, but the head travels {travel:g} mm"


def _gap_faults(centres: list[_Centre], diameter: int, gap: int) -> Iterator[str]:
    squared, one, other = min(
        ((one.across - other.across) ** 2 + (one.along - other.along) ** 2, one, other)
        for one, other in combinations(centres, 2)
    )
    between = math.isqrt(squared) - diameter
    if between < -_TOLERANCE:
        yield f"{one} and {other} overlap by {_shown(-between)}"
    elif between < gap - _TOLERANCE:
        yield f"{one} and {other} are {_shown(between)} apart, but the gap is {_shown(gap)}"


def _shift_faults(lattice: Lattice, least_spacing: int, settings: RoundsSettings) -> Iterator[str]:
    shift = _whole(lattice.shift_mm)
    # A row of one round has no spacing of its own, so any that a longer row could have will do.
    spacing = _whole(lattice.spacing_mm) if lattice.rounds_per_row[0] > 1 else max(least_spacing, 2 * shift)
    if not settings.part_shifted_rows and min(shift, abs(shift - spacing // 2)) > _TOLERANCE:
        yield f"the rows are part-shifted by {_shown(shift)}; this press runs only 0 or half the spacing"
