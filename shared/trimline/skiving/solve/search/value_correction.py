"""The paper's two methods: one sequential plan, or many with corrected values and two integer programs."""

from itertools import islice

from trimline.optimise.deadline import Deadline
from trimline.optimise.search import Search
from trimline.skiving.book import Book
from trimline.skiving.joining import lengths_needed, plan_as_picked, whole_reel_cells
from trimline.skiving.plan import SkivingPlan
from trimline.skiving.rack import Rack, Run, bars_in
from trimline.skiving.solve.exact.recombination import recombine
from trimline.skiving.solve.exact.whole_reels import join_best
from trimline.skiving.solve.search.sequential import corrected_runs, sequential_runs, sequential_work

_PLANS = 100
_NEAR_BEST = 1.005
"""The paper's G max and ξ."""
_MICROSECONDS_A_SECOND = 100_000
"""The work allowed to each phase for each second of the time limit."""


def sequential(book: Book, search: Search[SkivingPlan]) -> None:
    _offer(book, search, sequential_runs(book, search.deadline), search.deadline)


def value_correction(book: Book, search: Search[SkivingPlan]) -> None:
    budget = _MICROSECONDS_A_SECOND * search.time_limit
    count = int(min(_PLANS, max(1, budget / sequential_work(book))))
    plans = list(islice(corrected_runs(book, search.deadline.share(0.6)), count))
    if not plans:
        return
    rack = Rack(book)

    def rank(runs: list[Run]) -> tuple[float, float]:
        made = book.made_by(bars_in(runs))
        missing = sum(
            (item.demand - count) * item.area_m2 for item, count in zip(book.items, made, strict=True)
        )
        splices = sum(run.times * (len(run.pieces) - 1) for run in runs)
        return missing, sum(run.times * rack.cost(run.pieces) for run in runs) + splices * book.splice_cost

    plans.sort(key=rank)
    _offer(book, search, plans[0], search.deadline.share(0.2))
    if len(plans) > 1 and (runs := recombine(book, plans, search.deadline.share(0.15))):
        search.offer(join_best(book, bars_in(runs), search.deadline.share(0.2)))
        plans = sorted([runs, *plans], key=rank)
    if book.divisible:
        return
    missing, area = rank(plans[0])
    pyramids = {
        tuple(lengths_needed(book, book.without_surplus(bars_in(runs)))): runs
        for runs in plans
        if rank(runs) <= (missing, _NEAR_BEST * area)
    }
    deadline = search.deadline.share(0.25)
    for needed, runs in pyramids.items():
        if budget > 0 and not deadline.expired():
            search.offer(join_best(book, bars_in(runs), deadline))
            budget -= 5000 + min(whole_reel_cells(book, list(needed)) / 200, 300_000)


def _offer(book: Book, search: Search[SkivingPlan], runs: list[Run], deadline: Deadline) -> None:
    if book.splices_matter:
        search.offer(plan_as_picked(book, runs))
    search.offer(join_best(book, bars_in(runs), deadline))
