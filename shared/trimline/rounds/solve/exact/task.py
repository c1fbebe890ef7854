"""What a supply is given to work on, and what each does with it."""

import random
from abc import ABC, abstractmethod

import numpy as np

from trimline.optimise.arrays import Floats, Ints
from trimline.optimise.deadline import Deadline
from trimline.optimise.search import Search
from trimline.rounds.plan import RoundsPlan
from trimline.rounds.solve import tuning
from trimline.rounds.solve.convert import Standing


class Task(ABC):
    """One model in one step. `seconds` is its share of the time limit, from which work is budgeted."""

    def __init__(
        self, standing: Standing, search: Search[RoundsPlan], deadline: Deadline, seconds: float
    ) -> None:
        self.standing, self.model, self.deadline, self._seconds = standing, standing.model, deadline, seconds
        self.seed, self.workers = search.seed, min(search.workers, tuning.MOST_WORKERS)
        self.random: random.Random = search.random(self.model.orders[0].id)

    @abstractmethod
    def price(self) -> Floats:
        """Step one: proves a bound, and gives the prices behind it."""

    @abstractmethod
    def draft(self, prices: Floats) -> None:
        """Step two: a local search."""

    @abstractmethod
    def improve(self, prices: Floats) -> None:
        """Step three: closes the gap."""

    @property
    def is_over(self) -> bool:
        """Whether there is nothing left to gain, or no time."""
        return self.standing.finished or self.deadline.expired()

    def passes(self, cells: int, most: int) -> int:
        """How many passes over a table of this size one phase may make."""
        return max(3, min(most, int(self._seconds * tuning.CELLS_A_SECOND / cells)))


def spread(columns: int, rows: int) -> Ints:
    """All of these columns, or as many as a table of `rows` has room for, evenly spread end to end."""
    kept = min(columns, max(2, tuning.MOST_CELLS // rows))
    return np.unique(np.linspace(0, columns - 1, kept).round()).astype(np.int64)
