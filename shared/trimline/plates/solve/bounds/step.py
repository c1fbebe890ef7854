"""The first step of a solve."""

import numpy as np

from trimline.plates.pattern import pieces_made
from trimline.plates.progress import Progress
from trimline.plates.solve.bounds.exact import solve_exactly
from trimline.plates.solve.bounds.generation import BoundGenerator, PatternGenerator
from trimline.plates.solve.bounds.handover import PlatesPatterns, first_few
from trimline.plates.solve.bounds.relaxation import Relaxation

_MOST_ORDERS = 400
_MOST_CHARGES = 30_000
_LEAST_REPEATS = 8
"""Where remnants count, generated patterns pay only if the orders average this many pieces."""
_PATTERN_SHARE, _BOUND_SHARE = 0.15, 0.1
"""Of the time limit."""


def find_patterns(progress: Progress) -> PlatesPatterns:
    instance, search = progress.instance, progress.search
    if not instance.demand.any():
        progress.prove(0.0)
        return PlatesPatterns(exact=True)
    quick = progress.prove_by_area()
    if exact := solve_exactly(instance, search.time_limit, search.deadline):
        progress.offer(exact.cutting)
        if (pieces_made(instance, exact.cutting) == progress.made).all():
            progress.prove(exact.bound)
        return PlatesPatterns(exact=True)
    relaxation = progress.relaxation
    if progress.over or not relaxation or not quick or not suits_a_program(relaxation):
        return PlatesPatterns()
    patterns = []
    if not instance.values_remnants or instance.demand.sum() >= _LEAST_REPEATS * np.count_nonzero(
        instance.demand
    ):
        generator = PatternGenerator(progress.planner, relaxation, search.deadline.share(0.5), progress.best)
        duals = generator.optimise(_PATTERN_SHARE * search.time_limit)
        patterns = first_few(generator.ranked(duals) if duals else reversed(generator.loads))
    bounder = BoundGenerator(relaxation, search.deadline.share(0.4), [*progress.best, *patterns])
    enough = progress.planner.total(progress.best) if progress.complete else np.inf
    certificate = bounder.improve(quick, _BOUND_SHARE * search.time_limit, enough)
    progress.prove(relaxation.bound(certificate, progress.made))
    return PlatesPatterns(patterns=patterns, certificate=certificate)


def suits_a_program(relaxation: Relaxation) -> bool:
    """Whether a linear program with a row for each order and stock line solves quickly."""
    return len(relaxation.least_charge) <= _MOST_ORDERS and relaxation.charge.size <= _MOST_CHARGES
