"""SCIP recombines the patterns that column generation and annealing have found."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from pyscipopt import SCIP_PARAMSETTING, quicksum

from trimline.optimise.budget import Budget
from trimline.optimise.pool import Pool
from trimline.optimise.scip import new_model, optimise, warm_start
from trimline.plates.solve import tuning
from trimline.plates.solve.bounds.generation import PatternProgram, money_scale, shortage_costs
from trimline.plates.solve.bounds.relaxation import Relaxation
from trimline.plates.solve.construct import complete
from trimline.plates.solve.convert import Incumbent
from trimline.plates.solve.model.pattern import Pattern


def recombine(
    relaxation: Relaxation, incumbent: Incumbent, generated: Sequence[Pattern], annealed: Sequence[Pattern]
) -> bool:
    """Offers what SCIP makes of the best solution and the most promising patterns. False if time ran out."""
    model, search, best = relaxation.model, incumbent.search, incumbent.best
    deadline, scale = search.deadline.share(tuning.SCIP_SHARE), money_scale(relaxation)
    if model.counts_remnants:  # Pricing a pattern then takes time for each of its pieces.
        annealed = annealed[: tuning.MOST_VALUED_PIECES * best.total() // (1 + model.made(best).sum())]
    patterns = [*generated, *annealed]
    if len(patterns) > tuning.MOST_COLUMNS:
        program = PatternProgram(relaxation, [*best, *generated])
        patterns = program.sift(annealed, tuning.MOST_COLUMNS, Budget(deadline))
    scip = new_model(search.seed)
    scip.setSeparating(SCIP_PARAMSETTING.FAST)
    scip.setPresolve(SCIP_PARAMSETTING.FAST)
    counts = {one: scip.addVar(vtype="I", obj=model.cost(one) / scale) for one in Pool([*best, *patterns])}
    by_order, by_line = defaultdict(list), defaultdict(list)
    for pattern, count in counts.items():
        by_line[pattern.view // model.ways].append(1 * count)
        for order, times in Counter(pattern.orders()).items():
            by_order[order].append(times * count)
    for line, used in by_line.items():
        scip.addCons(quicksum(used) <= int(model.supply[line]))
    # Where a piece too many costs nothing, rows are covered rather than met, and the surplus is dropped.
    covering = not model.counts_remnants and not any(model.view(one.view).scrap_rate for one in counts)
    start = [(counts[pattern], count) for pattern, count in best.items()]
    penalties, missing = shortage_costs(model), model.missing(best)
    for order, used in by_order.items():
        if missing.any() and model.required[order]:
            start.append((scip.addVar(obj=float(penalties[order])), int(missing[order])))
            used.append(1 * start[-1][0])
        least, most = int(model.required[order]), int(model.demand[order])
        scip.addCons(quicksum(used) >= least if covering else (least <= (quicksum(used) <= most)))
    warm_start(scip, start)
    if optimise(scip, deadline, gap=1e-7, nodes=int(tuning.NODES_A_SECOND * search.time_limit)).found:
        wishes = Counter({one: round(scip.getVal(count)) for one, count in counts.items()}).most_common()
        incumbent.offer(complete(model, model.take_up(wishes, Counter()), Budget(search.deadline)))
    return not deadline.expired()
