"""One worker's search: many short walks, each on a few related coils with the others held as they are."""

import random
from itertools import count

import numpy as np

from trimline.coil.solve.whole import tuning
from trimline.coil.solve.whole.filling import new_bench
from trimline.coil.solve.whole.model import CLOSED, Model, Solution
from trimline.coil.solve.whole.weighting import Walk, new_walk, wander
from trimline.optimise.arrays import Flags, Floats, Ints, column
from trimline.optimise.budget import Budget


class Neighbours:
    """Which orders each coil may cut, and the groups of coils that only the lines' hours tie together."""

    def __init__(self, model: Model) -> None:
        self.serves: Flags = np.zeros((len(model.tables.coils), len(model.least)), bool)
        ways, offered = model.tables.ways, column(model.tables.offers, "order")
        for coil, span in enumerate(model.tables.coils):
            self.serves[coil, offered[ways[span.first].first : ways[span.last - 1].last]] = True
        self.groups: list[Ints] = []
        free = np.ones(len(self.serves), bool)
        while free.any():
            group = np.arange(len(free)) == free.argmax()
            while (grown := self.serves[:, self.serves[group].any(axis=0)].any(axis=1)).sum() > group.sum():
                group = grown
            self.groups.append(np.flatnonzero(group))
            free &= ~group


class Roamer:
    """It keeps its place in the sequence of walk lengths from round to round."""

    def __init__(self, model: Model, neighbours: Neighbours, chance: random.Random) -> None:
        self._model, self._neighbours, self._chance = model, neighbours, chance
        self._bench = new_bench(model.tables, tuning.SEARCH_STATES)
        self._turns = count(1)

    def roam(self, best: Solution, budget: Budget, proven_short: bool) -> Solution:
        """A solution that is no worse than the legal `best`."""
        while not budget.over:
            turn = next(self._turns)
            walk = self._walk(best, proven_short)
            # The largest power of two that divides the turn: long walks are as rare as they are long.
            work = tuning.WALK_WORK * len(walk.focus) * min(turn & -turn, tuning.LONGEST_WALK)
            sufficed = walk.temper[0].best_suffices
            while work > 0 and not budget.deadline.expired():
                wander(self._model.tables, walk, self._bench, min(work, tuning.CALL_WORK))
                budget.spend(min(work, tuning.CALL_WORK))
                work -= tuning.CALL_WORK
                if walk.temper[0].best_suffices and not sufficed:
                    break
            best = walk.best
        return best

    def _walk(self, start: Solution, proven_short: bool) -> Walk:
        model, chance, serves = self._model, self._chance, self._neighbours.serves
        made = model.made(start)
        short = made < model.least
        mending = bool(short.any()) and chance.random() < tuning.MENDING
        focus = self._mending_focus(start, short) if mending else self._focus(start, self._some_group())
        touched = np.flatnonzero(serves[focus].any(axis=0))
        needs = np.minimum(model.least, made - 1e-9)
        if mending:
            needs = self._mending_needs(needs, touched[short[touched]], proven_short)
        rationing = mending and chance.random() < (0.5 if proven_short else tuning.RATIONING)
        return new_walk(model, start, focus, touched, needs, chance, mending=mending, rationing=rationing)

    def _some_group(self) -> Ints:
        groups = self._neighbours.groups
        return self._chance.choices(groups, [len(group) ** 2 for group in groups])[0]

    def _focus(self, start: Solution, group: Ints) -> Ints:
        """Some open coils of the group, about as many closed ones, and a few more that may give up hours."""
        chance, size = self._chance, round(tuning.drawn(tuning.FOCUS_COILS, self._chance))
        closed = start.ways[group] == CLOSED
        focus = chance.sample(group[~closed].tolist(), min(size, int((~closed).sum())))
        focus += chance.sample(group[closed].tolist(), min(size, int(closed.sum())))
        if len(self._model.tables.line_minutes) and chance.random() < 0.5:
            focus += chance.sample(range(len(start.ways)), min(len(start.ways), 1 + size // 2))
        return np.unique(focus)

    def _mending_focus(self, start: Solution, short: Flags) -> Ints:
        """Coils for an order that is short: a few, all of its group, or all that share their lines."""
        chance, serves = self._chance, self._neighbours.serves
        group = chance.choice([one for one in self._neighbours.groups if serves[one][:, short].any()])
        reach = chance.random()
        if reach < 0.25 and len(self._model.tables.line_minutes):
            return np.arange(len(start.ways))
        return group if reach < 0.7 or (start.ways[group] == CLOSED).all() else self._focus(start, group)

    def _mending_needs(self, kept: Floats, short: Ints, proven_short: bool) -> Floats:
        """Every order in full; or, lest that be too much, one more of them, or only the most urgent."""
        chance, least = self._chance, self._model.least
        if not len(short) or chance.random() < (0.3 if proven_short else 0.8):
            return least
        tiers = column(self._model.tables.orders, "tier")
        urgent = short[tiers[short] == tiers[short].min()]
        if chance.random() < 0.5:
            return np.where(tiers <= tiers[urgent[0]], least, 0.0)
        order = chance.choice(urgent.tolist() if chance.random() < 0.5 else short.tolist())
        return np.where(np.arange(len(least)) == order, least, kept * (tiers <= tiers[order]))
