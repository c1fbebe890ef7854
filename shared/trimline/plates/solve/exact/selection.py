"""The third step of a solve: SCIP recombines the patterns that column generation and annealing have found."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from pyscipopt import SCIP_PARAMSETTING, Model, quicksum

from trimline.optimise.deadline import Deadline
from trimline.optimise.scip import new_model, optimise, warm_start
from trimline.plates.pattern import Cutting, Pattern, take_up
from trimline.plates.progress import Progress
from trimline.plates.solve.bounds.generation import PatternGenerator
from trimline.plates.solve.bounds.handover import PlatesPatterns
from trimline.plates.solve.bounds.program import money_scale, shortage_costs
from trimline.plates.solve.bounds.step import suits_a_program
from trimline.plates.solve.search.greedy import complete
from trimline.plates.solve.search.rounds import WORK_A_SECOND, Rounds

_MOST_COLUMNS = 600
_NODES_A_SECOND = 30
_MOST_VALUED_PIECES = 6000
_SCIP_SHARE = 0.2
"""Of the time that is left, for one model."""


def improve(progress: Progress, handed: PlatesPatterns) -> None:
    """Anneals in ever longer rounds, and recombines between them, until the bound is met or nothing gains."""
    rounds = Rounds(progress, salt=1)
    recombining = progress.relaxation is not None and suits_a_program(progress.relaxation)
    unhurried = not handed.patterns or progress.over or recombine(progress, handed.patterns, [])
    work_a_piece, since_scip = 2e5, 0.0
    # A solve that ends early must be repeatable, which it is not once the clock has cut SCIP short.
    while not progress.over and not (unhurried and rounds.exhausted(effort=1)):
        since_scip += rounds.run(work_a_piece, 0.2 if recombining else 0.65)
        work_a_piece = min(1.5 * work_a_piece, 3e6)
        if recombining and progress.best.total() > 3 and since_scip > WORK_A_SECOND and not progress.over:
            unhurried &= recombine(progress, handed.patterns, _newest(progress, rounds.pool))
            since_scip = 0.0


def recombine(progress: Progress, generated: Sequence[Pattern], annealed: Sequence[Pattern]) -> bool:
    """Offers what SCIP makes of the best cutting and the most promising patterns. False if time ran out."""
    search = progress.search
    deadline = search.deadline.share(_SCIP_SHARE)
    columns = list(dict.fromkeys([*progress.best, *_promising(progress, generated, annealed, deadline)]))
    if deadline.expired():
        return False
    model = new_model(search.seed)
    model.setSeparating(SCIP_PARAMSETTING.FAST)
    model.setPresolve(SCIP_PARAMSETTING.FAST)
    scale = money_scale(progress.instance)
    counts = {
        pattern: model.addVar(vtype="I", obj=progress.planner.cost(pattern) / scale) for pattern in columns
    }
    missing = _add_demand_rows(model, progress, counts)
    _add_stock_rows(model, progress, counts)
    warm_start(model, [*((counts[pattern], count) for pattern, count in progress.best.items()), *missing])
    if optimise(model, deadline, gap=1e-7, nodes=int(_NODES_A_SECOND * search.time_limit)).found:
        wishes = [(pattern, round(model.getVal(count))) for pattern, count in counts.items()]
        wishes.sort(key=lambda wish: -wish[1])
        progress.offer(complete(progress.planner, take_up(progress.instance, wishes, Cutting())))
    return not deadline.expired()


def _newest(progress: Progress, pool: dict[Pattern, None]) -> list[Pattern]:
    """Where remnants count, pricing a pattern takes time for each of its pieces, so fewer are taken."""
    pieces_a_slab = progress.made.sum() / progress.best.total()
    count = int(_MOST_VALUED_PIECES / pieces_a_slab) if progress.instance.values_remnants else len(pool)
    return list(reversed(pool))[:count]


def _promising(
    progress: Progress, generated: Sequence[Pattern], annealed: Sequence[Pattern], deadline: Deadline
) -> list[Pattern]:
    """The patterns of least reduced cost, of those that there is time to price."""
    priced = []
    for pattern in annealed:
        if deadline.expired():
            break
        progress.planner.cost(pattern)
        priced.append(pattern)
    if len(generated) + len(priced) <= _MOST_COLUMNS or progress.relaxation is None:
        return [*generated, *priced]
    generator = PatternGenerator(
        progress.planner, progress.relaxation, deadline, [*progress.best, *generated]
    )
    return generator.sift(priced, _MOST_COLUMNS)


def _add_demand_rows(model: Model, progress: Progress, counts: dict[Pattern, Any]) -> list[tuple[Any, int]]:
    """Returns the variables for unplanned pieces, with their values in the best cutting.

    Where a piece too many costs nothing, rows are covered rather than met, and the surplus is dropped later.
    """
    instance = progress.instance
    terms = defaultdict(list)
    for pattern, count in counts.items():
        for order, times in Counter(pattern.orders()).items():
            terms[order].append(times * count)
    covering = not instance.values_remnants and not any(view.scrap_rate for view in instance.views)
    penalties, missing = shortage_costs(instance), []
    for order, used in terms.items():
        made, demand = quicksum(used), int(instance.demand[order])
        if not progress.complete:
            missing.append((model.addVar(obj=float(penalties[order])), demand - int(progress.made[order])))
            made += missing[-1][0]
        model.addCons(made >= demand if covering else made == demand)
    return missing


def _add_stock_rows(model: Model, progress: Progress, counts: dict[Pattern, Any]) -> None:
    by_line = defaultdict(list)
    for pattern, count in counts.items():
        by_line[pattern.view // progress.instance.ways].append(count)
    for line, used in by_line.items():
        model.addCons(quicksum(used) <= int(progress.instance.supply[line]))
