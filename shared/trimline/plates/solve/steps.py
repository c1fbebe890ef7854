"""The steps by which plates are planned. Those after the first plan load Numba and SCIP when they start."""

import math
from collections import Counter
from collections.abc import Callable
from itertools import accumulate, cycle

import numpy as np
from pydantic import Field

from trimline.core.certifier import OPTIMAL_GAP
from trimline.core.fields import Document
from trimline.optimise.budget import Budget
from trimline.optimise.deadline import Deadline
from trimline.optimise.search import Search
from trimline.optimise.solver import Solver
from trimline.plates.plan import PlatesPlan
from trimline.plates.problem import PlatesProblem
from trimline.plates.solve import tuning
from trimline.plates.solve.bounds.relaxation import Certificate, Relaxation
from trimline.plates.solve.construct import complete
from trimline.plates.solve.convert import new_incumbent, plan_of
from trimline.plates.solve.model import Model
from trimline.plates.solve.model.pattern import Pattern


class PlatesPatterns(Document):
    """What the first step hands on. `exact` says that the book is small, and `short` is as in the model."""

    exact: bool = False
    patterns: list[Pattern] = Field(default_factory=list)
    certificate: Certificate | None = None
    short: list[int] = Field(default_factory=list)


class _Step:
    """What each step starts from."""

    def __init__(self, problem: PlatesProblem, search: Search[PlatesPlan], handed: PlatesPatterns) -> None:
        self.model, self.search, self._certificate = Model(problem), search, handed.certificate
        model = self.model
        model.short[handed.short] = True
        self.incumbent = new_incumbent(model, search)
        cells = len(model.orders) * len(model.lines)
        self.relaxation = Relaxation(model) if cells <= tuning.MOST_CHARGES and model.required.any() else None
        small = self.relaxation and self.relaxation.charge.size <= tuning.MOST_PROGRAM_CHARGES
        few = len(model.orders) <= tuning.MOST_PROGRAM_ORDERS
        self.programmable = self.relaxation if small and few else None

    def seconds(self, share_of_limit: float, share_left: float = 0.5) -> Budget:
        return Budget(self.search.deadline.share(share_left), share_of_limit * self.search.time_limit)

    @property
    def partial(self) -> bool:
        return bool(self.model.missing(self.incumbent.best).any())

    @property
    def unexplained(self) -> bool:
        """Whether pieces are missing that the stock may yet hold."""
        return bool((self.model.missing(self.incumbent.best) * ~self.model.short).any())

    def meets_bound(self) -> bool:
        self.incumbent.publish()
        if self.search.best.bound is None and self.relaxation:
            self.relaxation.prove(self.incumbent, self._certificate)
        gap = self.search.best.gap
        return gap is not None and gap <= OPTIMAL_GAP * (1 - OPTIMAL_GAP)

    def over(self) -> bool:
        return (self.meets_bound() and not self.partial) or self.search.deadline.expired()


def _is_too_late(problem: PlatesProblem, search: Search[PlatesPlan]) -> bool:
    return search.deadline.left() <= tuning.SECONDS_AN_ORDER * len(problem.orders)


def first_plan(problem: PlatesProblem) -> PlatesPlan:
    """By greedy filling. Of a huge book it plans the most urgent orders, and the first step goes on."""
    model = Model(problem)
    work = tuning.FIRST_PLAN_WORK - len(model.orders) / tuning.ORDERS_A_PLACING
    return plan_of(model, complete(model, Counter(), Budget(Deadline(math.inf), work)))


def patterns(problem: PlatesProblem, search: Search[PlatesPlan]) -> PlatesPatterns:
    """Solves a small book exactly, and generates columns for a larger one."""
    from trimline.optimise.columns import generate_columns, last_round
    from trimline.plates.solve.bounds.generation import BoundProgram, PatternProgram
    from trimline.plates.solve.exact.dealing import SmallBook
    from trimline.plates.solve.exact.shelving import TightPacker

    if _is_too_late(problem, search):
        return PlatesPatterns()
    step = _Step(problem, search, PlatesPatterns())
    model, incumbent, found, certificate = step.model, step.incumbent, [], None
    if not model.required.any():
        incumbent.prove(0.0)
        return PlatesPatterns(exact=True)
    if step.partial:
        incumbent.offer(complete(model, incumbent.best, Budget(search.deadline.share(tuning.GREEDY_SHARE))))
    quick = step.relaxation.prove(incumbent) if step.relaxation else None
    if book := SmallBook.of(model, search):
        book.solve(incumbent)
    elif step.relaxation and step.partial:
        step.relaxation.find_shortages(model.missing(incumbent.best))
        packer, budget = TightPacker(model, incumbent, "first fit"), step.seconds(1, tuning.TIGHT_SHARE)
        for work in tuning.TIGHT_WORK:
            if step.programmable and step.unexplained and not budget.over:
                packer.attempt(work, budget, alike=True)
    if not book and quick and (relaxation := step.programmable) and not step.over():
        repeats = model.required.sum() / np.count_nonzero(model.required)
        if not model.counts_remnants or repeats >= tuning.LEAST_REPEATS or step.unexplained:
            program = PatternProgram(relaxation, incumbent.best)
            latest = last_round(generate_columns(program, step.seconds(tuning.PATTERN_SHARE)))
            found = program.ranked(latest.optimum, program.pool) if latest else list(program.pool)
        enough = math.inf if step.partial else search.best.objective or 0.0
        bounder = BoundProgram(relaxation, [*incumbent.best, *found], quick)
        relaxation.prove(incumbent, certificate := bounder.improve(step.seconds(tuning.BOUND_SHARE), enough))
    if model.short.any():
        search.offer(plan_of(model, incumbent.best))
    incumbent.publish()
    sizes = accumulate(2 + len(pattern.shelves) + len(pattern.orders()) for pattern in found)
    found = found[: sum(size <= tuning.MOST_HANDED_PIECES for size in sizes)]
    short = np.flatnonzero(model.short)[: tuning.MOST_HANDED_PIECES].tolist()
    return PlatesPatterns(exact=bool(book), patterns=found, certificate=certificate, short=short)


