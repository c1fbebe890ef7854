"""A depth-first search of all plans on a few coils: each coil's way, then each order's strips on each.

A node's value is Lagrange's bound with the relaxation's duals. Each coil counts with its cheapest filling of
the width that is left by the orders still to come, which is looked up. An order that has been placed counts
with its true cost. So the last orders are pinned down from both sides, by their windows and by the coils'
widths.

Invariant: each plan that costs less than the ceiling lies below the current node, or after it.
"""

import math
from typing import NamedTuple

from trimline.coil.solve.whole.model import CLOSED, NO_LINE, Solution, Tables
from trimline.optimise.arrays import Floats, Ints, Record, Table
from trimline.optimise.compiled import inlined, kernel, routine, subroutine


class Stage(Record):
    """An order, at its place in the search. The sums are over it and all that follow."""

    order: int
    steps: int
    """Its width on the grid, rounded down."""
    constant: float
    """Its term of the bound that depends on no strip."""
    needed_kg: float
    most_worth: float


class Node(Record):
    """The state before one choice: of a coil's way, or of an order's strips on a coil."""

    choice: int
    last: int
    value: float
    cost: float
    """The true cost of the ways, and of the orders placed before this one."""
    made: float
    credit: float
    beyond: float
    """The most of this order that the coils after this one could take."""


class Load(Record):
    """A coil as far as it is filled. `least` is what it adds to the bound at best, whatever its way."""

    way: int
    room: int
    steps: int
    strips: int
    least: float


class Cursor(Record):
    """Where the search stands; the level is -1 when it is over."""

    level: int
    ceiling: float
    grid: int
    dearest_kg: float
    dearest_over_kg: float
    found: bool


class Tree(NamedTuple):
    """The arrays are by way and stage; then by strips, or for `fillings` by the steps of width left."""

    cursor: Table[Cursor]
    stages: Table[Stage]
    nodes: Table[Node]
    loads: Table[Load]
    most: Ints
    charges: Floats
    credits: Floats
    fillings: Floats
    knives: Ints
    best: Solution


@subroutine
def _is_cuttable(tables: Tables, tree: Tree) -> bool:
    """The rules that the tables leave out: the least fill, a firm order on each coil, and the hours."""
    coils = len(tree.loads)
    for coil in range(coils):
        load = tree.loads[coil]
        if load.way != CLOSED:
            way, firm = tables.ways[load.way], False
            tree.knives[coil] = way.knives
            for stage in range(len(tree.stages) - 1):
                order, strips = (
                    tables.orders[tree.stages[stage].order],
                    tree.nodes[coils * (1 + stage) + coil].choice,
                )
                firm = firm or (order.firm and strips > 0)
                tree.knives[coil] += strips * order.knives
            if not firm or way.room - load.room < way.least_fill:
                return False
    for line in range(len(tables.line_minutes)):
        if _minutes(tables, tree, line, coils, True) > tables.line_minutes[line] + 1e-6:
            return False
    return True


@subroutine
def _minutes(tables: Tables, tree: Tree, line: int, coils: int, knives_known: bool) -> float:
    """A line's time for the first coils; at least, if their knives are not yet known."""
    minutes = 0.0
    for coil in range(coils):
        if tree.loads[coil].way != CLOSED and tables.ways[tree.loads[coil].way].line == line:
            way, shared = tables.ways[tree.loads[coil].way], False
            for other in range(coil):
                alike = (
                    tree.loads[other].way != CLOSED
                    and tables.ways[tree.loads[other].way].knives == way.knives
                )
                shared = shared or (alike and (not knives_known or tree.knives[other] == tree.knives[coil]))
            minutes += way.run_minutes + (0.0 if shared else way.setup_minutes)
    return minutes


@subroutine
def _keep(tree: Tree, cost: float) -> None:
    coils = len(tree.loads)
    tree.cursor[0].ceiling, tree.cursor[0].found = cost, True
    for coil in range(coils):
        tree.best.ways[coil] = tree.loads[coil].way
        for stage in range(len(tree.stages) - 1):
            tree.best.strips[coil, tree.stages[stage].order] = tree.nodes[coils * (1 + stage) + coil].choice


