"""A Lagrangian bound from any prices for the rolls, which also says how far each bar is from the best."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trimline.optimise.arrays import Floats
from trimline.skiving.solve.bounds.knapsack import BarTable
from trimline.skiving.solve.model import Model


@dataclass(frozen=True)
class Prices:
    """Every full plan costs at least `bound` plus the reduced costs of its bars.

    A bar's reduced cost is its length times the least of `rates[lot, class]` over its lots, less the `values`
    of its rolls. `short` proves that there is no full plan: the rolls are worth more than all reels can earn.
    """

    bound: float
    values: Floats
    rates: Floats
    short: bool = False


def worth(model: Model, values: Floats) -> float:
    """What the demand adds to a bound at these values. Optional rolls add what these lack of their credit."""
    lacking = np.minimum(values - model.credits, 0)
    return float(values @ np.array(model.required, float) + lacking @ np.array(model.demand, float))


def price(model: Model, values: Floats, best_bars: Sequence[Floats] | None = None) -> Prices:
    """Relaxes the demand at the best multiple of `values`: a reel is then used only if it earns its cost.

    `best_bars` has for each group and class no less than the value of any bar.
    """
    earnings = np.zeros(model.first_reels.shape)
    for at, group in enumerate(model.groups):
        best = (
            best_bars[at] if best_bars else BarTable(model, group, values, model.demand, optimistic=True).best
        )
        earnings[group.lot] = np.maximum(earnings[group.lot], best / group.length)
    classes = np.searchsorted(model.rooms, [reel.room for reel in model.reels])
    earned = earnings[[reel.lot for reel in model.reels], classes]
    costs, supplies = np.array([reel.price for reel in model.reels]), model.supplies
    needed = float(values @ np.array(model.required, float))
    # The bound is concave in the multiple, with a corner wherever another reel starts to pay.
    paying = np.flatnonzero(earned > 0)
    paying = paying[np.argsort(costs[paying] / earned[paying])]
    enough = int(np.searchsorted(np.cumsum(supplies[paying] * earned[paying]), needed * (1 - 1e-12)))
    corners = [float(costs[reel] / earned[reel]) for reel in paying[min(enough, len(paying) - 1) :][:1]]
    bound, multiple = max(
        (
            worth(model, multiple * values) - float(supplies @ np.maximum(0, multiple * earned - costs)),
            multiple,
        )
        for multiple in (1.0, *corners)
    )
    rates = np.append(np.maximum(multiple * earned, costs), np.inf)[model.first_reels]
    return Prices(bound, multiple * values, rates, short=needed > float(supplies @ earned) * (1 + 1e-7))
