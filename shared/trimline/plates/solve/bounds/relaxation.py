"""Bounds that hold for every plan, however its remnants are divided or merged.

They rest on one relaxation: all that the pieces and their kerfs do not take comes back as leftovers of the
best weight class within reach. A slab then costs at least a `base`, plus a `charge` for each piece on it.
With any prices for the orders, no plan costs less than its pieces' prices less what the slabs gain on them.
"""

import math
from collections import Counter

import numpy as np

from trimline.core.fields import Document
from trimline.optimise.arrays import Floats, Ints
from trimline.plates.solve import tuning
from trimline.plates.solve.convert import Incumbent
from trimline.plates.solve.model import Model
from trimline.plates.solve.model.view import View, best_rates


class Certificate(Document):
    """A price for each order, and the most by which all slabs together can undercut those prices."""

    prices: list[float]
    undercut: float

    def value(self, least: Ints, most: Ints) -> float:
        """The bound on plans that cut so many pieces of each order."""
        prices = np.array(self.prices)
        terms = np.minimum(prices * least, prices * most)
        return float(terms.sum() - self.undercut - 1e-11 * (np.abs(terms).sum() + self.undercut))


def recovery_rate(view: View, heaviest: Floats | float) -> Floats:
    """The most that a cubic step of free space can gain, in leftovers of up to the volume `heaviest`."""
    net_of_kerf = (view.length - view.kerf) * (view.depth - view.kerf) / (view.length * view.depth)
    classes = np.searchsorted(np.negative(view.volumes), -np.maximum(heaviest, 0) * (1 + 1e-9))
    return np.asarray(best_rates(view)[classes] * net_of_kerf)


def spoilt_volumes(model: Model, view: View, orders: Ints) -> Floats:
    """For each order, the volume that one piece keeps from being a leftover."""
    height = model.thickness_on(view, orders) + view.kerf
    height[view.thickness - height < view.least_thickness] = view.thickness
    return model.area[orders] * height


