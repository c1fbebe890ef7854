"""Checks one layout, and takes its slab apart into pieces, leftovers, scrap and kerf."""

from collections.abc import Mapping
from dataclasses import dataclass

from trimline.core.units import Units, number
from trimline.plates.plan import Cuboid, Layout, Piece
from trimline.plates.problem import PlatesOrder, PlatesProblem, PlatesSettings, Slab, Terms
from trimline.plates.verify.boxes import Box, BreachError, Stroke, X, Y, box_at, box_of, whole
from trimline.plates.verify.replay import replay
from trimline.plates.verify.separation import find_cuts
from trimline.plates.verify.stages import check_unmerged, shelf_axes


@dataclass(frozen=True)
class SawnSlab:
    """`pieces` and `leftovers` are in the layout's order. `sawdust` is the volume of all kerfs."""

    slab: Box
    usable: Box
    pieces: list[Box]
    leftovers: list[Box]
    scrap: list[Box]
    strokes: list[Stroke]
    sawdust: int


def saw(problem: PlatesProblem, orders: Mapping[str, PlatesOrder], slab: Slab, layout: Layout) -> SawnSlab:
    """Raises `BreachError` at the first rule that the layout breaks."""
    settings, terms = problem.settings, problem.terms(slab)
    kerf, trim = whole(settings.kerf_mm), whole(settings.edge_trim_mm)
    outer = box_at((0, 0, 0), (slab.width_mm, slab.height_mm, slab.thickness_mm))
    usable = outer.between(X, trim, outer.high[X] - trim).between(Y, trim, outer.high[Y] - trim)
    if not layout.pieces:
        raise BreachError("pieces: a layout must cut at least one piece")
    pieces = [_piece(f"pieces[{index}]", piece, orders) for index, piece in enumerate(layout.pieces)]
    leftovers = [
        _leftover(f"leftovers[{index}]", leftover, terms, settings)
        for index, leftover in enumerate(layout.leftovers)
    ]
    names = _named_within(outer, usable, {"pieces": pieces, "leftovers": leftovers})
    axes = shelf_axes(pieces, settings)
    if not axes:
        find_cuts(usable, names, Y, kerf)  # An overlap, if there is one, is the more useful message.
        way = "either way" if settings.first_cut == "any" else f"along the {settings.first_cut}"
        raise BreachError(f"pieces: cannot be cut in {settings.stages} stages with the first cut {way}")
    if layout.cuts is None:
        strokes = find_cuts(usable, names, axes[0], kerf)
    else:
        strokes = [Stroke(box_of(cut), "xyz".index(cut.axis), whole(cut.at_mm)) for cut in layout.cuts]
    try:
        scrap, sawdust = replay(usable, strokes, names, kerf)
    except BreachError:
        find_cuts(usable, names, axes[0], kerf)
        raise
    if not settings.merge_leftovers and leftovers:
        check_unmerged(usable, pieces, {box: names[box] for box in leftovers}, axes, settings)
    return SawnSlab(outer, usable, pieces, leftovers, scrap, strokes, sawdust)


def _piece(place: str, piece: Piece, orders: Mapping[str, PlatesOrder]) -> Box:
    order = orders.get(piece.order)
    if order is None:
        raise BreachError(f'{place}: there is no order "{piece.order}"')
    placed, ordered = (piece.width_mm, piece.height_mm), (order.width_mm, order.height_mm)
    if sorted(placed) != sorted(ordered):
        sizes = f'{Units().size(*placed)}, but order "{order.id}" is {Units().size(*ordered)}'
        raise BreachError(f"{place}: is {sizes}")
    if placed != ordered and not order.rotate:
        raise BreachError(f'{place}: is rotated, which order "{order.id}" forbids')
    return box_at((piece.x_mm, piece.y_mm, 0), (*placed, order.thickness_mm))


def _leftover(place: str, leftover: Cuboid, terms: Terms, settings: PlatesSettings) -> Box:
    if not settings.keep_leftovers:
        raise BreachError(f"{place}: no leftover is kept, since keep_leftovers is false")
    sides = {"width": leftover.width_mm, "height": leftover.height_mm, "thickness": leftover.thickness_mm}
    for (name, side), least in zip(sides.items(), terms.least_mm, strict=True):
        if side < least:
            raise BreachError(
                f"{place}: is scrap: its {name} of {number(side, 6)} mm is under the least side, "
                f"{number(least, 6)} mm"
            )
    return box_of(leftover)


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
