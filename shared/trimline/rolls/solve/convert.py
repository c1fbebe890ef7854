"""Solutions to a plan's layouts and back, and how solutions are ranked."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from trimline.core.fields import Document
from trimline.optimise.incumbent import Incumbent
from trimline.optimise.search import Search
from trimline.rolls.plan import RollLayout, RollsPlan
from trimline.rolls.problem import RollsProblem
from trimline.rolls.reasons import unplanned_orders
from trimline.rolls.solve.model import Model, Pattern, Solution, model_of
from trimline.rolls.solve.sequence import shares, stages


class RollPatterns(Document):
    """What the first step hands on: patterns, each a line and then its items, and the prices behind the
    bound.

    The first patterns make an optimal basis, with the `fixed` columns of the relaxation.
    """

    patterns: Sequence[list[int]] = ()
    prices: list[float] | None = None
    fixed: Sequence[int] = ()


def plan_of(
    problem: RollsProblem, solution: Solution, *, is_short: bool, order: Iterable[Pattern] | None = None
) -> RollsPlan:
    """Orders of one item are served one after another, so that few are open.

    `order` gives the patterns in running order, with their pieces in any order across the stock. `is_short`
    says that no plan can meet all orders.
    """
    model = model_of(problem)
    if order is None:
        order = (pattern for stage in stages(model, solution) for setting in stage for pattern in setting)
    queues = [
        deque((claim.order, share) for claim, share in shares(claims, pieces))
        for claims, pieces in zip(model.claims, model.made(solution).tolist(), strict=True)
    ]
    layouts = []
    for line, items in order:
        left, stock = solution[Pattern(line, tuple(sorted(items)))], model.lines[line].stock.id
        copies = (
            [(item, items.count(item)) for item in set(items) if len(queues[item]) > 1] if left > 1 else []
        )
        while left:
            count = max(1, min([left, *(queues[item][0][1] // each for item, each in copies)]))
            pieces = [_take(queues[item], count) for item in items]
            layouts.append(RollLayout.model_construct(stock=stock, count=count, pieces=pieces))
            left -= count
    is_whole = sum(map(len, model.claims)) == len(problem.orders) and not any(model.shortfall(solution))
    unplanned = [] if is_whole else unplanned_orders(problem, layouts, is_short=is_short)
    return RollsPlan(layouts=layouts, unplanned=unplanned)


def _take(queue: deque[tuple[str, int]], pieces: int) -> str:
    if len(queue) == 1:
        return queue[0][0]
    order, share = queue.popleft()
    if share > pieces:
        queue.appendleft((order, share - pieces))
    return order


def solution_of(model: Model, plan: RollsPlan) -> Solution:
    """The patterns of a verified plan."""
    items = {claim.order: item for item, claims in enumerate(model.claims) for claim in claims}
    lines = {line.stock.id: position for position, line in enumerate(model.lines)}
    solution: Solution = Counter()
    for layout in plan.layouts:
        pieces = tuple(sorted(map(items.__getitem__, layout.pieces)))
        solution[Pattern(lines[layout.stock], pieces)] += layout.count
    return solution


def merit(model: Model, solution: Solution) -> tuple[float, ...]:
    """The cost with set-ups, and then the ties as the verifier takes them. Less is better."""
    fresh = opened = trim = 0.0
    for pattern, runs in solution.items():
        stock, room = model.lines[pattern.line].stock, model.room(pattern)
        opened += runs * stock.width_mm
        fresh += 0 if stock.leftover else runs * stock.width_mm
        trim += runs * (model.kerf * len(pattern.pieces) + (room if room < model.leftover_room else 0))
    made, widths, settings = model.made(solution), model.sizes - model.kerf, len(model.settings(solution))
    filled, served = float(made * model.optional @ widths), float(np.minimum(made, model.nominal) @ widths)
    total = model.cost(solution) + model.setup_cost * settings
    return total, round(fresh, 4), round(opened, 4), -filled, settings, -served, trim


def new_incumbent(
    problem: RollsProblem, search: Search[RollsPlan], is_short: Callable[[], bool]
) -> Incumbent[Solution, RollsPlan]:
    """The search's best plan, as a solution to improve on."""
    model = model_of(problem)
    return Incumbent(
        search,
        solution_of(model, search.best),
        lambda solution: [*model.shortfall(solution), *merit(model, solution)],
        lambda solution: plan_of(problem, solution, is_short=is_short()),
        search.best,
    )
