"""What a set of coils makes, uses and earns, and the order in which solutions are ranked."""

import copy
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from trimline.coil.problem import WEIGHT_SLACK_KG
from trimline.coil.solve.model.records import LEAST_END, NANOMETRES, Coil, coil_cost
from trimline.coil.solve.model.rules import Model
from trimline.optimise.arrays import Floats
from trimline.optimise.search import comes_before


class Tally:
    """Sums over coils. Each section is counted with a set-up of its own, so that any running order fits."""

    def __init__(self, model: Model, coils: Iterable[Coil] = ()) -> None:
        self.model, self.made = model, np.zeros(len(model.orders))
        self.line_coils, self.line_area = np.zeros_like(model.line_coils), np.zeros(len(model.line_coils))
        self.minutes = np.zeros(len(model.slitters))
        self.cost = self.stock_kg = self.fresh_kg = self.end_kg = self.end_squares = 0.0
        self.ends = self.sections = 0
        for coil in coils:
            self.add(coil)

    def copy(self) -> "Tally":
        """One that can be changed apart from this."""
        other = copy.copy(self)
        vars(other).update(
            {name: one.copy() for name, one in vars(self).items() if isinstance(one, np.ndarray)}
        )
        return other

    def add(self, coil: Coil, sign: int = 1) -> None:
        """Counts a coil in, or with a `sign` of -1 out."""
        model, count = self.model, sign * coil.count
        mother, end, area = model.mothers[coil.mother], model.end_of(coil), sign * coil.area
        cost = coil_cost(mother, coil.width, coil.length, coil.run) + mother.scatter * len(coil.orders)
        for cut in coil.cuts:
            cost += mother.knife + mother.repeat * cut.repeats
            load = count * cut.length * mother.kg_m2 / NANOMETRES
            for order, strips in cut.pattern:
                self.made[order] += load * strips * model.orders[order].width
        self.line_coils[mother.line] += count
        self.line_area[mother.line] += area
        minutes = (coil.run + mother.lost) * mother.metre_minutes + len(coil.cuts) * mother.setup_minutes
        self.minutes[mother.slitter] += count * minutes
        self.cost += count * cost
        self.stock_kg += area * mother.kg_m2
        self.fresh_kg += area * mother.kg_m2 * (not mother.leftover)
        self.end_kg += area * mother.kg_m2 * end / coil.length
        self.end_squares += count * (end / coil.length) ** 2
        self.ends += count * (end >= LEAST_END)
        self.sections += count * len(coil.cuts)


class Solution:
    """Coils with their totals. They may break the limits on a whole plan: see `legal`."""

    def __init__(self, model: Model, coils: Iterable[Coil], tally: Tally | None = None) -> None:
        self.model, self.coils = model, tuple(coils)
        self.tally = tally = tally or Tally(model, self.coils)
        orders, made = model.order_table, tally.made
        sold = np.minimum(made, orders["most"])
        self.surplus_kg = float((made - sold).sum())
        self.short: Floats = np.where(made < orders["enough"] - 1e-9, orders["nominal"] - made, 0.0)
        """What each order that is not met lacks of its nominal weight."""
        income = orders["price"] @ sold + orders["surplus_price"] @ (made - sold)
        income -= orders["over_nominal_price"] @ np.maximum(made - orders["nominal"], 0)
        self.value = float(income) - tally.cost
        self.excess = (
            0.0 if model.loss_cap is None else tally.stock_kg - (1 + model.loss_cap) * float(sold.sum())
        )
        """The kilograms lost beyond the cap: negative while there is room, and zero without a cap."""

    def replacing(self, old: Sequence[Coil], new: Sequence[Coil]) -> "Solution | None":
        """With `new` coils in place of `old` ones; None if it does not have those very objects."""
        leaving = Counter(map(id, old))
        kept = [coil for coil in self.coils if id(coil) not in leaving]
        if len(kept) + len(old) != len(self.coils):
            return None
        tally = self.tally.copy()
        for sign, coils in ((-1, old), (1, new)):
            for coil in coils:
                tally.add(coil, sign)
        return Solution(self.model, [*kept, *new], tally)

    @property
    def complete(self) -> bool:
        """Whether it meets every order that fits anything."""
        return self.makes(self.model.wanted)

    @property
    def achieved(self) -> Floats:
        """What a plan must make to be compared with this one: enough of each order, or as much as it does."""
        return np.asarray(np.clip(self.tally.made, 0.0, self.model.order_table["enough"]))

    def makes(self, required: Floats) -> bool:
        """Whether it makes at least these weights."""
        return bool((self.tally.made >= required * (1 - 1e-12) - 1e-7).all())

    @property
    def within_cap(self) -> bool:
        """Whether it keeps `max_loss_ratio`."""
        sold = (self.tally.stock_kg - self.excess) / (1 + (self.model.loss_cap or 0))
        return not self.coils or self.excess <= 5e-10 * sold

    @property
    def within_limits(self) -> bool:
        """Whether it keeps to the stock, the least use of it, the hours and each order's hard limit."""
        model, tally = self.model, self.tally
        return not self.coils or bool(
            (tally.line_coils <= model.line_coils).all()
            and (tally.line_area <= model.most_area * (1 + 5e-10)).all()
            and (np.maximum(tally.line_area, 0) >= model.least_area * (1 - 5e-10)).all()
            and (tally.minutes <= model.minutes + 5e-5).all()
            and (tally.made <= model.order_table["limit"] + 0.9 * WEIGHT_SLACK_KG).all()
        )

    @property
    def legal(self) -> bool:
        """Whether the verifier would take it, given that each coil can be cut."""
        return self.within_cap and self.within_limits

    @cached_property
    def rank(self) -> list[float]:
        """Less is better: the shortfall of each tier, the loss beyond the cap, the value, and the ties.

        Ranks are equal within a billionth, so an offset sets how much counts as noise in each.
        """
        model, tally, noise = self.model, self.tally, 100 * self.model.coil_kg
        shortfalls = np.bincount(model.order_table["tier"], self.short) + noise
        return [
            *shortfalls.tolist(),
            0.0 if self.within_cap else noise + self.excess,
            200 * model.unit - self.value,
            *(noise + weight for weight in (tally.fresh_kg, tally.stock_kg)),
            tally.ends,
            *(100 * noise + weight for weight in (self.surplus_kg, -tally.end_kg)),
            1e5 - tally.end_squares,
            tally.sections,
        ]

    def beats(self, other: "Solution") -> bool:
        """Whether it ranks before `other`."""
        return comes_before(self.rank, other.rank)


def clusters(coils: Sequence[Coil]) -> list[list[Coil]]:
    """The coils in groups that have no order in common, each as small as can be."""
    leader: dict[int, int] = {}

    def find(order: int) -> int:
        while (parent := leader.setdefault(order, order)) != order:
            leader[order] = order = leader[parent]
        return order

    for coil in coils:
        first, *others = coil.orders
        for order in others:
            leader[find(order)] = find(first)
    groups: dict[int, list[Coil]] = {}
    for coil in coils:
        groups.setdefault(find(coil.cuts[0].pattern[0][0]), []).append(coil)
    return list(groups.values())
