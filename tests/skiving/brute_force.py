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


def least_cost(problem, counts):
    """The least objective of any plan that makes these counts of the orders; infinite if there is none."""
    settings = problem.settings
    reels = [line for line in problem.stock for _ in range(line.count)]
    limit = math.inf if settings.max_splices is None else settings.max_splices

    def shares(length, there):
        if not there:
            return [] if length else [()]
        return [
            (take, *rest)
            for take in range(min(length, there[0]) + 1)
            for rest in shares(length - take, there[1:])
        ]

    @cache
    def cost(bars, left):
        if not bars:
            used = [reel.length_m - rest for reel, rest in zip(reels, left, strict=True)]
            return sum(
                reel.width_mm / 1000 * (length if settings.divisible else reel.length_m)
                for reel, length in zip(reels, used, strict=True)
                if length
            )
        (width, length), best = bars[0], math.inf
        there = [rest * (reel.width_mm >= width) for reel, rest in zip(reels, left, strict=True)]
        for taken in shares(length, there):
            if (splices := sum(map(bool, taken)) - 1) <= limit:
                after = tuple(rest - take for rest, take in zip(left, taken, strict=True))
                best = min(best, splices * settings.splice_cost_m2 + cost(bars[1:], after))
        return best

    def sized(group):
        return sum(roll.width_mm for roll in group) + 2 * settings.edge_trim_mm, int(group[0].length_m)

    rolls = [order for order, count in zip(problem.orders, counts, strict=True) for _ in range(count)]
    full = tuple(int(reel.length_m) for reel in reels)
    return min(cost(tuple(sorted(map(sized, groups), reverse=True)), full) for groups in groupings(rolls))


def area_by_tier(problem, counts):
    areas = [0] * len(problem.orders)
    for order, tier, count in zip(problem.orders, urgency_tiers(problem.orders), counts, strict=True):
        areas[tier] += order.width_mm * order.length_m * count
    return areas


def most_area_by_tier(problem):
    choices = product(*(range(order.count + 1) for order in problem.orders))
    ranked = sorted(choices, key=lambda counts: area_by_tier(problem, counts), reverse=True)
    return next(area_by_tier(problem, counts) for counts in ranked if least_cost(problem, counts) < math.inf)
