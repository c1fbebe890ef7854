"""The first solution, and filling the coils in stock with orders, the most urgent first."""

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.rounds.solve.model import Model, Solution
from trimline.rounds.solve.model.yard import MICROMETRES, Yard

_ROUNDING_M = 1e-7


def first_solution(model: Model) -> Solution:
    """Bought coil is all of the widest kind. Stock is filled greedily."""
    if (yard := model.yard) is None:
        return Solution(np.full(len(model.orders), len(model.widths) - 1), model.counts)
    per_round = model.metres_per_round()
    costs = model.run_length(per_round, model.counts[:, None]) * model.widths / 1000
    solution = fill(model, yard, per_round, urgent_first(model), costs)
    if model.max_widths >= len(model.widths) or (solution.counts == model.counts).all():
        return solution
    # The first widths taken may be too narrow or too short for the later orders.
    widest = len(model.widths) - 1
    roomiest = widest - np.argsort(-(yard.by_column(yard.capacities) * model.widths)[::-1], kind="stable")
    held = list(dict.fromkeys([widest, *roomiest]))[: model.max_widths * (1 + yard.steels.max())]
    other = fill(model, yard, per_round, urgent_first(model), only_on(costs, np.array(held)))
    return min(solution, other, key=lambda one: model.shortfall(one).tolist())


def lacks_area(model: Model) -> bool:
    """Whether the orders take more than all the stock even on their best widths, which is a proof."""
    if model.yard is None:
        return False
    held = model.yard.capacities @ model.widths[model.yard.columns]
    return bool(np.isfinite(held) and (model.lengths() * model.widths).min(axis=1).sum() > held * (1 + 1e-6))


def urgent_first(model: Model) -> Ints:
    """The orders by urgency, and then the largest first."""
    return np.lexsort((-model.counts * model.blank_areas, model.tiers))


def only_on(costs: Floats, columns: Ints) -> Floats:
    """The table with every other column barred."""
    return np.where(np.isin(np.arange(costs.shape[1]), columns), costs, np.inf)


def fill(
    model: Model, yard: Yard, per_round: Floats, sequence: Ints, costs: Floats, start: Solution | None = None
) -> Solution:
    """Each order that `start` leaves short takes the width that holds most of it, at the least of `costs`.

    A width whose cost for an order is infinite is not used for it. Runs of `start` that overrun are dropped.
    """
    columns, counts = np.zeros((2, len(model.orders)), np.int64)
    room, taken = yard.capacities.copy(), {}
    if start:
        kept, lengths = sequence[start.counts[sequence] > 0].tolist(), model.chosen_lengths(start)
        allotted = yard.allot([(model.classes[at], start.columns[at], lengths[at]) for at in kept])
        for order, lots in zip(kept, allotted, strict=True):
            if lots:
                columns[order], counts[order] = start.columns[order], start.counts[order]
                taken[order] = np.bincount(list(lots), list(lots.values()), len(room)) / MICROMETRES
                room -= taken[order]
    runs = np.bincount(columns[counts > 0], minlength=len(model.widths))
    least_shared_first = np.argsort(yard.usable.sum(axis=0), kind="stable")
    for order in sequence[(counts < model.counts)[sequence]].tolist():
        is_open = (runs > 0) | (np.bincount(yard.steels, runs > 0)[yard.steels] < model.max_widths)
        usable, freed = np.flatnonzero(np.isfinite(costs[order]) & is_open), room + taken.get(order, 0)
        own = np.where(yard.usable[model.classes[order]], freed, 0)
        spare = yard.by_column(own)[usable] - model.settings.head_change_loss_m + _ROUNDING_M
        held = np.minimum(np.floor(spare / per_round[order, usable]), model.counts[order])
        held[held < model.fewest_blanks(order, per_round[order, usable])] = 0
        if (most := int(held.max(initial=0))) > counts[order]:
            charged = costs[order] + _surcharges(model, yard, order, Solution(columns, counts))
            runs[columns[order]] -= counts[order] > 0
            columns[order] = column = usable[np.argmin(np.where(held == most, charged[usable], np.inf))]
            counts[order], runs[column], room = most, runs[column] + 1, freed
            length = float(model.run_length(per_round[order, column], most))
            for lot in least_shared_first[
                (own > 0)[least_shared_first] & (yard.columns[least_shared_first] == column)
            ]:
                room[lot], length = max(0.0, room[lot] - length), max(0.0, length - room[lot])
    return Solution(columns, counts)


def _surcharges(model: Model, yard: Yard, order: int, solution: Solution) -> Floats:
    """A set-up where its size has none yet, and a trifle for a substitute grade, to break ties."""
    charges = 1e-9 * yard.by_column(1.0 * yard.substitute[model.classes[order]])
    if model.shared_setups:
        mates = solution.columns[(model.sizes == model.sizes[order]) & (solution.counts > 0)]
        charges += model.setup_costs[order] * ~np.isin(np.arange(len(charges)), mates)
    return charges
