"""Checks that each order is cut from stock that it may use, from the documents' raw fields.

It says again, in its own way, what `core.eligibility` says to the solvers, so that a mistake in either shows.
"""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal

from trimline.core.plan import Layout
from trimline.core.problem import Order, Problem, Stock


class Provenance:
    """The rules on grade, thickness, traits, named, blocked and optional lines, for every kind."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.orders = {order.id: order for order in problem.orders}
        self.stock = {line.id: line for line in problem.stock}
        self._blank_grade = problem.settings.grade
        if self._blank_grade is None and all(line.grade is None for line in problem.stock):
            grades = {_plain(order.grade): order.grade for order in problem.orders if order.grade}
            self._blank_grade = grades.popitem()[1] if len(grades) == 1 else None
        self._blank_thickness = problem.settings.thickness_mm
        if self._blank_thickness is None and all(line.thickness_mm is None for line in problem.stock):
            gauges = {order.thickness_mm for order in problem.orders if order.thickness_mm}
            self._blank_thickness = gauges.pop() if len(gauges) == 1 else None

    def faults(self, layouts: Sequence[Layout]) -> Iterator[str]:
        """The violations, each with its place. Ids that are unknown are left to the kind's verifier."""
        for position, layout in enumerate(layouts):
            orders, lines = self._lines_of(layout)
            if orders and layout.opens_stock and all(order.optional for order in orders):
                yield f"layouts[{position}]: no stock is opened for optional orders alone"
            for line in lines:
                if line.blocked:
                    yield f'layouts[{position}]: stock "{line.id}" is blocked'
                for order in orders:
                    if fault := self.mismatch(order, line):
                        yield f"layouts[{position}]: {fault}"

    def mismatch(self, order: Order, line: Stock) -> str | None:
        """Why `order` may not be cut from `line`, blocked or not; None if it may."""
        asks, holds = f'order "{order.id}"', f'stock "{line.id}"'
        if order.only_stock is not None and line.id not in order.only_stock:
            return f"{asks} may be cut only from {', '.join(order.only_stock[:5])}, and not from {holds}"
        grade = line.grade or self._blank_grade
        if order.grade and (grade is None or _plain(grade) not in self._grades_for(order.grade)):
            return f"{asks} is {order.grade}, but {holds} {f'is {grade}' if grade else 'names no grade'}"
        if order.thickness_mm and self._problem.thickness_must_agree:
            asks += f" is {order.thickness_mm:g} mm thick"
            if (thickness := line.thickness_mm or self._blank_thickness) is None:
                return f"{asks}, but {holds} names no thickness"
            apart = abs(Decimal(repr(thickness)) - Decimal(repr(order.thickness_mm)))
            if apart > Decimal(repr(order.thickness_tolerance_mm)):
                return f"{asks}, but {holds} is {thickness:g} mm"
        held = [(_plain(name), _plain(value)) for name, value in (line.traits or {}).items()]
        for name, value in (order.traits or {}).items():
            if (_plain(name), _plain(value)) not in held:
                return f'order "{order.id}" needs {name} {value}, which {holds} does not have'
        return None

    def substitutions(self, layouts: Sequence[Layout]) -> dict[tuple[str, str], int]:
        """For each order and other grade that it is cut from, in how many runs."""
        runs: dict[tuple[str, str], int] = {}
        for layout in layouts if self._problem.settings.substitutes else ():
            orders, lines = self._lines_of(layout)
            for grade in dict.fromkeys(line.grade or self._blank_grade for line in lines):
                for order in orders:
                    if order.grade and grade and _plain(order.grade) != _plain(grade):
                        runs[order.id, grade] = runs.get((order.id, grade), 0) + layout.runs
        return runs

    def _lines_of(self, layout: Layout) -> tuple[list[Order], list[Stock]]:
        return (
            [self.orders[name] for name in layout.order_ids() if name in self.orders],
            [self.stock[name] for name in layout.stock_ids() if name in self.stock],
        )

    def _grades_for(self, ordered: str) -> list[str]:
        grades = [_plain(ordered)]
        for grade, others in (self._problem.settings.substitutes or {}).items():
            if _plain(grade) == grades[0]:
                grades += map(_plain, others)
        return grades


def _plain(name: str) -> str:
    return re.sub(r"\s", "", name).casefold()
