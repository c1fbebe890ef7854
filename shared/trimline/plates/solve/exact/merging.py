"""Closes the gap of a small book with merged leftovers, by dissecting only the slabs that could still win."""

import math
from dataclasses import replace

import numpy as np

from trimline.optimise.budget import Budget
from trimline.plates.solve import tuning
from trimline.plates.solve.convert import Incumbent, plan_of_sawn
from trimline.plates.solve.exact.dealing import Deal, SmallBook
from trimline.plates.solve.exact.dissection import Dissection
from trimline.plates.solve.exact.single_slab import SingleSlab
from trimline.plates.solve.model.sawing import Saw


def close_gap(book: SmallBook, incumbent: Incumbent, budget: Budget) -> None:
    """Raises the bound pass by pass, until it meets the plan or shows a better one."""
    model, subsets, goal = book.model, book.subsets, book.goal(incumbent)
    parts = subsets.parts[subsets.starts[goal] : subsets.starts[goal + 1]]
    sizes, cost = subsets.counts[parts].sum(axis=1), incumbent.search.best.objective or 0.0
    least, made = book.deal().costs[goal], dict[object, Dissection | None]()

    def dissection(slab: SingleSlab) -> Dissection | None:
        key = (replace(slab.view, line=0, turned=0, reluctance=0), slab.shapes.tobytes())
        return made[key] if key in made else made.setdefault(key, _dissection(slab, cost, strict=False))

    slabs = [slab for slab in book.slabs.values() if slab.view.recovery]
    for aim in (least + share * (cost * (1 - tuning.CLOSED_GAP) - least) for share in tuning.DEEPENING):
        # Small slabs and subsets are quick, and raise the bar for the rest.
        for slab in sorted(slabs, key=lambda slab: model.room[slab.view.line]):
            bounds = book.bounds[slab.index]
            for size in range(1, sizes.max() + 1):
                chosen = parts[(sizes == size) & (slab.thinner[parts] == 0) & np.isfinite(bounds[parts])]
                if budget.over or not len(chosen) or not (searched := dissection(slab)):
                    continue
                others = Deal(model, subsets, book.bounds, model.supply - (model.lines == slab.view.line))
                budget.spend(len(subsets.parts) * len(book.slabs) / 4)
                for subset in chosen[bounds[chosen] + others.costs[goal - chosen] < aim].tolist():
                    floor = slab.bare[subset] + others.costs[goal - subset] - aim
                    gain = searched.best_gain(subset, floor, budget)
                    bounds[subset] = max(bounds[subset], slab.bare[subset] - gain)
        deal = book.deal()
        if beaten := deal.costs[goal] < aim * (1 - 1e-9):
            saws = [
                (_sawn(book, *part, cost, aim - deal.costs[goal], budget), 1) for part in deal.parts(goal)
            ]
            incumbent.search.offer(plan_of_sawn(model, saws))
        book.prove(incumbent)
        if budget.over or (beaten and incumbent.search.best.status == "optimal"):
            return


def _sawn(book: SmallBook, view: int, subset: int, cost: float, margin: float, budget: Budget) -> Saw:
    """Dissected, if that comes within `margin` of its bound."""
    slab = book.slabs[view]
    if (
        slab.view.recovery
        and not slab.thinner[subset]
        and (dissection := _dissection(slab, cost, strict=True))
    ):
        for share in tuning.MARGINS:
            floor = slab.bare[subset] - book.bounds[view][subset] - share * margin
            if floor < dissection.best_gain(subset, floor, budget) < math.inf:
                return dissection.sawn(subset)
    return book.model.sawn(book.pattern(view, subset))[0]


def _dissection(slab: SingleSlab, cost: float, *, strict: bool) -> Dissection | None:
    """None if its tables would be too large, or a leftover may be of no width."""
    model, view, shapes = slab.model, slab.view, 2 * slab.subsets.orders
    sides = np.r_[model.along[shapes], model.across[shapes], view.length, view.depth].astype(np.int64)
    unit = math.gcd(*sides.tolist(), round(view.least_along), round(view.least_across))
    longest = max(view.length, view.depth)
    if longest > tuning.LONGEST_DISSECTED or longest / unit * len(slab.bare) > tuning.MOST_DISSECTION_CELLS:
        return None
    fronts = min(view.least_along, view.least_across) >= 1 and slab.stages(with_widths=True)
    return Dissection(slab, fronts, unit, tuning.SPAN_GAP * cost, strict=strict) if fronts else None
