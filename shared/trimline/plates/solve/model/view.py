"""A stock line as the solvers see it, and what its remnants are worth.

Sizes are floats that hold whole steps of one grid. Widths and heights include one kerf, those of the slab
too, so that parts fit exactly if their sizes add up. A sawn slab costs its `fixed_cost`, plus a cost for each
piece, less a gain for each remnant.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from trimline.optimise.arrays import Floats, Record
from trimline.optimise.integers import Grid
from trimline.plates.problem import MAX_WEIGHT_CLASSES, PlatesSettings, Slab
from trimline.plates.solve import tuning


@dataclass(frozen=True)
class View(Record):
    """A stock line with the way its shelves run: each is `length` long, and they share its `depth`.

    `rates[i]` is what a cubic step gains by being in a leftover of at least `volumes[i]` rather than scrap,
    heaviest first. `recovery` is the best of them, or 0 if the slab gives no leftovers. A cubic step of an
    ordered piece gains `scrap_rate`, and one of an optional piece `recovery`.
    """

    line: int
    turned: int
    step: int
    """In millionths of a millimetre."""
    length: float
    depth: float
    thickness: float
    kerf: float
    least_along: float
    least_across: float
    least_thickness: float
    roll_along: float
    roll_across: float
    """One of these is the width of a roll, whose narrower leftovers are worth half. Otherwise 0."""
    fixed_cost: float
    filled_cost: float
    cut_cost: float
    face_cost: float
    scrap_rate: float
    recovery: float
    reluctance: float
    """Breaks ties: less stock goes first, and leftovers before new slabs."""
    volumes: Annotated[Sequence[float], MAX_WEIGHT_CLASSES]
    rates: Annotated[Sequence[float], MAX_WEIGHT_CLASSES]


def view_of(settings: PlatesSettings, grid: Grid, slab: Slab, gauge: float, line: int, turned: int) -> View:
    """`gauge` is the slab's thickness in steps, and 0 for a sheet, which weighs nothing."""

    def term(*names: str) -> Any:
        given = (getattr(source, name) for source in (slab, settings) for name in names)
        return next(one for one in given if one is not None)

    kerf, trim = grid.steps(settings.kerf_mm), grid.steps(settings.edge_trim_mm)
    sides, thickness = (grid.steps(slab.width_mm), grid.steps(slab.height_mm)), float(gauge or grid.steps(1))
    volume, kilograms = sides[0] * sides[1] * thickness, term("density_kg_m3") * (grid.size(1) / 1000) ** 3
    classes = term("weight_classes")[::-1]
    # A weight that is exactly on a boundary stays in the heavier class, whatever the rounding.
    volumes = [each.from_kg / kilograms * (1 - 1e-13) for each in classes]
    factor = classes[sum(start > volume for start in volumes)].factor
    price = kilograms * term("price_per_kg") * bool(gauge)
    value = volume * price * factor if gauge else slab.width_mm * slab.height_mm / 1e6
    cost = value if slab.cost is None else slab.cost
    price *= (cost / value if cost < value else 1.0) * settings.keep_leftovers
    scrap_rate = price * (1 - factor)
    rates = [price * min(each.factor, factor) + scrap_rate for each in classes]
    least = [
        max(1, round(term(f"min_leftover_{side}_mm", "min_leftover_mm") * 1e6)) / grid.millionths
        for side in ("width", "height", "thickness")
    ]
    least[2] = least[2] * bool(gauge) if settings.keep_leftovers else np.inf
    opening, padding = cost + settings.cost_per_slab - settings.cost_per_cut, MAX_WEIGHT_CLASSES - len(rates)
    room = [float(side - 2 * trim + kerf) for side in sides]
    roll = [room[at] * (sides[1 - at] >= max(grid.steps(50_000), 20 * sides[at])) for at in (0, 1)]
    return View(
        line=line,
        turned=turned,
        step=grid.millionths,
        length=room[turned],
        depth=room[1 - turned],
        thickness=thickness,
        kerf=float(kerf),
        least_along=least[turned] + kerf,
        least_across=least[1 - turned] + kerf,
        least_thickness=least[2],
        roll_along=roll[turned],
        roll_across=roll[1 - turned],
        fixed_cost=opening + volume * scrap_rate,
        filled_cost=max(0.0, opening + settings.cost_per_cut),
        cut_cost=settings.cost_per_cut,
        face_cost=settings.cost_per_cut + settings.cost_per_thickness_cut,
        scrap_rate=scrap_rate,
        recovery=price * (least[2] <= thickness),
        reluctance=volume * (tuning.LEFTOVER_RELUCTANCE if slab.leftover else 1.0),
        volumes=(*volumes, *[0.0] * padding),
        rates=(*rates, *rates[-1:] * padding),
    )


def worth(view: View, along: float, across: float, thickness: float) -> float:
    """The gain from keeping a remnant; below 0 if it is scrap. The kernels compile this and `gain`."""
    if along < view.least_along or across < view.least_across or thickness < view.least_thickness:
        return -1.0
    volume, weight_class = (along - view.kerf) * (across - view.kerf) * thickness, 0
    while volume < view.volumes[weight_class]:
        weight_class += 1
    rate, offcut = view.rates[weight_class], along < view.roll_along or across < view.roll_across
    return volume * ((rate + view.scrap_rate) / 2 if offcut else rate)


def gain(view: View, along: float, across: float) -> float:
    """The gain from a remnant of full thickness, less the cut that frees it."""
    if along <= 0 or across <= 0:
        return 0.0
    return max(worth(view, along, across, view.thickness), 0.0) - view.cut_cost


def worths(view: View, along: Floats | float, across: Floats | float, thickness: Floats | float) -> Floats:
    """`worth` for arrays, and 0 for scrap."""
    kept = (along >= view.least_along) & (across >= view.least_across) & (thickness >= view.least_thickness)
    volume = np.where(kept, (along - view.kerf) * (across - view.kerf) * thickness, 0.0)
    rate = np.array(view.rates)[np.searchsorted(np.negative(view.volumes), -volume)]
    offcut = (along < view.roll_along) | (across < view.roll_across)
    return np.asarray(volume * np.maximum(np.where(offcut, (rate + view.scrap_rate) / 2, rate), 0.0))


def gains(view: View, along: Floats | float, across: Floats | float) -> Floats:
    """`gain` for arrays."""
    return worths(view, along, across, view.thickness) - view.cut_cost * ((along > 0) & (across > 0))


def best_rates(view: View) -> Floats:
    """For each class, the most that a cubic step gains in a leftover of that class or a lighter one."""
    return np.asarray(np.maximum.accumulate(np.maximum(view.rates, 0.0)[::-1])[::-1] * bool(view.recovery))