@inlined
def _begin_order(tables: Tables, tree: Tree, stage: int) -> bool:
    """Sets out the nodes of an order.

    False if the weight that the coils have left already rules out a gain.
    """
    coils, cursor, place = len(tree.loads), tree.cursor[0], tree.stages[stage]
    first, left_kg, beyond = tree.nodes[coils * (1 + stage)], 0.0, 0.0
    width = tables.orders[place.order].width
    for coil in range(coils - 1, -1, -1):
        load, node = tree.loads[coil], tree.nodes[coils * (1 + stage) + coil]
        node.beyond, node.last = beyond, 0
        if load.way != CLOSED:
            way = tables.ways[load.way]
            node.last = min(tree.most[load.way, stage], load.room // width, way.most_strips - load.strips)
            beyond += node.last * width * way.kg_per_width
            left_kg += load.room * way.kg_per_width
    first.made = first.credit = 0.0
    worth = min(cursor.dearest_kg * left_kg, place.most_worth + cursor.dearest_over_kg * left_kg)
    return left_kg >= place.needed_kg and first.cost - worth < cursor.ceiling


@subroutine
def _next_way(tables: Tables, tree: Tree, coil: int) -> bool:
    """Takes the coil's next way that could lead to a gain, beginning with none."""
    node, child, load, span = tree.nodes[coil], tree.nodes[coil + 1], tree.loads[coil], tables.coils[coil]
    # Of coils that are alike, a later one takes no later way.
    alike = coil > 0 and tables.coils[coil - 1].first == span.first
    while node.choice < (tree.nodes[coil - 1].choice if alike else span.last - span.first):
        node.choice += 1
        load.way = span.first + node.choice - 1 if node.choice else CLOSED
        child.value, child.cost, load.room, load.strips = node.value - load.least, node.cost, 0, 0
        if load.way != CLOSED:
            way = tables.ways[load.way]
            load.room, load.steps = way.room, way.room // tree.cursor[0].grid
            child.cost += way.cost
            child.value += way.cost + tree.fillings[load.way, 0, load.steps]
            limited = way.line != NO_LINE
            if (
                limited
                and _minutes(tables, tree, way.line, coil + 1, False) > tables.line_minutes[way.line] + 1e-6
            ):
                continue
        if child.value < tree.cursor[0].ceiling:
            return True
    return False


@inlined
def _next_strips(tables: Tables, tree: Tree, level: int, stage: int, coil: int) -> bool:
    """Takes the next number of strips that could lead to a gain."""
    node, child, load, cursor = tree.nodes[level], tree.nodes[level + 1], tree.loads[coil], tree.cursor[0]
    order, way = tables.orders[tree.stages[stage].order], max(load.way, 0)
    strip_kg, margin = order.width * tables.ways[way].kg_per_width, order.value - order.over_value
    steps = tree.stages[stage].steps
    if node.choice > 0:
        load.room, load.strips = load.room + node.choice * order.width, load.strips - node.choice
        load.steps += node.choice * steps
    value = node.value - (0.0 if load.way == CLOSED else tree.fillings[way, stage, load.steps])
    while node.choice < node.last:
        node.choice += 1
        strips, room = node.choice, load.room - node.choice * order.width
        made, credit = node.made + strips * strip_kg, node.credit + tree.credits[way, stage, strips]
        if made > order.cap:
            return False
        if made + node.beyond < order.least:
            continue
        charge = tree.charges[way, stage] * (strips > 0) - order.over_value * strips * strip_kg
        child.value = value + charge - tree.credits[way, stage, strips]
        child.value += (
            0.0 if load.way == CLOSED else tree.fillings[way, stage + 1, load.steps - strips * steps]
        )
        child.cost, surplus = node.cost + charge, credit - tree.stages[stage].constant
        if coil == len(tree.loads) - 1:
            true_cost = order.nominal_price * max(0.0, made - order.nominal) - margin * min(made, order.most)
            child.value, child.cost, surplus = (
                child.value + surplus + true_cost,
                child.cost + true_cost,
                -math.inf,
            )
        if child.value + max(0.0, surplus - margin * order.most) < cursor.ceiling:
            child.made, child.credit, load.room, load.strips = made, credit, room, load.strips + strips
            load.steps -= strips * steps
            return True
    return False


@routine
def _descend(tables: Tables, tree: Tree, most: int) -> int:
    cursor, coils = tree.cursor[0], len(tree.loads)
    level, leaf = cursor.level, len(tree.nodes) - 1
    stage, coil = level // coils - 1, level % coils
    work = 0
    while level >= 0 and work < most:
        work += 1
        if not (
            _next_way(tables, tree, coil) if stage < 0 else _next_strips(tables, tree, level, stage, coil)
        ):
            level -= 1
            stage, coil = (stage, coil - 1) if coil else (stage - 1, coils - 1)
        elif level + 1 == leaf:
            if tree.nodes[leaf].cost < cursor.ceiling and _is_cuttable(tables, tree):
                _keep(tree, tree.nodes[leaf].cost)
        elif coil < coils - 1 or _begin_order(tables, tree, stage + 1):
            level += 1
            stage, coil = (stage, coil + 1) if coil < coils - 1 else (stage + 1, 0)
            tree.nodes[level].choice = -1
    cursor.level = level
    return work


@kernel
def descend(tables: Tables, tree: Tree, most: int) -> int:
    """Goes on for so many nodes, or to the end, and gives how many. Each plan found lowers the ceiling."""
    return _descend(tables, tree, most)
