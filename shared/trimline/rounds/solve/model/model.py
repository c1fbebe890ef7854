"""Orders that share their coil, the widths on offer for them, and the length of each order on each width."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from trimline.core.problem import folded, urgency_tiers
from trimline.optimise.arrays import Flags, Floats, Ints
from trimline.rounds.problem import RoundsOrder, RoundsProblem, RoundsSettings, Supply
from trimline.rounds.solve import tuning
from trimline.rounds.solve.model.lattices import densest_lattices
from trimline.rounds.solve.model.yard import Yard, yards_of

Slitting = tuple[int, ...]
"""The rising columns of the strips that a coil gives."""


class Solution(NamedTuple):
    """For each order, the column of its width and how many blanks are punched, which may be 0.

    `slittings` has each order's standard coil if some are slit into more than twins.
    """

    columns: Ints
    counts: Ints
    slittings: Sequence[Slitting] | None = None


@dataclass(frozen=True, eq=False)
class Model:
    """The required `orders` each fit some of `widths`, which ascend. Twins mirror each other, from 0 up."""

    orders: list[RoundsOrder]
    optional: list[RoundsOrder]
    widths: Floats
    supply: Supply
    settings: RoundsSettings
    yard: Yard | None = None
    classes: Sequence[int] = ()
    """Of the orders, in the yard."""

    @cached_property
    def diameters(self) -> Floats:
        """In mm."""
        return np.array([order.across_mm for order in self.orders])

    @cached_property
    def counts(self) -> Ints:
        """The blanks ordered."""
        return np.array([order.count for order in self.orders], np.int64)

    @cached_property
    def blank_areas(self) -> Floats:
        """Of one blank."""
        return np.array([order.blank_area_m2 for order in self.orders])

    @cached_property
    def tiers(self) -> Ints:
        """Of urgency."""
        return np.array(urgency_tiers(self.orders), np.int64)

    @property
    def max_widths(self) -> int:
        """For each steel."""
        return self.settings.max_widths or self.settings.max_strips * (len(self.widths) + len(self.orders))

    @cached_property
    def allowed(self) -> Flags | None:
        """Whether each order may use each column; None if all may."""
        if self.yard is None or self.yard.usable.all():
            return None
        return np.array([self.yard.by_column(1.0 * row) > 0 for row in self.yard.usable])[list(self.classes)]

    def metres_per_round(self, columns: Ints | slice = slice(None)) -> Floats:
        """A row for each order and a column for each of these widths; infinite where it cannot be punched."""
        widths = self.widths[columns]
        sizes, rows = np.unique(self.diameters, return_inverse=True)
        blocks = np.array_split(sizes, min(len(sizes), 1 + len(sizes) * len(widths) // tuning.BLOCK_CELLS))
        table = [densest_lattices(block[:, None], widths, self.settings).metres_per_round for block in blocks]
        metres = np.concatenate(table)[rows]
        return metres if self.allowed is None else np.where(self.allowed[:, columns], metres, np.inf)

    def lengths(self, columns: Ints | slice = slice(None)) -> Floats:
        """The same table for whole orders."""
        return self.run_length(self.metres_per_round(columns), self.counts[:, None])

    def run_length(self, metres_per_round: Floats, counts: Ints | int) -> Floats:
        """Metres, with the head change, as a plan states them."""
        return np.maximum(np.round(metres_per_round * counts + self.settings.head_change_loss_m, 6), 1e-6)

    def fewest_blanks(self, order: int, metres_per_round: Floats) -> Floats:
        """Part of an order is worth a run only if the run is at least as long as one blank."""
        in_one_blank = np.ceil(self.diameters[order] / 1000 / metres_per_round - 1e-9)
        fewest: Floats = np.minimum(in_one_blank, self.counts[order])
        return fewest

    def chosen_lengths(self, solution: Solution) -> Floats:
        """Of each order's run."""
        lattices = densest_lattices(self.diameters, self.widths[solution.columns], self.settings)
        punched = solution.counts > 0
        return self.run_length(np.where(punched, lattices.metres_per_round, 0), solution.counts) * punched

    def slittings(self, solution: Solution) -> Sequence[Slitting]:
        """Each order's coil, as the columns that it gives."""
        last, twins = len(self.widths) - 1, self.supply == "twins"
        return solution.slittings or [
            (min(it, last - it), max(it, last - it)) if twins and it < last else (it,)
            for it in solution.columns.tolist()
        ]

    def loads(self, solution: Solution) -> dict[Slitting, Counter[int]]:
        """For each coil, the metres punched from each of its strips. Those of one width share the work."""
        loads: dict[Slitting, Counter[int]] = defaultdict(Counter)
        runs = zip(
            self.slittings(solution),
            solution.columns.tolist(),
            self.chosen_lengths(solution).tolist(),
            strict=True,
        )
        for slitting, column, length in runs:
            loads[slitting][column] += length / slitting.count(column)
        return loads

    def cost(self, solution: Solution) -> float:
        """The objective, less `least_setups`."""
        if self.supply == "twins":
            area = self.widths[-1] * sum(max(strips.values()) for strips in self.loads(solution).values())
        else:
            area = self.chosen_lengths(solution) @ self.widths[solution.columns]
        if not self.shared_setups:
            return float(area) / 1000
        places = list(zip(self.slittings(solution), solution.columns.tolist(), strict=True))
        return float(area) / 1000 + self._setups(solution.counts, places) - self.least_setups(solution.counts)

    def shortfall(self, solution: Solution) -> Floats:
        """The blank area left unplanned in each tier of urgency."""
        return np.bincount(self.tiers, (self.counts - solution.counts) * self.blank_areas).astype(np.float64)

    def is_substitute(self, solution: Solution) -> Flags:
        """Whether each order is punched from another grade than it names."""
        if self.yard is None or not self.yard.substitute.any():
            return np.zeros(len(self.orders), np.bool_)
        on_column = self.yard.columns == solution.columns[:, None]
        return np.asarray(
            (self.yard.substitute[list(self.classes)] & on_column).any(axis=1) & (solution.counts > 0)
        )

    def setup_cost(self, order: RoundsOrder) -> float:
        """Its own, or the settings'."""
        return self.settings.setup_cost_m2 if order.setup_cost_m2 is None else order.setup_cost_m2

    @cached_property
    def setup_costs(self) -> Floats:
        """Of each order."""
        return np.array([self.setup_cost(order) for order in self.orders], float)

    @cached_property
    def sizes(self) -> Ints:
        """For each order, the first that could share its set-up: of its size, and asking for its steel."""
        firsts: dict[object, int] = {}
        asked = (
            (it.across_mm, _steel(it), it.thickness_tolerance_mm, frozenset(it.only_stock or ()))
            for it in self.orders
        )
        return np.array([firsts.setdefault(key, position) for position, key in enumerate(asked)])

    @cached_property
    def shared_setups(self) -> list[list[int]]:
        """The orders of each size that has several with a cost, which it saves to punch from one width."""
        members = defaultdict(list)
        for order in np.flatnonzero(self.setup_costs).tolist():
            members[self.sizes[order]].append(order)
        return [orders for orders in members.values() if len(orders) > 1]

    def least_setups(self, counts: Ints) -> float:
        """The cost of one set-up for each size that is punched."""
        return self._setups(counts, [None] * len(counts))

    def _setups(self, counts: Ints, places: Sequence[object]) -> float:
        costs: dict[object, float] = defaultdict(float)
        for order in np.flatnonzero(self.setup_costs * counts).tolist():
            setup = self.sizes[order], places[order]
            costs[setup] = max(costs[setup], float(self.setup_costs[order]))
        return sum(costs.values())


