"""A skiving problem: rolls to make, and the odd reels to make them from."""

from collections.abc import Sequence
from typing import Literal

from trimline.core.fields import Count, CountOrZero, Flag, NonNegative, Size, SizeOrZero, exact
from trimline.core.problem import Order, Problem, Settings, Stock


class RollOrder(Order):
    width_mm: Size
    length_m: Size
    count: Count = 1


class ReelStock(Stock):
    width_mm: Size
    length_m: Size
    leftover: Flag = False


class SkivingSettings(Settings):
    edge_trim_mm: SizeOrZero = 0
    divisible: Flag = True
    splice_cost_m2: NonNegative = 0
    max_splices: CountOrZero | None = None


class SkivingProblem(Problem):
    kind: Literal["skiving"] = "skiving"
    orders: Sequence[RollOrder]
    stock: Sequence[ReelStock]
    settings: SkivingSettings = SkivingSettings()

    def fits(self, order: RollOrder, stock: ReelStock) -> bool:
        return exact(order.width_mm) + 2 * exact(self.settings.edge_trim_mm) <= exact(stock.width_mm)

    def order_size(self, order: RollOrder) -> float:
        return order.width_mm / 1000 * order.length_m * order.count

    def stock_size(self, stock: ReelStock) -> float:
        return stock.width_mm / 1000 * stock.length_m

    def remainder(self, order: RollOrder, planned: float) -> RollOrder | None:
        missing = order.count - round(planned)
        return order.model_copy(update={"count": missing}) if missing > 0 else None
