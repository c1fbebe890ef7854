"""Where sections may lie in a linear program, and the search for those that would improve it."""

import math
import random
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from trimline.coil.solve import tuning
from trimline.coil.solve.bounds.knapsack import Bed, Found, Grid, Item, Option, best_sections
from trimline.coil.solve.model.records import NANOMETRES, NO_LIMIT, Mother, Pattern
from trimline.coil.solve.model.rules import Model
from trimline.optimise.arrays import Flags, Floats, dtype_of, new_table
from trimline.optimise.budget import Budget


@dataclass
class Place:
    """A way for a section of `least` to `most` metres to lie on a mother.

    Its `cost` and its `entries` in the rows are linear forms: they multiply 1, the load, the coil's width in
    metres, and the product of those two. Places of one `sort` earn alike for their orders.
    """

    position: int
    mother: Mother
    least: float
    most: float
    cost: Floats
    entries: dict[int, Floats] = field(default_factory=dict)
    sort: int = -1


class Column(NamedTuple):
    """A section at a place, on a coil of `width`. The strips of a shared order are negative."""

    place: int
    load: float
    width: int
    repeats: float
    pattern: Pattern


class Pricer:
    """Prices places in groups that can share their knapsack tables."""

    def __init__(
        self, model: Model, places: Sequence[Place], wanted: Flags, effort: tuning.Effort, seed: int
    ) -> None:
        members: dict[object, list[int]] = defaultdict(list)
        for index, place in enumerate(places):
            mother = place.mother
            rules = (
                mother.most_strips,
                mother.most_trim - mother.edges if mother.most_trim < mother.widest else -1,
            )
            members[place.sort, model.access(mother), rules, mother.widest - mother.narrowest].append(index)
        groups = (_Group(model, places, own, wanted, effort) for own in members.values())
        self._groups = [group for group in groups if len(group.items)]
        self._generator = np.random.default_rng(random.Random(seed).getrandbits(62))
        self.most_steps = effort.steps

    def price(
        self, costs: Floats, worth: Mapping[int, Mapping[str, Any]], credits: NDArray[Any], budget: Budget
    ) -> tuple[list[Column], float, float]:
        """The best columns, the most that one of them gains for its size, and the most that any may.

        `costs` are those of the places, net of the duals. `worth` has the fields of the items for each sort.
        """
        columns, rate, doubt = list[Column](), 0.0, 0.0
        for group in self._groups:
            if budget.deadline.expired():
                return columns, rate, math.inf
            items = self._generator.permutation(group.items)
            for name, values in worth[group.sort].items():
                items[name] = values[items["order"]]
            # Among all orders, every anchor picks the same few partners. Blocks of them give more variety.
            blocks = (
                np.array_split(items, len(items) // tuning.BLOCK) if len(items) >= 2 * tuning.BLOCK else []
            )
            for block in (*blocks, items):
                found = group.search(block, credits, costs, self.most_steps)
                budget.spend(tuning.PRICING_STEP_SECONDS * group.grid["work"][0] + 1e-4)
                for _, place, load, width, repeats, count, orders, strips in found[
                    found["count"] > 0
                ].tolist():
                    pattern = tuple(
                        sorted(zip(orders[:count].tolist(), strips[:count].tolist(), strict=True))
                    )
                    columns.append(Column(place, load, width, repeats, pattern))
            group.refine()
            rate, doubt = max(rate, group.grid["rate"][0]), max(doubt, group.grid["doubt"][0])
        return columns, float(rate), float(max(rate, doubt))


class _Group:
    """Where its mothers differ in gauge, each order gets the loosest of its limits."""

    def __init__(
        self, model: Model, places: Sequence[Place], members: list[int], wanted: Flags, effort: tuning.Effort
    ) -> None:
        mothers, self.sort = [places[index].mother for index in members], places[members[0]].sort
        first, widths = mothers[0], model.order_table["width"]
        sizes = {(id(model.takes(one)), one.widest - one.edges): one for one in mothers}.values()
        strips = np.max([model.most_strips(one) for one in sizes], axis=0)
        gauges = {(one.gauge, one.kg_m2): one for one in mothers}.values()
        loads = np.array([np.array(model.windows(one)) * one.kg_m2 for one in gauges])
        orders = np.flatnonzero(strips * wanted)
        self.items = items = np.zeros(len(orders), dtype_of(Item))
        if not len(orders):
            return
        items["order"], items["width"], items["most_strips"] = orders, widths[orders], strips[orders]
        items["shortest"], items["longest"] = loads[:, 0, orders].min(axis=0), loads[:, 1, orders].max(axis=0)
        self.options = new_table(Option, int(strips[orders].sum()))
        self.beds = np.array([_bed(model, index, places[index]) for index in members], dtype_of(Bed))
        self.buckets = _buckets(self.beds["least"], self.beds["most"], effort.buckets)
        self._most_buckets = 3 * effort.buckets if effort.steps > tuning.DIVING.steps else 0
        usable, narrowest = int(self.beds["usable"].max()), int(items["width"].min())
        counted = first.most_strips < min(usable // narrowest, tuning.MOST_COUNTED_STRIPS)
        layers, exact = first.most_strips + 1 if counted else 1, math.gcd(*items["width"].tolist())
        cells = min(max(tuning.TABLE_ENTRIES // (layers * len(orders)), 200), effort.cells)
        cell = exact if usable // exact <= cells else usable // cells
        self.shape = layers, usable // cell + 1
        slack, play = first.most_trim - first.edges, first.widest - first.narrowest
        blur = 0 if cell == exact else min(first.most_strips, len(orders), usable // narrowest)
        self.grid = grid = np.zeros(1, dtype_of(Grid))
        grid["cell"], grid["most_strips"], grid["slack"], grid["play"] = cell, first.most_strips, slack, play
        grid["slack_cells"] = max(slack + play, 0) // cell + blur if first.most_trim < first.widest else -1
        grid["exact_repeats"] = effort.repeats if any(one.repeat for one in mothers) else 0
        grid["tolerance"] = 2e-8 * model.unit

    def search(self, items: Any, credits: Any, costs: Floats, steps: int) -> NDArray[Any]:
        """Where every value is in proportion to the load, one table serves all loads."""
        grid: Any = self.grid
        beds: Any = self.beds
        beds["terms"] = terms = costs[beds["place"]]
        (low, high), options = self.buckets.ravel()[[0, -1]], self.options
        charged = (
            items["charge"].any()
            or len(credits)
            or (items["shared_charge"] < NO_LIMIT).any()
            or grid["play"][0]
        )
        grid["proportional"] = proportional = not charged and low > 0.01 * high
        typical = np.median(terms[:, 3] + terms[:, 1] / beds["widest"] * NANOMETRES)
        grid["typical_price"] = 0.0 if proportional else max(typical, 0.0)
        grid["most_steps"] = steps * (1 + len(options) // 500)
        grid["rate"] = grid["doubt"] = grid["work"] = 0.0
        buckets = (
            np.array([[low, high]]) if proportional and items["limit"].min() >= NO_LIMIT else self.buckets
        )
        found: Any = np.zeros(len(items) + len(beds), dtype_of(Found))
        best_sections(
            grid, items, credits, beds, buckets, np.empty((len(items) + 1, *self.shape)), options, found
        )
        return np.asarray(found if len(items) == len(self.items) else found[: len(items)])

    def refine(self) -> None:
        """Where a search that was cut off spoils the bound, its load gets a bucket of its own."""
        load, spoilt = self.grid["doubtful_load"][0], self.grid["doubt"][0] > 1.5 * self.grid["rate"][0]
        if spoilt and len(self.buckets) < self._most_buckets:
            low, high = self.buckets[at := int(np.searchsorted(self.buckets[:, 1], load))]
            parts = (low, load * (1 - 1e-9)), (load, load), (load * (1 + 1e-9), high)
            self.buckets = np.vstack(
                (self.buckets[:at], [one for one in parts if one[0] <= one[1]], self.buckets[at + 1 :])
            )


def _bed(model: Model, index: int, place: Place) -> tuple[object, ...]:
    """A section's size is the least that it costs, less what it could earn as overproduction."""
    mother = place.mother
    steel = mother.material / mother.kg_m2 - model.surplus_price
    load_size = max(steel * mother.narrowest / NANOMETRES + mother.machine / mother.kg_m2, 0.0)
    limits = place.least * mother.kg_m2, place.most * mother.kg_m2
    sizes = mother.knife + mother.repeat, max(load_size, 1e-9 * model.unit / model.coil_kg)
    return index, mother.widest, mother.widest - mother.edges, *limits, mother.repeat, *sizes, np.zeros(4)


def _buckets(least: Floats, most: Floats, count: int) -> Floats:
    """Ranges that cover the beds' loads: narrower at the short end, where values change fastest."""
    if (least == most).all():
        loads = np.unique(most)
        return np.array([(run[0], run[-1]) for run in np.array_split(loads, min(count, len(loads)))])
    edges = (
        least.min()
        + (most.max() - least.min()) * np.r_[0, (np.arange(count) / (count - 1) * 0.97 + 0.03) ** 1.6]
    )
    edges[-1] = most.max()
    return np.column_stack((edges[:-1], edges[1:]))
