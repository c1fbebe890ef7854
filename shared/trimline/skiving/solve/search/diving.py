"""Rounds the linear relaxation a few bars at a time, generating bars for what is left after each step."""

import math
from collections import Counter
from itertools import accumulate

from trimline.optimise.budget import Budget
from trimline.optimise.deadline import Deadline
from trimline.optimise.diving import WHOLE, dive
from trimline.skiving.solve import tuning
from trimline.skiving.solve.bounds.generation import Column, Relaxation
from trimline.skiving.solve.construct import topped_up
from trimline.skiving.solve.model import Model, PatternCounts, patterns_in
from trimline.skiving.solve.model.rack import Rack


def dived(relaxation: Relaxation, deadline: Deadline) -> PatternCounts:
    """Bars for the model's demand, or as much of it as the reels allow. Leaves the relaxation as it was."""
    model = relaxation.model
    required: Counter[Column] = Counter()

    def branch(fixed: Counter[Column], _: int) -> list[Counter[Column]]:
        for column in fixed - required:
            required[column] = fixed[column]
            relaxation.require(column, fixed[column])
        made = model.made_by(_patterns(fixed))
        left = [max(0, wanted - count) for wanted, count in zip(model.demand, made, strict=True)]
        used = relaxation.generate(deadline, left) if any(map(int.__lt__, made, model.required)) else {}
        unfixed = {
            column: times - fixed[column] for column, times in used.items() if times - fixed[column] > WHOLE
        }
        whole = Counter({it: math.floor(times + WHOLE) for it, times in unfixed.items() if times > 1 - WHOLE})
        chosen = whole or _nearest(model, unfixed, fixed, left)
        return [fixed + chosen] if chosen else []

    fixed = next(dive(Counter[Column](), branch, Budget(deadline)))
    for column in required:
        relaxation.require(column, 0)
    solution = Rack(model).supply(model.without_surplus(_patterns(fixed)))
    return patterns_in(topped_up(model, solution, Rack(model)))


def _patterns(columns: Counter[Column]) -> PatternCounts:
    patterns: PatternCounts = Counter()
    for (pattern, _), count in columns.items():
        patterns[pattern] += count
    return patterns


def _nearest(
    model: Model, unfixed: dict[Column, float], fixed: Counter[Column], left: list[int]
) -> Counter[Column]:
    """One each of the most used columns that share no item, and for which there are reels."""
    chosen: Counter[Column] = Counter()
    touched: set[int] = set()
    for column in sorted(unfixed, key=lambda it: (any(n > left[i] for i, n in it[0].rolls), -unfixed[it])):
        items = {item for item, _ in column[0].rolls}
        wanted = any(left[item] and not model.items[item].optional for item in items)
        if wanted and not items & touched and _enough_reels(model, fixed + chosen + Counter([column])):
            chosen[column] = 1
            touched |= items
        if len(chosen) >= max(1, tuning.ROUNDED_SHARE * sum(unfixed.values())):
            break
    return chosen


def _enough_reels(model: Model, columns: Counter[Column]) -> bool:
    spare = [reel.length * reel.count for reel in model.reels]
    for (pattern, lot), count in columns.items():
        spare[model.first_reels[lot, model.class_of(pattern.width)]] -= pattern.length * count
    return all(
        total >= 0 for lot in model.lots for total in accumulate(spare[reel] for reel in reversed(lot))
    )
