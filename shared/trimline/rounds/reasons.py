"""Why an order is left unplanned, in a planner's words."""

from typing import NamedTuple

from trimline.core.units import number
from trimline.rounds.problem import RoundsOrder, RoundsProblem

NOT_FOUND = "no plan that punches all of it was found in the time; a longer limit may find one"


class Coil(NamedTuple):
    """A width in stock that an order fits: the metres that it needs, and that the lines it may use hold."""

    width: float
    needed: float
    held: float
    is_open: bool
    """False if `max_widths` bars it, beside the widths that the plan uses."""


def unfit_reason(problem: RoundsProblem, order: RoundsOrder, widest: float | None) -> str:
    """For an order of which no blank can be punched. `widest` is the widest coil that it may use."""
    if order.only_stock and not problem.needs_stock:
        return "it may be cut only from named stock, but the coil is bought"
    if widest is None:
        return "no coil is in stock" + " that it may be cut from" * any(it.count != 0 for it in problem.stock)
    source = "the widest stock" if problem.needs_stock else "the widest coil to buy"
    room = max(0.0, widest - float(2 * problem.settings.margin_mm))
    return f"{number(order.across_mm, 6)} mm across; {source} leaves {number(room, 6)} mm after edge trim"


def shortage_reason(problem: RoundsProblem, order: RoundsOrder, coils: list[Coil], *, proven: bool) -> str:
    """For an order that the stock does not cover. `proven` says that no plan covers all the orders."""
    alone = all(coil.needed > coil.held for coil in coils)
    if not alone and not proven:
        return NOT_FOUND
    limit = f"max_widths ({problem.settings.max_widths}) allows no further width"
    if not alone and not any(coil.is_open for coil in coils):
        return f"{number(order.across_mm, 6)} mm across: it fits none of the coils in use, and {limit}"
    coil = max((it for it in coils if alone or it.is_open), key=lambda it: it.held / it.needed)
    reason = f"needs {number(coil.needed, 2)} m of the {number(coil.width, 6)} mm coil; "
    reason += f"the stock holds {number(coil.held, 2)} m" + ", which other orders share" * (
        coil.needed <= coil.held
    )
    if not alone and not all(it.is_open for it in coils):
        return f"{reason}, and {limit}"
    return f"not enough stock: {reason}" + ", and an order is punched from one width" * (len(coils) > 1)
