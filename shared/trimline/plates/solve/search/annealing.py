"""Anneals a batch of sawn slabs: sets up a chain of moves, and cools it in counted steps."""

import math
import random
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from trimline.optimise.deadline import Deadline
from trimline.plates.instance import MOST_PIECES_ON_A_SLAB, Floats, Instance, Ints
from trimline.plates.pattern import Cutting, Pattern, pieces_made
from trimline.plates.solve.search import tables
from trimline.plates.solve.search.chain import run
from trimline.plates.solve.search.greedy import cost_rates
from trimline.plates.solve.search.records import Chain, Slab, Stair, State, table
from trimline.plates.solve.search.trials import MOST_DRAWN

_STAGES = 40
_LONGEST_CALL = 4e6
_MOST_HARVESTED = 1500
_LAST_SECONDS = 0.3
"""The share of the time limit in which a chain that is behind its schedule cools by the clock."""
_MOSTLY_RECOVERED = 0.85
_REFINING_GUIDE, _PACKING_GUIDE = 0.001, 0.5
"""As shares of a slab's worth."""
_REFINING_HEATS, _PACKING_HEATS, _SQUEEZING_HEAT = (0.01, 0.0003), (0.1, 0.005), 0.02
"""The first and last temperatures, as shares of an average piece's cost."""
_TOLERANCES, _SQUEEZING_TOLERANCES = (0.1, 0.004), (0.03, 0.003)
"""The same for missing material, as shares of an average piece's volume."""


@dataclass(frozen=True)
class Batch:
    """Slabs to saw anew, pieces that have no slab yet, and the further stock that may be opened."""

    cutting: Cutting
    loose: Ints
    left: Ints


@dataclass(frozen=True)
class Annealed:
    """The best cutting of a chain, and the last patterns that it came by."""

    cutting: Cutting
    patterns: list[Pattern]


