"""Some of a solution's patterns as a small model of their own, to be cut anew while the rest stands."""

import random
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from trimline.optimise.arrays import Ints
from trimline.optimise.budget import Budget
from trimline.optimise.deadline import Deadline
from trimline.optimise.turns import Action, take_turns
from trimline.rolls.solve import tuning
from trimline.rolls.solve.bounds.relaxation import Relaxation
from trimline.rolls.solve.bounds.residual import Residual, plain_valuations
from trimline.rolls.solve.model import UNLIMITED, Model, Pattern, Solution, Source
from trimline.rolls.solve.search.diving import dive_for
from trimline.rolls.solve.search.goal import Goal


class Part:
    """`model` asks for what the `freed` patterns must make, and `solution` is those patterns in its numbers.

    `made` and `used` are those of the whole solution.
    """

    def __init__(self, whole: Model, freed: Solution, made: Ints, used: Ints) -> None:
        self.freed = freed
        spare = np.flatnonzero(used < whole.available)
        cheap = spare[np.argsort((whole.costs / whole.capacities)[spare], kind="stable")[: tuning.PART_LINES]]
        self._lines = sorted({pattern.line for pattern in freed} | set(cheap.tolist()))
        near = np.isin(whole.circles, whole.circles[[pattern.pieces[0] for pattern in freed]])
        fillers = (
            np.flatnonzero(near & (made < whole.most)).tolist() if near.sum() <= tuning.BEAM_ITEMS else []
        )
        self._items = sorted({item for pattern in freed for item in pattern.pieces}.union(fillers))
        items, lines = ({old: new for new, old in enumerate(kept)} for kept in (self._items, self._lines))
        self.solution: Solution = Counter(
            {
                Pattern(lines[line], tuple(map(items.__getitem__, pieces))): runs
                for (line, pieces), runs in freed.items()
            }
        )
        groups = frozenset(whole.groups[self._items].tolist())
        sources = (Source(lines[line], view & groups) for line, view in whole.sources if line in lines)
        fields = {name: getattr(whole, name)[self._items] for name in ("sizes", "groups", "optional")}
        model = replace(whole, **fields, claims=[], lines=[whole.lines[line] for line in self._lines])
        others, available = made[self._items] - model.made(self.solution), whole.available[self._lines]
        self.model = replace(
            model,
            least=np.maximum(whole.least[self._items] - others, 0),
            nominal=np.maximum(whole.nominal[self._items] - others, 0),
            most=whole.most[self._items] - others,
            available=np.where(
                available < UNLIMITED, available - used[self._lines] + model.used(self.solution), UNLIMITED
            ),
            sources=[source for source in dict.fromkeys(sources) if source.groups],
        )

    def restored(self, solution: Solution) -> Solution:
        """A solution of the part, in the whole model's numbers."""
        return Counter(
            {
                Pattern(self._lines[line], tuple(map(self._items.__getitem__, pieces))): runs
                for (line, pieces), runs in solution.items()
            }
        )


def first_patterns(solution: Solution, patterns: Iterable[Pattern], limit: int) -> Solution:
    """Takes patterns in the order given, until they hold `limit` items or as many lines."""
    taken: Solution = Counter()
    rows: set[int] = set()
    for pattern in patterns:
        taken[pattern] = solution[pattern]
        rows.update(pattern.pieces, [-1 - pattern.line])
        if len(rows) >= limit:
            break
    return taken


def recut_in_parts(goal: Goal, deadline: Deadline) -> None:
    """For a book too large for one relaxation: sweeps of dives, each on poor patterns and some others."""
    generator, failures = goal.search.random("parts"), 0
    while (
        not goal.proven
        and not deadline.expired()
        and (failures < tuning.DEAD_ENDS or (goal.is_open and not goal.met))
    ):
        before = goal.cost
        goal.offer(_sweep(goal, generator, deadline))
        failures = failures + 1 if goal.cost == before else 0


def _sweep(goal: Goal, generator: random.Random, deadline: Deadline) -> Solution:
    """The parts of a sweep share no pattern. One that would overdraw a line or an order is not applied."""
    model, solution = goal.model.rationed(goal.cheapest), Counter(goal.cheapest)
    made, used = model.made(solution), model.used(solution)
    patterns = _poor_among_others(model, solution, generator)

    def apply(old: Solution, new: Solution) -> None:
        nonlocal made, used
        making, using = made + model.made(new) - model.made(old), used + model.used(new) - model.used(old)
        if (using <= model.available).all() and ((model.least <= making) & (making <= model.most)).all():
            made, used = making, using
            solution.subtract(old)
            solution.update(new)

    def recut(part: Part) -> Action:
        small, start = part.model, plain_valuations(part.model)[0]
        found = dive_for(
            Relaxation(small, part.solution), Residual.whole(small), start, None, Budget(deadline)
        )
        if found is None or not small.is_met(found) or small.cost(found) > small.cost(part.solution):
            return lambda: None
        return partial(apply, part.freed, part.restored(found))

    def next_task() -> "partial[Action] | None":
        freed = first_patterns(goal.cheapest, patterns, tuning.PART_ITEMS)
        return partial(recut, Part(model, freed, made, used)) if freed else None

    take_turns(next_task, goal.search.workers, deadline)
    return +solution


def _poor_among_others(model: Model, solution: Solution, generator: random.Random) -> Iterator[Pattern]:
    """Each pattern once: by turns, the one that wastes most and any other."""
    poorest = sorted(
        solution, key=lambda pattern: -model.room(pattern) * solution[pattern] * generator.random()
    )
    mixed = zip(poorest, generator.sample(poorest, len(poorest)), strict=True)
    return iter(dict.fromkeys(pattern for pair in mixed for pattern in pair))
