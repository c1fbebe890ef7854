"""The running order. Slabs are sawn one by one, so any order costs the same."""

from collections.abc import Iterable

from trimline.optimise.sequence import due_of
from trimline.plates.plan import Layout
from trimline.plates.problem import PlatesProblem


def running_order(problem: PlatesProblem, layouts: Iterable[Layout]) -> list[Layout]:
    """The earliest due first, then the highest priority, and those of one stock line together."""
    due, priorities = due_of(problem), {one.id: one.priority for one in problem.orders if not one.optional}

    def place(layout: Layout) -> tuple[object, ...]:
        priority = max(priorities[name] for name in layout.order_ids() if name in priorities)
        return due(layout), -priority, layout.stock

    return sorted(layouts, key=place)
