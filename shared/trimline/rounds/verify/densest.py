"""The lattice meant by a layout that states none: the densest, case by case from Fleischer's table 1."""

import math
from collections.abc import Iterator
from fractions import Fraction

from trimline.core.fields import exact
from trimline.rounds.plan import Lattice, RoundsLayout
from trimline.rounds.problem import RoundsOrder, RoundsSettings
from trimline.rounds.verify.circles import diameter_of

_ROOT_THREE = math.sqrt(3)


def lattice_of(layout: RoundsLayout, order: RoundsOrder, settings: RoundsSettings) -> Lattice | None:
    """The layout's own lattice, or else the densest legal one; None if the blank does not fit."""
    if layout.lattice is not None:
        return layout.lattice
    gap = exact(settings.gap_mm)
    radius = (exact(diameter_of(order)) + gap) / 2
    usable = exact(layout.width_mm) - max(2 * exact(settings.edge_trim_mm), gap) + gap
    if settings.head_travel_mm is not None:
        usable = min(usable, 2 * (exact(settings.head_travel_mm) + radius))
    lattices = [
        _centred(rows, spacing, shift, float(radius), layout.width_mm)
        for rounds in _row_counts(usable, radius)
        for rows, spacing, shift in _cases(rounds, usable, radius, settings.part_shifted_rows)
    ]
    return max(lattices, key=lambda lattice: sum(lattice.rounds_per_row) / lattice.pitch_mm, default=None)


def _row_counts(usable: Fraction, radius: Fraction) -> list[int]:
    """The counts near either end of the paper's eq. 4. Those between them are never denser."""
    most = usable // (2 * radius)
    loosest = int(usable / (2 * radius) / _ROOT_THREE)
    return sorted(count for count in {*range(loosest - 1, loosest + 4), most - 1, most} if 1 <= count <= most)


def _cases(
    rounds: int, usable: Fraction, radius: Fraction, part_shifted: bool
) -> Iterator[tuple[tuple[int, int], float, float]]:
    """The rows, spacing and shift of each arrangement with this many rounds in its first row."""
    widest_shift = _ROOT_THREE * float(radius)
    spare = usable - 2 * rounds * radius
    if spare < radius:
        yield (rounds, rounds), float(2 * radius), float(spare) if part_shifted else 0.0
    else:
        shift = min(float((usable - 2 * radius) / (2 * rounds - 1)), widest_shift)
        yield (rounds, rounds), 2 * shift, shift
    if rounds > 1:
        shift = min(float((usable - 2 * radius) / (2 * rounds - 2)), widest_shift)
        yield (rounds, rounds - 1), 2 * shift, shift


def _centred(rows: tuple[int, int], spacing: float, shift: float, radius: float, width: float) -> Lattice:
    span = max((rows[0] - 1) * spacing, shift + (rows[1] - 1) * spacing)
    return Lattice(
        rounds_per_row=rows,
        offset_mm=(width - span) / 2,
        spacing_mm=spacing,
        shift_mm=shift,
        pitch_mm=math.sqrt(4 * radius**2 - shift**2),
    )
