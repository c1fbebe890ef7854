"""A plates problem: blocks to saw from slabs, and what slabs and leftovers are worth."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal, Self, TypeVar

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

MAX_WEIGHT_CLASSES = 20

_Value = TypeVar("_Value")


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
    thickness_mm: Size
    count: CountOrZero = 1
    rotate: Flag = True


class Slab(Stock):
    """A line of slabs. The terms from `price_per_kg` on replace the settings of the same name."""

    width_mm: Size
    height_mm: Size
    thickness_mm: Size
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


@dataclass(frozen=True)
class Terms:
    """How one stock line and its leftovers are valued. `least_mm` is a width, a height and a thickness."""

    price_per_kg: float
    density_kg_m3: float
    weight_classes: Sequence[WeightClass]
    least_mm: tuple[float, float, float]


class PlatesProblem(Problem):
    thickness_must_agree: ClassVar[bool] = False

    kind: Literal["plates"] = "plates"
    orders: list[PlatesOrder]
    stock: list[Slab]
    settings: PlatesSettings = Field(default_factory=PlatesSettings)

    def terms(self, slab: Slab) -> Terms:
        settings = self.settings

        def least(own: float | None, general: float | None) -> float:
            return _either(own, _either(slab.min_leftover_mm, _either(general, settings.min_leftover_mm)))

        return Terms(
            _either(slab.price_per_kg, settings.price_per_kg),
            _either(slab.density_kg_m3, settings.density_kg_m3),
            _either(slab.weight_classes, settings.weight_classes),
            (
                least(slab.min_leftover_width_mm, settings.min_leftover_width_mm),
                least(slab.min_leftover_height_mm, settings.min_leftover_height_mm),
                least(slab.min_leftover_thickness_mm, settings.min_leftover_thickness_mm),
            ),
        )

    def fits(self, order: PlatesOrder, stock: Slab) -> bool:
        if order.thickness_mm > stock.thickness_mm:
            return False
        width, height = stock.width_mm, stock.height_mm
        if self.settings.edge_trim_mm:
            trim = 2 * exact(self.settings.edge_trim_mm)
            width, height = float(exact(width) - trim), float(exact(height) - trim)
        upright = order.width_mm <= width and order.height_mm <= height
        return upright or (order.rotate and order.height_mm <= width and order.width_mm <= height)

    def order_size(self, order: PlatesOrder) -> float:
        return order.count * order.width_mm * order.height_mm * order.thickness_mm

    def stock_size(self, stock: Slab) -> float:
        return stock.width_mm * stock.height_mm * stock.thickness_mm

    def remainder(self, order: PlatesOrder, planned: float) -> PlatesOrder | None:
        missing = order.count - round(planned)
        return order.model_copy(update={"count": missing}) if missing > 0 else None


def _either(own: _Value | None, otherwise: _Value) -> _Value:
    return otherwise if own is None else own
