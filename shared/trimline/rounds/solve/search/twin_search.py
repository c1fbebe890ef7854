"""The state of the compiled searches over one way to spend the widths: some pairs and an unslit coil."""

import numpy as np

from trimline.rounds.solve.bounds.book import Book, Choice
from trimline.rounds.solve.bounds.lattices import Floats, Ints
from trimline.rounds.solve.bounds.slits import Slits
from trimline.rounds.solve.search import twin_kernels

_DRAWS_PER_TRIAL = 9


class TwinSearch:
    """Searches the slits in `columns`. Orders may also go to `unslit_widths`, at `unslit_lengths` metres."""

    def __init__(
        self, book: Book, slits: Slits, columns: Ints, pairs: int, unslit_widths: Ints, unslit_lengths: Floats
    ) -> None:
        self._book, self._unslit_widths = book, unslit_widths
        self._sequence = np.argsort(-slits.wide[:, 0], kind="stable")
        self._positions = slits.positions[columns]
        self._narrow = np.ascontiguousarray(slits.narrow[np.ix_(self._sequence, columns)].T)
        self._wide = np.ascontiguousarray(slits.wide[np.ix_(self._sequence, columns)].T)
        self._shares = np.clip(book.widths[self._positions] / book.widths[-1], 1e-9, 0.5)
        self.pairs = pairs = min(pairs, len(columns))
        self._table = np.empty((2 * pairs + 1, len(self._sequence)))
        self._table[-1] = unslit_lengths[self._sequence]
        self._work = np.ones((3, 2 * pairs + 2))
        self._wandering = np.zeros((3, pairs + len(self._sequence)), np.int64)
        self._wandered = np.full(2, 4 * slits.wide[:, 0].sum())
        self._branching = self._wandering.copy()
        self._nodes, self._node_weights = np.zeros((0, 0), np.int64), np.zeros((0, 0))
        self._top = 0

    @property
    def cells(self) -> int:
        """A measure of the work in one trial or node."""
        return self._table.size + 40

    @property
    def exhausted(self) -> bool:
        return self._top == 0

    def start_at(self, positions: Ints) -> None:
        """Has the local search go on from the slits nearest to these."""
        nearest = np.minimum(np.searchsorted(self._positions, positions), len(self._positions) - 1)
        self._wandering[1, : self.pairs] = np.resize(nearest, self.pairs)
        self._wandered[:] = 4 * self._wide[0].clip(max=1e15).sum()

    def wander(self, trials: int, chance: np.random.Generator) -> Choice | None:
        """The best choice since `start_at`, if these trials improve it."""
        before, draws = self._wandered[0], chance.random((trials, _DRAWS_PER_TRIAL))
        twin_kernels.wander(
            self._narrow,
            self._wide,
            self._table,
            self._shares,
            draws,
            self._wandering,
            self._wandered,
            self._work,
        )
        return self._choice(self._wandering[0]) if self._wandered[0] < before else None

    def plant(self) -> None:
        """Starts the branch and bound from its root."""
        pairs, slits = self.pairs, len(self._positions)
        height = self._table.size + pairs * (slits.bit_length() + 1) + 4
        self._nodes = np.zeros((height, 2 * pairs + 2), np.int64)
        self._node_weights = np.ones((height, 2 * pairs + 1))
        self._nodes[0, : 2 * pairs] = [*range(pairs), *range(slits - pairs, slits)]
        self._node_weights[0, :-1] = [0.3, 0.7] * pairs
        self._top = 1

    def branch(self, nodes: int, length: float, gap: float) -> Choice | None:
        """Goes on looking for a choice that is `gap` below `length` metres, and gives any that is below."""
        lengths = np.array([length])
        self._top = twin_kernels.branch(
            self._narrow,
            self._wide,
            self._table,
            self._nodes,
            self._node_weights,
            self._top,
            nodes,
            gap,
            self._branching,
            lengths,
            self._work,
        )
        return self._choice(self._branching[0]) if lengths[0] < length else None

    def _choice(self, solution: Ints) -> Choice:
        narrow = self._positions[solution[: self.pairs]]
        twins = np.column_stack([narrow, len(self._book.widths) - 1 - narrow]).ravel()
        sides = np.empty(len(self._sequence), np.int64)
        sides[self._sequence] = solution[self.pairs :]
        widths = np.where(sides < len(twins), twins[np.minimum(sides, len(twins) - 1)], self._unslit_widths)
        return Choice(widths, self._book.counts)
