"""A beam search that fixes one knife setting, with all its runs, on each level.

Each node is judged by Vanderbeck's relaxation, in which a run costs the share of a setting that it would be
if its pattern ran as long as it can. That shows whether the rest can be cut at all, and roughly in how many
settings. A step finishes an item wherever it can, so every run is legal and nothing is left to repair.
"""

import math
import random
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Annotated, NamedTuple

import numpy as np

from trimline.optimise.arrays import Flags, Floats, Ints, Record, Table, column, new_record, new_table
from trimline.optimise.budget import Budget
from trimline.optimise.compiled import inlined, kernel, routine, subroutine
from trimline.optimise.dice import Dice, new_dice, uniform
from trimline.rolls.solve import tuning
from trimline.rolls.solve.bounds import simplex
from trimline.rolls.solve.bounds.pricing import EVERY, Pricer
from trimline.rolls.solve.bounds.relaxation import line_of, longest_run, solve_among
from trimline.rolls.solve.bounds.residual import Residual
from trimline.rolls.solve.bounds.shop import Shop, append, pattern_at
from trimline.rolls.solve.bounds.simplex import BASIC, OPTIMAL, Program
from trimline.rolls.solve.model import UNLIMITED, Pattern, Solution, legal_runs

_UNLISTED = 4
"""Lists are ranked from 0, which has every pattern, to this."""


class _Node(Record):
    """`runs` of the pattern in `column` led here. Scores are in settings; `key` hashes what is left."""

    parent: int
    column: int
    runs: int
    waste: int
    key: int
    unfinished: int
    spent: float
    score: float


class _Level(NamedTuple):
    """For each node: what is left of each row, and its optimal basis."""

    nodes: Table[_Node]
    least: Ints
    most: Ints
    bases: Ints


class _Step(Record):
    column: int
    runs: int
    score: float


class _Aim(Record):
    """A unit of cost counts as `weight` settings, and no solution may count more than `limit`."""

    weight: float
    limit: float
    per_material: float
    capacity: float
    active: int
    parent: int
    children: int
    dice: Annotated[Dice, 1]


class _Memory(NamedTuple):
    """`alive` marks the columns that some node can run. `duals` are those of the best node."""

    aim: _Aim
    steps: Table[_Step]
    longest: Ints
    alive: Flags
    active: Ints
    basis: Ints
    inverse: Floats
    duals: Floats


