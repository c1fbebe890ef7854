"""Finds room for every piece where the stock is only just enough.

Like slabs are filled alike, as in Haessler's sequential heuristic: the line with the most slabs gets a
pattern that the orders can repeat so often, and then the next. Each of these small packings is annealed,
and if that fails SCIP chooses among the fullest shelves and deals them out to the slabs.
"""

import random
from collections import Counter, defaultdict

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, quicksum

from trimline.optimise.arrays import Ints
from trimline.optimise.budget import Budget
from trimline.optimise.scip import new_model, optimise
from trimline.plates.solve import tuning
from trimline.plates.solve.bounds.pricing import Pricer
from trimline.plates.solve.construct import complete
from trimline.plates.solve.convert import Incumbent
from trimline.plates.solve.model import Model
from trimline.plates.solve.model.pattern import Pattern, Shelf, Solution, pattern_of
from trimline.plates.solve.search.annealing import Annealer


class TightPacker:
    """It keeps the packings that it has found, so each attempt works only on the others."""

    def __init__(self, model: Model, incumbent: Incumbent, purpose: str) -> None:
        self._model, self._incumbent, self._random = model, incumbent, incumbent.search.random(purpose)
        self._packed: dict[bytes, Solution] = {}

    def attempt(self, work: float, budget: Budget, *, alike: bool) -> None:
        """Offers what it reaches. Without `alike`, all the slabs are one packing."""
        model, solution = self._model, Counter[Pattern]()
        usable = model.fits(np.flatnonzero(model.required), model.lines).any(axis=1)
        for repeats in sorted({1, *(model.supply[usable].tolist() if alike else ())} - {0}, reverse=True):
            wanted, slabs = model.missing(solution) // repeats, model.left(solution) // repeats * usable
            wanted *= model.fits(model.orders, np.flatnonzero(slabs)).any(axis=0)
            if 0 < wanted.sum() <= tuning.MOST_TIGHT_PIECES and not budget.over:
                packing = self._pack(wanted, slabs, work, budget)
                solution.update({pattern: repeats * count for pattern, count in packing.items()})
        self._incumbent.offer(complete(model, solution, budget))

    def _pack(self, wanted: Ints, slabs: Ints, work: float, budget: Budget) -> Solution:
        model, key = self._model, wanted.tobytes() + slabs.tobytes()
        if key not in self._packed:
            most = tuning.DRAFT_SHARE * self._incumbent.search.time_limit * tuning.WORK_A_SECOND
            annealer = Annealer(model, Counter(), wanted, slabs, self._random)
            work, seed = min(work * wanted.sum(), most), self._random.getrandbits(31)
            packing, _ = annealer.anneal(tuning.FIT, work, seed, budget.deadline)
            if (model.made(packing) < wanted).any():
                few = slabs.sum() <= tuning.MOST_TIGHT_SLABS and model.area @ wanted <= model.room @ slabs
                if not (shelved := few and _shelve(model, wanted, slabs, self._random, budget)):
                    return packing
                packing = shelved
            self._packed[key] = packing
        return self._packed[key]


def _shelve(
    model: Model, wanted: Ints, slabs: Ints, source: random.Random, budget: Budget
) -> Solution | None:
    """All the `wanted` pieces on so many `slabs` of each line, if that is found."""
    scip = new_model(source.getrandbits(30))
    by_order = defaultdict(list)
    spare = float(model.room @ slabs - model.area @ wanted)
    scip.setSeparating(SCIP_PARAMSETTING.OFF)
    scip.setPresolve(SCIP_PARAMSETTING.FAST)
    scip.setParam("limits/solutions", 1)
    chosen = []
    for line in np.flatnonzero(slabs).tolist():
        views = range(line * model.ways, (line + 1) * model.ways)
        shelves = {view: _fullest(model, view, wanted, spare, source, budget) for view in views}
        for _ in range(slabs[line]):
            ways = {view: scip.addVar(vtype="B") for view in views}
            scip.addCons(quicksum(ways.values()) == 1)
            for view, way in ways.items():
                runs = {
                    shelf: scip.addVar(vtype="I", obj=trim / (spare + 1))
                    for shelf, (_, trim) in shelves[view].items()
                }
                heights = (shelves[view][shelf][0] * count for shelf, count in runs.items())
                scip.addCons(quicksum(heights) <= model.view(view).depth * way)
                for shelf, count in runs.items():
                    for order in Pattern(view, (shelf,)).orders():
                        by_order[order].append(count)
                chosen.append((view, runs))
    for order in np.flatnonzero(wanted).tolist():
        scip.addCons(quicksum(by_order[order]) == int(wanted[order]))
    if not optimise(scip, budget.deadline, nodes=tuning.SHELVING_NODES).found:
        return None
    patterns = (
        pattern_of(view, [shelf for shelf, count in runs.items() for _ in range(round(scip.getVal(count)))])
        for view, runs in chosen
    )
    return Counter(pattern for pattern in patterns if pattern.shelves)


def _fullest(
    model: Model, view: int, wanted: Ints, spare: float, source: random.Random, budget: Budget
) -> dict[Shelf, tuple[float, float]]:
    """The height and trim of the fullest shelves with each order. Shaken prices bring out the runners-up."""
    pricer, length, found = Pricer(model, view, wanted), model.view(view).length, {}
    for turn in range(tuning.SHELVING_TURNS):
        shaken = [source.gauss(1, tuning.SHELVING_NOISE * turn) for _ in wanted]
        prices = 1e30 * model.area * shaken  # So high that only area counts.
        shelves, heights, rows = pricer.shelves(prices, wanted, model.view(view).depth, budget)
        for row, trim in enumerate((heights * length - rows.loads @ model.area).tolist()):
            if trim <= spare * (1 + 1e-9):
                found[tuple(sorted(shelves(row)))] = float(heights[row]), trim
    kept, times = {}, Counter[int]()
    for shelf, (height, trim) in sorted(found.items(), key=lambda one: one[1][1] / one[1][0]):
        orders = Pattern(view, (shelf,)).orders()
        if min(times[order] for order in orders) < tuning.SHELVES_AN_ORDER:
            kept[shelf] = height, trim
            times.update(orders)
    return kept
