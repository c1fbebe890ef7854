"""What every problem holds, whatever its kind."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from trimline.core.fields import (
    Day,
    Document,
    Flag,
    Id,
    Priority,
    Size,
    SizeOrZero,
    StockCount,
    Text,
    omitted_at,
)
from trimline.core.plan import Plan
from trimline.core.units import number

MAX_LINES = 100_000
"""The most orders, and the most stock lines, in one problem."""

Traits = Annotated[dict[Id, Id], Field(max_length=50)]


@dataclass(frozen=True)
class Aim:
    """What a plan's `objective` measures."""

    name: str
    """As a field name, ending in its unit if it has one: `profit`, `reel_area_m2`."""
    sense: Literal["min", "max"]
    scale: str | None = None
    """The figure in the same unit that a planner would compare the gap with, such as `sales`."""


class Order(Document):
    """One line of demand. When stock is short a higher `priority`, then an earlier `due`, goes first."""

    id: Id
    priority: Priority = 0
    due: Day | None = None
    customer: Text | None = None
    grade: Id | None = None
    thickness_mm: Size | None = None
    thickness_tolerance_mm: SizeOrZero = omitted_at(0.0)
    traits: Traits | None = None
    only_stock: Annotated[list[Id], Field(min_length=1, max_length=1000)] | None = None
    optional: Flag = omitted_at(False)

    @property
    def urgency(self) -> tuple[int, date]:
        """A sort key that puts the orders to serve first at the front."""
        return -self.priority, self.due or date.max


class Stock(Document):
    """One line of identical pieces of stock; unlimited without a `count`."""

    id: Id
    count: StockCount | None = None
    grade: Id | None = None
    thickness_mm: Size | None = None
    traits: Traits | None = None
    heat: Id | None = None
    location: Id | None = None
    received: Day | None = None
    blocked: Flag = omitted_at(False)

    def inheritance(self) -> dict[str, Any]:
        """The fields that a leftover of this line keeps, whatever its kind."""
        kept = {"grade", "thickness_mm", "traits", "heat", "location", "received"}
        return self.model_dump(mode="json", include=kept, exclude_none=True)


class Settings(Document):
    """What holds for a whole problem. `grade` and `thickness_mm` stand for stock that names none."""

    grade: Id | None = None
    thickness_mm: Size | None = None
    substitutes: dict[Id, Annotated[list[Id], Field(max_length=100)]] | None = None


