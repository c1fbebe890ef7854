"""Checks one layout, and takes its slab apart into pieces, leftovers, scrap and kerf."""

from collections.abc import Mapping
from dataclasses import dataclass

from trimline.core.units import Units, number
from trimline.plates.plan import Cuboid, Layout, Piece
from trimline.plates.problem import PlatesOrder
from trimline.plates.verify.boxes import Box, BreachError, Stroke, X, Y, Z, box_at, box_of, whole
from trimline.plates.verify.cuts import find_cuts, replay, stages_taken
from trimline.plates.verify.stages import check_unmerged, shelf_axes
from trimline.plates.verify.worth import Terms


@dataclass(frozen=True)
class SawnSlab:
    """`pieces` and `leftovers` are in the layout's order. `sawdust` is the volume of all kerfs."""

    usable: Box
    pieces: list[Box]
    leftovers: list[Box]
    scrap: list[Box]
    strokes: list[Stroke]
    sawdust: int


def saw(orders: Mapping[str, PlatesOrder], terms: Terms, layout: Layout) -> SawnSlab:
    """Raises `BreachError` at the first rule that the layout breaks."""
    settings, outer = terms.settings, terms.box
    kerf, trim = whole(settings.kerf_mm), whole(settings.edge_trim_mm)
    usable = outer.between(X, trim, outer.high[X] - trim).between(Y, trim, outer.high[Y] - trim)
    if not layout.pieces:
        raise BreachError("pieces: a layout must cut at least one piece")
    if not terms.thickness_mm:
        _check_sheet(layout)
    pieces = [_piece(f"pieces[{index}]", piece, orders, terms) for index, piece in enumerate(layout.pieces)]
    leftovers = [_leftover(f"leftovers[{index}]", part, terms) for index, part in enumerate(layout.leftovers)]
    names = _named_within(outer, usable, {"pieces": pieces, "leftovers": leftovers})
    axes = shelf_axes(pieces, settings)
    way = "either way" if settings.first_cut == "any" else f"along the {settings.first_cut}"
    rule = f"{settings.stages} stages with the first cut {way}"
    if not axes:
        find_cuts(usable, names, pieces, Y, kerf)  # An overlap, if there is one, is the more useful message.
        raise BreachError(f"pieces: cannot be cut in {rule}")
    listed = [
        Stroke(box_of(cut, outer), "xyz".index(cut.axis), whole(cut.at_mm)) for cut in layout.cuts or ()
    ]
    for axis in axes:
        strokes = find_cuts(usable, names, pieces, axis, kerf) if layout.cuts is None else listed
        try:
            scrap, sawdust = replay(usable, strokes, names, kerf)
        except BreachError:
            find_cuts(usable, names, pieces, axis, kerf)
            raise
        if stages_taken(usable, strokes, pieces, kerf)[axis] <= settings.stages:
            break
    else:
        cause = "leftovers: one lies across the cuts that" if layout.cuts is None else "cuts: they do not"
        raise BreachError(f"{cause} part the pieces in {rule}")
    if not settings.merge_leftovers and leftovers:
        check_unmerged(usable, pieces, {box: names[box] for box in leftovers}, axes, settings)
    return SawnSlab(usable, pieces, leftovers, scrap, strokes, sawdust)


def _check_sheet(layout: Layout) -> None:
    for field, parts in (("leftovers", layout.leftovers), ("cuts", layout.cuts or ())):
        for index, part in enumerate(parts):
            if part.thickness_mm or part.z_mm or getattr(part, "axis", "") == "z":
                raise BreachError(f'{field}[{index}]: has a thickness, but stock "{layout.stock}" names none')


def _piece(place: str, piece: Piece, orders: Mapping[str, PlatesOrder], terms: Terms) -> Box:
    order = orders.get(piece.order)
    if order is None:
        raise BreachError(f'{place}: there is no order "{piece.order}"')
    placed, ordered = (piece.width_mm, piece.height_mm), (order.width_mm, order.height_mm)
    if sorted(placed) != sorted(ordered):
        sizes = f'{Units().size(*placed)}, but order "{order.id}" is {Units().size(*ordered)}'
        raise BreachError(f"{place}: is {sizes}")
    if placed != ordered and not order.rotate:
        raise BreachError(f'{place}: is rotated, which order "{order.id}" forbids')
    if order.thickness_mm and not terms.thickness_mm:
        raise BreachError(f'{place}: order "{order.id}" has a thickness, but "{terms.slab.id}" names none')
    return box_at((piece.x_mm, piece.y_mm, 0), (*placed, order.thickness_mm or terms.box.sides_mm[Z]))


def _leftover(place: str, leftover: Cuboid, terms: Terms) -> Box:
    if not terms.settings.keep_leftovers:
        raise BreachError(f"{place}: no leftover is kept, since keep_leftovers is false")
    box = box_of(leftover, terms.box)
    for name, side in zip(("width", "height", "thickness"), box.sides_mm, strict=True):
        if side < (least := terms.least_mm(name)) or side <= 0:
            raise BreachError(
                f"{place}: is scrap: its {name} of {number(side, 6)} mm is under the least side, "
                f"{number(least, 6)} mm"
            )
    return box


def _named_within(outer: Box, usable: Box, lists: Mapping[str, list[Box]]) -> dict[Box, str]:
    names: dict[Box, str] = {}
    for field, boxes in lists.items():
        for index, box in enumerate(boxes):
            place = f"{field}[{index}]"
            if not usable.holds(box):
                where = "into the edge trim of" if outer.holds(box) else "outside"
                slab = Units().size(*outer.sides_mm)
                raise BreachError(f"{place}: {box.describe()} reaches {where} the slab of {slab}")
            if box in names:
                raise BreachError(f"{place}: overlaps {names[box]}")
            names[box] = place
    return names
