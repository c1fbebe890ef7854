"""Calls every compiled kernel of the kind once."""

from collections import Counter

import numpy as np

from trimline.kinds import example_of
from trimline.optimise.deadline import Deadline
from trimline.rolls.model import build_model
from trimline.rolls.problem import RollsProblem
from trimline.rolls.solve.bounds.pricing import Pricer
from trimline.rolls.solve.bounds.residual import Residual
from trimline.rolls.solve.search.annealing import anneal
from trimline.rolls.solve.search.greedy import complete_greedily
from trimline.rolls.solve.search.sequence import in_running_order
from trimline.rolls.solve.search.settings import SettingSearch


def warm_up() -> None:
    model = build_model(RollsProblem.model_validate(example_of("rolls")))
    cutting, deadline = complete_greedily(model, Counter()), Deadline(3600)
    whole, prices = Residual.whole(model), model.sizes.astype(np.float64)
    Pricer().best(whole, prices, model.costs, 1)
    anneal(model, cutting, 1, 0, deadline)
    list(SettingSearch(model, cutting, 0, deadline).improvements(1))
    in_running_order(cutting, 1, 0)
