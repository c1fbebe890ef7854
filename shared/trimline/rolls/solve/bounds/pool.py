"""The patterns known so far, as a sparse matrix."""

from collections import Counter
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from trimline.rolls.model import Floats, Model, Pattern
from trimline.rolls.solve.bounds.residual import Residual, Valuation


class Pool:
    def __init__(self, model: Model) -> None:
        self._model = model
        self.patterns: list[Pattern] = []
        self.index: dict[Pattern, int] = {}
        self.sources, self._rooms = np.empty((2, 0), np.int64)
        self._columns, self._items, self._copies = np.empty((3, 0), np.int64)

    def add(self, patterns: Iterable[Pattern]) -> list[Pattern]:
        """Adds those that are new, and returns them."""
        new = [pattern for pattern in dict.fromkeys(patterns) if pattern not in self.index]
        entries = []
        for pattern in new:
            column = self.index[pattern] = len(self.patterns)
            self.patterns.append(pattern)
            entries += [(column, item, copies) for item, copies in Counter(pattern.pieces).items()]
        if new:
            columns, items, copies = np.array(entries, np.int64).T
            self._columns = np.concatenate((self._columns, columns))
            self._items = np.concatenate((self._items, items))
            self._copies = np.concatenate((self._copies, copies))
            self.sources = np.concatenate((self.sources, [pattern.source for pattern in new]))
            self._rooms = np.concatenate((self._rooms, [self._model.room(pattern) for pattern in new]))
        return new

    def usable(self, residual: Residual) -> NDArray[np.bool_]:
        """Which patterns could be run at least once."""
        usable: NDArray[np.bool_] = (self._rooms <= residual.waste) & (residual.available[self.sources] > 0)
        usable[self._columns[self._copies > residual.most[self._items]]] = False
        return usable

    def worth(self, prices: Floats) -> Floats:
        weights = prices[self._items] * self._copies
        return np.bincount(self._columns, weights, len(self.patterns)).astype(np.float64)

    def most_promising(self, residual: Residual, valuation: Valuation, limit: int) -> list[Pattern]:
        """The usable patterns that lose least under a valuation in money."""
        losses = np.maximum(self._model.costs, valuation.yields)[self.sources] - self.worth(valuation.prices)
        order = np.argsort(losses, kind="stable")
        return [self.patterns[column] for column in order[self.usable(residual)[order]][:limit]]
