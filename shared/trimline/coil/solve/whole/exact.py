"""Proof on a few coils: searches of the whole tree under a rising ceiling, each raising the bound."""

import math

import numpy as np

from trimline.coil.solve.whole import tuning
from trimline.coil.solve.whole.model import Model, Solution
from trimline.coil.solve.whole.relaxation import Relaxation
from trimline.coil.solve.whole.tree import Cursor, Load, Node, Stage, Tree, descend
from trimline.optimise.arrays import Floats, Ints, column, new_table
from trimline.optimise.budget import Budget


def is_small(model: Model) -> bool:
    """Whether the tree may be small enough to search."""
    coils = len(model.tables.coils)
    return coils <= tuning.MOST_EXACT_COILS and coils * len(model.least) <= tuning.MOST_EXACT_PAIRS


class Prover:
    """No plan that meets every order costs less than `bound`, which is infinite if there is none."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._model = model = relaxation.model
        self.bound = self._floor = relaxation.bound.value
        self._tree, self._root = _new_tree(relaxation)
        self._rise = tuning.FIRST_RISE * model.value * float(column(model.tables.orders, "nominal").sum())
        ways, orders = model.tables.ways, model.tables.orders
        heaviest = (column(ways, "room") * column(ways, "kg_per_width")).max()
        a_coil = column(ways, "cost").max() + self._tree.charges.max() * len(orders)
        self._dearest = len(model.tables.coils) * (a_coil + heaviest * column(orders, "nominal_price").max())
        """No plan costs more."""

    def advance(self, best_cost: float, budget: Budget) -> Solution | None:
        """Searches on, for plans below `best_cost`. Gives the last that it found."""
        tree, cursor = self._tree, self._tree.cursor[0]
        cursor.found = False
        while not budget.over and self.bound < best_cost:
            if cursor.level < 0:
                cursor.level, cursor.ceiling = 0, self._floor + self._rise
                tree.nodes[0].choice, tree.nodes[0].value = -1, self._root
                self._rise *= tuning.RISE_GROWTH
            cursor.ceiling = min(
                cursor.ceiling, best_cost - 1e-9 * abs(best_cost) if best_cost < math.inf else math.inf
            )
            work = descend(self._model.tables, tree, tuning.CALL_WORK // tuning.NODE_WORK)
            budget.spend(tuning.NODE_WORK * work)
            if cursor.found:
                best_cost = min(best_cost, cursor.ceiling)
            if cursor.level < 0:
                closed = (
                    cursor.ceiling >= best_cost - 2e-9 * abs(best_cost) if best_cost < math.inf else False
                )
                self.bound = (
                    best_cost if closed or cursor.ceiling > self._dearest else max(self.bound, cursor.ceiling)
                )
        return tree.best.copy() if cursor.found else None


def _new_tree(relaxation: Relaxation) -> tuple[Tree, float]:
    """The tree with the widest orders first, and the value of its root."""
    model, (credit, constants) = relaxation.model, relaxation.credits()
    orders, ways, offers, coils, _ = model.tables
    sequence = np.argsort(-column(orders, "width"), kind="stable")
    stage_of = np.argsort(sequence)
    limits = np.diff(relaxation.starts)
    most, charges = np.zeros((len(ways), len(orders)), np.int64), np.zeros((len(ways), len(orders)))
    credits = np.zeros((len(ways), len(orders), limits.max() + 1))
    for way, span in enumerate(ways):
        for offer in range(span.first, span.last):
            stage, strips = stage_of[offers[offer].order], limits[offer]
            most[way, stage], charges[way, stage] = strips, offers[offer].charge
            credits[way, stage, 1 : strips + 1] = credit[relaxation.starts[offer] :][:strips]
    fillings, grid = _fillings(model, sequence, most, charges[:, :, None] - credits)
    tree = Tree(
        new_table(Cursor, 1),
        new_table(Stage, len(orders) + 1),
        new_table(Node, len(coils) * (len(orders) + 1) + 1),
        new_table(Load, len(coils)),
        most,
        charges,
        credits,
        fillings,
        np.zeros(len(coils), np.int64),
        model.nothing(),
    )
    worth = column(orders, "value") * column(orders, "most")
    column(tree.stages, "order")[:-1], column(tree.stages, "constant")[:-1] = sequence, constants[sequence]
    column(tree.stages, "steps")[:-1] = column(orders, "width")[sequence] // grid
    for name, amounts in (("needed_kg", model.least), ("most_worth", worth)):
        column(tree.stages, name)[:-1] = np.cumsum(amounts[sequence][::-1])[::-1]
    opened = column(ways, "cost") + fillings[np.arange(len(ways)), 0, column(ways, "room") // grid]
    column(tree.loads, "least")[:] = [min(0.0, opened[coil.first : coil.last].min()) for coil in coils]
    cursor = tree.cursor[0]
    cursor.level, cursor.grid = -1, grid
    cursor.dearest_kg, cursor.dearest_over_kg = (
        column(orders, "value").max(),
        column(orders, "over_value").max(),
    )
    return tree, float(constants.sum() + column(tree.loads, "least").sum())


def _fillings(model: Model, sequence: Ints, most: Ints, costs: Floats) -> tuple[Floats, int]:
    """For each way, stage and width left, the least that the orders from that stage on can add; and the grid.

    Where the widths have no common measure that is coarse enough, they are rounded down, and any trim is
    allowed.
    """
    orders, ways = model.tables[:2]
    measure = math.gcd(*column(orders, "width").tolist())
    widest = int(column(ways, "room").max())
    grid = max(measure, -(-widest * most.size // tuning.MOST_TABLE_CELLS), widest // tuning.MOST_GRID_STEPS)
    fillings = np.zeros((len(ways), len(orders) + 1, widest // grid + 1))
    for position, way in enumerate(ways):
        table = fillings[position]
        if grid == measure:
            table[-1, (way.room - way.least_fill - way.room % grid) // grid + 1 :] = math.inf
        for stage in reversed(range(len(orders))):
            order, table[stage] = orders[sequence[stage]], table[stage + 1]
            for strips in range(1, most[position, stage] + 1):
                steps = strips * (order.width // grid)
                cost = (
                    costs[position, stage, strips]
                    - order.over_value * strips * order.width * way.kg_per_width
                )
                np.minimum(
                    table[stage, steps:], table[stage + 1, : -steps or None] + cost, out=table[stage, steps:]
                )
    return fillings, grid
