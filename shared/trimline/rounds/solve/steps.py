"""The steps of a rounds solve. Each takes the models, one for each steel, in turn."""

import math
import random
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from trimline.core.fields import Document
from trimline.optimise.search import Search
from trimline.optimise.solver import Solver
from trimline.rounds.plan import RoundsPlan
from trimline.rounds.problem import RoundsOrder, RoundsProblem, RoundsSettings, Supply
from trimline.rounds.solve import tuning
from trimline.rounds.solve.construct import first_solution, lacks_area
from trimline.rounds.solve.convert import RoundsIncumbent, Standing, plan_of
from trimline.rounds.solve.exact.free import FreeWidths
from trimline.rounds.solve.exact.held import HeldCoils
from trimline.rounds.solve.exact.task import Task
from trimline.rounds.solve.exact.twins import Twins
from trimline.rounds.solve.model import models_of
from trimline.rounds.solve.sequence import running_order

_SUPPLIES: dict[Supply, type[Task]] = {"any": FreeWidths, "twins": Twins, "stock": HeldCoils}


class Patterns(Document):
    """The bound and the prices of each model that was priced in time. Tables are rebuilt, not sent."""

    priced: list[tuple[float, list[float]]] = []  # noqa: RUF012 - pydantic copies defaults


def first_plan(problem: RoundsProblem) -> RoundsPlan:
    """The greedy plan."""
    return plan_of(
        problem, [Standing(it, first_solution(it), short=lacks_area(it)) for it in models_of(problem)]
    )


def price(problem: RoundsProblem, search: Search[RoundsPlan]) -> Patterns:
    """Step one."""
    incumbent, priced = _resume(problem, Patterns(), search), []
    for task in _tasks(incumbent.best, search):
        prices = task.price()
        priced.append((task.standing.bound * task.standing.complete, prices.tolist()))
    incumbent.publish()
    return Patterns(priced=priced)


def draft(problem: RoundsProblem, patterns: Patterns, search: Search[RoundsPlan]) -> bool:
    """Step two."""
    incumbent = _resume(problem, patterns, search)
    prices = {
        it: own for it, (_, own) in zip(incumbent.best, patterns.priced, strict=False) if not it.finished
    }
    for task in _tasks(list(prices), search):
        task.draft(np.array(prices[task.standing]))
    incumbent.publish()
    return all(standing.finished for standing in incumbent.best)


def improve(problem: RoundsProblem, patterns: Patterns, search: Search[RoundsPlan]) -> None:
    """Step three. Small models finish early, and leave their time to large ones and those cut short."""
    incumbent = _resume(problem, patterns, search)
    prices = {it: np.array(own) for it, (_, own) in zip(incumbent.best, patterns.priced, strict=False)}
    waiting = sorted((it for it in incumbent.best if not it.finished), key=lambda it: len(it.model.orders))
    while waiting and not search.deadline.expired():
        tasks, waiting = _tasks(waiting, search, timed=True), []
        for task in tasks:
            if task.standing not in prices:
                prices[task.standing] = task.price()
            if not task.standing.finished:
                task.improve(prices[task.standing])
            waiting += [task.standing] * task.deadline.expired()
    incumbent.publish()


def warm_up(_: Callable[[RoundsProblem], Search[RoundsPlan]]) -> None:
    """Calls each kernel once."""
    from trimline.rounds.solve.search.slitting import Brancher, Table, Wanderer

    settings = RoundsSettings(supply="twins", standard_width_mm=4)
    (model,) = models_of(
        RoundsProblem(orders=[RoundsOrder(id="A", diameter_mm=1, count=1)], settings=settings)
    )
    table = Table(model, np.arange(5), by_size=False)
    Wanderer(table, ((1, 1),), random.Random(0)).wander(0)
    Brancher(table, ((1, 1),), 0, 1).branch(0.0, 0.0)


def _resume(problem: RoundsProblem, patterns: Patterns, search: Search[RoundsPlan]) -> RoundsIncumbent:
    """With its gap, each blank takes at least the hexagon around it, which is a bound without any table."""
    incumbent = RoundsIncumbent(problem, search)
    for it in incumbent.best:
        it.short = not it.complete and lacks_area(it.model)
        it.prove(
            float(
                math.sqrt(3)
                / 2
                * ((it.model.diameters + problem.settings.gap_mm) / 1000) ** 2
                @ it.best.counts
            )
        )
    for it, (bound, _) in zip(incumbent.best, patterns.priced, strict=False):
        it.prove(bound * it.complete)
    return incumbent


def _tasks(
    standings: Sequence[Standing], search: Search[RoundsPlan], *, timed: bool = False
) -> Iterator[Task]:
    """Each model with a budget in proportion to its orders, and if `timed` that share of the clock too."""
    total = waiting = sum(len(standing.model.orders) for standing in standings)
    for standing in standings:
        if search.deadline.expired():
            return
        orders = len(standing.model.orders)
        deadline = search.deadline.share(orders / waiting if timed else tuning.MOST_OF_THE_CLOCK)
        yield _SUPPLIES[standing.model.supply](standing, search, deadline, search.time_limit * orders / total)
        waiting -= orders


SOLVER = Solver(
    patterns_type=Patterns,
    first_plan=first_plan,
    patterns=price,
    heuristic=draft,
    milp=improve,
    warm_up=warm_up,
    sequence=running_order,
)
