"""Roll-bars inside the reel pyramid, with widths across the page and lengths down it, and how to run them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from trimline.core.drawing import Drawing, Job, Line, Product, Row, Shape
from trimline.core.units import Units
from trimline.skiving.plan import RollBar, SkivingPlan
from trimline.skiving.problem import ReelStock, RollOrder, SkivingProblem
from trimline.skiving.verify.figures import mean_grammage
from trimline.skiving.verify.unwinding import MILLION, Segment, Unwinding, Web

_MOST_SEGMENTS = 200
_MOST_BARS_LISTED = 50
_MOST_BARS_IN_PYRAMID = 60
_MARGIN = 0.3
"""The column that names the reels, as a share of the widest one."""


@dataclass(frozen=True)
class _Bar:
    """One layout with what is needed to show it.

    `ends` are the part reels that it is the last to use, each with its count and whether it is kept.
    """

    layout: RollBar
    web: Web
    rolls: list[RollOrder]
    ends: list[tuple[Segment, int, bool]]
    grammage: float | None

    def weight_kg(self, width_mm: float, length_m: float, grammage: float | None = None) -> float | None:
        return self.grammage and round((grammage or self.grammage) * width_mm * length_m / 1e6, 3)

    def segments(self, bar: int) -> list[Segment]:
        """The bar's reels one by one; where there are too many to show, its stock lines."""
        if self.web.splices_in(bar) < _MOST_SEGMENTS:
            return list(self.web.segments(bar))
        return [Segment(draw.stock, draw.length, draw.reel) for draw in self.web.draws]


def jobs(problem: SkivingProblem, plan: SkivingPlan, units: Units) -> list[Job]:
    """Each layout is drawn as its own slice of the pyramid."""
    bars = _bars(problem, plan)
    margin = _MARGIN * _widest(bars)
    return [
        Job(
            stock=" + ".join(bar.layout.stock_ids()),
            count=bar.layout.count,
            description=_description(bar, units),
            drawing=_slice(problem, bar, 0, margin, units),
            steps=list(_steps(bar)),
            products=[
                Product(
                    roll.id,
                    f"{units.size(roll.width_mm)} × {units.show(roll.length_m, 'm')}",
                    Counter(bar.layout.rolls)[roll.id],
                    bar.weight_kg(roll.width_mm, roll.length_m),
                )
                for roll in {roll.id: roll for roll in bar.rolls}.values()
            ],
        )
        for bar in bars
    ]


def pyramid(problem: SkivingProblem, plan: SkivingPlan, units: Units) -> Drawing:
    """The whole web in running order. In a long plan each layout is shown once, whatever its count."""
    bars = _bars(problem, plan)
    margin = _MARGIN * _widest(bars)
    in_full = sum(bar.layout.count for bar in bars) <= _MOST_BARS_IN_PYRAMID
    shown = [(bar, repeat) for bar in bars for repeat in range(bar.layout.count if in_full else 1)]
    shapes: list[Shape] = []
    lines: list[Line] = []
    top = 0.0
    for bar, repeat in shown[:_MOST_BARS_IN_PYRAMID]:
        part = _slice(problem, bar, repeat, margin, units)
        shapes += (replace(shape, y=shape.y + top) for shape in part.shapes)
        lines += (replace(line, y1=line.y1 + top, y2=line.y2 + top, label="") for line in part.lines)
        top += part.height
    if not problem.settings.divisible and 0 < len(shown) <= _MOST_BARS_IN_PYRAMID:
        for end, _, _ in bars[-1].ends[-1:]:
            length = min(end.length / MILLION, top)
            detail = units.show(end.length / MILLION, "m")
            shapes.append(
                Shape("scrap", margin, top, end.stock.width_mm, length, label="scrap", detail=detail)
            )
            top += length
    drawn = min(len(shown), _MOST_BARS_IN_PYRAMID)
    extent = "" if in_full else f"one bar of each of the first {drawn:,} layouts: "
    return Drawing(
        margin + _widest(bars),
        top,
        shapes,
        lines,
        stretch=max(200, 56 * drawn),
        x_caption=f"{extent}reels up to {units.size(_widest(bars))} wide; dashed lines are splices",
        y_caption=units.show(top, "m"),
    )


def _bars(problem: SkivingProblem, plan: SkivingPlan) -> list[_Bar]:
    orders = {order.id: order for order in problem.orders}
    unwinding = Unwinding(problem, plan)
    unclaimed = unwinding.part_reels()
    bars = []
    for layout, web in zip(reversed(plan.layouts), reversed(unwinding.webs), strict=True):
        ends = []
        for draw in reversed(web.draws):
            left = -(draw.start + (web.count - 1) * draw.step + draw.length) % draw.reel
            if count := min(unclaimed[draw.stock.id, left], 1 if draw.step else web.count):
                unclaimed[draw.stock.id, left] -= count
                ends.append((Segment(draw.stock, left, left), count, unwinding.is_kept(draw.stock.id, left)))
        rolls = [orders[name] for name in layout.rolls]
        bars.append(_Bar(layout, web, rolls, ends[::-1], mean_grammage(unwinding, web)))
    return bars[::-1]


