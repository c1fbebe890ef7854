"""The everyday case: every coil that is opened is slit to its end, with one knife setting.

Lengths are then fixed, and what is sought is a pattern for each numbered coil such that every order's weight
lands in its window. Such a plan is also legal where more is allowed, and is a good start there.
Numba and the linear programs load only when a search begins.
"""

import math
import random
from typing import TYPE_CHECKING

from trimline.coil.plan import CoilPlan
from trimline.coil.problem import CoilProblem
from trimline.coil.solve.whole import tuning
from trimline.coil.solve.whole.model import Model, coils_of
from trimline.optimise.deadline import Deadline
from trimline.optimise.search import Search

if TYPE_CHECKING:
    from trimline.coil.solve.whole.campaign import Campaign


def suits(problem: CoilProblem) -> bool:
    """Whether the stock is a yard of coils of fixed size, with no rule that the model lacks."""
    stock = [line for line in problem.stock if not line.blocked]
    coils = sum(coils_of(problem, line) for line in stock)
    return (
        0 < coils <= tuning.MOST_COILS
        and 0 < coils * len(problem.orders) <= tuning.MOST_PAIRS
        and problem.settings.max_loss_ratio is None
        and not any(line.min_area_m2 or line.min_width_mm or line.min_length_m is not None for line in stock)
    )


def applies(problem: CoilProblem) -> bool:
    """Whether it `suits`, and no line allows anything but whole coils."""
    return suits(problem) and all(
        slitter.max_sections == 1 and not slitter.rewind
        for line in problem.stock
        for slitter in problem.slitters(line)
    )


def start(problem: CoilProblem, search: Search[CoilPlan], seconds: float) -> None:
    """Offers good plans of whole coils, within about so long, for a problem that it `suits`."""
    if campaign := _campaign(problem, search, search.deadline.within(2 * seconds), "start"):
        campaign.draft(seconds, tuning.START_WALKS)


def solve(problem: CoilProblem, search: Search[CoilPlan], final: bool) -> bool:
    """The heuristic step, or the `final` one, where it `applies`. Says whether nothing is left to gain."""
    if not (campaign := _campaign(problem, search, search.deadline, "final" if final else "draft")):
        return not search.deadline.expired()
    if final:
        campaign.improve()
    elif search.method == "heuristic":
        campaign.draft(search.time_limit, tuning.START_WALKS)
    else:
        campaign.draft(tuning.DRAFT_SHARE * search.time_limit, tuning.DRAFT_WALKS)
    return campaign.is_settled


def _campaign(
    problem: CoilProblem, search: Search[CoilPlan], deadline: Deadline, step: str
) -> "Campaign | None":
    """None if there is no time, or if no coil can be slit."""
    if deadline.expired() or not len((model := Model(problem)).tables.coils):
        return None
    from trimline.coil.solve.whole.campaign import Campaign

    return Campaign(model, search, deadline, step, binding=step != "start")


def warm_up() -> None:
    """Calls each kernel once."""
    from trimline.coil.solve.whole.exact import Prover
    from trimline.coil.solve.whole.relaxation import Relaxation
    from trimline.coil.solve.whole.roaming import Neighbours, Roamer
    from trimline.optimise.budget import Budget

    orders = [{"id": "strip", "width_mm": 300, "weight_kg": 5000}]
    stock = [{"id": "coil", "width_mm": 1000, "weight_kg": 10_000, "thickness_mm": 1}]
    model, deadline = Model(CoilProblem.model_validate({"orders": orders, "stock": stock})), Deadline(3600)
    Roamer(model, Neighbours(model), random.Random(0)).roam(model.nothing(), Budget(deadline, 1), False)
    relaxation = Relaxation(model, model.least)
    relaxation.tighten([], deadline)
    Prover(relaxation).advance(math.inf, Budget(deadline, 1))
