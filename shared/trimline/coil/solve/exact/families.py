"""A model of the whole problem with one integer count for each family of coils.

The coils of a family pool their lengths, knife settings and repeats. That is exact for a count of one and a
relaxation beyond, so the model's bound holds for the whole problem. A family whose pooled answer does not
split into real coils can be given several pools, of one coil each but for the last.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from pyscipopt import SCIP_PARAMSETTING, Expr, Variable, quicksum

from trimline.coil.book import MOST_COILS, NANOMETRES, SHORTEST_SECTION, Book, Floats
from trimline.coil.coils import LEAST_END, Pattern, product_lengths
from trimline.coil.solve.bounds.area_bound import largest_piece
from trimline.coil.solve.bounds.enumeration import Family
from trimline.coil.solve.bounds.rounding import first_roundings
from trimline.coil.solve.exact.pooled import PooledCoils
from trimline.optimise.scip import new_model

# SCIP branches on sums over many variables first, since they decide the most.
_TOTALS, _BY_ORDER, _BY_PAIR, _BY_FAMILY, _KNIVES = 50, 40, 30, 20, 10


@dataclass(frozen=True)
class Run:
    """A pattern in a pool: its total length, the coils that it is set up on, and its repeats."""

    pattern: Pattern
    length: Variable
    setups: Variable
    repeats: Variable


@dataclass(frozen=True)
class Pool:
    family: Family
    count: Variable
    rolled_length: Expr
    runs: list[Run]


class FamilyModel:
    def __init__(
        self,
        book: Book,
        families: Sequence[Family],
        singles: Mapping[Family, int],
        required: Floats,
        seed: int,
    ) -> None:
        """`singles` gives the number of coils to model one by one in a family."""
        self.book, self.model = book, new_model(seed)
        self._profit: list[Expr] = []
        self.pools: list[Pool] = []
        for family in families:
            pools = [self._add_pool(family, 1) for _ in range(singles.get(family, 0))]
            pools.append(self._add_pool(family, None))
            for earlier, later in pairwise(pools[:-1]):
                self.model.addCons(earlier.count >= later.count)
            if len(pools) > 1:
                self.model.addConsIndicator(pools[-1].count <= 0, pools[-2].count, activeone=False)
            self.pools += pools
        sold = [self._add_demand(order, float(required[order])) for order in range(len(book.orders))]
        self._add_stock_limits()
        self._add_loss_cap(quicksum(sold))
        self._add_branching_sums()
        self.model.setObjective(quicksum(self._profit), "maximize")
        self._tune()

    def _integer(self, priority: int, most: int | None = None) -> Variable:
        variable = self.model.addVar(vtype="B" if most == 1 else "I", ub=most)
        self.model.chgVarBranchPriority(variable, priority)
        return variable

    def _add_pool(self, family: Family, most: int | None) -> Pool:
        book, model, prices = self.book, self.model, self.book.prices
        shortest, longest = book.mothers.shortest[family.mother], book.mothers.longest[family.mother]
        count = self._integer(_BY_FAMILY, most)
        runs = [self._add_run(pattern, count, longest) for pattern in family.patterns]
        rolled = longest * count
        if shortest < longest:
            rolled = 1.0 * model.addVar()
            model.addCons(rolled >= shortest * count)
            model.addCons(rolled <= longest * count)
        end = rolled - quicksum(run.length for run in runs)
        model.addCons(end >= 0)
        for order in family.orders:
            model.addCons(quicksum(run.setups for run in runs if order in dict(run.pattern)) >= count)
        width = family.width / NANOMETRES
        self._profit.append(
            prices.end_leftover_m2 * width * end
            - (prices.material_m2 * width + prices.machine_m - prices.short_coil / longest) * rolled
            - (prices.scatter * len(family.orders) + prices.short_coil) * count
        )
        self._add_end_loss_prices(count, end, width, longest)
        return Pool(family, count, rolled, runs)

    def _add_run(self, pattern: Pattern, count: Variable, coil_length: float) -> Run:
        model, prices = self.model, self.book.prices
        shortest, longest = product_lengths(self.book, pattern)
        length, setups = model.addVar(), self._integer(_KNIVES)
        repeats = setups
        if longest < coil_length:
            repeats = self._integer(0)
            model.addCons(repeats >= setups)
            model.addCons(length <= longest * repeats)
        model.addCons(length <= coil_length * setups)
        model.addCons(setups <= count)
        if shortest > 1e-3:
            model.addCons(length >= shortest * repeats)
        self._profit.append(-prices.knife_change * setups - prices.repeat * repeats)
        return Run(pattern, length, setups, repeats)

    def _add_end_loss_prices(self, count: Variable, end: Expr, width: float, longest: float) -> None:
        book, model = self.book, self.model
        if book.prices.end_loss_coil:
            with_end = self._integer(_KNIVES)
            model.addCons(end <= longest * with_end + LEAST_END * count)
            self._profit.append(-book.prices.end_loss_coil * with_end)
        if book.prices.end_loss_gathering:
            most = min(book.problem.settings.end_loss_steps - 1, int(width * longest / book.end_step + 1e-6))
            coils = {steps: self._integer(_KNIVES) for steps in range(1, most + 1)}
            model.addCons(quicksum(coils.values()) <= count)
            model.addCons(quicksum(steps * book.end_step * coils[steps] for steps in coils) <= width * end)
            self._profit += [book.prices.end_loss_gathering * steps**2 * coils[steps] for steps in coils]

    def _add_demand(self, order: int, required: float) -> Variable:
        orders, model, prices = self.book.orders, self.model, self.book.prices
        width = int(orders.width[order]) / NANOMETRES
        pieces = [
            (pool.count, quicksum(dict(run.pattern).get(order, 0) * width * run.length for run in pool.runs))
            for pool in self.pools
            if order in pool.family.orders
        ]
        made, sold = quicksum(area for _, area in pieces), model.addVar(lb=required, ub=orders.most[order])
        model.addCons(sold <= made)
        self._profit.append(prices.product_m2 * sold + prices.overproduction_m2 * (made - sold))
        if orders.over_nominal_price[order]:
            over = model.addVar()
            model.addCons(over >= made - orders.nominal[order])
            self._profit.append(-orders.over_nominal_price[order] * over)
        for cut in (
            first_roundings(required, orders.most[order], largest_piece(self.book, order)) if pieces else ()
        ):
            credits = [model.addVar() for _ in pieces]
            for credit, (count, area) in zip(credits, pieces, strict=True):
                model.addCons(credit <= area)
                model.addCons(credit <= cut.rest * count)
            model.addCons(quicksum(credits) + cut.allowance >= (sold if cut.limits_sales else cut.amount))
        return sold

    def _area(self, pools: Sequence[Pool]) -> Expr:
        area: Expr = quicksum(pool.family.width / NANOMETRES * pool.rolled_length for pool in pools)
        return area

    def _add_stock_limits(self) -> None:
        by_line: dict[int, list[Pool]] = defaultdict(list)
        for pool in self.pools:
            by_line[int(self.book.mothers.line[pool.family.mother])].append(pool)
        for line, pools in by_line.items():
            most = int(self.book.line_coils[line])
            self._add_sum([pool.count for pool in pools], _TOTALS, most if most < MOST_COILS else None)
            if self.book.line_area[line] < math.inf:
                self.model.addCons(self._area(pools) <= self.book.line_area[line])

    def _add_loss_cap(self, sold: Expr) -> None:
        if self.book.loss_cap is not None and self.pools:
            self.model.addCons(self._area(self.pools) <= (1 + self.book.loss_cap) * sold)

    def _add_branching_sums(self) -> None:
        self._add_sum([pool.count for pool in self.pools], _TOTALS + 1)
        self._add_sum([len(pool.family.orders) * pool.count for pool in self.pools], _TOTALS)
        self._add_sum([run.setups for pool in self.pools for run in pool.runs], _KNIVES + 2)
        sums: dict[tuple[int, int, int], list[Expr]] = defaultdict(list)
        for pool in self.pools:
            for order in pool.family.orders:
                sums[_BY_ORDER, order, 0].append(pool.count)
                sums[_BY_PAIR, order, pool.family.mother].append(pool.count)
            if len(pool.runs) > 1:
                self._add_sum([run.setups for run in pool.runs], _KNIVES + 1)
        for (priority, _, _), counts in sums.items():
            self._add_sum(counts, priority)

    def _add_sum(self, terms: Sequence[Expr], priority: int, most: int | None = None) -> None:
        total = self._integer(priority, most)
        self.model.addCons(total == quicksum(terms))
        self.model.markDoNotAggrVar(total)
        self.model.markDoNotMultaggrVar(total)

    def solution(self) -> list[PooledCoils]:
        """The pools in use."""
        value, found = self.model.getVal, []
        for pool in self.pools:
            if count := round(value(pool.count)):
                runs = [run for run in pool.runs if value(run.setups) > 0.5]
                lengths = {run.pattern: max(value(run.length), SHORTEST_SECTION) for run in runs}
                found.append(PooledCoils(pool.family, count, lengths))
        return found

    def _tune(self) -> None:
        """The annealer has usually found the best plan, so the effort goes into the bound."""
        self.model.setHeuristics(SCIP_PARAMSETTING.OFF)
        self.model.setParam("branching/pscost/priority", 100_000)
        self.model.setPresolve(SCIP_PARAMSETTING.FAST)
        self.model.setSeparating(SCIP_PARAMSETTING.OFF)
