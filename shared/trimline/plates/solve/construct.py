"""Builds a solution slab by slab, at any size: the hardest piece picks a slab, and others fill it."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from trimline.optimise.arrays import Ints
from trimline.optimise.budget import Budget
from trimline.optimise.search import comes_before
from trimline.plates.problem import MOST_PIECES_ON_A_SLAB
from trimline.plates.solve import tuning
from trimline.plates.solve.model import OWN_GRADE, Model
from trimline.plates.solve.model.pattern import Pattern, Solution, book, pattern_of


def complete(model: Model, start: Solution, budget: Budget) -> Solution:
    """`start`, more slabs for as much as possible of what it leaves open, and optional pieces in the trim."""
    hurried = int(np.count_nonzero(model.required)) > tuning.MOST_UNHURRIED_ORDERS
    best = start + _Builder(model, start, crowded=False, urgent_first=hurried).build(budget)
    for urgent_first in (True, False) if model.tiers.any() else (False,):
        if model.missing(best).any() and not budget.over:
            other = start + _Builder(model, start, crowded=True, urgent_first=urgent_first).build(budget)
            best = other if comes_before(model.rank(other), model.rank(best)) else best
    return _topped_up(model, best, budget) if model.optional.any() else best


def _topped_up(model: Model, solution: Solution, budget: Budget) -> Solution:
    spare, result = (model.demand - model.made(solution)) * model.optional, solution.copy()
    largest_first = np.argsort(-model.area, kind="stable")
    for pattern, slabs in solution.items():
        while slabs and not budget.over:
            orders = largest_first[spare[largest_first] > 0][: tuning.MOST_COMPANIONS]
            options = (_fill(model, pattern, orders, spare, True, closed) for closed in (True, False))
            best = min(
                pattern, *options, key=lambda one: [float(f"{each:.9g}") for each in model.sawn(one)[1]]
            )
            budget.spend(3 * len(best.orders()))
            if best == pattern:
                break
            added = Counter(best.orders()) - Counter(pattern.orders())
            count = int(min(slabs, *(spare[order] // used for order, used in added.items())))
            spare[list(added)] -= count * np.array(list(added.values()))
            result.update({best: count, pattern: -count})
            slabs -= count
    return +result


class _Builder:
    """`crowded` lets thinner pieces share a slab, and `urgent_first` serves the tiers of urgency in turn."""

    def __init__(self, model: Model, start: Solution, *, crowded: bool, urgent_first: bool) -> None:
        self._model, self._crowded = model, crowded
        self._open, self._left = model.missing(start), model.left(start)
        longest = np.maximum(model.along[::2], model.across[::2])
        queue = np.lexsort((-model.area * longest, -model.thickness, model.tiers * urgent_first))
        self._queue = queue[self._open[queue] > 0]
        self._trials = min(round(tuning.GREEDY_TRIALS / (1 + len(self._queue))), tuning.MOST_SLABS_COMPARED)

    def build(self, budget: Budget) -> Solution:
        solution: Solution = Counter()
        for position, order in enumerate(self._queue.tolist()):
            while self._open[order] and self._left.any() and not budget.over:
                pattern = self._best_pattern(position)
                budget.spend(1 + len(self._left) / tuning.LINES_A_PIECE)
                if not pattern:
                    break
                line = pattern.view // self._model.ways
                count = book(pattern, int(self._left[line]), self._open)
                solution[pattern] += count
                self._left[line] -= count
                budget.spend(len(set(pattern.orders())))
        return solution

    def _best_pattern(self, position: int) -> Pattern | None:
        model, order = self._model, self._queue[position : position + 1]
        lines = np.flatnonzero(self._left)
        if not len(lines := lines[model.fits(order, lines)[:, 0]]):
            return None
        companions = self._companions(position)
        wanted, room = float(model.area[companions] @ self._open[companions]), model.room[lines]
        promise = model.rates[lines] * np.maximum(room / wanted, 1) ** tuning.OVERSIZE_POWER
        ranking = np.lexsort((model.seniority[lines], room, promise, model.access(order, lines)[:, 0]))
        fills = (
            _fill(model, Pattern(view, ()), companions, self._open, flat)
            for line in lines[ranking[: max(self._trials, 1)]].tolist()
            for view in range(line * model.ways, (line + 1) * model.ways)
            for flat in ((True, False) if self._trials > 1 else (True,))
        )
        patterns = (pattern for pattern in fills if pattern.shelves)
        return min(patterns, key=self._merit) if self._trials else next(patterns)

    def _merit(self, pattern: Pattern) -> tuple[float, ...]:
        model, view, orders = self._model, self._model.view(pattern.view), np.array(pattern.orders())
        volume = float(model.footprint[orders] @ model.thickness_on(view, orders))
        if self._crowded:
            return -volume / (view.length * view.depth * view.thickness), view.reluctance
        stands_in = (model.access(orders, np.array([view.line])) != OWN_GRADE).any()
        heights = sum(max(model.sides[stack[0]][1] for stack in shelf) for shelf in pattern.shelves)
        rate = model.cost(pattern) / float(model.urge[orders].sum())
        return float(f"{rate:.6g}"), stands_in, view.reluctance / volume, heights * view.length

    def _companions(self, position: int) -> Ints:
        """The order at `position`, then a spread of the open orders that may share its slab."""
        waiting = self._queue[position : position + 50 * tuning.MOST_COMPANIONS]
        waiting = waiting[self._open[waiting] > 0]
        if not self._crowded:
            thickness = self._model.thickness[waiting]
            waiting = waiting[(thickness >= tuning.LIKE_THICKNESS * thickness[0]) | (thickness == 0)]
        half = tuning.MOST_COMPANIONS // 2
        return np.concatenate([waiting[:half], waiting[half :: max(1, len(waiting) // half)]])


def _fill(
    model: Model, start: Pattern, orders: Ints, wanted: Ints, flat: bool, closed: bool = False
) -> Pattern:
    """First fit, in the order given. A piece that opens a shelf lies `flat` or stands, unless `closed`."""
    view, sides = model.view(start.view), model.sides
    shelves = [list(shelf) for shelf in start.shelves]
    heights = [max(sum(sides[shape][1] for shape in stack) for stack in shelf) for shelf in shelves]
    ends = [view.length - sum(max(sides[shape][0] for shape in one) for one in shelf) for shelf in shelves]
    top = (view.depth - sum(heights)) * (not closed)
    places = MOST_PIECES_ON_A_SLAB - len(start.orders())
    largest_gap = view.length * view.depth

    def fitting(shapes: Sequence[int], along: float, across: float) -> list[int]:
        return [shape for shape in shapes if sides[shape][0] <= along and sides[shape][1] <= across]

    for order in orders[model.fits(orders, np.array([view.line]))[0]].tolist():
        if sides[2 * order][0] * sides[2 * order][1] > largest_gap:
            continue
        shapes = [2 * order, 2 * order + 1] if model.rotates[order] else [2 * order + view.turned]
        shapes.sort(key=lambda shape: sides[shape][0])
        count, index = min(int(wanted[order]), places), 0
        while count and (index < len(shelves) or fitting(shapes, view.length, top)):
            ways = shapes
            if index == len(shelves):
                opener = fitting(shapes, view.length, top)[-flat]
                shelves.append([])
                heights, ends = [*heights, sides[opener][1]], [*ends, view.length]
                top, ways = top - heights[-1], [opener, *shapes]
            for shape in fitting(ways, ends[index], heights[index]):
                copies = min(count, int(ends[index] // sides[shape][0]))
                shelves[index] += [(shape,)] * copies
                ends[index] -= copies * sides[shape][0]
                count, places = count - copies, places - copies
            index += 1
        if not shelves:
            break
        largest_gap = max(view.length * top, *map(float.__mul__, ends, heights))
    return pattern_of(start.view, shelves)
