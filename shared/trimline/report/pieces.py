"""Every piece that a plan makes, each with a label of its own and the stock that it comes from."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

from trimline.core.drawing import Job
from trimline.core.kind import Leftover
from trimline.core.plan import Layout, Plan
from trimline.core.problem import Problem, Stock
from trimline.core.units import Units, split_unit
from trimline.kinds import kind_named
from trimline.report.stamp import Stamp

_SIDES = ("width_mm", "height_mm", "thickness_mm", "length_m")


@dataclass(frozen=True)
class Piece:
    """One slit coil, roll, block or leftover.

    `P42-3-17` is the 17th product of the third layout of plan 42. A leftover's label is its `stock_id`, such
    as `L42-3`; where several alike share that stock line, they are `L42-3/1`, `L42-3/2` and so on.
    """

    label: str
    role: Literal["product", "leftover"]
    layout: int | None
    """From 0, as is `run`. Both are None for what is left only once the whole plan has run."""
    run: int | None
    size: str
    weight_kg: float | None
    grade: str | None
    thickness_mm: float | None
    heats: tuple[str, ...]
    mothers: tuple[str, ...]
    """The ids of the stock that it is cut from: several where reels are joined, none where coil is bought."""
    order: str | None = None
    stock_id: str | None = None

    @property
    def heat(self) -> str | None:
        """The heats, as they are printed."""
        return ", ".join(self.heats) or None

    @property
    def mother(self) -> str | None:
        """The mothers, as they are printed."""
        return ", ".join(self.mothers) or None


def leftover_key(leftover: Leftover) -> str:
    """The same for leftovers that share a stock line, whichever layouts leave them."""
    return json.dumps([leftover.parent, leftover.line], sort_keys=True, default=str)


@dataclass(frozen=True)
class Pieces:
    """A verified plan's pieces in cutting order, made as they are read. Its `jobs` are given in `units`."""

    problem: Problem
    plan: Plan
    jobs: Sequence[Job]
    stamp: Stamp
    units: Units

    @property
    def count(self) -> int:
        """How many there are."""
        products = sum(job.count * product.count for job in self.jobs for product in job.products)
        return products + sum(leftover.count for leftover, _ in self._leftovers.values())

    def __iter__(self) -> Iterator[Piece]:
        given: Counter[str] = Counter()
        for index, layout in enumerate(self.plan.layouts):
            left = [] if self._kind.continuous else self._left_by([_once(layout)])
            for run in range(self.jobs[index].count):
                yield from self._products(index, run)
                for leftover in left:
                    yield from self._labelled(leftover, given, index, run)
        for leftover, _ in self._leftovers.values() if self._kind.continuous else ():
            yield from self._labelled(leftover, given, None, None)

    def product(self, layout: int, serial: int) -> Piece | None:
        """The product with this number, from 1, of the layout at this position; None if there is none."""
        if not 0 <= layout < len(self.jobs) or serial < 1:
            return None
        job = self.jobs[layout]
        run, position = divmod(serial - 1, max(1, sum(product.count for product in job.products)))
        for product in job.products if run < job.count else ():
            if position < product.count:
                label = f"P{self.stamp.mark}-{layout + 1}-{serial}"
                names = job.mothers or self.plan.layouts[layout].stock_ids()
                made = Piece(
                    label, "product", layout, run, product.size, product.weight_kg, *self._steel(names)
                )
                return self._for_order(made, product.order)
            position -= product.count
        return None

    @cached_property
    def _kind(self) -> Any:
        return kind_named(self.plan.kind)

    @cached_property
    def _stock(self) -> dict[str, Stock]:
        return {line.id: line for line in self.problem.stock}

    @cached_property
    def _orders(self) -> dict[str, Any]:
        return {order.id: order for order in self.problem.orders}

    @cached_property
    def _blank(self) -> tuple[str | None, float | None]:
        return self.problem.stock_default("grade"), self.problem.stock_default("thickness_mm")

    @cached_property
    def _leftovers(self) -> dict[str, tuple[Leftover, str]]:
        leftovers = self._left_by(self.plan.layouts)
        names = self.stamp.leftover_ids or [f"L{self.stamp.mark}-{at + 1}" for at in range(len(leftovers))]
        return {leftover_key(one): (one, name) for one, name in zip(leftovers, names, strict=True)}

    def _left_by(self, layouts: Sequence[Layout]) -> list[Leftover]:
        leftovers: list[Leftover] = self._kind.stock_movement(
            self.problem, self._kind.plan_of(layouts)
        ).leftovers
        return leftovers

    def _steel(
        self, names: Sequence[str]
    ) -> tuple[str | None, float | None, tuple[str, ...], tuple[str, ...]]:
        lines = [self._stock[name] for name in names]
        grades = dict.fromkeys(line.grade or self._blank[0] for line in lines)
        thicknesses = {line.thickness_mm or self._blank[1] for line in lines}
        heats = tuple(dict.fromkeys(line.heat for line in lines if line.heat))
        thickness = thicknesses.pop() if len(thicknesses) == 1 else None
        return " / ".join(filter(None, grades)) or None, thickness, heats, tuple(names)

    def _for_order(self, piece: Piece, name: str) -> Piece:
        order = self._orders[name]
        if not piece.mothers:
            return replace(piece, order=name, grade=order.grade, thickness_mm=order.thickness_mm)
        if not self.problem.thickness_must_agree:
            return replace(piece, order=name, thickness_mm=order.thickness_mm or piece.thickness_mm)
        return replace(piece, order=name)

    def _products(self, layout: int, run: int) -> Iterator[Piece]:
        each = sum(product.count for product in self.jobs[layout].products)
        for serial in range(run * each + 1, (run + 1) * each + 1):
            if piece := self.product(layout, serial):
                yield piece

    def _labelled(
        self, leftover: Leftover, given: Counter[str], layout: int | None, run: int | None
    ) -> Iterator[Piece]:
        whole, name = self._leftovers[leftover_key(leftover)]
        line = self._kind.stock_type.model_validate({**leftover.line, "id": name, "count": 1})
        sides = [side for side in _SIDES if side != "thickness_mm" or not self.problem.thickness_must_agree]
        size = " × ".join(
            self.units.show(value, split_unit(side)[1])
            for side in sides
            if (value := getattr(line, side, None))
        )
        grade, thickness, heats, mothers = self._steel([leftover.parent])
        steel = grade, line.thickness_mm or thickness, heats, mothers
        weight = self.problem.stock_weight_kg(line)
        for _ in range(leftover.count):
            given[name] += 1
            label = name if whole.count == 1 else f"{name}/{given[name]}"
            yield Piece(label, "leftover", layout, run, size, weight, *steel, stock_id=name)


def _once(layout: Layout) -> Layout:
    return layout if layout.runs == 1 else layout.model_copy(update={"count": 1})
