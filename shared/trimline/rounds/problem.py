"""The problem document: blanks to punch, the press, and where the coil comes from."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from trimline.core.fields import (
    Count,
    CountOrZero,
    Flag,
    NonNegative,
    Positive,
    Size,
    SizeOrZero,
    exact,
    omitted_at,
)
from trimline.core.plan import Plan
from trimline.core.problem import Aim, Order, Problem, Settings, Stock
from trimline.rounds.plan import RoundsLayout, RoundsPlan

Supply = Literal["any", "twins", "stock"]
CoilWidth = Annotated[Size, Field(le=10_000)]

_SMALLEST_DIAMETER_MM = 0.01


class RoundsOrder(Order):
    """Blanks of one size. `setup_cost_m2` is that of its cutting head, in place of the settings'."""

    radius_mm: Size | None = None
    diameter_mm: Size | None = None
    count: CountOrZero
    setup_cost_m2: NonNegative | None = None

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if self.radius_mm is None and self.diameter_mm is None:
            raise ValueError("needs radius_mm or diameter_mm")
        if self.radius_mm is not None and 2 * self.radius_mm != self.across_mm:
            raise ValueError("diameter_mm is not twice radius_mm; give only one of them")
        if self.across_mm < _SMALLEST_DIAMETER_MM:
            raise ValueError(f"the blank must be at least {_SMALLEST_DIAMETER_MM} mm across")
        return self

    @property
    def across_mm(self) -> float:
        """The diameter, whichever way the size was given."""
        return self.diameter_mm or 2 * (self.radius_mm or 0.0)

    @property
    def blank_area_m2(self) -> float:
        """Of one blank."""
        return math.pi * (self.across_mm / 2000) ** 2


class RoundsStock(Stock):
    """Coils of one size."""

    width_mm: CoilWidth
    length_m: Size
    leftover: Flag = False


class RoundsSettings(Settings):
    """The press, and the coil on offer. A cost is given as the coil area that is worth as much."""

    gap_mm: SizeOrZero = 0.0
    edge_trim_mm: SizeOrZero = 0.0
    head_travel_mm: SizeOrZero | None = None
    head_change_loss_m: SizeOrZero = 0.0
    part_shifted_rows: Flag = True
    standard_width_mm: Annotated[CoilWidth, Field(ge=1)] = 1250.0
    max_widths: Count | None = None
    supply: Supply | None = None
    max_strips: Annotated[Count, Field(ge=2, le=12)] = omitted_at(2)
    setup_cost_m2: NonNegative = omitted_at(0.0)
    density_kg_m3: Positive = omitted_at(7850.0)

    @property
    def margin_mm(self) -> Fraction:
        """The least distance from a blank to the coil's edge, which is never under half the gap."""
        return max(exact(self.edge_trim_mm), exact(self.gap_mm) / 2)


class RoundsProblem(Problem):
    """Circular blanks are punched from coil that is bought, or that is in stock."""

    refuses_unclear_thickness: ClassVar[bool] = False

    kind: Literal["rounds"] = "rounds"
    orders: Sequence[RoundsOrder]
    stock: Sequence[RoundsStock] = ()
    settings: RoundsSettings = RoundsSettings()

    @property
    def supply(self) -> Supply:
        """The stated supply; else the stock, if any is listed."""
        return self.settings.supply or ("stock" if self.stock else "any")

    @property
    def needs_stock(self) -> bool:
        """False where the coil is bought."""
        return self.supply == "stock"

    @property
    def is_divisible(self) -> bool:
        """A limit on widths ties together the orders of one steel, whichever lines they may use."""
        return self.settings.max_widths is None

    @property
    def aim(self) -> Aim | None:
        """With set-up costs the objective is more than an area."""
        costs = self.settings.setup_cost_m2 or any(order.setup_cost_m2 for order in self.orders)
        return Aim("coil_cost_m2", "min") if costs else None

    def after(self, plan: Plan, used: Mapping[str, int]) -> Self:
        """An order has one run, so those that `plan` has begun are left out. Its widths count as held.

        If they are all that `max_widths` allows, the rest keeps to them where it can: in stock.
        """
        rest, runs = super().after(plan, used), [it for it in plan.layouts if isinstance(it, RoundsLayout)]
        begun, widths, most = (
            {run.order for run in runs},
            {run.width_mm for run in runs},
            self.settings.max_widths,
        )
        bought = plan.purchases if isinstance(plan, RoundsPlan) else None
        held = sum(len(coil.widths_mm) for coil in bought) if bought else len(widths)
        stock = [line for line in rest.stock if most is None or held < most or line.width_mm in widths]
        rest = rest.with_lines([order for order in rest.orders if order.id not in begun], stock)
        settings = rest.settings.model_copy(
            update={"supply": self.supply, "max_widths": most and (most - held if held < most else most)}
        )
        return rest.model_copy(update={"settings": settings})

    def fits(self, order: RoundsOrder, stock: RoundsStock) -> bool:
        """Whether one blank lies within the edge margins."""
        return self.needs_stock and exact(order.across_mm) + 2 * self.settings.margin_mm <= exact(
            stock.width_mm
        )

    def order_size(self, order: RoundsOrder) -> float:
        """In m²."""
        return order.count * order.blank_area_m2

    def stock_size(self, stock: RoundsStock) -> float:
        """In m²."""
        return stock.width_mm / 1000 * stock.length_m

    def order_weight_kg(self, order: RoundsOrder) -> float | None:
        """By its own thickness, or the settings'."""
        thickness = order.thickness_mm or self.settings.thickness_mm
        return thickness and self.order_size(order) * thickness * self.settings.density_kg_m3 / 1000

    def stock_weight_kg(self, stock: RoundsStock) -> float | None:
        """By its own thickness, or the settings'."""
        thickness = stock.thickness_mm or self.settings.thickness_mm
        return thickness and self.stock_size(stock) * thickness * self.settings.density_kg_m3 / 1000

    def remainder(self, order: RoundsOrder, planned: float) -> RoundsOrder | None:
        """The blanks still to punch."""
        missing = order.count - round(planned)
        return order.model_copy(update={"count": missing}) if missing > 0 else None
