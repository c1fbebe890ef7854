"""The relaxation in which every cost is in proportion to length. It is quick at any size.

A column is one pattern over a whole coil, and a share of it stands for a shorter section. Where knives are
cheap this is nearly the problem itself, so its optimum is a plan; where they are free, it is exact.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimline.coil.solve import tuning
from trimline.coil.solve.bounds.areas import least_touches
from trimline.coil.solve.bounds.findings import Finding, Proof, Question
from trimline.coil.solve.bounds.program import Entries, Program
from trimline.coil.solve.construct import Builder, completed
from trimline.coil.solve.model.records import NO_LIMIT
from trimline.coil.solve.model.rules import Model
from trimline.coil.solve.model.solution import Solution, Tally
from trimline.optimise.arrays import Floats
from trimline.optimise.budget import Budget
from trimline.optimise.columns import generate_columns, last_round
from trimline.optimise.master import LpSolution


class Linear(Program):
    """Each order pays scatter on its least number of coils, however small its shares of them are."""

    def __init__(self, model: Model, required: Floats, seed: int, start: Solution | None = None) -> None:
        super().__init__(model, required, Tally(model), tuning.LINEAR, seed)
        self.limits, scatter = np.full(len(required), NO_LIMIT), model.mothers[0].scatter
        self.touches = [
            self.add_row(least, math.inf) if scatter else 0 for least in least_touches(model, required)
        ]
        weights = model.urgencies(tuning.MOST_PROGRAM_URGENCY)
        for order in np.flatnonzero(required).tolist():
            self.add_shortfall(order, weights[order])
            if scatter:
                self.add_variable(scatter, [(self.touches[order], 1.0)])
        for position, mother in enumerate(model.mothers):
            self.places.append(self.shared_place(position, *2 * [mother.longest - mother.lost]))
            if model.least_area[mother.line] or not model.earns_only_by_sales:
                self.add_idle_coils(position, [])
        sections = (
            (coil.mother, cut.pattern) for coil in (start.coils if start else ()) for cut in coil.cuts
        )
        self.add([self.column_at(index, pattern, self.places[index].most) for index, pattern in sections])

    def piece_terms(self, position: int, weight: float) -> tuple[float, Entries]:
        """A piece also counts as one of the order's coils."""
        cost, entries = super().piece_terms(position, weight)
        return cost, [*entries, (self.touches[position], 1.0)] if cost else entries

    def worth(self, duals: Floats) -> tuple[dict[int, dict[str, Any]], NDArray[Any]]:
        """With what counting as a coil earns."""
        worth, credits = super().worth(duals)
        if self.touches[0]:
            worth[-1]["charge"] -= duals[self.touches]
        return worth, credits

    def plan(self, budget: Budget) -> Solution | None:
        """The optimum's sections packed into coils, and completed where the rules got in the way."""
        model, scale = self.model, self.model.coil_kg
        for position in np.flatnonzero(self.required).tolist():
            order = model.orders[position]
            self.master.set_column_bounds(
                self.sold[position][0], order.least / scale, min(order.nominal, order.most) / scale
            )
        self.moved = True
        if (optimum := self.solve(budget)) is None:
            return None
        builder = Builder(model)
        for column, times in sorted(self.running(optimum), key=lambda pair: -pair[1]):
            builder.place(column.place, column.pattern, times * self.places[column.place].most)
        return completed(builder, thrifty=self.faults(optimum) > 1e-7)


def linear_bound(question: Question, program: Linear) -> Proof:
    """A finding for each round. If the optimum leaves orders short, it tries to prove that all plans do."""
    optimum: LpSolution | None = None
    while optimum is None or program.stiffen(optimum):
        last = None
        for last in generate_columns(program, question.budget, smoothing=tuning.SMOOTHING):
            yield Finding(
                -last.bound.value, patterns=[one.pattern for one, _ in program.running(last.optimum)]
            )
        if last is None or not last.converged:
            return
        if program.faults(optimum := last.optimum) > 1e-7 and _impossible(question):
            yield Finding(-math.inf)
            return


def _impossible(question: Question) -> bool:
    """With no prices, only the artificial columns cost anything."""
    program = Linear(question.model.unpriced(), question.required, question.seed)
    last = last_round(generate_columns(program, question.budget))
    proved = last is not None and last.converged and not program.doubt
    return proved and last is not None and last.optimum.objective > 1e-6 * program.model.unit
