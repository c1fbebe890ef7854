"""The model of pyramids: a count for each bar, and for each class enough reel length at least that wide."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cache

from pyscipopt import SCIP_PARAMSETTING, Expr, Variable, quicksum

from trimline.optimise.scip import new_model
from trimline.skiving.solve.model import Model, Pattern, PatternCounts, Piece, Solution
from trimline.skiving.solve.model.rack import Rack, new_rack

_MOST_REELS_IN_A_ROW = 60
"""Longer rows are summed up in a variable, or the matrix would grow with the square of the reels."""

_Need = tuple[frozenset[int], int]
"""The lots and the class of some bars."""


class PyramidCutting:
    """A `Cutting` over the given bars. Where splices matter it is a relaxation."""

    def __init__(self, model: Model, patterns: Iterable[Pattern], seed: int = 0) -> None:
        self.model, self.scip = model, new_model(seed)
        self.times = {
            pattern: self.scip.addVar(
                vtype="I", ub=max(-(-model.demand[item] // copies) for item, copies in pattern.rolls)
            )
            for pattern in dict.fromkeys(on_one for it in patterns for on_one in model.on_each_paper(it))
        }
        self.cost = Expr()
        self._add_supply()
        # Cuts cost far more than they gain, except on the knapsack rows of whole reels.
        self.scip.setSeparating(SCIP_PARAMSETTING.FAST if model.divide_cost else SCIP_PARAMSETTING.OFF)
        self.scip.setHeuristics(SCIP_PARAMSETTING.FAST)
        self.scip.setParam("presolving/maxrestarts", 0)

    def made(self) -> list[Expr]:
        """See `Cutting`."""
        terms: list[list[Expr]] = [[] for _ in self.model.items]
        for pattern, times in self.times.items():
            for item, copies in pattern.rolls:
                terms[item].append(copies * times)
        return [quicksum(item_terms) for item_terms in terms]

    def solution(self) -> Solution:
        """On the reels that SCIP chose, unless splices matter or its rounding leaves them short."""
        model, patterns = self.model, self.model.without_surplus(self._counts())
        greedy = new_rack(model).supply(patterns)
        if model.splices_matter or not (model.divide_cost or model.mixed):
            return greedy
        lengths = [
            min(reel.count * reel.length, math.ceil(self.scip.getVal(used) * reel.length - 1e-3))
            if model.divide_cost < math.inf
            else round(self.scip.getVal(used)) * reel.length
            for reel, used in zip(model.reels, self._reels, strict=True)
        ]
        rack = Rack(model, lengths)
        return min(self._by_flows(rack) if model.mixed else rack.supply(patterns), greedy, key=model.rank)

    def _add_supply(self) -> None:
        self._reels = [self._add_reels(index) for index in range(len(self.model.reels))]
        self._flows: dict[_Need, dict[int, Variable]] = defaultdict(dict)
        needs = self._needs()
        for lot in self.model.lots:
            self._cover_pyramid(lot, needs)
        if self.model.splices_matter:
            self._count_splices()

    def _counts(self) -> PatternCounts:
        return +Counter({pattern: round(self.scip.getVal(times)) for pattern, times in self.times.items()})

    def _by_flows(self, rack: Rack) -> Solution:
        """Each bar takes from each lot what SCIP set aside for bars like it."""
        model, runs = self.model, []
        quotas: dict[_Need, Counter[int]] = defaultdict(Counter)
        for pattern, count in self._counts().items():
            if len(pattern.lots) == 1:
                quotas[pattern.lots, model.class_of(pattern.width)][min(pattern.lots)] += (
                    count * pattern.length
                )
        for need, flows in self._flows.items():
            quotas[need].update(
                {lot: round(self.scip.getVal(it) * model.length_unit) for lot, it in flows.items()}
            )
        for pattern, count in sorted(self._counts().items(), reverse=True):
            quota = quotas[pattern.lots, model.class_of(pattern.width)]
            while count:
                pieces: list[Piece] = []
                wanted, times = pattern.length, count
                for lot, length in (+quota).items():
                    if share := min(wanted, length):
                        pieces += rack.pick(pattern._replace(length=share, lots=frozenset([lot])))
                        wanted, times = wanted - share, min(times, length // share)
                if sum(piece.length for piece in pieces) < pattern.length:
                    break
                runs.append(rack.take(pattern, tuple(pieces), times))
                count -= runs[-1].times
                for piece in pieces:
                    quota[model.reels[piece.reel].lot] -= runs[-1].times * piece.length
        return model.trimmed(runs)

    def _add_reels(self, index: int) -> Expr:
        """How many reels of a line are used up. If dividing costs, only one of them is worth dividing."""
        reel, cost, scip = self.model.reels[index], self.model.divide_cost, self.scip
        used: Expr = 1.0 * scip.addVar(vtype="I" if cost else "C", ub=reel.count)
        if 0 < cost < reel.price * reel.length:
            part, divided = scip.addVar(ub=1), scip.addVar(vtype="B")
            scip.addCons(part <= divided)
            scip.addCons(used + divided <= reel.count)
            used, self.cost = used + part, self.cost + cost * divided
        self.cost += reel.price * reel.length * used
        return used

    def _needs(self) -> dict[int, dict[float, list[Variable]]]:
        """For each reel, what it is the narrowest of its lot to fit, by the length of one of each.

        Bars that may use several lots share their length out among them in flows.
        """
        model, unit = self.model, self.model.length_unit
        needs: dict[int, dict[float, list[Variable]]] = defaultdict(lambda: defaultdict(list))
        shared: dict[_Need, list[Expr]] = defaultdict(list)
        for pattern, times in self.times.items():
            reel_class = model.class_of(pattern.width)
            if (
                len(pattern.lots) == 1
                and (first := int(model.first_reels[min(pattern.lots), reel_class])) >= 0
            ):
                needs[first][pattern.length / unit].append(times)
            else:
                shared[pattern.lots, reel_class].append(pattern.length / unit * times)
        for (lots, reel_class), lengths in shared.items():
            flows = self._flows[lots, reel_class]
            for lot in sorted(lots):
                if (first := int(model.first_reels[lot, reel_class])) >= 0:
                    flows[lot] = self.scip.addVar(vtype="I" if unit == 1 else "C")
                    needs[first][0].append(flows[lot])
            self.scip.addCons(quicksum(flows.values()) == quicksum(lengths))
        return needs

    def _cover_pyramid(self, lot: list[int], needs: dict[int, dict[float, list[Variable]]]) -> None:
        """Branching on how many bars of a length need a class or a wider one settles the cost first."""
        at_least: dict[float, Variable] = {}
        joined: list[Expr] = []
        for index in reversed(lot):
            joined.append(self.model.reels[index].length / self.model.length_unit * self._reels[index])
            if index not in needs:
                continue
            for length, bars in needs[index].items():
                at_least[length] = self._sum([*bars, at_least.get(length, 0)], "I" if length else "C")
                self.scip.markDoNotMultaggrVar(at_least[length])
                self.scip.chgVarBranchPriority(at_least[length], 10)
            if len(joined) > _MOST_REELS_IN_A_ROW:
                joined = [1.0 * self._sum(joined, "C")]
            self.scip.addCons(
                quicksum(joined) >= quicksum((length or 1) * it for length, it in at_least.items())
            )

    def _count_splices(self) -> None:
        """A bar has a splice less than pieces of reel: at least as many as the longest reels would need."""
        model, splices = self.model, self.scip.addVar(vtype="I")
        longest_first = sorted(model.reels, key=lambda reel: -reel.length)

        @cache
        def fewest_splices(lots: frozenset[int], reel_class: int, length: int) -> int:
            pieces = 0
            for reel in longest_first:
                if length > 0 and reel.room >= model.rooms[reel_class] and reel.lot in lots:
                    count = min(reel.count, -(-length // reel.length))
                    pieces, length = pieces + count, length - count * reel.length
            return pieces - 1

        least = {it: fewest_splices(it.lots, model.class_of(it.width), it.length) for it in self.times}
        self.scip.addCons(splices >= quicksum(least[it] * times for it, times in self.times.items()))
        pieces = quicksum(
            (1.0 if model.divide_cost else max(1.0, reel.length / model.longest)) * used
            for reel, used in zip(model.reels, self._reels, strict=True)
        )
        bars = quicksum(self.times.values())
        self.scip.addCons(splices >= pieces - bars)
        self.cost += model.splice_cost * splices
        if model.max_splices is not None:
            self.scip.addCons(splices <= model.max_splices * bars)
            for pattern, times in self.times.items():
                if least[pattern] > model.max_splices:
                    self.scip.chgVarUb(times, 0)

    def _sum(self, terms: Iterable[object], vtype: str) -> Variable:
        total: Variable = self.scip.addVar(vtype=vtype)
        self.scip.addCons(total == quicksum(terms))
        return total
