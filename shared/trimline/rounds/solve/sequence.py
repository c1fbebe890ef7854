"""The running order."""

from collections.abc import Sequence
from datetime import date

from trimline.rounds.plan import RoundsLayout
from trimline.rounds.problem import RoundsProblem


def running_order(problem: RoundsProblem, layouts: Sequence[RoundsLayout]) -> list[RoundsLayout]:
    """The earliest due first, and otherwise coil by coil, the most urgent first. A set-up is never parted.

    The coil comes off the press for every change of the head, so going back to a width costs nothing.
    """
    orders = {order.id: order for order in problem.orders}
    setups: dict[tuple[float, str, float, float], list[RoundsLayout]] = {}

    def due(layout: RoundsLayout) -> date:
        return date.max if orders[layout.order].optional else orders[layout.order].due or date.max

    for layout in sorted(layouts, key=lambda it: (due(it), -orders[it.order].priority)):
        order = orders[layout.order]
        setups.setdefault(
            (order.thickness_mm or 0, order.grade or "", layout.width_mm, order.across_mm), []
        ).append(layout)
    places = sorted(
        setups, key=lambda it: (due(setups[it][0]), it[:3], -orders[setups[it][0].order].priority, it)
    )
    return [layout for setup in places for layout in setups[setup]]
