"""Says why an order is left unplanned."""

import numpy as np

from trimline.core.units import Units, number
from trimline.plates.instance import MOST_PIECES_ON_A_SLAB, Instance, Ints
from trimline.plates.problem import PlatesOrder

_UNITS = Units()


def reason(instance: Instance, order: int, made: int) -> str:
    line = instance.problem.orders[order]
    size = _UNITS.size(line.width_mm, line.height_mm, line.thickness_mm)
    fitting = np.flatnonzero(instance.lines_for(order))
    if not instance.problem.stock:
        return f"{size}; there is no stock"
    if not len(fitting):
        return f"{size}; {_misfit(instance, order, line)}"
    slabs = sum(instance.problem.stock[index].count or 0 for index in fitting.tolist())
    if not slabs:
        empty = instance.problem.stock[fitting[0]]
        return f'{size}; the stock that it fits, such as "{empty.id}", has a count of 0'
    held = "the only slab that it fits has" if slabs == 1 else f"the {slabs:,} slabs that it fits have"
    missing = f"{line.count - made:,} of the {line.count:,} ordered"
    cause = f"{size}; not enough stock: {held} no room left for {missing}"
    if made >= MOST_PIECES_ON_A_SLAB:
        cause += f" (a layout holds at most {MOST_PIECES_ON_A_SLAB:,} pieces)"
    return cause


def _misfit(instance: Instance, order: int, line: PlatesOrder) -> str:
    stock = instance.problem.stock
    thick = np.flatnonzero(instance.slab_thickness >= instance.thickness[order])
    if not len(thick):
        return f"the thickest slab is {number(max(slab.thickness_mm for slab in stock), 6)} mm thick"
    upright, rotated = (_excess(instance, shape)[thick] for shape in (2 * order, 2 * order + 1))
    excess = np.minimum(upright, rotated) if line.rotate else upright
    nearest = int(thick[excess.argmin()])
    slab = stock[nearest]
    named = f'the nearest slab that is thick enough, "{slab.id}",'
    cause = f"{named} is {_UNITS.size(slab.width_mm, slab.height_mm)}"
    if instance.trim:
        sides = (instance.slab_width[nearest], instance.slab_height[nearest])
        room = _UNITS.size(*(instance.grid.size(max(0, side - instance.kerf)) for side in sides))
        cause += f" and leaves {room} after an edge trim of {number(instance.grid.size(instance.trim), 6)} mm"
        if excess.min() <= 2 * instance.trim:
            cause += "; it would fit without the edge trim"
    if rotated.min() <= 0:
        cause += "; it would fit if rotated, which the order forbids"
    return cause


def _excess(instance: Instance, shape: int) -> Ints:
    """By how much the shape is too large for each stock line."""
    wide, high = instance.along[shape] - instance.slab_width, instance.across[shape] - instance.slab_height
    return np.asarray(np.maximum(wide, high))
