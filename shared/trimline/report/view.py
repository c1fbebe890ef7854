"""A verified plan in a reader's words and units: what summaries, pages and cut lists are made from."""

from dataclasses import dataclass
from functools import cached_property

from trimline.core.drawing import Job
from trimline.core.kind import Leftover
from trimline.core.plan import Fulfilment, Plan
from trimline.core.problem import Order, Problem
from trimline.core.units import Units, split_unit
from trimline.kinds import kind_named
from trimline.report.palette import Fill, order_fill
from trimline.report.stamp import Stamp, stamp_of_file
from trimline.report.svg import Picture, render


@dataclass(frozen=True)
class OrderLine:
    order: Order
    fill: Fill
    ordered: str
    planned: str
    share: str
    missing: str
    reason: str


@dataclass(frozen=True)
class Label:
    """A tag for the pieces of one size that a layout makes for an order."""

    layout: int
    stock: str
    order: Order
    size: str


def capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]


@dataclass(frozen=True)
class PlanView:
    problem: Problem
    plan: Plan
    units: Units
    booked: Stamp | None = None

    @cached_property
    def stamp(self) -> Stamp:
        return self.booked or stamp_of_file(self.plan)

    @property
    def title(self) -> str:
        return self.problem.name or kind_named(self.plan.kind).title

    @cached_property
    def headline(self) -> list[tuple[str, str]]:
        """The objective, its bound, the gap between them and the trim, each with its caption."""
        name, unit = split_unit(kind_named(self.plan.kind).objective_name)
        bound, gap = self.plan.bound, self.plan.gap
        return [
            (capitalised(name), self.units.show(self.plan.objective or 0, unit)),
            ("Bound", "none" if bound is None else self.units.show(bound, unit)),
            ("Gap", "unknown" if gap is None else self.units.show(gap, "ratio")),
            ("Trim", self.units.show(self.plan.figures.get("trim_ratio", 0), "ratio")),
        ]

    @cached_property
    def figures(self) -> list[tuple[str, str]]:
        """The kind's other figures."""
        named = (
            (split_unit(field), value) for field, value in self.plan.figures.items() if field != "trim_ratio"
        )
        return [(capitalised(name), self.units.show(value, unit)) for (name, unit), value in named]

    @cached_property
    def fills(self) -> dict[str, Fill]:
        return {order.id: order_fill(position) for position, order in enumerate(self.problem.orders)}

    @cached_property
    def orders(self) -> list[OrderLine]:
        return [self._order_line(line) for line in self.plan.fulfilment]

    @cached_property
    def unplanned(self) -> list[OrderLine]:
        return [line for line in self.orders if line.missing]

    @cached_property
    def jobs(self) -> list[Job]:
        return kind_named(self.plan.kind).jobs(self.problem, self.plan, self.units)

    @cached_property
    def pictures(self) -> list[Picture]:
        return render([job.drawing for job in self.jobs], self.fills)

    @cached_property
    def overview(self) -> Picture | None:
        draw = kind_named(self.plan.kind).overview
        if draw is None or not self.plan.layouts:
            return None
        return render([draw(self.problem, self.plan, self.units)], self.fills)[0]

    @cached_property
    def job_titles(self) -> list[str]:
        return [
            f"Layout {number} · {job.count:,} × {job.stock}: {job.description}"
            for number, job in enumerate(self.jobs, 1)
        ]

    @cached_property
    def leftovers(self) -> list[Leftover]:
        return kind_named(self.plan.kind).stock_movement(self.problem, self.plan).leftovers

    @cached_property
    def labels(self) -> list[Label]:
        return [
            Label(number, job.stock, self._orders_by_id[order], size)
            for number, job in enumerate(self.jobs, 1)
            for order, size in dict.fromkeys(
                (shape.order, shape.detail) for shape in job.drawing.shapes if shape.role == "piece"
            )
            if order is not None
        ]

    def leftover_sides(self, leftover: Leftover) -> dict[str, float]:
        """A leftover's dimensions, without the terms that it inherits from its parent."""
        return {
            field: value
            for field, value in leftover.line.items()
            if field in ("width_mm", "height_mm", "thickness_mm", "length_m")
            and isinstance(value, int | float)
        }

    def leftover_size(self, leftover: Leftover) -> str:
        """`412 mm × 230 m`."""
        sides = self.leftover_sides(leftover).items()
        return " × ".join(self.units.show(value, split_unit(field)[1]) for field, value in sides)

    def step_columns(self, job: Job) -> dict[str, bool]:
        """The fields that any step of the job fills in, and whether each holds numbers."""
        columns: dict[str, bool] = {}
        for field in dict.fromkeys(field for step in job.steps for field in step):
            if values := [step[field] for step in job.steps if step.get(field) is not None]:
                columns[field] = not isinstance(values[0], str)
        return columns

    def heading(self, field: str) -> str:
        """A column's heading: `Width (in)` for `width_mm`."""
        name, unit = split_unit(field)
        return capitalised(name) + (f" ({self.units.symbol(unit)})" if unit else "")

    def cell(self, field: str, value: str | float | None) -> str:
        """A value in the column that `heading` names."""
        if value is None or isinstance(value, str):
            return value or ""
        unit = split_unit(field)[1]
        return self.units.bare(value, unit) if unit else self.units.show(value, None)

    @cached_property
    def _orders_by_id(self) -> dict[str, Order]:
        return {order.id: order for order in self.problem.orders}

    @cached_property
    def _reasons(self) -> dict[str, str]:
        return {line.order: line.reason for line in self.plan.unplanned}

    def _order_line(self, line: Fulfilment) -> OrderLine:
        def amount(value: float) -> str:
            return self.units.show(value, line.unit) + (" pcs" if line.unit == "pieces" else "")

        return OrderLine(
            order=self._orders_by_id[line.order],
            fill=self.fills[line.order],
            ordered=amount(line.ordered),
            planned=amount(line.planned),
            share=self.units.show(line.planned / line.ordered, "ratio") if line.ordered else "",
            missing="" if line.met else amount(line.ordered - line.planned),
            reason=self._reasons.get(line.order, ""),
        )
