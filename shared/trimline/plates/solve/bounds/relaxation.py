"""Bounds that hold for every plan, however its remnants are divided or merged.

They rest on one relaxation: all that the pieces and their kerfs do not take comes back as leftovers of the
best weight class. A slab then costs at least a `base`, plus a `charge` for each piece on it. With any prices
for the orders, no plan costs less than its pieces' prices plus what each slab can fall short of them.
"""

import math
from collections import Counter

import numpy as np

from trimline.core.fields import Document
from trimline.plates.instance import Floats, Instance, Ints, View

_MOST_SUMS = 50_000
_PRICING_CELLS = 2e7


class Certificate(Document):
    """A price for each order, and the most by which all slabs together can undercut those prices."""

    prices: list[float]
    undercut: float

    def value(self, made: Ints) -> float:
        return float(np.array(self.prices) @ made) - self.undercut


def recovery_rate(view: View, heaviest: Floats | float) -> Floats:
    """The most that a cubic step of free space can gain, in leftovers of up to the volume `heaviest`."""
    best = np.maximum.accumulate(np.maximum(view.rates, 0.0)) * view.keeps_leftovers
    net_of_kerf = (view.length - view.kerf) * (view.depth - view.kerf) / (view.length * view.depth)
    return np.asarray(
        best[np.searchsorted(view.volumes, np.maximum(heaviest, 0), side="right") - 1] * net_of_kerf
    )


def spoilt_volumes(instance: Instance, view: View) -> Floats:
    """For each order, the volume that one piece keeps from being a leftover."""
    height = instance.thickness + instance.kerf
    return np.asarray(
        instance.area * np.where(view.thickness - height >= view.least[2], height, view.thickness)
    )


