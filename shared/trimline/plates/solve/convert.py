"""Solutions to plans, and back."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from trimline.core.plan import Unplanned
from trimline.optimise import incumbent
from trimline.optimise.search import Search
from trimline.plates.plan import Layout, PlatesPlan
from trimline.plates.reasons import no_fit, no_room
from trimline.plates.solve.model import BARRED, Model
from trimline.plates.solve.model.pattern import Pattern, Solution, pattern_of
from trimline.plates.solve.model.sawing import UP, Part, Saw
from trimline.plates.solve.sequence import running_order

Incumbent = incumbent.Incumbent[Solution, PlatesPlan]
_Placed = tuple[int, int, int]
"""A piece's corner, along the shelves and across them, and its shape."""


def new_incumbent(model: Model, search: Search[PlatesPlan]) -> Incumbent:
    """One that starts from the search's best plan."""
    return Incumbent(search, solution_of(model, search.best), model.rank, lambda best: plan_of(model, best))


def plan_of(model: Model, solution: Solution) -> PlatesPlan:
    """The plan, with a reason for each order that it leaves short."""
    return plan_of_sawn(model, [(model.sawn(pattern)[0], solution[pattern]) for pattern in sorted(solution)])


def plan_of_sawn(model: Model, slabs: Iterable[tuple[Saw, int]]) -> PlatesPlan:
    """The plan in which each slab is sawn so often. Slabs that come out alike are one layout."""
    made = np.zeros_like(model.ordered)
    alike: dict[object, dict[str, Any]] = {}
    for saw, count in slabs:
        np.add.at(made, [order for order, _ in saw.pieces], count)
        layout = _layout(model, saw)
        look = frozenset(tuple(part.values()) for part in layout["pieces"] + layout["leftovers"])
        alike.setdefault((saw.view.line, look), layout)["count"] += count
    unplanned = [
        Unplanned(order=model.problem.orders[order].id, reason=_reason(model, order, int(made[order])))
        for order in np.flatnonzero((made < model.ordered) & ~model.optional).tolist()
    ]
    layouts = running_order(model.problem, map(Layout.model_validate, alike.values()))
    return PlatesPlan(layouts=layouts, unplanned=unplanned)


def _reason(model: Model, order: int, made: int) -> str:
    problem, line, alone = model.problem, model.problem.orders[order], np.array([order])
    if model.demand[order]:
        slabs = int(model.supply @ model.fits(alone, model.lines)[:, 0]) if model.short[order] else None
        return no_room(line, made, slabs)
    allowed = np.flatnonzero(model.access(alone, model.lines) != BARRED)
    return no_fit(problem, line, [problem.stock[at] for at in allowed], model.blank_mm)


def _layout(model: Model, saw: Saw) -> dict[str, Any]:
    view, step = saw.view, saw.view.step
    trim = float(model.trim) * (model.grid.millionths // step)
    x, y, sheet = view.turned, 1 - view.turned, not model.gauge[view.line]

    def place(part: Part, *, solid: bool = True) -> dict[str, float]:
        corner, sides = part
        steps = {"x_mm": corner[x] + trim, "y_mm": corner[y] + trim}
        steps |= {"width_mm": sides[x] - view.kerf, "height_mm": sides[y] - view.kerf}
        if solid and not sheet:
            steps |= {"z_mm": corner[UP], "thickness_mm": sides[UP] - view.kerf}
        return {name: size * step / 1e6 for name, size in steps.items()}

    axes, orders = "yxz" if view.turned else "xyz", model.problem.orders
    return {
        "stock": model.problem.stock[view.line].id,
        "count": 0,
        "pieces": [{"order": orders[order].id, **place(part, solid=False)} for order, part in saw.pieces],
        "leftovers": list(map(place, saw.leftovers)),
        "cuts": [
            {"axis": axes[axis], "at_mm": (at + trim * (axis != UP)) * step / 1e6, **place(part)}
            for part, axis, at in saw.cuts
        ],
    }


def solution_of(model: Model, plan: PlatesPlan) -> Solution:
    """The patterns of a verified plan, each read with its shelves the better way."""
    orders = {order.id: index for index, order in enumerate(model.problem.orders)}
    lines = {slab.id: index for index, slab in enumerate(model.problem.stock)}
    solution: Solution = Counter()
    for layout in plan.layouts:
        views = range(lines[layout.stock] * model.ways, (lines[layout.stock] + 1) * model.ways)
        readings = [pattern for view in views if (pattern := _read(model, layout, view, orders))]
        best = readings[0] if len(readings) == 1 else min(readings, key=model.cost)
        solution[best] += layout.count
    return solution


def _read(model: Model, layout: Layout, view: int, orders: dict[str, int]) -> Pattern | None:
    """The layout as shelves that run the view's way, if it can be read so."""
    turned, placed = model.view(view).turned, []
    for piece in layout.pieces:
        rotated = piece.width_mm != model.problem.orders[orders[piece.order]].width_mm
        corner = (model.grid.steps(piece.x_mm), model.grid.steps(piece.y_mm))
        placed.append((corner[turned], corner[1 - turned], 2 * orders[piece.order] + (rotated != turned)))
    shelves = [_bands(model, shelf, 0) for shelf in _bands(model, placed, 1)]
    stacks = (stack for shelf in shelves for stack in shelf if len(stack) > 1)
    if any(model.settings.stages == 2 or len(_bands(model, stack, 1)) < len(stack) for stack in stacks):
        return None
    return pattern_of(view, [[[shape for *_, shape in stack] for stack in shelf] for shelf in shelves])


def _bands(model: Model, placed: Sequence[_Placed], axis: int) -> list[list[_Placed]]:
    groups: list[list[_Placed]] = []
    end = -1.0
    for piece in sorted(placed, key=lambda piece: piece[axis]):
        if piece[axis] >= end:
            groups.append([])
        groups[-1].append(piece)
        end = max(end, piece[axis] + model.sides[piece[2]][axis])
    return groups