class Beam:
    """Looks for the fewest settings, plus `weight` times the cost, within `limit`.

    The relaxation must be able to meet the demand with the patterns that are `known` and those that waste
    little.
    """

    def __init__(self, residual: Residual, known: Iterable[Pattern], weight: float, limit: float) -> None:
        model, size = residual.model, 6 * tuning.BEAM_PATTERNS
        self._residual, self._items, self._pricer = (
            replace(residual, pooled=False),
            len(model.sizes),
            Pricer(model),
        )
        self._rows = rows = self._items + len(model.lines)
        self._program = simplex.new_program(
            rows, np.arange(self._items), size, 12 * size, tuning.BEAM_TOLERANCE
        )
        append(self._program.columns, model, known)
        aim, material = new_record(_Aim), max(1, residual.material)
        aim.weight, aim.limit, aim.per_material = weight, limit, tuning.PER_RUN_LEFT * self._items / material
        self._is_crowded = (
            int(residual.least.sum()) * float(model.capacities.max()) > tuning.CROWDED * material
        )
        aim.capacity, aim.active = model.capacities.max(), tuning.BEAM_ACTIVE_PER_ROW * (rows + 10)
        self._listed, size = _UNLISTED, len(self._program.costs)
        shortage = (tuning.SHORT_RUN + weight * model.costs.max()) * model.sizes / aim.capacity
        self._program.costs[rows : rows + self._items] = shortage
        by_column = np.zeros(size, np.int64), np.zeros(size, np.bool_), np.zeros(size, np.int64)
        by_row = np.empty(rows, np.int64), np.empty((rows, rows)), np.append(shortage, 0 * model.costs)
        self._memory = _Memory(aim, new_table(_Step, 2 * size), *by_column, *by_row)

    def search(self, generator: random.Random, budget: Budget) -> Solution | None:
        """It is as wide as the budget allows. From a dead end it goes back to nodes that it had left out."""
        aim, columns, level, best = self._memory.aim, self._program.columns, self._new_level(1), None
        aim.dice[:], level.bases[0], level.nodes[0].waste = (
            new_dice(generator),
            np.arange(self._rows),
            self._residual.waste,
        )
        level.least[0] = np.pad(self._residual.least, (0, self._rows - self._items))
        level.most[0] = np.append(self._residual.most, self._residual.available)
        among, retreats = np.arange(self._rows + self._items, columns.filled[0]), 0
        history: list[tuple[Table[_Node], _Level, Ints, int]] = []
        while True:
            among, before = self._patterns_for(level, among, generator), budget.spent
            if (children := self._children(level, among, budget)) is None:
                break
            work, among = (budget.spent - before + 1) / len(level.nodes), among[self._memory.alive[among]]
            unfinished = column(children.nodes, "unfinished")
            if not unfinished.all():
                last = children.nodes[int(unfinished.argmin())]
                best, aim.limit = self._traced([nodes for nodes, *_ in history], last), last.spent - 1e-3
            if not len((children := _some(children, unfinished > 0)).nodes) or (best and not aim.weight):
                retreats += 1
                del history[max(1, len(history) - retreats + 1) :]
                while history and not len(history[-1][1].nodes):
                    history.pop()
                if best or not history or retreats > tuning.BEAM_RETREATS:
                    break
                _, children, among, self._listed = history.pop()
            steps = 1 + 0.6 * column(children.nodes, "unfinished").max()
            width = int(
                np.clip(max(budget.left, budget.work / 5) / work / steps, 1 + retreats, tuning.BEAM_WIDTH)
            )
            level = _some(children, slice(width))
            history.append((level.nodes, _some(children, slice(width, None)), among, self._listed))
        return best

    def _new_level(self, nodes: int) -> _Level:
        return _Level(new_table(_Node, nodes), *np.empty((3, nodes, self._rows), np.int64))

    def _children(self, level: _Level, among: Ints, budget: Budget) -> _Level | None:
        """The best first. None if time has run out."""
        memory, children = self._memory, self._new_level(tuning.BEAM_CHILDREN * len(level.nodes))
        memory.aim.parent, memory.aim.children, memory.alive[:] = 0, 0, False
        while memory.aim.parent < len(level.nodes):
            if budget.deadline.expired():
                return None
            _expand(self._program, self._pricer.shop, memory, among, level, children)
            budget.spend(self._program.tally.work)
        return _some(
            children, np.argsort(column(children.nodes, "score")[: memory.aim.children], kind="stable")
        )

    def _traced(self, history: list[Table[_Node]], node: _Node) -> Solution:
        solution: Solution = Counter()
        for nodes in (*history[::-1], None):
            solution[pattern_at(self._program.columns, node.column, self._items)] += int(node.runs)
            node = node if nodes is None else nodes[node.parent]
        return solution

    def _patterns_for(self, level: _Level, among: Ints, generator: random.Random) -> Ints:
        """Lists all that the nodes can run if those are few, and else those that waste little, and prices
        more.

        While even those are too many, it lists those that run long. If patterns are crowded too, the rest is
        taken to be easy to cut, and a shortage costs a short run.
        """
        model, program, items = self._residual.model, self._program, self._items
        most, waste = level.most.max(axis=0), int(column(level.nodes, "waste").max())
        rest = replace(
            self._residual, least=level.least[0, :items], most=most[:items], available=most[items:]
        )
        first, widest = int(program.columns.filled[0]), int(model.capacities.max())
        columns = program.columns._replace(rooms=program.columns.rooms[: first + tuning.BEAM_PATTERNS])
        little = int(widest * min(20 * waste / max(widest, rest.material) + 1 / 300, 1))
        little *= (longest := max(line.min_run for line in model.lines))
        limits = [waste, *(min(waste, little // share) for share in (1, 3, 10))]
        trials = [(limit, 1) for limit in limits[: self._listed]]
        if not level.nodes[0].runs:
            trials += [
                (limits[-1] * 2**power, 2**power) for power in range(1, int(rest.most.max()).bit_length())
            ]
        elif len(among) > tuning.BEAM_PATTERNS / 4 and not self._is_crowded:
            trials = []
        for limit, runs in dict.fromkeys(trials):
            limited, floors = replace(rest, waste=min(limit, waste)), 0 * model.costs - 1
            if not np.isinf(
                self._pricer.find(columns, limited, np.zeros(items), floors, EVERY, runs=runs)
            ).any():
                self._listed = limits.index(limit) if runs == 1 else _UNLISTED
                among = among[program.columns.rooms[among] > (limit // longest if runs == 1 else -1)]
                break
            columns.filled[0] = first
        is_easy = self._listed == _UNLISTED and self._is_crowded
        program.uppers[self._rows : self._rows + items] = math.inf if is_easy else 0
        for _ in range((self._listed > 0) + is_easy):
            self._generate(level, generator)
        return np.append(among, np.arange(first, columns.filled[0]))

    def _generate(self, level: _Level, generator: random.Random) -> None:
        """Prices patterns for the best node at a few lengths of run, with a bonus for finishing items."""
        items, duals, columns = self._items, self._memory.duals, self._program.columns
        least, most, available = level.least[0, :items], level.most[0, :items], level.most[0, items:]
        rest = replace(
            self._residual, least=least, most=most, available=available, waste=int(level.nodes[0].waste)
        )
        amounts, steps = most[least > 0].tolist(), tuning.PRICING_STEPS // 100
        for runs in {max(1, generator.choice(amounts) // copies) for copies in (1, 1, 1, 2, 2, 3)}:
            needed = -(-least // runs)
            bonus = ((least > 0) & (needed * runs <= most)) * tuning.FINISHING / runs / np.maximum(needed, 1)
            floors = self._memory.aim.weight * rest.model.costs - duals[items:] + 0.5 / runs
            self._pricer.find(columns, rest, duals[:items] + bonus, floors, runs=runs, steps=steps)


def _some(level: _Level, chosen: Ints | Flags | slice) -> _Level:
    return _Level._make(np.asarray(array)[chosen] for array in level)


@subroutine
def _limit(program: Program, shop: Shop, memory: _Memory, most: Ints, waste: int, pattern: int) -> None:
    runs = memory.longest[pattern] = longest_run(program, shop, pattern, most, waste, False)
    program.uppers[pattern] = math.inf if runs else 0.0
    if runs:
        program.costs[pattern] = (
            1 / runs + memory.aim.weight * shop.terms[line_of(program, shop, pattern)].cost
        )
        memory.alive[pattern] = True


@routine
def _relax(
    program: Program, shop: Shop, memory: _Memory, level: _Level, node: int, among: Ints, size: int
) -> float:
    """The optimum of a node's relaxation, from the basis as it stands. Infinite if none is found."""
    least, most, waste = level.least[node], level.most[node], level.nodes[node].waste
    for row in range(len(least)):
        program.sides[row] = least[row]
        program.uppers[row] = most[row] - least[row] if most[row] < UNLIMITED else math.inf
        if program.basis[row] >= program.tally.fixed:
            _limit(program, shop, memory, most, waste, program.basis[row])
    for pattern in among:
        _limit(program, shop, memory, most, waste, pattern)
    program.tally.work += 12 * len(among)
    if solve_among(program, among, size, 2, tuning.WORK_PER_KERNEL) != OPTIMAL:
        return math.inf
    value = 0.0
    for row in range(len(least)):
        value += program.costs[program.basis[row]] * program.values[row]
    return value


@subroutine
def _strands(program: Program, least: Ints, most: Ints, pattern: int, runs: int, shortest: int) -> bool:
    """Whether a step leaves too few of an item for another run."""
    columns, strands = program.columns, False
    for entry in range(columns.starts[pattern], columns.starts[pattern + 1] - 1):
        row, pieces = columns.rows[entry], runs * columns.entries[entry]
        strands |= least[row] > pieces and most[row] - pieces < shortest
    return strands


@inlined
def _list_steps(program: Program, shop: Shop, memory: _Memory, least: Ints, most: Ints, waste: int) -> int:
    """Each active pattern at the length that finishes most, and those of the optimum at their own length."""
    columns, steps, rows, count, total = program.columns, memory.steps, len(least), 0, 1.0
    for row in range(rows):
        total += float(least[row]) * shop.sizes[row] / memory.aim.capacity if row < len(shop.sizes) else 0.0
    shortest = shop.terms[0].min_run
    for terms in shop.terms:
        shortest = min(shortest, terms.min_run)
    for position in range(program.tally.active):
        pattern = program.active[position]
        if pattern < program.tally.fixed:
            continue
        terms, longest, value = shop.terms[line_of(program, shop, pattern)], memory.longest[pattern], 0.0
        for row in range(rows if program.states[pattern] == BASIC else 0):
            value += program.values[row] if program.basis[row] == pattern else 0.0
        finishing, finished, is_useful = 0, 0, False
        for entry in range(columns.starts[pattern], columns.starts[pattern + 1] - 1):
            needed = math.ceil(least[columns.rows[entry]] / columns.entries[entry])
            is_useful |= needed > 0
            if 0 < needed <= longest:
                finishing, finished = max(finishing, needed), finished + 1
        finishing = (
            legal_runs(max(finishing + terms.multiple - 1, terms.min_run), 1, terms.multiple)
            if finished
            else longest
        )
        own = legal_runs(min(max(int(value + 1e-6), terms.min_run), longest), 1, terms.multiple)
        for variant in range((2 if value > 1e-6 and own != finishing else 1) if is_useful else 0):
            step, runs = steps[count], own if variant else finishing
            if shortest > 1 and _strands(program, least, most, pattern, runs, shortest):
                continue
            step.column, step.runs, count = pattern, runs, count + 1
            step.score = (
                program.reduced[position] * runs
                + (1.5 - runs / longest if runs < finishing else -tuning.FINISHING * finished)
                - tuning.FOLLOWING * min(1.0, value / runs)
                - tuning.LONG_RUNS * runs / total
                + tuning.WASTING * columns.rooms[pattern] * float(runs) / (waste + 1)
                + tuning.NOISE * uniform(memory.aim.dice)
            )
    return count


@inlined
def _take(program: Program, shop: Shop, aim: _Aim, step: _Step, parents: _Level, children: _Level) -> bool:
    """Writes the next child. Says whether it is new, and within its limits."""
    columns, parent, child = program.columns, parents.nodes[aim.parent], children.nodes[aim.children]
    least, most = children.least[aim.children], children.most[aim.children]
    for row in range(len(least)):
        least[row], most[row] = parents.least[aim.parent, row], parents.most[aim.parent, row]
    child.parent, child.column, child.runs, child.key = aim.parent, step.column, step.runs, parent.key
    child.spent = (
        parent.spent + 1 + aim.weight * step.runs * shop.terms[line_of(program, shop, step.column)].cost
    )
    wasted = columns.rooms[step.column] * float(step.runs)
    for entry in range(columns.starts[step.column], columns.starts[step.column + 1]):
        row, pieces = int(columns.rows[entry]), int(columns.entries[entry]) * step.runs
        wasted += float(max(0, pieces - least[row])) * shop.sizes[row] if row < len(shop.sizes) else 0.0
        least[row], most[row] = (
            max(0, least[row] - pieces),
            most[row] - pieces if most[row] < UNLIMITED else UNLIMITED,
        )
        child.key += pieces * ((row + 1) * 0x1E3779B97F4A7C15 ^ (row + 1) ** 3 * 0x3F58476D1CE4E5B9)
    child.waste = parent.waste - int(min(wasted, 2.0**62)) if parent.waste < UNLIMITED else UNLIMITED
    child.unfinished, child.score = 0, child.spent
    for amount in least:
        child.unfinished += amount > 0
    is_new = True
    for other in range(aim.children):
        is_new &= children.nodes[other].key != child.key
    program.tally.work += aim.children + 200
    return is_new and child.waste >= 0 and child.spent <= aim.limit


@inlined
def _judge(program: Program, shop: Shop, memory: _Memory, children: _Level, active: int) -> bool:
    """Scores the next child, from its parent's basis. Says whether it can end within the limit."""
    aim, rows = memory.aim, len(program.basis)
    simplex.adopt(program, memory.basis)
    program.tally.pivots, program.tally.is_worn = 0, False
    for row in range(rows):
        for position in range(rows):
            program.inverse[row, position] = memory.inverse[row, position]
    child = children.nodes[aim.children]
    least = child.spent + _relax(
        program, shop, memory, children, aim.children, memory.active[:active], active
    )
    child.score = least - tuning.PER_WASTE_LEFT * math.log(1 + 1000.0 * child.waste / aim.capacity)
    for row in range(rows):
        children.bases[aim.children, row] = program.basis[row]
        child.score += tuning.PER_COLUMN_USED * (program.basis[row] >= rows and program.values[row] > 1e-6)
    for item in range(len(shop.sizes)):
        child.score += aim.per_material * children.least[aim.children, item] * shop.sizes[item]
    return least < math.inf and (least <= aim.limit or program.uppers[rows] > 0)


@kernel
def _expand(
    program: Program, shop: Shop, memory: _Memory, among: Ints, parents: _Level, children: _Level
) -> None:
    """Tries the most promising steps from each parent in turn, for a bounded amount of work."""
    aim, steps, rows = memory.aim, memory.steps, len(program.basis)
    program.tally.work = 0
    while aim.parent < len(parents.nodes) and program.tally.work < tuning.WORK_PER_KERNEL:
        simplex.adopt(program, parents.bases[aim.parent])
        count = active = 0
        size = aim.active if parents.nodes[aim.parent].runs else len(among)
        if _relax(program, shop, memory, parents, aim.parent, among, size) < math.inf:
            count = _list_steps(
                program,
                shop,
                memory,
                parents.least[aim.parent],
                parents.most[aim.parent],
                parents.nodes[aim.parent].waste,
            )
        for position in range(program.tally.active):
            memory.active[active] = program.active[position]
            active += program.active[position] >= program.tally.fixed
        for row in range(rows):
            memory.basis[row] = program.basis[row]
            memory.duals[row] = memory.duals[row] if aim.parent else program.duals[row]
            for position in range(rows):
                memory.inverse[row, position] = program.inverse[row, position]
        enough = aim.children + tuning.BEAM_CHILDREN
        for _ in range(min(count, tuning.BEAM_CHILDREN * (3 if aim.children else 10))):
            best = 0
            for position in range(count):
                best = position if steps[position].score < steps[best].score else best
            steps[best].score = math.inf
            if _take(program, shop, aim, steps[best], parents, children):
                is_done = children.nodes[aim.children].unfinished == 0
                aim.children += 1 if is_done or _judge(program, shop, memory, children, active) else 0
            if aim.children == enough:
                break
        aim.parent += 1
