"""Rounds of annealing: which slabs each one takes, for how long, and when more rounds are in vain."""

import itertools
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from trimline.plates.instance import Ints
from trimline.plates.pattern import Cutting, Pattern, pieces_made, slabs_left
from trimline.plates.progress import Progress
from trimline.plates.solve.search.annealing import Annealed, Annealer, Batch
from trimline.plates.solve.search.greedy import complete

WORK_A_SECOND = 7e7
"""About what one core does. Budgets are set from it, so that the search does not depend on the clock."""
_MOST_CHAINS = 4
_LARGEST_BATCH, _SMALL_BATCH, _MOST_LOOSE = 2000, 120, 400
"""In pieces."""
_MOST_POOLED = 4000


class Rounds:
    """`pool` gathers the patterns that the chains come by, the newest last."""

    def __init__(self, progress: Progress, salt: int) -> None:
        self._progress, self._instance, self._search = progress, progress.instance, progress.search
        self._random = random.Random(2 * self._search.seed + salt)
        self._turns = itertools.count()
        self.pool: dict[Pattern, None] = {}
        self.idle_work = 0.0

    def exhausted(self, effort: float) -> bool:
        """Whether the work since the last real gain is beyond what a book of this size deserves."""
        pieces = float(self._instance.demand.sum())
        seconds = self._search.time_limit * min(max(pieces / 100, 0.25), 2)
        return self.idle_work >= effort * min(seconds * WORK_A_SECOND, 3e4 * pieces**3)

    def run(self, work_a_piece: float, share: float) -> float:
        """One round, of at most this share of the time limit. Returns the work that it took."""
        progress, search = self._progress, self._search
        batch = self._batch()
        pieces = int(pieces_made(self._instance, batch.cutting).sum() + batch.loose.sum())
        if batch.cutting != progress.best:
            work_a_piece, share = min(work_a_piece, 1.5e5), min(share, 0.15)
        work = min(work_a_piece * pieces * min(1, pieces / 10), share * search.time_limit * WORK_A_SECOND)
        rest, before = progress.best - batch.cutting, progress.planner.rank(progress.best)
        best = batch.cutting
        for result in self._run_chains(batch, work):
            self.pool.update(dict.fromkeys([*result.patterns, *result.cutting]))
            if progress.planner.is_better(result.cutting, best):
                best = result.cutting
        self.pool = dict.fromkeys(list(self.pool)[-_MOST_POOLED:])
        if progress.offer(rest + best) and not progress.complete:
            progress.offer(complete(progress.planner, progress.best))
        gained = not np.allclose(before[:-1], progress.planner.rank(progress.best)[:-1], rtol=1e-4, atol=0)
        self.idle_work = 0.0 if gained else self.idle_work + work + 2e5
        return work

    def _run_chains(self, batch: Batch, work: float) -> list[Annealed]:
        """A chain for each core. The methods take turns."""
        search = self._search
        methods = Annealer(self._instance, batch, search.deadline, search.time_limit).methods
        chains = min(search.workers, _MOST_CHAINS)
        with ThreadPoolExecutor(chains) as threads:
            running = [
                threads.submit(methods[next(self._turns) % len(methods)], work, self._random.getrandbits(31))
                for _ in range(chains)
            ]
            return [chain.result() for chain in running]

    def _batch(self) -> Batch:
        """All the slabs if they are few and varied; otherwise some, by preference the emptiest."""
        best, pieces = self._progress.best, int(self._progress.made.sum())
        repetitive = best.total() > 2.5 * len(best) and pieces > 2 * _SMALL_BATCH
        if repetitive or pieces > _LARGEST_BATCH:
            best = self._some_slabs(_SMALL_BATCH if repetitive else _LARGEST_BATCH // 4)
        return Batch(best, self._loose(), slabs_left(self._instance, self._progress.best))

    def _some_slabs(self, pieces: int) -> Cutting:
        instance, best = self._instance, self._progress.best

        def need(pattern: Pattern) -> float:
            view = instance.views[pattern.view]
            filled = instance.area[list(pattern.orders())].sum() / (view.length * view.depth)
            return float((1.02 - filled) * self._random.random() ** 2 / best[pattern] ** 0.5)

        ranked = sorted(best, key=need, reverse=True)
        thickness = instance.views[ranked[0].view].thickness
        ranked.sort(key=lambda pattern: instance.views[pattern.view].thickness != thickness)
        chosen: Cutting = Counter()
        for pattern in ranked * 3:
            if (pieces > 0 or chosen.total() < 3) and chosen[pattern] < best[pattern]:
                chosen[pattern] += 1
                pieces -= sum(1 for _ in pattern.orders())
        return chosen

    def _loose(self) -> Ints:
        """The unplanned pieces; of many, a few of each order, most often of the urgent ones."""
        missing = self._instance.demand - self._progress.made
        if missing.sum() <= _MOST_LOOSE:
            return missing
        short = np.flatnonzero(missing).tolist()
        short.sort(key=lambda order: (1 + self._instance.tiers[order]) * self._random.random())
        loose = np.zeros_like(missing)
        chosen = short[: _MOST_LOOSE // 4]
        loose[chosen] = np.minimum(missing[chosen], _MOST_LOOSE // len(chosen))
        return loose