class Annealer:
    """Runs chains on one batch. Several threads may use it at once."""

    def __init__(self, instance: Instance, batch: Batch, deadline: Deadline, time_limit: float) -> None:
        self._instance, self._batch, self._deadline, self._time_limit = instance, batch, deadline, time_limit
        self._pieces = pieces = pieces_made(instance, batch.cutting) + batch.loose
        self._shapes, self._stock = tables.shape_table(instance), tables.stock_table(instance)
        stock, stocked = self._stock, batch.left.copy()
        used = [pattern.view for pattern in batch.cutting.elements()] or list(range(len(stock)))
        stocked[stock.line[used]] += bool(batch.cutting)
        orders = np.flatnonzero(pieces).tolist()
        self._candidates = tables.candidate_table(instance, orders, cost_rates(instance), stocked)
        self._areas = np.maximum(stock.length * stock.depth, 1)
        keeps = np.array([view.keeps_leftovers for view in instance.views])
        self._recoverable = keeps * stock.rates.max(axis=1) * self._areas * stock.thickness
        self._at_stake = np.maximum(stock.fixed_cost, 1e-3 * stock.fixed_cost.max())
        self._used = used
        self._piece_area = float(pieces @ instance.area / pieces.sum())
        self._piece_urge = float(pieces @ self._shapes.urge[::2] / pieces.sum())

    @property
    def methods(self) -> Sequence[Callable[[float, int], Annealed]]:
        """Those that suit the batch: packing pays where leftovers bring back little of a slab's cost."""
        recovered = np.minimum(self._recoverable / self._at_stake, 1)[self._used].mean()
        if recovered > _MOSTLY_RECOVERED:
            return [self.refine]
        may_squeeze = not self._batch.loose.any() and self._batch.cutting.total() > 1
        return [self.squeeze] * may_squeeze + [self.pack] + [self.refine] * bool(recovered)

    def refine(self, work: float, seed: int) -> Annealed:
        """Seeks more valuable leftovers."""
        money = np.where(self._recoverable > 0, self._recoverable, self._at_stake)
        guide = np.where(self._recoverable > 0, _REFINING_GUIDE, _PACKING_GUIDE)
        return self._anneal(self._guided(guide * money), self._per_piece(money), _REFINING_HEATS, work, seed)

    def pack(self, work: float, seed: int) -> Annealed:
        """Seeks fewer and cheaper slabs."""
        stock = self._guided(_PACKING_GUIDE * self._at_stake)
        return self._anneal(stock, self._per_piece(self._at_stake), _PACKING_HEATS, work, seed)

    def _guided(self, credits: Floats) -> Any:
        stock = self._stock.copy()
        stock.guide = credits / self._areas**2
        return stock

    def _per_piece(self, slab_money: Floats) -> float:
        return float(np.mean((slab_money / self._areas)[self._used])) * self._piece_area

    def _anneal(
        self, stock: Any, money: float, heats: tuple[float, float], work: float, seed: int
    ) -> Annealed:
        chain = self._new_chain(self._batch, stock, seed)
        seen: dict[tuple[int, ...], None] = {}
        for step, progress in self._schedule(work):
            self._advance(chain, step, money * _cooled(heats, progress), _cooled(_TOLERANCES, progress))
            seen.update(dict.fromkeys(_rows(chain.slabs, chain.rows, chain.state[0].slabs)))
        return Annealed(_best_of(chain), _harvest(seen))

    def squeeze(self, work: float, seed: int) -> Annealed:
        """Gives up a slab and seeks room for its pieces on less stock than before, over and over."""
        best = self._batch.cutting
        heat = _SQUEEZING_HEAT * self._per_piece(self._at_stake)
        chain = self._squeezed(best, seed)
        seen: dict[tuple[int, ...], None] = {}
        for step, progress in self._schedule(work):
            self._advance(chain, step, heat, _cooled(_SQUEEZING_TOLERANCES, progress))
            seen.update(dict.fromkeys(_rows(chain.slabs, chain.rows, chain.state[0].slabs)))
            if not chain.state[0].loose:
                best = _best_of(chain)
                chain = self._squeezed(best, int(chain.state[0].random))
        return Annealed(best, _harvest(seen))

    def _advance(self, chain: Chain, work: int, heat: float, tolerance: float) -> None:
        run(chain, int(chain.state[0].work) + work, heat, tolerance * self._piece_urge)

    def _squeezed(self, cutting: Cutting, seed: int) -> Chain:
        instance, outlay = self._instance, self._stock.outlay
        emptiest = min(cutting, key=lambda pattern: sum(instance.volume[order] for order in pattern.orders()))
        rest = cutting - Counter([emptiest])
        left = self._batch.left.copy()
        for sign, slabs in ((1, self._batch.cutting), (-1, rest)):
            for pattern, count in slabs.items():
                left[pattern.view // instance.ways] += sign * count
        batch = Batch(rest, self._pieces - pieces_made(instance, rest), left)
        return self._new_chain(
            batch,
            self._guided(_PACKING_GUIDE * self._at_stake),
            seed,
            budget=outlay[emptiest.view] * (1 - 1e-6) - 1e-12,
        )

    def _schedule(self, work: float) -> Iterator[tuple[int, float]]:
        """The work of each call, and how far the cooling has come."""
        window = min(self._deadline.left(), _LAST_SECONDS * self._time_limit) + 1e-9
        calls = max(_STAGES, int(work / _LONGEST_CALL))
        for call in range(calls):
            if self._deadline.expired():
                return
            yield math.ceil(work / calls), max(call / (calls - 1), 1 - self._deadline.left() / window)

    def _new_chain(self, batch: Batch, stock: Any, seed: int, budget: float = math.inf) -> Chain:
        instance, total = self._instance, int(self._pieces.sum())
        smallest_first = np.sort(np.repeat(instance.area, self._pieces)).cumsum()
        roomiest = (self._stock.length * self._stock.depth).max()
        places = min(int(np.searchsorted(smallest_first, roomiest, side="right")) + 1, MOST_PIECES_ON_A_SLAB)
        most_slabs = min(total, 4 * batch.cutting.total() + 200) + MOST_DRAWN
        slabs, rows = table(Slab, most_slabs), np.zeros((most_slabs, places), np.int64)
        for index, pattern in enumerate(batch.cutting.elements()):
            entries = tables.entries_of(pattern)
            slabs["source"][index], slabs.pieces[index], rows[index, : len(entries)] = (
                pattern.view,
                len(entries),
                entries,
            )
        state = table(State, 1)
        state.random = random.Random(seed).randrange(1, 2**31 - 1)
        state.ways, state.stacking, state.budget = (
            instance.ways,
            instance.problem.settings.stages == 3,
            budget,
        )
        state.slabs = state.best_slabs = batch.cutting.total()
        state.loose = batch.loose.sum()
        loose = np.repeat(np.arange(len(batch.loose)), batch.loose)
        missing = np.bincount(instance.tiers, batch.loose * self._shapes.urge[::2])
        return Chain(
            state=state,
            shapes=self._shapes,
            stock=stock,
            candidates=self._candidates,
            left=batch.left.copy(),
            slabs=slabs,
            rows=rows,
            best_slabs=slabs.copy(),
            best_rows=rows.copy(),
            trial_slabs=table(Slab, MOST_DRAWN),
            trial_rows=np.zeros((MOST_DRAWN, places), np.int64),
            loose=np.pad(loose, (0, total - len(loose))),
            taken=np.zeros(total, np.int64),
            keys=np.zeros(total),
            stale=np.zeros((2, most_slabs), np.int64),
            shortfall=np.tile(missing, (3, 1)),
            stairs=table(Stair, 2 * places + 8),
        )


def _cooled(heats: tuple[float, float], progress: float) -> float:
    return float(heats[0] * (heats[1] / heats[0]) ** progress)


def _rows(slabs: Any, rows: Ints, count: int) -> Iterator[tuple[int, ...]]:
    """Each slab's view, followed by its entries."""
    for view, pieces, row in zip(
        slabs["source"][:count].tolist(), slabs["pieces"].tolist(), rows, strict=False
    ):
        yield (view, *row[:pieces].tolist())


def _best_of(chain: Chain) -> Cutting:
    rows = _rows(chain.best_slabs, chain.best_rows, chain.state[0].best_slabs)
    return Counter(tables.pattern_from(row[0], row[1:]) for row in rows)


def _harvest(seen: dict[tuple[int, ...], None]) -> list[Pattern]:
    return [tables.pattern_from(row[0], row[1:]) for row in list(seen)[-_MOST_HARVESTED:]]
