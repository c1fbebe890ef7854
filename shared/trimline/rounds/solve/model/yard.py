"""The coils in stock: a column for each width and steel, and in it a lot for the lines that serve alike."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from trimline.core.eligibility import Eligibility, stock_preference
from trimline.core.problem import folded
from trimline.optimise.arrays import Flags, Floats, Ints
from trimline.rounds.problem import RoundsProblem, RoundsStock

MICROMETRES = 10**6


@dataclass(frozen=True)
class Yard:
    """Lots and their lines are in the order in which the mill would rather use them."""

    widths: Floats
    steels: Ints
    """For each column, the number of its grade and thickness. `max_widths` holds for each."""
    lots: list[list[RoundsStock]]
    columns: Ints
    capacities: Floats
    usable: Flags
    """By class of order and lot. So is `substitute`."""
    substitute: Flags

    def by_column(self, of_lots: Floats) -> Floats:
        """The sum over each column's lots."""
        return np.bincount(self.columns, of_lots, len(self.widths)).astype(np.float64)

    def allot(self, runs: Sequence[tuple[int, int, float]]) -> list[Counter[int] | None]:
        """For each (class, column, metres) in turn, its micrometres from each lot; None if it does not fit.

        Earlier runs move to other lots where that makes room, as in a maximum flow.
        """
        room = [held if math.isinf(held) else round(held * MICROMETRES) for held in self.capacities.tolist()]
        taken: list[Counter[int] | None] = []
        users: dict[int, list[tuple[list[int], Counter[int]]]] = defaultdict(list)
        for order_class, column, metres in runs:
            lots = np.flatnonzero(self.usable[order_class] & (self.columns == column)).tolist()
            wanted, own = round(metres * MICROMETRES), Counter[int]()
            while wanted and (path := _path(lots, room, users)):
                moved = int(min(wanted, room[path[0][1]], *(it[left] for it, _, left in path[:-1])))
                for flows, lot, left in path[:-1]:
                    flows.update({lot: moved, left: -moved})
                own[path[-1][1]] += moved
                room[path[0][1]], wanted = room[path[0][1]] - moved, wanted - moved
            fits = wanted <= 1 and bool(own)  # Lengths are rounded to the micrometre.
            for lot in () if fits else own:
                room[lot] += own[lot]
            for lot in lots if fits and len(lots) > 1 else ():
                users[lot].append((lots, own))
            own[next(iter(own), 0)] += wanted
            taken.append(own if fits else None)
        return taken


def _path(
    lots: list[int], room: list[float], users: dict[int, list[tuple[list[int], Counter[int]]]]
) -> list[tuple[Counter[int], int, int]]:
    """From a lot with room back to one of `lots`: each run that moves, its new lot and its old."""
    reached = {lot: (Counter[int](), lot, -1) for lot in lots}
    queue = list(lots)
    for lot in queue:
        if room[lot] > 0:
            path = [reached[lot]]
            while path[-1][2] >= 0:
                path.append(reached[path[-1][2]])
            return path
        for others, flows in users[lot]:
            for other in others if flows[lot] > 0 else ():
                if other not in reached:
                    reached[other] = flows, other, lot
                    queue.append(other)
    return []


def yards_of(problem: RoundsProblem) -> Iterator[tuple[Yard, list[int], list[int]]]:
    """Each yard that shares no order with another, with the positions of its orders and their classes."""
    rules, steels = Eligibility(problem), {}
    lines_of: dict[int, list[int]] = defaultdict(list)
    for position, line in enumerate(problem.stock):
        if line.count != 0:
            lines_of[rules.stock_classes[position]].append(position)
            steels[position] = rules.thickness_of(line) or 0.0, folded(rules.grade_of(line) or "")
    orders_of: dict[int, list[int]] = defaultdict(list)
    for position, order_class in enumerate(rules.order_classes):
        orders_of[order_class].append(position)
    groups: list[tuple[set[tuple[float, str]], list[int]]] = []
    for order_class, usable in enumerate(rules.usable):
        if own := {steels[lines_of[it][0]] for it in usable if lines_of[it]}:
            joined = [group for group in groups if group[0] & own]
            groups = [group for group in groups if not group[0] & own]
            groups.append(
                (own.union(*(it for it, _ in joined)), [c for _, its in joined for c in its] + [order_class])
            )
    for _, classes in sorted(groups, key=lambda group: min(group[0])):
        users: dict[int, list[int]] = defaultdict(list)
        for number, order_class in enumerate(classes):
            for stock_class in rules.usable[order_class]:
                users[stock_class].append(number)
        lots: dict[tuple[float, tuple[float, str], tuple[int, ...]], list[int]] = defaultdict(list)
        lines = {it: problem.stock[it] for stock_class in users for it in lines_of[stock_class]}
        for at in sorted(lines, key=lambda it: (stock_preference(lines[it]), lines[it].length_m, it)):
            lots[lines[at].width_mm, steels[at], tuple(users[rules.stock_classes[at]])].append(at)
        columns = {key: column for column, key in enumerate(sorted({key[:2] for key in lots}))}
        allowed, substitute = np.zeros((2, len(classes), len(lots)), np.bool_)
        for lot, ((_, _, numbers), held) in enumerate(lots.items()):
            allowed[numbers, lot] = True
            substitute[numbers, lot] = [
                rules.is_substitute(orders_of[classes[it]][0], held[0]) for it in numbers
            ]
        kinds = sorted({steel for _, steel in columns})
        yard = Yard(
            np.array([width for width, _ in columns]),
            np.array([kinds.index(steel) for _, steel in columns]),
            [[lines[at] for at in held] for held in lots.values()],
            np.array([columns[key[:2]] for key in lots]),
            np.array(
                [sum(lines[at].length_m * (lines[at].count or math.inf) for at in it) for it in lots.values()]
            ),
            allowed,
            substitute,
        )
        members = sorted(
            (at, number) for number, order_class in enumerate(classes) for at in orders_of[order_class]
        )
        yield yard, [at for at, _ in members], [number for _, number in members]
