"""What every problem holds, whatever its kind."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from trimline.core.fields import Document, Id, Priority, StockCount, Text

MAX_LINES = 100_000
"""The most orders, and the most stock lines, in one problem."""


class Order(Document):
    """One line of demand. When stock is short a higher `priority`, then an earlier `due`, goes first."""

    id: Id
    priority: Priority = 0
    due: date | None = None
    customer: Text | None = None

    @field_validator("due", mode="before")
    @classmethod
    def _due_is_no_timestamp(cls, due: object) -> object:
        if isinstance(due, int | float) or (isinstance(due, str) and "-" not in due[1:]):
            raise ValueError("must be a date written as YYYY-MM-DD")
        return due

    @property
    def urgency(self) -> tuple[int, date]:
        """A sort key that puts the orders to serve first at the front."""
        return -self.priority, self.due or date.max


class Stock(Document):
    """One line of identical pieces of stock; unlimited without a `count`."""

    id: Id
    count: StockCount | None = None


class Problem(Document):
    """Orders to cut from stock. Each kind narrows `orders`, `stock` and `settings` to its own types."""

    format: Literal[1] = 1
    kind: str
    name: Text = ""
    orders: Sequence[Order]
    stock: Sequence[Stock]
    settings: Document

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

    @abstractmethod
    def fits(self, order: Any, stock: Any) -> bool:
        """Whether any of `order` could be cut from `stock`, whatever its count."""

    @abstractmethod
    def order_size(self, order: Any) -> float:
        """The material in the whole of `order`, in the same measure as `stock_size`."""

    @abstractmethod
    def stock_size(self, stock: Any) -> float:
        """The material in one piece of `stock`."""

    @abstractmethod
    def remainder(self, order: Any, planned: float) -> Order | None:
        """What is still to cut of `order` after `planned` of it, in its fulfilment's unit; None if met."""


def urgency_tiers(orders: Sequence[Order]) -> list[int]:
    """Each order's rank when stock is short: 0 goes first, and equally urgent orders share a rank."""
    ranks = {urgency: rank for rank, urgency in enumerate(sorted({order.urgency for order in orders}))}
    return [ranks[order.urgency] for order in orders]
