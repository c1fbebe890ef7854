"""The paper's two methods: one sequential plan, or many with corrected values and two integer programs."""

from collections import Counter, defaultdict
from itertools import islice

from pyscipopt import Expr, quicksum

from trimline.optimise.budget import Budget
from trimline.optimise.deadline import Deadline
from trimline.optimise.scip import new_model, optimise, warm_start
from trimline.skiving.solve import tuning
from trimline.skiving.solve.construct import topped_up
from trimline.skiving.solve.convert import SkivingIncumbent
from trimline.skiving.solve.exact.joining import join, lengths_needed, whole_reel_cells
from trimline.skiving.solve.model import Model, Run, Solution, patterns_in
from trimline.skiving.solve.model.rack import Rack
from trimline.skiving.solve.search.sequential import sequential_solutions, sequential_work


def sequential(incumbent: SkivingIncumbent, deadline: Deadline) -> None:
    """One plan, with each roll valued at its area."""
    incumbent.offer(solution := next(sequential_solutions(incumbent.model, 0.0, deadline)))
    _join(incumbent, solution, deadline)


def value_correction(incumbent: SkivingIncumbent, deadline: Deadline) -> None:
    """Many plans, the best mix of their patterns, and the cheapest reels for each pyramid near the best."""
    model, work = incumbent.model, tuning.CORRECTION_WORK * incumbent.search.time_limit
    count = int(min(tuning.PLANS, max(1, work / sequential_work(model))))
    solutions = list(islice(sequential_solutions(model, tuning.CORRECTION, deadline.share(0.6)), count))
    rack = Rack(model)

    def rank(solution: Solution) -> tuple[bool, float]:
        return not model.is_met_by(solution), sum(run.times * rack.cost(run.pieces) for run in solution)

    solutions.sort(key=rank)
    incumbent.offer(min(solutions, key=model.rank))
    _join(incumbent, solutions[0], deadline.share(0.2))
    if len(solutions) > 1 and (mix := _recombine(model, solutions, deadline.share(0.15))):
        _join(incumbent, mix, deadline.share(0.2))
        solutions = sorted([mix, *solutions], key=rank)
    near = (
        it
        for it in solutions
        if model.divide_cost and rank(it) <= (False, tuning.NEAR_BEST * rank(solutions[0])[1])
    )
    pyramids = {tuple(lengths_needed(model, model.without_surplus(patterns_in(it)))): it for it in near}
    budget = Budget(deadline.share(0.25), work)
    for needed, solution in pyramids.items():
        if not budget.over:
            _join(incumbent, solution, budget.deadline)
            by_scip = model.mixed or model.problem.settings.divisible
            budget.spend(
                300_000 if by_scip else 5000 + min(whole_reel_cells(model, list(needed)) / 200, 300_000)
            )


def _join(incumbent: SkivingIncumbent, runs: list[Run], deadline: Deadline) -> None:
    incumbent.offer(topped_up(incumbent.model, join(incumbent.model, patterns_in(runs), deadline)))


def _recombine(model: Model, solutions: list[Solution], deadline: Deadline) -> list[Run]:
    """The paper's first integer program, over bars with their strips. The result may hold surplus rolls."""
    scip, rack = new_model(), Rack(model)
    strips = dict.fromkeys((run.pattern, run.pieces) for solution in solutions for run in solution)
    times = {key: scip.addVar(vtype="I", obj=rack.cost(key[1])) for key in strips}
    made: dict[int, list[Expr]] = defaultdict(list)
    drawn: dict[int, list[Expr]] = defaultdict(list)
    for (pattern, pieces), variable in times.items():
        for item, copies in pattern.rolls:
            made[item].append(copies * variable)
        for piece in pieces:
            drawn[piece.reel].append(piece.length / model.length_unit * variable)
    for item, wanted in enumerate(model.required):
        scip.addCons(quicksum(made[item]) >= wanted)
    for reel, terms in drawn.items():
        scip.addCons(quicksum(terms) <= model.supplies[reel] / model.length_unit)
    start = Counter(dict.fromkeys(times, 0))
    for run in solutions[0]:
        start[run.pattern, run.pieces] += run.times
    warm_start(scip, ((times[key], count) for key, count in start.items()))
    scip.setParams({"separating/maxroundsroot": 3, "separating/maxrounds": 0, "presolving/maxrestarts": 0})
    if not optimise(scip, deadline, nodes=tuning.RECOMBINING_NODES).found:
        return []
    return [Run(key[0], count, key[1]) for key, it in times.items() if (count := round(scip.getVal(it)))]
