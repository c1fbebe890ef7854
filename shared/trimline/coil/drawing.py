"""Each mother coil unrolled from left to right, and the slitter operator's steps for it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import accumulate, groupby, product

from trimline.coil.plan import CoilLayout, CoilPlan, Section
from trimline.coil.problem import CoilOrder, CoilProblem
from trimline.coil.stock import end_remnant, side_remnant
from trimline.core.drawing import Drawing, Job, Line, Row, Shape
from trimline.core.units import Units

_TALLEST_PIXELS = 210
_MOST_DRAWN_APART, _MOST_CROSS_CUTS = 6, 60


def jobs(problem: CoilProblem, plan: CoilPlan, units: Units) -> list[Job]:
    orders = {order.id: order for order in problem.orders}
    to_roll = {line.id for line in problem.stock if (line.min_width_mm, line.min_length_m) != (None, None)}
    return [_Sheet(problem, orders, layout, units).job(layout.stock in to_roll) for layout in plan.layouts]


@dataclass(frozen=True)
class _Band:
    """Neighbouring strips of one order, or the side leftover if there is no order."""

    order: str | None
    strips: int
    width_mm: float
    from_edge_mm: float


@dataclass(frozen=True)
class _Sheet:
    problem: CoilProblem
    orders: Mapping[str, CoilOrder]
    layout: CoilLayout
    units: Units

    def job(self, to_roll: bool) -> Job:
        layout, sections = self.layout, len(self.layout.sections)
        size = ("roll to " if to_roll else "") + self._size(layout.width_mm, layout.length_m)
        description = f"{size}, {sections} knife setting{'' if sections == 1 else 's'}"
        return Job(layout.stock, layout.count, description, self._drawing(), list(self._steps()))

    def _size(self, width_mm: float, length_m: float) -> str:
        return f"{self.units.show(width_mm, 'mm')} × {self.units.show(round(length_m, 2) or length_m, 'm')}"

    def _bands(self, section: Section) -> Iterator[_Band]:
        position = self.problem.settings.edge_trim_mm
        for name, run in groupby(section.strips):
            band = _Band(name, len(list(run)), self.orders[name].width_mm, round(position, 6))
            position += band.strips * band.width_mm
            yield band
        side = side_remnant(self.problem, self.orders, self.layout, section)
        if side.reusable:
            yield _Band(None, 1, side.width_mm, round(position, 6))

    def _drawing(self) -> Drawing:
        layout = self.layout
        shapes = [Shape("stock", 0, 0, layout.length_m, layout.width_mm)]
        lines: list[Line] = []
        starts = list(accumulate((section.length_m for section in layout.sections), initial=0.0))
        for section, start in zip(layout.sections, starts, strict=False):
            shapes += self._strip_shapes(section, start)
            lines += self._cross_cuts(section, start)
        end = end_remnant(self.problem, layout)
        if end.length_m:
            place = starts[-1], 0, layout.end_m, layout.width_mm
            detail = self._size(end.width_mm, end.length_m)
            if end.reusable:
                shapes.append(Shape("leftover", *place, label="end leftover", detail=detail))
            else:
                shapes.append(Shape("scrap", *place, label="end trim", detail=detail))
        return Drawing(
            layout.length_m,
            layout.width_mm,
            shapes,
            lines,
            stretch=_TALLEST_PIXELS,
            x_caption=self.units.show(layout.length_m, "m"),
            y_caption=self.units.show(layout.width_mm, "mm"),
        )

    def _strip_shapes(self, section: Section, start: float) -> Iterator[Shape]:
        parts = section.repeats if section.repeats <= _MOST_DRAWN_APART else 1
        length = section.length_m / parts
        for band in self._bands(section):
            detail = self._size(band.width_mm, section.length_m / section.repeats)
            for strip, part in product(range(band.strips), range(parts)):
                place = (
                    start + part * length,
                    band.from_edge_mm + strip * band.width_mm,
                    length,
                    band.width_mm,
                )
                if band.order is None:
                    yield Shape("leftover", *place, label="side leftover", detail=detail)
                else:
                    yield Shape("piece", *place, order=band.order, detail=detail)

    def _cross_cuts(self, section: Section, start: float) -> Iterator[Line]:
        if start:
            yield Line(start, 0, start, self.layout.width_mm)
        if _MOST_DRAWN_APART < section.repeats <= _MOST_CROSS_CUTS:
            for repeat in range(1, section.repeats):
                cut = start + section.length_m * repeat / section.repeats
                yield Line(cut, 0, cut, self.layout.width_mm, dashed=True)

    def _steps(self) -> Iterator[Row]:
        for position, section in enumerate(self.layout.sections, 1):
            for band in self._bands(section):
                note = None if band.order else "side leftover"
                yield self._step(position, band, section.repeats, section.length_m / section.repeats, note)
        end = end_remnant(self.problem, self.layout)
        if end.length_m:
            note = "end leftover" if end.reusable else "end trim"
            yield self._step(None, _Band(None, 1, end.width_mm, 0), 1, end.length_m, note)

    def _step(self, section: int | None, band: _Band, repeats: int, length_m: float, note: str | None) -> Row:
        return {
            "section": section,
            "order": band.order,
            "strips": band.strips,
            "width_mm": band.width_mm,
            "first_knife_mm": band.from_edge_mm if section else None,
            "last_knife_mm": round(band.from_edge_mm + band.strips * band.width_mm, 6) if section else None,
            "repeats": repeats,
            "coil_length_m": round(length_m, 3),
            "coil_weight_kg": round(band.width_mm / 1000 * length_m * self.problem.settings.kg_m2, 1),
            "note": note,
        }
