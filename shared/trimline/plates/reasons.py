"""Says why an order is left unplanned."""

from collections.abc import Sequence

from trimline.core.units import Units, number
from trimline.plates.problem import MOST_PIECES_ON_A_SLAB, PlatesOrder, PlatesProblem, Slab

_UNITS = Units()


def no_room(order: PlatesOrder, made: int, slabs: int | None) -> str:
    """For an order that fits. `slabs` is how many it fits, and is given only if they are proven too few."""
    missing = f"{order.count - made:,} of the {order.count:,} ordered"
    missing += f" (a layout holds at most {MOST_PIECES_ON_A_SLAB:,} pieces)" * (made >= MOST_PIECES_ON_A_SLAB)
    if slabs is None:
        return f"no plan was found in the time that has room for {missing}"
    held = "the only slab that it fits has" if slabs == 1 else f"the {slabs:,} slabs that it fits have"
    return f"{_size(order)}; not enough stock: {held} no room left for {missing}"


def no_fit(problem: PlatesProblem, order: PlatesOrder, allowed: Sequence[Slab], blank: float) -> str:
    """For an order that fits no slab on hand. `blank` is the thickness of a line that names none, or 0."""
    if not allowed:
        return f"{_size(order)}; {'no stock is of its steel' if problem.stock else 'there is no stock'}"
    barred = len(allowed) < len(problem.stock)
    start = f"{_size(order)}; {'of the stock that it may be cut from, ' if barred else ''}"
    if not (thick := [slab for slab in allowed if (slab.thickness_mm or blank) >= (order.thickness_mm or 0)]):
        if thickest := max(slab.thickness_mm or blank for slab in allowed):
            return f"{start}the thickest slab is {number(thickest, 6)} mm thick"
        return f"{start}no line names a thickness"
    trim = problem.settings.edge_trim_mm

    def excess(slab: Slab, *, rotate: bool = order.rotate) -> float:
        upright = max(order.width_mm - slab.width_mm, order.height_mm - slab.height_mm)
        rotated = max(order.height_mm - slab.width_mm, order.width_mm - slab.height_mm)
        return round((min(upright, rotated) if rotate else upright) + 2 * trim, 6)

    if excess(slab := min(thick, key=excess)) <= 0:
        return f'{start}the stock that it fits, such as "{slab.id}", has a count of 0'
    cause = f"{start}the nearest slab" + " that is thick enough" * bool(order.thickness_mm)
    cause += f', "{slab.id}", is {_UNITS.size(slab.width_mm, slab.height_mm)}'
    if trim:
        room = _UNITS.size(max(0, slab.width_mm - 2 * trim), max(0, slab.height_mm - 2 * trim))
        cause += f" and leaves {room} after an edge trim of {number(trim, 6)} mm"
        cause += "; it would fit without the edge trim" * (excess(slab) <= 2 * trim)
    turnable = any(excess(other, rotate=True) <= 0 for other in thick)
    return cause + "; it would fit if rotated, which the order forbids" * turnable


def _size(order: PlatesOrder) -> str:
    return _UNITS.size(*filter(None, (order.width_mm, order.height_mm, order.thickness_mm)))
