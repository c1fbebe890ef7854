"""The rules that one layout must keep by itself."""

import math
from collections import Counter
from collections.abc import Iterator

from trimline.coil.plan import Section
from trimline.coil.problem import CoilOrder
from trimline.coil.verify.reading import LEAST_END_M, LENGTH_SLACK_M, WEIGHT_SLACK_KG, Run
from trimline.core.fields import exact
from trimline.core.units import number


def layout_faults(run: Run) -> Iterator[str]:
    """Each violation, to follow the layout's place."""
    yield from (f": {fault}" for fault in (*_size_faults(run), *_line_faults(run)))
    known = True
    for position, section in enumerate(run.layout.sections):
        if unknown := [name for name in section.strips if name not in run.orders]:
            known = False
            yield f'.sections[{position}]: there is no order "{unknown[0]}"'
        else:
            yield from (f".sections[{position}]: {fault}" for fault in _section_faults(run, section))
    if known:
        yield from (f": {fault}" for fault in _setting_faults(run))


def _span(least: float, most: float) -> str:
    return number(most, 6) if least == most else f"{number(least, 6)} to {number(most, 6)}"


def _size_faults(run: Run) -> Iterator[str]:
    layout, stock = run.layout, run.stock
    narrowest = stock.min_width_mm or stock.width_mm
    if not narrowest <= layout.width_mm <= stock.width_mm:
        widths = _span(narrowest, stock.width_mm)
        yield f'{number(layout.width_mm, 6)} mm wide, but stock "{stock.id}" is {widths} mm wide'
    longest = run.steel.length_m
    shortest = longest if stock.min_length_m is None else stock.min_length_m
    # A length that follows from a weight may be written to the millimetre.
    slack = LENGTH_SLACK_M if stock.length_m else LEAST_END_M
    if not shortest - slack <= layout.length_m <= longest + slack:
        lengths = _span(shortest, longest)
        yield f'{number(layout.length_m, 6)} m long, but stock "{stock.id}" is {lengths} m long'
    lost = f", of which head and tail lose {number(run.lost_m, 6)} m" if run.lost_m else ""
    taken = f"the sections take {number(run.slit_m, 6)} m of a coil of {number(layout.length_m, 6)} m{lost}"
    if run.slit_m + run.lost_m > layout.length_m + LENGTH_SLACK_M:
        yield taken
    if not run.rule("rewind") and run.end_m > LEAST_END_M:
        yield f"{taken}, but {run.source('rewind')} is false, so it must be slit to its end"


def _line_faults(run: Run) -> Iterator[str]:
    if (line := run.line) is None:
        return
    width, weight = run.layout.width_mm, run.weight_kg(run.layout.width_mm, run.layout.length_m)
    wide, heavy = f"{number(width, 6)} mm wide", f"it weighs {number(weight)} kg"
    if line.min_width_mm is not None and width < line.min_width_mm:
        yield f"{wide}, but {run.source('min_width_mm')} is {number(line.min_width_mm, 6)} mm"
    if line.max_width_mm is not None and width > line.max_width_mm:
        yield f"{wide}, but {run.source('max_width_mm')} is {number(line.max_width_mm, 6)} mm"
    if line.max_coil_kg is not None and weight > line.max_coil_kg + WEIGHT_SLACK_KG:
        yield f"{heavy}, but {run.source('max_coil_kg')} is {number(line.max_coil_kg)} kg"


def _setting_faults(run: Run) -> Iterator[str]:
    settings, most = run.setting_lengths_m(), run.rule("max_sections")
    if most is not None and len(settings) > most:
        yield f"{len(settings):,} knife settings, but {run.source('max_sections')} is {most:,}"
    shortest = min(settings)
    if shortest < (least := run.rule("min_section_m")) - LENGTH_SLACK_M:
        yield (
            f"a knife setting runs for {number(shortest, 6)} m, but {run.source('min_section_m')} is "
            f"{number(least, 6)} m"
        )


def _section_faults(run: Run, section: Section) -> Iterator[str]:
    for most, source in (
        (run.rule("max_strips"), run.source("max_strips")),
        (run.stock.max_strips, f'max_strips of stock "{run.stock.id}"'),
    ):
        if most is not None and len(section.strips) > most:
            yield f"{len(section.strips):,} strips, but {source} is {most:,}"
    strips, mother = Counter(section.strips), exact(run.layout.width_mm)
    width = sum(count * exact(run.orders[name].width_mm) for name, count in strips.items())
    if width > (usable := mother - 2 * exact(run.rule("edge_trim_mm"))):
        yield (
            f"the strips are {number(float(width), 6)} mm wide, but the coil leaves "
            f"{number(float(usable), 6)} mm after edge trim"
        )
    if (most := run.rule("max_trim_mm")) is not None and mother - width > exact(most):
        yield (
            f"{number(float(mother - width), 6)} mm of trim, but {run.source('max_trim_mm')} is "
            f"{number(most, 6)} mm"
        )
    for name in strips:
        yield from _strip_faults(run, run.orders[name])
        yield from _product_faults(run, run.orders[name], section.length_m / section.repeats)


def _strip_faults(run: Run, order: CoilOrder) -> Iterator[str]:
    if order.width_mm < (least := run.rule("min_strip_mm") or 0):
        yield (
            f'order "{order.id}" is {number(order.width_mm, 6)} mm wide, but {run.source("min_strip_mm")} is '
            f"{number(least, 6)} mm"
        )
    if order.mother_widths_mm is not None and (mother := run.layout.width_mm) not in order.mother_widths_mm:
        widths = " or ".join(number(width, 6) for width in order.mother_widths_mm)
        yield f'order "{order.id}" must come from a coil of {widths} mm, not {number(mother, 6)} mm'


def _product_faults(run: Run, order: CoilOrder, length_m: float) -> Iterator[str]:
    def weight(length: float) -> float:
        return run.weight_kg(order.width_mm, length)

    def diameter(length: float) -> float:
        return math.sqrt(order.inner_diameter_mm**2 + 4000 * length * run.steel.thickness_mm / math.pi)

    for measure, least, most, unit, wording in (
        (float, order.min_length_m, order.max_length_m, "m", "are {} long"),
        (weight, order.min_coil_kg, order.max_coil_kg, "kg", "weigh {}"),
        (lambda one: run.weight_kg(1, one), order.min_kg_per_mm, order.max_kg_per_mm, "kg/mm", "have {}"),
        (diameter, None, order.max_outer_diameter_mm, "mm", "are {} in diameter"),
    ):
        if least and measure(length_m + LENGTH_SLACK_M) < least:
            limit = f"at least {number(least, 6)} {unit}"
        elif most and measure(max(0.0, length_m - LENGTH_SLACK_M)) > most:
            limit = f"at most {number(most, 6)} {unit}"
        else:
            continue
        made = wording.format(f"{number(measure(length_m), 6)} {unit}")
        yield f'the product coils {made}, but order "{order.id}" takes {limit}'
