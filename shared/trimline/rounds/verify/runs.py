"""Each layout as a run of the press: its order, its lattice, the blanks that it makes and its steel."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from trimline.core.problem import folded
from trimline.core.units import number
from trimline.rounds.plan import Lattice, RoundsLayout, RoundsPlan
from trimline.rounds.problem import RoundsOrder, RoundsProblem
from trimline.rounds.verify.circles import diameter_of, lattice_faults, rounds_made
from trimline.rounds.verify.densest import lattice_of


class Steel(NamedTuple):
    """What coil is bought or held as. A thickness of 0 and an empty grade are not known."""

    thickness: float
    grade: str
    traits: tuple[tuple[str, str], ...] = ()

    def coil(self, width: float) -> str:
        """`the 600 × 1.5 mm coil`."""
        return f"the {number(width, 6)}{f' × {self.thickness:g}' if self.thickness else ''} mm coil"


@dataclass(frozen=True)
class Run:
    """A sound layout."""

    layout: RoundsLayout
    order: RoundsOrder
    lattice: Lattice
    made: int

    @property
    def blank_area(self) -> float:
        """Of the blanks that are ordered and made, in m²."""
        return min(self.made, self.order.count) * math.pi * (diameter_of(self.order) / 2000) ** 2

    @property
    def ordered_steel(self) -> Steel:
        """What the order asks for."""
        traits = sorted((folded(name), folded(value)) for name, value in (self.order.traits or {}).items())
        return Steel(self.order.thickness_mm or 0.0, folded(self.order.grade or ""), tuple(traits))


def runs_of(problem: RoundsProblem, plan: RoundsPlan) -> tuple[list[Run], list[str]]:
    """The sound layouts, and the faults of the others. Orders of one size share one check of a lattice."""
    orders, settings = {order.id: order for order in problem.orders}, problem.settings
    runs, violations, seen = [], [], set()
    checked: dict[tuple[float, ...], list[str]] = {}
    for position, layout in enumerate(plan.layouts):
        if (order := orders.get(layout.order)) is None:
            faults = [f'there is no order "{layout.order}"']
        elif order.id in seen:
            faults = [f'order "{order.id}" already has a layout; each order is punched in one run']
        elif (lattice := lattice_of(layout, order, settings)) is None:
            faults = [
                f"a {diameter_of(order):g} mm blank and its edge margins do not fit {layout.width_mm:g} mm"
            ]
        else:
            distances = (lattice.offset_mm, lattice.spacing_mm, lattice.shift_mm, lattice.pitch_mm)
            geometry = (diameter_of(order), layout.width_mm, *lattice.rounds_per_row, *distances)
            if geometry not in checked:
                checked[geometry] = lattice_faults(lattice, layout.width_mm, order, settings)
            runs.append(Run(layout, order, lattice, rounds_made(lattice, layout.length_m, settings)))
            faults = checked[geometry] or _count_faults(runs[-1])
        seen.add(layout.order)
        violations += [f"layouts[{position}]: {fault}" for fault in faults]
    return runs, violations


def _count_faults(run: Run) -> list[str]:
    if not run.made:
        return [f"{run.layout.length_m:g} m is too short to make one blank"]
    if run.order.optional and run.made > run.order.count:
        return [
            f'order "{run.order.id}" is optional, up to {run.order.count:,} blanks, but {run.made:,} are made'
        ]
    return []
