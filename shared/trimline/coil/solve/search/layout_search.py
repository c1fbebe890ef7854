"""Large-neighbourhood search: anneals one part of the plan after another, and keeps what is better.

While no complete plan keeps the loss cap there are two lines of search. The hopeful one is complete and works
its loss down; the incumbent keeps the cap, and works its shortfall down.
"""

import random
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from trimline.coil.coils import Coil
from trimline.coil.convert import within_cap
from trimline.coil.incumbent import Draft, Incumbent
from trimline.coil.solve.search.annealing.part import Part, Schedule, fits_records
from trimline.coil.solve.search.greedy import greedy_coils
from trimline.coil.solve.search.neighbourhood import Neighbourhood, Partners
from trimline.optimise.turns import Action, Task

_SIZES = (4, 5, 6, 7, 8, 9)
_STEPS_PER_ORDER = 1000
_HOT, _COLD = (0.04, 0.07, 0.1), 0.008
_POLISH_HEAT = 0.002


class LayoutSearch:
    def __init__(self, incumbent: Incumbent, partners: Partners, seed: int) -> None:
        self.book, self.incumbent, self.partners = incumbent.book, incumbent, partners
        self.loss_price = 0.0
        self.on_result: Callable[[list[Coil], set[int]], None] = lambda coils, orders: None
        self.tasks = self.fruitless = 0
        self._generator = random.Random(seed)
        self._busy: Counter[int] = Counter()
        self._unvisited: list[int] = []
        self._orders = np.flatnonzero(self.book.plannable).tolist()
        self._hopeful: Draft | None = None
        if self.book.loss_cap is not None and incumbent.draft.totals.short[self._orders].any():
            self._hopeful = Draft.of(self.book, greedy_coils(self.book))

    @property
    def leading(self) -> Draft:
        return self._hopeful or self.incumbent.draft

    def task(self) -> Task:
        generator = self._generator
        self.tasks += 1
        base = self.leading if self.tasks % 4 else self.incumbent.draft
        size = generator.choice(_SIZES)
        taken = set(+self._busy) if len(self._orders) > 2 * len(+self._busy) + size else set()
        around = Neighbourhood(base.coils, taken, generator)
        around.grow(self._seeds(base), self._orders, self.partners, size)
        schedule = Schedule(
            seed=generator.getrandbits(62),
            steps=_STEPS_PER_ORDER * len(around.orders) if self.tasks * size > len(self._orders) else 2000,
            hot=generator.choice(_HOT),
            cold=_COLD,
            loss_price=self.loss_price * generator.choice((0, 0, 1)),
            cap_first=base.totals.within_cap and not base.totals.complete,
        )
        return self._annealing(base, around.positions, around.orders, schedule)

    def polishing(self, coils: Sequence[Coil]) -> Task | None:
        """A short, cool walk from these coils, for their lengths and the tie-breaks. None for too many."""
        if not fits_records(coils, self._orders):
            return None
        schedule = Schedule(self._generator.getrandbits(62), 1500, _POLISH_HEAT, _POLISH_HEAT / 10)
        schedule = replace(schedule, cap_first=not self.incumbent.draft.totals.complete)
        return self._annealing(
            Draft.of(self.book, coils), set(range(len(coils))), set(self._orders), schedule
        )

    def _seeds(self, base: Draft) -> list[int]:
        """Every order in turn, and between them the short ones, the most urgent most often."""
        generator = self._generator
        if not self._unvisited:
            self._unvisited = generator.sample(self._orders, len(self._orders))
        seeds = [self._unvisited.pop()]
        short = np.flatnonzero((base.totals.short > 0) & self.book.plannable).tolist()
        if short and generator.random() < 0.6:
            seeds.append(min(generator.choices(short, k=2), key=lambda order: self.book.orders.tier[order]))
        return seeds

    def _annealing(self, base: Draft, positions: set[int], orders: set[int], schedule: Schedule) -> Task:
        old = [base.coils[position] for position in sorted(positions)]
        self._busy.update(orders)

        def work() -> Action:
            if not orders:
                return lambda: None
            part = Part(self.book, base.totals, old, sorted(orders), schedule)
            best, last = part.anneal(), part.last_coils()

            def apply() -> None:
                self._busy.subtract(orders)
                kept = [coil for position, coil in enumerate(base.coils) if position not in positions]
                for coils in (best, last):
                    self.on_result(kept + coils, orders)
                self._apply(base, Draft.of(self.book, kept + best), old, best)

            return apply

        return work

    def _apply(self, base: Draft, result: Draft, old: list[Coil], new: list[Coil]) -> None:
        """The plan may have changed since the task was made, so the result is tried on both versions."""
        self.fruitless += 1
        latest = self.incumbent.draft if base.totals.within_cap else self.leading
        for draft in (result, None if latest is base else _replaced(latest, old, new)):
            if draft is not None:
                self.consider(draft)

    def consider(self, draft: Draft) -> None:
        if not draft.in_stock:
            return
        if self._hopeful and draft.beats(self._hopeful):
            self._hopeful, self.fruitless = draft, 0
            draft = Draft.of(self.book, within_cap(self.book, draft.coils))
        if self.incumbent.consider(draft):
            self.fruitless = 0
        if self._hopeful and not self._hopeful.beats(self.incumbent.draft):
            self._hopeful = None


def _replaced(draft: Draft, old: list[Coil], new: list[Coil]) -> Draft | None:
    """None if the draft no longer has the old coils."""
    leaving, kept = Counter(map(id, old)), []
    for coil in draft.coils:
        if leaving[id(coil)]:
            leaving[id(coil)] -= 1
        else:
            kept.append(coil)
    return None if leaving.total() else Draft.of(draft.book, kept + new)
