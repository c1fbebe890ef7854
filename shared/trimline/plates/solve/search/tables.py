"""Fills the annealing kernels' records from an instance, and reads patterns back."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from trimline.plates.instance import Floats, Instance, Ints
from trimline.plates.pattern import Pattern, pattern_of
from trimline.plates.solve.search.records import NEW_SHELF, NEW_STACK, ON_STACK, Shape, Stock, table

_TIE_BREAK = 1e-8
_MOST_CANDIDATES = 128
_COPIED = (
    "line",
    "turned",
    "length",
    "depth",
    "thickness",
    "kerf",
    "fixed_cost",
    "scrap_rate",
    "cut_cost",
    "face_cost",
)


def shape_table(instance: Instance) -> Any:
    shapes = table(Shape, len(instance.along))
    shapes.along, shapes.across = instance.along, instance.across
    shapes.thickness, shapes.volume = np.repeat(instance.thickness, 2), np.repeat(instance.volume, 2)
    shapes.urge = np.ceil(shapes.volume / max(1.0, shapes.volume.max() / 2**36))
    shapes.tier, shapes.rotates = np.repeat(instance.tiers, 2), np.repeat(instance.rotates, 2)
    return shapes


def stock_table(instance: Instance) -> Any:
    """Without a guide. The fixed costs carry a trace of each view's reluctance, which breaks ties."""
    views = instance.views
    stock = table(Stock, len(views))
    for field in _COPIED:
        stock[field] = [getattr(view, field) for view in views]
    stock.least_along, stock.least_across, stock.least_thickness = np.array([view.least for view in views]).T
    stock.outlay = [max(0.0, view.filled_cost) for view in views]
    reluctance = np.array([view.reluctance for view in views])
    stock.fixed_cost += _TIE_BREAK * (np.median(stock.outlay) or 1.0) * reluctance / reluctance.max()
    stock.values_remnants = [view.keeps_leftovers or view.cut_cost > 0 for view in views]
    stock.merges = instance.problem.settings.merge_leftovers
    stock.merges_shelf_ends = stock.merges & stock.values_remnants & (instance.ways == 2)
    for volumes, rates, view in zip(stock.volumes, stock.rates, views, strict=True):
        volumes[: len(view.volumes)], rates[: len(view.rates)] = view.volumes[::-1], view.rates[::-1]
    stock.rates = np.maximum(stock.rates, 0)
    return stock


def candidate_table(instance: Instance, orders: Sequence[int], rates: Floats, stocked: Ints) -> Ints:
    """For each of `orders` its number of stock lines to try, and then the lines, the lowest `rates` first."""
    ranked = np.argsort(rates, kind="stable")
    ranked = ranked[stocked[ranked] > 0]
    candidates = np.zeros((len(instance.demand), 1 + min(len(ranked), _MOST_CANDIDATES)), np.int64)
    for order in orders:
        lines = ranked[instance.lines_for(order)[ranked]][:_MOST_CANDIDATES]
        candidates[order, : 1 + len(lines)] = (len(lines), *lines)
    return candidates


def entries_of(pattern: Pattern) -> list[int]:
    return [
        4 * shape + (ON_STACK if level else NEW_STACK if position else NEW_SHELF)
        for shelf in pattern.shelves
        for position, stack in enumerate(shelf)
        for level, shape in enumerate(stack)
    ]


def pattern_from(view: int, entries: Sequence[int]) -> Pattern:
    shelves: list[list[list[int]]] = []
    for entry in entries:
        if entry % 4 == NEW_SHELF:
            shelves.append([])
        if entry % 4 != ON_STACK:
            shelves[-1].append([])
        shelves[-1][-1].append(entry // 4)
    return pattern_of(view, shelves)
