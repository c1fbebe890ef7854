"""Solves a problem as independent parts, side by side, through the same three steps as a whole one.

Each step takes the parts' plans out of the whole plan and puts them together again, so that nothing else need
pass between the services. Small parts go first: most are soon proven, and leave their time to the large ones.
"""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from trimline.core.certifier import Certifier
from trimline.core.fields import Document
from trimline.core.plan import Layout, PartFigures, Plan, Unplanned
from trimline.core.problem import Problem
from trimline.optimise.search import Search
from trimline.optimise.sequence import interleave
from trimline.optimise.solver import Solver

_SIZE_POWER = 1.5
"""A part's claim on the time grows as this power of its orders, since larger ones gain for longer."""
_PUBLISH_SECONDS, _PUBLISH_REST = 0.5, 10
"""The whole plan is put together this often, or after ten times as long as that took."""
_HANDED_BYTES = 250_000
_LEAST_RETRY_SECONDS = 0.3


class PartPatterns(Document):
    """Each part's patterns, or None where there was no time or no room for them."""

    parts: list[dict[str, Any] | None]


@dataclass
class _Piece:
    """One problem to solve, and the search that is at work on it or has been."""

    position: int
    certifier: Certifier[Any, Any]
    search: Search[Any]
    cut_short: bool = False

    @property
    def problem(self) -> Any:
        return self.certifier.problem

    @property
    def weight(self) -> float:
        return float(len(self.problem.orders) ** _SIZE_POWER)

    @property
    def open(self) -> bool:
        return bool(self.search.best.status != "optimal")


def solver_of(certifier: Certifier[Any, Any], solver: Solver[Any, Any, Any]) -> Solver[Any, Any, Any]:
    """The kind's own `solver` for a problem in one piece, and otherwise one that runs it on each part."""
    division = certifier.division
    if not division.stranded and (len(division.parts) == 1 or not certifier.problem.is_divisible):
        return solver
    parts = _Divided(certifier, solver)
    return Solver(PartPatterns, parts.first_plan, parts.patterns, parts.heuristic, parts.milp, solver.warm_up)


def join(problem: Problem, solver: Solver[Any, Any, Any], empty: Plan, plans: Sequence[Plan]) -> Plan:
    """`empty` with the layouts of all `plans` in one running order, and their reasons. It is not verified."""
    layouts: Sequence[Layout] = interleave(problem, (plan.layouts for plan in plans))
    if solver.sequence:
        layouts = solver.sequence(problem, layouts)
    fields: dict[str, Any] = {"layouts": list(layouts)}
    for name in ("unplanned", *(type(empty).model_fields.keys() - Plan.model_fields.keys())):
        lists = [getattr(plan, name) for plan in plans]
        if lists and None not in lists:
            fields[name] = [entry for entries in lists for entry in entries]
    return empty.model_copy(update=fields)


