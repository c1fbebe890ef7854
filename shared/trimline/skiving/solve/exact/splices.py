"""The exact model for a splice cost or limit: every roll, bar and reel has variables of its own."""

from pyscipopt import SCIP_PARAMSETTING, Expr, Variable, quicksum

from trimline.optimise.deadline import Deadline
from trimline.optimise.scip import new_model
from trimline.skiving.book import Book
from trimline.skiving.plan import SkivingPlan
from trimline.skiving.single_reels import SingleBar, SingleReels

_MOST_ROLLS = 16
_MOST_PAIRS = 400


class SpliceModel:
    """A `CuttingModel`. Each bar is named after its first roll, which removes the symmetry between bars."""

    @staticmethod
    def suits(book: Book) -> bool:
        rolls = sum(book.demand)
        pairs = rolls * sum(reel.count for reel in book.reels)
        return book.splices_matter and rolls <= _MOST_ROLLS and pairs <= _MOST_PAIRS and book.length_unit == 1

    def __init__(self, book: Book, seed: int) -> None:
        self.book, self.model = book, new_model(seed)
        self._singles = SingleReels(book)
        self._rolls = [book.items[item] for item in self._singles.items]
        self._reels = [book.reels[line] for line in self._singles.lines]
        self._holds: dict[tuple[int, int], Variable] = {}
        self._classes: dict[tuple[int, int], Variable] = {}
        self._joins: dict[tuple[int, int], Variable] = {}
        self._takes: dict[tuple[int, int], Variable] = {}
        self._started = [self.model.addVar(vtype="B") for _ in self._reels]
        splices = quicksum(self._add_bar(bar) for bar in range(len(self._rolls)))
        for roll in range(len(self._rolls)):
            self.model.addCons(
                quicksum(held for (_, other), held in self._holds.items() if other == roll) <= 1
            )
        self.cost = book.splice_cost * splices + quicksum(
            self._add_reel(reel) for reel in range(len(self._reels))
        )
        self.model.setSeparating(SCIP_PARAMSETTING.FAST)

    def made(self) -> list[Expr]:
        return [
            quicksum(held for (_, roll), held in self._holds.items() if self._singles.items[roll] == item)
            for item in range(len(self.book.items))
        ]

    def values_in(self, plan: SkivingPlan) -> list[tuple[Variable, float]]:
        values: list[tuple[Variable, float]] = []
        for rolls, pieces in self._singles.bars_of(plan):
            bar = min(rolls)
            values += ((self._holds[bar, roll], 1) for roll in rolls)
            values.append(
                (self._classes[bar, self.book.class_of(sum(self._rolls[r].width for r in rolls))], 1)
            )
            for reel, length in pieces:
                values += [
                    (self._joins[bar, reel], 1),
                    (self._takes[bar, reel], length),
                    (self._started[reel], 1),
                ]
        return values

    def plan(self, deadline: Deadline) -> SkivingPlan:
        bars = [SingleBar([], []) for _ in self._rolls]
        for (bar, roll), held in self._holds.items():
            if self.model.getVal(held) > 0.5:
                bars[bar].rolls.append(roll)
        for (bar, reel), taken in self._takes.items():
            if length := round(self.model.getVal(taken)):
                bars[bar].pieces.append((reel, length))
        return self._singles.plan([bar for bar in bars if bar.rolls])

    def _add_bar(self, bar: int) -> Expr:
        """Adds the rolls, class and pieces of one bar, and returns its splices."""
        model, book, lead = self.model, self.book, self._rolls[bar]
        rolls = [roll for roll in range(bar, len(self._rolls)) if self._rolls[roll].length == lead.length]
        self._holds |= {(bar, roll): model.addVar(vtype="B") for roll in rolls}
        classes = {
            position: model.addVar(vtype="B")
            for position in range(book.class_of(lead.width), len(book.rooms))
        }
        self._classes |= {(bar, position): chosen for position, chosen in classes.items()}
        is_cut = self._holds[bar, bar]
        model.addCons(quicksum(classes.values()) == is_cut)
        width = quicksum(self._rolls[roll].width * self._holds[bar, roll] for roll in rolls)
        model.addCons(
            width <= quicksum(book.rooms[position] * chosen for position, chosen in classes.items())
        )
        reels = [index for index, reel in enumerate(self._reels) if reel.room >= lead.width]
        for reel in reels:
            most = min(lead.length, self._reels[reel].length)
            self._joins[bar, reel], self._takes[bar, reel] = (
                model.addVar(vtype="B"),
                model.addVar(vtype="I", ub=most),
            )
            model.addCons(self._takes[bar, reel] <= most * self._joins[bar, reel])
        for position in classes:
            narrow = quicksum(
                self._takes[bar, reel] for reel in reels if self._reels[reel].room <= book.rooms[position]
            )
            model.addCons(
                narrow <= lead.length * quicksum(classes[other] for other in classes if other <= position)
            )
        model.addCons(quicksum(self._takes[bar, reel] for reel in reels) == lead.length * is_cut)
        splices: Expr = quicksum(self._joins[bar, reel] for reel in reels) - is_cut
        if book.max_splices is not None:
            model.addCons(splices <= book.max_splices * is_cut)
        return splices

    def _add_reel(self, index: int) -> Expr:
        """Limits what the bars take from one reel, and returns its cost."""
        reel, started = self._reels[index], self._started[index]
        taken = quicksum(length for (_, other), length in self._takes.items() if other == index)
        self.model.addCons(taken <= reel.length * started)
        self.model.addCons(
            started <= quicksum(join for (_, other), join in self._joins.items() if other == index)
        )
        if index and self._reels[index - 1] is reel:
            self.model.addCons(started <= self._started[index - 1])
        return reel.price * (taken if self.book.divisible else reel.length * started)