def models_of(problem: RoundsProblem) -> list[Model]:
    """One for each steel to buy, or for each part of the stock, of which anything can be punched."""
    settings, models = problem.settings, []
    if problem.supply == "stock":
        for yard, positions, classes in yards_of(problem):
            orders = [problem.orders[position] for position in positions]
            widest = (yard.usable * yard.widths[yard.columns]).max(axis=1)[classes]
            kept = [at for at in _fitting(orders, widest, settings) if not orders[at].optional]
            models.append(
                Model(
                    [orders[at] for at in kept],
                    [],
                    yard.widths,
                    "stock",
                    settings,
                    yard,
                    [classes[at] for at in kept],
                )
            )
        return [model for model in models if model.orders]
    widths = np.arange(math.floor(settings.standard_width_mm) + 1, dtype=np.float64)
    if problem.supply == "twins":
        widths = np.union1d(widths, np.round(settings.standard_width_mm - widths, 6))
    by_steel = defaultdict(list)
    for position in _fitting(problem.orders, widths[-1:], settings):
        if not (order := problem.orders[position]).only_stock:
            by_steel[_steel(order)].append(order)
    for _, orders in sorted(by_steel.items()):
        required, optional = ([it for it in orders if it.optional == wanted] for wanted in (False, True))
        models.append(Model(required, optional, widths, problem.supply, settings))
    return [model for model in models if model.orders]


def _steel(order: RoundsOrder) -> tuple[float, str, tuple[tuple[str, str], ...]]:
    traits = sorted((folded(name), folded(value)) for name, value in (order.traits or {}).items())
    return order.thickness_mm or 0.0, folded(order.grade or ""), tuple(traits)


def _fitting(orders: Sequence[RoundsOrder], widest: Floats, settings: RoundsSettings) -> list[int]:
    lanes = densest_lattices(np.array([order.across_mm for order in orders]), widest, settings).lanes
    return [position for position in np.flatnonzero(lanes).tolist() if orders[position].count]
