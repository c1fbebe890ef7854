"""A verified plan in a reader's words and units: what summaries, pages and cut lists are made from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from trimline.core.drawing import Job
from trimline.core.kind import Kind, Leftover
from trimline.core.plan import Fulfilment, Plan
from trimline.core.problem import Order, Problem, Stock
from trimline.core.units import Units, split_unit
from trimline.kinds import kind_named
from trimline.report import figures
from trimline.report.figures import Captioned, capitalised
from trimline.report.palette import Fill, order_fill
from trimline.report.pieces import Pieces
from trimline.report.stamp import Stamp, stamp_of_file
from trimline.report.svg import Picture, render

_PART_WEIGHTS = ("stock_kg", "leftover_kg", "scrap_kg")


@dataclass(frozen=True)
class OrderLine:
    """An order, and how much of it the plan makes."""

    order: Order
    fill: Fill
    ordered: str
    planned: str
    share: str
    missing: str
    reason: str


@dataclass(frozen=True)
class PlanView:
    """`booked` is given for a plan that is in the books."""

    problem: Problem
    plan: Plan
    units: Units
    booked: Stamp | None = None

    @cached_property
    def kind(self) -> Kind[Any, Any]:
        """The plan's kind."""
        return kind_named(self.plan.kind)

    @cached_property
    def stamp(self) -> Stamp:
        """What heads every page and label."""
        return self.booked or stamp_of_file(self.plan)

    @property
    def title(self) -> str:
        """The problem's name, or else its kind's."""
        return self.problem.name or self.kind.title

    @cached_property
    def headline(self) -> Captioned:
        """The objective, its bound, the gap between them and the scrap, each with its caption."""
        return figures.headline(self.plan, self.kind.aim_of(self.problem), self.units)

    @cached_property
    def figures(self) -> Captioned:
        """The weights, and the kind's other figures."""
        return [
            *figures.weights(self.plan.figures, self.units),
            *figures.others(self.plan.figures, self.units),
        ]

    @cached_property
    def notes(self) -> list[str]:
        """What the plan rests on."""
        return [self.units.reword(note) for note in self.plan.notes]

    @cached_property
    def parts(self) -> list[list[str]]:
        """Headings, and a row for each independent part. Empty if the problem is in one piece."""
        aim, rows = self.kind.aim_of(self.problem), []
        for part in sorted(self.plan.parts, key=lambda part: part.name):
            _, _, (_, gap), lost = figures.headline(part, aim, self.units)
            kept = {field: part.figures[field] for field in _PART_WEIGHTS if field in part.figures}
            rows.append(
                {"Part": self.units.reword(part.name), "Orders": f"{len(part.orders):,}"}
                | dict([*figures.weights(kept, self.units), lost])
                | {"Gap": gap, "Status": part.status}
            )
        if not rows:
            return []
        fullest = max(rows, key=len)
        return [list(fullest), *([row.get(name, "") for name in fullest] for row in rows)]

    @cached_property
    def fills(self) -> dict[str, Fill]:
        """Each order's colour and hatching. Those of one steel lie side by side, so they differ most."""
        by_steel = sorted(self.problem.orders, key=lambda order: (order.grade or "", order.thickness_mm or 0))
        return {order.id: order_fill(position) for position, order in enumerate(by_steel)}

    @cached_property
    def orders_by_id(self) -> dict[str, Order]:
        """The problem's orders."""
        return {order.id: order for order in self.problem.orders}

    @cached_property
    def orders(self) -> list[OrderLine]:
        """Every order."""
        return [self._order_line(line) for line in self.plan.fulfilment]

    @cached_property
    def unplanned(self) -> list[OrderLine]:
        """The orders that are left short."""
        return [line for line in self.orders if line.missing]

    @cached_property
    def jobs(self) -> list[Job]:
        """The layouts as the operator runs them."""
        return self.kind.jobs(self.problem, self.plan, self.units)

    @cached_property
    def pictures(self) -> list[Picture]:
        """One for each job, all to one scale."""
        return render([job.drawing for job in self.jobs], self.fills)

    @cached_property
    def overview(self) -> Picture | None:
        """The whole plan in one picture, for a kind that has one."""
        if self.kind.overview is None or not self.plan.layouts:
            return None
        return render([self.kind.overview(self.problem, self.plan, self.units)], self.fills)[0]

    @cached_property
    def job_titles(self) -> list[str]:
        """One for each job."""
        return [
            f"Layout {number} · {job.count:,} × {job.stock}: {job.description}"
            for number, job in enumerate(self.jobs, 1)
        ]

    @cached_property
    def leftovers(self) -> list[Leftover]:
        """What goes back to stock."""
        return self.kind.stock_movement(self.problem, self.plan).leftovers

    @cached_property
    def pieces(self) -> Pieces:
        """Every product and leftover, with its label."""
        return Pieces(self.problem, self.plan, self.jobs, self.stamp, self.units)

    def weight(self, kilograms: float | None) -> str:
        """Nothing, where the weight is not known."""
        return "" if kilograms is None else self.units.show(kilograms, "kg")

    def leftover_weight_kg(self, leftover: Leftover) -> float | None:
        """That of one piece."""
        line = self.kind.stock_type.model_validate({**leftover.line, "id": "leftover", "count": 1})
        return self.problem.stock_weight_kg(line)

    def whereabouts(self, position: int) -> list[str]:
        """What an operator needs to fetch the stock of a layout: each line's steel, heat and location."""
        found = []
        for line in (self._stock_by_id.get(name) for name in self.plan.layouts[position].stock_ids()):
            if line and (line.grade or line.thickness_mm or line.heat or line.location or line.traits):
                gauge = f"{self.units.show(line.thickness_mm, 'mm')} thick" if line.thickness_mm else None
                words = [line.grade, gauge, *(line.traits or {}).values()]
                words += [line.heat and f"heat {line.heat}", line.location and f"at {line.location}"]
                found.append(f"{line.id}: {', '.join(filter(None, words))}")
        return found

    def leftover_sides(self, leftover: Leftover) -> dict[str, float]:
        """A leftover's dimensions, without the terms that it inherits from its parent."""
        return {
            field: value
            for field, value in leftover.line.items()
            if field in ("width_mm", "height_mm", "thickness_mm", "length_m")
            and isinstance(value, int | float)
            and (field != "thickness_mm" or not self.problem.thickness_must_agree)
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
    def _stock_by_id(self) -> dict[str, Stock]:
        return {line.id: line for line in self.problem.stock}

    @cached_property
    def _reasons(self) -> dict[str, str]:
        return {line.order: self.units.reword(line.reason) for line in self.plan.unplanned}

    def _order_line(self, line: Fulfilment) -> OrderLine:
        def amount(value: float) -> str:
            return self.units.show(value, line.unit) + (" pcs" if line.unit == "pieces" else "")

        return OrderLine(
            order=self.orders_by_id[line.order],
            fill=self.fills[line.order],
            ordered=amount(line.ordered),
            planned=amount(line.planned),
            share=self.units.show(line.planned / line.ordered, "ratio") if line.ordered else "",
            missing="" if line.met else amount(line.ordered - line.planned),
            reason=self._reasons.get(line.order, ""),
        )
