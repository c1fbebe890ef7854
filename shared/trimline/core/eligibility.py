"""Which stock an order may be cut from, as the solvers see it. `core.provenance` checks it afresh."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import TypeVar

from trimline.core.fields import SIZE_DECIMALS
from trimline.core.problem import Order, Problem, Stock, folded
from trimline.core.units import number

_Key = TypeVar("_Key", bound=Hashable)
_Traits = frozenset[tuple[str, str]]


@dataclass(frozen=True)
class _Wish:
    """What an order asks of its stock. None takes any."""

    grade: str | None
    thickness: float | None
    tolerance: float
    traits: _Traits
    only: frozenset[str] | None


@dataclass(frozen=True)
class _Steel:
    """What a stock line is. It has a `name` only if some order asks for it by name."""

    grade: str | None
    thickness: float | None
    traits: _Traits
    name: str | None
    blocked: bool


class Eligibility:
    """Orders and stock lines, by position, sorted into classes that are treated alike.

    A book has few classes however many lines it has, so a model should work with `order_classes`,
    `stock_classes` and `usable` rather than ask about every pair. Sizes are not judged here.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._grade: str | None = problem.stock_default("grade")
        self._thickness: float | None = problem.stock_default("thickness_mm")
        self._stand_ins: dict[str, set[str]] = defaultdict(set)
        for ordered, others in (problem.settings.substitutes or {}).items():
            self._stand_ins[folded(ordered)] |= set(map(folded, others))
        named = {name for order in problem.orders for name in order.only_stock or ()}
        self.order_classes, self._wishes = _classified(map(self._wish, problem.orders))
        """For each order, the number of its class."""
        self.stock_classes, self._steels = _classified(self._steel(line, named) for line in problem.stock)
        """For each stock line, the number of its class."""
        self.usable = self._usable()
        """For each class of orders, the classes of stock that it may be cut from."""

    @property
    def is_free(self) -> bool:
        """Whether every order may be cut from every line, with no substitute among them."""
        return all(
            len(classes) == len(self._steels)
            and all(wish.grade in (None, steel.grade) for steel in self._steels)
            for wish, classes in zip(self._wishes, self.usable, strict=True)
        )

    def allows(self, order: int, line: int) -> bool:
        """Whether the order at this position may be cut from the stock line at that one."""
        return self.stock_classes[line] in self.usable[self.order_classes[order]]

    def is_substitute(self, order: int, line: int) -> bool:
        """Whether an allowed line is of another grade than the order names."""
        grade = self._wishes[self.order_classes[order]].grade
        return grade is not None and grade != self._steels[self.stock_classes[line]].grade

    def grade_of(self, line: Stock) -> str | None:
        """The line's grade, or the one that stands for it."""
        return line.grade or self._grade

    def thickness_of(self, line: Stock) -> float | None:
        """The line's thickness, or the one that stands for it."""
        return line.thickness_mm or self._thickness

    def refusal(self, order: int) -> str:
        """Why an order may be cut from no line at all, naming the first demand that nothing meets."""
        asked, wish = self._problem.orders[order], self._wishes[self.order_classes[order]]
        steels, scope = self._steels, "no stock"
        if not steels:
            return "there is no stock"
        if wish.only is not None:
            names = ", ".join(f'"{name}"' for name in (asked.only_stock or [])[:5])
            if not (steels := [steel for steel in steels if steel.name in wish.only]):
                return f"it may be cut only from {names}, which the stock does not hold"
            scope = f"none of the stock that it is tied to ({names})"
        demands = []
        if asked.grade:
            demands.append(f"of grade {asked.grade}")
            steels = [steel for steel in steels if self._grade_suits(wish, steel)]
        if steels and wish.thickness:
            play = f" ± {number(wish.tolerance, 6)}" if wish.tolerance else ""
            demands.append(f"{number(wish.thickness, 6)}{play} mm thick")
            steels = [steel for steel in steels if _thickness_suits(wish, steel)]
        if steels and asked.traits:
            demands.append("marked " + ", ".join(f"{name} {value}" for name, value in asked.traits.items()))
            steels = [steel for steel in steels if wish.traits <= steel.traits]
        if steels:
            return "all the stock that it may be cut from is blocked"
        return f"{scope} is {' and '.join(demands)}"

    def _wish(self, order: Order) -> _Wish:
        thickness = order.thickness_mm if self._problem.thickness_must_agree else None
        return _Wish(
            order.grade and folded(order.grade),
            thickness,
            order.thickness_tolerance_mm if thickness else 0.0,
            _traits(order),
            None if order.only_stock is None else frozenset(order.only_stock),
        )

    def _steel(self, line: Stock, named: set[str]) -> _Steel:
        grade = self.grade_of(line)
        thickness = self.thickness_of(line) if self._problem.thickness_must_agree else None
        name = line.id if line.id in named else None
        return _Steel(grade and folded(grade), thickness, _traits(line), name, line.blocked)

    def _usable(self) -> list[frozenset[int]]:
        by_grade: dict[str | None, list[int]] = defaultdict(list)
        by_name = {steel.name: position for position, steel in enumerate(self._steels)}
        for position, steel in enumerate(self._steels):
            by_grade[steel.grade].append(position)

        def candidates(wish: _Wish) -> Iterable[int]:
            if wish.only is not None:
                return (by_name[name] for name in wish.only if name in by_name)
            if wish.grade is None:
                return range(len(self._steels))
            return (one for grade in {wish.grade, *self._stand_ins[wish.grade]} for one in by_grade[grade])

        return [
            frozenset(position for position in candidates(wish) if self._suits(wish, self._steels[position]))
            for wish in self._wishes
        ]

    def _suits(self, wish: _Wish, steel: _Steel) -> bool:
        return (
            not steel.blocked
            and self._grade_suits(wish, steel)
            and _thickness_suits(wish, steel)
            and wish.traits <= steel.traits
        )

    def _grade_suits(self, wish: _Wish, steel: _Steel) -> bool:
        return wish.grade is None or wish.grade == steel.grade or steel.grade in self._stand_ins[wish.grade]


def stock_preference(line: Stock) -> tuple[bool, date]:
    """A sort key among lines that serve equally well: leftovers first, then the oldest."""
    return not getattr(line, "leftover", False), line.received or date.max


def _thickness_suits(wish: _Wish, steel: _Steel) -> bool:
    if wish.thickness is None or steel.thickness is None:
        return wish.thickness is None
    return round(abs(wish.thickness - steel.thickness), SIZE_DECIMALS) <= wish.tolerance


def _traits(line: Order | Stock) -> _Traits:
    return frozenset((folded(name), folded(value)) for name, value in (line.traits or {}).items())


def _classified(keys: Iterable[_Key]) -> tuple[list[int], Sequence[_Key]]:
    numbers: dict[_Key, int] = {}
    return [numbers.setdefault(key, len(numbers)) for key in keys], list(numbers)
