"""Anneals a batch of sawn slabs: sets up a chain of moves, and cools it in counted steps."""

import copy
import math
import random
from collections import Counter
from collections.abc import Iterator
from dataclasses import fields

import numpy as np

from trimline.optimise.arrays import Ints, Table, column, new_table
from trimline.optimise.cooling import cooling
from trimline.optimise.deadline import Deadline
from trimline.optimise.dice import new_dice
from trimline.plates.problem import MOST_PIECES_ON_A_SLAB
from trimline.plates.solve import tuning
from trimline.plates.solve.model import SUBSTITUTE, Model
from trimline.plates.solve.model.pattern import Pattern, Solution, pattern_of, without_surplus
from trimline.plates.solve.model.view import View
from trimline.plates.solve.search.chain import run
from trimline.plates.solve.search.records import (
    NEW_SHELF,
    NEW_STACK,
    ON_STACK,
    Chain,
    Shape,
    Slab,
    Stair,
    State,
    Stock,
)
from trimline.plates.solve.tuning import FIT, PACK, REFINE, SQUEEZE, TIDY, Method


class Annealer:
    """Runs chains on the slabs `start` and the `loose` pieces, with the stock that is `left` besides.

    Several threads may use it at once.
    """

    def __init__(self, model: Model, start: Solution, loose: Ints, left: Ints, source: random.Random) -> None:
        self._model, self._start, self.pieces = model, start, model.made(start) + loose
        self._orders = orders = np.flatnonzero(self.pieces)
        self._supply = left + model.supply - model.left(start)
        self._lines = lines = self._choose_lines(source)
        self._views = (lines[:, None] * model.ways + np.arange(model.ways)).ravel()
        shapes = (2 * orders[:, None] + (0, 1)).ravel()
        self._shape_at = {shape: at for at, shape in enumerate(shapes.tolist())}
        self._view_at = {view: at for at, view in enumerate(self._views.tolist())}
        fits = model.fits(orders, lines).T
        ranked = np.argsort(~fits, axis=1, kind="stable")[:, : tuning.MOST_CANDIDATES]
        self._candidates = np.ascontiguousarray(np.c_[np.minimum(fits.sum(axis=1), ranked.shape[1]), ranked])
        self._shapes, urge = new_table(Shape, 2 * len(orders)), model.urge[orders]
        urge = np.ceil(urge * 2**36 / urge.max())
        self._tiers = np.unique(model.tiers[orders], return_inverse=True)[1]
        for name, sizes in (("along", model.along), ("across", model.across)):
            column(self._shapes, name)[:] = sizes[shapes]
        column(self._shapes, "urge")[:] = urge.repeat(2)
        column(self._shapes, "tier")[:] = self._tiers.repeat(2)
        self._fill_stock()
        counts = self.pieces[orders] * (urge > 0)
        self._piece_urge = float(counts @ urge / counts.sum())
        piece_area, rate = counts @ model.area[orders] / counts.sum(), (self._money / self._areas)[self._used]
        self._piece_money = float(piece_area * rate.mean())
        views = [model.view(view) for view in self._views.tolist()]
        filling = model.optional[orders] & (column(self._stock, "recovery") == 0)[:, None]
        dislikes = (model.access(orders, lines) == SUBSTITUTE).repeat(model.ways, axis=0) * self._piece_money
        dislikes = dislikes - filling * (self._money / self._areas)[:, None] * model.area[orders]
        costs = np.array([model.shape_costs(view, orders) for view in views])
        self._charges = np.stack([costs, tuning.DISLIKE * dislikes.repeat(2, axis=1)], axis=2)

    def _choose_lines(self, source: random.Random) -> Ints:
        """Those in use and each order's cheapest, as many as the tables hold; the cheapest first."""
        model, used = self._model, [pattern.view // self._model.ways for pattern in self._start]
        lines = np.flatnonzero(self._supply)
        if len(lines) > tuning.MOST_LINES_SEEN:
            lines = np.union1d(source.sample(lines.tolist(), tuning.MOST_LINES_SEEN), used).astype(np.int64)
        lines = lines[np.lexsort((model.seniority[lines], model.rates[lines]))]
        fits = model.fits(self._orders, lines)
        place = np.where(fits, fits.cumsum(axis=0), len(lines) + tuning.MOST_CANDIDATES).min(axis=1)
        chosen = np.isin(lines, used)
        best = np.argsort(place, kind="stable")[: max(2, tuning.CELLS_AT_ONCE // len(self._orders))]
        chosen[best[place[best] <= tuning.MOST_CANDIDATES]] = True
        return np.asarray(lines[chosen])

    def _fill_stock(self) -> None:
        model, views = self._model, [self._model.view(view) for view in self._views.tolist()]
        self._stock = stock = new_table(Stock, len(views))
        for field in fields(View):
            column(stock, field.name)[:] = [getattr(view, field.name) for view in views]
        column(stock, "line")[:] = np.arange(len(views)) // model.ways
        self._areas, reluctance = model.room[self._lines].repeat(model.ways), column(stock, "reluctance")
        self._recoverable = column(stock, "recovery") * self._areas * column(stock, "thickness")
        fixed = column(stock, "fixed_cost")
        self._money = fixed.clip(1e-3 * fixed.max()) if fixed.max() > 0 else reluctance / reluctance.max()
        self._used = [self._view_at[one.view] for one in self._start.elements()] or [*range(len(views))]
        fixed += tuning.OPENING_TRACE * reluctance * np.median(self._money / reluctance)
        column(stock, "money")[:], column(stock, "merges")[:] = self._money, model.settings.merge_leftovers
        column(stock, "counts_remnants")[:] = (self._recoverable > 0) | (column(stock, "cut_cost") > 0)

    @property
    def methods(self) -> list[Method]:
        """Those that suit the batch: packing pays where leftovers bring back little of a slab's cost."""
        recovered = np.minimum(self._recoverable / self._money, 1)[self._used].mean()
        if ((self.pieces > self._model.made(self._start)) & ~self._model.optional).any():
            return [PACK, FIT]
        if recovered > tuning.MOSTLY_RECOVERED:
            return [REFINE]
        return [SQUEEZE] * (self._start.total() > 1) + [PACK] + [REFINE] * bool(recovered)

    def anneal(
        self, method: Method, work: float, seed: int, deadline: Deadline
    ) -> tuple[Solution, list[Pattern]]:
        """The best solution of a chain, and the last patterns that it came by.

        Optional pieces would be in the way of packing, so they are left out of that, and tidied in after it.
        """
        model, source, best = self._model, random.Random(seed), self._start
        pieces = self.pieces if method in (REFINE, TIDY) else self.pieces * ~model.optional
        if bare := bool((pieces != self.pieces).any()):
            best = Counter(without_surplus(pattern, pieces) for pattern in best.elements())
        seen: dict[tuple[int, ...], None] = {}
        best = self._cool(method, best, pieces, work, source, deadline, seen)
        if bare:
            pieces = np.where(model.optional, self.pieces, model.made(best))
            best = self._cool(TIDY, best, pieces, tuning.FILLING_SHARE * work, source, deadline, seen)
        return best, [self._pattern(row) for row in list(seen)[-tuning.MOST_HARVESTED :]]

    def _cool(
        self,
        method: Method,
        best: Solution,
        pieces: Ints,
        work: float,
        source: random.Random,
        deadline: Deadline,
        seen: dict[tuple[int, ...], None],
    ) -> Solution:
        money = self._piece_money
        if method is REFINE:
            money *= np.where(self._recoverable > 0, self._recoverable / self._money, 1)[self._used].mean()
        chain = self._new_chain(method, best, pieces, source)
        stage_work = min(tuning.STAGE_WORK, work / tuning.STAGES)
        for heat, share in cooling(1, tuning.COLD, work, deadline, stage_work=stage_work):
            run(chain, share, heat * method.heat * money, heat * method.tolerance * self._piece_urge)
            seen.update(dict.fromkeys(_rows(chain.slabs, chain.rows, chain.state[0].slabs)))
            if method is FIT and not chain.state[0].loose:
                break
            if method is SQUEEZE and not chain.state[0].loose:
                chain = self._new_chain(method, best := self._best_of(chain), pieces, source)
        return best if method is SQUEEZE else self._best_of(chain)

    def _new_chain(self, method: Method, start: Solution, pieces: Ints, source: random.Random) -> Chain:
        """To squeeze, it gives up the emptiest slab, and may open only cheaper stock for its pieces."""
        model, orders, states, stock = self._model, self._orders, new_table(State, 1), copy.copy(self._stock)
        state, total = states[0], int(pieces.sum())
        state.budget, state.ways, state.stacking = math.inf, model.ways, model.settings.stages == 3
        if method is SQUEEZE:
            emptiest = min(start, key=lambda pattern: float(model.urge[pattern.orders()].sum()))
            start = start - Counter([emptiest])
            state.budget = model.view(emptiest.view).filled_cost * (1 - 1e-6) - 1e-12
        credits = method.guide * self._money
        if method is REFINE:
            credits = np.where(self._recoverable, method.guide * self._recoverable, PACK.guide * self._money)
        column(stock, "guide")[:] = credits / self._areas**2
        state.dice[:] = new_dice(source)
        state.fuss = method.guide * (method in (REFINE, TIDY))
        smallest_first = np.sort(np.repeat(model.area, pieces)).cumsum()
        places = min(1 + int((smallest_first <= self._areas.max()).sum()), MOST_PIECES_ON_A_SLAB)
        most_slabs = min(total, 4 * start.total() + 200) + tuning.MOST_DRAWN
        slabs, rows = new_table(Slab, most_slabs), np.zeros((most_slabs, places), np.int64)
        for index, pattern in enumerate(start.elements()):
            entries = [
                4 * self._shape_at[shape] + (ON_STACK if level else NEW_STACK if position else NEW_SHELF)
                for shelf in pattern.shelves
                for position, stack in enumerate(shelf)
                for level, shape in enumerate(stack)
            ]
            slabs[index].source, slabs[index].pieces = self._view_at[pattern.view], len(entries)
            rows[index, : len(entries)] = entries
        loose = (pieces - model.made(start))[orders]
        state.slabs, state.best_slabs, state.loose = start.total(), start.total(), loose.sum()
        return Chain(
            state=states,
            shapes=self._shapes,
            stock=stock,
            charges=self._charges,
            candidates=self._candidates,
            left=(self._supply - model.supply + model.left(start))[self._lines],
            slabs=slabs,
            rows=rows,
            best_slabs=copy.copy(slabs),
            best_rows=rows.copy(),
            trial_slabs=new_table(Slab, tuning.MOST_DRAWN),
            trial_rows=np.zeros((tuning.MOST_DRAWN, places), np.int64),
            loose=np.pad(np.arange(len(loose)).repeat(loose), (0, total - loose.sum())),
            taken=np.zeros(total, np.int64),
            keys=np.zeros(total),
            stale=np.zeros((2, most_slabs), np.int64),
            shortfall=np.tile(np.bincount(self._tiers, loose * column(self._shapes, "urge")[::2]), (3, 1)),
            stairs=new_table(Stair, 2 * places + 8),
        )

    def _best_of(self, chain: Chain) -> Solution:
        rows = _rows(chain.best_slabs, chain.best_rows, chain.state[0].best_slabs)
        return Counter(map(self._pattern, rows))

    def _pattern(self, row: tuple[int, ...]) -> Pattern:
        shelves: list[list[list[int]]] = []
        for entry in row[1:]:
            if entry % 4 == NEW_SHELF:
                shelves.append([])
            if entry % 4 != ON_STACK:
                shelves[-1].append([])
            shelves[-1][-1].append(2 * int(self._orders[entry // 8]) + entry // 4 % 2)
        return pattern_of(int(self._views[row[0]]), shelves)


def _rows(slabs: Table[Slab], rows: Ints, count: int) -> Iterator[tuple[int, ...]]:
    """Each slab's view, followed by its entries."""
    views, pieces = (column(slabs, name)[:count].tolist() for name in ("source", "pieces"))
    return ((view, *row[:length].tolist()) for view, length, row in zip(views, pieces, rows, strict=False))