class Relaxation:
    """Its arrays have a row for each of `lines`, the stock lines that some required order can use."""

    def __init__(self, model: Model) -> None:
        self.model = model
        fits = model.fits(model.orders, model.lines) & (model.demand > 0) & (model.supply > 0)[:, None]
        self.lines: Ints = np.flatnonzero(fits @ model.required)
        self.fits, self.room = fits[self.lines], model.room[self.lines]
        self.supply: Ints = np.minimum(model.supply[self.lines], self.fits @ model.required)
        bases, charges = [], []
        for line, usable in zip(self.lines.tolist(), self.fits, strict=True):
            view = model.view(line * model.ways)
            volume = view.length * view.depth * view.thickness
            spoilt = spoilt_volumes(model, view, model.orders)
            rate = recovery_rate(view, volume - spoilt[usable].min())
            bases.append(view.fixed_cost - rate * volume)
            charges.append(model.piece_costs(view, model.orders) + rate * spoilt)
        self.base: Floats = np.array(bases)
        self.charge: Floats = np.where(self.fits, charges, np.inf)
        self.least_charge: Floats = np.where(self.fits.any(axis=0), self.charge.min(axis=0), 0.0)
        # Each piece covers a point of a lattice whose steps are its least sides, and no two the same.
        wide, high = model.along[::2], model.across[::2]
        wide, high = (np.where(model.rotates, np.minimum(wide, high), side) for side in (wide, high))
        lattice = (model.slab_width[self.lines, None] // wide) * (model.slab_height[self.lines, None] // high)
        self.places: Floats = np.minimum(lattice, np.floor(self.room[:, None] / model.area * (1 + 1e-12)))

    def fill_by_area(self, profits: Floats, wanted: Ints) -> tuple[Floats, Floats]:
        """Each line's best load if only area counted: its profit, and its pieces."""
        area, profits = self.model.area, np.where(self.fits & (wanted > 0), profits, -np.inf)
        ranking = np.argsort(-profits / area, axis=1, kind="stable")
        offered = np.take_along_axis(np.minimum(wanted, self.places) * area * (profits > 0), ranking, axis=1)
        taken = np.clip(self.room[:, None] - (offered.cumsum(axis=1) - offered), 0, offered)
        load = np.zeros_like(profits)
        np.put_along_axis(load, ranking, taken / area[ranking], axis=1)
        idle = np.flatnonzero(~load.any(axis=1))  # A slab that is opened holds a piece, even at a loss.
        load[idle, profits[idle].argmax(axis=1)] = 1
        return (np.where(load > 0, profits, 0.0) * load).sum(axis=1), load

    def certificate(self, prices: Floats, profits: Floats) -> Certificate:
        """`profits` bound what one slab of each line can earn. Farley's scaling is used if it does better."""
        options = [(prices, profits)]
        if (excess := (profits > self.base) & (self.base > 0)).any():
            scale = float((self.base[excess] / profits[excess]).min())
            options.append((self.least_charge + scale * (prices - self.least_charge), scale * profits))
        certificates = [
            Certificate(prices=each.tolist(), undercut=float(self.supply @ np.maximum(earned - self.base, 0)))
            for each, earned in options
        ]
        return max(certificates, key=lambda each: each.value(self.model.required, self.model.demand))

    def by_area(self, made: Ints) -> Certificate:
        """Prices from a rent on each line's area, which subgradient steps raise where it is overbooked."""
        model, lowest = self.model, np.maximum(self.base, 0) / self.room
        charge = np.where(model.required > 0, self.charge + np.minimum(self.base, 0)[:, None], 0.0)
        rent, best, best_prices, stride = lowest, -math.inf, self.least_charge, 0.0
        steps = int(np.clip(tuning.RENT_CELLS / charge.size, 1, 30 + 4 * len(self.lines)))
        for step in range(steps if made.any() else 0):
            costs = charge + rent[:, None] * model.area
            cheapest = costs.argmin(axis=0)
            prices = costs[cheapest, model.orders]
            if (value := prices @ made - (rent - lowest) @ (self.room * self.supply)) > best:
                best, best_prices = value, prices
            booked = np.bincount(cheapest, model.area * made, len(rent)) / (self.room * self.supply)
            if not step and booked.max() <= 1:
                break
            stride = stride or tuning.RENT_STRIDE * float(np.abs(prices) @ made / (model.area @ made))
            rent = rent + stride * tuning.RENT_DECAY ** (step / steps) * np.minimum(booked - 1, 1)
            rent = np.maximum(lowest, rent)
        prices = np.where(model.required > 0, best_prices, np.minimum(self.least_charge, 0))
        return self.certificate(prices, self.fill_by_area(prices - self.charge, model.demand)[0])

    def bound(self, certificate: Certificate, made: Ints) -> float:
        """For plans that cut at least `made` and at most the demand.

        The charges of such a plan lie in a range. So its slabs' bases add up to at least the bound less the
        top of that range, and they can only add up to certain sums.
        """
        demand, bound = self.model.demand, certificate.value(made, self.model.demand)
        if (self.base < 0).any():
            return bound
        most_charge = np.where(self.fits, self.charge, self.least_charge).max(axis=0)
        most = float(np.maximum(most_charge * made, most_charge * demand).sum())
        least = float(np.minimum(self.least_charge * made, self.least_charge * demand).sum())
        return max(bound, least + _least_sum(self.base, self.supply, bound - most - 1e-9 * abs(bound)))

    def prove(self, incumbent: Incumbent, other: Certificate | None = None) -> Certificate:
        """Bounds the plans that cut as much as the best one, by area and by `other`. Gives the former."""
        model = self.model
        quick = self.by_area(made := model.required - model.missing(incumbent.best))
        bound = max(self.bound(certificate, made) for certificate in (quick, other) if certificate)
        incumbent.prove(bound, lambda solution: bool((model.made(solution) >= made).all()))
        return quick

    def mark_short(self, prices: Floats, earned: Floats | None = None) -> None:
        """Marks the priced orders if all the slabs cannot earn what they are worth, as Farkas has it."""
        model = self.model
        prices = np.maximum(prices, 0) * (model.required > 0)
        earned = self.fill_by_area(prices, model.required)[0] if earned is None else earned
        if prices @ model.required > (1 + 1e-9) * (self.supply @ np.maximum(earned, 0)):
            model.short |= prices > 0

    def find_shortages(self, missing: Ints) -> None:
        """Tries an unplanned order alone, and with the orders that fit no other stock than it does."""
        model, tries = self.model, 1 + int(tuning.RENT_CELLS / self.charge.size / 10)
        self.mark_short(model.area)
        for order in np.flatnonzero(missing * ~model.short)[:tries].tolist():
            for group in (~self.fits[~self.fits[:, order]].any(axis=0), model.orders == order):
                if not model.short[order]:
                    self.mark_short(model.area * group)


def _least_sum(costs: Floats, supply: Ints, target: float) -> float:
    """The least sum of the costs from `target` up; or `target` itself if there are too many sums to list."""
    if target <= 0:
        return 0.0
    counts: Counter[float] = Counter()
    for cost, count in zip(costs[costs > 0].tolist(), supply[costs > 0].tolist(), strict=True):
        counts[cost] += count
    best, sums = math.inf, np.zeros(1)
    for position, (cost, count) in enumerate(sorted(counts.items(), reverse=True), 1):
        needed = np.ceil((target - sums) / cost)
        best = min(best, (sums + needed * cost)[needed <= count].min(initial=math.inf))
        copies = int(min(count, target / cost)) + 1
        if position < len(counts):
            if len(sums) * copies > tuning.MOST_SUMS:
                return target
            sums = np.unique(sums[:, None] + cost * np.arange(copies))
            sums = sums[sums < target]
    return float(best) if math.isfinite(best) else target
