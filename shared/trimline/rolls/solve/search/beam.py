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
    items_per_run: float
    capacity: float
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


def beam_search(
    residual: Residual,
    known: Iterable[Pattern],
    weight: float,
    limit: float,
    generator: random.Random,
    budget: Budget,
) -> Solution | None:
    """The fewest settings found, plus `weight` times the cost, if that is within `limit`.

    The beam is as wide as the budget allows. The relaxation must be able to meet the demand with the patterns
    that are `known` and those that waste little.
    """
    model, residual = residual.model, replace(residual, pooled=False)
    items, rows, size = len(model.sizes), len(model.sizes) + len(model.lines), 2 * tuning.BEAM_PATTERNS
    program, pricer = simplex.new_program(rows, np.empty(0, np.int64), size, 12 * size, 1e-5), Pricer(model)
    append(program.columns, model, known)
    runs = max(1.0, residual.material / float(model.capacities.max()))
    is_listed = _list_patterns(program, pricer, residual, runs)
    aim, size = new_record(_Aim), size + rows
    aim.weight, aim.limit, aim.items_per_run, aim.capacity = (
        weight,
        limit,
        items / runs,
        model.capacities.max(),
    )
    aim.dice[:] = new_dice(generator)
    longest, active = np.zeros((2, size), np.int64)
    scratch = (
        np.zeros(size, np.bool_),
        active,
        np.empty(rows, np.int64),
        np.empty((rows, rows)),
        np.zeros(rows),
    )
    memory, level = _Memory(aim, new_table(_Step, 2 * size), longest, *scratch), _new_level(1, rows)
    level.least[0], level.most[0] = (
        np.pad(residual.least, (0, rows - items)),
        np.append(residual.most, residual.available),
    )
    level.bases[0], level.nodes[0].waste = np.arange(rows), residual.waste
    among, history, best = np.arange(rows, program.columns.count[0]), [], None
    while len(level.nodes):
        children, before = _new_level(tuning.BEAM_CHILDREN * len(level.nodes), rows), budget.spent
        aim.parent, aim.children, memory.alive[:] = 0, 0, False
        while aim.parent < len(level.nodes):
            if budget.deadline.expired():
                return best
            _expand(program, pricer.shop, memory, among, level, children)
            budget.spend(program.tally.work + tuning.WORK_PER_CALL)
        work = (budget.spent - before) / len(level.nodes)
        order = np.argsort(column(children.nodes, "score")[: aim.children], kind="stable")
        unfinished = column(children.nodes, "unfinished")[order]
        if not unfinished.all():
            last = children.nodes[order[unfinished.argmin()]]
            best, aim.limit = _traced(program, items, history, last), last.spent - 1e-3
        if not unfinished.any() or (best and not weight):
            break
        width = budget.left / work / (1 + 0.6 * unfinished.max())
        kept = order[unfinished > 0][: int(np.clip(width, 1, tuning.BEAM_WIDTH))]
        level = _Level(*(np.asarray(array)[kept] for array in children))  # type: ignore[arg-type]
        history.append(level.nodes)
        among, count = among[memory.alive[among]], int(program.columns.count[0])
        if not is_listed:
            _generate(program, pricer, residual, level, memory, generator)
            among = np.append(among, np.arange(count, program.columns.count[0]))
        budget.spend(pricer.work + 5 * tuning.WORK_PER_CALL)
        pricer.work = 0
    return best


def _new_level(nodes: int, rows: int) -> _Level:
    return _Level(new_table(_Node, nodes), *np.empty((3, nodes, rows), np.int64))


def _traced(program: Program, items: int, history: list[Table[_Node]], node: _Node) -> Solution:
    solution: Solution = Counter()
    for nodes in (*history[::-1], None):
        solution[pattern_at(program.columns, node.column, items)] += int(node.runs)
        node = node if nodes is None else nodes[node.parent]
    return solution


