"""Each layout as a bar to scale, and as the knife positions for the operator."""

from collections import Counter

from trimline.core.drawing import Drawing, Job, Product, Role, Row, Shape
from trimline.core.fields import SIZE_DECIMALS
from trimline.core.units import Units
from trimline.rolls.plan import RollLayout, RollsPlan
from trimline.rolls.problem import RollsProblem
from trimline.rolls.verify.ruler import Ruler

_BAR_PIXELS = 64
_WOUND = (
    ("outer_diameter_mm", "Ø {}", "mm"),
    ("core_diameter_mm", "core {}", "mm"),
    ("length_m", "{} long", "m"),
)


def jobs(problem: RollsProblem, plan: RollsPlan, units: Units) -> list[Job]:
    """The steps have a weight if that of any layout is known."""
    ruler = Ruler(problem)
    weighed = any(ruler.kg_per_mm(layout.pieces, layout.stock) for layout in plan.layouts)
    return [_job(ruler, layout, units, weighed=weighed) for layout in plan.layouts]


def _job(ruler: Ruler, layout: RollLayout, units: Units, *, weighed: bool) -> Job:
    line, per_mm = ruler.stock[layout.stock], ruler.kg_per_mm(layout.pieces, layout.stock)
    parts: list[tuple[Role, str | None, float]] = [
        ("piece", order, ruler.orders[order].width_mm) for order in layout.pieces
    ]
    if leftover := ruler.leftover_mm(layout):
        parts.append(("leftover", None, leftover))

    def weight(order: str | None, width: float) -> float | None:
        return round((order and ruler.roll_kg(order)) or per_mm * width, 3) if per_mm else None

    def measure(order: str | None, width: float) -> str:
        kg = weight(order, width)
        return units.size(width) + (f" ({units.show(round(kg, 1), 'kg')})" if kg else "")

    shapes, steps, start = [], [], float(ruler.limit(layout.stock, "edge_trim_mm"))
    for position, (role, order, width) in enumerate(parts, 1):
        shapes.append(Shape(role, start, 0, width, 1, order, "" if order else role, measure(order, width)))
        step: Row = {"position": position, "part": role, "order": order, "width_mm": width}
        step |= {"from_mm": start, "to_mm": round(start + width, SIZE_DECIMALS)}
        steps.append(step | {"weight_kg": weight(order, width)} if weighed else step)
        start = round(start + width + ruler.settings.kerf_mm, SIZE_DECIMALS)
    trim = measure(None, max(0.0, line.width_mm - sum(width for _, _, width in parts)))
    stock = Shape("stock", 0, 0, line.width_mm, 1, detail=trim)
    drawing = Drawing(
        line.width_mm, 1, [stock, *shapes], stretch=_BAR_PIXELS, x_caption=units.size(line.width_mm)
    )
    wound = [
        words.format(units.show(value, unit))
        for field, words, unit in _WOUND
        for value in ruler.named(layout.pieces, field)
    ]
    count = len(layout.pieces)
    facts = [
        f"{count:,} piece{'s' * (count != 1)} from {measure(None, line.width_mm)}",
        *wound,
        f"trim {trim}",
    ]
    facts += [f"leftover {measure(None, leftover)}"] * bool(leftover)
    products = [
        Product(order, ", ".join([units.size(width), *wound]), copies, weight(order, width))
        for (_, order, width), copies in Counter(parts).items()
        if order
    ]
    return Job(layout.stock, layout.count, ", ".join(facts), drawing, steps, products)
