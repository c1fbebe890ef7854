"""A model of the whole problem for SCIP, with one integer count for each family of coils.

The coils of a family pool their lengths, knife settings and repeats. That is exact for a count of one and a
relaxation beyond, so the model's bound holds for the whole problem. A family whose pooled answer does not
split into real coils can be given several pools, of one coil each but for the last.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from pyscipopt import SCIP_PARAMSETTING, Expr, Variable, quicksum

from trimline.coil.solve.bounds.rounding import first_roundings
from trimline.coil.solve.exact.enumeration import Family
from trimline.coil.solve.model.records import LEAST_END, MICROMETRE, MOST_COILS, NANOMETRES, NO_LIMIT, Pattern
from trimline.coil.solve.model.rules import Model
from trimline.optimise.arrays import Floats
from trimline.optimise.scip import new_model

# SCIP branches on sums over many variables first, since they decide the most.
_TOTALS, _BY_ORDER, _BY_PAIR, _BY_FAMILY, _KNIVES = 50, 40, 30, 20, 10


@dataclass(frozen=True)
class _Pool:
    """`runs` has each pattern's total length, and the number of coils that it is set up on."""

    family: Family
    count: Variable
    area: Expr
    runs: dict[Pattern, tuple[Variable, Variable]]


class FamilyModel:
    """`singles` gives the number of coils to model one by one in a family."""

    def __init__(
        self,
        model: Model,
        families: Sequence[Family],
        singles: Mapping[Family, int],
        required: Floats,
        seed: int,
    ) -> None:
        self.model, self.program = model, (program := new_model(seed))
        self._value: list[Expr] = []
        self._pools: list[_Pool] = []
        for family in families:
            pools = [self._add_pool(family, most) for most in (*[1] * singles.get(family, 0), None)]
            for earlier, later in pairwise(pools[:-1]):
                program.addCons(earlier.count >= later.count)
            if len(pools) > 1:
                program.addConsIndicator(pools[-1].count <= 0, pools[-2].count, activeone=False)
            self._pools += pools
        sold = quicksum(self._add_demand(order, float(required[order])) for order in range(len(required)))
        self._add_limits(sold)
        self._add_branching_sums()
        program.setObjective(quicksum(self._value), "maximize")
        # The annealer has usually found the best plan, so the effort goes into the bound.
        program.setHeuristics(SCIP_PARAMSETTING.OFF)
        program.setParam("branching/pscost/priority", 100_000)
        program.setPresolve(SCIP_PARAMSETTING.FAST)
        program.setSeparating(SCIP_PARAMSETTING.OFF)

    def _integer(self, priority: int, most: int | None = None) -> Variable:
        variable = self.program.addVar(vtype="B" if most == 1 else "I", ub=most)
        self.program.chgVarBranchPriority(variable, priority)
        return variable

    def _add_pool(self, family: Family, most: int | None) -> _Pool:
        program, mother, count = self.program, family.mother, self._integer(_BY_FAMILY, most)
        runs = {pattern: self._add_run(family, pattern, count) for pattern in family.patterns}
        rolled, width = family.longest * count, family.width / NANOMETRES
        if mother.shortest < family.longest:
            rolled = 1.0 * program.addVar()
            program.addCons(rolled >= mother.shortest * count)
            program.addCons(rolled <= family.longest * count)
        firm = {order for order in family.orders if self.model.orders[order].firm}
        for needed in [firm, *({order} for order in family.orders if mother.scatter)]:
            program.addCons(quicksum(runs[one][1] for one in runs if needed & dict(one).keys()) >= count)
        if mother.most_sections < len(runs):
            program.addCons(quicksum(setups for _, setups in runs.values()) <= mother.most_sections * count)
        self._add_end(
            family, count, rolled - mother.lost * count - quicksum(length for length, _ in runs.values())
        )
        metre = mother.material * width + mother.machine - mother.short_coil / mother.full_length
        self._value.append(
            -metre * rolled - (mother.scatter * len(family.orders) + mother.short_coil) * count
        )
        return _Pool(family, count, width * rolled, runs)

    def _add_run(self, family: Family, pattern: Pattern, count: Variable) -> tuple[Variable, Variable]:
        program, mother = self.program, family.mother
        shortest, longest = self.model.window(mother, pattern)
        length, setups = program.addVar(), self._integer(_KNIVES)
        repeats = setups
        if longest < family.longest:
            program.addCons((repeats := self._integer(0)) >= setups)
            program.addCons(length <= longest * repeats)
        program.addCons(length <= (family.longest - mother.lost) * setups)
        program.addCons(setups <= count)
        for least, times in ((shortest, repeats), (mother.least_section, setups)):
            if least > LEAST_END:
                program.addCons(length >= least * times)
        self._value.append(-mother.knife * setups - mother.repeat * repeats)
        return length, setups

    def _add_end(self, family: Family, count: Variable, end: Expr) -> None:
        program, mother, width = self.program, family.mother, family.width / NANOMETRES
        program.addCons(end >= 0 if mother.rewinds else end == 0)
        if mother.rewinds and (mother.end_charge or mother.least_end > LEAST_END):
            returned, ends = program.addVar(), self._integer(_KNIVES)
            program.addCons(ends <= count)
            program.addCons(returned <= end)
            program.addCons(returned <= family.longest * ends)
            program.addCons(returned >= mother.least_end * ends)
            program.addCons(
                end - returned
                <= (mother.least_end if mother.end_price or mother.end_charge else family.longest)
                * (count - ends)
            )
            self._value.append(-mother.end_charge * ends)
            end = returned
        self._value.append(mother.end_price * width * end)
        if mother.gathering:
            most = min(mother.end_steps - 1, int(width * family.longest / mother.end_step + 1e-6))
            coils = {steps: self._integer(_KNIVES) for steps in range(1, most + 1)}
            program.addCons(quicksum(coils.values()) <= count)
            program.addCons(
                quicksum(steps * mother.end_step * coils[steps] for steps in coils) <= width * end
            )
            self._value += [mother.gathering * steps**2 * coils[steps] for steps in coils]

    def _add_demand(self, position: int, required: float) -> Variable:
        program, order = self.program, self.model.orders[position]
        pieces = []
        for pool in (pool for pool in self._pools if position in pool.family.orders):
            metres = quicksum(dict(one).get(position, 0) * length for one, (length, _) in pool.runs.items())
            pieces.append((pool.count, order.width / NANOMETRES * pool.family.mother.kg_m2 * metres))
        made, sold = quicksum(weight for _, weight in pieces), program.addVar(lb=required, ub=order.most)
        program.addCons(sold <= made)
        self._value.append(order.price * sold + order.surplus_price * (made - sold))
        if pieces and order.limit < NO_LIMIT:
            program.addCons(made <= order.limit + 1e-3)
        if order.over_nominal_price:
            program.addCons((over := program.addVar()) >= made - order.nominal)
            self._value.append(-order.over_nominal_price * over)
        for cut in (
            first_roundings(required, order.most, self.model.largest_pieces[position]) if pieces else ()
        ):
            credits = [program.addVar() for _ in pieces]
            for credit, (count, weight) in zip(credits, pieces, strict=True):
                program.addCons(credit <= weight)
                program.addCons(credit <= cut.rest * count)
            program.addCons(quicksum(credits) + cut.allowance >= (sold if cut.limits_sales else cut.amount))
        return sold

    def _add_limits(self, sold: Expr) -> None:
        """Set-up time is left out of the hours, since coils that follow each other can share it."""
        model, program = self.model, self.program
        for line in sorted({pool.family.mother.line for pool in self._pools}):
            pools, most = (
                [pool for pool in self._pools if pool.family.mother.line == line],
                model.line_coils.item(line),
            )
            self._add_sum([pool.count for pool in pools], _TOTALS, most if most < MOST_COILS else None)
            area = quicksum(pool.area for pool in pools)
            if model.least_area[line] or model.most_area[line] < math.inf:
                program.addCons(
                    model.least_area.item(line) <= (area <= min(model.most_area.item(line), 1e20))
                )
        for slitter, minutes in enumerate(model.minutes.tolist()):
            runs = [
                mother.metre_minutes
                * (mother.lost * pool.count + quicksum(run for run, _ in pool.runs.values()))
                for pool in self._pools
                if (mother := pool.family.mother).slitter == slitter
            ]
            if runs and minutes < math.inf:
                program.addCons(quicksum(runs) <= minutes)
        if model.loss_cap is not None:
            weight = quicksum(pool.area * pool.family.mother.kg_m2 for pool in self._pools)
            program.addCons(weight <= (1 + model.loss_cap) * sold)

    def _add_branching_sums(self) -> None:
        sums: dict[tuple[int, Hashable], list[Expr]] = defaultdict(list)
        for number, pool in enumerate(self._pools):
            setups = [setups for _, setups in pool.runs.values()]
            sums[_TOTALS + 1, 0].append(pool.count)
            sums[_TOTALS, 0].append(len(pool.family.orders) * pool.count)
            sums[_KNIVES + 2, 0] += setups
            if len(setups) > 1:
                sums[_KNIVES + 1, number] += setups
            for order in pool.family.orders:
                sums[_BY_ORDER, order].append(pool.count)
                sums[_BY_PAIR, (order, pool.family.position)].append(pool.count)
        for (priority, _), terms in sums.items():
            self._add_sum(terms, priority)

    def _add_sum(self, terms: Sequence[Expr], priority: int, most: int | None = None) -> None:
        self.program.addCons((total := self._integer(priority, most)) == quicksum(terms))
        self.program.markDoNotAggrVar(total)
        self.program.markDoNotMultaggrVar(total)

    def solution(self) -> list[tuple[Family, int, dict[Pattern, float]]]:
        """The pools in use, each with its coils and the length of each pattern over all of them."""
        value = self.program.getVal
        return [
            (
                pool.family,
                count,
                {
                    one: max(value(run), MICROMETRE)
                    for one, (run, set_up) in pool.runs.items()
                    if value(set_up) > 0.5
                },
            )
            for pool in self._pools
            if (count := round(value(pool.count)))
        ]
