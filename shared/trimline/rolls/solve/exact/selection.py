"""The integer program that chooses how often to run each of a list of patterns."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from pyscipopt import SCIP_PARAMSETTING, quicksum

from trimline.optimise.deadline import Deadline
from trimline.optimise.scip import Outcome, new_model, optimise, warm_start
from trimline.rolls.model import UNLIMITED, Cutting, Model, Pattern


class Selection:
    """Add one kind of demand rows and one objective, then `solve` as often as there is time."""

    def __init__(self, model: Model, patterns: Sequence[Pattern], seed: int) -> None:
        self._model = model
        self.unit = max(float(model.costs.max()), model.setup_cost) or 1.0
        self.program = new_model(seed)
        self.program.setPresolve(SCIP_PARAMSETTING.FAST)
        self._runs: dict[Pattern, Any] = {}
        self._made: list[list[Any]] = [[] for _ in model.sizes]
        self._start: list[tuple[Any, float]] = []
        by_source: list[list[Any]] = [[] for _ in model.sources]
        most, least = model.most.tolist(), model.least.tolist()
        for pattern in dict.fromkeys(patterns):
            copies = Counter(pattern.pieces)
            useful = max(-(-least[item] // each) for item, each in copies.items())
            if model.has_min_fill:
                useful = min(useful, *(most[item] // each for item, each in copies.items()))
            runs = self._runs[pattern] = self.program.addVar(vtype="I", ub=useful)
            by_source[pattern.source].append(runs)
            for item, each in copies.items():
                self._made[item].append(each * runs)
        self._used = [self._count_stock(position, runs) for position, runs in enumerate(by_source)]

    def _count_stock(self, source: int, runs: list[Any]) -> Any:
        """Branching on these sums first closes the gap far sooner than branching on patterns."""
        available = self._model.sources[source].available
        used = self.program.addVar(vtype="I", ub=None if available >= UNLIMITED else available)
        self.program.addCons(quicksum(runs) == used)
        if len(self._model.sources) > 1:
            self.program.chgVarBranchPriority(used, 1)
            self.program.markDoNotMultaggrVar(used)
        return used

    def _cost(self) -> Any:
        costs = (self._model.costs / self.unit).tolist()
        return quicksum(cost * used for cost, used in zip(costs, self._used, strict=True))

    def meet_demand(self, most: Sequence[float]) -> None:
        """`most` may be infinite, or allow a surplus that is dropped afterwards."""
        for made, least, limit in zip(self._made, self._model.least.tolist(), most, strict=True):
            total = quicksum(made)
            self.program.addCons(least <= (total <= limit) if limit < math.inf else total >= least)

    def minimise_cost(self, target: float) -> None:
        """Only plans within `target` count. Here many cheap nodes beat cuts and strong branching."""
        self.program.setObjective(self._cost())
        if target < math.inf:
            self.program.setObjlimit((target * (1 + 1e-6) + self._model.cost_step / 100) / self.unit + 1e-8)
        self.program.setSeparating(SCIP_PARAMSETTING.OFF)
        self.program.setHeuristics(SCIP_PARAMSETTING.OFF)
        self.program.setParam("branching/pscost/priority", 100_000)
        self.program.setParam("presolving/maxrestarts", 0)

    def minimise_cost_with_setups(self, start: Cutting) -> None:
        """Meets the demand with no surplus, since dropping that may take another setting."""
        most = self._model.most.tolist()
        self.meet_demand(most)
        setups = []
        holding: list[list[Any]] = [[] for _ in most]
        for pattern, runs in self._runs.items():
            copies = Counter(pattern.pieces)
            limit = min(runs.getUbOriginal(), *(most[item] // each for item, each in copies.items()))
            setup = self.program.addVar(vtype="B")
            self.program.addCons(runs <= limit * setup)
            setups.append(setup)
            self._start.append((setup, float(pattern in start)))
            for item in copies:
                holding[item].append(setup)
        for least, candidates in zip(self._model.least.tolist(), holding, strict=True):
            if least:
                self.program.addCons(quicksum(candidates) >= 1)
        count = self.program.addVar(vtype="I")
        self.program.addCons(quicksum(setups) == count)
        self._start.append((count, len(start)))
        self.program.setObjective(self._cost() + self._model.setup_cost / self.unit * count)
        self._start_from(start)

    def minimise_shortfall(self, tier: int, allowed: dict[int, int], start: Cutting) -> None:
        """The least material missing from `tier`, with no more missing from each `allowed` tier than that."""
        model = self._model
        missing: dict[int, list[Any]] = {tier: []} | {earlier: [] for earlier in allowed}
        for item, (claims, left) in enumerate(zip(model.claims, model.made(start).tolist(), strict=True)):
            shorts, due = [], 0
            for claim in (claim for claim in claims if claim.tier in missing):
                short = self.program.addVar(vtype="I", ub=claim.quantity.least)
                self._start.append((short, max(0, claim.quantity.least - left)))
                missing[claim.tier].append(int(model.sizes[item]) * short)
                shorts.append(short)
                due, left = due + claim.quantity.least, max(0, left - claim.quantity.least)
            self.program.addCons(quicksum(self._made[item] + shorts) >= due)
            if model.has_min_fill:
                self.program.addCons(quicksum(self._made[item]) <= int(model.most[item]))
        for earlier, limit in allowed.items():
            self.program.addCons(quicksum(missing[earlier]) <= limit)
        self.program.setObjective(quicksum(missing[tier]))
        self._start_from(start)

    def _start_from(self, start: Cutting) -> None:
        runs = [
            (self._runs[pattern], float(count)) for pattern, count in start.items() if pattern in self._runs
        ]
        used = zip(self._used, self._model.used(start).tolist(), strict=True)
        warm_start(self.program, [*runs, *used, *self._start])

    def solve(self, deadline: Deadline, nodes: int = -1) -> tuple[Cutting | None, Outcome]:
        outcome = optimise(self.program, deadline, nodes=nodes)
        if not outcome.found:
            return None, outcome
        solution: Any = self.program.getBestSol()
        cutting = +Counter({pattern: round(solution[runs]) for pattern, runs in self._runs.items()})
        # On huge counts SCIP's relative tolerance can hide a piece too many.
        overdrawn = (self._model.used(cutting) > self._model.available).any()
        surplus = self._model.has_min_fill and (self._model.made(cutting) > self._model.most).any()
        return None if overdrawn or surplus else cutting, outcome