def _widest(bars: Sequence[_Bar]) -> float:
    return max((draw.stock.width_mm for bar in bars for draw in bar.web.draws), default=1.0)


def _description(bar: _Bar, units: Units) -> str:
    rolls, splices = len(bar.rolls), bar.web.splices
    weight = bar.weight_kg(sum(roll.width_mm for roll in bar.rolls), bar.rolls[0].length_m)
    weighed = f" ({units.show(weight, 'kg')})" if weight else ""
    return (
        f"{rolls:,} roll{'s' * (rolls != 1)} of {units.show(bar.rolls[0].length_m, 'm')}{weighed}, "
        f"{splices or 'no'} splice{'s' * (splices != 1)}{' in all' * (bar.layout.count > 1)}"
    )


def _slice(problem: SkivingProblem, bar: _Bar, repeat: int, margin: float, units: Units) -> Drawing:
    shapes: list[Shape] = []
    lines: list[Line] = []
    segments, top = bar.segments(repeat), 0.0
    for segment in segments:
        line, length = segment.stock, segment.length / MILLION
        detail = f"{units.size(line.width_mm)} × {units.show(length, 'm')}"
        shapes.append(Shape("stock", margin, top, line.width_mm, length, label=line.id, detail=detail))
        shapes.append(Shape("outline", 0, top, 0.97 * margin, length, label=line.id, detail=detail))
        if top:
            lines.append(Line(margin, top, margin + line.width_mm, top, dashed=True))
        top += length
    left = margin + problem.settings.edge_trim_mm
    for roll in bar.rolls:
        detail = f"{units.size(roll.width_mm)} × {units.show(roll.length_m, 'm')}"
        shapes.append(Shape("piece", left, 0, roll.width_mm, roll.length_m, order=roll.id, detail=detail))
        left += roll.width_mm
    widest = max(segment.stock.width_mm for segment in segments)
    return Drawing(
        margin + widest,
        top,
        shapes,
        lines,
        stretch=130,
        x_caption=_caption(bar, units),
        y_caption=units.show(top, "m"),
    )


def _caption(bar: _Bar, units: Units) -> str:
    parts = [f"rolls {units.size(sum(roll.width_mm for roll in bar.rolls))} across"]
    if marks := _splice_marks(bar, 0):
        where = "; ".join(units.show(mark, "m") for mark in marks[:4]) + "…" * (len(marks) > 4)
        parts.append(f"{'first bar ' * _uneven(bar)}spliced at {where}")
    for end, _, kept in bar.ends[:2]:
        fate = "back to stock" if kept else "scrapped"
        parts.append(f"{units.show(end.length / MILLION, 'm')} of {end.stock.id} {fate}")
    return " · ".join(parts)


def _splice_marks(bar: _Bar, repeat: int) -> list[float]:
    marks, position = [], 0
    for segment in bar.segments(repeat)[:-1]:
        position += segment.length
        marks.append(position / MILLION)
    return marks


def _uneven(bar: _Bar) -> bool:
    """Whether the splices may fall in different places in different bars of the layout."""
    web = bar.web
    return web.count > 1 and web.period > 1 and web.splices > web.count * (len(web.draws) - 1)


def _steps(bar: _Bar) -> Iterator[Row]:
    def row(action: str, line: ReelStock | RollOrder | None = None, **sizes: float) -> Row:
        reel = line if isinstance(line, ReelStock) else None
        return {
            "action": action,
            "order": line.id if isinstance(line, RollOrder) else None,
            "reel": reel.id if reel else None,
            "width_mm": line.width_mm if line else None,
            **{name: sizes.get(name) for name in ("length_m", "at_m", "on_reel_m")},
            "weight_kg": bar.weight_kg(line.width_mm, sizes["length_m"], line.grammage_g_m2)
            if line
            else None,
            "heat": reel.heat if reel else None,
            "location": reel.location if reel else None,
        }

    different = min(bar.web.count, bar.web.period) if _uneven(bar) else 1
    for repeat in range(min(different, _MOST_BARS_LISTED)):
        prefix = f"bar {repeat + 1}: " if different > 1 else ""
        for at_m, segment in zip([0.0, *_splice_marks(bar, repeat)], bar.segments(repeat), strict=True):
            length_m, on_reel_m = segment.length / MILLION, segment.on_reel / MILLION
            action = prefix + ("splice on" if at_m else "unwind")
            yield row(action, segment.stock, length_m=length_m, at_m=at_m, on_reel_m=on_reel_m)
    if 1 < min(different, _MOST_BARS_LISTED) < bar.web.count:
        yield row("go on, splicing on a new reel as each runs out")
    for roll in bar.rolls:
        yield row("slit", roll, length_m=roll.length_m)
    for end, count, kept in bar.ends:
        action = f"then {'return to stock' if kept else 'scrap'}" + f" ({count:,} reels)" * (count > 1)
        yield row(action, end.stock, length_m=end.length / MILLION)