def heuristic(problem: PlatesProblem, handed: PlatesPatterns, search: Search[PlatesPlan]) -> bool:
    """Rounds the linear program, or else anneals briefly. True if there is nothing left to gain."""
    from trimline.plates.solve.bounds.generation import PatternProgram
    from trimline.plates.solve.search.rounds import Rounds

    if _is_too_late(problem, search):
        return search.best.status == "optimal"
    step = _Step(problem, search, handed)
    model, incumbent, rounds = step.model, step.incumbent, Rounds(step.model, step.incumbent, "draft")
    if handed.patterns and step.programmable and not step.over():
        program = PatternProgram(step.programmable, [*handed.patterns, *incumbent.best])
        rounded = program.dive(step.seconds(tuning.DIVE_SHARE))
        incumbent.offer(complete(model, rounded, Budget(search.deadline)))
    elif handed.exact:  # Only merged remnants and a third stage can still gain.
        while not step.meets_bound() and not step.over() and not rounds.exhausted(tuning.SMALL_BOOK_EFFORT):
            rounds.run(tuning.DRAFT_WORK, tuning.DRAFT_SHARE)
    elif not step.over():
        rounds.run(tuning.DRAFT_WORK, tuning.DRAFT_SHARE)
    if handed.exact or step.over():
        rounds.tidy()
    return step.meets_bound() and (handed.exact or not step.partial)


def milp(problem: PlatesProblem, handed: PlatesPatterns, search: Search[PlatesPlan]) -> None:
    """Closes the gap of a small book. A larger one is annealed in ever longer rounds, and recombined."""
    from trimline.plates.solve.exact.dealing import SmallBook
    from trimline.plates.solve.exact.merging import close_gap
    from trimline.plates.solve.exact.selection import recombine
    from trimline.plates.solve.exact.shelving import TightPacker
    from trimline.plates.solve.search.rounds import Rounds

    if _is_too_late(problem, search):
        return
    step = _Step(problem, search, handed)
    model, incumbent, rounds = step.model, step.incumbent, Rounds(step.model, step.incumbent, "improve")
    if handed.exact:
        if (
            model.settings.merge_leftovers
            and not step.meets_bound()
            and (book := SmallBook.of(model, search))
        ):
            worth = np.clip((search.best.gap or 0.0) / tuning.WIDE_GAP, tuning.LEAST_WORTH, 1)
            work = float(worth) ** 2 * tuning.DISSECTION_WORK * search.time_limit
            close_gap(book, incumbent, Budget(search.deadline, work))
        return
    relaxation, work_a_piece, recombined_at = step.programmable, tuning.FIRST_WORK, 0.0
    unhurried = True
    if relaxation and handed.patterns and not step.over():
        unhurried = recombine(relaxation, incumbent, handed.patterns, [])
    packer, alike = TightPacker(model, incumbent, "fit"), cycle((True, False, True))
    # A solve that ends early must be repeatable, which it is not once the clock has cut SCIP short.
    while not step.over() and rounds.work < tuning.MOST_WORK * search.time_limit:
        if unhurried and rounds.exhausted(1) and not step.unexplained:
            break
        if relaxation and step.unexplained:
            packer.attempt(tuning.TIGHT_WORK[-1], step.seconds(1, tuning.TIGHT_SHARE), alike=next(alike))
        rounds.run(work_a_piece, tuning.RECOMBINED_SHARE if relaxation else tuning.ROUND_SHARE)
        work_a_piece = min(tuning.WORK_GROWTH * work_a_piece, tuning.LAST_WORK)
        due = rounds.work - recombined_at > tuning.WORK_A_SECOND and incumbent.best.total() > 3
        if relaxation and due and not step.over():
            unhurried &= recombine(relaxation, incumbent, handed.patterns, list(reversed(rounds.pool)))
            recombined_at = rounds.work
    rounds.tidy()
    step.meets_bound()


def warm_up(new_search: Callable[[PlatesProblem], Search[PlatesPlan]]) -> None:
    """Calls each kernel on two blocks."""
    from trimline.plates.solve.bounds.pricing import Pricer
    from trimline.plates.solve.exact.dissection import Dissection
    from trimline.plates.solve.exact.single_slab import SingleSlab
    from trimline.plates.solve.exact.subsets import Subsets
    from trimline.plates.solve.search.rounds import Rounds

    lines = [{"id": "block", "count": 2, "width_mm": 10, "height_mm": 10, "thickness_mm": 10}]
    search = new_search(problem := PlatesProblem.model_validate({"orders": lines, "stock": lines}))
    search.offer(first_plan(problem))
    model, budget = Model(problem), Budget(search.deadline)
    slab, pricer = SingleSlab(model, Subsets(model.demand), 0), Pricer(model, 0, model.demand)
    Dissection(slab, slab.stages(with_widths=True) or [], 1, 0.0, strict=True).best_gain(1, -1.0, budget)
    pricer.most_profit(model.area, budget)
    pricer.pattern(model.area, model.demand, budget)
    Rounds(model, new_incumbent(model, search), "warm up").run(work_a_piece=1, share=1)


SOLVER = Solver(PlatesPatterns, first_plan, patterns, heuristic, milp, warm_up)
