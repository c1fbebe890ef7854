"""Prices one view after Gilmore and Gomory: one knapsack fills shelves, and a second fills the slab."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.budget import Budget
from trimline.optimise.knapsack import KnapsackTable
from trimline.plates.problem import MOST_PIECES_ON_A_SLAB
from trimline.plates.solve import tuning
from trimline.plates.solve.bounds.rows import Rows, best_rows
from trimline.plates.solve.model import Model
from trimline.plates.solve.model.pattern import Pattern, Shelf, Stack, pattern_of


class Pricer:
    """It spends nominal seconds, counted from the steps that it takes."""

    def __init__(self, model: Model, view: int, demand: Ints) -> None:
        self._model, self._index, self._view, self._demand = model, view, model.view(view), demand
        self._costs = model.shape_costs(self._view, model.orders)
        shapes = np.flatnonzero(np.isfinite(self._costs) & (self._demand > 0).repeat(2))
        self._shapes: Ints = shapes[np.argsort(model.across[shapes], kind="stable")]

    def most_profit(self, profits: Floats, budget: Budget) -> tuple[float, Floats]:
        """No two-stage pattern earns more than this load, which may exceed the demand."""
        model, load = self._model, np.zeros(len(profits))
        if not len(shapes := self._shapes[profits[self._shapes // 2] > 0]):
            return 0.0, load
        values, along, heights = profits[shapes // 2], model.along[shapes], np.unique(model.across[shapes])
        table = _knapsack(values, along, self._demand[shapes // 2], self._view.length)
        lower = np.searchsorted(model.across[shapes], heights, side="right").tolist()
        shelves = np.array([table.packing(len(table.best) - 1, items) for items in lower])
        earned = shelves @ values  # A taller shelf is of use only if it earns more.
        earned *= earned > np.maximum.accumulate(np.r_[0, earned[:-1]])
        slab = _knapsack(earned, heights, np.full(len(heights), 2**62), self._view.depth)
        np.add.at(load, shapes // 2, slab.packing(len(slab.best) - 1) @ shelves)
        budget.spend(3e-4 + 3e-9 * len(table.best) * len(shapes))
        return float(slab.best[-1]), load

    def pattern(self, prices: Floats, wanted: Ints, budget: Budget) -> Pattern | None:
        """A good pattern within `wanted`. Where the best shelves share pieces, the rest is filled anew."""
        view, wanted, depth = self._view, wanted.copy(), self._view.depth
        chosen: list[Shelf] = []
        places = MOST_PIECES_ON_A_SLAB
        for _ in range(tuning.MOST_REFILLS):
            shelf_at, tall, shelves = self.shelves(prices, wanted, depth, budget)
            values = shelves.values - tuning.GAP_LOSS * view.recovery * view.thickness * view.length * tall
            slabs = best_rows(tall, 1 + 0 * tall, values, shelves.loads, depth, wanted, tuning.SLAB_ANCHORS)
            budget.spend(tuning.SECONDS_A_STEP * slabs.steps)
            if not len(slabs.values) or slabs.loads[best := int(slabs.values.argmax())].sum() > places:
                break
            chosen += map(shelf_at, slabs.of(best))
            wanted, places = wanted - slabs.loads[best], places - slabs.loads[best].sum()
            if (depth := depth - tall[slabs.of(best)].sum()) < tall.min():
                break
        pattern = pattern_of(self._index, chosen)
        return pattern if self._model.opens(pattern) else None

    def shelves(
        self, prices: Floats, wanted: Ints, depth: float, budget: Budget
    ) -> tuple[Callable[[int], Shelf], Floats, Rows]:
        """The best shelf with each promising stack as its tallest: a way to spell it, its height and row."""
        view, (stacks, widths, heights, loads, costs) = self._view, self._stacks
        values = np.where(heights <= depth, loads @ prices - costs, 0.0)
        rows = best_rows(widths, heights, values, loads, view.length, wanted, tuning.SHELF_ANCHORS)
        budget.spend(4e-4 + tuning.SECONDS_A_STEP * (rows.steps + loads.size))
        return lambda row: tuple(stacks[stack] for stack in rows.of(row)), heights[rows.members[:, 0]], rows

    @cached_property
    def _stacks(self) -> tuple[list[Stack], Floats, Floats, Ints, Floats]:
        """Every shape, and with three stages the fullest stacks: their sizes, pieces and costs."""
        model, view = self._model, self._view
        shapes = self._shapes[np.argsort(-model.along[self._shapes], kind="stable")]
        along, across, orders = model.along[shapes], model.across[shapes], shapes // 2
        area, layers = along * across, [np.arange(len(shapes))[:, None]]
        for _ in range(tuning.TALLEST_STACK - 1 if model.settings.stages == 3 else 0):
            under = layers[-1]
            tall = across[under].sum(axis=1)[:, None] + across
            filled = (area[under].sum(axis=1)[:, None] + area) / along[under[:, :1]] / tall
            spare = (orders[under][:, :, None] == orders).sum(axis=1) < self._demand[orders]
            filled *= spare & (tall <= view.depth) & (np.arange(len(shapes)) >= under[:, -1:])
            best = np.argsort(-filled, axis=None, kind="stable")[: tuning.STACKS_A_LAYER]
            base, top = np.unravel_index(best[filled.ravel()[best] > tuning.LEAST_STACK_FILL], filled.shape)
            layers.append(np.column_stack([under[base], top]))
        members = [stack for layer in layers for stack in layer]
        loads = np.array([np.bincount(orders[stack], minlength=len(model.orders)) for stack in members])
        costs = self._costs[shapes] + (1 - tuning.GAP_LOSS) * view.recovery * view.thickness * area
        heights, costs = (
            np.concatenate([one[layer].sum(axis=1) for layer in layers]) for one in (across, costs)
        )
        widths = np.concatenate([along[layer[:, 0]] for layer in layers])
        loads = loads.astype(np.int64).reshape(len(members), len(model.orders))
        return [tuple(shapes[stack].tolist()) for stack in members], widths, heights, loads, costs


def _knapsack(values: Floats, sizes: Floats, limits: Ints, room: float) -> KnapsackTable:
    """On a grid that is coarse enough, with sizes rounded down, so that it gives a bound."""
    step = max(int(np.gcd.reduce(sizes.astype(np.int64))), -(-room // tuning.MOST_KNAPSACK_STEPS))
    limits = np.minimum(limits, (room // sizes).astype(np.int64))
    return KnapsackTable(values, (sizes // step).astype(np.int64), limits, int(room // step))
