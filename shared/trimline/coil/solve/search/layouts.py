"""Large-neighbourhood search: anneals one part of the plan after another, and keeps what is better.

While no complete plan keeps the loss cap there are two lines of search. The hopeful one is complete and works
its loss down; the incumbent keeps the cap, and works its shortfall down.
"""

import random
from collections import Counter
from collections.abc import Sequence

import numpy as np

from trimline.coil.solve import tuning
from trimline.coil.solve.construct import Builder, completed, within_cap
from trimline.coil.solve.convert import CoilIncumbent
from trimline.coil.solve.model.records import Coil
from trimline.coil.solve.model.solution import Solution
from trimline.coil.solve.search.annealing.part import Schedule, anneal, fits_records
from trimline.coil.solve.search.neighbourhood import Neighbourhood, Partners
from trimline.coil.solve.search.recombination import ClusterPool
from trimline.optimise.turns import Action, Task


class LayoutSearch:
    """Makes annealing tasks. `spent` counts their work, and `fruitless` those since the last that gained."""

    def __init__(self, incumbent: CoilIncumbent, partners: Partners, generator: random.Random) -> None:
        self.model, self.incumbent, self.partners = (model := incumbent.model), incumbent, partners
        self.pool: ClusterPool | None = None
        self.tasks, self.fruitless, self.spent = 0, 0, 0.0
        self._generator = generator
        self._busy: Counter[int] = Counter()
        self._unvisited: list[int] = []
        self._orders = np.flatnonzero(model.largest_pieces).tolist()
        mother = model.mothers[0]
        self._charges = mother.scatter + mother.knife + mother.repeat + mother.end_charge
        self._hopeful: Solution | None = None
        if model.loss_cap is not None and not incumbent.best.complete:
            self.consider(completed(Builder(model), thrifty=True))

    @property
    def leading(self) -> Solution:
        """The hopeful solution while there is one, and else the best."""
        return self._hopeful or self.incumbent.best

    def task(self) -> Task:
        """Anneals a neighbourhood. The first sweeps over the orders are short and cool: gains come easily."""
        generator, model = self._generator, self.model
        self.tasks += 1
        base = self.leading if self.tasks % 4 else self.incumbent.best
        size = generator.choice(tuning.NEIGHBOURHOOD_SIZES)
        sweeps = self.tasks * 7 // len(self._orders)
        steps = min(tuning.FIRST_STEPS_PER_ORDER * (1 + sweeps // 2), tuning.STEPS_PER_ORDER)
        mixed = sum(len(coil.orders) for coil in base.coils[:50]) / max(len(base.coils[:50]), 1)
        most = round(size * max(1.0, mixed / 2))
        taken = set(+self._busy) if len(self._orders) > 2 * len(+self._busy) + most else set()
        around = Neighbourhood(base.coils, taken, generator)
        around.grow(self._seeds(base), self._orders, self.partners, most)
        hot = generator.choice(tuning.HEATS[: 2 + sweeps // 3]) * (
            self._charges + tuning.TRIM_HEAT * model.unit
        )
        cold = tuning.COLD * (self._charges + 0.1 * tuning.TRIM_HEAT * model.unit)
        cap_first = base.within_cap and not base.complete
        schedule = Schedule(
            generator.getrandbits(62), steps * min(len(around.orders), size + 3), hot, cold, cap_first
        )
        return self._annealing(
            base, [base.coils[place] for place in sorted(around.positions)], around.orders, schedule
        )

    def polishing(self, coils: Sequence[Coil]) -> Task | None:
        """A short, cool walk from these coils, for their lengths and the ties. None for too many."""
        if not fits_records(coils, self._orders):
            return None
        heat, cap_first = (
            tuning.COLD / 4 * (self._charges + 1e-6 * self.model.unit),
            not self.incumbent.best.complete,
        )
        schedule = Schedule(self._generator.getrandbits(62), tuning.POLISH_STEPS, heat, heat / 10, cap_first)
        return self._annealing(Solution(self.model, coils), coils, set(self._orders), schedule)

    def _seeds(self, base: Solution) -> list[int]:
        """Every order in turn, and between them the short ones, the most urgent most often."""
        generator = self._generator
        if not self._unvisited:
            self._unvisited = generator.sample(self._orders, len(self._orders))
        seeds = [self._unvisited.pop()]
        short = np.flatnonzero(base.short * self.model.wanted).tolist()
        if short and generator.random() < 0.7:
            seeds.append(min(generator.choices(short, k=2), key=lambda order: self.model.orders[order].tier))
        return seeds

    def _annealing(self, base: Solution, old: Sequence[Coil], orders: set[int], schedule: Schedule) -> Task:
        self._busy.update(orders)
        self.spent += tuning.STEP_SECONDS * schedule.steps * (3 + len(orders)) + 1e-3

        def work() -> Action:
            results = (
                anneal(base, old, sorted(orders), schedule, self.incumbent.search.deadline) if orders else []
            )

            def apply() -> None:
                """The plan may have changed meanwhile, so the result is tried on both versions."""
                self._busy.subtract(orders)
                self.fruitless += 1
                latest = self.incumbent.best if base.within_cap else self.leading
                if self.pool:
                    leaving = set(map(id, old))
                    for new in results:
                        self.pool.add(
                            [*(coil for coil in base.coils if id(coil) not in leaving), *new], orders
                        )
                if results and all(map(self.model.can_cut, results[0])):
                    for version in dict.fromkeys((base, latest)):
                        self.consider(version.replacing(old, results[0]))

            return apply

        return work

    def consider(self, solution: Solution | None) -> None:
        """Takes up a solution whose coils can be cut, if it is better than one of the two lines of search."""
        if solution is None or not solution.within_limits:
            return
        if not solution.within_cap and solution.beats(self.leading):
            self._hopeful, self.fruitless = solution, 0
            solution = within_cap(solution)
        before = self.incumbent.best
        if self.incumbent.offer(solution) and abs(solution.value - before.value) > 1e-6 * self.model.unit:
            self.fruitless = 0
        if self._hopeful and not self._hopeful.beats(self.incumbent.best):
            self._hopeful = None
