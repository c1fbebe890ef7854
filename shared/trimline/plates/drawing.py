"""Draws each slab from above, and lists its cuts in sawing order."""

from collections import Counter
from collections.abc import Iterator

from trimline.core.drawing import Drawing, Job, Line, Product, Role, Row, Shape
from trimline.core.units import Units
from trimline.plates.plan import Layout, PlatesPlan
from trimline.plates.problem import PlatesProblem
from trimline.plates.verify.boxes import PER_MM, Box, Stroke, X, Y, Z, whole
from trimline.plates.verify.layout import SawnSlab, saw
from trimline.plates.verify.worth import Terms, terms_of

_MOST_NUMBERED_CUTS = 60
_ACTIONS = {X: "cut along the height", Y: "cut along the width", Z: "cut to thickness"}


def jobs(problem: PlatesProblem, plan: PlatesPlan, units: Units) -> list[Job]:
    """One job for each layout."""
    orders = {order.id: order for order in problem.orders}
    stock = terms_of(problem, {layout.stock for layout in plan.layouts})
    kerf = whole(problem.settings.kerf_mm)
    result = []
    for layout in plan.layouts:
        terms = stock[layout.stock]
        sawn = saw(orders, terms, layout)
        boxes = {piece.order: box for piece, box in zip(layout.pieces, sawn.pieces, strict=True)}
        products = []
        for name, count in Counter(piece.order for piece in layout.pieces).items():
            sides = (orders[name].width_mm, orders[name].height_mm, *_sides(terms, boxes[name])[2:])
            weight = terms.weight_kg(boxes[name].volume) or None
            products.append(Product(name, units.size(*sides), count, weight))
        drawing, steps = _drawing(layout, terms, sawn, kerf, units), list(_steps(layout, terms, sawn, kerf))
        description = _description(terms, sawn, units)
        result.append(Job(layout.stock, layout.count, description, drawing, steps, products))
    return result


def _sides(terms: Terms, box: Box) -> list[float]:
    return box.sides_mm[: 3 if terms.thickness_mm else 2]


def _measures(terms: Terms, box: Box, units: Units) -> str:
    weight = f", {units.show(terms.weight_kg(box.volume), 'kg')}" if terms.thickness_mm else ""
    return units.size(*_sides(terms, box)) + weight


def _description(terms: Terms, sawn: SawnSlab, units: Units) -> str:
    counts = {"piece": len(sawn.pieces), "leftover": len(sawn.leftovers), "cut": len(sawn.strokes)}
    words = [f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in counts.items() if count]
    return ", ".join([_measures(terms, terms.box, units), *words])


def _drawing(layout: Layout, terms: Terms, sawn: SawnSlab, kerf: int, units: Units) -> Drawing:
    """What lies on top of the pieces would hide them, so a leftover there is only outlined."""

    def shape(role: Role, box: Box, label: str = "", order: str | None = None) -> Shape:
        width, height, _ = box.sides_mm
        x, y = box.low[X] / PER_MM, box.low[Y] / PER_MM
        return Shape(role, x, y, width, height, order, label, _measures(terms, box, units))

    shapes = [shape("stock", terms.box)]
    shapes += [shape("scrap", box, "scrap") for box in sawn.scrap if not box.low[Z]]
    shapes += [shape("leftover", box, "leftover") for box in sawn.leftovers if not box.low[Z]]
    shapes += [
        shape("piece", box, order=piece.order) for piece, box in zip(layout.pieces, sawn.pieces, strict=True)
    ]
    on_top = [box for box in sawn.leftovers if box.low[Z]]
    shapes += [shape("outline", box) for box in on_top]
    numbered = len(sawn.strokes) <= _MOST_NUMBERED_CUTS
    lines = [
        _line(stroke, kerf, str(number) if numbered else "") for number, stroke in enumerate(sawn.strokes, 1)
    ]
    width, height, thickness = terms.box.sides_mm
    caption = f"{units.show(width, 'mm')} wide"
    caption += f", {units.show(thickness, 'mm')} thick" if terms.thickness_mm else ""
    if any(stroke.axis == Z for stroke in sawn.strokes):
        caption += "; dashed corner: cut to thickness" + (", leftover on top if outlined" if on_top else "")
    return Drawing(width, height, shapes, lines, x_caption=caption, y_caption=units.show(height, "mm"))


def _line(stroke: Stroke, kerf: int, label: str) -> Line:
    """A cut to thickness has no line of its own from above, so it is a dashed mark across a corner."""
    (left, top, _), (right, bottom, _) = ([position / PER_MM for position in end] for end in stroke.part)
    middle = (stroke.at + kerf / 2) / PER_MM
    if stroke.axis == X:
        return Line(middle, top, middle, bottom, label)
    if stroke.axis == Y:
        return Line(left, middle, right, middle, label)
    reach = min(right - left, bottom - top) * 0.4
    return Line(left, top + reach, left + reach, top, label, dashed=True)


def _steps(layout: Layout, terms: Terms, sawn: SawnSlab, kerf: int) -> Iterator[Row]:
    orders = {box: piece.order for piece, box in zip(layout.pieces, sawn.pieces, strict=True)}
    fates = {
        **dict.fromkeys(sawn.scrap, "scrap"),
        **dict.fromkeys(sawn.leftovers, "leftover"),
        **dict.fromkeys(sawn.pieces, "piece"),
        **{stroke.part: f"part for cut {number}" for number, stroke in enumerate(sawn.strokes, 1)},
    }

    def row(cut: int | None, action: str, from_edge: int | None, part: Box | None) -> Row:
        width, height, thickness = part.sides_mm if part else (None, None, None)
        return {
            "cut": cut,
            "action": action,
            "from_edge_mm": None if from_edge is None else from_edge / PER_MM,
            "gives": fates[part] if part else None,
            "order": orders.get(part) if part else None,
            "width_mm": width,
            "height_mm": height,
            "thickness_mm": terms.thickness_mm and thickness,
            "weight_kg": round(terms.weight_kg(part.volume), 6) if part and terms.thickness_mm else None,
        }

    if sawn.usable != terms.box:
        yield row(None, "trim each edge", sawn.usable.low[X], sawn.usable)
    elif not sawn.strokes:
        yield row(None, "take whole", None, sawn.usable)
    for number, (part, axis, at) in enumerate(sawn.strokes, 1):
        start, end = part.low[axis], part.high[axis]
        near, far = part.between(axis, start, at), part.between(axis, at + kerf, end)
        sides = [side for side in (near, far) if side.side(axis) > 0]
        yield row(number, _ACTIONS[axis], at - start, sides[0] if sides else None)
        yield from (row(None, "and the rest", None, other) for other in sides[1:])
