"""Says why an order is left unplanned."""

import numpy as np

from trimline.core.units import Units, number
from trimline.optimise.arrays import Ints
from trimline.plates.solve.model import BARRED, Model
from trimline.plates.solve.tuning import MOST_PIECES_ON_A_SLAB

_UNITS = Units()


def reason(model: Model, order: int, made: int) -> str:
    """The order's size and the cause. The stock is blamed only where that is proven."""
    line, stock = model.problem.orders[order], model.problem.stock
    size = _UNITS.size(*filter(None, (line.width_mm, line.height_mm, line.thickness_mm)))
    missing = f"{line.count - made:,} of the {line.count:,} ordered"
    limit = f" (a layout holds at most {MOST_PIECES_ON_A_SLAB:,} pieces)" * (made >= MOST_PIECES_ON_A_SLAB)
    if model.demand[order] and not model.short[order]:
        return f"{size}; no plan was found in the time that has room for {missing}{limit}"
    allowed = np.flatnonzero(model.access(np.array([order]), model.lines)[:, 0] != BARRED)
    if not len(allowed):
        return f"{size}; {'no stock is of its steel' if stock else 'there is no stock'}"
    fitting = allowed[model.fits(np.array([order]), allowed)[:, 0]].tolist()
    if not fitting:
        among = "of the stock that it may be cut from, " * (len(allowed) < len(stock))
        return f"{size}; {among}{_misfit(model, order, allowed)}"
    if not (slabs := int(model.supply[fitting].sum())):
        return f'{size}; the stock that it fits, such as "{stock[fitting[0]].id}", has a count of 0'
    held = "the only slab that it fits has" if slabs == 1 else f"the {slabs:,} slabs that it fits have"
    return f"{size}; not enough stock: {held} no room left for {missing}{limit}"


def _misfit(model: Model, order: int, allowed: Ints) -> str:
    thick = allowed[model.gauge[allowed] >= model.thickness[order]]
    if not len(thick):
        thickest = model.grid.size(model.gauge[allowed].max())
        return (
            f"the thickest slab is {number(thickest, 6)} mm thick"
            if thickest
            else "no line names a thickness"
        )
    upright, rotated = (
        np.maximum(
            model.along[shape] - model.slab_width[thick], model.across[shape] - model.slab_height[thick]
        )
        for shape in (2 * order, 2 * order + 1)
    )
    excess = np.minimum(upright, rotated) if model.rotates[order] else upright
    slab, trim = model.problem.stock[thick[excess.argmin()]], model.settings.edge_trim_mm
    named = "the nearest slab" + " that is thick enough" * bool(model.thickness[order])
    cause = f'{named}, "{slab.id}", is {_UNITS.size(slab.width_mm, slab.height_mm)}'
    if trim:
        room = _UNITS.size(max(0, slab.width_mm - 2 * trim), max(0, slab.height_mm - 2 * trim))
        cause += f" and leaves {room} after an edge trim of {number(trim, 6)} mm"
        if excess.min() <= 2 * model.trim:
            cause += "; it would fit without the edge trim"
    return cause + "; it would fit if rotated, which the order forbids" * bool(rotated.min() <= 0)
