"""Each layout for people: the first rows of its lattice to scale, and the press settings."""

import math
from itertools import count, islice

from trimline.core.drawing import Drawing, Job, Line, Product, Row, Shape
from trimline.core.units import Units
from trimline.rounds.plan import RoundsPlan
from trimline.rounds.problem import RoundsProblem, RoundsStock
from trimline.rounds.verify import supply_of
from trimline.rounds.verify.runs import Run, runs_of
from trimline.rounds.verify.unwinding import Draw, Unwinding

_LENGTH_PER_WIDTH = 3.6
_MOST_CIRCLES = 400
_MOST_CIRCLES_IN_A_PLAN = 40_000
_FEWEST_CIRCLES = 12


def jobs(problem: RoundsProblem, plan: RoundsPlan, units: Units) -> list[Job]:
    """One for each run. Its blanks are one product, so that they get one label."""
    runs = runs_of(problem, plan)[0]
    supply, settings = supply_of(problem, runs), problem.settings
    window = _LENGTH_PER_WIDTH * max((run.layout.width_mm for run in runs), default=0)
    circles = max(_FEWEST_CIRCLES, min(_MOST_CIRCLES, _MOST_CIRCLES_IN_A_PLAN // max(1, len(runs))))
    gauges = {run.order.id: steel.thickness for (steel, _), on_it in supply.coils.items() for run in on_it}

    def job(run: Run, drawn: list[Draw]) -> Job:
        gauge = gauges[run.order.id] or settings.thickness_mm
        weight = gauge and round(
            run.made * run.order.blank_area_m2 * gauge * settings.density_kg_m3 / 1000, 3
        )
        blanks = f"{run.made:,} × Ø {units.size(run.order.across_mm)}"
        weighed = f" ({units.show(weight, 'kg')})" if weight else ""
        rows = " and ".join(map(str, dict.fromkeys(run.lattice.rounds_per_row)))
        return Job(
            stock=", ".join(line.id for line, _ in drawn) or _bought_coil(problem, run, units),
            count=1,
            description=f"{blanks}{weighed} for order {run.order.id}, "
            f"in rows of {rows}, over {units.show(run.layout.length_m, 'm')}",
            drawing=_drawing(problem, run, _circles(run, window, circles, units), units),
            mothers=[line.id for line, _ in drawn],
            steps=_steps(run, drawn, gauge, weight),
            products=[Product(run.order.id, blanks, 1, weight)],
        )

    return list(map(job, runs, supply.draws if isinstance(supply, Unwinding) else [[]] * len(runs)))


def _bought_coil(problem: RoundsProblem, run: Run, units: Units) -> str:
    width, thickness = run.layout.width_mm, run.order.thickness_mm
    is_twin = problem.supply == "twins" and width != problem.settings.standard_width_mm
    size = units.size(width, thickness) if thickness else units.size(width)
    noun = "strip" if run.layout.strips_mm else "twin" if is_twin else "coil"
    return " ".join(filter(None, (run.order.grade, size, noun)))


def _circles(run: Run, window: float, most: int, units: Units) -> list[Shape]:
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


def _drawing(problem: RoundsProblem, run: Run, circles: list[Shape], units: Units) -> Drawing:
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


def _steps(run: Run, drawn: list[Draw], gauge: float | None, weight: float | None) -> list[Row]:
    """One step for each stock line that the run passes through, with the blanks in proportion."""
    lattice, total = run.lattice, run.layout.length_m
    parts: list[tuple[RoundsStock | None, float]] = [*drawn] or [(None, total)]
    steps: list[Row] = []
    unwound, punched = 0.0, 0
    for number, (coil, length) in enumerate(parts, 1):
        unwound += length
        blanks = (run.made if number == len(parts) else int(run.made * unwound / total)) - punched
        punched += blanks
        steps.append(
            {
                "order": run.order.id,
                "coil": coil.id if coil else None,
                "width_mm": run.layout.width_mm,
                "thickness_mm": gauge,
                "diameter_mm": run.order.across_mm,
                "blanks": blanks,
                "length_m": length,
                "first_row": lattice.rounds_per_row[0],
                "second_row": lattice.rounds_per_row[1],
                "offset_mm": lattice.offset_mm,
                "spacing_mm": lattice.spacing_mm,
                "shift_mm": lattice.shift_mm,
                "pitch_mm": lattice.pitch_mm,
                "weight_kg": weight and round(weight * blanks / run.made, 3),
                "heat": coil.heat if coil else None,
                "location": coil.location if coil else None,
            }
        )
    return steps
