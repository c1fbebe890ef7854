"""Splits a problem into its independent parts: orders, and the stock that they may use."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Generic

from trimline.core.eligibility import Eligibility
from trimline.core.kind import ProblemT
from trimline.core.plan import Layout, Unplanned
from trimline.core.problem import Order, Stock, folded
from trimline.core.units import listed, number


@dataclass(frozen=True)
class Part(Generic[ProblemT]):
    """A piece of a problem that shares no stock line with the others. `name` says its grades and gauges."""

    name: str
    problem: ProblemT


@dataclass(frozen=True)
class Division(Generic[ProblemT]):
    """A problem's parts, in the order of their first orders, and the orders that no line may serve."""

    parts: list[Part[ProblemT]]
    stranded: list[Unplanned]

    def layouts_by_part(self, layouts: Iterable[Layout]) -> list[list[Layout]]:
        """The layouts of a verified plan that belong to each part, in their running order."""
        homes = {order.id: at for at, part in enumerate(self.parts) for order in part.problem.orders}
        sorted_out: list[list[Layout]] = [[] for _ in self.parts]
        for layout in layouts:
            if (home := homes.get(next(iter(layout.order_ids()), ""))) is not None:
                sorted_out[home].append(layout)
        return sorted_out


def divide(problem: ProblemT) -> Division[ProblemT]:
    """Two orders are in one part if a chain of shared stock lines joins them. Sizes play no part in it."""
    if not problem.needs_stock or not problem.stock or not problem.orders:
        return Division([Part("all", problem)], [])
    rules = Eligibility(problem)
    leaders = _leaders(rules.usable, max(rules.stock_classes) + 1)
    orders: dict[int, list[Order]] = defaultdict(list)
    stranded = []
    for position, (order, group) in enumerate(zip(problem.orders, rules.order_classes, strict=True)):
        if rules.usable[group]:
            orders[leaders[next(iter(rules.usable[group]))]].append(order)
        else:
            stranded.append(Unplanned(order=order.id, reason=rules.refusal(position)))
    wanted = frozenset().union(*rules.usable)
    stock: dict[int, list[Stock]] = defaultdict(list)
    for line, group in zip(problem.stock, rules.stock_classes, strict=True):
        if group in wanted:
            stock[leaders[group]].append(line)
    blank = problem.with_lines((), ())
    parts = [
        Part(_name(blank, rules, lines, stock[leader]), blank.with_lines(lines, stock[leader]))
        for leader, lines in orders.items()
    ]
    return Division(parts, stranded)


def _leaders(joined: Sequence[frozenset[int]], count: int) -> list[int]:
    """For each class of stock, one class that stands for all those that orders join it to."""
    leaders = list(range(count))

    def leader(member: int) -> int:
        while leaders[member] != member:
            leaders[member] = leaders[leaders[member]]
            member = leaders[member]
        return member

    for members in filter(None, joined):
        first = leader(min(members))
        for member in members:
            leaders[leader(member)] = first
    return [leader(member) for member in range(count)]


def _name(problem: ProblemT, rules: Eligibility, orders: Sequence[Order], stock: Sequence[Stock]) -> str:
    """`DC01, 1.5 mm, Z275`."""
    grades = {folded(grade): grade for line in stock if (grade := rules.grade_of(line))}
    gauges = sorted({gauge for line in stock if (gauge := rules.thickness_of(line))})
    words = [listed(list(grades.values()), " / ")]
    if gauges and problem.thickness_must_agree:
        words.append(" to ".join(number(gauge, 6) for gauge in sorted({gauges[0], gauges[-1]})) + " mm")
    for name, value in (orders[0].traits or {}).items():
        if all((order.traits or {}).get(name) == value for order in orders):
            words.append(value)
    if all(order.only_stock for order in orders) or not any(words):
        words.append(listed([line.id for line in stock], " / "))
    return ", ".join(filter(None, words))
