"""The running order by due date."""

import heapq
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import TypeVar

from trimline.core.plan import Layout
from trimline.core.problem import Problem

LayoutT = TypeVar("LayoutT", bound=Layout)


def due_of(problem: Problem) -> Callable[[Layout], date]:
    """A sort key: the earliest due date among a layout's orders. Optional orders hurry nothing."""
    dues = {order.id: date.max if order.optional else order.due or date.max for order in problem.orders}
    return lambda layout: min((dues[name] for name in layout.order_ids()), default=date.max)


def interleave(problem: Problem, runs: Iterable[Sequence[LayoutT]]) -> list[LayoutT]:
    """Merges sequences, each keeping its own order, so that whatever is due first is finished first.

    Layouts of one sequence stay together unless a due date parts them.
    """
    due = due_of(problem)
    dated = []
    for layouts in runs:
        # A layout is as urgent as any that must wait for it.
        needed, keyed = date.max, []
        for layout in reversed(layouts):
            needed = min(needed, due(layout))
            keyed.append((needed, layout))
        dated.append(keyed[::-1])
    return [layout for _, layout in heapq.merge(*dated, key=lambda pair: pair[0])]