class Relaxation:
    """Its arrays have a row for each of `lines`, the stock lines that some order can use."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        fits = np.array([instance.lines_for(order) for order in range(len(instance.demand))]).T
        fits &= (instance.demand > 0) & (instance.supply > 0)[:, None]
        self.lines: Ints = np.flatnonzero(fits.any(axis=1))
        views = [instance.views[line * instance.ways] for line in self.lines]
        self.room: Floats = np.array([float(view.length * view.depth) for view in views])
        self.supply: Ints = np.minimum(instance.supply[self.lines], fits[self.lines] @ instance.demand)
        bases, charges = [], []
        for view, room in zip(views, self.room, strict=True):
            rate = recovery_rate(view, room * view.thickness)
            bases.append(view.fixed_cost - rate * room * view.thickness)
            charges.append(instance.piece_costs(view) + rate * spoilt_volumes(instance, view))
        self.base: Floats = np.array(bases)
        self.charge: Floats = np.where(fits[self.lines], charges, np.inf)
        self.least_charge: Floats = np.where(instance.demand > 0, self.charge.min(axis=0), 0.0)

    def fill_by_area(self, prices: Floats, wanted: Ints) -> tuple[Floats, Floats]:
        """Each line's best load if only area counted: its profit over the charges, and its pieces."""
        area = self.instance.area
        profit = np.where(wanted > 0, prices - self.charge, -np.inf)
        ranking = np.argsort(-profit / area, axis=1, kind="stable")
        most = np.minimum(wanted, np.floor(self.room[:, None] / area * (1 + 1e-12)))
        offered = np.take_along_axis(most * area * (profit > 0), ranking, axis=1)
        taken = np.clip(self.room[:, None] - (offered.cumsum(axis=1) - offered), 0, offered)
        load = np.zeros_like(profit)
        np.put_along_axis(load, ranking, taken / area[ranking], axis=1)
        # A slab that is opened holds a piece, even at a loss.
        idle = np.flatnonzero(~load.any(axis=1))
        load[idle, profit[idle].argmax(axis=1)] = 1
        return (np.where(load > 0, profit, 0.0) * load).sum(axis=1), load

    def certificate(self, prices: Floats, profits: Floats) -> Certificate:
        """`profits` bound what one slab of each line can earn. Farley's scaling is used if it does better."""
        options = [(prices, profits)]
        excess = (profits > self.base) & (self.base > 0)
        if excess.any():
            scale = float((self.base[excess] / profits[excess]).min())
            options.append((self.least_charge + scale * (prices - self.least_charge), scale * profits))
        certificates = [
            Certificate(prices=each.tolist(), undercut=float(self.supply @ np.maximum(earned - self.base, 0)))
            for each, earned in options
        ]
        return max(certificates, key=lambda each: each.value(self.instance.demand))

    def by_area(self, made: Ints) -> Certificate:
        """Prices from a rent on each line's area, which subgradient steps raise where it is overbooked."""
        area, orders = self.instance.area, np.arange(len(made))
        lowest = np.maximum(self.base, 0) / self.room
        charge = np.where(self.instance.demand > 0, self.charge + np.minimum(self.base, 0)[:, None], 0.0)
        rent, best, best_prices = lowest, -math.inf, self.least_charge
        steps = int(np.clip(_PRICING_CELLS / charge.size, 1, 30 + 4 * len(self.lines)))
        stride = 0.0
        for step in range(steps):
            costs = charge + rent[:, None] * area
            cheapest = costs.argmin(axis=0)
            prices = costs[cheapest, orders]
            value = prices @ made - (rent - lowest) @ (self.room * self.supply)
            if value > best:
                best, best_prices = value, prices
            booked = np.bincount(cheapest, area * made, len(rent)) / (self.room * self.supply)
            if not step and booked.max() <= 1:
                break
            stride = stride or 0.2 * float(np.abs(prices) @ made / (area @ made))
            rent = np.maximum(lowest, rent + stride * 0.005 ** (step / steps) * np.minimum(booked - 1, 1))
        prices = best_prices * (self.instance.demand > 0)
        return self.certificate(prices, self.fill_by_area(prices, self.instance.demand)[0])

    def bound(self, certificate: Certificate, made: Ints) -> float:
        """For plans that cut at least `made` and at most the demand.

        The charges of such a plan lie in a range. So its slabs' bases add up to at least the bound less the
        top of that range, and they can only add up to certain sums.
        """
        demand, prices = self.instance.demand, np.array(certificate.prices)
        terms = prices * np.where(prices > 0, made, demand)
        bound = float(
            terms.sum() - certificate.undercut - 1e-11 * (np.abs(terms).sum() + certificate.undercut)
        )
        if (self.base < 0).any():
            return bound
        most_charge = np.where(
            demand > 0, np.where(np.isfinite(self.charge), self.charge, -np.inf).max(axis=0), 0
        )
        most = float(np.maximum(most_charge * made, most_charge * demand).sum())
        least = float(np.minimum(self.least_charge * made, self.least_charge * demand).sum())
        return max(bound, least + _least_sum(self.base, self.supply, bound - most - 1e-9 * abs(bound)))


def _least_sum(costs: Floats, supply: Ints, target: float) -> float:
    """The least sum of the costs from `target` up; or `target` itself if there are too many sums to list."""
    if target <= 0:
        return 0.0
    counts: Counter[float] = Counter()
    for cost, count in zip(costs.tolist(), supply.tolist(), strict=True):
        if cost > 0:
            counts[cost] += count
    best, sums = math.inf, np.zeros(1)
    for position, (cost, count) in enumerate(sorted(counts.items(), reverse=True), 1):
        needed = np.ceil((target - sums) / cost)
        best = min(best, (sums + needed * cost)[needed <= count].min(initial=math.inf))
        copies = int(min(count, target / cost)) + 1
        if position < len(counts):
            if len(sums) * copies > _MOST_SUMS:
                return target
            sums = np.unique(sums[:, None] + cost * np.arange(copies))
            sums = sums[sums < target]
    return float(best) if math.isfinite(best) else target
