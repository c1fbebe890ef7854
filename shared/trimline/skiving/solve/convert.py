"""Solutions as plan documents and back, and the best solution so far."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate

from trimline.core.plan import Unplanned
from trimline.optimise.incumbent import Incumbent
from trimline.optimise.search import Search
from trimline.skiving.plan import ReelLength, RollBar, SkivingPlan
from trimline.skiving.reasons import Shortage
from trimline.skiving.solve import tuning
from trimline.skiving.solve.model import Model, Piece, Run, Solution, patterns_in
from trimline.skiving.solve.model.rack import new_rack
from trimline.skiving.solve.sequence import running_order, shares


class SkivingIncumbent(Incumbent[Solution, SkivingPlan]):
    """Also knows what has been proved about a shortage, which the reasons in its plans depend on."""

    def __init__(self, model: Model, search: Search[SkivingPlan], shortage: Shortage | None) -> None:
        self.model, self.shortage = model, shortage
        first = solution_of(model, search.best)
        super().__init__(search, first, model.rank, lambda best: plan_of(model, best, self.shortage))

    def blame(self, shortage: Shortage) -> None:
        """Records a proof that there is no full plan."""
        if self.shortage not in (shortage, "stock"):
            self.shortage, self._published = shortage, None

    def prove_for(self, model: Model, bound: float) -> None:
        """Records a bound on the plans that meet `model`. Rounding may have lifted it a hair too high."""
        cost = self.model.cost(self.best)
        if math.isfinite(bound):
            self.prove(cost if cost < bound < cost * (1 + 1e-5) else bound, model.is_met_by)

    @property
    def gap(self) -> float:
        """Of the best solution, among those that make as much."""
        cost, bound = self.model.cost(self.best), self.bound
        return 1.0 if bound is None else (cost - bound) / cost if cost > 0 else 0.0


def new_incumbent(
    model: Model, search: Search[SkivingPlan], shortage: Shortage | None = None
) -> SkivingIncumbent:
    """It starts from the search's best plan, and that plan's bound."""
    incumbent, plan = SkivingIncumbent(model, search, shortage), search.best
    if plan.bound is not None and math.isclose(model.cost(incumbent.best), plan.objective or 0.0):
        incumbent.prove_for(model.cut_down_to(incumbent.best), plan.bound)
    return incumbent


def plan_of(model: Model, solution: Solution, shortage: Shortage | None = None) -> SkivingPlan:
    """In running order. The verifier adds the figures and the leftovers."""
    solution, size = running_order(model, solution), model.lengths.size
    by_item = shares(model, solution)
    queues = [[name for _, _, name in reversed(granted)] for granted in by_item]
    planned = {name: rolls for granted in by_item for _, rolls, name in granted}
    owed, unwound, layouts = dict(planned), Counter[int](), []
    for run in solution:
        reels = [
            ReelLength(
                stock=model.reels[reel].stock.id, length_m=size(length), from_reel_m=size(on_reel) or None
            )
            for reel, length, on_reel in run.pieces
        ]
        for rolls, count in _for_orders(run, queues, owed):
            splices = _splices(model, run.pieces, count, unwound)
            layouts.append(RollBar(count=count, rolls=rolls, reels=reels, splices_m=splices))
            for piece in run.pieces:
                unwound[piece.reel] += count * piece.length
    taken_m = {model.reels[reel].stock.id: size(length) for reel, length in unwound.items()}
    unplanned = [
        Unplanned(order=order.id, reason=shelf.reason(order, taken_m, shortage))
        for order, shelf in zip(model.problem.orders, model.shelves, strict=True)
        if planned.get(order.id, 0) < order.count and not order.optional
    ]
    return SkivingPlan(layouts=layouts, unplanned=unplanned)


def solution_of(model: Model, plan: SkivingPlan) -> Solution:
    """The solution behind a verified plan. One that the solver could not have written gets new reels."""
    items = {claim.order.id: index for index, item in enumerate(model.items) for claim in item.claims}
    reels = {reel.stock.id: index for index, reel in enumerate(model.reels)}
    steps, solution, ours = model.lengths.steps, [], True
    for layout in plan.layouts:
        pattern = model.pattern(Counter(items[name] for name in layout.rolls))
        pieces = tuple(
            Piece(reels[it.stock], steps(it.length_m), steps(it.from_reel_m or 0)) for it in layout.reels
        )
        solution.append(Run(pattern, layout.count, pieces))
        ours &= all(bool(piece.on_reel) == model.splices_matter for piece in pieces)
        ours &= [model.lengths.size(piece.length) for piece in pieces] == [it.length_m for it in layout.reels]
        ours &= sum(piece.length for piece in pieces) == pattern.length
        ours &= model.splices_matter or len({piece.reel for piece in pieces}) == len(pieces)
    patterns = model.without_surplus(patterns_in(solution))
    return solution if ours and patterns == patterns_in(solution) else new_rack(model).supply(patterns)


def _for_orders(run: Run, queues: list[list[str]], owed: dict[str, int]) -> Iterator[tuple[list[str], int]]:
    """Hands each roll to the order at the end of its item's queue. The run splits where one is completed."""
    times = run.times
    while times:
        rolls = []
        for item in (item for item, copies in run.pattern.rolls for _ in range(copies)):
            rolls.append(name := queues[item][-1])
            owed[name] -= 1
            if not owed[name]:
                queues[item].pop()
        repeats = min(times - 1, *(owed[name] // copies for name, copies in Counter(rolls).items()))
        for name in rolls:
            owed[name] -= repeats
        for item, _ in run.pattern.rolls:
            if queues[item] and not owed[queues[item][-1]]:
                queues[item].pop()
        yield rolls, repeats + 1
        times -= repeats + 1


def _splices(
    model: Model, pieces: tuple[Piece, ...], count: int, unwound: Counter[int]
) -> list[list[float]] | None:
    """Where they fall in each bar until that repeats; None if they are too many or cannot be foretold."""
    if model.splices_matter:
        return [[model.lengths.size(mark) for mark in accumulate(piece.length for piece in pieces[:-1])]]
    lines = [(piece.length, model.reels[piece.reel].length, unwound[piece.reel]) for piece in pieces]
    different = min(count, math.lcm(*(reel // math.gcd(reel, length) for length, reel, _ in lines)))
    if all(start % reel + count * length <= reel for length, reel, start in lines):
        different = 1
    segments = different * sum(1 + length // reel for length, reel, _ in lines)
    if segments > tuning.MOST_SEGMENTS or model.problem.follows_kept_layouts:
        return None
    bars = []
    for bar in range(different):
        marks, joined = [], 0
        for length, reel, start in lines:
            first = reel - (start + bar * length) % reel
            marks += [*range(joined + first, joined + length, reel), joined := joined + length]
        bars.append([model.lengths.size(mark) for mark in marks[:-1]])
    return bars
