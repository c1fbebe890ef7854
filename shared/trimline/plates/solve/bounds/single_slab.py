"""For every subset of a small order book: whether one slab can hold it, at what cost, and at least what."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from trimline.plates.instance import Flags, Floats, Instance, Ints, View
from trimline.plates.pattern import Shelf
from trimline.plates.solve.bounds.fronts import OTHER, SIZE, Members, Rows, Subsets, best_rows
from trimline.plates.solve.bounds.relaxation import recovery_rate, spoilt_volumes

_UNLIMITED_WORK = 10**9


@dataclass(frozen=True)
class Packings:
    """A cost for each subset, infinite where there is no packing, and the shelves that reach it."""

    costs: Floats
    shelves: Callable[[int], list[Shelf]]


def tightest(instance: Instance, subsets: Subsets, view: View) -> Packings | None:
    """Packs every subset that the stages allow. Its cost counts no leftover."""
    shapes, pieces = _shapes(instance, subsets, view)
    along, across = instance.along[shapes].astype(float), instance.across[shapes].astype(float)
    members, stacks = Members(pieces, along, across), None
    if instance.problem.settings.stages == 3:
        stacks = best_rows(
            subsets, Members(pieces, across, along), view.depth, adding=False, work=_UNLIMITED_WORK
        )
        if stacks is None:
            return None
        members = stacks.as_members()
    shelves = best_rows(subsets, members, view.length, adding=False, work=_UNLIMITED_WORK)
    if shelves is None:
        return None
    heights = shelves.as_members()
    slabs = best_rows(
        subsets, heights._replace(other=0 * heights.other), view.depth, adding=True, work=_UNLIMITED_WORK
    )
    if slabs is None:
        return None

    def stack(member: int) -> tuple[int, ...]:
        return tuple(shapes[stacks.members(member + 1) if stacks else [member]].tolist())

    def trace(subset: int) -> list[Shelf]:
        return [
            tuple(map(stack, shelves.members(shelf + 1))) for shelf in slabs.members(slabs.starts[subset])
        ]

    thin = instance.thickness < view.thickness
    each = instance.piece_costs(view) + 2 * view.cut_cost + view.face_cost * thin
    costs = view.fixed_cost + view.cut_cost + subsets.counts @ each[subsets.orders]
    return Packings(np.where(np.diff(slabs.starts) > 0, costs, np.inf), trace)


def cheapest(instance: Instance, subsets: Subsets, view: View, work: int) -> Packings | None:
    """The paper's model: two stages, and four kinds of remnant. None if it takes over `work` steps."""
    shapes, pieces = _shapes(instance, subsets, view)
    counts, members = _all_shelves(instance, view, shapes, pieces)
    slabs = best_rows(subsets, members, view.depth, adding=True, work=work)
    if slabs is None:
        return None
    top = view.depth - slabs.table[:, SIZE].astype(np.int64)
    totals = view.fixed_cost + slabs.table[:, OTHER] - view.gains(view.length, top)
    costs = np.full(len(subsets.counts), np.inf)
    np.minimum.at(costs, slabs.subset, totals)
    return Packings(costs, lambda subset: _trace(slabs, totals, subset, shapes, counts))


def least_costs(instance: Instance, subsets: Subsets, view: View, fits: Flags) -> Floats:
    """The relaxed cost of each subset, where no leftover is larger than each piece leaves room for."""
    orders, counts = subsets.orders, subsets.counts
    free = float(view.length * view.depth * view.thickness) - counts @ spoilt_volumes(instance, view)[orders]
    length, depth, thickness = view.length - view.kerf, view.depth - view.kerf, view.thickness
    beside = np.maximum((length - instance.along) / length, (depth - instance.across) / depth)
    on_top = (thickness - instance.thickness - view.kerf) / thickness
    share = np.maximum(beside.reshape(-1, 2).max(axis=1), on_top)[orders]
    roomiest = np.where(counts > 0, share, 1.0).min(axis=1) * float(length * depth * thickness)
    gains = np.maximum(free, 0) * recovery_rate(view, np.minimum(free, roomiest) * (1 + 1e-9))
    faced = counts @ (instance.thickness[orders] < thickness) > 0
    unfilled = counts @ instance.area[orders] < view.length * view.depth * (1 - 1e-9)
    # Parting n pieces takes n - 1 cuts, and one more unless they fill the slab.
    cuts = view.cut_cost * unfilled + view.face_cost * faced
    costs = view.fixed_cost + counts @ instance.piece_costs(view)[orders] + cuts - gains
    return np.where(fits, costs, np.inf)


def _shapes(instance: Instance, subsets: Subsets, view: View) -> tuple[Ints, Ints]:
    """The shapes that can go on the view, and the subset that is one piece of each."""
    shapes = np.flatnonzero(instance.shapes_on(view) & np.repeat(instance.demand > 0, 2))
    return shapes, subsets.weights[np.searchsorted(subsets.orders, shapes // 2)]


def _all_shelves(instance: Instance, view: View, shapes: Ints, pieces: Ints) -> tuple[Ints, Members]:
    """The cheapest shelf for each subset and height: its count of each shape, and its height and cost."""
    along, across = instance.along[shapes], instance.across[shapes]
    counts, used = np.zeros((1, len(shapes)), np.int16), np.zeros(1, np.int64)
    for column, order in enumerate((shapes // 2).tolist()):
        spare = instance.demand[order] - counts[:, shapes // 2 == order].sum(axis=1)
        options = 1 + np.minimum(spare, (view.length - used) // along[column])
        copies = np.arange(options.sum()) - np.repeat(options.cumsum() - options, options)
        counts, used = np.repeat(counts, options, axis=0), np.repeat(used, options) + copies * along[column]
        counts[:, column] = copies
    counts, used = counts[1:], used[1:]
    heights = np.unique(across)
    level = ((counts > 0) * np.searchsorted(heights, across).astype(np.int16)).max(axis=1, initial=0)
    faces = view.face_gains(along, across, instance.thickness[shapes // 2])
    each = (
        instance.piece_costs(view)[shapes // 2] - faces - view.gains(along[None], heights[:, None] - across)
    )
    costs = np.einsum("ij,ij->i", counts, each[level]) - view.gains(view.length - used, heights[level])
    subset = counts @ pieces
    key = subset * len(heights) + level
    ranking = np.lexsort((costs, key))
    best = ranking[np.unique(key[ranking], return_index=True)[1]]
    return counts[best].astype(np.int64), Members(subset[best], heights[level[best]] * 1.0, costs[best])


def _trace(slabs: Rows, totals: Floats, subset: int, shapes: Ints, counts: Ints) -> list[Shelf]:
    first, end = slabs.starts[subset : subset + 2]
    shelves = slabs.members(int(first + totals[first:end].argmin()))
    return [tuple((shape,) for shape in np.repeat(shapes, counts[shelf]).tolist()) for shelf in shelves]
