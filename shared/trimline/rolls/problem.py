"""The problem document: widths to cut, by count or by weight, from stock of several widths."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, Literal, NamedTuple, Self

from pydantic import model_validator

from trimline.core.fields import (
    Count,
    CountOrZero,
    Flag,
    NonNegative,
    Positive,
    Size,
    SizeOrZero,
    Tolerance,
    exact,
)
from trimline.core.problem import Order, Problem, Settings, Stock

MAX_PIECES = 10_000
"""The most pieces in one layout, whatever the knife limit: a layout lists each of them."""
_MAX_ROLLS_BY_WEIGHT = 10**9
_ALMOST_ALL = 1 - 1e-9


class RollOrder(Order):
    """Pieces of one width, by count or by weight."""

    width_mm: Size
    count: CountOrZero | None = None
    min_count: CountOrZero | None = None
    max_count: CountOrZero | None = None
    weight_kg: Positive | None = None
    outer_diameter_mm: Size | None = None
    core_diameter_mm: SizeOrZero | None = None
    density_kg_m3: Positive | None = None
    tolerance: Tolerance | None = None
    under_tolerance: Tolerance | None = None
    over_tolerance: Tolerance | None = None
    length_m: Size | None = None
    grammage_g_m2: Positive | None = None

    @model_validator(mode="after")
    def _has_one_amount(self) -> Self:
        counts = {name: getattr(self, name) for name in ("min_count", "count", "max_count")}
        given = [(name, count) for name, count in counts.items() if count is not None]
        if self.weight_kg is None and not given:
            raise ValueError("needs a count or a weight_kg")
        if self.weight_kg is not None and given:
            raise ValueError(f"has both weight_kg and {given[0][0]}; give one of them")
        if self.tolerance and (self.min_count is not None or self.max_count is not None):
            raise ValueError("has both a tolerance and min_count or max_count; give one of them")
        if self.under_tolerance and self.min_count is not None:
            raise ValueError("has both an under_tolerance and a min_count; give one of them")
        if self.over_tolerance and self.max_count is not None:
            raise ValueError("has both an over_tolerance and a max_count; give one of them")
        for (name, count), (next_name, next_count) in pairwise(given):
            if count > next_count:
                raise ValueError(f"{name} {count:,} is more than {next_name} {next_count:,}")
        return self


class RollStock(Stock):
    """Stock of one width, or a machine. The limits that it gives override those of the settings."""

    width_mm: Size
    cost: NonNegative | None = None
    max_pieces: Count | None = None
    edge_trim_mm: SizeOrZero | None = None
    min_used_width_mm: SizeOrZero | None = None
    length_m: Size | None = None
    leftover: Flag = False
    max_widths: Count | None = None
    min_run: Count | None = None
    run_multiple: Count | None = None


class RollSettings(Settings):
    """The winder's or the saw's limits, and what orders that do not say so are wound to."""

    kerf_mm: SizeOrZero = 0.0
    edge_trim_mm: SizeOrZero = 0.0
    max_pieces: Count | None = None
    min_used_width_mm: SizeOrZero = 0.0
    min_leftover_mm: Size | None = None
    setup_cost: NonNegative = 0.0
    outer_diameter_mm: Size | None = None
    core_diameter_mm: SizeOrZero | None = None
    density_kg_m3: Positive | None = None
    grammage_g_m2: Positive | None = None
    max_widths: Count | None = None
    min_run: Count | None = None
    run_multiple: Count | None = None


class Quantity(NamedTuple):
    """An order in pieces: met from `least`, asked for as `nominal`, and never more than `most`."""

    least: int
    nominal: int
    most: int


class Winding(NamedTuple):
    """What all the rolls of one set have in common. None takes any."""

    outer_diameter_mm: float | None
    core_diameter_mm: float | None
    length_m: float | None
    grammage_g_m2: float | None


class RollsProblem(Problem):
    """Widths to cut from reels, or lengths from bars."""

    kind: Literal["rolls"] = "rolls"
    orders: Sequence[RollOrder]
    stock: Sequence[RollStock]
    settings: RollSettings = RollSettings()

    @model_validator(mode="after")
    def _weights_give_counts(self) -> Self:
        for position, order in enumerate(self.orders):
            if order.weight_kg is not None and (fault := self._weight_fault(order, order.weight_kg)):
                raise ValueError(f'orders[{position}] (id "{order.id}"): {fault}')
        return self

    def _weight_fault(self, order: RollOrder, weight_kg: float) -> str | None:
        if roll_kg := self.roll_weight_kg(order):
            too_many = weight_kg > _MAX_ROLLS_BY_WEIGHT * roll_kg
            return (
                f"weight_kg {weight_kg:g} is more than {_MAX_ROLLS_BY_WEIGHT:,} rolls" if too_many else None
            )
        for name in ("outer_diameter_mm", "core_diameter_mm", "density_kg_m3"):
            if self.term(order, name) is None:
                return (
                    f"an order by weight needs {name}, on the order or in the settings; "
                    "or else length_m with grammage_g_m2"
                )
        outer, core, *_ = self.winding(order)
        return f"core_diameter_mm {core:g} must be less than outer_diameter_mm {outer:g}"

    def term(self, line: RollOrder | RollStock, name: str) -> Any:
        """A field of an order or a stock line, or that of the settings where the line leaves it out."""
        value = getattr(line, name)
        return getattr(self.settings, name) if value is None else value

    def winding(self, order: RollOrder) -> Winding:
        """How an order's rolls are wound, as far as it or the settings say."""
        settings, core = self.settings, order.core_diameter_mm
        return Winding(
            order.outer_diameter_mm or settings.outer_diameter_mm,
            settings.core_diameter_mm if core is None else core,
            order.length_m,
            order.grammage_g_m2 or settings.grammage_g_m2,
        )

    def roll_weight_kg(self, order: RollOrder) -> float:
        """The weight of one roll, by its grammage or else as a hollow cylinder; 0 if it is not known."""
        outer, core, length, grammage = self.winding(order)
        if length and grammage:
            return order.width_mm * length * grammage / 1e6
        if outer is None or core is None or core >= outer:
            return 0.0
        return (
            math.pi
            / 4
            * (outer**2 - core**2)
            * order.width_mm
            * (self.term(order, "density_kg_m3") or 0)
            / 1e9
        )

    def quantity(self, order: RollOrder) -> Quantity:
        """If no whole number of rolls lies within a weight's tolerance, the next one above it is cut."""
        asked = self._asked(order)
        if not order.optional:
            return asked
        most = asked.most
        if order.weight_kg is not None:
            most = math.floor(round(order.weight_kg / self.roll_weight_kg(order) * (1 + _play(order)[1]), 9))
        return Quantity(0, min(asked.nominal, most), most)

    def _asked(self, order: RollOrder) -> Quantity:
        under, over = _play(order)
        if order.count is not None and order.min_count is order.max_count is None and not under and not over:
            return Quantity(order.count, order.count, order.count)
        if order.weight_kg is not None:
            rolls = order.weight_kg / self.roll_weight_kg(order)
            least = max(1, math.ceil(round(rolls * (1 - under), 9)))
            most = max(least, math.floor(round(rolls * (1 + over), 9)))
            return Quantity(least, min(max(least, math.ceil(round(rolls, 9))), most), most)
        nominal = (order.min_count or 0) if order.count is None else order.count
        fewer, more = (
            under and math.floor(nominal * exact(under)),
            over and math.floor(nominal * exact(over)),
        )
        return Quantity(
            nominal - int(fewer) if order.min_count is None else order.min_count,
            nominal,
            nominal + int(more) if order.max_count is None else order.max_count,
        )

    def usable_width_mm(self, stock: RollStock) -> float:
        """What the edge trim leaves."""
        return round(stock.width_mm - 2 * float(self.term(stock, "edge_trim_mm")), 6)

    def fits(self, order: RollOrder, stock: RollStock) -> bool:
        """Whether the stock is wide enough and long enough for the order."""
        needed = max(order.width_mm, float(self.term(stock, "min_used_width_mm")))
        return needed <= self.usable_width_mm(stock) and (order.length_m or 0) <= (stock.length_m or math.inf)

    def order_size(self, order: RollOrder) -> float:
        """The width of all its pieces."""
        return order.width_mm * self.quantity(order).nominal

    def stock_size(self, stock: RollStock) -> float:
        """Its width."""
        return stock.width_mm

    def order_weight_kg(self, order: RollOrder) -> float | None:
        """The weight ordered, or that of the rolls ordered."""
        return order.weight_kg or self.roll_weight_kg(order) * self._asked(order).nominal or None

    def stock_weight_kg(self, stock: RollStock) -> float | None:
        """Known where the reel has a length and the settings a grammage."""
        return stock.width_mm * (stock.length_m or 0) * (self.settings.grammage_g_m2 or 0) / 1e6 or None

    def remainder(self, order: RollOrder, planned: float) -> RollOrder | None:
        """The rest of an order, with the range of pieces that the whole of it leaves."""
        quantity = self._asked(order)
        cut = round(planned if order.weight_kg is None else planned / self.roll_weight_kg(order))
        if cut >= (quantity.most if order.optional else quantity.least):
            return None
        if not cut:
            return order
        update: dict[str, float | None] = dict.fromkeys(("tolerance", "under_tolerance", "over_tolerance"))
        if order.weight_kg is not None:
            if (left := order.weight_kg - cut * self.roll_weight_kg(order)) <= 0:
                return None
            # A tolerance is a share of the whole order, and so a larger share of what is left.
            under, over = (min(share * order.weight_kg / left, _ALMOST_ALL) or None for share in _play(order))
            update |= (
                {"tolerance": under} if under == over else {"under_tolerance": under, "over_tolerance": over}
            )
            return order.model_copy(update=update | {"weight_kg": max(left, 1e-9)})
        update |= {"count": max(0, quantity.nominal - cut), "min_count": None, "max_count": None}
        if quantity.least < quantity.most:
            update |= {
                "min_count": max(0, quantity.least - cut),
                "max_count": min(quantity.most - cut, 10**9),
            }
        return order.model_copy(update=update)


def _play(order: RollOrder) -> tuple[float, float]:
    """The shares by which an order may fall short and run over."""
    both = order.tolerance or 0.0
    under, over = order.under_tolerance, order.over_tolerance
    return both if under is None else under, both if over is None else over
