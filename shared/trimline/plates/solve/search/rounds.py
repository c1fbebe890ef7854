"""Rounds of annealing: which slabs each one takes, for how long, and when more rounds are in vain."""

import itertools
from collections import Counter
from functools import partial

import numpy as np

from trimline.optimise.arrays import Ints
from trimline.optimise.budget import Budget
from trimline.optimise.search import comes_before
from trimline.optimise.turns import Action, take_turns
from trimline.plates.solve import tuning
from trimline.plates.solve.construct import complete
from trimline.plates.solve.convert import Incumbent
from trimline.plates.solve.model import Model
from trimline.plates.solve.model.pattern import Pattern, Solution
from trimline.plates.solve.search.annealing import Annealer


class Rounds:
    """`pool` gathers the patterns that the chains come by, the newest last."""

    def __init__(self, model: Model, incumbent: Incumbent, purpose: str) -> None:
        self._model, self._incumbent, self._search = model, incumbent, incumbent.search
        self._random, self._turns = self._search.random(purpose), itertools.count()
        self.pool: dict[Pattern, None] = {}
        self.work = self._idle_work = 0.0

    def exhausted(self, effort: float) -> bool:
        """Whether the work since the last real gain is beyond what a book of this size deserves."""
        pieces = float(self._model.required.sum())
        seconds = self._search.time_limit * min(max(pieces / 100, 0.25), 2)
        return self._idle_work >= effort * min(seconds * tuning.WORK_A_SECOND, tuning.PATIENCE * pieces**3)

    def tidy(self) -> None:
        """Seeks a plan that costs no more and wins the tie, for as long as that gains."""
        for _ in range(tuning.MOST_TIDYINGS):
            before = self._incumbent.best
            self.run(tuning.TIDYING_WORK, tuning.TIDYING_SHARE, tuning.TIDY)
            if before is self._incumbent.best:
                return

    def run(self, work_a_piece: float, share: float, method: tuning.Method | None = None) -> None:
        """One round, a chain for each core, of at most this share of the time limit."""
        model, incumbent, search = self._model, self._incumbent, self._search
        start, before = self._batch(), incumbent.best_rank[:-4]
        loose = self._loose(required=method is None)
        if search.deadline.expired() or not (start or (loose * ~model.optional).any()):
            return
        annealer = Annealer(model, start, loose, model.left(incumbent.best), self._random)
        pieces, rest = int(annealer.pieces.sum()), incumbent.best - start
        if rest:
            work_a_piece, share = min(work_a_piece, tuning.BATCH_WORK), min(share, tuning.BATCH_SHARE)
        work = work_a_piece * pieces * min(1, pieces / 10)
        work = min(work, share * search.time_limit * tuning.WORK_A_SECOND)
        methods, chains = [method] if method else annealer.methods, min(search.workers, tuning.MOST_CHAINS)

        def chain(method: tuning.Method, seed: int) -> Action:
            best, patterns = annealer.anneal(method, work, seed, search.deadline)

            def hand_in() -> None:
                self.pool.update(dict.fromkeys([*patterns, *best]))
                incumbent.offer(rest + best)

            return hand_in

        tasks = [
            partial(chain, methods[next(self._turns) % len(methods)], self._random.getrandbits(31))
            for _ in range(chains)
        ]
        take_turns(partial(next, iter(tasks), None), chains, search.deadline)
        self.pool = dict.fromkeys(list(self.pool)[-tuning.MOST_POOLED :])
        if comes_before(after := incumbent.best_rank[:-4], before) and (any(after[:-1]) or rest):
            budget = Budget(search.deadline.share(tuning.BATCH_SHARE))
            incumbent.offer(complete(model, incumbent.best, budget))
        gained = not np.allclose(before, after, rtol=tuning.REAL_GAIN, atol=0)
        self.work += work + tuning.ROUND_WORK
        self._idle_work = 0.0 if gained else self._idle_work + work + tuning.ROUND_WORK

    def _batch(self) -> Solution:
        """All the slabs if they are few and varied; otherwise some, by preference the emptiest."""
        model, best = self._model, self._incumbent.best
        pieces = int(model.made(best).sum())
        repetitive = best.total() > tuning.REPETITIVE * len(best) and pieces > 2 * tuning.SMALL_BATCH
        if not repetitive and pieces <= tuning.LARGEST_BATCH:
            return best

        def need(pattern: Pattern) -> float:
            filled = model.area[pattern.orders()].sum() / model.room[pattern.view // model.ways]
            return float((1.02 - filled) * self._random.random() ** 2 / best[pattern] ** 0.5)

        ranked = sorted(best, key=need, reverse=True)
        pieces = tuning.SMALL_BATCH if repetitive else tuning.LARGE_BATCH
        thickness = model.view(ranked[0].view).thickness
        ranked.sort(key=lambda pattern: model.view(pattern.view).thickness != thickness)
        chosen: Solution = Counter()
        for pattern in ranked * 3:
            if (pieces > 0 or chosen.total() < 3) and chosen[pattern] < best[pattern]:
                chosen[pattern] += 1
                pieces -= len(pattern.orders())
        return chosen

    def _loose(self, *, required: bool) -> Ints:
        """The pieces not planned; of many, a few of each order, most often of the urgent ones."""
        model = self._model
        spare, loose = model.demand - model.made(self._incumbent.best), np.zeros_like(model.demand)
        for waiting, most in (
            (spare * ~model.optional * required, tuning.MOST_LOOSE),
            (spare * model.optional, tuning.MOST_FILLERS),
        ):
            short = np.flatnonzero(waiting).tolist()
            if waiting.sum() > most:
                short.sort(key=lambda order: (1 + model.tiers[order]) * self._random.random())
                short = short[: most // 4]
                waiting = np.minimum(waiting, most // len(short))
            loose[short] = waiting[short]
        return loose
