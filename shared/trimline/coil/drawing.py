"""Each mother coil unrolled from left to right, and the slitter operator's steps for it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, groupby, product

from trimline.coil.plan import CoilPlan, Section
from trimline.coil.problem import CoilProblem
from trimline.coil.stock import SlitCoil, slit_coils
from trimline.core.drawing import Drawing, Job, Line, Product, Row, Shape
from trimline.core.units import Units

_TALLEST_PIXELS = 210
_MOST_DRAWN_APART, _MOST_CROSS_CUTS = 6, 60


def jobs(problem: CoilProblem, plan: CoilPlan, units: Units) -> list[Job]:
    """One job for each layout."""
    return [_Sheet(coil, units).job() for coil in slit_coils(problem, plan)]


@dataclass(frozen=True)
class _Band:
    """Neighbouring strips of one order, or a remnant if there is no order."""

    order: str | None
    strips: int
    width_mm: float
    from_edge_mm: float


def _clock(minute: float) -> str:
    return "{}:{:02}".format(*divmod(round(minute), 60))


@dataclass(frozen=True)
class _Sheet:
    coil: SlitCoil
    units: Units

    def job(self) -> Job:
        layout, description = self.coil.layout, ", ".join(self._description())
        steps, products = list(self._steps()), self._products()
        return Job(layout.stock, layout.count, description, self._drawing(), steps, products)

    def _description(self) -> Iterator[str]:
        layout, stock = self.coil.layout, self.coil.stock
        to_roll = (stock.min_width_mm, stock.min_length_m) != (None, None)
        yield ("roll to " if to_roll else "") + self._detail(layout.width_mm, layout.length_m)
        knives = ([self.coil.orders[name].width_mm for name in one.strips] for one in layout.sections)
        settings = sum(1 for _ in groupby(knives))
        yield f"{settings} knife setting{'' if settings == 1 else 's'}"
        if layout.line:
            yield f"line {layout.line}"
        if layout.start_minute is not None and layout.end_minute is not None:
            yield f"{_clock(layout.start_minute)} to {_clock(layout.end_minute)} h from the start"

    def _size(self, width_mm: float, length_m: float) -> str:
        return f"{self.units.show(width_mm, 'mm')} × {self.units.show(round(length_m, 2) or length_m, 'm')}"

    def _detail(self, width_mm: float, length_m: float) -> str:
        weight = self.units.convert(self.coil.weight_kg(width_mm, length_m), "kg")
        shown = f"{weight:,.{0 if weight >= 10 else 2}f} {self.units.symbol('kg')}"
        return f"{self._size(width_mm, length_m)}, {shown}"

    def _bands(self, section: Section) -> Iterator[_Band]:
        position = self.coil.rules.edge_trim_mm
        for name, run in groupby(section.strips):
            band = _Band(name, len(list(run)), self.coil.orders[name].width_mm, round(position, 6))
            position += band.strips * band.width_mm
            yield band
        side = self.coil.side(section)
        if side.reusable:
            yield _Band(None, 1, side.width_mm, round(position, 6))

    def _products(self) -> list[Product]:
        pieces: Counter[tuple[str, float]] = Counter()
        for section in self.coil.layout.sections:
            for name in section.strips:
                pieces[name, section.length_m / section.repeats] += section.repeats
        return [
            Product(name, self._size(width, length), count, round(self.coil.weight_kg(width, length), 3))
            for (name, length), count in pieces.items()
            for width in [self.coil.orders[name].width_mm]
        ]

    def _drawing(self) -> Drawing:
        layout, head = self.coil.layout, self.coil.rules.head_loss_m
        shapes = [Shape("stock", 0, 0, layout.length_m, layout.width_mm)]
        lines: list[Line] = []
        starts = list(accumulate((section.length_m for section in layout.sections), initial=head))
        for section, start in zip(layout.sections, starts, strict=False):
            shapes += self._strip_shapes(section, start)
            lines += self._cross_cuts(section, start)
        end = self.coil.end()
        if end.length_m:
            place = starts[-1], 0, end.length_m, layout.width_mm
            detail = self._detail(end.width_mm, end.length_m)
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
            x_caption=self.units.show(round(layout.length_m, 2) or layout.length_m, "m"),
            y_caption=self.units.show(layout.width_mm, "mm"),
        )

    def _strip_shapes(self, section: Section, start: float) -> Iterator[Shape]:
        parts = section.repeats if section.repeats <= _MOST_DRAWN_APART else 1
        length = section.length_m / parts
        for band in self._bands(section):
            detail = self._detail(band.width_mm, section.length_m / section.repeats)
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
        width = self.coil.layout.width_mm
        if start:
            yield Line(start, 0, start, width)
        if _MOST_DRAWN_APART < section.repeats <= _MOST_CROSS_CUTS:
            for repeat in range(1, section.repeats):
                cut = start + section.length_m * repeat / section.repeats
                yield Line(cut, 0, cut, width, dashed=True)

    def _steps(self) -> Iterator[Row]:
        rules, end = self.coil.rules, self.coil.end()
        whole_width = _Band(None, 1, self.coil.layout.width_mm, 0)
        if rules.head_loss_m:
            yield self._step(None, whole_width, 1, rules.head_loss_m, "head loss")
        for position, section in enumerate(self.coil.layout.sections, 1):
            for band in self._bands(section):
                note = None if band.order else "side leftover"
                yield self._step(position, band, section.repeats, section.length_m / section.repeats, note)
        if end.length_m:
            yield self._step(
                None, whole_width, 1, end.length_m, "end leftover" if end.reusable else "end trim"
            )
        if rules.tail_loss_m:
            yield self._step(None, whole_width, 1, rules.tail_loss_m, "tail loss")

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
            "coil_weight_kg": round(self.coil.weight_kg(band.width_mm, length_m), 1),
            "note": note,
        }
