"""The model that is exact under every rule: each roll, bar and reel has variables of its own."""

from collections import Counter

from pyscipopt import SCIP_PARAMSETTING, Expr, Variable, quicksum

from trimline.optimise.scip import new_model
from trimline.skiving.solve import tuning
from trimline.skiving.solve.model import Model, Solution
from trimline.skiving.solve.model.singles import SingleBar, solution_of_singles


class SingleCutting:
    """A `Cutting`. Each bar is named after its first required roll, which removes their symmetry."""

    @staticmethod
    def suits(model: Model) -> bool:
        """Whether the model is small enough, and that of pyramids may be too hopeful for it.

        It is where splices matter, or where a surplus roll could carry optional ones onto a reel's end.
        """
        rolls, reels = sum(model.required), sum(reel.count for reel in model.reels)
        needed = model.splices_matter or (model.divide_cost > 0 and any(model.credits))
        small = rolls <= tuning.MOST_SINGLE_ROLLS and rolls * reels <= tuning.MOST_SINGLE_PAIRS
        return needed and small and model.length_unit == 1

    def __init__(self, model: Model, seed: int) -> None:
        self.model, self.scip = model, new_model(seed)
        self._leads = [item for item, count in enumerate(model.required) for _ in range(count)]
        self._singles = [
            (line, number) for line, reel in enumerate(model.reels) for number in range(reel.count)
        ]
        self._holds: list[list[tuple[int, Variable]]] = [[] for _ in self._leads]
        self._bars_of: list[list[Variable]] = [[] for _ in self._leads]
        self._takes: list[dict[int, Variable]] = [{} for _ in self._leads]
        self._started = [self.scip.addVar(vtype="B") for _ in self._singles]
        self.cost = model.splice_cost * quicksum(self._add_bar(bar) for bar in range(len(self._leads)))
        self.cost += quicksum(self._add_reel(reel) for reel in range(len(self._singles)))
        for bars in self._bars_of:
            self.scip.addCons(quicksum(bars) <= 1)
        for made, wanted in zip(self.made(), model.demand, strict=True):
            self.scip.addCons(made <= wanted)
        self.scip.setSeparating(SCIP_PARAMSETTING.FAST)

    def made(self) -> list[Expr]:
        """See `Cutting`."""
        held = [entry for entries in self._holds for entry in entries]
        return [quicksum(it for other, it in held if other == item) for item in range(len(self.model.items))]

    def solution(self) -> Solution:
        """See `Cutting`."""
        bars = []
        for holds, takes in zip(self._holds, self._takes, strict=True):
            copies = Counter(item for item, held in holds for _ in range(round(self.scip.getVal(held))))
            pieces = Counter({self._singles[reel]: round(self.scip.getVal(it)) for reel, it in takes.items()})
            bars += [SingleBar(self.model.pattern(copies), +pieces)] if copies else []
        return solution_of_singles(self.model, bars)

    def _add_rolls(self, bar: int) -> list[tuple[int, Variable]]:
        """Later required rolls and any optional ones may join the first, whose variable says if it is cut."""
        model, holds = self.model, self._holds[bar]
        length = model.items[self._leads[bar]].length
        for roll, item in list(enumerate(self._leads))[bar:]:
            if model.items[item].length == length:
                holds.append((item, self.scip.addVar(vtype="B")))
                self._bars_of[roll].append(holds[-1][1])
        for item, size in enumerate(model.items):
            if size.optional and size.length == length:
                holds.append((item, self.scip.addVar(vtype="I", ub=model.demand[item])))
        return holds

    def _add_bar(self, bar: int) -> Expr:
        """Adds the rolls, class and pieces of one bar, and returns its splices."""
        scip, model, holds, takes = self.scip, self.model, self._add_rolls(bar), self._takes[bar]
        lead, is_cut = model.items[self._leads[bar]], holds[0][1]
        classes = {room: scip.addVar(vtype="B") for room in model.rooms if room >= lead.width}
        scip.addCons(quicksum(classes.values()) == is_cut)
        width = quicksum(model.items[item].width * held for item, held in holds)
        scip.addCons(width <= quicksum(room * chosen for room, chosen in classes.items()))
        reels, joins = [model.reels[line] for line, _ in self._singles], []
        papers = {paper: scip.addVar(vtype="B") for paper in {model.papers[lot] for lot in lead.lots}}
        scip.addCons(quicksum(papers.values()) == 1)
        for index, reel in enumerate(reels):
            if reel.room >= lead.width and reel.lot in lead.lots:
                takes[index] = scip.addVar(vtype="I")
                joins.append(scip.addVar(vtype="B"))
                scip.addCons(takes[index] <= min(lead.length, reel.length) * joins[-1])
                scip.addCons(joins[-1] <= papers[model.papers[reel.lot]])
                for item, held in holds:
                    if reel.lot not in model.items[item].lots:
                        scip.addCons(held <= held.getUbOriginal() * (1 - joins[-1]))
        for room in classes:
            narrow = quicksum(taken for index, taken in takes.items() if reels[index].room <= room)
            scip.addCons(
                narrow <= lead.length * quicksum(it for other, it in classes.items() if other <= room)
            )
        scip.addCons(quicksum(takes.values()) == lead.length * is_cut)
        splices: Expr = quicksum(joins) - is_cut
        if model.max_splices is not None:
            scip.addCons(splices <= model.max_splices * is_cut)
        return splices

    def _add_reel(self, index: int) -> Expr:
        """Limits what the bars take from one reel, and returns its cost."""
        (line, number), started, scip = self._singles[index], self._started[index], self.scip
        reel, cost = self.model.reels[line], self.model.divide_cost
        taken = quicksum(takes[index] for takes in self._takes if index in takes)
        if number:
            scip.addCons(started <= self._started[index - 1])
        kept = scip.addVar(ub=reel.length * (cost < reel.price * reel.length))
        scip.addCons(taken + kept <= reel.length * started)
        area: Expr = reel.price * (reel.length * started - kept)
        if not 0 < cost < reel.price * reel.length:
            return area
        scip.addCons(kept <= reel.length * (divided := scip.addVar(vtype="B")))
        return area + cost * divided
