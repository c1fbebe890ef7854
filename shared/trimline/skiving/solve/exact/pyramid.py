"""The exact model: a count for each bar, and for each class enough reel length at least that wide."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cache

from pyscipopt import SCIP_PARAMSETTING, Expr, Variable, quicksum

from trimline.optimise.deadline import Deadline
from trimline.optimise.scip import new_model
from trimline.skiving.book import Bar, Book
from trimline.skiving.plan import SkivingPlan
from trimline.skiving.solve.exact.whole_reels import join_best

_MOST_REELS_IN_A_ROW = 60


class PyramidModel:
    """A `CuttingModel` over the given bars. With a splice cost or limit it is a relaxation."""

    def __init__(self, book: Book, bars: Iterable[Bar], seed: int) -> None:
        self.book = book
        self.model = new_model(seed)
        self.times = {
            bar: self.model.addVar(vtype="I", ub=max(-(-book.demand[i] // copies) for i, copies in bar.rolls))
            for bar in dict.fromkeys(bars)
        }
        self.reels = [
            self.model.addVar(vtype="C" if book.divisible else "I", ub=reel.count) for reel in book.reels
        ]
        self._splices = self.model.addVar(vtype="I", ub=None if book.splices_matter else 0)
        self.cost = book.splice_cost * self._splices + quicksum(
            reel.price * reel.length * count for reel, count in zip(book.reels, self.reels, strict=True)
        )
        self._sums: list[tuple[Variable, Expr]] = []
        self._cover_pyramid()
        if book.splices_matter:
            self._count_splices()
        # Cuts cost far more than they gain, except on the knapsack rows of whole reels.
        self.model.setSeparating(SCIP_PARAMSETTING.OFF if book.divisible else SCIP_PARAMSETTING.FAST)
        self.model.setHeuristics(SCIP_PARAMSETTING.FAST)
        self.model.setParam("presolving/maxrestarts", 0)

    def made(self) -> list[Expr]:
        terms: list[list[Expr]] = [[] for _ in self.book.items]
        for bar, times in self.times.items():
            for item, copies in bar.rolls:
                terms[item].append(copies * times)
        return [quicksum(item_terms) for item_terms in terms]

    def values_in(self, plan: SkivingPlan) -> list[tuple[Variable, float]]:
        book = self.book
        taken: Counter[str] = Counter()
        for layout in plan.layouts:
            for piece in layout.reels:
                taken[piece.stock] += layout.count * book.lengths.steps(piece.length_m)
        values = [(self.times[bar], float(count)) for bar, count in book.bars_of(plan).items()]
        values.append((self._splices, plan.figures["splices"] if book.splices_matter else 0))
        for reel, count in zip(book.reels, self.reels, strict=True):
            length = taken[reel.stock.id]
            values.append((count, length / reel.length if book.divisible else -(-length // reel.length)))
        known = {variable.ptr(): value for variable, value in values}
        for variable, total in self._sums:
            known[variable.ptr()] = sum(
                factor * known.get(term[0].ptr(), 0.0) for term, factor in total.terms.items() if factor
            )
            values.append((variable, known[variable.ptr()]))
        return values

    def plan(self, deadline: Deadline) -> SkivingPlan:
        value = self.model.getVal
        bars = +Counter({bar: round(value(times)) for bar, times in self.times.items()})
        return join_best(self.book, bars, deadline, [round(value(count)) for count in self.reels])

    def _count_splices(self) -> None:
        """A bar has a splice less than pieces of reel: at least as many as the longest reels would need."""
        book = self.book
        longest_first = sorted(book.reels, key=lambda reel: -reel.length)

        @cache
        def fewest_splices(reel_class: int, length: int) -> int:
            pieces = 0
            for reel in longest_first:
                if length > 0 and reel.room >= book.rooms[reel_class]:
                    count = min(reel.count, -(-length // reel.length))
                    pieces, length = pieces + count, length - count * reel.length
            return pieces - 1

        least = {bar: fewest_splices(book.class_of(bar.width), bar.length) for bar in self.times}
        self.model.addCons(self._splices >= quicksum(least[bar] * times for bar, times in self.times.items()))
        pieces = quicksum(
            (max(1.0, reel.length / max(book.groups)) if book.divisible else 1.0) * count
            for reel, count in zip(book.reels, self.reels, strict=True)
        )
        bars = quicksum(self.times.values())
        self.model.addCons(self._splices >= pieces - bars)
        if book.max_splices is not None:
            self.model.addCons(self._splices <= book.max_splices * bars)
            for bar, times in self.times.items():
                if least[bar] > book.max_splices:
                    self.model.chgVarUb(times, 0)

    def _sum(self, total: Expr, vtype: str) -> Variable:
        variable: Variable = self.model.addVar(vtype=vtype)
        self.model.addCons(variable == total)
        self._sums.append((variable, total))
        return variable

    def _cover_pyramid(self) -> None:
        """Branching on how many bars of a length need a class or a wider one settles the cost first."""
        book = self.book
        members: dict[int, dict[int, list[Variable]]] = defaultdict(lambda: defaultdict(list))
        for bar, times in self.times.items():
            members[book.first_reels[book.class_of(bar.width)]][bar.length].append(times)
        at_least: dict[int, Variable] = {}
        joined: list[Expr] = []
        for index in reversed(range(len(book.reels))):
            joined.append(book.reels[index].length / book.length_unit * self.reels[index])
            if index not in members:
                continue
            for length, bars in members[index].items():
                wider = [at_least[length]] if length in at_least else []
                at_least[length] = self._sum(quicksum(bars + wider), "I")
                self.model.markDoNotMultaggrVar(at_least[length])
                self.model.chgVarBranchPriority(at_least[length], 10)
            if len(joined) > _MOST_REELS_IN_A_ROW:
                joined = [1.0 * self._sum(quicksum(joined), "C")]
            needed = quicksum(length / book.length_unit * count for length, count in at_least.items())
            self.model.addCons(quicksum(joined) >= needed)
