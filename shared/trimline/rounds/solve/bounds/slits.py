"""The ways to slit the standard coil in two, and the Lagrangian bound over them.

The longer-used twin sets the length bought, which is at least any weighted mean of the two twins' lengths.
With a weight for each slit, an order's cost on it is fixed, and the bound for free widths applies.
"""

from dataclasses import dataclass

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.rounds.solve.bounds.prices import Relaxation, relax
from trimline.rounds.solve.model import Model
from trimline.rounds.solve.tuning import BISECTIONS, LEAST_WEIGHT, WEIGHT_STEPS


@dataclass(frozen=True)
class Slits:
    """Metres of each order (rows) on the twins of each slit (columns).

    `positions` index the model's widths and ascend from 0, which is the standard coil left whole.
    """

    positions: Ints
    narrow: Floats
    wide: Floats

    @classmethod
    def of(cls, model: Model, positions: Ints) -> "Slits":
        """The table for these slits."""
        return cls(positions, model.lengths(positions), model.lengths(len(model.widths) - 1 - positions))

    def undominated(self, columns: Ints) -> Ints:
        """Drops each slit whose neighbour gains on one twin and loses nothing on the other."""
        columns = columns[
            np.append((self.wide[:, columns[:-1]] < self.wide[:, columns[1:]]).any(axis=0), True)
        ]
        gains = (self.narrow[:, columns[1:]] < self.narrow[:, columns[:-1]]).any(axis=0)
        kept: Ints = columns[np.append(True, gains)]
        return kept

    def weigh(self, weights: Floats, prices: Floats) -> tuple[Floats, Floats]:
        """Each order's cost on each slit, and how much longer each narrow twin runs than its wide one.

        A slit takes every order whose price covers its cost, on the cheaper twin.
        """
        costs, wide = self.narrow * weights, self.wide * (1 - weights)
        narrow_is_cheaper = costs < wide
        taken = np.minimum(costs, wide, out=costs) < prices[:, None]
        on_narrow = costs.sum(axis=0, where=taken & narrow_is_cheaper)
        on_wide = costs.sum(axis=0, where=taken & ~narrow_is_cheaper)
        return costs, on_narrow / weights - on_wide / (1 - weights)

    def best_weights(self, prices: Floats) -> Floats:
        """The weights that leave each slit the least earnings: those at which its twins balance."""
        weights = np.full(len(self.positions), 0.5)
        for halving in range(2, 2 + BISECTIONS):
            weights += np.where(self.weigh(weights, prices)[1] > 0, 1, -1) * 0.5**halving
        weights[0] = LEAST_WEIGHT
        return weights


class SlitPricing:
    """Relaxes a choice of at most `max_widths` twins. The weights follow the prices from call to call."""

    def __init__(self, slits: Slits, max_widths: int, weights: Floats) -> None:
        self._slits, self._max_widths = slits, max_widths
        self.weights = weights
        self._steps = np.full(len(weights), WEIGHT_STEPS[1])
        self._signs = np.zeros(len(weights))

    def relax(self, prices: Floats) -> Relaxation:
        """The best slits at these prices."""
        costs, imbalance = self._slits.weigh(self.weights, prices)
        self._follow(np.sign(imbalance))
        if self._max_widths % 2 == 0:
            return relax(costs, prices, self._max_widths // 2)
        # The odd width is the standard coil, which takes every order that pays.
        earned = np.maximum(prices - costs[:, 0], 0)
        costs[:, 0] = np.inf
        slit, total = relax(costs, prices, self._max_widths // 2), float(earned.sum())
        return Relaxation(
            slit.bound - total, slit.chosen, slit.punched + (earned > 0), slit.bounds_with - total
        )

    def _follow(self, signs: Floats) -> None:
        """Moves each weight towards balance, faster while its direction holds."""
        self._steps = np.clip(self._steps * np.where(signs * self._signs > 0, 1.3, 0.5), *WEIGHT_STEPS[::2])
        self._signs = signs
        self.weights = np.clip(self.weights + signs * self._steps, LEAST_WEIGHT, 1 - LEAST_WEIGHT)
