"""The sequential heuristic of Chen, Song, Ouelhadj and Cui, and their correction of the rolls' values."""

from collections.abc import Iterator

import numpy as np

from trimline.optimise.deadline import Deadline
from trimline.skiving.book import Book
from trimline.skiving.rack import Rack, Run, new_rack
from trimline.skiving.solve.bounds.knapsack import BarTable, Floats, knapsack_work
from trimline.skiving.solve.search.greedy import greedy_runs

_CORRECTION = 0.3
_WIDTH_EXPONENT = 1.03
"""The paper's sigma and p."""
_CLASSES_TRIED = 4


def sequential_work(book: Book) -> float:
    """Rough microseconds for one plan."""
    if not book.items:
        return 0.0
    each = knapsack_work(book) / len(book.groups) + 100 + len(book.groups) * (8 + len(book.reels) / 30)
    return book.expected_runs * (each + (1000 if book.splices_matter else 0))


def sequential_runs(book: Book, deadline: Deadline) -> list[Run]:
    """One plan, with each roll valued at its area."""
    return _one_plan(book, _areas(book), 0.0, deadline)


def corrected_runs(book: Book, deadline: Deadline) -> Iterator[list[Run]]:
    """Plan after plan, each with the values that the ones before it have corrected."""
    values = _areas(book)
    while not deadline.expired():
        yield _one_plan(book, values, _CORRECTION, deadline)


def _areas(book: Book) -> Floats:
    """The paper values a roll at its width and compares bars per metre, which comes to the same."""
    return np.array([item.area_m2 for item in book.items])


def _one_plan(book: Book, values: Floats, correction: float, deadline: Deadline) -> list[Run]:
    rack, left, runs = new_rack(book), list(book.demand), []
    tables = {length: BarTable(book, length, values, left) for length in book.groups}
    strips = _Strips(book)
    while any(left) and not deadline.expired() and (run := _best_run(rack, strips, tables, left)):
        runs.append(run)
        used = sum(book.items[item].area_m2 * copies for item, copies in run.bar.rolls) / rack.cost(
            run.pieces
        )
        for item, copies in run.bar.rolls:
            left[item] -= copies * run.times
            roll = book.items[item]
            weight = correction * copies * run.times / roll.demand
            deserved = roll.area_m2 * roll.claims[0].order.width_mm ** (_WIDTH_EXPONENT - 1) / used
            values[item] += weight * (deserved - values[item])
        strips.use(run)
        tables[run.bar.length] = BarTable(book, run.bar.length, values, left)
    return runs + greedy_runs(book, rack, left)


class _Strips:
    """The cost of the cheapest strip-bar of each length and class, from running totals of the reels left."""

    def __init__(self, book: Book) -> None:
        total = sum(item.demand * item.length for item in book.items)
        self._left = np.array([0.0, *(float(min(reel.supply, total)) for reel in book.reels)])
        self._prices = np.array([0.0, *(reel.price for reel in book.reels)])
        self._first = np.array(book.first_reels)
        self._lengths = np.array(list(book.groups), float)[:, None]

    def use(self, run: Run) -> None:
        for piece in run.pieces:
            self._left[piece.reel + 1] -= piece.length * run.times

    def costs(self) -> Floats:
        left = np.clip(self._left, 0, self._lengths.max())
        lengths, costs = np.cumsum(left), np.cumsum(left * self._prices)
        ends = np.interp(lengths[self._first] + self._lengths, lengths, costs, right=np.inf)
        return np.asarray(np.maximum(ends - costs[self._first], 1e-300))


def _best_run(rack: Rack, strips: _Strips, tables: dict[int, BarTable], left: list[int]) -> Run | None:
    """The bar with most value for its cost. Where splices matter, the leading few are costed reel by reel."""
    book, by_length = rack.book, list(tables.values())
    best_values = np.array([table.best for table in by_length])
    outputs = best_values / strips.costs()
    chosen, chosen_output, tried = None, 0.0, 0
    for position in np.argsort(-outputs, axis=None, kind="stable"):
        group, reel_class = divmod(int(position), len(book.rooms))
        if outputs[group, reel_class] <= chosen_output or tried == _CLASSES_TRIED:
            break
        bar = by_length[group].bar(reel_class)
        wanted = min(left[item] // copies for item, copies in bar.rolls)
        if pieces := rack.pick(bar.width, bar.length, wanted):
            tried += 1
            if (output := best_values[group, reel_class] / rack.cost(pieces)) > chosen_output:
                chosen, chosen_output = Run(bar, wanted, pieces), output
            if not book.splices_matter:
                break
    return chosen._replace(times=rack.take(chosen.pieces, chosen.times)) if chosen else None
