"""Each layout as a bar to scale, and as the knife positions for the operator."""

from trimline.core.drawing import Drawing, Job, Role, Row, Shape
from trimline.core.fields import SIZE_DECIMALS
from trimline.core.units import Units
from trimline.rolls.plan import RollLayout, RollsPlan
from trimline.rolls.problem import RollsProblem
from trimline.rolls.verify import Ruler

_BAR_PIXELS = 64


def jobs(problem: RollsProblem, plan: RollsPlan, units: Units) -> list[Job]:
    ruler = Ruler(problem)
    widths = {order.id: order.width_mm for order in problem.orders}
    return [_job(ruler, layout, widths, problem.settings.kerf_mm, units) for layout in plan.layouts]


def _job(ruler: Ruler, layout: RollLayout, widths: dict[str, float], kerf: float, units: Units) -> Job:
    stock_width = ruler.stock[layout.stock].width_mm
    parts: list[tuple[Role, str | None, float]] = [("piece", order, widths[order]) for order in layout.pieces]
    if leftover := ruler.leftover_mm(layout):
        parts.append(("leftover", None, leftover))
    shapes, start = [], float(ruler.limits[layout.stock].edge_trim)
    for role, order, width in parts:
        label = "" if order else role
        shapes.append(Shape(role, start, 0, width, 1, order, label, units.size(width)))
        start = round(start + width + kerf, SIZE_DECIMALS)
    trim = units.size(max(0.0, stock_width - sum(width for _, _, width in parts)))
    drawing = Drawing(
        stock_width,
        1,
        [Shape("stock", 0, 0, stock_width, 1, detail=trim), *shapes],
        stretch=_BAR_PIXELS,
        x_caption=units.size(stock_width),
    )
    count = len(layout.pieces)
    description = f"{count:,} piece{'s' * (count != 1)} from {units.size(stock_width)}, trim {trim}"
    if leftover:
        description += f", leftover {units.size(leftover)}"
    steps = [_step(position, shape) for position, shape in enumerate(shapes, 1)]
    return Job(layout.stock, layout.count, description, drawing, steps)


def _step(position: int, shape: Shape) -> Row:
    return {
        "position": position,
        "part": shape.role,
        "order": shape.order,
        "width_mm": shape.width,
        "from_mm": shape.x,
        "to_mm": round(shape.x + shape.width, SIZE_DECIMALS),
    }
