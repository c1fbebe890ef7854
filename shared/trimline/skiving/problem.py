"""A skiving problem: rolls to make, and the odd reels to make them from."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from trimline.core.fields import Count, CountOrZero, Flag, NonNegative, Size, SizeOrZero, exact, omitted_at
from trimline.core.plan import Plan
from trimline.core.problem import Order, Problem, Settings, Stock
from trimline.core.units import listed
from trimline.skiving.plan import RollBar


class RollOrder(Order):
    """Rolls of one size. With a grammage, they are cut only from reels of that grammage."""

    width_mm: Size
    length_m: Size
    count: Count = 1
    grammage_g_m2: Size | None = None


class ReelStock(Stock):
    """Reels of one size."""

    width_mm: Size
    length_m: Size
    leftover: Flag = False
    grammage_g_m2: Size | None = None


class SkivingSettings(Settings):
    """The machine, and its costs, each as the reel area that is worth as much."""

    edge_trim_mm: SizeOrZero = 0
    divisible: Flag = True
    splice_cost_m2: NonNegative = 0
    max_splices: CountOrZero | None = None
    divide_cost_m2: NonNegative = omitted_at(0.0)
    optional_credit_ratio: Annotated[float, Field(strict=True, ge=0, le=1)] = omitted_at(0.5)
    grammage_g_m2: Size | None = None


class SkivingProblem(Problem):
    """Reels are joined end to end, and slit into rolls."""

    kind: Literal["skiving"] = "skiving"
    orders: Sequence[RollOrder]
    stock: Sequence[ReelStock]
    settings: SkivingSettings = SkivingSettings()
    _follows: bool = PrivateAttr(False)

    @model_validator(mode="after")
    def _grammage_is_clear(self) -> Self:
        blank = [f'"{line.id}"' for line in self.stock if not line.grammage_g_m2]
        asked = {order.grammage_g_m2 for order in self.orders if order.grammage_g_m2}
        if blank and len(asked) > 1 and not self.settings.grammage_g_m2:
            raise ValueError(
                f"stock: the orders ask for {len(asked):,} different grammages, but none is given for "
                f"{listed(blank)}; give each stock line its grammage, or give one for all in the settings"
            )
        return self

    @property
    def follows_kept_layouts(self) -> bool:
        """If so, a line may go on from a part reel that they leave, so its splices cannot be foretold."""
        return self._follows

    def after(self, plan: Plan, used: Mapping[str, int]) -> Self:
        """Also leaves out the lines that `plan` unwinds in another way than the solver would."""
        by_reel = self.settings.splice_cost_m2 > 0 or self.settings.max_splices is not None
        pieces = (piece for layout in plan.layouts if isinstance(layout, RollBar) for piece in layout.reels)
        barred = {piece.stock for piece in pieces if (piece.from_reel_m is not None) != by_reel}
        rest = super().after(plan, used)
        rest = rest.with_lines(rest.orders, [line for line in rest.stock if line.id not in barred])
        rest._follows = True
        return rest

    def has_grammage(self, order: RollOrder, stock: ReelStock) -> bool:
        """Whether the reels are of the order's grammage, as far as both name one."""
        held = stock.grammage_g_m2 or self.settings.grammage_g_m2
        return not held or order.grammage_g_m2 in (None, held)

    def fits(self, order: RollOrder, stock: ReelStock) -> bool:
        """By width and grammage. Any length will do, since reels are joined."""
        room = exact(stock.width_mm) - 2 * exact(self.settings.edge_trim_mm)
        return exact(order.width_mm) <= room and self.has_grammage(order, stock)

    def order_size(self, order: RollOrder) -> float:
        """In m²."""
        return order.width_mm / 1000 * order.length_m * order.count

    def stock_size(self, stock: ReelStock) -> float:
        """In m²."""
        return stock.width_mm / 1000 * stock.length_m

    def order_weight_kg(self, order: RollOrder) -> float | None:
        """By its own grammage, or the settings'."""
        grammage = order.grammage_g_m2 or self.settings.grammage_g_m2
        return grammage and grammage * self.order_size(order) / 1000

    def stock_weight_kg(self, stock: ReelStock) -> float | None:
        """By its own grammage, or the settings'."""
        grammage = stock.grammage_g_m2 or self.settings.grammage_g_m2
        return grammage and grammage * self.stock_size(stock) / 1000

    def remainder(self, order: RollOrder, planned: float) -> RollOrder | None:
        """The rolls still to make."""
        missing = order.count - round(planned)
        return order.model_copy(update={"count": missing}) if missing > 0 else None
