"""What is still to cut at a node of a search, and the bounds that prices for the items give on it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.rolls.solve.model import UNLIMITED, Model, Solution

_NOISE = 1e-9


@dataclass(frozen=True)
class Residual:
    """`most` also limits the copies of an item in a pattern. `waste` limits all unused capacity together.

    Up to `wanted`, more than `least` is cut if the stock allows. If `pooled`, twins may share the runs of a
    setting, as a bound must allow; a search holds each pattern to the run rules by itself.
    """

    model: Model
    least: Ints
    wanted: Ints
    most: Ints
    available: Ints
    waste: int = UNLIMITED
    pooled: bool = True

    @classmethod
    def whole(cls, model: Model) -> "Residual":
        """In a loose model, pieces beyond the least never lower the cost."""
        return cls(
            model, model.least, model.least, model.least if model.is_loose else model.most, model.available
        )

    @property
    def material(self) -> int:
        """The capacity that the least of all items takes."""
        return sum(map(int.__mul__, self.model.size_list, self.least.tolist()))

    def within_mix(self, mix: Ints) -> "Residual":
        """The same demand, to be cut from `mix[n]` pieces of each line."""
        capacity = sum(map(int.__mul__, self.model.capacities.tolist(), mix.tolist()))
        return replace(self, available=mix, waste=max(-1, min(capacity - self.material, UNLIMITED)))

    def within_cost(self, cost: float) -> "Residual":
        """The same demand, with no more waste than any solution of this cost can have."""
        model, stocked = self.model, self.within_mix(self.available)
        if not model.costs.all() or cost == math.inf:
            return stocked
        capacity = cost * float((model.capacities / model.costs).max()) * (1 + 1e-12)
        return replace(self, waste=max(-1, min(math.floor(capacity) - self.material, stocked.waste)))

    def after(self, step: Solution) -> "Residual":
        """What is left once `step` is cut."""
        model, made, waste = self.model, self.model.made(step), self.waste
        if waste < UNLIMITED:
            waste -= sum(runs * model.room(pattern) for pattern, runs in step.items())
        left = np.where(self.available < UNLIMITED, self.available - model.used(step), UNLIMITED)
        least, wanted = np.maximum(self.least - made, 0), np.maximum(self.wanted - made, 0)
        return Residual(model, least, wanted, self.most - made, left, waste, pooled=False)

    def worth(self, prices: Floats) -> float:
        """The least that the pieces of any solution are worth."""
        return float(prices @ np.where(prices > 0, self.least, self.most))


@dataclass(frozen=True)
class Valuation:
    """Prices for the items, under which no pattern of line n is worth more than `yields[n]`.

    Any prices will do: the stock of a solution must yield what its pieces are worth. This is Farley's bound,
    extended to several limited lines.
    """

    prices: Floats
    yields: Floats

    def bound(self, residual: Residual) -> float:
        """The least cost of stock that yields enough; infinite if all of it does not."""
        return self.in_money(residual)[0]

    def in_money(self, residual: Residual) -> tuple[float, "Valuation"]:
        """The bound, and this scaled so that the dearest line that the bound needs just pays for itself."""
        need, cost = residual.worth(self.prices), 0.0
        noise = _NOISE * float(np.abs(self.prices) @ residual.most)
        if need <= noise:
            return 0.0, Valuation(0 * self.prices, 0 * self.yields)
        lines = zip(
            residual.model.costs.tolist(), self.yields.tolist(), residual.available.tolist(), strict=True
        )
        for rate, supply in sorted((price / each, each * count) for price, each, count in lines if each > 0):
            cost += rate * min(need, supply)
            if (need := need - supply) <= noise:
                return cost, Valuation(self.prices * rate, self.yields * rate)
        return math.inf, self


def plain_valuations(model: Model) -> list[Valuation]:
    """By material, by knives, and by material without the pieces that only fill gaps (Martello and Toth)."""
    sizes, capacities = model.sizes.astype(np.float64), model.capacities.astype(np.float64)
    knives = np.array([line.space.knives for line in model.lines], np.float64)
    valuations = [Valuation(sizes, capacities), Valuation(np.ones(len(sizes)), knives)]
    if len(sizes):
        widest = capacities.max()
        # With a threshold t, a piece over `widest` - t is worth its whole reel, and one under t nothing.
        thresholds = np.append(sizes[2 * sizes <= widest], widest / 2)
        material = np.append(0, np.cumsum(sizes * model.least))
        pieces = np.append(0, np.cumsum(model.least))
        wide, kept = (
            np.searchsorted(-sizes, thresholds - widest),
            np.searchsorted(-sizes, -thresholds, "right"),
        )
        best = thresholds[np.argmax(widest * pieces[wide] + material[kept] - material[wide])]
        prices = np.where(sizes > widest - best, widest, sizes * (sizes >= best))
        valuations.append(Valuation(prices, np.where(capacities > widest - best, widest, capacities)))
    return valuations


def fewest_settings(model: Model) -> int:
    """A bound: the settings must hold one piece of every width that is due."""
    sizes = set(model.sizes[model.least > 0].tolist())
    if not sizes:
        return 0
    widest = int(model.capacities.max())
    by_knives = -(-len(sizes) // max(line.space.knives for line in model.lines))
    return int(max(-(-sum(sizes) // widest), by_knives, sum(2 * size > widest for size in sizes)))
