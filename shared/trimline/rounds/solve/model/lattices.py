"""The densest lattice of each blank on each width.

Seen along the coil, two rows form lanes. With the lanes evenly spread, density is convex in the distance
between them, so the best count of lanes is at one end of its range: packed tight, or on either side of the
distance at which every second row touches. Part-shifted rows are the only other case in Fleischer's table 1.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.rounds.plan import Lattice
from trimline.rounds.problem import RoundsSettings

_STEPS_PER_MM = 2_000_000
"""Half of any size is a whole number of these steps, so what fits is decided exactly."""
_LOOSEST_SHIFT = math.sqrt(3) / 2


@dataclass(frozen=True)
class Lattices:
    """Arrays of lattices. `lanes` is the rounds in two rows together, and 0 where the blank does not fit."""

    widths: Floats
    lanes: Ints
    spacing: Floats
    shift: Floats
    pitch: Floats

    @property
    def metres_per_round(self) -> Floats:
        """Infinite where the blank does not fit."""
        with np.errstate(divide="ignore"):
            return self.pitch / (500 * self.lanes)

    def document(self, index: int) -> Lattice:
        """One of them, centred on its coil."""
        lanes, spacing, shift = int(self.lanes[index]), float(self.spacing[index]), float(self.shift[index])
        span = (lanes - 1) // 2 * spacing + (0.0 if lanes % 2 else shift)
        return Lattice(
            rounds_per_row=[(lanes + 1) // 2, lanes // 2],
            offset_mm=round((float(self.widths[index]) - span) / 2, 9),
            spacing_mm=spacing,
            shift_mm=shift,
            pitch_mm=float(self.pitch[index]),
        )


def densest_lattices(diameters: Floats, widths: Floats, settings: RoundsSettings) -> Lattices:
    """The arrays are broadcast against each other."""
    apart = _steps(diameters) + _steps(settings.gap_mm)
    span = _steps(widths) - _steps(diameters) - int(2 * settings.margin_mm * _STEPS_PER_MM)
    fits = span >= 0
    span = np.maximum(span, 0)
    if settings.head_travel_mm is not None:
        span = np.minimum(span, 2 * _steps(settings.head_travel_mm))

    per_row = span // apart + 1
    shift = np.minimum(span % apart, apart / 2) if settings.part_shifted_rows else np.zeros(span.shape)
    lanes, spacing, pitch = 2 * per_row, np.broadcast_to(apart, span.shape), _pitch(apart, shift)
    for other_lanes, other_shift in _even_lanes(span, apart):
        other_pitch = _pitch(apart, other_shift)
        denser = other_lanes * pitch > lanes * other_pitch * (1 + 1e-14)  # A tie keeps the tighter rows.
        lanes, pitch = np.where(denser, other_lanes, lanes), np.where(denser, other_pitch, pitch)
        shift, spacing = np.where(denser, other_shift, shift), np.where(denser, 2 * other_shift, spacing)
    return Lattices(
        widths, lanes * fits, spacing / _STEPS_PER_MM, shift / _STEPS_PER_MM, pitch / _STEPS_PER_MM
    )


def _steps(sizes: Floats | float) -> Ints:
    return np.rint(np.multiply(sizes, _STEPS_PER_MM)).astype(np.int64)


def _pitch(apart: Ints, shift: Floats) -> Floats:
    return np.sqrt((apart - shift) * (apart + shift))


def _even_lanes(span: Ints, apart: Ints) -> Iterator[tuple[Ints, Floats]]:
    """The counts of evenly spread lanes that can be best, each with the distance between its lanes."""
    tightest = 2 * span // apart
    loosest = (span / (_LOOSEST_SHIFT * apart)).astype(np.int64)
    for gaps in (tightest, np.minimum(loosest + 1, tightest), loosest):
        shift = np.minimum(span / np.maximum(gaps, 1), _LOOSEST_SHIFT * apart)
        yield np.where(gaps > 0, gaps + 1, 0), shift
