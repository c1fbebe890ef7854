"""Fewer knife settings at no more cost, or a lower cost with the set-ups counted.

Local search takes turns with dives that cut a large part of the plan anew. Work is counted in steps of the
local search, so that the result does not depend on the clock.
"""

import random
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from trimline.optimise.deadline import Deadline
from trimline.rolls.incumbent import fewest_settings
from trimline.rolls.model import Cutting, Model
from trimline.rolls.solve.bounds.relaxation import Relaxation
from trimline.rolls.solve.bounds.residual import Residual
from trimline.rolls.solve.search.long_runs import LongRunDive
from trimline.rolls.solve.search.records import cutting_in, memory_for
from trimline.rolls.solve.search.regroup import wander
from trimline.rolls.solve.search.repair import without_surplus

_STEPS_PER_CALL = 2_000_000
_STEPS_PER_SETTING = 100_000
"""The length of one turn of local search."""
_LOOKS_PER_TURN = 10
_PATIENCE = 300_000
"""Steps without a gain before giving up, for each pair of a setting and one that might still be saved."""
_MIN_DIVED, _MAX_DIVED = 6, 100
_MAX_ITEMS_DIVED = 500
_FRESH_DIVES = 2


class SettingSearch:
    """`cutting` must meet the model's demand, with no surplus."""

    def __init__(self, model: Model, cutting: Cutting, seed: int, deadline: Deadline) -> None:
        self._model, self._deadline = model, deadline
        self._generator = random.Random(seed)
        self._best = cutting
        self._floor = fewest_settings(model)
        self._relaxation: Relaxation | None = None
        self._spent = 0

    def improvements(self, work: int) -> Iterator[Cutting]:
        """Each better cutting found within `work` steps."""
        last_gain = turn = 0
        while self._spent < min(work, last_gain + self._patience()) and not self._deadline.expired():
            start = self._best
            if turn % 2 and len(start) >= _MIN_DIVED and len(self._model.sizes) <= _MAX_ITEMS_DIVED:
                start = self._dived(turn // 2 < _FRESH_DIVES, (work - self._spent) // 2) or start
            found = self._wandered(start, min(_STEPS_PER_SETTING * len(start), work // 8))
            before, after = self._rank(self._best), self._rank(found)
            if after <= before:
                self._best = found
            if after[:-1] < before[:-1]:
                last_gain = self._spent
            if after < before:
                yield found
            turn += 1

    def _patience(self) -> int:
        """Settings are saved by running patterns more often, which takes widths ordered many times."""
        settings = len(self._best)
        return int(_PATIENCE * (settings - self._floor) * max(1.0, settings * self._model.repetition**3))

    def _rank(self, cutting: Cutting) -> tuple[float, float, int, int]:
        model = self._model
        total = model.cost(cutting) + model.setup_cost * len(cutting)
        return total, -model.reused(cutting), len(cutting), -model.kept(cutting)

    def _wandered(self, cutting: Cutting, work: int) -> Cutting:
        """Every other turn may split a setting, to get out of a corner."""
        spare = self._generator.randrange(2)
        memory, settings = memory_for(self._model, cutting, len(cutting) + spare), len(cutting)
        limit = self._spent + max(1, work)
        while self._spent < limit and settings > self._floor and not self._deadline.expired():
            steps, seed = min(_STEPS_PER_CALL, work // _LOOKS_PER_TURN + 1), self._generator.getrandbits(31)
            settings, done = wander(
                memory, settings, len(cutting), spare, float(self._model.setup_cost), steps, seed
            )
            self._spent += done
            found = cutting_in(memory.rows[:settings])
            if self._rank(found) <= self._rank(cutting) and len(found) <= len(cutting):
                cutting = found
        self._spent = max(self._spent, limit)
        return cutting

    def _dived(self, fresh: bool, work: int) -> Cutting | None:
        """Keeps some of the best cutting's patterns, mostly the long runs, and dives for the rest."""
        model, generator = self._model, self._generator
        self._relaxation = relaxation = self._relaxation or Relaxation(model, self._best)
        relaxation.pool.add(self._best)
        most = min(len(self._best), _MAX_DIVED)
        patterns = sorted(
            self._best, key=lambda pattern: self._best[pattern] * generator.lognormvariate(0, 1)
        )
        freed = most if fresh else generator.randint(max(_MIN_DIVED, most // 3), most)
        kept = Counter({pattern: self._best[pattern] for pattern in patterns[freed:]})
        mix = model.used(self._best)
        source = int(mix.argmax())
        if model.setup_cost and model.costs[source]:
            affordable = model.setup_cost * freed * generator.random() ** 2 / 2 / model.costs[source]
            mix[source] = min(mix[source] + int(min(affordable, mix[source])), model.available[source])
        residual = replace(Residual.whole(model), most=model.most).within_mix(mix).after(kept)
        before = relaxation.work
        rest = LongRunDive(relaxation, generator, self._deadline).cut(
            residual, float(residual.available @ model.costs), work
        )
        self._spent += relaxation.work - before
        return None if rest is None else without_surplus(model, kept + rest)
