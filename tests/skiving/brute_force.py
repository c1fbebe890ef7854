"""The best plan of a tiny problem, by trying every set of rolls, every grouping and every metre of reel."""

import math
from functools import cache
from itertools import product

from trimline.core.problem import urgency_tiers


def groupings(rolls):
    if not rolls:
        yield []
        return
    for rest in groupings(rolls[1:]):
        yield [[rolls[0]], *rest]
        for index, group in enumerate(rest):
            if group[0].length_m == rolls[0].length_m:
                yield [*rest[:index], [rolls[0], *group], *rest[index + 1 :]]


def shares(length, there):
    if not there:
        return [] if length else [()]
    takes = range(min(length, there[0]) + 1)
    return [(take, *rest) for take in takes for rest in shares(length - take, there[1:])]


def least_cost(problem, counts):
    """The least objective of any plan that makes these counts of the required orders, or infinity."""
    settings = problem.settings
    reels = [line for line in problem.stock for _ in range(line.count)]
    limit = math.inf if settings.max_splices is None else settings.max_splices
    dividing = settings.divide_cost_m2 if settings.divisible else math.inf

    @cache
    def cost(bars, left):
        if not bars:
            return sum(
                reel.width_mm / 1000 * (reel.length_m - rest) + min(dividing, reel.width_mm / 1000 * rest)
                for reel, rest in zip(reels, left, strict=True)
                if rest < reel.length_m
            )
        (suited, length), best = bars[0], math.inf
        for taken in shares(length, [rest * suits for suits, rest in zip(suited, left, strict=True)]):
            papers = {reel.grade for reel, take in zip(reels, taken, strict=True) if take}
            if len(papers) == 1 and (splices := sum(map(bool, taken)) - 1) <= limit:
                after = tuple(rest - take for rest, take in zip(left, taken, strict=True))
                best = min(best, splices * settings.splice_cost_m2 + cost(bars[1:], after))
        return best

    def bar(group):
        width = sum(roll.width_mm for roll in group) + 2 * settings.edge_trim_mm
        suited = (
            reel.width_mm >= width and all(reel.id in (roll.only_stock or [reel.id]) for roll in group)
            for reel in reels
        )
        return tuple(suited), int(group[0].length_m)

    best, full = math.inf, tuple(int(reel.length_m) for reel in reels)
    for made in product(
        *(range(it.count + 1) if it.optional else [n] for it, n in zip(problem.orders, counts, strict=True))
    ):
        rolls = [order for order, count in zip(problem.orders, made, strict=True) for _ in range(count)]
        credit = settings.optional_credit_ratio * sum(
            it.width_mm * it.length_m for it in rolls if it.optional
        )
        for groups in groupings(rolls):
            if not any(all(roll.optional for roll in group) for group in groups):
                best = min(best, cost(tuple(sorted(map(bar, groups))), full) - credit / 1000)
    return best


def area_by_tier(problem, counts):
    areas = [0] * len(problem.orders)
    for order, tier, count in zip(problem.orders, urgency_tiers(problem.orders), counts, strict=True):
        areas[tier] += order.width_mm * order.length_m * count * (not order.optional)
    return areas


def most_area_by_tier(problem):
    choices = product(*(range(1 if order.optional else order.count + 1) for order in problem.orders))
    ranked = sorted(choices, key=lambda counts: area_by_tier(problem, counts), reverse=True)
    return next(area_by_tier(problem, counts) for counts in ranked if least_cost(problem, counts) < math.inf)
