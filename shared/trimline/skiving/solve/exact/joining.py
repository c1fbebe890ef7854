"""The paper's second integer program: the cheapest reels for a given roll pyramid."""

import math
from collections import Counter

import numpy as np
from pyscipopt import quicksum

from trimline.optimise.deadline import Deadline
from trimline.optimise.scip import optimise
from trimline.skiving.solve import tuning
from trimline.skiving.solve.bounds.knapsack import bundles
from trimline.skiving.solve.exact.pyramid import PyramidCutting
from trimline.skiving.solve.model import Model, PatternCounts, Solution
from trimline.skiving.solve.model.rack import Rack, new_rack


def join(model: Model, patterns: PatternCounts, deadline: Deadline) -> Solution:
    """The bars less any surplus, or as many as can be given reels. It is greedy where splices matter."""
    patterns = model.without_surplus(patterns)
    greedy = new_rack(model).supply(patterns)
    if model.splices_matter or not (model.divide_cost or model.mixed) or not patterns:
        return greedy
    if model.divide_cost == math.inf and not model.mixed:
        needed = lengths_needed(model, patterns)
        if whole_reel_cells(model, needed) <= tuning.WHOLE_REEL_CELLS:
            lengths = cheapest_whole_reels(model, needed)
            return Rack(model, lengths).supply(patterns) if lengths else greedy
    if deadline.expired():
        return greedy
    cutting = PyramidCutting(model, patterns)
    for pattern, count in patterns.items():
        cutting.scip.addCons(quicksum(cutting.times[it] for it in model.on_each_paper(pattern)) == count)
    cutting.scip.setObjective(cutting.cost)
    return (
        cutting.solution() if optimise(cutting.scip, deadline, nodes=tuning.JOINING_NODES).found else greedy
    )


def lengths_needed(model: Model, patterns: PatternCounts) -> list[int]:
    """For each reel, the length of the bars that it is the narrowest to fit in their first lot."""
    needed = [0] * len(model.reels)
    for pattern, count in patterns.items():
        needed[model.first_reels[min(pattern.lots), model.class_of(pattern.width)]] += pattern.length * count
    return needed


def whole_reel_cells(model: Model, needed: list[int]) -> int:
    """The work in `cheapest_whole_reels`."""
    return (sum(needed) + 1) * sum(reel.count.bit_length() for reel in model.reels)


def cheapest_whole_reels(model: Model, needed: list[int]) -> list[int] | None:
    """The length to take of each line, by dynamic programming over the length joined so far, if enough."""
    total = sum(needed)
    # cost[t]: the least area of the reels so far that cover their share of the pyramid and reach length t.
    cost = np.full(total + 1, np.inf)
    cost[0] = 0.0
    choices, floor = [], 0
    for index, reel in reversed(list(enumerate(model.reels))):
        for copies in bundles(min(reel.count, -(-total // reel.length))):
            length = min(copies * reel.length, total)
            joined = np.concatenate((np.full(length, cost[0]), cost[: total + 1 - length]))
            joined += copies * reel.length * reel.price
            choices.append((index, copies, length, floor, joined < cost))
            np.minimum(cost, joined, out=cost)
        floor += needed[index]
        cost[:floor] = cost[floor]
    if not np.isfinite(cost[total]):
        return None
    counts: Counter[int] = Counter()
    for index, copies, length, floor, taken in reversed(choices):
        if taken[total]:
            counts[index] += copies
            total -= length
        total = max(total, floor)
    return [counts[index] * reel.length for index, reel in enumerate(model.reels)]