def _list_patterns(program: Program, pricer: Pricer, residual: Residual, runs: float) -> bool:
    """Lists all patterns if they are few, else those that waste little, else those that run long."""
    model, first = residual.model, int(program.columns.count[0])
    columns = program.columns._replace(rooms=program.columns.rooms[: first + tuning.BEAM_PATTERNS])
    little = min(residual.waste, int(20 * residual.waste / runs + model.capacities.max() / 300))
    shortest, longest = min(line.min_run for line in model.lines), int(residual.most.max())
    trials = [(residual.waste, 1), *((little * shortest // share, 1) for share in (1, 3, 10))]
    trials += [
        (min(residual.waste, little * 2**power // 10), 2**power) for power in range(1, longest.bit_length())
    ]
    for waste, length in dict.fromkeys(trials):
        limited, floors = replace(residual, waste=min(waste, residual.waste)), 0 * model.costs - 1
        if not np.isinf(pricer.find(columns, limited, 0.0 * model.sizes, floors, EVERY, runs=length)).any():
            return (waste, length) == trials[0]
        columns.count[0] = first
    return False


def _generate(
    program: Program,
    pricer: Pricer,
    residual: Residual,
    level: _Level,
    memory: _Memory,
    generator: random.Random,
) -> None:
    """Prices patterns for the best node at a few lengths of run, with a bonus for finishing items."""
    items = len(residual.least)
    least, most, available = level.least[0, :items], level.most[0, :items], level.most[0, items:]
    rest = replace(residual, least=least, most=most, available=available, waste=int(level.nodes[0].waste))
    amounts = most[least > 0].tolist()
    for runs in {max(1, generator.choice(amounts) // copies) for copies in (1, 1, 1, 2, 2, 3)}:
        needed = -(-least // runs)
        bonus = ((least > 0) & (needed * runs <= most)) * tuning.FINISHING / runs / np.maximum(needed, 1)
        floors = memory.aim.weight * residual.model.costs - memory.duals[items:] + 0.5 / runs
        pricer.find(
            program.columns,
            rest,
            memory.duals[:items] + bonus,
            floors,
            runs=runs,
            steps=tuning.PRICING_STEPS // 100,
        )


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
        if program.basis[row] >= len(least):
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


@inlined
def _list_steps(program: Program, shop: Shop, memory: _Memory, least: Ints, waste: int) -> int:
    """Each active pattern at the length that finishes most, and those of the optimum at their own length."""
    columns, steps, rows, count, total = program.columns, memory.steps, len(least), 0, 1.0
    for row in range(rows):
        total += program.values[row] if program.basis[row] >= rows else 0.0
    for position in range(program.tally.active):
        pattern = program.active[position]
        if pattern < rows:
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
        own = legal_runs(min(max(int(value + terms.multiple / 2), terms.min_run), longest), 1, terms.multiple)
        for variant in range((2 if value > 1e-6 and own != finishing else 1) if is_useful else 0):
            step, runs = steps[count], own if variant else finishing
            step.column, step.runs, count = pattern, runs, count + 1
            step.score = (
                program.reduced[position] * runs
                + (1 - runs / longest if runs < finishing else -tuning.FINISHING * finished)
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
        if program.basis[row] >= rows and program.values[row] > 1e-6:
            child.score += (
                tuning.PER_COLUMN_USED + tuning.PER_RUN_LEFT * aim.items_per_run * program.values[row]
            )
    return least <= aim.limit and least < math.inf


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
        size = tuning.BEAM_ACTIVE if parents.nodes[aim.parent].runs else len(among)
        if _relax(program, shop, memory, parents, aim.parent, among, size) < math.inf:
            count = _list_steps(
                program, shop, memory, parents.least[aim.parent], parents.nodes[aim.parent].waste
            )
        for position in range(program.tally.active):
            memory.active[active] = program.active[position]
            active += program.active[position] >= rows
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
