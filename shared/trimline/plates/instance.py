"""The problem as the solvers see it: whole steps of one grid, and money for each cubic step.

Widths and heights include one kerf, those of the slabs too, so that parts fit exactly if their sizes add up.
The cost of a sawn slab is its `fixed_cost`, plus a `piece_cost` for each piece, less a gain for each remnant.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from trimline.core.problem import urgency_tiers
from trimline.optimise.integers import Grid
from trimline.plates.problem import PlatesProblem, Slab

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

MOST_PIECES_ON_A_SLAB = 10_000
_NEVER = 2**60
_BOUNDARY_SLACK = 1 - 1e-13
"""Keeps a weight that is exactly on a class boundary in the heavier class, whatever the rounding."""


@dataclass(frozen=True)
class View:
    """A stock line with the way its shelves run: each is `length` long, and they share its `depth`.

    `rates[i]` is what a cubic step gains by being in a leftover of at least `volumes[i]` rather than scrap.
    `reluctance` breaks ties: small, used and few slabs go first.
    """

    line: int
    turned: bool
    length: int
    depth: int
    thickness: int
    kerf: int
    least: tuple[int, int, int]
    fixed_cost: float
    scrap_rate: float
    cut_cost: float
    face_cost: float
    volumes: tuple[float, ...]
    rates: tuple[float, ...]
    reluctance: float

    def worth(self, along: int, across: int, thickness: int) -> float | None:
        """The gain from keeping a remnant; None if it is scrap."""
        if along < self.least[0] or across < self.least[1] or thickness < self.least[2]:
            return None
        volume = (along - self.kerf) * (across - self.kerf) * thickness
        rate = self.rates[bisect_right(self.volumes, volume) - 1]
        return volume * rate if rate >= 0 else None

    def gain(self, along: int, across: int) -> float:
        """The gain from a remnant of full thickness, less the cut that frees it."""
        if along <= 0 or across <= 0:
            return 0.0
        return (self.worth(along, across, self.thickness) or 0.0) - self.cut_cost

    def face_gain(self, along: int, across: int, thickness: int) -> float:
        """The gain from what lies on top of a part of this thickness, less the cut that frees it."""
        if thickness >= self.thickness:
            return 0.0
        return (self.worth(along, across, self.thickness - thickness - self.kerf) or 0.0) - self.face_cost

    def gains(self, along: Ints | int, across: Ints | int) -> Floats:
        """`gain` for arrays."""
        return self._worths(along, across, self.thickness) - self.cut_cost * ((along > 0) & (across > 0))

    def face_gains(self, along: Ints, across: Ints, thickness: Ints) -> Floats:
        """`face_gain` for arrays."""
        worth = self._worths(along, across, self.thickness - thickness - self.kerf)
        return worth - self.face_cost * (thickness < self.thickness)

    def _worths(self, along: Ints | int, across: Ints | int, thickness: Ints | int) -> Floats:
        kept = (along >= self.least[0]) & (across >= self.least[1]) & (thickness >= self.least[2])
        volume = np.where(kept, (along - self.kerf) * 1.0 * (across - self.kerf) * thickness, 0.0)
        rates = np.maximum(self.rates, 0.0)[np.searchsorted(self.volumes, volume, side="right") - 1]
        return np.asarray(volume * rates)

    @property
    def filled_cost(self) -> float:
        """What a slab costs if pieces fill it."""
        return (
            self.fixed_cost
            - self.scrap_rate * (self.length - self.kerf) * (self.depth - self.kerf) * self.thickness
        )

    @property
    def keeps_leftovers(self) -> bool:
        return self.least[2] <= self.thickness and max(self.rates) > 0


class Instance:
    """Orders and stock lines go by their positions in the problem.

    A *shape* is an order lying one way on a shelf: `2 * order` has its width along the shelf, and
    `2 * order + 1` its height. The views of a line are neighbours in `views`, `ways` of them.
    """

    def __init__(self, problem: PlatesProblem) -> None:
        self.problem = problem
        settings, orders = problem.settings, problem.orders
        sides = [(line.width_mm, line.height_mm, line.thickness_mm) for line in orders]
        sizes = [
            side for slab in problem.stock for side in (slab.width_mm, slab.height_mm, slab.thickness_mm)
        ]
        self.grid = Grid.of([settings.kerf_mm, settings.edge_trim_mm, *sizes, *np.ravel(sides).tolist()])
        self.kerf, self.trim = self.grid.steps(settings.kerf_mm), self.grid.steps(settings.edge_trim_mm)
        steps = np.array([[self.grid.steps(side) for side in line] for line in sides], np.int64).reshape(
            -1, 3
        )
        self.along: Ints = steps[:, :2].ravel() + self.kerf
        self.across: Ints = steps[:, 1::-1].ravel() + self.kerf
        self.thickness: Ints = steps[:, 2].copy()
        self.volume: Floats = steps.astype(float).prod(axis=1)
        self.area: Floats = self.along[::2] * 1.0 * self.across[::2]
        self.rotates: Flags = np.array([order.rotate for order in orders], bool) & (
            steps[:, 0] != steps[:, 1]
        )
        self.ordered: Ints = np.array([order.count for order in orders], np.int64)
        self.tiers: Ints = np.array(urgency_tiers(orders), np.int64)
        pieces = int(self.ordered.sum())
        counts = [pieces if slab.count is None else min(slab.count, pieces) for slab in problem.stock]
        self.supply: Ints = np.array(counts, np.int64)
        turns = {"width": (False,), "height": (True,), "any": (False, True)}[settings.first_cut]
        self.ways = len(turns)
        self.views = [
            view for line, slab in enumerate(problem.stock) for view in self._views(line, slab, turns)
        ]
        rooms = [(view.length, view.depth)[:: -1 if view.turned else 1] for view in self.views[:: self.ways]]
        self.slab_width, self.slab_height = np.array(rooms, np.int64).reshape(-1, 2).T.copy()
        self.slab_thickness: Ints = np.array([view.thickness for view in self.views[:: self.ways]], np.int64)
        self.values_remnants = any(view.keeps_leftovers or view.cut_cost for view in self.views)
        self.demand: Ints = self.ordered * self._fits_any_slab()

    def lines_for(self, order: int) -> Flags:
        """The stock lines that the order fits, whatever their counts."""
        width, height = self.along[2 * order], self.across[2 * order]
        fits = (self.slab_width >= width) & (self.slab_height >= height)
        if self.rotates[order]:
            fits |= (self.slab_width >= height) & (self.slab_height >= width)
        return np.asarray(fits & (self.slab_thickness >= self.thickness[order]))

    def shapes_on(self, view: View) -> Flags:
        """The shapes that fit the view, and that the grain allows."""
        allowed = np.repeat(self.rotates, 2)
        allowed[int(view.turned) :: 2] = True
        thin = np.repeat(self.thickness <= view.thickness, 2)
        return np.asarray(allowed & thin & (self.along <= view.length) & (self.across <= view.depth))

    def piece_costs(self, view: View) -> Floats:
        """For each order: a piece takes a cut, and is that much less scrap."""
        return view.cut_cost - view.scrap_rate * self.volume

    def _fits_any_slab(self) -> Flags:
        stocked = self.supply > 0
        return np.array([(self.lines_for(order) & stocked).any() for order in range(len(self.ordered))], bool)

    def _views(self, line: int, slab: Slab, turns: Sequence[bool]) -> list[View]:
        settings, terms = self.problem.settings, self.problem.terms(slab)
        width, height, thickness = map(self.grid.steps, (slab.width_mm, slab.height_mm, slab.thickness_mm))
        kilograms = terms.density_kg_m3 * (self.grid.size(1) / 1000) ** 3
        price, volume = kilograms * terms.price_per_kg, width * height * thickness
        volumes = tuple(each.from_kg / kilograms * _BOUNDARY_SLACK for each in terms.weight_classes)
        factor = terms.weight_classes[bisect_right(volumes, volume) - 1].factor
        cost = volume * price * factor if slab.cost is None else slab.cost
        scrap_rate = price * (1 - factor) * settings.keep_leftovers
        least = [max(1, math.ceil(round(side * 1e6) / self.grid.millionths)) for side in terms.least_mm]
        room = (width - 2 * self.trim + self.kerf, height - 2 * self.trim + self.kerf)
        return [
            View(
                line=line,
                turned=turned,
                length=room[turned],
                depth=room[not turned],
                thickness=thickness,
                kerf=self.kerf,
                least=(
                    least[turned] + self.kerf,
                    least[not turned] + self.kerf,
                    least[2] if settings.keep_leftovers else _NEVER,
                ),
                fixed_cost=cost + volume * scrap_rate + settings.cost_per_slab - settings.cost_per_cut,
                scrap_rate=scrap_rate,
                cut_cost=settings.cost_per_cut,
                face_cost=settings.cost_per_cut + settings.cost_per_thickness_cut,
                volumes=volumes,
                rates=tuple(price * each.factor + scrap_rate for each in terms.weight_classes),
                reluctance=volume ** (1 / 3) * (0.01 if slab.leftover else 1.0),
            )
            for turned in turns
        ]
