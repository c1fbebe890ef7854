"""What is still to cut at a node of a search, and the bounds that prices for the items give on it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from trimline.rolls.model import UNLIMITED, Cutting, Floats, Ints, Model

_NOISE = 1e-9


@dataclass(frozen=True)
class Residual:
    """`most` also limits the copies of an item in a pattern. `waste` limits all unused capacity together."""

    model: Model
    least: Ints
    most: Ints
    available: Ints
    waste: int = UNLIMITED

    @classmethod
    def whole(cls, model: Model) -> "Residual":
        """Optional pieces never lower the cost, except by filling a pattern up to a least used width."""
        return cls(model, model.least, model.most if model.has_min_fill else model.least, model.available)

    @property
    def material(self) -> int:
        return sum(map(int.__mul__, self.model.sizes.tolist(), self.least.tolist()))

    def within_mix(self, mix: Ints) -> "Residual":
        """The same demand, to be cut from `mix[s]` pieces of each source."""
        capacity = sum(map(int.__mul__, self.model.capacities.tolist(), mix.tolist()))
        return replace(self, available=mix, waste=min(capacity - self.material, UNLIMITED))

    def within_cost(self, cost: float) -> "Residual":
        """The same demand, with no more waste than any plan of this cost can have."""
        model = self.model
        if not model.costs.all():
            return self
        capacity = cost * float((model.capacities / model.costs).max()) * (1 + 1e-12)
        return replace(self, waste=min(math.floor(capacity) - self.material, UNLIMITED))

    def after(self, cutting: Cutting) -> "Residual":
        model = self.model
        made = model.made(cutting)
        waste = self.waste
        if waste < UNLIMITED:
            waste -= sum(runs * model.room(pattern) for pattern, runs in cutting.items())
        left = np.where(self.available < UNLIMITED, self.available - model.used(cutting), UNLIMITED)
        return Residual(model, np.maximum(self.least - made, 0), np.maximum(self.most - made, 0), left, waste)

    def worth(self, prices: Floats) -> float:
        """The least that the pieces of any plan are worth."""
        return float(prices @ np.where(prices > 0, self.least, self.most))


@dataclass(frozen=True)
class Valuation:
    """Prices for the items, under which no pattern of source s is worth more than `yields[s]`.

    Any prices will do: the stock of a plan must yield what its pieces are worth. This is Farley's bound,
    extended to several limited sources.
    """

    prices: Floats
    yields: Floats

    @classmethod
    def by_material(cls, model: Model) -> "Valuation":
        return cls(model.sizes.astype(np.float64), model.capacities.astype(np.float64))

    @classmethod
    def by_knives(cls, model: Model) -> "Valuation":
        return cls(np.ones(len(model.sizes)), model.max_pieces.astype(np.float64))

    def bound(self, residual: Residual) -> float:
        """The least cost of stock that yields enough; infinite if all of it does not."""
        return self._cover(residual)[0]

    def in_money(self, residual: Residual) -> "Valuation":
        """Scaled so that the dearest source needed for the bound just pays for itself."""
        rate = self._cover(residual)[1]
        return Valuation(self.prices * rate, self.yields * rate)

    def _cover(self, residual: Residual) -> tuple[float, float]:
        need = residual.worth(self.prices)
        noise = _NOISE * float(np.abs(self.prices) @ residual.most)
        if need <= noise:
            return 0.0, 0.0
        useful = np.flatnonzero((self.yields > 0) & (residual.available > 0))
        rates = residual.model.costs[useful] / self.yields[useful]
        cost = 0.0
        for position in np.argsort(rates, kind="stable").tolist():
            source, rate = useful[position], float(rates[position])
            taken = min(need, float(self.yields[source]) * float(residual.available[source]))
            cost += rate * taken
            need -= taken
            if need <= noise:
                return cost, rate
        return math.inf, 1.0
