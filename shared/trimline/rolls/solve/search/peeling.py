"""Shrinks a large book that may waste almost nothing, by fixing the short patterns that seem forced.

No two pieces over half the stock share a pattern, so each needs one of its own. The piece with the fewest
short patterns left takes one, which leaves others with fewer. Mistakes come late, and a dive cuts that part
anew.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Sequence

from trimline.optimise.budget import Budget
from trimline.rolls.solve.bounds.relaxation import Relaxation
from trimline.rolls.solve.bounds.residual import Residual, plain_valuations
from trimline.rolls.solve.construct import complete
from trimline.rolls.solve.model import Model, Pattern, Solution
from trimline.rolls.solve.search.diving import dive_for
from trimline.rolls.solve.search.goal import Goal
from trimline.rolls.solve.search.parts import Part


def peel_and_dive(
    goal: Goal, short: Sequence[Pattern], kept: int, generator: random.Random, budget: Budget
) -> Solution | None:
    """A solution at the goal's bound, if peeling gets down to `kept` items and a dive can cut those."""
    model = goal.demand
    peeled = _peeled(model, short, kept, generator) if model.is_loose else None
    if peeled is None or not model.keeps_counts(peeled) or not model.is_met(whole := complete(model, peeled)):
        return None
    part, target = (
        Part(model, whole - peeled, model.made(whole), model.used(whole)),
        goal.bound - model.cost(peeled),
    )
    relaxation, residual = Relaxation(part.model, ()), Residual.whole(part.model).within_cost(target)
    relaxation.seed(residual)
    found = dive_for(relaxation, residual, plain_valuations(part.model)[0], target, budget, generator)
    return None if found is None else peeled + part.restored(found)


def _peeled(model: Model, short: Sequence[Pattern], kept: int, generator: random.Random) -> Solution | None:
    left, peeled = dict(enumerate(model.least.tolist())), Counter[Pattern]()
    choices: dict[int, list[Pattern]] = defaultdict(list)
    holding: dict[int, list[Pattern]] = defaultdict(list)
    for pattern in short:
        if 2 * model.size_list[pattern.pieces[0]] > model.capacities[0]:
            choices[pattern.pieces[0]].append(pattern)
            for item in set(pattern.pieces):
                holding[item].append(pattern)
    while len(left) > kept:
        fewest = min(filter(None, map(len, choices.values())), default=0)
        if not fewest:
            return None
        taken = generator.choice(
            [one for patterns in choices.values() if len(patterns) == fewest for one in patterns]
        )
        peeled[taken] += 1
        for item in taken.pieces:
            left[item] -= 1
            for pattern in holding[item]:
                if pattern.pieces.count(item) > left[item] and pattern in choices[pattern.pieces[0]]:
                    choices[pattern.pieces[0]].remove(pattern)
            if not left[item]:
                del left[item]
    return peeled
