"""The problem in the solvers' units: which pieces may go on which slab, and what a solution costs."""

from collections.abc import Iterable
from functools import cached_property, lru_cache

import numpy as np

from trimline.core.eligibility import Eligibility, stock_preference
from trimline.core.problem import urgency_tiers
from trimline.optimise.arrays import Flags, Floats, Ints
from trimline.optimise.integers import Grid
from trimline.plates.problem import PlatesProblem
from trimline.plates.solve import tuning
from trimline.plates.solve.model.pattern import Pattern, Solution, book, without_surplus
from trimline.plates.solve.model.remnants import Remnants
from trimline.plates.solve.model.sawing import Saw
from trimline.plates.solve.model.view import View, view_of, worths

BARRED, OWN_GRADE, SUBSTITUTE = range(3)


class Model:
    """Orders and stock lines go by their positions. Line i has `ways` views, from `i * ways` on.

    A thickness of 0 is none: such an order is as thick as its slab, and such a slab is a plain sheet.
    """

    def __init__(self, problem: PlatesProblem) -> None:
        self.problem, self.settings, self._rules = problem, problem.settings, Eligibility(problem)
        orders, self.blank_mm = problem.orders, problem.stock_default("thickness_mm") or 0
        sizes = np.array(
            [(line.width_mm, line.height_mm, line.thickness_mm or 0) for line in orders]
            + [(line.width_mm, line.height_mm, line.thickness_mm or self.blank_mm) for line in problem.stock]
            + [(self.settings.kerf_mm, self.settings.edge_trim_mm, 1)]
        )
        self.grid = Grid.of(np.unique(sizes).tolist())
        steps = np.rint(sizes * 1e6) // self.grid.millionths
        pieces, slabs, (self.kerf, self.trim, _) = steps[: len(orders)], steps[len(orders) : -1], steps[-1]
        self.along: Floats = pieces[:, :2].ravel() + self.kerf
        self.across: Floats = pieces[:, 1::-1].ravel() + self.kerf
        self.thickness: Floats = pieces[:, 2].copy()
        self.area: Floats = self.along[::2] * self.across[::2]
        self.footprint: Floats = pieces[:, 0] * pieces[:, 1]
        self.sides: list[list[float]] = np.c_[self.along, self.across, self.thickness.repeat(2)].tolist()
        self.rotates: Flags = np.array([order.rotate for order in orders], bool)
        self.rotates &= pieces[:, 0] != pieces[:, 1]
        self.optional: Flags = np.array([order.optional for order in orders], bool)
        self.ordered: Ints = np.array([order.count for order in orders], np.int64)
        self.tiers: Ints = np.array(urgency_tiers(orders), np.int64)
        self.urge: Floats = np.array([problem.order_size(order) / max(order.count, 1) for order in orders])
        """What a missing piece weighs when stock is short."""
        self.urge *= ~self.optional
        self.slab_width, self.slab_height = (slabs[:, :2] - 2 * self.trim + self.kerf).T.copy()
        self.gauge: Floats = slabs[:, 2].copy()
        self.room: Floats = np.maximum(self.slab_width, 1) * np.maximum(self.slab_height, 1)
        most = int(self.ordered.sum())
        counts = [most if slab.count is None else min(slab.count, most) for slab in problem.stock]
        self.supply: Ints = np.array(counts, np.int64)
        self.orders, self.lines = np.arange(len(orders)), np.arange(len(counts))
        self.ways = 2 if self.settings.first_cut == "any" else 1
        self._classes = np.array(self._rules.order_classes, int), np.array(self._rules.stock_classes, int)
        self._is_free = self._rules.is_free
        self.view = lru_cache(maxsize=None)(self._view)
        self.cost = lru_cache(maxsize=tuning.MOST_REMEMBERED)(self._cost)
        self.sawn = lru_cache(maxsize=tuning.MOST_REMEMBERED)(self._sawn)
        self.demand: Ints = self.ordered * self._fits_any_slab()
        """The most to cut of each order. `required` is the least, which leaves out the optional ones."""
        self.required: Ints = self.demand * ~self.optional
        self.short: Flags = np.zeros(len(orders), bool)
        """The orders that the stock is proven not to hold all together."""

    def access(self, orders: Ints, lines: Ints) -> Ints:
        """For each line and order, whether its steel is `BARRED`, the `OWN_GRADE` or a `SUBSTITUTE`."""
        if self._is_free:
            return np.full((len(lines), len(orders)), OWN_GRADE)
        (_, wishes, by_wish), (_, steels, by_steel) = (
            np.unique(classes[chosen], return_index=True, return_inverse=True)
            for classes, chosen in zip(self._classes, (orders, lines), strict=True)
        )
        allows, stands_in, asked = self._rules.allows, self._rules.is_substitute, orders[wishes].tolist()
        table = [
            [allows(one, at) and 1 + stands_in(one, at) for one in asked] for at in lines[steels].tolist()
        ]
        return np.array(table, np.int64).reshape(len(steels), len(wishes))[np.ix_(by_steel, by_wish)]

    def fits(self, orders: Ints, lines: Ints) -> Flags:
        """For each line and order, whether a piece may be cut from it, whatever its count."""
        width, height = self.along[2 * orders], self.across[2 * orders]
        wide, high = self.slab_width[lines, None], self.slab_height[lines, None]
        flat = (width <= wide) & (height <= high) | self.rotates[orders] & (height <= wide) & (width <= high)
        thin = self.thickness[orders] <= self.gauge[lines, None]
        return np.asarray(flat & thin & (self.access(orders, lines) != BARRED))

    def piece_costs(self, view: View, orders: Ints) -> Floats:
        """A piece takes a cut, and is that much less scrap. Optional ones count as the best leftovers do."""
        volume = self.footprint[orders] * self.thickness_on(view, orders)
        rates: Floats = np.where(self.optional[orders], view.recovery, view.scrap_rate)
        return view.cut_cost - rates * volume

    def thickness_on(self, view: View, orders: Ints) -> Floats:
        """Of each order's pieces on this slab."""
        return np.where(self.thickness[orders] > 0, self.thickness[orders], view.thickness)

    def shape_costs(self, view: View, orders: Ints) -> Floats:
        """For both shapes of each order, its cost with what lies on top; infinite where it is not legal."""
        shapes = (2 * orders[:, None] + (0, 1)).ravel()
        along, across = self.along[shapes], self.across[shapes]
        legal = self.fits(orders, np.array([view.line]))[0].repeat(2) & (along <= view.length)
        legal &= (across <= view.depth) & (self.rotates[shapes // 2] | (shapes % 2 == view.turned))
        above = view.thickness - self.thickness_on(view, shapes // 2)
        face = view.face_cost - worths(view, along, across, above - view.kerf)
        return np.where(legal, self.piece_costs(view, shapes // 2) + face * (above > 0), np.inf)

    def opens(self, pattern: Pattern) -> bool:
        """Whether a slab may be opened for the pattern: not for optional pieces alone."""
        return not self.optional[pattern.orders()].all()

    @cached_property
    def counts_remnants(self) -> bool:
        """Whether the cost of a slab depends on how its pieces lie."""
        return any(view.recovery or view.cut_cost for view in map(self.view, self.lines * self.ways))

    @cached_property
    def rates(self) -> Floats:
        """What a square step of each line costs if the slab is filled."""
        return np.asarray([self.view(line * self.ways).filled_cost for line in self.lines] / self.room)

    @cached_property
    def seniority(self) -> Ints:
        """Each line's place in the order in which a mill would use them up."""
        stock = self.problem.stock
        return np.argsort(sorted(range(len(stock)), key=lambda line: stock_preference(stock[line])))

    def made(self, solution: Solution) -> Ints:
        """The pieces of each order."""
        made = np.zeros_like(self.ordered)
        for pattern, count in solution.items():
            np.add.at(made, pattern.orders(), count)
        return made

    def missing(self, solution: Solution) -> Ints:
        """The required pieces that are not made."""
        return (self.required - self.made(solution)).clip(0)

    def left(self, solution: Solution) -> Ints:
        """The slabs of each line that stay in stock."""
        left = self.supply.copy()
        for pattern, count in solution.items():
            left[pattern.view // self.ways] -= count
        return left

    def take_up(self, wishes: Iterable[tuple[Pattern, int]], start: Solution) -> Solution:
        """`start` and the patterns in turn, each up to its count, within the stock and with no surplus."""
        solution, wanted, left = start.copy(), self.demand - self.made(start), self.left(start)
        for pattern, wish in wishes:
            line = pattern.view // self.ways
            while wish > 0 and left[line] and self.opens(pattern := without_surplus(pattern, wanted)):
                count = book(pattern, min(wish, int(left[line])), wanted)
                solution[pattern] += count
                left[line], wish = left[line] - count, wish - count
        return solution

    def rank(self, solution: Solution) -> list[float]:
        """What is missing in each tier of urgency, and then the sums of `measure`."""
        totals = sum((count * self.sawn(pattern)[1] for pattern, count in solution.items()), np.zeros(5))
        return [*np.bincount(self.tiers, self.missing(solution) * self.urge).tolist(), *totals.tolist()]

    def measure(self, saw: Saw) -> Floats:
        """Its cost, and what breaks ties: substitutes, stock opened, trim unfilled and leftovers broken."""
        view, orders = saw.view, np.array([order for order, _ in saw.pieces])
        slab = self.problem.stock[view.line]
        whole = self.grid.steps(slab.width_mm) * self.grid.steps(slab.height_mm) * view.thickness
        cost = saw.cost + (self.piece_costs(view, orders) - view.cut_cost).sum()
        substitutes = (self.access(np.unique(orders), np.array([view.line])) == SUBSTITUTE).sum()
        filled = (self.footprint[orders] * self.thickness_on(view, orders)) @ self.optional[orders]
        broken = whole - sum(saw.volume(part) ** 2 for part in saw.leftovers) / whole
        return np.array([cost, substitutes, view.reluctance, 0 if view.recovery else -filled, broken])

    def _view(self, index: int) -> View:
        line, way = divmod(int(index), self.ways)
        turned = way or int(self.settings.first_cut == "height")
        return view_of(self.settings, self.grid, self.problem.stock[line], self.gauge[line], line, turned)

    def _cost(self, pattern: Pattern) -> float:
        """Quicker than sawing it, and true but for a trace."""
        view = self.view(pattern.view)
        cost = view.fixed_cost + float(self.piece_costs(view, np.array(pattern.orders())).sum())
        plain = not view.recovery and not view.face_cost
        return cost if plain else cost - Remnants(self.settings, view, self.sides, pattern).gain

    def _sawn(self, pattern: Pattern) -> tuple[Saw, Floats]:
        saw = Remnants(self.settings, self.view(pattern.view), self.sides, pattern).sawn()
        return saw, self.measure(saw)

    def _fits_any_slab(self) -> Flags:
        stocked, unfit = np.flatnonzero(self.supply), self.orders
        stocked = stocked[np.argsort(-self.room[stocked] * (1 + self.gauge[stocked]))]
        while len(unfit) and len(stocked):
            tried, stocked = np.split(stocked, [1 + tuning.CELLS_AT_ONCE // len(unfit)])
            unfit = unfit[~self.fits(unfit, tried).any(axis=0)]
        return ~np.isin(self.orders, unfit)
