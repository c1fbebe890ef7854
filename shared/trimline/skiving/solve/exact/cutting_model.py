"""What the two exact models have in common, and the two questions that are put to either."""

from collections import defaultdict
from typing import Protocol

from pyscipopt import Expr, Model, Variable, quicksum

from trimline.optimise.deadline import Deadline
from trimline.optimise.scip import optimise, warm_start
from trimline.optimise.search import Search
from trimline.skiving.book import Book, Claim
from trimline.skiving.plan import SkivingPlan

_NODES_A_TIER = 2000


class CuttingModel(Protocol):
    """Ways to cut the book's reels, as yet without demand rows or an objective."""

    book: Book
    model: Model
    cost: Expr

    def made(self) -> list[Expr]:
        """How many rolls of each item are cut."""

    def values_in(self, plan: SkivingPlan) -> list[tuple[Variable, float]]:
        """The variables' values in a verified plan, for a warm start."""

    def plan(self, deadline: Deadline) -> SkivingPlan:
        """The plan of the best solution found."""


def ask_least_cost(cutting: CuttingModel, start: SkivingPlan) -> None:
    for made, demand in zip(cutting.made(), cutting.book.demand, strict=True):
        if demand:
            cutting.model.addCons(made >= demand)
    cutting.model.setObjective(cutting.cost)
    warm_start(cutting.model, cutting.values_in(start))


def make_most(cutting: CuttingModel, search: Search[SkivingPlan], deadline: Deadline) -> None:
    """Makes as much area as it can for each tier of urgency in turn, taking none from the tiers before."""
    model, book = cutting.model, cutting.book
    tiers: dict[int, list[tuple[Claim, float, Variable]]] = defaultdict(list)
    for item, made in zip(book.items, cutting.made(), strict=True):
        granted = [model.addVar(ub=claim.count) for claim in item.claims]
        model.addCons(quicksum(granted) <= made)
        for claim, variable in zip(item.claims, granted, strict=True):
            tiers[claim.tier].append((claim, item.area_m2, variable))
    values, planned = cutting.values_in(search.best), _planned(search.best)
    values += [(variable, planned[claim.order.id]) for tier in tiers.values() for claim, _, variable in tier]
    for _, tier in sorted(tiers.items()):
        largest = max(area for _, area, _ in tier)
        share = quicksum(area / largest * variable for _, area, variable in tier)
        if any(planned[claim.order.id] < claim.count for claim, _, _ in tier):
            model.setObjective(share, "maximize")
            warm_start(model, values)
            if optimise(model, deadline.share(0.5), nodes=_NODES_A_TIER).found:
                if search.offer(cutting.plan(deadline)):
                    values = [(variable, model.getVal(variable)) for variable in model.getVars()]
                planned = _planned(search.best)
            model.freeTransform()
        if deadline.expired():
            return
        model.addCons(share >= sum(area / largest * planned[claim.order.id] for claim, area, _ in tier))


def _planned(plan: SkivingPlan) -> dict[str, float]:
    return {line.order: line.planned for line in plan.fulfilment}
