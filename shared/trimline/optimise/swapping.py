"""Moves layouts to stock that serves just as well, and that a mill would rather use up.

Lines that differ only in their name, steel and age give the same layouts and the same objective, so no kind's
search need tell them apart.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from trimline.core.eligibility import Eligibility, stock_preference
from trimline.core.plan import Layout
from trimline.core.problem import Problem
from trimline.optimise.search import Search

_IMMATERIAL = {"id", "count", "grade", "traits", "heat", "location", "received", "blocked"}


def prefer_own_grade_and_old_stock(search: Search[Any]) -> None:
    """Offers the best plan again, on the ordered grade and the oldest stock wherever a like line is free."""
    problem, plan = search.certifier.problem, search.best
    if not problem.settings.substitutes and not any(line.received for line in problem.stock):
        return
    if not all(
        isinstance(getattr(layout, "stock", None), str) and hasattr(layout, "count")
        for layout in plan.layouts
    ):
        return
    yard, layouts = _Yard(problem, plan.layouts), list(plan.layouts)
    while (moved := [new for layout in layouts for new in yard.moved(layout)]) != layouts:
        layouts = moved
    if layouts != list(plan.layouts):
        found = search.certifier.appraise(plan.model_copy(update={"layouts": layouts}))
        if found.plan and not found.violations:
            search.offer(found.plan)


class _Yard:
    def __init__(self, problem: Problem, layouts: Sequence[Layout]) -> None:
        self._stock, self._rules = problem.stock, Eligibility(problem)
        self._orders = {order.id: position for position, order in enumerate(problem.orders)}
        self._lines = {line.id: position for position, line in enumerate(problem.stock)}
        alike: dict[str, list[int]] = defaultdict(list)
        self._alike = [alike[line.model_dump_json(exclude=_IMMATERIAL)] for line in problem.stock]
        for position, group in enumerate(self._alike):
            group.append(position)
        self._used: Counter[int] = Counter()
        for layout in layouts:
            self._used[self._lines[layout.stock_ids()[0]]] += layout.runs

    def moved(self, layout: Layout) -> list[Layout]:
        """The layout, with as many of its runs as can be on the best line that has pieces free."""
        orders = [self._orders[name] for name in layout.order_ids()]
        present = self._lines[layout.stock_ids()[0]]

        def rank(line: int) -> tuple[int, object]:
            substitutes = sum(self._rules.is_substitute(order, line) for order in orders)
            return substitutes, stock_preference(self._stock[line])

        others = (
            line
            for line in self._alike[present]
            if self._free(line, 1) and all(self._rules.allows(order, line) for order in orders)
        )
        if (best := min((present, *others), key=rank)) == present:
            return [layout]
        runs = self._free(best, layout.runs)
        self._used.update({best: runs, present: -runs})
        moved = layout.model_copy(update={"stock": self._stock[best].id, "count": runs})
        rest = layout.model_copy(update={"count": layout.runs - runs})
        return [moved, rest] if runs < layout.runs else [moved]

    def _free(self, line: int, wanted: int) -> int:
        count = self._stock[line].count
        return wanted if count is None else min(wanted, count - self._used[line])
