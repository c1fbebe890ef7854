"""Prices and ranks cuttings, and turns them into plans and back."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from trimline.core.plan import Unplanned
from trimline.plates.instance import Instance
from trimline.plates.pattern import Cutting, Pattern, pattern_of, pieces_made
from trimline.plates.plan import Layout, PlatesPlan
from trimline.plates.reasons import reason
from trimline.plates.remnants import Remnants
from trimline.plates.sawing import layout_of

_MOST_REMEMBERED = 50_000


class Planner:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._costs: dict[Pattern, float] = {}
        self._layouts: dict[Pattern, Layout] = {}

    def cost(self, pattern: Pattern) -> float:
        if pattern not in self._costs:
            if len(self._costs) >= _MOST_REMEMBERED:
                self._costs.clear()
            self._costs[pattern] = self._work_out_cost(pattern)
        return self._costs[pattern]

    def _work_out_cost(self, pattern: Pattern) -> float:
        view = self.instance.views[pattern.view]
        if view.keeps_leftovers or view.face_cost:
            return Remnants(self.instance, pattern).cost
        return view.fixed_cost - view.scrap_rate * float(self.instance.volume[list(pattern.orders())].sum())

    def total(self, cutting: Cutting) -> float:
        return sum(count * self.cost(pattern) for pattern, count in cutting.items())

    def rank(self, cutting: Cutting) -> list[float]:
        """The volume missing in each tier of urgency, the cost, and the reluctance to open its slabs."""
        instance = self.instance
        missing = (instance.demand - pieces_made(instance, cutting)) * instance.volume
        reluctance = sum(
            count * instance.views[pattern.view].reluctance for pattern, count in cutting.items()
        )
        return [*np.bincount(instance.tiers, missing).tolist(), self.total(cutting), reluctance]

    def is_better(self, cutting: Cutting, other: Cutting) -> bool:
        for ours, theirs in zip(self.rank(cutting), self.rank(other), strict=True):
            if not math.isclose(ours, theirs, rel_tol=1e-9):
                return ours < theirs
        return False

    def plan(self, cutting: Cutting) -> PlatesPlan:
        """Layouts run by the most urgent order on them, and those of one stock line together."""
        instance = self.instance
        tiers = instance.tiers.tolist()
        running = sorted(
            cutting, key=lambda pattern: (min(tiers[order] for order in pattern.orders()), pattern)
        )
        self._layouts = {
            pattern: self._layouts.get(pattern) or layout_of(instance, pattern) for pattern in running
        }
        counts: Counter[Pattern] = Counter()
        first_alike: dict[object, Pattern] = {}
        for pattern, layout in self._layouts.items():
            look = (layout.stock, frozenset(layout.pieces), frozenset(layout.leftovers))
            counts[first_alike.setdefault(look, pattern)] += cutting[pattern]
        made = pieces_made(instance, cutting)
        return PlatesPlan(
            layouts=[
                self._layouts[pattern].model_copy(update={"count": count})
                for pattern, count in counts.items()
            ],
            unplanned=[
                Unplanned(
                    order=instance.problem.orders[order].id, reason=reason(instance, order, int(made[order]))
                )
                for order in np.flatnonzero(made < instance.ordered).tolist()
            ],
        )

    def cutting(self, plan: PlatesPlan) -> Cutting:
        """The patterns of a verified plan."""
        problem = self.instance.problem
        orders = {order.id: index for index, order in enumerate(problem.orders)}
        lines = {slab.id: index for index, slab in enumerate(problem.stock)}
        cutting: Cutting = Counter()
        for layout in plan.layouts:
            first = lines[layout.stock] * self.instance.ways
            readings = (self._read(layout, view, orders) for view in range(first, first + self.instance.ways))
            cutting[min(filter(None, readings), key=self.cost)] += layout.count
        return cutting

    def _read(self, layout: Layout, view: int, orders: dict[str, int]) -> Pattern | None:
        """The layout as shelves that run the view's way, if it can be read so."""
        instance, turned = self.instance, self.instance.views[view].turned
        placed = []
        for piece in layout.pieces:
            order = orders[piece.order]
            rotated = piece.width_mm != instance.problem.orders[order].width_mm
            corner = (instance.grid.steps(piece.x_mm), instance.grid.steps(piece.y_mm))
            placed.append((corner[turned], corner[not turned], 2 * order + (rotated != turned)))
        shelves = [self._bands(shelf, 0) for shelf in self._bands(placed, 1)]
        stacks = [stack for shelf in shelves for stack in shelf if len(stack) > 1]
        if any(
            instance.problem.settings.stages == 2 or len(self._bands(stack, 1)) < len(stack)
            for stack in stacks
        ):
            return None
        return pattern_of(view, [[[shape for *_, shape in stack] for stack in shelf] for shelf in shelves])

    def _bands(self, placed: Sequence[tuple[int, int, int]], axis: int) -> list[list[tuple[int, int, int]]]:
        sizes = self.instance.across if axis else self.instance.along
        groups: list[list[tuple[int, int, int]]] = []
        end = -1
        for piece in sorted(placed, key=lambda piece: piece[axis]):
            if piece[axis] >= end:
                groups.append([])
            groups[-1].append(piece)
            end = max(end, piece[axis] + int(sizes[piece[2]]))
        return groups
