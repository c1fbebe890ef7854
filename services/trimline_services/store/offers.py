"""What could go into a coil or rolls layout that is being edited: other orders, and other stock."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

from pydantic import BaseModel

from trimline.core.problem import Stock
from trimline.core.provenance import Provenance
from trimline_services.store.editing import Draft

_MOST_OFFERS = 10
_MOST_TRIALS = 15
"""Each offer is put to the verifier, which must still answer while the planner types."""
_MOST_SWAPS = 50


class Offer(BaseModel):
    """An order of which one more strip verifies. `missing` is what the layouts lack of it, in its `unit`."""

    id: str
    width_mm: float
    missing: float | None
    unit: str | None
    optional: bool


class Room(BaseModel):
    """The width that a layout, or one section of it, leaves unordered, edge trim included."""

    layout: int
    section: int | None
    free_mm: float
    orders: list[Offer]


class Swap(BaseModel):
    """A free stock line that the layout's orders may be cut from, and that is as wide as its strips."""

    id: str
    width_mm: float
    length_m: float | None
    weight_kg: float | None
    count: int | None


class Offers:
    """For the layout at `index` of a draft. Other kinds, and layouts with unknown ids, get none."""

    def __init__(self, draft: Draft, index: int) -> None:
        self._draft, self._index = draft, index
        self._layout: Any = draft.layouts[index]
        self._orders: dict[str, Any] = {order.id: order for order in draft.problem.orders}
        self._stock: dict[str, Any] = {line.id: line for line in draft.problem.stock}
        self._rules = Provenance(draft.problem)
        self._trials = 0

    def rooms(self) -> list[Room]:
        """One for each knife setting, with orders that are short first, and then the widest."""
        rooms = []
        for section, strips in self._settings():
            width = getattr(self._layout, "width_mm", None) or self._stock[self._layout.stock].width_mm
            free = round(width - sum(self._orders[name].width_mm for name in strips), 6)
            offers = list(islice(self._offers(section, free), _MOST_OFFERS))
            rooms.append(Room(layout=self._index, section=section, free_mm=free, orders=offers))
        return rooms

    def swaps(self) -> list[Swap]:
        """The narrowest first."""
        widths = [sum(self._orders[name].width_mm for name in strips) for _, strips in self._settings()]
        if not widths:
            return []
        wanted = [self._orders[name] for name in self._layout.order_ids()]
        taken = {name for layout in self._draft.layouts for name in layout.stock_ids()}
        lines: list[Any] = list(self._draft.books.stock().values())
        usable = [
            line
            for line in sorted(lines, key=lambda line: line.width_mm)
            if line.width_mm >= max(widths)
            and line.id != self._layout.stock
            and not (line.blocked or (line.count == 1 and line.id in taken))
            and not any(self._rules.mismatch(order, line) for order in wanted)
        ]
        return [self._swap(line) for line in usable[:_MOST_SWAPS]]

    def _swap(self, line: Any) -> Swap:
        rules = self._draft.problem
        length = rules.mother(line).length_m if hasattr(rules, "mother") else line.length_m
        weight = rules.stock_weight_kg(line)
        return Swap(id=line.id, width_mm=line.width_mm, length_m=length, weight_kg=weight, count=line.count)

    def _settings(self) -> list[tuple[int | None, Sequence[str]]]:
        layout = self._layout
        if getattr(layout, "stock", None) not in self._stock or set(layout.order_ids()) - self._orders.keys():
            return []
        if self._draft.problem.kind == "coil":
            return [(position, section.strips) for position, section in enumerate(layout.sections)]
        return [(None, layout.pieces)] if self._draft.problem.kind == "rolls" else []

    @cached_property
    def _candidates(self) -> list[tuple[Any, Offer]]:
        plan, line = self._draft.plan, self._stock[self._layout.stock]
        made = {one.order: one for one in plan.fulfilment} if plan else {}
        found = []
        demanded: dict[str, Any] = self._draft.books.orders() | self._orders
        for order in demanded.values():
            if self._rules.mismatch(order, line) is None:
                one, weight = made.get(order.id), order.weight_kg
                missing = round(one.ordered - one.planned, 6) if one else weight or order.count
                unit = one.unit if one else "kg" if weight else "pieces"
                facts = {"missing": missing, "unit": unit, "optional": order.optional}
                found.append((order, Offer(id=order.id, width_mm=order.width_mm, **facts)))
        met = {name for name, one in made.items() if one.met}
        return sorted(found, key=lambda pair: (pair[1].id in met, -pair[1].width_mm))

    def _offers(self, section: int | None, free: float) -> Iterator[Offer]:
        for order, offer in self._candidates if self._draft.plan else ():
            if order.width_mm <= free and self._trials < _MOST_TRIALS * (1 + (section or 0)):
                self._trials += 1
                if self._verifies(section, order):
                    yield offer

    def _verifies(self, section: int | None, order: Any) -> bool:
        """Whether the strip breaks no further rule, in this layout and those that make the same order."""
        layout = self._layout
        if section is None:
            longer = layout.model_copy(update={"pieces": [*layout.pieces, order.id]})
        else:
            sections = list(layout.sections)
            wider = {"strips": [*sections[section].strips, order.id], "strip_weights_kg": None}
            sections[section] = sections[section].model_copy(update=wider)
            longer = layout.model_copy(update={"sections": sections})
        others = [
            one
            for at, one in enumerate(self._draft.layouts)
            if at != self._index and order.id in one.order_ids()
        ]
        names = dict.fromkeys(name for one in (longer, *others) for name in one.order_ids())
        lines: list[Stock] = [
            self._stock[name] for name in {n for one in (longer, *others) for n in one.stock_ids()}
        ]
        problem = self._blank.with_lines([self._orders.get(name, order) for name in names], lines)
        kind = self._draft.books.material.kind
        after = kind.verify(problem, kind.plan_of([longer, *others])).violations
        return not after or len(after) <= len(
            kind.verify(problem, kind.plan_of([layout, *others])).violations
        )

    @cached_property
    def _blank(self) -> Any:
        return self._draft.problem.with_lines((), ())
