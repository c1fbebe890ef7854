"""The compiled searches over one shape, with their state between calls."""

import random
from collections.abc import Sequence
from copy import deepcopy

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.dice import new_dice
from trimline.rounds.solve import tuning
from trimline.rounds.solve.model import Model, Solution
from trimline.rounds.solve.search.branching import Tree, branch
from trimline.rounds.solve.search.shapes import Shape
from trimline.rounds.solve.search.sides import Choice, Coils, Work, widest
from trimline.rounds.solve.search.wandering import wander


class Table:
    """Lengths on some of the model's `columns`. With `by_size`, orders that share a set-up are one."""

    def __init__(self, model: Model, columns: Ints, *, by_size: bool) -> None:
        self.model, self.columns, lengths = model, columns, model.lengths(columns)
        groups = np.unique(model.sizes, return_inverse=True)[1] if by_size else np.arange(len(lengths))
        sizes = np.bincount(groups, lengths[:, -1])
        self.rows: Ints = np.argsort(np.argsort(-sizes, kind="stable"))[groups]
        """Of each order, from the largest row."""
        self.lengths: Floats = np.array([np.bincount(self.rows, column) for column in lengths.T])


class _Search:
    def __init__(self, table: Table, shape: Shape) -> None:
        self.shape, self._table, counts = shape, table, [len(form) for form in shape]
        strips = np.array([float(strips) for form in shape for strips in form])
        coils = np.repeat(np.arange(len(shape)), counts)
        self._coils = Coils(
            table.model.widths[table.columns], table.lengths, np.cumsum([0, *counts]), coils, strips
        )
        sides, rows = len(strips), table.lengths.shape[1]
        weights, trial, loads = np.zeros((3, sides))
        self._work = Work(
            np.zeros((sides, rows)), weights, trial, loads, np.zeros(rows, np.int64), np.zeros(rows)
        )
        self._best = Choice(np.zeros(sides, np.int64), np.zeros(rows, np.int64), np.full(1, np.inf))
        self.cells = sides * rows + 40
        """A measure of the work in one trial or node."""
        self.slice = max(1, tuning.SLICE_CELLS // self.cells)

    def _solution(self) -> Solution:
        """Sides without width are dropped. Spare width goes to a twin, or else to a third strip."""
        model, coils, columns = self._table.model, self._coils, self._table.columns[self._best.widths]
        last, slittings = len(model.widths) - 1, []
        for coil, form in enumerate(self.shape):
            own = columns[coils.starts[coil] : coils.starts[coil + 1]]
            strips = sorted(np.repeat(own, form)[np.repeat(own, form) > 0].tolist())
            if len(strips) == 2 and strips[0] == strips[1] != last - strips[0] and sum(form) > 2:
                strips.append(
                    int(np.searchsorted(model.widths, model.widths[-1] - 2 * model.widths[strips[0]] + 1e-7))
                    - 1
                )
            if 0 < len(strips := [it for it in strips if it]) < 3 and (
                len(strips) == 1 or sum(strips) < last
            ):
                wider = last - strips[0] if len(strips) == 2 else last
                own[np.flatnonzero(own == strips[-1])[-1]], strips[-1] = wider, wider
            slittings.append(tuple(sorted(strips)))
        sides = self._best.sides[self._table.rows]
        return Solution(
            columns[sides], model.counts, [slittings[coil] for coil in coils.coils[sides].tolist()]
        )


class Wanderer(_Search):
    """The local search. It knows nothing of set-ups."""

    def __init__(self, table: Table, shape: Shape, source: random.Random) -> None:
        super().__init__(table, shape)
        self._dice, self._current = new_dice(source), deepcopy(self._best)

    @property
    def length(self) -> float:
        """The least since `start_at`."""
        return float(self._best.length[0])

    def start_at(self, narrowest: Sequence[float]) -> None:
        """Goes on from coils whose first sides are about so wide, in turn, and whose others are even."""
        coils, widths = self._coils, self._current.widths
        widths[:] = 0
        for coil, (form, wanted) in enumerate(
            zip(self.shape, np.resize(narrowest, len(self.shape)), strict=True)
        ):
            for side in range(first := coils.starts[coil], first + len(form)):
                width = wanted if side == first else (coils.widths[-1] - wanted) / max(1, sum(form[1:]))
                near = (
                    np.searchsorted(coils.widths, width)
                    if side < first + len(form) - 1
                    else len(coils.widths)
                )
                widths[side] = min(near, widest(coils, widths, side))
        self._current.length[0] = self._best.length[0] = 4 * coils.lengths[-1].sum()

    def wander(self, trials: int) -> Solution | None:
        """The best solution since `start_at`, if these trials improve it."""
        before = self.length
        wander(self._coils, self._work, self._current, self._best, self._dice, trials)
        return self._solution() if self.length < before else None


class Brancher(_Search):
    """The branch and bound, for one of so many `parts` of the range of the first side."""

    def __init__(self, table: Table, shape: Shape, part: int, parts: int) -> None:
        super().__init__(table, shape)
        model, coils, (sides, rows) = table.model, self._coils, self._work.table.shape
        follows, mates, setups = np.full(sides, -1), np.full(rows, -1), np.zeros(rows)
        no_narrower = [
            strips * form[side:].count(strips) for form in shape for side, strips in enumerate(form)
        ]
        choices = np.searchsorted(coils.widths, coils.widths[-1] / np.array(no_narrower) + 1e-7)
        apart = np.zeros(sides, np.int64)
        for side, coil in enumerate(coils.coils.tolist()):
            if side > coils.starts[coil] and coils.strips[side] == coils.strips[side - 1]:
                follows[side] = side - 1
            elif side == coils.starts[coil] and coil and shape[coil] == shape[coil - 1]:
                follows[side] = coils.starts[coil - 1]
                apart[side] = len(shape[coil]) == 2 and shape.count(shape[coil]) <= choices[side]
        for orders in model.shared_setups:
            own = np.sort(table.rows[orders])
            mates[own[1:]], setups[table.rows[orders]] = (
                own[:-1],
                model.setup_costs[orders] * 1000 / model.widths[-1],
            )
        height = sides * (rows + len(coils.widths).bit_length() + 1) + 4
        lowest, highest = np.zeros((2, height, sides), np.int64)
        fixed, last_sides = np.zeros((2, height), np.int64)
        self._tree = Tree(
            lowest, highest, np.zeros((height, sides)), fixed, last_sides, follows, apart, mates, setups
        )
        self._tree.weights[0] = coils.strips / np.bincount(coils.coils, coils.strips)[coils.coils]
        highest[0] = choices - 1
        if len(shape[0]) > 1:
            lowest[0, 0], highest[0, 0] = choices[0] * part // parts, choices[0] * (part + 1) // parts - 1
        self.height = int(len(shape[0]) > 1 or not part)
        """Of the stack: 0 once the search is over."""

    def branch(self, length: float, gap: float) -> Solution | None:
        """Looks for one more slice for a solution `gap` below `length`, and gives any below it."""
        self._best.length[0] = length
        self.height = branch(self._coils, self._work, self._tree, self._best, self.height, self.slice, gap)
        return self._solution() if self._best.length[0] < length else None
