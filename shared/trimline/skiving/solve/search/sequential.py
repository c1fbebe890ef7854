"""The sequential heuristic of Chen, Song, Ouelhadj and Cui, and their correction of the rolls' values."""

from collections.abc import Iterator

import numpy as np

from trimline.optimise.arrays import Floats
from trimline.optimise.deadline import Deadline
from trimline.skiving.solve import tuning
from trimline.skiving.solve.bounds.knapsack import BarTable, knapsack_work
from trimline.skiving.solve.construct import topped_up
from trimline.skiving.solve.model import Model, Run, Solution
from trimline.skiving.solve.model.rack import Rack, new_rack


def sequential_work(model: Model) -> float:
    """Rough microseconds for one plan."""
    groups, lots = len(model.groups), len(model.lots)
    each = knapsack_work(model) * lots / groups + 100 * lots + groups * (8 + len(model.reels) / 30)
    return model.expected_runs * (each + (1000 if model.splices_matter else 0))


def sequential_solutions(model: Model, correction: float, deadline: Deadline) -> Iterator[Solution]:
    """Plan after plan, each with the values that the ones before it have corrected.

    The paper values a roll at its width and compares bars per metre, which comes to the same as its area.
    """
    values = np.array([item.area_m2 for item in model.items])
    while True:
        rack, left, runs = new_rack(model), list(model.required), []
        tables, strips = [BarTable(model, group, values, left) for group in model.groups], _Strips(model)
        while any(left) and not deadline.expired() and (run := _best_run(rack, strips, tables, left)):
            runs.append(run)
            used = sum(model.items[item].area_m2 * copies for item, copies in run.pattern.rolls) / rack.cost(
                run.pieces
            )
            for item, copies in run.pattern.rolls:
                left[item] -= copies * run.times
                roll = model.items[item]
                deserved = roll.area_m2 * roll.claims[0].order.width_mm ** (tuning.WIDTH_EXPONENT - 1) / used
                values[item] += (
                    correction * copies * run.times / model.demand[item] * (deserved - values[item])
                )
            strips.use(run)
            for at, group in enumerate(model.groups):
                if group.length == run.pattern.length:
                    tables[at] = BarTable(model, group, values, left)
        yield topped_up(model, runs)
        if deadline.expired():
            return


class _Strips:
    """The cost of the cheapest strip-bar of each group and class, from running totals of the reels left."""

    def __init__(self, model: Model) -> None:
        self._model, self._left = model, model.supplies.copy()
        self._prices = np.array([reel.price for reel in model.reels])
        self._lots = np.array([reel.lot for reel in model.reels])
        self._group_lots = np.array([group.lot for group in model.groups])
        self._lengths = np.array([float(group.length) for group in model.groups])[:, None]

    def use(self, run: Run) -> None:
        for piece in run.pieces:
            self._left[piece.reel] -= piece.length * run.times

    def costs(self) -> Floats:
        costs = np.empty((len(self._lengths), len(self._model.rooms)))
        for lot, first in enumerate(self._model.first_reels):
            left, groups = (
                np.clip(self._left, 0, self._model.longest) * (self._lots == lot),
                self._group_lots == lot,
            )
            lengths, areas = np.append(0, np.cumsum(left)), np.append(0, np.cumsum(left * self._prices))
            ends = np.interp(lengths[first] + self._lengths[groups], lengths, areas, right=np.inf)
            costs[groups] = np.maximum(ends - areas[first], 1e-300)
        return costs


def _best_run(rack: Rack, strips: _Strips, tables: list[BarTable], left: list[int]) -> Run | None:
    """The bar with most value for its cost. Where splices matter, the leading few are costed reel by reel."""
    best_values = np.array([table.best for table in tables])
    outputs = best_values / strips.costs()
    chosen, chosen_output, trials = None, 0.0, tuning.CLASSES_TRIED if rack.model.splices_matter else 1
    for position in np.argsort(-outputs, axis=None, kind="stable"):
        group, reel_class = divmod(int(position), outputs.shape[1])
        if outputs[group, reel_class] <= chosen_output or not trials:
            break
        pattern = tables[group].pattern(reel_class)
        wanted = min(left[item] // copies for item, copies in pattern.rolls)
        if pieces := rack.pick(pattern, wanted):
            trials -= 1
            if (output := best_values[group, reel_class] / rack.cost(pieces)) > chosen_output:
                chosen, chosen_output = Run(pattern, wanted, pieces), output
    return rack.take(chosen.pattern, chosen.pieces, chosen.times) if chosen else None
