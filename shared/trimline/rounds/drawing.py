"""Each layout for people: the first rows of its lattice to scale, and the press settings."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, islice

from trimline.core.drawing import Drawing, Job, Line, Row, Shape
from trimline.core.units import Units
from trimline.rounds.plan import Lattice, RoundsLayout, RoundsPlan
from trimline.rounds.problem import RoundsOrder, RoundsProblem
from trimline.rounds.stock import Draw, draws
from trimline.rounds.verify.circles import rounds_made
from trimline.rounds.verify.densest import lattice_of

_LENGTH_PER_WIDTH = 3.6
_MOST_CIRCLES = 400
_MOST_CIRCLES_IN_A_PLAN = 40_000
_FEWEST_CIRCLES = 12


@dataclass(frozen=True)
class _Run:
    layout: RoundsLayout
    order: RoundsOrder
    lattice: Lattice
    made: int


def jobs(problem: RoundsProblem, plan: RoundsPlan, units: Units) -> list[Job]:
    if not plan.layouts:
        return []
    window = _LENGTH_PER_WIDTH * max(layout.width_mm for layout in plan.layouts)
    circles = max(_FEWEST_CIRCLES, min(_MOST_CIRCLES, _MOST_CIRCLES_IN_A_PLAN // len(plan.layouts)))
    return [
        Job(
            stock=", ".join(line.id for line, _ in drawn) or _bought_coil(problem, run, units),
            count=1,
            description=_description(run, units),
            drawing=_drawing(problem, run, _circles(run, window, circles, units), units),
            steps=_steps(run, drawn),
            mothers=[line.id for line, _ in drawn],
        )
        for run, drawn in zip(_runs(problem, plan), draws(problem, plan), strict=True)
    ]


def _runs(problem: RoundsProblem, plan: RoundsPlan) -> Iterator[_Run]:
    orders = {order.id: order for order in problem.orders}
    for layout in plan.layouts:
        lattice = lattice_of(layout, orders[layout.order], problem.settings)
        assert lattice is not None, "the plan is verified"
        made = rounds_made(lattice, layout.length_m, problem.settings)
        yield _Run(layout, orders[layout.order], lattice, made)


def _bought_coil(problem: RoundsProblem, run: _Run, units: Units) -> str:
    width, thickness = run.layout.width_mm, run.order.thickness_mm
    is_twin = problem.supply == "twins" and width != problem.settings.standard_width_mm
    size = units.size(width, thickness) if thickness else units.size(width)
    return f"{size} {'twin' if is_twin else 'coil'}"


def _description(run: _Run, units: Units) -> str:
    first, second = run.lattice.rounds_per_row
    rows = f"rows of {first}" if first == second else f"rows of {first} and {second}"
    blanks = f"{run.made:,} × Ø {units.size(run.order.across_mm)}"
    return f"{blanks} for order {run.order.id}, in {rows}, over {units.show(run.layout.length_m, 'm')}"


def _circles(run: _Run, window: float, most: int, units: Units) -> list[Shape]:
    """The first blanks of the run: whole rows, as many as the window and `most` allow."""
    lattice, diameter = run.lattice, run.order.across_mm
    first, second = lattice.rounds_per_row
    rows = max(2, min(int((window - diameter) / lattice.pitch_mm) + 1, most // first))
    shown = min(run.made, most, math.ceil(rows / 2) * first + rows // 2 * second)
    top, size = lattice.offset_mm - diameter / 2, f"Ø {units.size(diameter)}"
    corners = (
        (row * lattice.pitch_mm, top + row % 2 * lattice.shift_mm + place * lattice.spacing_mm)
        for row in count()
        for place in range(lattice.rounds_per_row[row % 2])
    )
    return [
        Shape("piece", x, y, diameter, diameter, order=run.order.id, detail=size, round=True)
        for x, y in islice(corners, shown)
    ]


def _drawing(problem: RoundsProblem, run: _Run, circles: list[Shape], units: Units) -> Drawing:
    width, length = run.layout.width_mm, circles[-1].x + circles[-1].width
    shown = (
        f"the first {len(circles):,} of {run.made:,} blanks" if len(circles) < run.made else "the whole run"
    )
    caption = f"{shown}, pitch {units.size(run.lattice.pitch_mm)}"
    travel, lines = problem.settings.head_travel_mm, []
    if travel is not None and 2 * travel + run.order.across_mm < width:
        lines = [Line(0, y, length, y, dashed=True) for y in (width / 2 - travel, width / 2 + travel)]
        caption += "; dashed: the limit of the head's travel"
    shapes = [Shape("stock", 0, 0, length, width), *circles]
    return Drawing(length, width, shapes, lines, x_caption=caption, y_caption=units.size(width))


def _steps(run: _Run, drawn: list[Draw]) -> list[Row]:
    """One step for each stock line that the run passes through, with the blanks in proportion."""
    lattice, total = run.lattice, run.layout.length_m
    parts = [(line.id, float(length)) for line, length in drawn] or [("", total)]
    steps: list[Row] = []
    unwound, punched = 0.0, 0
    for number, (coil, length) in enumerate(parts, 1):
        unwound += length
        blanks = (run.made if number == len(parts) else int(run.made * unwound / total)) - punched
        punched += blanks
        steps.append(
            {
                "order": run.order.id,
                "coil": coil or None,
                "width_mm": run.layout.width_mm,
                "thickness_mm": run.order.thickness_mm,
                "diameter_mm": run.order.across_mm,
                "blanks": blanks,
                "length_m": length,
                "first_row": lattice.rounds_per_row[0],
                "second_row": lattice.rounds_per_row[1],
                "offset_mm": lattice.offset_mm,
                "spacing_mm": lattice.spacing_mm,
                "shift_mm": lattice.shift_mm,
                "pitch_mm": lattice.pitch_mm,
            }
        )
    return steps