class Problem(Document):
    """Orders to cut from stock. Each kind narrows `orders`, `stock` and `settings` to its own types."""

    thickness_must_agree: ClassVar[bool] = True
    """False for a kind with a rule of its own about thickness."""
    refuses_unclear_thickness: ClassVar[bool] = True
    """False for a kind whose released documents could order several thicknesses from blank stock."""

    format: Literal[1] = 1
    kind: str
    name: Text = ""
    orders: Sequence[Order]
    stock: Sequence[Stock]
    settings: Settings

    @model_validator(mode="after")
    def _lines_are_distinct(self) -> Self:
        for field, lines in (("orders", self.orders), ("stock", self.stock)):
            if len(lines) > MAX_LINES:
                raise ValueError(f"{field}: {len(lines):,} lines, but a problem holds at most {MAX_LINES:,}")
            repeated = [name for name, uses in Counter(line.id for line in lines).items() if uses > 1]
            if repeated:
                names = ", ".join(f'"{name}"' for name in repeated[:10])
                raise ValueError(f"{field}: duplicate id {names}; each line needs an id of its own")
        return self

    @model_validator(mode="after")
    def _blank_stock_is_clear(self) -> Self:
        checked = ["grade"]
        if self.thickness_must_agree and self.refuses_unclear_thickness:
            checked.append("thickness_mm")
        for field in checked if self.needs_stock else ():
            if len(values := self._asked_of_blank_stock(field)) > 1:
                noun, unit = ("grade", "") if field == "grade" else ("thickness", " mm")
                names = ", ".join(one if isinstance(one, str) else number(one, 6) for one in values[:5])
                raise ValueError(
                    f"stock: no line gives its {noun}, but the orders ask for {len(values):,} different ones "
                    f"({names}{', ...' if len(values) > 5 else ''}{unit}); give each stock line its {noun}, "
                    "or give one for all in the settings"
                )
        return self

    def _asked_of_blank_stock(self, field: str) -> list[Any]:
        """The different values that the orders name, if neither the stock nor the settings name any."""
        if not self.stock or any(getattr(source, field) for source in (self.settings, *self.stock)):
            return []
        named = (value for order in self.orders if (value := getattr(order, field)))
        return list({folded(value) if isinstance(value, str) else value: value for value in named}.values())

    def stock_default(self, field: Literal["grade", "thickness_mm"]) -> Any:
        """The value for stock that names none: the settings', or the one that the orders agree on."""
        asked = self._asked_of_blank_stock(field) if field == "grade" or self.thickness_must_agree else []
        return asked[0] if len(asked) == 1 else getattr(self.settings, field)

    @property
    def aim(self) -> Aim | None:
        """What the objective measures, if the settings make that differ from the kind's usual aim."""
        return None

    @property
    def needs_stock(self) -> bool:
        """False where the plan buys its material, so that the stock lines play no part."""
        return True

    @property
    def is_divisible(self) -> bool:
        """False if a limit or a price ties all orders together, so that parts cannot be solved apart."""
        return True

    def order_weight_kg(self, order: Any) -> float | None:
        """The weight of the whole of `order`, if the documents say enough to know it."""
        return None

    def stock_weight_kg(self, stock: Any) -> float | None:
        """The weight of one piece of `stock`, if the documents say enough to know it."""
        return None

    def with_lines(self, orders: Sequence[Order], stock: Sequence[Stock]) -> Self:
        """This problem on other lines, with blank stock still standing for what it does here."""
        defaults = {"grade": self.stock_default("grade"), "thickness_mm": self.stock_default("thickness_mm")}
        settings = self.settings.model_copy(update=defaults)
        return self.model_copy(update={"orders": list(orders), "stock": list(stock), "settings": settings})

    def after(self, plan: Plan, used: Mapping[str, int]) -> Self:
        """What is left to plan beside the verified `plan`, which takes `used` pieces of each stock line.

        A kind with other limits on a whole plan, such as hours, lowers those too.
        """
        made = {line.order: line.planned for line in plan.fulfilment}
        orders = (self.remainder(one, made[one.id]) if made[one.id] else one for one in self.orders)
        stock = [
            line.model_copy(update={"count": line.count - used.get(line.id, 0)}) if line.count else line
            for line in self.stock
        ]
        return self.with_lines([order for order in orders if order], stock)

    @abstractmethod
    def fits(self, order: Any, stock: Any) -> bool:
        """Whether `order` fits `stock` by size, whatever its count. `Eligibility` judges the steel."""

    @abstractmethod
    def order_size(self, order: Any) -> float:
        """The material in the whole of `order`, in the same measure as `stock_size`."""

    @abstractmethod
    def stock_size(self, stock: Any) -> float:
        """The material in one piece of `stock`."""

    @abstractmethod
    def remainder(self, order: Any, planned: float) -> Order | None:
        """What is still to cut of `order` after `planned` of it, in its fulfilment's unit; None if met."""


def folded(name: str) -> str:
    """A grade or a trait as it is compared: without regard to letter case or spaces."""
    return "".join(name.split()).casefold()


def urgency_tiers(orders: Sequence[Order]) -> list[int]:
    """Each order's rank when stock is short: 0 goes first, and equally urgent orders share a rank."""
    ranks = {urgency: rank for rank, urgency in enumerate(sorted({order.urgency for order in orders}))}
    return [ranks[order.urgency] for order in orders]
