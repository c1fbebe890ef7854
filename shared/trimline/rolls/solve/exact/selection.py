"""The integer program that chooses how often to run each of a list of patterns."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from pyscipopt import SCIP_PARAMSETTING, quicksum

from trimline.optimise.deadline import Deadline
from trimline.optimise.scip import Outcome, new_model, optimise, warm_start
from trimline.rolls.solve.model import UNLIMITED, Model, Pattern, Solution


class Selection:
    """Add one objective, then `solve` as often as there is time. `start` is a solution to begin from."""

    def __init__(
        self,
        model: Model,
        patterns: Sequence[Pattern],
        seed: int,
        start: Solution,
        *,
        with_setups: bool = False,
    ) -> None:
        self._model, self._solution = model, start
        self.unit = max(float(model.costs.max()), model.setup_cost) or 1.0
        self.program = new_model(seed)
        self.program.setPresolve(SCIP_PARAMSETTING.FAST)
        self._runs: dict[Pattern, Any] = {}
        self._made: list[list[Any]] = [[] for _ in model.sizes]
        self._start: list[tuple[Any, float]] = []
        self._setups: dict[tuple[int, ...], Any] = {}
        by_line: list[list[Any]] = [[] for _ in model.lines]
        by_setting: dict[tuple[int, ...], list[Pattern]] = defaultdict(list)
        most, least = model.most.tolist(), model.least.tolist()
        for pattern in dict.fromkeys([*start, *patterns]):
            copies = Counter(pattern.pieces).items()
            useful = min(most[item] // each for item, each in copies)
            if model.is_loose and not with_setups:
                useful = max(start[pattern], *(-(-least[item] // each) for item, each in copies))
            runs = self._runs[pattern] = self._variable("I", useful, start[pattern])
            by_line[pattern.line].append(runs)
            for item, each in copies:
                self._made[item].append(each * runs)
            if with_setups or model.lines[pattern.line].min_run > 1:
                by_setting[model.setting(pattern)].append(pattern)
        for setting, members in by_setting.items():
            self._add_run_rules(setting, members, with_setup=with_setups)
        self._used = [
            self._count_stock(line, runs, used)
            for line, (runs, used) in enumerate(zip(by_line, model.used(start).tolist(), strict=True))
        ]

    def _variable(self, kind: str, most: int | None, start: float) -> Any:
        variable = self.program.addVar(vtype=kind, ub=most)
        if start:
            self._start.append((variable, start))
        return variable

    def _add_run_rules(self, setting: tuple[int, ...], members: list[Pattern], *, with_setup: bool) -> None:
        """The patterns of one knife setting, which differ in their twins, keep the rules together."""
        line, started = self._model.lines[setting[0]], sum(self._solution[pattern] for pattern in members)
        runs = quicksum(self._runs[pattern] for pattern in members)
        limit = sum(round(self._runs[pattern].getUbOriginal()) for pattern in members)
        if line.multiple > 1:
            self.program.addCons(
                runs == line.multiple * self._variable("I", limit // line.multiple, started // line.multiple)
            )
        if with_setup or line.min_run > line.multiple:
            is_run = self._setups[setting] = self._variable("B", 1, started > 0)
            self.program.addCons(runs <= limit * is_run)
            self.program.addCons(runs >= line.min_run * is_run)

    def _count_stock(self, line: int, runs: list[Any], started: int) -> Any:
        """Branching on these sums first closes the gap far sooner than branching on patterns."""
        available = int(self._model.available[line])
        used = self._variable("I", None if available >= UNLIMITED else available, started)
        self.program.addCons(quicksum(runs) == used)
        if len(self._model.lines) > 1:
            self.program.chgVarBranchPriority(used, 1)
            self.program.markDoNotMultaggrVar(used)
        return used

    def _cost(self) -> Any:
        costs = (self._model.costs / self.unit).tolist()
        return quicksum(cost * used for cost, used in zip(costs, self._used, strict=True))

    def _meet_demand(self, most: Sequence[float]) -> None:
        for made, least, limit in zip(self._made, self._model.least.tolist(), most, strict=True):
            total = quicksum(made)
            self.program.addCons(least <= (total <= limit) if limit < math.inf else total >= least)

    def minimise_cost(self, most: Sequence[float], target: float) -> None:
        """Only solutions within `target` count. Here many cheap nodes beat cuts and strong branching.

        `most` may be infinite, or allow a surplus that is dropped afterwards.
        """
        self._meet_demand(most)
        self.program.setObjective(self._cost())
        if target < math.inf:
            self.program.setObjlimit((target * (1 + 1e-6) + self._model.cost_step / 100) / self.unit + 1e-8)
        self.program.setSeparating(SCIP_PARAMSETTING.OFF)
        self.program.setHeuristics(SCIP_PARAMSETTING.OFF)
        self.program.setParam("branching/pscost/priority", 100_000)
        self.program.setParam("presolving/maxrestarts", 0)

    def minimise_cost_with_setups(self) -> None:
        """Meets the demand with no surplus, since dropping that may take another setting."""
        model = self._model
        self._meet_demand(model.most.tolist())
        for size in set(model.sizes[model.least > 0].tolist()):
            self.program.addCons(
                quicksum(one for setting, one in self._setups.items() if size in setting[1:]) >= 1
            )
        count = self._variable("I", None, len(model.settings(self._solution)))
        self.program.addCons(quicksum(self._setups.values()) == count)
        self.program.setObjective(self._cost() + model.setup_cost / self.unit * count)
        warm_start(self.program, self._start)

    def minimise_shortfall(self, tier: int) -> None:
        """The least width missing from `tier`, with no more urgent one worse off than at the start."""
        model = self._model
        missing: dict[int, list[Any]] = defaultdict(list)
        for item, (claims, left) in enumerate(
            zip(model.claims, model.made(self._solution).tolist(), strict=True)
        ):
            shorts, due = [], 0
            for claim in (claim for claim in claims if claim.tier <= tier):
                shorts.append(self._variable("I", claim.quantity.least, max(0, claim.quantity.least - left)))
                missing[claim.tier].append((model.size_list[item] - model.kerf) * shorts[-1])
                due, left = due + claim.quantity.least, max(0, left - claim.quantity.least)
            self.program.addCons(quicksum(self._made[item] + shorts) >= due)
            if not model.is_loose:
                self.program.addCons(quicksum(self._made[item]) <= int(model.most[item]))
        for earlier, limit in zip(model.tiers, model.shortfall(self._solution), strict=True):
            if earlier < tier:
                self.program.addCons(quicksum(missing[earlier]) <= limit)
        self.program.setObjective(quicksum(missing[tier]))
        warm_start(self.program, self._start)

    def solve(self, deadline: Deadline, nodes: int = -1) -> tuple[Solution | None, Outcome]:
        """On huge counts SCIP's relative tolerance can hide a piece too many, so check what it gives."""
        outcome = optimise(self.program, deadline, nodes=nodes)
        if not outcome.found:
            return None, outcome
        values: Any = self.program.getBestSol()
        return +Counter({pattern: round(values[runs]) for pattern, runs in self._runs.items()}), outcome