class _Divided:
    def __init__(self, certifier: Certifier[Any, Any], solver: Solver[Any, Any, Any]) -> None:
        self._certifier, self._solver = certifier, solver
        problem, division = certifier.problem, certifier.division
        self._problems = [part.problem for part in division.parts]
        if self._problems and not problem.is_divisible:
            stranded = {line.order for line in division.stranded}
            served = [order for order in problem.orders if order.id not in stranded]
            self._problems = [problem.with_lines(served, problem.stock)]

    @cached_property
    def _stranded(self) -> list[Unplanned]:
        """The orders that no line may serve, less those that need nothing."""
        certifier = self._certifier
        if not certifier.division.stranded:
            return []
        idle = certifier.appraise(certifier.kind.plan_of([])).plan
        short = {line.order for line in idle.unplanned} if idle else set()
        return [line for line in certifier.division.stranded if line.order in short]

    def first_plan(self, _: Problem) -> Plan:
        kind = self._certifier.kind
        return self._whole(
            [Certifier(kind, one).certify(self._solver.first_plan(one))[0] for one in self._problems]
        )

    def patterns(self, _: Problem, search: Search[Any]) -> PartPatterns:
        found: list[dict[str, Any] | None] = [None] * len(self._problems)

        def step(piece: _Piece) -> None:
            patterns = self._solver.patterns(piece.problem, piece.search)
            if len(patterns.model_dump_json()) <= _HANDED_BYTES * piece.weight / total:
                found[piece.position] = patterns.model_dump(mode="json")

        pieces = self._pieces(search)
        total = sum(piece.weight for piece in pieces)
        self._run(search, pieces, pieces, step, last=False)
        return PartPatterns(parts=found)

    def heuristic(self, _: Problem, handed: PartPatterns, search: Search[Any]) -> bool:
        final = set()

        def step(piece: _Piece) -> None:
            if self._solver.heuristic(piece.problem, self._patterns_of(piece, handed), piece.search):
                final.add(piece.position)

        pieces = self._pieces(search)
        self._run(search, pieces, pieces, step, last=False)
        return len(final) == len(pieces)

    def milp(self, _: Problem, handed: PartPatterns, search: Search[Any]) -> None:
        def step(piece: _Piece) -> None:
            self._solver.milp(piece.problem, self._patterns_of(piece, handed), piece.search)

        pieces = self._pieces(search)
        waiting, attempt = [piece for piece in pieces if piece.open], 0
        while waiting and search.deadline.left() > _LEAST_RETRY_SECONDS * bool(attempt):
            self._run(search, pieces, waiting, step, last=True, attempt=attempt)
            waiting, attempt = [piece for piece in waiting if piece.open and piece.cut_short], attempt + 1

    def _patterns_of(self, piece: _Piece, handed: PartPatterns) -> Any:
        if (patterns := handed.parts[piece.position]) is None:
            return self._solver.patterns(piece.problem, piece.search)
        return self._solver.patterns_type.model_validate(patterns)

    def _pieces(self, search: Search[Any]) -> list[_Piece]:
        """The parts, each holding its share of the search's best plan."""
        whole, kind = search.best, self._certifier.kind
        shares, bounds = [whole.layouts], [whole.bound]
        if len(self._problems) > 1:
            shares = self._certifier.division.layouts_by_part(whole.layouts)
            bounds = [part.bound for part in whole.parts]
        pieces = []
        for position, (problem, layouts, bound) in enumerate(
            zip(self._problems, shares, bounds, strict=False)
        ):
            names = {order.id for order in problem.orders}
            unplanned = [line for line in whole.unplanned if line.order in names]
            certifier = Certifier(kind, problem)
            piece = _Piece(
                position, certifier, Search(certifier, search.deadline, time_limit=search.time_limit)
            )
            piece.search.offer(kind.plan_of(layouts, unplanned=unplanned, bound=bound))
            pieces.append(piece)
        return pieces

    def _run(
        self,
        search: Search[Any],
        pieces: list[_Piece],
        waiting: list[_Piece],
        step: Callable[[_Piece], None],
        *,
        last: bool,
        attempt: int = 0,
    ) -> None:
        """Takes `step` on each waiting piece, with its share of the time that is left when its turn comes.

        Before the `last` step, the pieces that have had their turn still need time for later steps.
        """
        queue = sorted(waiting, key=lambda piece: piece.weight)
        lanes, total = min(search.workers, len(queue)), sum(piece.weight for piece in queue)
        lock = threading.Lock()

        def take_turn(turn: int) -> None:
            piece = queue[turn]
            rivals = sum(other.weight for other in queue[turn:]) if last else total
            if search.deadline.expired():
                return
            own = Search(
                piece.certifier,
                search.deadline.share(min(1.0, lanes * piece.weight / rivals)),
                time_limit=search.time_limit * min(1.0, lanes * piece.weight / total),
                seed=(search.seed + attempt) % 2**31,
                method=search.method,
                workers=search.workers if last and turn == len(queue) - 1 else search.workers // lanes,
            )
            own.offer(piece.search.best)
            with lock:
                piece.search = own
            step(piece)
            piece.cut_short = own.deadline.left() < _LEAST_RETRY_SECONDS

        def publish() -> float:
            started = time.monotonic()
            with lock:
                plans = [piece.search.best for piece in pieces]
            search.offer(self._whole(plans))
            return max(_PUBLISH_SECONDS, _PUBLISH_REST * (time.monotonic() - started))

        with ThreadPoolExecutor(max(1, lanes), thread_name_prefix="trimline-part") as threads:
            turns = [threads.submit(take_turn, turn) for turn in range(len(queue))]
            pause = _PUBLISH_SECONDS
            while running := [turn for turn in turns if not turn.done()]:
                wait(running, min(pause, search.deadline.left() or _PUBLISH_SECONDS / 2), FIRST_EXCEPTION)
                pause = publish()
        publish()
        for turn in turns:
            turn.result()

    def _whole(self, plans: Sequence[Plan]) -> Plan:
        problem = self._certifier.problem
        plan = join(problem, self._solver, self._certifier.kind.plan_of([]), plans)
        bounds = [part.bound for part in plans if part.bound is not None]
        parts = [
            PartFigures(name="", orders=[order.id for order in one.orders], bound=part.bound)
            for one, part in zip(self._problems, plans, strict=True)
        ]
        return plan.model_copy(
            update={
                "bound": sum(bounds) if len(bounds) == len(plans) else None,
                "parts": parts,
                "unplanned": [*plan.unplanned, *self._stranded],
            }
        )
