"""Branch, cut and price on the whole-coil relaxation. The open node with the weakest bound goes first.

It branches on counts: the coils in all and by band, the sections, and the coils that carry each order.
"""

import heapq
import math
from collections.abc import Generator, Sequence

from trimline.coil.solve import tuning
from trimline.coil.solve.bounds.coils import ANY_COUNT, CoilProgram
from trimline.coil.solve.bounds.findings import Finding, Proof, Question
from trimline.coil.solve.model.records import Coil
from trimline.optimise.columns import Bound, generate_columns
from trimline.optimise.master import LpSolution

Sides = dict[int, tuple[float, float]]


def branch_and_price(question: Question, coils: Sequence[Coil]) -> Proof:
    """Starts from the sections of `coils`. A large book is first solved with one band, and not branched."""
    model, orders = question.model, len(question.model.orders)
    bands = max(2, min(4, tuning.SHARED_ROWS // orders)) if model.mothers[0].scatter else tuning.MOST_BANDS
    branching = orders <= tuning.MOST_ORDERS_BRANCHED
    program, floor = (
        CoilProgram(model, question.required, question.seed, bands, branching=branching),
        -math.inf,
    )
    if model.mothers[0].scatter and len(model.mothers) > 1 and orders > tuning.MOST_ORDERS_DIRECT:
        (rough := CoilProgram(model, question.required, question.seed, 1, branching=False)).start_from(coils)
        floor, optimum = yield from _solve_node(question, rough, floor, math.inf, root=True)
        if optimum is None:
            return
        program.take_over(rough, optimum)
    program.start_from(coils)
    waiting: list[tuple[float, int, Sides]] = [(floor, 0, {})]
    settled, made, gains = math.inf, 0, dict.fromkeys(program.sums, math.inf)
    while waiting:
        floor, _, sides = heapq.heappop(waiting)
        program.branch_to(sides)
        others = min(settled, waiting[0][0] if waiting else math.inf)
        floor, optimum = yield from _solve_node(question, program, floor, others, root=not sides)
        children = _children(question, program, optimum, sides, gains) if optimum else []
        for child in children:
            heapq.heappush(waiting, (floor, -(made := made + 1), child))
        settled = settled if children else min(settled, floor)
        if question.budget.over or (waiting and settled <= waiting[0][0]):
            return


def _solve_node(
    question: Question, program: CoilProgram, floor: float, others: float, *, root: bool
) -> Generator[Finding, None, tuple[float, LpSolution | None]]:
    """Gives the node's bound on the lost value, and its optimum if it is worth branching on."""
    hair, centre = tuning.CLOSED_GAP * question.model.unit / 2, Bound()
    passes = tuning.ROOT_CUT_PASSES if root else tuning.NODE_CUT_PASSES
    while True:
        last = None
        for last in generate_columns(program, question.budget, smoothing=tuning.SMOOTHING, start=centre):
            centre, floor, cutoff = last.bound, max(floor, last.bound.value), -question.known() - hair
            patterns = [column.pattern for column, _ in program.running(last.optimum)] if root else []
            yield Finding(
                -min(floor, others),
                patterns=[tuple((one, abs(strips)) for one, strips in pattern) for pattern in patterns],
            )
            if floor >= cutoff:
                return floor, None
            slack = min(cutoff - floor, 0.02 * question.model.unit * len(program.balances))
            if (
                last.optimum.objective - floor < tuning.TAILING_OFF * slack
                and last.optimum.objective < cutoff
            ):
                break
            # The new columns are pivoted in first, so that the dual method can take up the cuts.
            if passes > 0 and program.rate < tuning.CUT_RATE and (optimum := program.solve(question.budget)):
                passes -= bool(program.separate(optimum))
        if last is None or question.budget.over or (optimum := program.solve(question.budget)) is None:
            return floor, None
        if last.converged and program.doubt > 1e-6 and program.pricer.most_steps < tuning.MOST_PRICING_STEPS:
            program.pricer.most_steps *= 4
            continue
        cut = (passes := passes - 1) >= 0 and program.separate(optimum)
        if not (cut or (root and program.stiffen(optimum))):
            return floor, optimum


def _children(
    question: Question, program: CoilProgram, optimum: LpSolution, sides: Sides, gains: dict[int, float]
) -> list[Sides]:
    """Strong branching without pricing, on the broken sums that have paid best so far."""
    totals = program.master.activities()
    broken = [row for row in program.sums if 1e-4 < totals[row] % 1 < 1 - 1e-4]
    best: tuple[float, list[Sides]] = -1.0, []
    broken.sort(key=lambda row: -gains[row] * (totals[row] % 1) * (-totals[row] % 1))
    untried = sum(gains[row] == math.inf for row in broken)
    for row in broken[: min(untried, tuning.NEW_BRANCHES_TRIED)] + broken[untried:][: tuning.BRANCHES_TRIED]:
        lower, upper = sides.get(row, ANY_COUNT)
        pair = [
            sides | {row: (lower, math.floor(totals[row]))},
            sides | {row: (math.ceil(totals[row]), upper)},
        ]
        score = 1.0
        for child in pair:
            program.branch_to(child)
            found = program.solve(question.budget)
            rise = min(found.objective if found else math.inf, -question.known()) - optimum.objective
            score *= min(max(rise / question.model.unit, 1e-5), 1.0)
        gains[row] = score if gains[row] == math.inf else (gains[row] + score) / 2
        best = (score, pair) if score > best[0] else best
    return best[1]
