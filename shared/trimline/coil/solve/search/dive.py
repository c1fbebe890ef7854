"""Builds a plan by diving: fix the sections that a linear program likes best, and solve for what is left.

Each section pays its full charges and makes no more of an order than still sells, so that the program sees
what a small order or a remainder really costs. The ends of started coils are places of their own.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trimline.coil.solve import tuning
from trimline.coil.solve.bounds.areas import least_touches
from trimline.coil.solve.bounds.pricing import Column, Place
from trimline.coil.solve.bounds.program import ONE, Entries, Program, area_of, run_of
from trimline.coil.solve.construct import Builder, completed
from trimline.coil.solve.model.records import LEAST_END, NANOMETRES, Coil, Pattern
from trimline.coil.solve.model.rules import Model
from trimline.coil.solve.model.solution import Solution
from trimline.optimise.arrays import Floats
from trimline.optimise.budget import Budget
from trimline.optimise.columns import generate_columns, last_round
from trimline.optimise.diving import dive

Sections = list[tuple[int, Pattern]]
"""Mothers, each with a pattern."""


def dived(model: Model, start: Iterable[Coil], budget: Budget, seed: int) -> Solution:
    """Starts from the patterns of some coils. If the budget ends first, the rest is planned greedily."""
    builder = Builder(model)

    def step(sections: Sections, _: int) -> list[Sections]:
        if (builder.tally.made >= model.wanted).all():
            return []
        program = _Remainder(builder, sections, seed)
        rounds = tuning.DIVE_ROUNDS if builder.tally.sections else tuning.DIVE_FIRST_ROUNDS
        last = last_round(islice(generate_columns(program, budget), rounds))
        if last is None or (optimum := program.solve(budget)) is None:
            return []
        running, costs = program.running(optimum), program.master.reduced_costs()
        kept = sorted(program.columns, key=lambda column: costs[program.columns[column]])[
            : 3 * len(running) + 20
        ]
        following = [(program.places[column.place].position, column.pattern) for column in kept]
        return [following] if _fix(builder, program, running) else []

    for _ in dive([(coil.mother, cut.pattern) for coil in start for cut in coil.cuts], step, budget):
        pass
    return completed(builder)


def _fix(builder: Builder, program: "_Remainder", running: list[tuple[Column, float]]) -> bool:
    """Places the long sections that are used most, as far as they do not get in each other's way."""
    before = builder.tally.sections
    quota, open_kg = (
        math.ceil(tuning.DIVE_SHARE * len(running)),
        program.limits * (1 + 1e-9) + builder.tally.made,
    )

    def merit(pair: tuple[Column, float]) -> float:
        mother = program.places[pair[0].place].mother
        return min(pair[1], 1.5) * (0.3 + pair[0].load / mother.kg_m2 / mother.longest)

    for column, times in sorted(running, key=merit, reverse=True):
        place = program.places[column.place]
        fitting = min(
            (open_kg[order] - builder.tally.made[order]) / program.weight(column, order, strips)
            for order, strips in column.pattern
        )
        length, count = column.load / place.mother.kg_m2, int(min(max(times + 1e-6, 1), fitting))
        hosts = [
            builder.blank(place.position),
            *(one for one in builder.started if one.mother == place.position),
        ]
        has_room = any(host and builder.room(host) >= length - 1e-6 for host in hosts)
        if quota and count and has_room and (times > tuning.LEAST_FIXED or builder.tally.sections == before):
            whole = length > place.mother.longest - place.mother.lost - LEAST_END
            builder.place(place.position, column.pattern, length * (count if whole else 1))
            quota -= 1
    return builder.tally.sections > before


class _Remainder(Program):
    def __init__(self, builder: Builder, sections: Sections, seed: int) -> None:
        model, made, orders = builder.model, builder.tally.made, builder.model.order_table
        required = np.where(made < model.wanted, orders["least"] - made, 0.0)
        super().__init__(model, required, builder.tally, tuning.DIVING, seed)
        open_kg = orders["most"] - made
        self.limits = np.where((required > 0) | (open_kg > tuning.LEAST_FILLER * model.coil_kg), open_kg, 0.0)
        largest = np.maximum(model.largest_pieces, 1e-9)
        touches, charges = least_touches(model, required), model.mothers[0].scatter + model.mothers[0].knife
        self._goals = required - np.maximum(touches - 1, 0) * largest
        self._bonuses = charges * np.select([touches == 1, touches == 2], tuning.FINISHING_BONUSES)
        weights = model.urgencies(tuning.MOST_PROGRAM_URGENCY)
        for order in np.flatnonzero(required).tolist():
            self.add_shortfall(order, 2 * weights[order])
        for position in range(len(model.mothers)):
            self.places += self._new_coil(position) if builder.blank(position) else ()
        for coil in sorted(builder.started, key=model.end_of)[-tuning.DIVE_ENDS :]:
            self.places += self._end_of(coil, min(builder.room(coil), model.end_of(coil)))
        places: dict[int, list[int]] = {}
        for index, place in enumerate(self.places):
            places.setdefault(place.position, []).append(index)
            if (row := self.hour_rows[place.mother.slitter]) >= 0:
                place.entries[row] = place.entries[row] + place.mother.setup_minutes / 60 * ONE
        for position, pattern in dict.fromkeys(sections):
            load = min(
                self.limits[one] * NANOMETRES / (strips * model.orders[one].width) for one, strips in pattern
            )
            for index in places.get(position, ())[:3]:
                place = self.places[index]
                length = min(load / place.mother.kg_m2, place.most)
                column = self.column_at(index, pattern, length)
                if (
                    length >= max(place.least, model.window(place.mother, pattern)[0])
                    and column.width <= place.mother.widest
                ):
                    self.add([column])

    def piece_terms(self, position: int, weight: float) -> tuple[float, Entries]:
        """With a bonus if the rest of the order then needs a coil less, which a program cannot see."""
        cost, entries = super().piece_terms(position, weight)
        return cost - self._bonuses.item(position) * (
            weight * (1 + 1e-9) >= self._goals.item(position)
        ), entries

    def worth(self, duals: Floats) -> tuple[dict[int, dict[str, Any]], NDArray[Any]]:
        """With that bonus."""
        worth, credits = super().worth(duals)
        return {-1: worth[-1] | {"goal": self._goals, "bonus": self._bonuses}}, credits

    def _new_coil(self, position: int) -> list[Place]:
        """A section that leaves an end bears its charge, and half the setting that may follow."""
        mother = self.model.mothers[position]
        run = mother.longest - mother.lost
        if mother.most_sections == 1:
            return self.whole_places(position)
        part = self.shared_place(position, 0.0, run - mother.least_section)
        part.cost += (mother.end_charge + mother.knife / 2) * ONE
        return [place for place in (*self.whole_places(position)[:1], part) if place.least <= place.most]

    def _end_of(self, coil: Coil, room: float) -> list[Place]:
        mother = replace(self.model.mothers[coil.mother], narrowest=coil.width, widest=coil.width)
        if room < max(mother.least_section, 1e-3 * mother.longest):
            return []
        run = run_of(mother)
        entries = {self.add_row(-math.inf, 1.0): run / room}
        if (row := self.hour_rows[mother.slitter]) >= 0:
            entries[row] = run * mother.metre_minutes / 60
        worth = mother.end_price + tuning.END_WORTH * max(mother.material - mother.end_price, 0.0)
        cost = mother.knife * ONE + worth * mother.rewinds * area_of(run) - mother.end_charge * run / room
        return [Place(coil.mother, mother, max(mother.least_section, LEAST_END), room, cost, entries)]
