"""Shares out stock that does not meet all orders: the most urgent first, and optional ones last of all."""

import math
from dataclasses import replace

import numpy as np

from trimline.optimise.arrays import Ints
from trimline.optimise.budget import Budget
from trimline.rolls.solve import tuning
from trimline.rolls.solve.bounds.relaxation import Relaxation
from trimline.rolls.solve.bounds.residual import Residual, Valuation, plain_valuations
from trimline.rolls.solve.model import Model, Solution
from trimline.rolls.solve.search.diving import dive_for
from trimline.rolls.solve.search.goal import Goal


def secure_urgent(goal: Goal, relaxation: Relaxation, budget: Budget) -> None:
    """Bisects for the most tiers that can be met in full. Each later one then gets what the stock allows."""
    model, generator = goal.model, goal.search.random("rationing")
    tiers = model.tiers

    def attempt(least: Ints, wanted: Ints) -> bool:
        for _ in range(tuning.FIRST_DIVES // 2):
            found = dive_for(
                relaxation.copy(generator),
                *_within(model, least, wanted, model.available),
                math.inf,
                budget,
                generator,
            )
            if found is not None or budget.over:
                break
        goal.offer(found)
        return found is not None

    low, high = (
        next((at for at, missing in enumerate(model.shortfall(goal.cheapest)) if missing), len(tiers)),
        len(tiers) - 1,
    )
    while low < high and not budget.over:
        due = model.due_by(tiers[middle := (low + high - 1) // 2])
        low, high = (middle + 1, high) if attempt(due, due) else (low, middle)
    for position in range(low, len(tiers)):
        if budget.over:
            return
        if model.shortfall(goal.cheapest)[position]:
            earlier = model.due_by(tiers[position] - 1)
            served = np.minimum(earlier, model.made(goal.cheapest))
            attempt(served, served + model.due_by(tiers[position]) - earlier)


def fill_with_optional(goal: Goal, budget: Budget) -> None:
    """Cuts the best solution's stock anew, with as much of the optional orders as fits beside the rest."""
    model, generator = goal.model, goal.search.random("optional")
    best: Solution = goal.incumbent.best
    least = model.rationed(best).least
    wanted, relaxation = np.where(model.optional, model.most, least), Relaxation(model, best)
    for _ in range(tuning.FIRST_DIVES):
        goal.offer(
            dive_for(
                relaxation, *_within(model, least, wanted, model.used(best)), math.inf, budget, generator
            )
        )
        if budget.over or (model.made(goal.incumbent.best) >= wanted).all():
            return


def _within(model: Model, least: Ints, wanted: Ints, mix: Ints) -> tuple[Residual, Valuation]:
    residual = replace(
        Residual.whole(model), least=least, wanted=wanted, most=wanted if model.is_loose else model.most
    )
    return residual.within_mix(mix), plain_valuations(model)[0]
