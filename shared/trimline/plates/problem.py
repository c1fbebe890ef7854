"""A plates problem: blocks to saw from slabs, and what slabs and leftovers are worth."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from trimline.core.fields import (
    Count,
    CountOrZero,
    Document,
    Flag,
    NonNegative,
    Positive,
    Size,
    SizeOrZero,
    exact,
)
from trimline.core.problem import Order, Problem, Settings, Stock
from trimline.core.units import listed, number

MAX_WEIGHT_CLASSES = 20
MOST_PIECES_ON_A_SLAB = 10_000
"""In the solver's layouts, since a larger one takes seconds to verify."""


class WeightClass(Document):
    """From this weight up to the next class, a slab or leftover is worth `factor` of the full price."""

    from_kg: NonNegative
    factor: Annotated[NonNegative, Field(le=1000)]


def _lightest_first(classes: list[WeightClass]) -> list[WeightClass]:
    weights = [weight_class.from_kg for weight_class in classes]
    if 0 not in weights:
        raise ValueError("needs a class with from_kg 0, so that every weight has a factor")
    if len(set(weights)) < len(weights):
        raise ValueError("two classes have the same from_kg")
    return sorted(classes, key=lambda weight_class: weight_class.from_kg)


WeightClasses = Annotated[
    list[WeightClass], Field(max_length=MAX_WEIGHT_CLASSES), AfterValidator(_lightest_first)
]


def _published_classes() -> list[WeightClass]:
    """Table 1 of Rothe, Reyer and Mathar."""
    table = ((0, 0.2), (2.1, 0.5), (5.1, 0.6), (10.1, 1))
    return [WeightClass(from_kg=weight, factor=factor) for weight, factor in table]


class PlatesOrder(Order):
    """`count` blocks. Without `rotate`, their width must lie along the slab's width, as grain demands."""

    width_mm: Size
    height_mm: Size
    count: CountOrZero = 1
    rotate: Flag = True


class Slab(Stock):
    """A line of slabs. The terms from `price_per_kg` on replace the settings of the same name."""

    width_mm: Size
    height_mm: Size
    cost: NonNegative | None = None
    leftover: Flag = False
    price_per_kg: NonNegative | None = None
    density_kg_m3: Positive | None = None
    weight_classes: WeightClasses | None = None
    min_leftover_mm: SizeOrZero | None = None
    min_leftover_width_mm: SizeOrZero | None = None
    min_leftover_height_mm: SizeOrZero | None = None
    min_leftover_thickness_mm: SizeOrZero | None = None


class PlatesSettings(Settings):
    """The saw, and what material and work cost."""

    kerf_mm: SizeOrZero = 0
    edge_trim_mm: SizeOrZero = 0
    stages: Annotated[Count, Field(ge=2, le=3)] = 2
    first_cut: Literal["width", "height", "any"] = "any"
    keep_leftovers: Flag = True
    merge_leftovers: Flag = True
    price_per_kg: NonNegative = 1
    density_kg_m3: Positive = 7850
    weight_classes: WeightClasses = Field(default_factory=_published_classes)
    min_leftover_mm: SizeOrZero = 10
    min_leftover_width_mm: SizeOrZero | None = None
    min_leftover_height_mm: SizeOrZero | None = None
    min_leftover_thickness_mm: SizeOrZero | None = None
    cost_per_cut: NonNegative = 0
    cost_per_thickness_cut: NonNegative = 0
    cost_per_slab: NonNegative = 0

    @model_validator(mode="after")
    def _unmerged_remnants_have_two_stages(self) -> Self:
        if not self.merge_leftovers and self.stages != 2:
            raise ValueError("merge_leftovers: false keeps the remnants of two stages, so stages must be 2")
        return self


class PlatesProblem(Problem):
    """A piece is cut from a slab at least as thick. A line with no thickness at all is a plain sheet."""

    thickness_must_agree: ClassVar[bool] = False

    kind: Literal["plates"] = "plates"
    orders: list[PlatesOrder]
    stock: list[Slab]
    settings: PlatesSettings = Field(default_factory=PlatesSettings)

    @model_validator(mode="after")
    def _blank_slabs_are_clear(self) -> Self:
        if len(gauges := self._asked_of_blank_stock("thickness_mm")) > 1:
            names = listed([number(gauge, 6) for gauge in sorted(gauges)], shown=5)
            raise ValueError(
                f"stock: no line gives its thickness, but the orders ask for {len(gauges):,} different ones "
                f"({names} mm); give each stock line its thickness, or give one for all in the settings"
            )
        return self

    def stock_default(self, field: Literal["grade", "thickness_mm"]) -> Any:
        """The value for stock that names none: the settings', or the one that the orders agree on."""
        asked = self._asked_of_blank_stock(field)
        return asked[0] if len(asked) == 1 else getattr(self.settings, field)

    @property
    def is_divisible(self) -> bool:
        """False with sheets among slabs: in a part of their own, they would take its orders' thickness."""
        sheets = sum(line.thickness_mm is None for line in self.stock)
        return bool(self.settings.thickness_mm) or sheets in (0, len(self.stock))

    def fits(self, order: PlatesOrder, stock: Slab) -> bool:
        """Whether the piece fits within the edge trim, and the slab is thick enough."""
        if order.thickness_mm and order.thickness_mm > (self._thickness(stock) or 0):
            return False
        width, height = stock.width_mm, stock.height_mm
        if self.settings.edge_trim_mm:
            trim = 2 * exact(self.settings.edge_trim_mm)
            width, height = float(exact(width) - trim), float(exact(height) - trim)
        upright = order.width_mm <= width and order.height_mm <= height
        return upright or (order.rotate and order.height_mm <= width and order.width_mm <= height)

    def order_size(self, order: PlatesOrder) -> float:
        """In cubic millimetres. An order with no thickness counts as thick as the first slab, or as 1 mm."""
        usual = self.settings.thickness_mm or (self.stock and self.stock[0].thickness_mm) or 1
        return order.count * order.width_mm * order.height_mm * (order.thickness_mm or usual)

    def stock_size(self, stock: Slab) -> float:
        """In cubic millimetres. A sheet counts as 1 mm thick."""
        return stock.width_mm * stock.height_mm * (self._thickness(stock) or 1)

    def order_weight_kg(self, order: PlatesOrder) -> float | None:
        """At the settings' density."""
        known = order.thickness_mm or self.settings.thickness_mm
        return self.order_size(order) * self.settings.density_kg_m3 / 1e9 if known else None

    def stock_weight_kg(self, stock: Slab) -> float | None:
        """None for a sheet."""
        density = stock.density_kg_m3 or self.settings.density_kg_m3
        return self.stock_size(stock) * density / 1e9 if self._thickness(stock) else None

    def remainder(self, order: PlatesOrder, planned: float) -> PlatesOrder | None:
        """The pieces still to cut."""
        missing = order.count - round(planned)
        return order.model_copy(update={"count": missing}) if missing > 0 else None

    def _thickness(self, stock: Slab) -> float | None:
        known = stock.thickness_mm or self.settings.thickness_mm
        if known or any(line.thickness_mm for line in self.stock):
            return known
        return next((order.thickness_mm for order in self.orders if order.thickness_mm), None)
