"""Finishes the cheapest solution: optional orders in its trim, few knife settings, and a good order."""

import numpy as np

from trimline.optimise.budget import Budget
from trimline.optimise.deadline import Deadline
from trimline.rolls.problem import MAX_PIECES
from trimline.rolls.solve import tuning
from trimline.rolls.solve.convert import plan_of, solution_of
from trimline.rolls.solve.search.goal import Goal
from trimline.rolls.solve.search.ordering import running_order
from trimline.rolls.solve.search.rationing import fill_with_optional
from trimline.rolls.solve.search.repair import topped_up
from trimline.rolls.solve.search.settings import SettingSearch


def finish(goal: Goal, deadline: Deadline, effort: float = 1.0) -> None:
    """`effort` is the share of the usual work to spend."""
    model, search = goal.model, goal.search
    effort *= settings_worth(goal)
    if model.optional.any() and len(model.sizes) + len(model.lines) <= tuning.MAX_ROWS:
        fill_with_optional(goal, Budget(deadline.share(0.4)))
    if goal.incumbent.best and not deadline.expired():
        work = effort * search.time_limit * search.workers * tuning.SETTING_WORK_PER_SECOND
        SettingSearch(goal, Budget(deadline.share(0.9), max(work, tuning.LEAST_SETTING_WORK))).run()
    if (model.least < model.most).any() and model.keeps_counts(
        fuller := topped_up(model, goal.incumbent.best)
    ):
        goal.incumbent.offer(fuller)
    put_in_order(goal, deadline, min(1.0, 20 * effort))


def put_in_order(goal: Goal, deadline: Deadline, effort: float = 1.0) -> None:
    """Hands in the search's best plan in a good running order."""
    model, search, solution = goal.model, goal.search, goal.incumbent.best
    work = max(effort * tuning.ORDERING_WORK, tuning.LEAST_SETTING_WORK)
    if len(solution) * tuning.SECONDS_PER_ORDER * 3 > search.deadline.left():
        goal.incumbent.publish()
        return
    for _ in range(2):
        order = running_order(model, solution, work, search.random("order"), deadline)
        if search.offer(plan_of(goal.problem, solution, is_short=goal.is_short, order=order)):
            break
        solution = solution_of(model, search.best)  # The verifier has broken a tie the other way.
    if (bound := goal.incumbent.bound) is not None and solution is goal.incumbent.best:
        search.prove(bound)


def settings_worth(goal: Goal) -> float:
    """From 0 to 1: how much there is to gain from fewer settings."""
    model = goal.model
    if model.setup_cost:
        return 1.0
    is_winder = (
        not model.is_loose
        or any(line.space.knives < MAX_PIECES for line in model.lines)
        or any(goal.problem.term(line.stock, "edge_trim_mm") for line in model.lines)
        or any(any(goal.problem.winding(order)) for order in goal.problem.orders[:10])
    )
    ample = tuning.PIECES_PER_WIDTH_ON_A_WINDER if is_winder else tuning.PIECES_PER_WIDTH_OTHERWISE
    return min(1.0, float(model.least.sum()) / max(1, int(np.count_nonzero(model.least))) / ample) ** 4
